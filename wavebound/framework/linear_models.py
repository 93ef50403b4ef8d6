"""A user's linear model as a system, so that the kinds ``lp`` and ``drat`` can refute it.

A proof from a model trusts that model and this module. The model is built from the instance alone:
its run has no solution and no bound, and our symmetry breaks are left out. No solver is run.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import chain

from wavebound.framework.methods import Method
from wavebound.models.backends import milp
from wavebound.models.formulation import Formulation
from wavebound.problems.base import Instance
from wavebound.problems.copying import fresh_copy
from wavebound.problems.errors import NotApplicable, WaveboundError
from wavebound.runtime.libraries import cp_model, pulp
from wavebound.runtime.run import Run, Stop
from wavebound.solvers.mip_numbers import LARGEST_EXACT
from wavebound.verifier.integers import (
    Sum,
    combination,
    new_integer,
    require_at_most,
    require_within,
)
from wavebound.verifier.proof import Tick
from wavebound.verifier.system import System

# A float with more decimals than this may stand for another number, as 0.3333333333333333 does for
# a third. A solver's tolerance would hide the difference, and an exact proof would exploit it.
_DECIMALS = 6
_ONE = Sum([], 1)


def encode(method: Method, system: System, instance: Instance, goal: int | None) -> None:
    """State that a method's model has a solution as good as ``goal``, or with None any solution.

    Raises:
        NotApplicable: The model cannot be built, or is not linear over bounded integers.
    """
    try:
        built = _build(method, instance, system.tick)
        if method.backend == "cpsat":
            _encode_cpsat(system, built, instance.maximize, goal)
        else:
            _encode_milp(system, built, instance.maximize, goal)
    except NotApplicable as error:
        raise NotApplicable(f"the model {method.name!r} gives no proof: {error}") from None


class _Building(Run):
    """A run that knows nothing of the instance, and is over when a ``Tick`` says so."""

    def __init__(self, instance: Instance, tick: Tick) -> None:
        super().__init__(instance)
        self._tick = tick

    @property
    def over(self) -> bool:
        try:
            self._tick()
        except Stop:
            return True
        return False


def _build(method: Method, instance: Instance, tick: Tick) -> Formulation:
    run = _Building(fresh_copy(instance), tick)
    try:
        return method.call(run.instance, run, {}, symmetry=False)
    except (Stop, WaveboundError):
        raise
    except Exception as error:
        raise NotApplicable(f"building it raised {type(error).__name__}: {error}") from error


def _encode_cpsat(system: System, built: Formulation, maximize: bool, goal: int | None) -> None:
    model = built.model.clone()
    try:
        if goal is not None:
            model.add(built.objective >= goal if maximize else built.objective <= goal)
    except TypeError:
        raise NotApplicable("its objective is not linear with integer coefficients") from None
    variables = []
    for variable in model.proto.variables:
        ranges = _ranges(variable.domain)
        if not ranges:
            raise NotApplicable(f"the variable {variable.name!r} has no values")
        variables.append(new_integer(system, ranges[0][0], ranges[-1][1]))
        if len(ranges) > 1:
            require_within(system, variables[-1], ranges)
    for constraint in model.proto.constraints:
        system.tick()
        unless = [_literal(variables, ~index) for index in constraint.enforcement_literal]
        total, ranges = _as_linear(constraint, variables)
        require_within(system, total, ranges, unless)


def _ranges(domain: Sequence[int]) -> list[tuple[int, int]]:
    """Read a domain of CP-SAT, which lists the two ends of one range after another."""
    ends = list(domain)
    return list(zip(ends[::2], ends[1::2]))


def _literal(variables: Sequence[Sum], index: int) -> Sum:
    """Read a literal of CP-SAT, where ``~index`` is the negation of ``index``."""
    variable = variables[index if index >= 0 else ~index]
    if variable.constant < 0 or variable.highest > 1:
        raise NotApplicable("it uses a variable as a literal that is not Boolean")
    if index >= 0:
        return variable
    return combination([(1, _ONE), (-1, variable)])


def _as_linear(
    constraint: cp_model.cmh.ConstraintProto, variables: Sequence[Sum]
) -> tuple[Sum, list[tuple[int, int]]]:
    """Write a constraint as a sum, and the ranges in which that sum may lie."""
    if constraint.has_linear():
        parts = []
        for coefficient, index in zip(constraint.linear.coeffs, constraint.linear.vars):
            if index >= 0:
                parts.append((coefficient, variables[index]))
            else:  # here a negative index stands for minus the variable
                parts.append((-coefficient, variables[~index]))
        return combination(parts), _ranges(constraint.linear.domain)
    for name in ("bool_or", "bool_and", "at_most_one", "exactly_one", "bool_xor"):
        if getattr(constraint, f"has_{name}")():
            indices = list(getattr(constraint, name).literals)
            true_literals = combination((1, _literal(variables, index)) for index in indices)
            return true_literals, _allowed_counts(name, len(indices))
    members = (member for member in dir(constraint) if member.startswith("has_"))
    names = [member.removeprefix("has_") for member in members if getattr(constraint, member)()]
    if not names:
        return _ONE, [(1, 1)]  # a constraint that was cleared
    raise NotApplicable(f"it has a constraint {names[0]}, which is neither linear nor Boolean")


def _allowed_counts(name: str, literals: int) -> list[tuple[int, int]]:
    """List the ranges for the number of true literals in a Boolean constraint."""
    if name == "bool_xor":
        return [(odd, odd) for odd in range(1, literals + 1, 2)]
    by_name = {
        "bool_or": (1, literals),
        "bool_and": (literals, literals),
        "at_most_one": (0, 1),
        "exactly_one": (1, 1),
    }
    return [by_name[name]]


def _encode_milp(system: System, built: Formulation, maximize: bool, goal: int | None) -> None:
    rows = milp.rows(built.model)
    objective = pulp.lpSum([built.objective])
    # As for the solver, a variable is known by its name.
    variables: dict[str, Sum] = {}
    for variable in chain.from_iterable(row.keys() for row in [*rows, objective]):
        if variable.name not in variables:
            variables[variable.name] = _new_variable(system, variable)
    milp.set_objective(built, maximize)
    milp.matrix(built)  # it refuses two variables of one name, in the rows or the objective

    def require(terms: pulp.LpAffineExpression, sign: int, limit: Fraction) -> None:
        """Require ``sign`` times the terms to be at most ``sign`` times the limit."""
        system.tick()
        parts = [(_exact(value), variables[variable.name]) for variable, value in terms.items()]
        scale = sign * math.lcm(*(coefficient.denominator for coefficient, _ in parts))
        total = combination((int(scale * coefficient), part) for coefficient, part in parts)
        require_at_most(system, total, math.floor(scale * limit))

    for row in rows:
        for sign, limit in ((1, row.getUb()), (-1, row.getLb())):
            if limit is not None and sign * limit != math.inf:
                require(row, sign, _exact(limit))
    if goal is not None:
        require(objective, -1 if maximize else 1, goal - _exact(objective.constant))


def _new_variable(system: System, variable: pulp.LpVariable) -> Sum:
    low, high = variable.lowBound, variable.upBound
    if low is None or high is None or math.isinf(low) or math.isinf(high):
        raise NotApplicable(f"the variable {variable.name!r} is not bounded on both sides")
    is_whole_constant = low == high and _exact(low).denominator == 1
    if variable.cat != pulp.LpInteger and not is_whole_constant:
        raise NotApplicable(f"the variable {variable.name!r} is continuous")
    return new_integer(system, math.ceil(_exact(low)), math.floor(_exact(high)))


def _exact(number: float) -> Fraction:
    """Read a number of a PuLP model as the decimal that it prints as."""
    if abs(number) < LARGEST_EXACT:
        decimal = Fraction(str(float(number)))
        if 10**_DECIMALS % decimal.denominator == 0:
            return decimal
    raise NotApplicable(f"the number {number!r} may have been rounded; use integers below 2**53")
