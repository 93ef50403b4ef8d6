"""Making runs on a Dask cluster.

Tasks travel as pickles, so the scheduler and the workers must have the same software as this
process. That is checked first, since a mismatch would otherwise fail with an obscure message.
Dask is an optional dependency, and is imported only when a cluster is used.
"""

import functools
import logging
import pickle
import pkgutil
import threading
import time
import warnings
from collections.abc import Callable, Sequence
from itertools import islice
from typing import TYPE_CHECKING

from wavebound.harness.execute.local import FinishedTasks
from wavebound.harness.execute.performing import error_row, perform
from wavebound.harness.execute.sandbox import Sandbox
from wavebound.harness.plan.tasks import Task
from wavebound.harness.results.rows import Row
from wavebound.plugins import sources
from wavebound.problems import fields
from wavebound.problems.errors import InputError, SoundnessError, WaveboundError

if TYPE_CHECKING:
    import distributed

# The versions that must be the same everywhere, as names that ``pkgutil.resolve_name`` looks up.
# That function is in the standard library, so it runs even where wavebound is missing.
_VERSION_NAMES = {
    "Dask": "distributed:__version__",
    "Python": "sys:implementation.cache_tag",
    "wavebound": "wavebound:__version__",
}
_HOW_TO_INSTALL = "pip install '.[cluster]' in the wavebound checkout"

# Enough submitted tasks to keep a large cluster busy, and few enough for the scheduler's memory.
_MOST_SUBMITTED = 2000
_CONNECT_SECONDS = 10
# How long to sleep while waiting for a result, and while waiting for a worker. Shorter sleeps
# answer sooner, and cost this process more CPU time.
_RESULT_POLL_SECONDS = 0.005
_WORKER_POLL_SECONDS = 0.2
# How often the scheduler is asked for new workers while there are some already.
_WORKER_CHECK_SECONDS = 2.0
# How often the user is told that there is no worker.
_REMINDER_SECONDS = 60.0

# On a worker, each thread keeps its own sandbox here: a child process for users' heuristics.
_worker_thread = threading.local()


def run_on_cluster(tasks: Sequence[Task], address: str) -> FinishedTasks:
    """Make the runs on a scheduler's workers, each with one core.

    Dask runs a task again if its worker is lost.

    Raises:
        InputError: The scheduler cannot be reached, or some part of the cluster has other software.
        WaveboundError: The scheduler was lost.
    """
    with _connect(address) as client:
        resolve_there = functools.partial(client.run_on_scheduler, pkgutil.resolve_name)
        _require_same_versions(f"the scheduler {address}", resolve_there)
        yield from _run_tasks(tasks, client, address)


def _connect(address: str) -> "distributed.Client":
    try:
        import distributed
    except ImportError:
        raise InputError(f"--scheduler needs the 'cluster' extra: run {_HOW_TO_INSTALL}") from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", distributed.versions.VersionMismatchWarning)
            return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler {address}: {error}") from None
    except Exception as error:
        raise InputError(
            f"cannot talk to the scheduler {address}; it needs the same version of Dask as this "
            f"process, {distributed.__version__} ({type(error).__name__}: {error})"
        ) from None


def _run_tasks(tasks: Sequence[Task], client: "distributed.Client", address: str) -> FinishedTasks:
    """Wait for a worker, and then submit a further task for each one that finishes."""
    import distributed

    workers = _Workers(client, address)
    waiting = enumerate(tasks)
    submitted = {}  # by the key of a future, the index of its task
    completed = distributed.as_completed(loop=client.loop)

    def submit(count: int) -> None:
        for index, task in islice(waiting, count):
            future = client.submit(_perform_on_worker, sources.pickled(task), pure=False)
            submitted[future.key] = index
            completed.add(future)

    workers.refresh()
    while not workers.checked:
        time.sleep(_WORKER_POLL_SECONDS)
        workers.refresh()

    submit(_MOST_SUBMITTED)
    while submitted:
        workers.refresh()
        if not completed.has_ready():
            time.sleep(_RESULT_POLL_SECONDS if workers.checked else _WORKER_POLL_SECONDS)
            continue
        future = next(completed)
        index = submitted.pop(future.key)
        try:
            row = future.result()
        except SoundnessError:
            raise
        except Exception as error:
            if future.cancelled() or client.status != "running":
                raise _scheduler_lost(address) from None
            row = error_row(tasks[index])
            row.reason = f"it failed on the cluster: {type(error).__name__}: {error}"
        submit(1)
        yield index, row


def _scheduler_lost(address: str) -> WaveboundError:
    return WaveboundError(f"the scheduler {address} was lost; the same command resumes")


def _require_same_versions(who: str, resolve_there: Callable[[str], object]) -> None:
    """Refuse a scheduler or worker whose software differs from ours.

    Args:
        who: The scheduler or the worker, as a message names it.
        resolve_there: Calls ``pkgutil.resolve_name`` in its process.
    """
    for software, name in _VERSION_NAMES.items():
        try:
            their_version = resolve_there(name)
        except ImportError as error:
            raise InputError(
                f"{who} cannot import {software} ({error}); there, {_HOW_TO_INSTALL}"
            ) from None
        our_version = pkgutil.resolve_name(name)
        if their_version != our_version:
            raise InputError(
                f"{who} has the {software} version {fields.show(their_version)}, and this process "
                f"has {our_version!r}; install the same on both"
            )


class _Workers:
    """A cluster's workers, which may come and go: a batch system starts them when it has room.

    Attributes:
        checked: The addresses of the present workers that are known to have our software.
    """

    def __init__(self, client: "distributed.Client", address: str) -> None:
        self.checked: set[str] = set()
        self._client = client
        self._address = address
        self._next_check = 0.0
        self._next_reminder = 0.0

    def refresh(self) -> None:
        """Check the workers that have joined, and warn now and then if there are none."""
        now = time.monotonic()
        if self.checked and now < self._next_check:
            return
        self._next_check = now + _WORKER_CHECK_SECONDS
        try:
            present = set(self._client.nthreads())
        except Exception:
            raise _scheduler_lost(self._address) from None

        self.checked &= present
        for worker in sorted(present - self.checked):
            self._check(worker)
        if present:
            self._next_reminder = 0.0
        elif now >= self._next_reminder:
            self._next_reminder = now + _REMINDER_SECONDS
            logging.getLogger("wavebound").warning(
                "the scheduler %s has no workers; waiting for one (start it with: dask worker %s)",
                self._address,
                self._address,
            )

    def _check(self, worker: str) -> None:
        def resolve_there(name: str) -> object:
            return self._client.run(pkgutil.resolve_name, name, workers=[worker])[worker]

        try:
            _require_same_versions(f"the worker {worker}", resolve_there)
        except (OSError, KeyError):
            return  # it is leaving or too busy to answer, and is asked again next time
        self.checked.add(worker)


def _perform_on_worker(pickled_task: bytes) -> Row:
    """Make one run. The task is unpickled only here, so a missing module fails this run alone."""
    if not hasattr(_worker_thread, "sandbox"):
        _worker_thread.sandbox = Sandbox(threads=1)
    return perform(pickle.loads(pickled_task), _worker_thread.sandbox, workers=1)
