"""A clock that stands still during one-off work: loading a library, or compiling a kernel."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_pausing = threading.RLock()
# The seconds left out so far, and the reading at which the clock stands, if it does.
_state: tuple[float, float | None] = (0.0, None)


def now() -> float:
    skipped, standing = _state
    return time.perf_counter() - skipped if standing is None else standing


def is_paused() -> bool:
    return _state[1] is not None


@contextmanager
def paused() -> Iterator[None]:
    global _state
    with _pausing:
        if _state[1] is not None:
            yield
            return
        reading = now()
        _state = (_state[0], reading)
        try:
            yield
        finally:
            _state = (time.perf_counter() - reading, None)
