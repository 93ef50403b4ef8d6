"""Solving a ``Program`` with HiGHS within a run's time limit.

A solve that fails is tried again with other options. If all of them fail, the *stage* that needed
the program, such as "the flow bound", is lost, and the run goes on without it.

What HiGHS returns is no proof yet. A bound from a linear program is recomputed from the duals by
the caller, and a bound from an integer program comes from ``mip``.
"""

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from wavebound.runtime import child
from wavebound.runtime.run import Run, Stop
from wavebound.solvers import highs_job
from wavebound.solvers.highs_job import Option, Options, Report, Vector
from wavebound.solvers.program import Program

__all__ = [
    "INTERIOR",
    "Ending",
    "Incremental",
    "Program",
    "StageLost",
    "Vector",
    "lose",
    "optimize",
    "solve_with_retries",
]

Status = Literal["optimal", "infeasible", "stopped", "unbounded", "failed"]

# The interior point method without crossover. Its duals lie inside the optimal face, and so mark
# every row that is tight in all optimal solutions.
INTERIOR: Options = {"solver": "ipm", "run_crossover": "off", "presolve": "off"}
# The options to try after a failure, in order. The interior point method often fails on small
# degenerate programs unless crossover finishes its work, and simplex is slow on large ones.
_LINEAR_RETRIES: tuple[Options, ...] = (
    {"solver": "ipm", "run_crossover": "on", "presolve": "off"},
    {"solver": "simplex", "presolve": "on"},
    {"solver": "simplex", "presolve": "off"},
)
_INTEGER_RETRIES: tuple[Options, ...] = ({"presolve": "off"},)

# HiGHS can go many seconds without looking for an interrupt. A program with this many matrix
# entries therefore gets a process that can be ended, at the cost of starting one.
_ENTRIES_FOR_OWN_PROCESS = 30_000
# Integer programs are the worst at that, so each of their entries counts this many times.
_INTEGER_ENTRY_WEIGHT = 10
# HiGHS's own time limit is this much later than the run's, so that the run's is reached first.
_TIME_LIMIT_MARGIN_SECONDS = 0.01
_SEED_LIMIT = 2**31  # HiGHS's seed is a signed 32-bit integer

# Every other status of HiGHS is a failure.
_STATUS: dict[str, Status] = {
    "kOptimal": "optimal",
    "kModelEmpty": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "unbounded",
    "kTimeLimit": "stopped",
    "kInterrupt": "stopped",
}


class StageLost(Stop):
    """Unwinds a stage that its solver cannot do. The run goes on without that stage."""


def lose(run: Run, stage: str, cause: str) -> StageLost:
    """Name a lost stage in the result's details, and return the exception that unwinds it."""
    entry = f"{stage}: {cause}"
    lost = run.notes.setdefault("lost_stages", [])
    if entry not in lost:
        lost.append(entry)
    return StageLost(entry)


@dataclass(frozen=True)
class Ending:
    """How a solve ended.

    Attributes:
        status: "stopped" means that the run was over first.
        values: The columns of the best solution, if there is one.
        duals: A dual for each row, if HiGHS has them.
        bound: HiGHS's lower bound, which comes with the optimum of an integer program.
        cause: What to tell the user if the status is "unbounded" or "failed".
    """

    status: Status
    values: Vector | None = None
    duals: Vector | None = None
    bound: float = -math.inf
    cause: str = ""

    @property
    def is_failure(self) -> bool:
        """Whether other options may do better. Numerical trouble can look like "unbounded"."""
        return self.status in ("failed", "unbounded")


def optimize(program: Program, run: Run, stage: str, **options: Option) -> Ending:
    """Solve a program that a stage needs. If it is linear, it must have an optimum.

    Raises:
        StageLost: HiGHS failed in every way.
    """
    ending = solve_with_retries(program, run, options)
    wrongly_infeasible = ending.status == "infeasible" and not any(program.integer)
    if ending.is_failure or wrongly_infeasible:
        raise lose(run, stage, ending.cause)
    return ending


def solve_with_retries(
    program: Program,
    run: Run,
    options: Options,
    on_solution: Callable[[Vector], object] | None = None,
    on_bound: Callable[[float], object] | None = None,
    start: Vector | None = None,
) -> Ending:
    """Solve a program with these options, and with others for as long as HiGHS fails.

    An integer program begins from the solution ``start``, and passes on each better solution and
    bound as HiGHS finds it.
    """
    run.checkpoint()
    if not program.cost:
        return _solve_without_columns(program)

    def solve(chosen_options: Options) -> Ending:
        return _solve_once(program, run, chosen_options, _Listener(on_solution, on_bound), start)

    ending = solve(options)
    retries = _INTEGER_RETRIES if any(program.integer) else _LINEAR_RETRIES
    for retry in retries:
        if not ending.is_failure:
            break
        again = Ending("stopped")
        if not run.over:
            again = solve({**options, **retry})
        if again.status == "stopped" and again.values is None:
            # Time is up. What the failed solve left may be imprecise, but is better than nothing.
            return dataclasses.replace(ending, status="stopped")
        ending = again
    return ending


