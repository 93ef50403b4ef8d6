"""Linear and integer programs in matrix form, solved by HiGHS within a run's time limit.

A solve that fails is tried again in other ways. What HiGHS returns is no proof yet: a bound from
a linear program is recomputed by its caller, and one from an integer program comes from ``mip``.
"""

import dataclasses
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wavebound.runtime import child
from wavebound.runtime.run import Run, Stop
from wavebound.solvers import highs_job

Vector = NDArray[np.float64]
# HiGHS can go many seconds without looking for an interrupt, above all in integer programs. All but
# the small ones therefore get a process that can be ended.
_IN_PROCESS_ENTRIES = 30_000
# Every other status is a failure.
_STATUS = {
    "kOptimal": "optimal",
    "kModelEmpty": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "unbounded",
    "kTimeLimit": "stopped",
    "kInterrupt": "stopped",
}
# Without crossover the duals lie inside the optimal face, and so mark every tight row.
INTERIOR: dict[str, Any] = {"solver": "ipm", "run_crossover": "off", "presolve": "off"}
# The options to try after a failure, in order. The interior point method often fails on small
# degenerate programs unless crossover finishes its work, and simplex is slow on large ones.
_LINEAR_RETRIES: tuple[dict[str, Any], ...] = (
    {"solver": "ipm", "run_crossover": "on", "presolve": "off"},
    {"solver": "simplex", "presolve": "on"},
    {"solver": "simplex", "presolve": "off"},
)
_INTEGER_RETRIES: tuple[dict[str, Any], ...] = ({"presolve": "off"},)


class StageLost(Stop):
    """Unwinds a stage that its solver cannot do. The run goes on without that stage."""


def lose(run: Run, stage: str, cause: str) -> StageLost:
    """Name a lost stage in the result's details, and return the exception that unwinds it."""
    entry = f"{stage}: {cause}"
    lost = run.notes.setdefault("lost_stages", [])
    if entry not in lost:
        lost.append(entry)
    return StageLost(entry)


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
    """``status`` is optimal, infeasible, stopped, or else unbounded or failed, with a ``cause``.

    ``bound`` comes with an integer optimum.
    """

    status: str
    values: Vector | None = None
    duals: Vector | None = None
    bound: float = -math.inf
    cause: str = ""

    def __post_init__(self) -> None:
        # NaN passes every comparison that would refuse it, and is any number as an integer.
        for name, instead in (("values", None), ("duals", None), ("bound", -math.inf)):
            if (found := getattr(self, name)) is not None and not np.isfinite(found).all():
                object.__setattr__(self, name, instead)


def optimize(program: Program, run: Run, stage: str, **options: Any) -> Ending:
    """Solve a program that a stage needs. If it is linear, it must have an optimum.

    Raises:
        StageLost: HiGHS failed in every way.
    """
    ending = persist(program, run, **options)
    wrongly_infeasible = ending.status == "infeasible" and not any(program.integer)
    if ending.status in ("failed", "unbounded") or wrongly_infeasible:
        raise lose(run, stage, ending.cause)
    return ending


def persist(
    program: Program,
    run: Run,
    on_solution: Callable[[Vector], object] | None = None,
    on_bound: Callable[[float], object] | None = None,
    start: Vector | None = None,
    **options: Any,
) -> Ending:
    """Solve a program with these options, and in other ways for as long as HiGHS fails."""
    run.checkpoint()
    if not program.cost:  # HiGHS does not look at the rows of a program without columns
        holds = all(low <= 0 <= high for low, high in zip(program.row_low, program.row_high))
        duals = np.zeros(len(program.row_low))
        return Ending("optimal", np.zeros(0), duals, 0) if holds else Ending("infeasible")
    ending = _solve(program, run, on_solution, on_bound, start, options)
    for retry in _INTEGER_RETRIES if any(program.integer) else _LINEAR_RETRIES:
        if ending.status not in ("failed", "unbounded"):
            break
        again = Ending("stopped")
        if not run.over:
            again = _solve(program, run, on_solution, on_bound, start, options | retry)
        if again.status == "stopped" and again.values is None:
            # Time is up. What the failed solve left may be imprecise, but is better than nothing.
            return dataclasses.replace(ending, status="stopped")
        ending = again
    return ending


def _solve(
    program: Program,
    run: Run,
    on_solution: Callable[[Vector], object] | None,
    on_bound: Callable[[float], object] | None,
    start: Vector | None,
    options: dict[str, Any],
) -> Ending:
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

    integer = any(program.integer)
    if len(program.index) * (10 if integer else 1) < _IN_PROCESS_ENTRIES:
        highs_job.perform(job, receive, stop)
    elif (code := child.converse(highs_job.perform, job, receive, stop)) is not None:
        return Ending("failed", cause=f"the HiGHS process died with code {code}")
    if failures:
        raise failures[0]
    if not endings:
        return Ending("stopped")
    run.timed_out |= endings[0]["status"] == "kTimeLimit"
    ending = _read(endings[0], integer)
    if ending.status == "infeasible" and options.get("solver") == "ipm":
        # The interior point method also says so when it merely fails to converge.
        return Ending("failed", cause=ending.cause)
    return ending


def _read(report: highs_job.Report, integer: bool) -> Ending:
    """Say how a solve ended. An optimum that lacks some of its numbers is a failure."""
    status = _STATUS.get(report["status"], "failed")
    cause = f"HiGHS ended with the status {report['status']}"
    ending = Ending(status, report["values"], report["duals"], cause=cause)
    if status != "optimal":
        return ending
    if integer:
        ending = dataclasses.replace(ending, bound=report["bound"])
    complete = math.isfinite(ending.bound) if integer else ending.duals is not None
    if ending.values is None or not complete:
        return Ending("failed", cause="HiGHS gave an optimum without finite values")
    return ending


class Incremental:
    """A linear program that is changed through ``lp``, and solved again from its last basis."""

    def __init__(self, program: Program, run: Run, stage: str, **options: Any) -> None:
        self.run, self.stage = run, stage
        self.lp = highs_job.load(program.job(threads=1, presolve="off", **options))
        self.lp.cbSimplexInterrupt += lambda event: event.interrupt(run.over)
        self.lp.cbIpmInterrupt += lambda event: event.interrupt(run.over)

    def solve(self) -> tuple[Vector, Vector]:
        """Return the optimal values and duals of a program that has an optimum.

        Raises:
            StageLost: HiGHS failed in every way.
        """
        for retry in ({}, *_LINEAR_RETRIES):
            self.run.checkpoint()
            ending = self._solve_with(retry)
            if ending.status == "optimal" and ending.values is not None:
                assert ending.duals is not None
                return ending.values, ending.duals
            self.lp.clearSolver()  # the basis may be the cause
        self.run.checkpoint()
        raise lose(self.run, self.stage, ending.cause)

    def _solve_with(self, options: dict[str, Any]) -> Ending:
        usual = {name: self.lp.getOptionValue(name)[1] for name in options}
        for name, value in options.items():
            self.lp.setOptionValue(name, value)
        highs_job.run(self.lp)
        ending = _read(highs_job.report(self.lp), integer=False)
        for name, value in usual.items():
            self.lp.setOptionValue(name, value)
        return ending
