"""Where tasks run: in this process, in local processes, or on a Dask cluster.

Each executor yields (the task's place in the list, its row) as the tasks finish.
"""

import threading
from collections.abc import Generator, Sequence
from concurrent import futures
from contextlib import closing
from itertools import islice

import cloudpickle

from wavebound.harness.execution import Task, blank_row, perform
from wavebound.harness.rows import Row
from wavebound.harness.sandbox import Sandbox
from wavebound.problems.errors import InputError, SoundnessError, WaveboundError
from wavebound.runtime.run import cores

Finished = Generator[tuple[int, Row], None, None]
_thread = threading.local()


def serial(tasks: Sequence[Task]) -> Finished:
    with closing(Sandbox(cores())) as sandbox:
        for i, task in enumerate(tasks):
            yield i, perform(task, sandbox, cores())


def local(tasks: Sequence[Task], jobs: int) -> Finished:
    """At most one process a core, with the cores shared out among them."""
    jobs = min(jobs, cores())
    share, waiting = cores() // jobs, enumerate(tasks)
    sandboxes = [Sandbox(share) for _ in range(jobs)]
    running: dict[futures.Future[Row], tuple[int, Sandbox]] = {}
    with futures.ThreadPoolExecutor(jobs) as pool:

        def feed(sandbox: Sandbox) -> None:
            for i, task in islice(waiting, 1):
                running[pool.submit(perform, task, sandbox, share, True)] = i, sandbox

        try:
            for sandbox in sandboxes:
                feed(sandbox)
            while running:
                for done in futures.wait(running, return_when=futures.FIRST_COMPLETED).done:
                    i, sandbox = running.pop(done)
                    feed(sandbox)
                    yield i, done.result()
        finally:
            for sandbox in sandboxes:
                sandbox.close()


def cluster(tasks: Sequence[Task], address: str) -> Finished:
    """One core a task. Dask runs a task again if its worker is lost."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs the 'cluster' extra: "
            "run pip install '.[cluster]' in the wavebound checkout"
        ) from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler {address}: {error}") from None
    with client:
        waiting, places = enumerate(tasks), {}
        stream = distributed.as_completed(loop=client.loop)

        def feed(count: int) -> None:
            for i, task in islice(waiting, count):
                future = client.submit(_on_worker, cloudpickle.dumps(task), pure=False)
                places[future.key] = i
                stream.add(future)

        feed(2000)
        for future in stream:
            i = places.pop(future.key)
            try:
                row = future.result()
            except SoundnessError:
                raise
            except Exception as error:
                if future.cancelled() or client.status != "running":
                    raise WaveboundError(
                        f"the scheduler {address} was lost; the same command resumes"
                    ) from None
                row = blank_row(tasks[i])
                row.reason = f"it failed on the cluster: {type(error).__name__}: {error}"
            feed(1)
            yield i, row


def _on_worker(task: bytes) -> Row:
    """The task comes as bytes, so that a module which the worker lacks fails this run alone."""
    if not hasattr(_thread, "sandbox"):
        _thread.sandbox = Sandbox(1)
    return perform(cloudpickle.loads(task), _thread.sandbox, 1)
