"""A child process for work that may hang or die. It is kept, so a call costs a round trip."""

import contextlib
import os
import pickle
import queue
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

from wavebound.plugins import sources
from wavebound.runtime import clock, streams
from wavebound.runtime.child import start

_START_SECONDS, _PAUSE_SECONDS = 120.0, 300.0
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


class Lost(Exception):
    """The child hung or died; the message says which."""


class Sandbox:
    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._child: Any = None
        self._closed = False

    def call(self, prepare: Callable[[], Callable[[], Any]], seconds: float) -> Any:
        """Run ``prepare()()`` in the child. Only the second call counts toward ``seconds``."""
        if self._closed:
            raise Lost("the study was stopped")
        if self._child is None or self._child.poll() is not None:
            self._start()
        child, request = self._child, sources.pickled(prepare)
        try:
            pickle.dump(request, child.stdin)
            child.stdin.flush()
            for limit in (_START_SECONDS + seconds, seconds):
                kind, content = self._reply(limit)
                if kind != "ready":
                    break
        except queue.Empty:
            self._kill()
            raise Lost(f"it hung: no answer within {limit:g} s") from None
        except (OSError, ValueError):
            kind = "lost"
        if kind == "lost":
            self._kill()
            code = child.returncode
            cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
            raise Lost(f"its process died ({cause})")
        if kind == "raised":
            raise content
        return content

    def _reply(self, seconds: float) -> tuple[str, Any]:
        """The wait grows by the time that the child spends on loading and compiling our code."""
        end, spare = time.monotonic() + seconds, _PAUSE_SECONDS
        while True:
            left = min(max(0, end - time.monotonic()), threading.TIMEOUT_MAX)
            kind, content = self._replies.get(timeout=left)
            if kind != "paused":
                return kind, content
            end, spare = end + min(content, spare), max(0, spare - content)

    def _start(self) -> None:
        self._child = child = start(serve, **dict.fromkeys(_THREAD_LIMITS, str(self._threads)))
        self._replies: queue.Queue[tuple[str, Any]] = queue.Queue()
        threading.Thread(target=_pump, args=(child.stdout, self._replies), daemon=True).start()

    def _kill(self) -> None:
        """End the child, and whatever it started."""
        if (child := self._child) is not None:
            self._child = None
            with contextlib.suppress(OSError):
                os.killpg(child.pid, signal.SIGKILL) if hasattr(os, "killpg") else child.kill()
            with contextlib.suppress(OSError):
                child.stdin.close()
            child.wait()

    def close(self) -> None:
        self._closed = True
        self._kill()


def _pump(stream: Any, into: queue.Queue[Any]) -> None:
    with contextlib.suppress(Exception), stream:
        while True:
            into.put(pickle.load(stream))
    into.put(("lost", None))


def serve() -> None:
    """The child's side. What the work prints goes to standard error."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr = streams.Tolerant(sys.stderr)
    inbox: queue.Queue[Any] = queue.Queue()
    replying = threading.Lock()

    def listen() -> None:
        _pump(requests, inbox)
        os._exit(0)  # the parent is gone, so work that hangs must not live on

    def reply(kind: str, content: Any) -> None:
        with replying:
            replies.write(pickle.dumps((kind, content)))
            replies.flush()

    def tell_pauses() -> None:
        told = 0.0
        while True:
            time.sleep(0.2)
            if (skipped := time.perf_counter() - clock.now()) > told + 0.05:
                reply("paused", skipped - told)
                told = skipped

    for job in (listen, tell_pauses):
        threading.Thread(target=job, daemon=True).start()
    while isinstance(request := inbox.get(), bytes):
        try:
            work = pickle.loads(request)()
            reply("ready", None)
            reply("done", work())
        except Exception as error:
            ours = type(error).__module__.startswith("wavebound")
            reply("raised", error if ours else Lost(f"{type(error).__name__}: {error}"))
