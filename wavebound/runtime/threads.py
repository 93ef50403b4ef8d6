"""Threads that a call may have to leave behind."""

import logging
import threading
from collections.abc import Callable

_NAME = "wavebound"


def start(work: Callable[[], None]) -> threading.Thread:
    """Not a daemon: a process that exits under a running solver aborts, so it waits for it."""
    thread = threading.Thread(target=work, name=_NAME, daemon=False)
    thread.start()
    return thread


def leave(thread: threading.Thread, what: str) -> None:
    """Say so if a thread that was told to stop has not."""
    if thread.is_alive():
        logging.getLogger("wavebound").warning(
            "%s is slow to stop; its thread winds down in the background", what
        )


def any_left() -> bool:
    return any(thread.name == _NAME for thread in threading.enumerate())
