"""One job in a child process, for a solver that cannot be interrupted but can be ended.

It imports nothing else of the package, so that the child starts quickly.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import Any

Send = Callable[[str, Any], None]
Halt = Callable[[], bool]
Perform = Callable[[Any, Send, Halt], None]


def start(serve: Callable[[], None], **environment: str) -> Any:
    """A process that calls ``serve``. In a session of its own, it misses the terminal's Ctrl-C."""
    boot = f"import sys; sys.path[:] = sys.argv[1:]; import {serve.__module__} as m"
    return subprocess.Popen(
        [sys.executable, "-c", f"{boot}; m.{serve.__name__}()"]
        + [entry or os.getcwd() for entry in sys.path],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | environment,
        start_new_session=True,
    )


def converse(perform: Perform, job: Any, receive: Send, stop: Halt) -> int | None:
    """Do ``perform(job, receive, stop)`` in a child, until it sends "end" or is to stop.

    Returns the child's exit code if it died before that.
    """
    child, events = start(_serve), queue.Queue[tuple[str, Any]]()

    def pump() -> None:
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            pickle.dump((perform, job), child.stdin)
            child.stdin.flush()
            while True:
                events.put(pickle.load(child.stdout))
        events.put(("lost", None))

    reader = threading.Thread(target=pump, daemon=True)
    reader.start()
    try:
        kind = ""
        while kind != "end" and not stop():
            with contextlib.suppress(queue.Empty):
                kind, content = events.get(timeout=0.01)
                if kind == "lost":
                    return None if stop() else child.wait()
                receive(kind, content)
        return None
    finally:
        child.kill()
        reader.join()
        with contextlib.suppress(OSError), child:
            pass  # closes the pipes and collects the process


def _serve() -> None:
    # A batch system signals every process of a job; the parent decides what that means.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    events = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever the solver prints must not mix with the events
    try:
        perform, job = pickle.load(sys.stdin.buffer)
    except (EOFError, pickle.UnpicklingError):  # the parent is gone
        return

    def send(kind: str, content: Any) -> None:
        pickle.dump((kind, content), events)
        events.flush()

    def die_with_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    threading.Thread(target=die_with_parent, daemon=True).start()
    perform(job, send, lambda: False)