def _solve_without_columns(program: Program) -> Ending:
    """Check that each row allows the sum 0, since HiGHS ignores the rows of such a program."""
    if all(low <= 0 <= high for low, high in zip(program.row_low, program.row_high)):
        return Ending("optimal", np.zeros(0), np.zeros(len(program.row_low)), bound=0)
    return Ending("infeasible")


@dataclass
class _Listener:
    """Receives the messages of ``highs_job.perform`` during one solve."""

    on_solution: Callable[[Vector], object] | None
    on_bound: Callable[[float], object] | None
    report: Report | None = None
    failure: BaseException | None = None  # what a callback raised

    def receive(self, kind: str, content: Any) -> None:
        if self.failure is not None:
            return
        try:
            if kind == "end":
                self.report = content
            elif kind == "solution" and self.on_solution and np.isfinite(content).all():
                self.on_solution(content)
            elif kind == "bound" and self.on_bound and np.isfinite(content):
                self.on_bound(content)
        except BaseException as error:  # it must not unwind through the solver
            self.failure = error


def _solve_once(
    program: Program, run: Run, options: Options, listener: _Listener, start: Vector | None
) -> Ending:
    all_options: Options = {
        "mip_rel_gap": 0.0,  # the default gap would call a near-optimal solution optimal
        "threads": 1,
        "random_seed": run.seed % _SEED_LIMIT,
        **options,
        "time_limit": run.remaining + _TIME_LIMIT_MARGIN_SECONDS,
    }
    job = program.job(all_options, start)

    def should_stop() -> bool:
        return listener.failure is not None or run.over

    if _needs_own_process(program):
        exit_code = child.converse(highs_job.perform, job, listener.receive, should_stop)
        if exit_code is not None:
            return Ending("failed", cause=f"the HiGHS process died with code {exit_code}")
    else:
        highs_job.perform(job, listener.receive, should_stop)
    if listener.failure is not None:
        raise listener.failure
    if listener.report is None:
        return Ending("stopped")
    if listener.report["status"] == "kTimeLimit":
        run.timed_out = True
    ending = _read(listener.report, any(program.integer))
    if ending.status == "infeasible" and options.get("solver") == "ipm":
        # The interior point method also says so when it merely fails to converge.
        return Ending("failed", cause=ending.cause)
    return ending


def _needs_own_process(program: Program) -> bool:
    entries = len(program.index)
    if any(program.integer):
        entries *= _INTEGER_ENTRY_WEIGHT
    return entries >= _ENTRIES_FOR_OWN_PROCESS


def _read(report: Report, integer: bool) -> Ending:
    """Say how a solve ended. An optimum that lacks some of its numbers is a failure."""
    status = _STATUS.get(report["status"], "failed")
    cause = f"HiGHS ended with the status {report['status']}"
    values = if_finite(report["values"])
    duals = if_finite(report["duals"])
    if status != "optimal":
        return Ending(status, values, duals, cause=cause)
    if values is not None:
        if integer and math.isfinite(report["bound"]):
            return Ending(status, values, duals, report["bound"], cause)
        if not integer and duals is not None:
            return Ending(status, values, duals, cause=cause)
    return Ending("failed", cause="HiGHS gave an optimum without finite values")


def if_finite(vector: Vector | None) -> Vector | None:
    """Drop a vector with an element that is not finite.

    NaN passes every comparison that would refuse it, and may become any integer.
    """
    if vector is None or not np.isfinite(vector).all():
        return None
    return vector


class Incremental:
    """A linear program that is changed between solves, and solved again from its last basis.

    Attributes:
        lp: The ``highspy.Highs`` object, through which the caller adds columns and rows.
    """

    def __init__(self, program: Program, run: Run, stage: str, **options: Option) -> None:
        self.run = run
        self.stage = stage
        self.lp = highs_job.load(program.job({"threads": 1, "presolve": "off", **options}))
        self.lp.cbSimplexInterrupt += lambda event: event.interrupt(run.over)
        self.lp.cbIpmInterrupt += lambda event: event.interrupt(run.over)

    def solve(self) -> tuple[Vector, Vector]:
        """Return the optimal values and duals of a program that has an optimum.

        Raises:
            StageLost: HiGHS failed in every way.
        """
        for options in ({}, *_LINEAR_RETRIES):
            self.run.checkpoint()
            ending = self._solve_with(options)
            if ending.status == "optimal":
                assert ending.values is not None and ending.duals is not None
                return ending.values, ending.duals
            self.lp.clearSolver()  # the basis may be the cause
        self.run.checkpoint()
        raise lose(self.run, self.stage, ending.cause)

    def _solve_with(self, options: Options) -> Ending:
        """Solve with these options, and then put the usual ones back."""
        usual = {}
        for name, value in options.items():
            _, usual[name] = self.lp.getOptionValue(name)
            self.lp.setOptionValue(name, value)
        highs_job.run(self.lp)
        ending = _read(highs_job.report(self.lp), integer=False)
        for name, value in usual.items():
            self.lp.setOptionValue(name, value)
        return ending
