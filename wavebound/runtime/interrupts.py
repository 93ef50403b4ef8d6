"""What Ctrl-C, and in a command SIGTERM, does at each moment.

The innermost of three regions decides: ``raising`` raises ``KeyboardInterrupt``, ``ending`` first
asks the work to end by itself, and ``held`` keeps the signal for the next of the other two. A
signal is sent again until one of those has taken it, since libraries swallow exceptions.
"""

import _thread
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_REPEAT_SECONDS = 0.5
_GRACE_SECONDS = 0.9  # for work that was asked to end


class _Watch:
    """The handler of the signals, while it is installed."""

    def __init__(self) -> None:
        self.received: int | None = None  # the first signal
        self.pending: float | None = None  # since when a signal has waited to be taken
        self.regions: list[Callable[[], None]] = []
        self.repeating, self.lock = False, threading.Lock()

    def __call__(self, number: int, _: object) -> None:
        self.received = self.received or number
        if self.pending is None:
            self.pending = time.monotonic()
        if not self.repeating:
            self.repeating = True
            # A threading.Thread would take locks that the interrupted code may hold.
            _thread.start_new_thread(self._repeat, (number,))
        if self.regions:
            self.regions[-1]()

    def _repeat(self, number: int) -> None:
        while True:
            time.sleep(_REPEAT_SECONDS)
            with self.lock:
                if self.pending is None:
                    self.repeating = False
                    return
                if hasattr(signal, "pthread_kill"):  # it wakes a thread that waits, too
                    signal.pthread_kill(threading.main_thread().ident or 0, number)
                else:
                    _thread.interrupt_main()

    def take(self) -> bool:
        """Whether a signal was waiting. It waits no longer."""
        with self.lock:
            waited = self.pending is not None
            self.pending = None
        return waited


_watch: _Watch | None = None


@contextmanager
def watching(*numbers: int) -> Iterator[_Watch]:
    """Handle these signals, unless they are ignored or the caller has a handler for them."""
    global _watch
    main = threading.current_thread() is threading.main_thread()
    if main and _watch is not None:
        yield _watch
        return
    watch, before, report = _Watch(), dict[int, Any](), sys.unraisablehook

    def swallowed(event: Any) -> None:
        """Python prints what a finalizer or a callback from C raises. The signal comes again."""
        if event.exc_type is not KeyboardInterrupt or watch.received is None:
            report(event)

    try:
        if main:
            _watch, sys.unraisablehook = watch, swallowed
            for number in numbers:
                if signal.getsignal(number) in (signal.default_int_handler, signal.SIG_DFL):
                    before[number] = signal.signal(number, watch)
        yield watch
    finally:
        watch.take()
        for number, handler in before.items():
            signal.signal(number, handler)
        watch.take()
        if main:
            _watch = None
            if sys.unraisablehook is swallowed:
                sys.unraisablehook = report


@contextmanager
def _region(watch: _Watch, react: Callable[[], None]) -> Iterator[None]:
    depth = len(watch.regions)
    try:
        watch.regions.append(react)
        if watch.pending is not None:
            react()
        yield
    finally:
        del watch.regions[depth:]


@contextmanager
def held() -> Iterator[None]:
    """For keeping what there is. In a library call, a signal that nothing took raises after it."""
    with watching(signal.SIGINT) as watch:
        with _region(watch, lambda: None):
            yield
        if watch.pending is not None:
            (watch.regions[-1] if watch.regions else _raise)()


def _raise() -> None:
    raise KeyboardInterrupt


@contextmanager
def raising() -> Iterator[None]:
    """Whatever an interrupted import or compilation makes of the exception, it leaves as itself."""
    with watching(signal.SIGINT) as watch:
        try:
            with _region(watch, _raise):
                yield
        except Exception as error:
            if watch.pending is None:
                raise
            raise KeyboardInterrupt from error
        finally:
            taken = watch.take()
        if taken:
            raise KeyboardInterrupt


@contextmanager
def ending(end: Callable[[], None]) -> Iterator[None]:
    """A signal calls ``end``. Work that goes on all the same is cut off, without an exception."""
    with watching(signal.SIGINT) as watch:
        cut = False

        def react() -> None:
            nonlocal cut
            end()
            since = watch.pending
            if cut := since is not None and time.monotonic() > since + _GRACE_SECONDS:
                raise KeyboardInterrupt

        try:
            with _region(watch, react):
                yield
        except BaseException:
            if not cut:
                raise
        finally:
            if watch.take():
                end()
