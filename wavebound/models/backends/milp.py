"""Running a PuLP model on a MILP solver within a run's time limit.

PuLP's own ``solve`` reports "Optimal" after a time-out and cannot be interrupted, so the model
goes to ``solvers.mip`` as a matrix, and the status and the bound are read from there.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wavebound.models.formulation import Formulation, Proofs, cutoff_of, offer
from wavebound.problems.errors import InputError
from wavebound.runtime.libraries import pulp
from wavebound.runtime.run import Basis, Run, cores
from wavebound.solvers import external, highs, mip
from wavebound.solvers.mip_numbers import LARGEST_EXACT, rational
from wavebound.solvers.verdict import Figure, Value, Verdict


class Matrix(NamedTuple):
    """A PuLP model as a program to minimize, which lacks the objective's constant."""

    program: highs.Program
    columns: dict[str, int]  # by the name of the variable


class _Linear(NamedTuple):
    """A PuLP expression as plain data, which can be compared."""

    coefficients: dict[str, float]  # by the name of the variable
    constant: float


def solve(
    built: Formulation, run: Run, matching: bool = False, solver: external.Solver = external.DEFAULT
) -> None:
    """Solve a model of the run's whole instance, and give the run its solutions and bounds.

    The model is asked only for solutions that beat the run's best one, or with ``matching`` for
    solutions that are at least as good.
    """
    cutoff = cutoff_of(run, matching)
    set_objective(built, run.instance.maximize)
    if cutoff is not None and cutoff >= LARGEST_EXACT:  # PuLP would round it
        cutoff = None
    if cutoff is not None:
        if run.instance.maximize:
            built.model.addConstraint(built.objective >= cutoff + 1)
        else:
            built.model.addConstraint(built.objective <= cutoff - 1)
    proofs = Proofs(run, cutoff)

    def on_solution(value: Value) -> None:
        offer(built, run, value, claimed=value(built.objective))

    proofs.conclude(search(built, run, on_solution, proofs.prove, solver))


def search(
    built: Formulation,
    run: Run,
    on_solution: Callable[[Value], object] = lambda value: None,
    on_bound: Callable[[Figure, Basis], object] = lambda bound, basis: None,
    solver: external.Solver = external.DEFAULT,
) -> Verdict:
    """Solve the model as it stands, and tell the run nothing. The verdict is about the model.

    Bounds and objectives are values of the model's objective. If ``set_objective`` has negated a
    maximum, they are negated back.
    """
    converted = matrix(built, run)
    objective = _objective(built)
    is_negated = run.instance.maximize and objective == _linear(-built.objective)
    sign = -1 if is_negated or built.model.sense == pulp.LpMaximize else 1

    def in_model(figure: Figure) -> Figure:
        """Convert a bound or objective of the matrix: restore its sign, and add the constant."""
        if abs(objective.constant) >= LARGEST_EXACT:  # PuLP may have rounded it
            return sign * figure + float(objective.constant)
        return sign * figure + rational(objective.constant)

    outcome = mip.minimize(
        converted.program,
        run,
        "the MILP",
        on_solution=lambda values: on_solution(_reader(converted, values)),
        on_bound=lambda bound, basis: on_bound(in_model(bound), basis),
        start=_initial_values(built, converted),
        solver=solver,
        threads=min(run.workers, cores()),
    )
    bound = None if outcome.bound is None else in_model(outcome.bound)
    if outcome.objective is None or outcome.values is None:
        return Verdict(outcome.status, outcome.basis, bound)
    value = _reader(converted, outcome.values)
    return Verdict(outcome.status, outcome.basis, bound, in_model(outcome.objective), value)


def set_objective(built: Formulation, maximize: bool) -> None:
    """Make the problem's objective the model's, and negate a maximum.

    A minimum is the one form that PuLP 3 and 4 treat alike.
    """
    if maximize:
        built.model.setObjective(-built.objective)
    else:
        built.model.setObjective(built.objective)


def fingerprint(built: Formulation) -> str:
    """Return a text that changes whenever the model does."""
    return repr((vars(matrix(built).program), built.model.sense, _objective(built)))


def matrix(built: Formulation, run: Run | None = None) -> Matrix:
    """Convert the model to matrix form. With a ``run``, give up when that is over.

    Raises:
        InputError: Two variables have the same name.
    """
    program = highs.Program()
    costs = _objective(built).coefficients
    sign = -1 if built.model.sense == pulp.LpMaximize else 1
    variables = built.model.variables()
    columns = {}
    for variable in variables:
        low, high = _limits(variable.lowBound, variable.upBound)
        cost = sign * costs.get(variable.name, 0)
        columns[variable.name] = program.column(cost, low, high, variable.cat == pulp.LpInteger)
    if len(columns) < len(variables):
        [(name, _)] = Counter(variable.name for variable in variables).most_common(1)
        raise InputError(f"two variables of the model have the name {name!r}")
    for row in rows(built.model):
        if run:
            run.checkpoint()
        terms = ((columns[variable.name], value) for variable, value in row.items() if value)
        program.row(terms, *_limits(row.getLb(), row.getUb()))
    return Matrix(program, columns)


def rows(model: pulp.LpProblem) -> list[pulp.LpConstraint]:
    """List the constraints, which a version of PuLP gives by a method or as a dictionary."""
    if callable(model.constraints):
        return list(model.constraints())
    return list(model.constraints.values())


def _initial_values(built: Formulation, converted: Matrix) -> highs.Vector | None:
    """Collect what ``setInitialValue`` gave the variables, with NaN for the others, if it did."""
    start = np.full(len(converted.columns), np.nan)
    for variable in built.model.variables():
        if variable.varValue is not None:
            start[converted.columns[variable.name]] = variable.varValue
    return start if np.isfinite(start).any() else None


def _limits(low: float | None, high: float | None) -> tuple[float, float]:
    """Replace PuLP's None, which means no limit, with an infinity."""
    if low is None:
        low = -math.inf
    if high is None:
        high = math.inf
    return low, high


def _reader(converted: Matrix, values: highs.Vector) -> Value:
    """Make the function that reads PuLP's variables and expressions in a solution of the matrix."""
    columns = converted.columns
    is_integer = converted.program.integer
    numbers = [int(x) if whole else x for x, whole in zip(values.tolist(), is_integer)]

    def value(term: pulp.LpVariable | pulp.LpAffineExpression) -> int:
        if hasattr(term, "constant"):  # an expression
            products = (coefficient * value(variable) for variable, coefficient in term.items())
            return term.constant + sum(products)
        if term.name not in columns:  # PuLP 3 drops a variable that no row and no objective has
            return 0
        return numbers[columns[term.name]]

    return value


def _objective(built: Formulation) -> _Linear:
    """Return the objective that is set on the model, which a user may have replaced."""
    if built.model.objective is None:
        return _Linear({}, 0)
    return _linear(built.model.objective)


def _linear(expression: pulp.LpAffineExpression) -> _Linear:
    coefficients = {variable.name: value for variable, value in expression.items() if value}
    return _Linear(coefficients, expression.constant)
