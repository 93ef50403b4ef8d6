"""Running a PuLP model on HiGHS within a run's time limit.

PuLP's own ``solve`` reports "Optimal" after a time-out and cannot be interrupted, so the model
goes to ``mip`` as a matrix, and the status and the bound are read from there.
"""

import math
from collections import Counter
from collections.abc import Callable
from typing import Any

from wavebound.models.formulation import Formulation, Proofs, cutoff_of, offer
from wavebound.problems.errors import InputError
from wavebound.runtime.libraries import pulp
from wavebound.runtime.run import Basis, Run
from wavebound.solvers import highs, mip
from wavebound.solvers.mip_numbers import LARGEST_EXACT, rational
from wavebound.solvers.verdict import Figure, Value, Verdict


def set_objective(built: Formulation, maximize: bool) -> None:
    """Always minimize: it is the one form that PuLP 3 and 4 treat alike."""
    built.model.setObjective(-built.objective if maximize else built.objective)


def fingerprint(built: Formulation) -> str:
    return repr((vars(matrix(built)[0]), built.model.sense, _objective(built)))


def solve(built: Formulation, run: Run, matching: bool = False) -> None:
    """Solve a model of the run's whole instance, asking only for better than the incumbent."""
    maximize, cutoff = run.instance.maximize, cutoff_of(run, matching)
    set_objective(built, maximize)
    if cutoff is not None and cutoff >= LARGEST_EXACT:  # PuLP would round it
        cutoff = None
    if cutoff is not None:
        better = built.objective >= cutoff + 1 if maximize else built.objective <= cutoff - 1
        built.model.addConstraint(better)
    proofs = Proofs(run, cutoff)
    verdict = search(
        built, run, lambda value: offer(built, run, value, value(built.objective)), proofs.prove
    )
    proofs.conclude(verdict)


def search(
    built: Formulation,
    run: Run,
    on_solution: Callable[[Value], object] = lambda value: None,
    on_bound: Callable[[Figure, Basis], object] = lambda bound, basis: None,
) -> Verdict:
    """Solve the model as it stands. The verdict is about the model, whatever it stands for.

    Figures are in the model's objective, but where that is our negated maximum, in the maximum.
    """
    program, column = matrix(built, run)
    terms, constant = _objective(built)
    minimizes = built.model.sense != pulp.LpMaximize
    negated = run.instance.maximize and (terms, constant) == _linear(-built.objective)
    sign = 1 if minimizes and not negated else -1

    def reader(values: highs.Vector) -> Value:
        numbers = [int(x) if whole else x for x, whole in zip(values.tolist(), program.integer)]

        def value(term: Any) -> Any:
            if hasattr(term, "constant"):
                return term.constant + sum(c * value(variable) for variable, c in term.items())
            # PuLP 3 drops a variable that is in no row and not in the objective.
            return numbers[column[term.name]] if term.name in column else 0

        return value

    def in_model(figure: Figure) -> Figure:
        if abs(constant) >= LARGEST_EXACT:  # PuLP may have rounded it
            return sign * figure + float(constant)
        return sign * figure + rational(constant)

    outcome = mip.minimize(
        program,
        run,
        "the MILP",
        lambda values: on_solution(reader(values)),
        lambda bound, basis: on_bound(in_model(bound), basis),
    )
    return Verdict(
        outcome.status,
        outcome.basis,
        None if outcome.bound is None else in_model(outcome.bound),
        None if outcome.objective is None else in_model(outcome.objective),
        None if outcome.values is None else reader(outcome.values),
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
