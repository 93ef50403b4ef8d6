"""Tasks on a Dask cluster, whose scheduler and workers are checked before they get any."""

import logging
import pickle
import pkgutil
import threading
import time
import warnings
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any

from wavebound.harness.execute.local import Finished
from wavebound.harness.execute.sandbox import Sandbox
from wavebound.harness.execute.task import Task, blank_row, perform
from wavebound.harness.results.rows import Row
from wavebound.plugins import sources
from wavebound.problems import fields
from wavebound.problems.errors import InputError, SoundnessError, WaveboundError

# What must be the same everywhere, as names that the standard library can look up.
_SAME = {
    "Dask": "distributed:__version__",
    "Python": "sys:implementation.cache_tag",
    "wavebound": "wavebound:__version__",
}
_INSTALL = "pip install '.[cluster]' in the wavebound checkout"
_LOOK_SECONDS, _REMIND_SECONDS = 2.0, 60.0
_thread = threading.local()


def run_on(address: str, tasks: Sequence[Task]) -> Finished:
    """One core a task. Dask runs a task again if its worker is lost."""
    try:
        import distributed
    except ImportError:
        raise InputError(f"--scheduler needs the 'cluster' extra: run {_INSTALL}") from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", distributed.versions.VersionMismatchWarning)
            client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler {address}: {error}") from None
    except Exception as error:
        raise InputError(
            f"cannot talk to the scheduler {address}; it needs the same version of Dask as this "
            f"process, {distributed.__version__} ({type(error).__name__}: {error})"
        ) from None
    with client:
        _require_fit(f"the scheduler {address}", client.run_on_scheduler)
        crew = _Crew(client, address)
        waiting, places = enumerate(tasks), {}
        stream = distributed.as_completed(loop=client.loop)

        def feed(count: int) -> None:
            for i, task in islice(waiting, count):
                future = client.submit(_on_worker, sources.pickled(task), pure=False)
                places[future.key] = i
                stream.add(future)

        while not crew.look():
            time.sleep(0.2)
        feed(2000)
        while places:
            crew.look()
            if not stream.has_ready():
                time.sleep(0.005 if crew.fit else 0.2)
                continue
            future = next(stream)
            i = places.pop(future.key)
            try:
                row = future.result()
            except SoundnessError:
                raise
            except Exception as error:
                if future.cancelled() or client.status != "running":
                    raise _lost(address) from None
                row = blank_row(tasks[i])
                row.reason = f"it failed on the cluster: {type(error).__name__}: {error}"
            feed(1)
            yield i, row


def _lost(address: str) -> WaveboundError:
    return WaveboundError(f"the scheduler {address} was lost; the same command resumes")


def _require_fit(who: str, call: Callable[..., Any]) -> None:
    for what, name in _SAME.items():
        try:
            theirs = call(pkgutil.resolve_name, name)
        except ImportError as error:
            raise InputError(f"{who} cannot import {what} ({error}); there, {_INSTALL}") from None
        if theirs != (ours := pkgutil.resolve_name(name)):
            raise InputError(
                f"{who} has the {what} version {fields.show(theirs)}, and this process has "
                f"{ours!r}; install the same on both"
            )


class _Crew:
    """The workers, which may come and go: a batch system starts them when it has room."""

    def __init__(self, client: Any, address: str) -> None:
        self.client, self.address = client, address
        self.fit: set[str] = set()
        self.next_look = self.next_reminder = 0.0

    def look(self) -> bool:
        """Now and then, check the new workers or say that there are none. True if there are any."""
        if (now := time.monotonic()) < self.next_look and self.fit:
            return True
        self.next_look = now + _LOOK_SECONDS
        try:
            workers = set(self.client.nthreads())
        except Exception:
            raise _lost(self.address) from None
        self.fit &= workers
        for worker in sorted(workers - self.fit):
            try:
                _require_fit(f"the worker {worker}", self._caller(worker))
            except (OSError, KeyError):  # it is leaving, or too busy to answer
                continue
            self.fit.add(worker)
        if workers:
            self.next_reminder = 0.0
        elif now >= self.next_reminder:
            self.next_reminder = now + _REMIND_SECONDS
            logging.getLogger("wavebound").warning(
                "the scheduler %s has no workers; waiting for one (start it with: dask worker %s)",
                self.address,
                self.address,
            )
        return bool(self.fit)

    def _caller(self, worker: str) -> Callable[..., Any]:
        return lambda *call: self.client.run(*call, workers=[worker])[worker]


def _on_worker(task: bytes) -> Row:
    """The task comes as bytes, so that a module which the worker lacks fails this run alone."""
    if not hasattr(_thread, "sandbox"):
        _thread.sandbox = Sandbox(1)
    return perform(pickle.loads(task), _thread.sandbox, 1)
