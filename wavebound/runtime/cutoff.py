"""Ending a user's function that looks at no clock, such as the builder of a large model.

The function runs in the caller's thread. A second thread watches the run, and raises an exception
in the first, as Ctrl-C would. Python delivers it between two instructions, so a single call into a
compiled library is not cut short.
"""

import ctypes
import sys
import threading
import traceback
from collections.abc import Callable
from typing import TypeVar

from wavebound.runtime import clock
from wavebound.runtime.run import Run, Stop

T = TypeVar("T")
# How often the watcher looks at the run. Shorter waits end a function sooner, and slow it more.
_POLL_SECONDS = 0.05
# A function that watches the run itself gets this many polls to end in good order.
_GRACE_POLLS = 4


class _CutOff(BaseException):
    """Ends the function. It is no ``Exception``, so a user's ``except Exception`` lets it pass."""


def _raise_in(thread_id: int, exception: type[BaseException]) -> None:
    ctypes.pythonapi.PyThreadState_SetAsyncExc(
        ctypes.c_ulong(thread_id), ctypes.py_object(exception)
    )


def _is_importing(thread_id: int) -> bool:
    """Tell whether a thread is inside an import, which would leave a broken module if cut off."""
    frames = traceback.walk_stack(sys._current_frames()[thread_id])
    return any(frame.f_code.co_filename.startswith("<frozen importlib") for frame, _ in frames)


def call_until_over(function: Callable[[], T], run: Run) -> T:
    """Return what the function returns, or raise ``Stop`` soon after the run is over."""
    caller = threading.get_ident()
    returned = threading.Event()  # the function has ended, in whatever way
    raised = threading.Event()  # the watcher has sent its exception
    deciding = threading.Lock()  # no exception is sent once ``returned`` is set

    def watch() -> None:
        late_polls = 0
        while not returned.wait(_POLL_SECONDS):
            if run.over:
                late_polls += 1
            if late_polls > _GRACE_POLLS and not clock.is_paused() and not _is_importing(caller):
                with deciding:
                    if not returned.is_set():
                        raised.set()
                        _raise_in(caller, _CutOff)
                late_polls = 0  # if the function swallows the exception, it gets another

    watcher = threading.Thread(target=watch, daemon=True)
    try:
        try:
            watcher.start()
            return function()
        finally:
            with deciding:
                returned.set()
            if raised.is_set():
                watcher.join()  # an exception that is still on its way arrives here at the latest
    except _CutOff:
        with deciding:  # the exception may have struck just before this was done above
            returned.set()
        raise Stop from None
