"""What Ctrl-C, and in a command SIGTERM, does at each moment.

Code says what a signal means to it by entering one of three regions, and the innermost decides:

- ``raising`` raises ``KeyboardInterrupt``.
- ``ending`` asks the work to end by itself, and cuts it off only if it does not.
- ``held`` keeps the signal pending, for the next region of the other two kinds.

Libraries swallow exceptions, so a signal stays pending, and is sent again and again, until a
``raising`` or ``ending`` region is left and takes it. Only the main thread gets signals; in any
other, the regions do nothing.
"""

import _thread
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# How often a pending signal is sent again. Sooner would break into the clean-up after the last.
_REPEAT_SECONDS = 0.5
# How long work that was asked to end may take. It is cut off at the second repeat of the signal.
_GRACE_SECONDS = 0.9


class _Watch:
    """The handler of the signals, while it is installed.

    Attributes:
        received: The number of the first signal that came, if any did.
        pending_since: When the signal that no region has taken came, if there is one.
        reactions: What a signal does in each open region, from the outermost to the innermost.
    """

    def __init__(self) -> None:
        self.received: int | None = None
        self.pending_since: float | None = None
        self.reactions: list[Callable[[], None]] = []
        self._repeating = False
        self._lock = threading.Lock()

    @property
    def pending(self) -> bool:
        return self.pending_since is not None

    def __call__(self, number: int, _frame: object) -> None:
        if self.received is None:
            self.received = number
        if not self.pending:
            self.pending_since = time.monotonic()
        if not self._repeating:
            self._repeating = True
            # A threading.Thread would take locks that the interrupted code may hold.
            _thread.start_new_thread(self._repeat, (number,))
        if self.reactions:
            self.reactions[-1]()

    def _repeat(self, number: int) -> None:
        """Send the signal to the main thread again and again, until a region has taken it."""
        while True:
            time.sleep(_REPEAT_SECONDS)
            with self._lock:
                if not self.pending:
                    self._repeating = False
                    return
                if hasattr(signal, "pthread_kill"):  # it wakes a thread that waits, too
                    signal.pthread_kill(threading.main_thread().ident or 0, number)
                else:
                    _thread.interrupt_main()

    def take(self) -> bool:
        """Clear the pending signal, and tell whether there was one."""
        with self._lock:
            was_pending = self.pending
            self.pending_since = None
        return was_pending

    def is_overdue(self) -> bool:
        """Tell whether a signal has been pending for longer than work may take to end."""
        since = self.pending_since
        return since is not None and time.monotonic() > since + _GRACE_SECONDS


# The main thread's watch, while there is one.
_watch: _Watch | None = None


@contextmanager
def watching(*numbers: int) -> Iterator[_Watch]:
    """Handle these signals, unless they are ignored or the caller has a handler for them.

    Inside another ``watching`` block, this gives that block's watch and installs nothing.
    """
    global _watch
    if threading.current_thread() is not threading.main_thread():
        yield _Watch()  # no signal ever reaches it
        return
    if _watch is not None:
        yield _watch
        return
    watch = _Watch()
    previous_handlers = {}
    previous_hook = sys.unraisablehook

    def hide_swallowed_interrupt(event: "sys.UnraisableHookArgs") -> None:
        # Python prints what a finalizer or a callback from C raises. Our signal will come again.
        if event.exc_type is not KeyboardInterrupt or watch.received is None:
            previous_hook(event)

    try:
        _watch = watch
        sys.unraisablehook = hide_swallowed_interrupt
        for number in numbers:
            if signal.getsignal(number) in (signal.default_int_handler, signal.SIG_DFL):
                previous_handlers[number] = signal.signal(number, watch)
        yield watch
    finally:
        watch.take()  # no repeat may reach the previous handlers
        for number, handler in previous_handlers.items():
            signal.signal(number, handler)
        watch.take()  # a signal may have come while they were put back
        _watch = None
        if sys.unraisablehook is hide_swallowed_interrupt:
            sys.unraisablehook = previous_hook


@contextmanager
def _region(watch: _Watch, react: Callable[[], None]) -> Iterator[None]:
    """Make ``react`` the answer to a signal for a block, and to one that is pending already."""
    depth = len(watch.reactions)
    try:
        watch.reactions.append(react)
        if watch.pending:
            react()
        yield
    finally:
        del watch.reactions[depth:]


def _raise_interrupt() -> None:
    raise KeyboardInterrupt


@contextmanager
def held() -> Iterator[None]:
    """Keep signals from a block that must finish, such as one that saves results.

    A signal that is still pending afterward goes to the enclosing region. If there is none, as in
    a call from a user's program, it raises ``KeyboardInterrupt``.
    """
    with watching(signal.SIGINT) as watch:
        with _region(watch, lambda: None):
            yield
        if watch.pending:
            if not watch.reactions:
                raise KeyboardInterrupt
            watch.reactions[-1]()


@contextmanager
def raising() -> Iterator[None]:
    """End a block with ``KeyboardInterrupt`` if a signal comes.

    That holds even if an interrupted import or compilation swallows the exception, or turns it
    into another.
    """
    with watching(signal.SIGINT) as watch:
        try:
            with _region(watch, _raise_interrupt):
                yield
        except Exception as error:
            if not watch.pending:
                raise
            raise KeyboardInterrupt from error
        finally:
            was_pending = watch.take()
        if was_pending:
            raise KeyboardInterrupt


@contextmanager
def ending(end: Callable[[], None]) -> Iterator[None]:
    """Call ``end`` if a signal comes during a block, to make the block's work finish early.

    Work that goes on all the same is cut off, and the block is left without an exception.
    """
    with watching(signal.SIGINT) as watch:
        cut_off = False

        def react() -> None:
            nonlocal cut_off
            end()
            cut_off = watch.is_overdue()
            if cut_off:
                raise KeyboardInterrupt

        try:
            with _region(watch, react):
                yield
        except BaseException:
            if not cut_off:
                raise
        finally:
            if watch.take():
                end()
