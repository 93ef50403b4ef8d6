"""A child process for work that may hang or die. It is kept, so a call costs only a round trip.

The parent writes each request to the child's standard input, and reads the replies from its
standard output, all as pickles. A request is a function that prepares the work and returns it.
The child replies "ready" after preparing, and "done" or "raised" at the end. At any time it may
also reply "paused", to say that it spent some seconds on loading or compiling our code.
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
from typing import IO, Any, Literal, NamedTuple, TypeVar

from wavebound.plugins import sources
from wavebound.runtime import clock, streams
from wavebound.runtime.child import start

T = TypeVar("T")

# The seconds that a child gets, beyond the call's own, to start and to import the user's code.
_START_SECONDS = 120.0
# Pauses lengthen one wait by at most these seconds, so that work which hangs in one still ends.
_MOST_PAUSED_SECONDS = 300.0
# How often the child looks at its clock for pauses. This must be well within the overrun that a
# run is allowed, or the parent gives up before it hears of a pause.
_PAUSE_CHECK_SECONDS = 0.2
# A shorter pause is not worth a reply.
_SHORTEST_REPORTED_PAUSE = 0.05
# The environment variables that limit the threads of numerical libraries.
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
# The numbers of the standard file descriptors.
_STDIN = 0
_STDOUT = 1
_STDERR = 2


class SandboxError(Exception):
    """The child hung, died, or raised an exception that is not ours. The message says which."""


class _Reply(NamedTuple):
    """A message from the child. The parent makes up "lost" when the child's output ends.

    Attributes:
        content: The work's result for "done", the exception for "raised", seconds for "paused".
    """

    kind: Literal["ready", "done", "raised", "paused", "lost"]
    content: Any = None


_LOST = _Reply("lost")


class Sandbox:
    """A child process that starts on the first call, and again after it has hung or died."""

    def __init__(self, threads: int) -> None:
        """Take the number of threads that numerical libraries may use in the child."""
        self._threads = threads
        self._child: _Child | None = None
        self._closed = False

    def call(self, prepare: Callable[[], Callable[[], T]], seconds: float) -> T:
        """Call ``prepare`` in the child, and then the function that it returns.

        Args:
            prepare: Gets the work ready. It must be picklable.
            seconds: How long the work may take, without its preparation and its pauses.

        Raises:
            SandboxError: The child hung or died, or the work raised an exception that is not ours.
            WaveboundError: The work raised this.
        """
        if self._closed:
            raise SandboxError("the study was stopped")
        if self._child is None or self._child.process.poll() is not None:
            self._child = _Child(self._threads)
        child = self._child  # another thread may close the sandbox meanwhile
        request = sources.pickled(prepare)
        try:
            child.send(request)
            reply = self._wait(child, _START_SECONDS + seconds)
            if reply.kind == "ready":
                reply = self._wait(child, seconds)
        except (OSError, ValueError):  # the pipe is broken or closed
            reply = _LOST

        if reply.kind == "lost":
            self._kill_child()
            raise SandboxError(f"its process died ({child.cause_of_death()})")
        if reply.kind == "raised":
            raise reply.content
        return reply.content

    def _wait(self, child: "_Child", seconds: float) -> _Reply:
        try:
            return child.receive(seconds)
        except queue.Empty:
            self._kill_child()
            raise SandboxError(f"it hung: no answer within {seconds:g} s") from None

    def _kill_child(self) -> None:
        child = self._child
        if child is not None:
            self._child = None
            child.kill()

    def close(self) -> None:
        """End the child for good. A call that waits in another thread raises ``SandboxError``."""
        self._closed = True
        self._kill_child()


class _Child:
    """The parent's end of one child process."""

    def __init__(self, threads: int) -> None:
        limits = dict.fromkeys(_THREAD_LIMITS, str(threads))
        self.process: subprocess.Popen[bytes] = start(serve, **limits)
        assert self.process.stdin is not None
        self._requests = self.process.stdin
        self._replies: queue.Queue[_Reply] = queue.Queue()
        threading.Thread(target=self._collect_replies, daemon=True).start()

    def _collect_replies(self) -> None:
        """Move replies to a queue, on which a wait can time out on every platform."""
        assert self.process.stdout is not None
        _read_until_closed(self.process.stdout, self._replies)
        self._replies.put(_LOST)

    def send(self, request: bytes) -> None:
        pickle.dump(request, self._requests)
        self._requests.flush()

    def receive(self, seconds: float) -> _Reply:
        """Wait for a reply other than "paused", or raise ``queue.Empty``. A pause adds time."""
        deadline = time.monotonic() + seconds
        pause_allowance = _MOST_PAUSED_SECONDS
        while True:
            remaining = max(0, deadline - time.monotonic())
            reply = self._replies.get(timeout=min(remaining, threading.TIMEOUT_MAX))
            if reply.kind != "paused":
                return reply
            granted = min(reply.content, pause_allowance)
            deadline += granted
            pause_allowance -= granted

    def kill(self) -> None:
        """End the process, and whatever it started where the platform has process groups."""
        with contextlib.suppress(OSError):
            if hasattr(os, "killpg"):
                os.killpg(self.process.pid, signal.SIGKILL)
            else:
                self.process.kill()
        with contextlib.suppress(OSError):
            self._requests.close()
        self.process.wait()

    def cause_of_death(self) -> str | None:
        code = self.process.wait()
        if code < 0:
            return signal.strsignal(-code)
        return f"exit code {code}"


