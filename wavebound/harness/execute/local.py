"""Making runs on this machine, one at a time or several at once."""

from collections.abc import Generator, Sequence
from concurrent import futures
from contextlib import closing
from typing import NamedTuple

from wavebound.harness.execute.performing import perform
from wavebound.harness.execute.sandbox import Sandbox
from wavebound.harness.plan.tasks import Task
from wavebound.harness.results.rows import Row
from wavebound.runtime.run import cores

# Yields each task's index in the list and its row, as the tasks finish. Closing it ends the rest.
FinishedTasks = Generator[tuple[int, Row], None, None]


class _RunningTask(NamedTuple):
    task_index: int
    sandbox: Sandbox


def run_serially(tasks: Sequence[Task]) -> FinishedTasks:
    """Make the runs one after another, each with all cores."""
    with closing(Sandbox(cores())) as sandbox:
        for index, task in enumerate(tasks):
            yield index, perform(task, sandbox, cores())


def run_in_parallel(tasks: Sequence[Task], jobs: int) -> FinishedTasks:
    """Make up to ``jobs`` runs at a time, and share the cores out among them.

    Each job is a child process (a ``Sandbox``), which does the work, and a thread of this process,
    which waits for it.
    """
    jobs = min(jobs, cores())
    cores_per_job = cores() // jobs
    sandboxes = [Sandbox(cores_per_job) for _ in range(jobs)]
    waiting = enumerate(tasks)
    running: dict[futures.Future[Row], _RunningTask] = {}

    with futures.ThreadPoolExecutor(jobs) as threads:

        def start_next_task(sandbox: Sandbox) -> None:
            following = next(waiting, None)
            if following is None:
                return
            index, task = following
            future = threads.submit(perform, task, sandbox, cores_per_job, isolate=True)
            running[future] = _RunningTask(index, sandbox)

        try:
            for sandbox in sandboxes:
                start_next_task(sandbox)
            while running:
                finished, _ = futures.wait(running, return_when=futures.FIRST_COMPLETED)
                for future in finished:
                    index, sandbox = running.pop(future)
                    start_next_task(sandbox)
                    yield index, future.result()
        finally:
            # This frees the threads, for which the pool waits when it is left.
            for sandbox in sandboxes:
                sandbox.close()
