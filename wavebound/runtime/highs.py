"""Linear and integer programs in matrix form, solved by HiGHS within a run's time limit."""

import contextlib
import math
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wavebound.problems.errors import WaveboundError
from wavebound.runtime import highs_job
from wavebound.runtime.run import Run

Vector = NDArray[np.float64]
# HiGHS can go many seconds without looking for an interrupt, above all in integer programs. All but
# the small ones therefore get a process that can be ended.
_IN_PROCESS_ENTRIES = 30_000
_STATUS = {
    "kOptimal": "optimal",
    "kModelEmpty": "optimal",
    "kInfeasible": "infeasible",
    "kTimeLimit": "stopped",
    "kInterrupt": "stopped",
    "kIterationLimit": "stopped",
    "kSolutionLimit": "stopped",
    "kUnknown": "stopped",
}


class Program:
    """Minimize cost . x over bounded columns, subject to rows."""

    def __init__(self) -> None:
        self.cost: list[float] = []
        self.low: list[float] = []
        self.high: list[float] = []
        self.integer: list[bool] = []
        self.row_low: list[float] = []
        self.row_high: list[float] = []
        self.start, self.index = [0], list[int]()
        self.value: list[float] = []

    def column(
        self, cost: float = 0, low: float = 0, high: float = math.inf, integer: bool = False
    ) -> int:
        self.cost.append(cost)
        self.low.append(low)
        self.high.append(high)
        self.integer.append(integer)
        return len(self.cost) - 1

    def row(
        self, terms: Iterable[tuple[int, float]], low: float = -math.inf, high: float = math.inf
    ) -> int:
        for column, coefficient in terms:
            self.index.append(column)
            self.value.append(coefficient)
        self.start.append(len(self.index))
        self.row_low.append(low)
        self.row_high.append(high)
        return len(self.row_low) - 1

    def job(self, **options: Any) -> highs_job.Job:
        vectors = ("cost", "low", "high", "integer", "row_low", "row_high")
        job: highs_job.Job = {name: np.array(getattr(self, name), np.float64) for name in vectors}
        start, index = np.array(self.start, np.int32), np.array(self.index, np.int32)
        return job | {"rows": (start, index, np.array(self.value, np.float64)), "options": options}


@dataclass(frozen=True)
class Ending:
    """``status`` is optimal, infeasible or stopped. ``bound`` comes with an integer optimum."""

    status: str
    values: Vector | None = None
    duals: Vector | None = None
    bound: float = -math.inf


def ceiling(bound: float) -> int:
    """A floating-point lower bound on an integer, rounded toward the safe side."""
    return math.ceil(bound - 1e-4 - 1e-9 * abs(bound))


def optimize(
    program: Program,
    run: Run,
    on_solution: Callable[[Vector], object] | None = None,
    on_bound: Callable[[float], object] | None = None,
    start: Vector | None = None,
    **options: Any,
) -> Ending:
    run.checkpoint()
    if not program.cost:  # HiGHS does not look at the rows of a program without columns
        holds = all(low <= 0 <= high for low, high in zip(program.row_low, program.row_high))
        duals = np.zeros(len(program.row_low))
        return Ending("optimal", np.zeros(0), duals, 0) if holds else Ending("infeasible")
    # The default gap would call a near-optimal solution optimal.
    defaults = {"mip_rel_gap": 0.0, "threads": 1, "random_seed": run.seed % 2**31}
    job = program.job(**defaults | options, time_limit=run.remaining + 0.01) | {"start": start}
    endings: list[dict[str, Any]] = []
    failures: list[Exception] = []

    def receive(kind: str, content: Any) -> None:
        handler = {"solution": on_solution, "bound": on_bound, "end": endings.append}[kind]
        try:
            if handler and not failures:
                handler(content)
        except Exception as error:  # it must not unwind through the solver
            failures.append(error)

    small = len(program.index) * (10 if any(program.integer) else 1) < _IN_PROCESS_ENTRIES
    perform = highs_job.perform if small else _in_child
    perform(job, receive, lambda: bool(failures) or run.over)
    if failures:
        raise failures[0]
    if not endings:
        return Ending("stopped")
    name = endings[0].pop("status")
    run.timed_out |= name == "kTimeLimit"
    if name not in _STATUS:
        raise WaveboundError(f"HiGHS ended with the status {name}")
    if name != "kOptimal" or not any(program.integer):
        endings[0]["bound"] = -math.inf
    return Ending(_STATUS[name], **endings[0])


def _in_child(job: highs_job.Job, receive: highs_job.Send, stop: Callable[[], bool]) -> None:
    command = [sys.executable, "-P", highs_job.__file__]
    # In a session of its own, the child does not get the terminal's Ctrl-C.
    child: Any = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
    )
    events: queue.Queue[tuple[str, Any]] = queue.Queue()

    def pump() -> None:
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            pickle.dump(job, child.stdin)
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
                    raise WaveboundError(f"the HiGHS process died with code {child.wait()}")
                receive(kind, content)
    finally:
        child.kill()
        reader.join()
        with contextlib.suppress(OSError), child:
            pass  # closes the pipes and collects the process
