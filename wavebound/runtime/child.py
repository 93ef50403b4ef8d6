"""One job in a child process, for a solver that cannot be interrupted but can be ended.

The parent pickles the job to the child's standard input. The child answers on its standard output
with pickled events, each a kind and a content. The kind ``"end"`` is the last.

This module imports nothing else of the package, so that the child starts quickly.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, Any, TypeVar

JobT = TypeVar("JobT")
# Passes on one event. The type of its content depends on its kind.
Send = Callable[[str, Any], None]
# Tells whether the job should stop.
Halt = Callable[[], bool]

# How often the parent asks whether to stop. Shorter waits stop sooner, and cost more of a core.
_POLL_SECONDS = 0.01
_STDIN, _STDOUT, _STDERR = range(3)


class Child(subprocess.Popen[bytes]):
    """A process whose standard input and output are both pipes."""

    stdin: IO[bytes]
    stdout: IO[bytes]


def start(serve: Callable[[], None], **environment: str) -> Child:
    """Start a Python process that calls ``serve``, a function at the top level of its module.

    The process gets our import path, and these further environment variables. It is in a session
    of its own, so the terminal's Ctrl-C does not reach it.
    """
    program = (
        "import sys; sys.path[:] = sys.argv[1:]; "
        f"import {serve.__module__} as m; m.{serve.__name__}()"
    )
    import_path = [entry or os.getcwd() for entry in sys.path]
    return Child(
        [sys.executable, "-c", program, *import_path],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | environment,
        start_new_session=True,
    )


def converse(
    perform: Callable[[JobT, Send, Halt], None],
    job: JobT,
    receive: Send,
    stop: Halt,
    grace: float = 0.0,
) -> int | None:
    """Call ``perform(job, send, halt)`` in a child, and pass each event that it sends to us.

    The child is killed once it has sent ``"end"``, or once ``stop()`` is true. With seconds of
    ``grace``, its ``halt()`` first turns true, and it has that long to send its last events and to
    clean up. It has them too if this process dies.

    Returns:
        The child's exit code if it died before either, and otherwise None.
    """
    child = start(_serve)
    events = queue.Queue[tuple[str, object]]()

    def exchange() -> None:
        # A pipe that we have closed raises ValueError.
        with contextlib.suppress(EOFError, OSError, ValueError, pickle.UnpicklingError):
            pickle.dump((perform, job, grace), child.stdin)
            child.stdin.flush()
            while True:
                events.put(pickle.load(child.stdout))
        events.put(("lost", None))

    def relay(until: Halt) -> str | None:
        """Pass on events, and return the kind of the last one if the child has no more."""
        while not until():
            try:
                kind, content = events.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if kind != "lost":
                receive(kind, content)
            if kind in ("end", "lost"):
                return kind
        return None

    # Both pipes may block, so a thread serves them while this one keeps asking whether to stop.
    exchanger = threading.Thread(target=exchange, daemon=True)
    exchanger.start()
    try:
        last = relay(until=stop)
        if last == "lost" and not stop():
            return child.wait()
        if last is None and grace > 0:
            deadline = time.monotonic() + grace
            with contextlib.suppress(OSError):
                child.stdin.close()
            relay(until=lambda: time.monotonic() >= deadline)
        return None
    finally:
        child.kill()
        exchanger.join()
        with contextlib.suppress(OSError), child:
            pass  # leaving the block closes the pipes and collects the process


def _serve() -> None:
    """Read one job from the parent, and perform it. This is the child's whole program."""
    # A batch system signals every process of a job; the parent decides what that means.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    events = os.fdopen(os.dup(_STDOUT), "wb")
    os.dup2(_STDERR, _STDOUT)  # whatever the solver prints must not mix with the events
    try:
        perform, job, grace = pickle.load(sys.stdin.buffer)
    except (EOFError, pickle.UnpicklingError):  # the parent is gone
        return

    def send(kind: str, content: object) -> None:
        pickle.dump((kind, content), events)
        events.flush()

    halted = threading.Event()

    def die_with_parent() -> None:
        os.read(_STDIN, 1)  # the parent sends nothing more, so this returns when the pipe closes
        halted.set()
        time.sleep(grace)
        os._exit(0)

    threading.Thread(target=die_with_parent, daemon=True).start()
    perform(job, send, halted.is_set)
