"""Running a PuLP model on HiGHS within a run's time limit.

PuLP's own ``solve`` reports "Optimal" after a time-out and cannot be interrupted, so the model
goes to HiGHS as a matrix, and the status and the bound are read from HiGHS itself.
"""

import math
from collections.abc import Callable
from typing import Any

import pulp

from wavebound.models.formulation import Formulation, Verdict, conclude, prover
from wavebound.runtime import highs
from wavebound.runtime.run import Run


def set_objective(built: Formulation, maximize: bool) -> None:
    """Always minimize: it is the one form that PuLP 3 and 4 treat alike."""
    built.model.setObjective(-built.objective if maximize else built.objective)


def fingerprint(built: Formulation) -> str:
    return repr(vars(matrix(built)[0]))


def solve(built: Formulation, run: Run) -> None:
    """Solve a model of the run's whole instance, asking only for better than the incumbent."""
    maximize, cutoff = run.instance.maximize, run.objective
    set_objective(built, maximize)
    if cutoff is not None:
        better = built.objective >= cutoff + 1 if maximize else built.objective <= cutoff - 1
        built.model.addConstraint(better)
    conclude(search(built, run, prover(run, cutoff)), run, cutoff)


def search(built: Formulation, run: Run, on_bound: Callable[[int], None] | None = None) -> Verdict:
    """Offer every solution to the run. The verdict is about the model, whatever it stands for."""
    program, column = matrix(built, run)
    sign = -1 if run.instance.maximize else 1

    def offer(values: highs.Vector) -> None:
        # PuLP 3 drops a variable that is in no row and not in the objective.
        found = {name: round(values[j]) for name, j in column.items()}
        run.offer(built.decode(lambda variable: found.get(variable.name, 0)))

    bounds: list[int] = []

    def report(bound: float) -> None:
        bounds.append(highs.ceiling(bound))
        if on_bound:
            on_bound(sign * bounds[-1])

    ending = highs.optimize(program, run, offer, report)
    if ending.values is not None:
        offer(ending.values)
        if ending.status == "optimal":
            report(ending.bound if any(program.integer) else float(ending.values @ program.cost))
    known = bounds and ending.status != "infeasible"
    return Verdict(ending.status, sign * max(bounds) if known else None)


def matrix(built: Formulation, run: Run | None = None) -> tuple[highs.Program, dict[str, int]]:
    """The model as a program, and each variable's column by name."""
    model, program = built.model, highs.Program()
    sense = -1 if model.sense == pulp.LpMaximize else 1
    cost = {variable.name: sense * value for variable, value in model.objective.items()}
    column = {
        v.name: program.column(
            cost.get(v.name, 0), *_range(v.lowBound, v.upBound), v.cat == pulp.LpInteger
        )
        for v in model.variables()
    }
    rows = model.constraints() if callable(model.constraints) else model.constraints.values()
    for row in rows:
        if run:
            run.checkpoint()
        terms = ((column[variable.name], value) for variable, value in row.items() if value)
        program.row(terms, *_range(row.getLb(), row.getUb()))
    return program, column


def _range(low: Any, high: Any) -> tuple[float, float]:
    return -math.inf if low is None else low, math.inf if high is None else high
