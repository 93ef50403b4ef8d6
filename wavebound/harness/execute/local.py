"""Where tasks run: in this process or in local processes.

Each executor yields (the task's place in the list, its row) as the tasks finish.
"""

from collections.abc import Generator, Sequence
from concurrent import futures
from contextlib import closing
from itertools import islice

from wavebound.harness.execute.sandbox import Sandbox
from wavebound.harness.execute.task import Task, perform
from wavebound.harness.results.rows import Row
from wavebound.runtime.run import cores

Finished = Generator[tuple[int, Row], None, None]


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
