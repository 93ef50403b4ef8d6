"""Threads that a call may have to leave behind, because a solver in them is slow to stop."""

import logging
import threading
from collections.abc import Callable

# All these threads have one name, by which ``any_left`` knows them.
_NAME = "wavebound"


def start(work: Callable[[], None]) -> threading.Thread:
    """Start the work in a new thread.

    The thread is no daemon, so Python waits for it at exit. A process that exits under a running
    solver would abort.
    """
    thread = threading.Thread(target=work, name=_NAME, daemon=False)
    thread.start()
    return thread


def leave(thread: threading.Thread, what: str) -> None:
    """Warn if a thread that was told to stop is still running. ``what`` names its work."""
    if thread.is_alive():
        logging.getLogger("wavebound").warning(
            "%s is slow to stop; its thread winds down in the background", what
        )


def any_left() -> bool:
    """Tell whether any thread that ``start`` made is still running."""
    return any(thread.name == _NAME for thread in threading.enumerate())
