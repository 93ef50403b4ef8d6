"""Solving a ``Program`` with SCIP, CBC, Gurobi or CPLEX within a run's time limit.

Each solve has a child process. That can be ended at any moment, prints nothing, and keeps the
solver's libraries apart from those of OR-Tools and HiGHS. As with ``highs``, what comes back is no
proof yet: ``mip`` decides how far it is trusted.
"""

import dataclasses
import importlib.util
import math
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from wavebound.problems.errors import InputError, WaveboundError
from wavebound.runtime import child, clock
from wavebound.runtime.run import Run, cores
from wavebound.solvers.drivers import cbc, serving
from wavebound.solvers.drivers.task import INTEGER_TOLERANCE, Column, Row, Task, is_finite
from wavebound.solvers.highs import Ending, if_finite
from wavebound.solvers.highs_job import Vector
from wavebound.solvers.program import Program

# The solvers of a MILP. Each name is also a ``Basis``.
Solver = Literal["highs", "scip", "cbc", "gurobi", "cplex"]
DEFAULT: Solver = "highs"


class _Product(NamedTuple):
    """What a user is told of a solver.

    Attributes:
        title: Its name in a sentence.
        package: The package to import and to install. CBC is a program, and has none to import.
        licensing: What to do if its license does not cover a model.
    """

    title: str
    package: str
    licensing: str = ""


_PRODUCTS: dict[Solver, _Product] = {
    "highs": _Product("HiGHS", "highspy"),
    "scip": _Product("SCIP", "pyscipopt"),
    "cbc": _Product("CBC", "cbcbox"),
    "gurobi": _Product("Gurobi", "gurobipy", "Point GRB_LICENSE_FILE to a full license"),
    "cplex": _Product("CPLEX", "cplex", "Install the Python package of a full CPLEX edition"),
}

# The solver's own time limit is this much later than the run's, so that the run's is reached first.
_TIME_LIMIT_MARGIN_SECONDS = 0.01
_SEED_LIMIT = 10**9  # every solver takes the seeds below this
# How long the child of CBC has to answer and to remove its files, once the run is over.
_CBC_GRACE_SECONDS = cbc.WRITING_SECONDS + 0.5


def title(solver: Solver) -> str:
    """Return a solver's name as it is written in a sentence."""
    return _PRODUCTS[solver].title


def require(solver: Solver) -> None:
    """Make sure that a solver is installed, without loading it.

    Raises:
        InputError: It is not. The message says how to install it.
    """
    product = _PRODUCTS[solver]
    advice = f"run: pip install {product.package}"
    if solver == "cbc":
        is_installed = cbc.find_program() is not None
        advice = f"put the program cbc on the PATH, or {advice}"
    else:
        is_installed = importlib.util.find_spec(product.package) is not None
    if not is_installed:
        raise InputError(f"the solver {solver} is not installed; {advice}")


def solve_with_retries(
    solver: Solver,
    program: Program,
    run: Run,
    on_solution: Callable[[Vector], object],
    on_bound: Callable[[float], object],
    start: Vector | None = None,
) -> Ending:
    """Solve a program, and once more without presolve if the solver fails.

    Each better solution and bound is passed on as it is found. In ``start``, a column without a
    value is NaN.

    Raises:
        InputError: The solver cannot be loaded, or its license does not cover the program.
        WaveboundError: The solver ended with a status that is not known here.
    """
    run.checkpoint()
    columns = _columns(program)
    rows = _rows(program, run)
    if columns is None or rows is None:
        return Ending("infeasible")
    if not columns:
        return Ending("optimal", np.zeros(0), bound=0)
    start_values = {}
    if start is not None:
        start_values = {j: x for j, x in enumerate(start.tolist()) if math.isfinite(x)}

    def solve(presolve: bool) -> Ending:
        seconds = run.remaining + _TIME_LIMIT_MARGIN_SECONDS
        workers = min(run.workers, cores())
        task = Task(columns, rows, start_values, seconds, workers, run.seed % _SEED_LIMIT, presolve)
        return _solve_once(solver, task, run, on_solution, on_bound)

    ending = solve(presolve=True)
    if not ending.is_failure:
        return ending
    if run.over:
        return dataclasses.replace(ending, status="stopped")
    return solve(presolve=False)


# Solvers differ in what they make of limits that cross, of fractional limits on an integer, and of
# rows that are empty or have two limits. The next two functions leave none of these.


