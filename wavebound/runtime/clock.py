"""A clock that stands still during one-off work: loading a library, or compiling a kernel.

A *kernel* is an inner loop that Numba compiles (see ``jit``). Time limits and reported times are
read from this clock, so the first call of a process is measured like every later one. There is one
clock for all threads.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple


class _State(NamedTuple):
    """It is replaced whole, so that ``now`` needs no lock."""

    skipped_seconds: float  # the length of all finished pauses
    paused_at: float | None  # the clock's reading during a pause


_state = _State(skipped_seconds=0.0, paused_at=None)
_pausing = threading.RLock()


def now() -> float:
    """Read the clock, in seconds. Only differences between readings have a meaning."""
    skipped_seconds, paused_at = _state
    if paused_at is not None:
        return paused_at
    return time.perf_counter() - skipped_seconds


def is_paused() -> bool:
    return _state.paused_at is not None


@contextmanager
def paused() -> Iterator[None]:
    """Stop the clock for a block. Pauses may be nested, and another thread's pause waits."""
    global _state
    with _pausing:
        if is_paused():
            yield
            return
        reading = now()
        _state = _State(_state.skipped_seconds, paused_at=reading)
        try:
            yield
        finally:
            _state = _State(time.perf_counter() - reading, paused_at=None)
