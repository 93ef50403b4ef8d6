"""Running a PuLP model on HiGHS within a run's time limit.

PuLP's own ``solve`` reports "Optimal" after a time-out and cannot be interrupted, so the model
goes to HiGHS as a matrix, and the status and the bound are read from HiGHS itself.
"""

import math
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from wavebound.models.formulation import (
    Formulation,
    Value,
    Verdict,
    conclude,
    cutoff_of,
    offer,
    prover,
)
from wavebound.problems.errors import InputError
from wavebound.runtime import highs
from wavebound.runtime.libraries import pulp
from wavebound.runtime.run import Basis, Run

BASIS: Basis = "highs"


def set_objective(built: Formulation, maximize: bool) -> None:
    """Always minimize: it is the one form that PuLP 3 and 4 treat alike."""
    built.model.setObjective(-built.objective if maximize else built.objective)


def fingerprint(built: Formulation) -> str:
    return repr((vars(matrix(built)[0]), built.model.sense, _objective(built)))


def solve(built: Formulation, run: Run, matching: bool = False) -> None:
    """Solve a model of the run's whole instance, asking only for better than the incumbent."""
    maximize, cutoff = run.instance.maximize, cutoff_of(run, matching)
    set_objective(built, maximize)
    if cutoff is not None:
        better = built.objective >= cutoff + 1 if maximize else built.objective <= cutoff - 1
        built.model.addConstraint(better)
    verdict = search(
        built,
        run,
        lambda value: offer(built, run, value, value(built.objective)),
        prover(run, cutoff, BASIS),
    )
    conclude(verdict, run, cutoff, BASIS)


def search(
    built: Formulation,
    run: Run,
    on_solution: Callable[[Value], object] = lambda value: None,
    on_bound: Callable[[float], None] = lambda bound: None,
) -> Verdict:
    """Solve the model as it stands. The verdict is about the model, whatever it stands for.

    Figures are in the model's objective, but where that is our negated maximum, in the maximum.
    """
    program, column = matrix(built, run)
    terms, constant = _objective(built)
    minimizes = built.model.sense != pulp.LpMaximize
    negated = run.instance.maximize and (terms, constant) == _linear(-built.objective)
    sign, integer = 1 if minimizes and not negated else -1, np.array(program.integer, dtype=bool)
    found: list[tuple[float, highs.Vector]] = []
    bounds: list[float] = []

    def reader(values: highs.Vector) -> Value:
        numbers = [int(x) if whole else x for x, whole in zip(values.tolist(), program.integer)]

        def value(term: Any) -> Any:
            if hasattr(term, "constant"):
                return term.constant + sum(c * value(variable) for variable, c in term.items())
            # PuLP 3 drops a variable that is in no row and not in the objective.
            return numbers[column[term.name]] if term.name in column else 0

        return value

    def keep(values: highs.Vector) -> None:
        values = np.where(integer, np.rint(values), values)
        cost = math.fsum(values * program.cost)
        if not found or cost <= found[0][0]:
            found[:] = [(cost, values)]
        on_solution(reader(values))

    def report(bound: float) -> None:
        bounds.append(bound)
        on_bound(sign * bound + constant)

    ending = highs.optimize(program, run, keep, report, mip_abs_gap=0.0)
    if ending.status == "infeasible":
        return Verdict("infeasible")
    if ending.values is not None:
        keep(ending.values)
    bound = max(bounds, default=None)
    optimal = ending.status == "optimal" and ending.values is not None
    if optimal and integer.any() and ending.bound < found[0][0] - 1e-6:
        # Rounding the solution made it worse than HiGHS believes, or the bound is no number.
        optimal, bound = False, ending.bound if math.isfinite(ending.bound) else bound
    elif optimal:
        bound = found[0][0]
    return Verdict(
        "optimal" if optimal else "stopped",
        None if bound is None else sign * bound + constant,
        sign * found[0][0] + constant if found else None,
        reader(found[0][1]) if found else None,
    )


def _linear(expression: Any) -> tuple[dict[str, float], float]:
    """The coefficients by name, and the constant."""
    terms = {variable.name: value for variable, value in expression.items() if value}
    return terms, expression.constant


def _objective(built: Formulation) -> tuple[dict[str, float], float]:
    return ({}, 0) if built.model.objective is None else _linear(built.model.objective)


def matrix(built: Formulation, run: Run | None = None) -> tuple[highs.Program, dict[str, int]]:
    """The model as a program to minimize, without its constant, and each variable's column."""
    model, program, cost = built.model, highs.Program(), _objective(built)[0]
    sense = -1 if model.sense == pulp.LpMaximize else 1
    variables = model.variables()
    column = {
        v.name: program.column(
            sense * cost.get(v.name, 0), *_range(v.lowBound, v.upBound), v.cat == pulp.LpInteger
        )
        for v in variables
    }
    if len(column) < len(variables):
        name = Counter(v.name for v in variables).most_common(1)[0][0]
        raise InputError(f"two variables of the model have the name {name!r}")
    for row in rows(model):
        if run:
            run.checkpoint()
        terms = ((column[variable.name], value) for variable, value in row.items() if value)
        program.row(terms, *_range(row.getLb(), row.getUb()))
    return program, column


def rows(model: Any) -> list[Any]:
    return list(model.constraints() if callable(model.constraints) else model.constraints.values())


def _range(low: Any, high: Any) -> tuple[float, float]:
    return -math.inf if low is None else low, math.inf if high is None else high
