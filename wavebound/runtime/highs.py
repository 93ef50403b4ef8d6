"""Linear and integer programs in matrix form, solved by HiGHS within a run's time limit."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wavebound.problems.errors import WaveboundError
from wavebound.runtime import child, highs_job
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

    def __post_init__(self) -> None:
        # NaN passes every comparison that would refuse it, and is any number as an integer.
        for name, instead in (("values", None), ("duals", None), ("bound", -math.inf)):
            if (found := getattr(self, name)) is not None and not np.isfinite(found).all():
                object.__setattr__(self, name, instead)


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
    failures: list[BaseException] = []

    def receive(kind: str, content: Any) -> None:
        handler = {"solution": on_solution, "bound": on_bound, "end": endings.append}[kind]
        try:
            if handler and not failures and (kind == "end" or np.isfinite(content).all()):
                handler(content)
        except BaseException as error:  # it must not unwind through the solver
            failures.append(error)

    def stop() -> bool:
        return bool(failures) or run.over

    small = len(program.index) * (10 if any(program.integer) else 1) < _IN_PROCESS_ENTRIES
    if small:
        highs_job.perform(job, receive, stop)
    elif (code := child.converse(highs_job.perform, job, receive, stop)) is not None:
        raise WaveboundError(f"the HiGHS process died with code {code}")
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