def _read_until_closed(stream: IO[bytes], messages: queue.Queue[T]) -> None:
    """Put each pickle from a stream into a queue, until the stream ends or is garbled."""
    with contextlib.suppress(Exception), stream:
        while True:
            messages.put(pickle.load(stream))


def serve() -> None:
    """Answer the parent's requests. This is the child's main function."""
    _Server().run()


class _Server:
    """The child's end of the pipes."""

    def __init__(self) -> None:
        self._from_parent = os.fdopen(os.dup(_STDIN), "rb")
        self._to_parent = os.fdopen(os.dup(_STDOUT), "wb")
        # The work must not touch the pipes, so it reads nothing and prints to standard error.
        os.dup2(os.open(os.devnull, os.O_RDONLY), _STDIN)
        os.dup2(_STDERR, _STDOUT)
        sys.stdout = sys.stderr = streams.Tolerant(sys.stderr)
        self._requests: queue.Queue[bytes] = queue.Queue()
        self._reply_lock = threading.Lock()

    def run(self) -> None:
        threading.Thread(target=self._collect_requests, daemon=True).start()
        threading.Thread(target=self._report_pauses, daemon=True).start()
        while True:
            self._answer(self._requests.get())

    def _answer(self, request: bytes) -> None:
        try:
            prepare = pickle.loads(request)
            work = prepare()
            self._send(_Reply("ready"))
            self._send(_Reply("done", work()))
        except Exception as error:
            self._send(_Reply("raised", _safe_to_send(error)))

    def _send(self, reply: _Reply) -> None:
        with self._reply_lock:
            self._to_parent.write(pickle.dumps(reply))
            self._to_parent.flush()

    def _collect_requests(self) -> None:
        _read_until_closed(self._from_parent, self._requests)
        os._exit(0)  # the parent is gone, so work that hangs must not live on

    def _report_pauses(self) -> None:
        """Tell the parent by how much our clock, which stops during a pause, has fallen behind."""
        reported = 0.0
        while True:
            time.sleep(_PAUSE_CHECK_SECONDS)
            paused = time.perf_counter() - clock.now()
            if paused > reported + _SHORTEST_REPORTED_PAUSE:
                self._send(_Reply("paused", paused - reported))
                reported = paused


def _safe_to_send(error: Exception) -> Exception:
    """Replace an exception that is not ours, since the parent may be unable to unpickle it."""
    if type(error).__module__.startswith("wavebound"):
        return error
    return SandboxError(f"{type(error).__name__}: {error}")