def _columns(program: Program) -> list[Column] | None:
    """List the columns, or return None if one of them can take no value."""
    columns = []
    for cost, low, high, integer in zip(program.cost, program.low, program.high, program.integer):
        if integer and math.isfinite(low):
            low = math.ceil(low - INTEGER_TOLERANCE)
        if integer and math.isfinite(high):
            high = math.floor(high + INTEGER_TOLERANCE)
        if low > high:
            return None
        columns.append(Column(float(cost), float(low), float(high), integer))
    return columns


def _rows(program: Program, run: Run) -> list[Row] | None:
    """List the rows with one limit each, or return None if one of them plainly cannot hold."""
    rows = []
    for i, (low, high) in enumerate(zip(program.row_low, program.row_high)):
        run.checkpoint()
        entries = [k for k in range(program.start[i], program.start[i + 1]) if program.value[k]]
        if low > high or not (entries or low <= 0 <= high):
            return None
        if not entries:
            continue
        columns = [program.index[k] for k in entries]
        coefficients = [float(program.value[k]) for k in entries]
        if low == high:
            rows.append(Row(columns, coefficients, "E", float(low)))
            continue
        if math.isfinite(low):
            rows.append(Row(columns, coefficients, "G", float(low)))
        if math.isfinite(high):
            rows.append(Row(columns, coefficients, "L", float(high)))
    return rows


@dataclass
class _Listener:
    """Receives the messages of ``serving.perform`` during one solve."""

    on_solution: Callable[[Vector], object]
    on_bound: Callable[[float], object]
    on_loaded: Callable[[], object]
    version: str | None = None
    answer: serving.Answer | None = None
    failure: BaseException | None = None  # what a callback raised

    def receive(self, kind: str, content: Any) -> None:
        if self.failure is not None:
            return
        try:
            if kind == "loaded":
                self.on_loaded()
            elif kind == "version":
                self.version = content
            elif kind == "solution" and np.isfinite(content).all():
                self.on_solution(content)
            elif kind == "bound":
                self.on_bound(content)
            elif kind == "end":
                self.answer = content
        except BaseException as error:  # the child must still get the time to clean up
            self.failure = error


def _solve_once(
    solver: Solver,
    task: Task,
    run: Run,
    on_solution: Callable[[Vector], object],
    on_bound: Callable[[float], object],
) -> Ending:
    order = serving.Order(solver, task, arguments=())
    grace = 0.0
    if solver == "cbc":
        order = order._replace(arguments=(cbc.find_program() or "cbc",))
        grace = _CBC_GRACE_SECONDS

    # The clock stands still until the child has loaded the solver, as for every other library.
    with ExitStack() as loading:
        loading.enter_context(clock.paused())
        listener = _Listener(on_solution, on_bound, on_loaded=loading.close)

        def should_stop() -> bool:
            return listener.failure is not None or run.over

        perform = serving.perform_silently
        exit_code = child.converse(perform, order, listener.receive, should_stop, grace)

    if listener.version is not None:
        run.notes["solver_version"] = f"{title(solver)} {listener.version}"
    if listener.failure is not None:
        raise listener.failure
    if exit_code is not None:
        return Ending("failed", cause=f"the {title(solver)} process died with code {exit_code}")
    if listener.answer is None:
        return Ending("stopped")
    ending = _read(solver, task, listener.answer)
    if ending.status == "stopped":
        if is_finite(listener.answer.report.bound):
            on_bound(listener.answer.report.bound)
        if not run.over:  # the solver's clock ran a little ahead of ours
            run.timed_out = True
    return ending


def _read(solver: Solver, task: Task, answer: serving.Answer) -> Ending:
    """Say how a solve ended. An optimum that lacks some of its numbers is a failure."""
    product = _PRODUCTS[solver]
    report = answer.report
    words = " ".join(report.status.split()).rstrip(".")
    if answer.refusal == "library":
        raise InputError(
            f"the solver {solver} cannot be loaded ({words}); "
            f"run: pip install --force-reinstall {product.package}"
        )
    if answer.refusal == "license":
        raise InputError(
            f"the license of {product.title} does not cover this model of {len(task.columns):,} "
            f"variables and {len(task.rows):,} constraints. {product.licensing}, or use the solver "
            f"highs, scip or cbc, which need no license. {product.title} says: {words}"
        )
    if answer.status is None:
        raise WaveboundError(
            f"{product.title} ended with the unknown status {words!r}; please report this"
        )
    cause = f"{product.title} ended with the status {words}"
    values = if_finite(report.values)
    if answer.status != "optimal":
        return Ending(answer.status, values, cause=cause)
    if values is None or (task.has_integers and not math.isfinite(report.bound)):
        return Ending("failed", cause=f"{product.title} gave an optimum without finite values")
    return Ending("optimal", values, bound=report.bound, cause=cause)
