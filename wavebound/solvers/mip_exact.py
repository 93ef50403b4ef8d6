"""A mixed integer program restated in integers alone, so that CP-SAT can bound it exactly.

The restatement is a relaxation: each solution of the program gives one of the model, so the
model's bounds hold for the program. It is the same problem if all columns are bounded integers
and the coefficients are simple fractions. Otherwise a continuous column is rounded down to a fine
grid, a long fraction is rounded, and each row is loosened by the most that this can change it.
"""

import math
from collections import defaultdict
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from wavebound.runtime.libraries import cp_model
from wavebound.runtime.run import Run
from wavebound.solvers import cpsat
from wavebound.solvers.highs import Program, Vector
from wavebound.solvers.mip_numbers import (
    LARGEST_EXACT,
    Exact,
    Row,
    Sum,
    common_divisor,
    limits,
    magnitude,
)
from wavebound.solvers.verdict import Value

# A column that can go beyond this counts as unbounded, so that CP-SAT's sums cannot overflow.
_WIDEST_RANGE = 2**46
# The rows narrow each range that is wider than this, in so many rounds. That allows a finer grid.
_WIDE_RANGE = 1000
_NARROWING_ROUNDS = 6
# The grid is as fine as this, unless a column or a row would then span more steps than these.
_FINEST_GRID = Fraction(1, 2**30)
_MOST_COLUMN_STEPS = 2**30
_MOST_ROW_STEPS = 2**46
# A row whose integers would be too large is rounded so that it spans this many units. It is also
# loosened by this share of its span, since its doubles may be the results of rounding.
_ROUNDED_SPAN = 2**58
_DOUBLE_ERROR = Fraction(1, 2**50)


class NoRestatement(Exception):
    """The program's objective cannot be bounded in integers. The message says why."""


class _WholeSum(NamedTuple):
    """A sum of the program is ``unit`` times ``expression``, less ``below`` or plus ``above``."""

    expression: Any
    unit: Fraction
    span: int  # the expression lies between -span and span
    below: Exact
    above: Exact


class Restatement:
    """``model`` holds the program's solutions whose objective is at most ``cutoff``."""

    def __init__(self, program: Program, objective: Sum, cutoff: Exact | None, run: Run) -> None:
        if max(map(abs, program.cost + program.value), default=0) >= LARGEST_EXACT:
            raise NoRestatement("a coefficient is beyond 2^53")
        self.program = program
        rows = []
        for number in range(len(program.row_low)):
            run.checkpoint()
            rows.append(Row.of(program, number))
        if cutoff is not None:
            rows.append(Row(objective.terms, None, cutoff - objective.constant))
        self.ranges = _ranges(program, rows, run)
        if any(low > high for low, high in self.ranges.values()):
            # There is no solution, so one false row stands for all, and any ranges will do.
            self.ranges = dict.fromkeys(range(len(program.cost)), (0, 0))
            rows = [Row({}, 1, None)]
        self.objective = objective = self._over_bounded_columns(objective)
        # Leaving out a row only adds solutions.
        rows = [row for row in rows if row.terms.keys() <= self.ranges.keys()]
        self.grid = self._grid([objective.terms, *(row.terms for row in rows)])
        self.model = cp_model.CpModel()
        self.variables: dict[int, Any] = {}
        self.largest: dict[int, int] = {}  # the greatest absolute value of each variable
        for column, (low, high) in self.ranges.items():
            least, most = (
                math.floor(low / self._step(column)),
                math.floor(high / self._step(column)),
            )
            self.variables[column] = self.model.new_int_var(least, most, "")
            self.largest[column] = max(-least, most)
        for row in rows:
            run.checkpoint()
            self._add(row)
        self.goal = self._whole(objective.terms)
        self.model.minimize(self.goal.expression)

    def bound(self, model_bound: int) -> Exact:
        """The bound on the program's objective that follows from one on the model's."""
        return self.objective.constant + self.goal.unit * model_bound - self.goal.below

    def values(self, value: Value) -> Vector:
        """A solution of the model as a point of the program, which may break rows slightly."""
        point = np.clip(0.0, self.program.low, self.program.high)
        for column, variable in self.variables.items():
            point[column] = value(variable) * self._step(column)
        return np.clip(point, self.program.low, self.program.high)

    def _over_bounded_columns(self, objective: Sum) -> Sum:
        """The objective, with each column that has no range counted at its cheapest."""
        terms, constant = {}, objective.constant
        for column, cost in objective.terms.items():
            if column in self.ranges:
                terms[column] = cost
                continue
            low, high = limits(float(self.program.low[column]), float(self.program.high[column]))
            cheapest = low if cost > 0 else high
            if cheapest is None:
                raise NoRestatement("a variable of the objective has no bound")
            constant += cost * cheapest
        return Sum(terms, constant)

    def _step(self, column: int) -> Exact:
        return 1 if self.program.integer[column] else self.grid

    def _grid(self, sums: list[dict[int, Exact]]) -> Fraction:
        """The step of the continuous columns, a power of two."""
        size = {column: max(-low, high) for column, (low, high) in self.ranges.items()}
        continuous = {column for column in size if not self.program.integer[column]}
        widest_column = max((size[column] for column in continuous), default=0)
        widest_row: Exact = 0
        for terms in sums:
            if not continuous.isdisjoint(terms):
                span = sum(magnitude(c) * size[column] for column, c in terms.items())
                widest_row = max(widest_row, span)
        grid = _FINEST_GRID
        while widest_column > _MOST_COLUMN_STEPS * grid or widest_row > _MOST_ROW_STEPS * grid:
            grid *= 2
        return grid

    def _whole(self, terms: dict[int, Exact]) -> _WholeSum:
        weights = {column: c * self._step(column) for column, c in terms.items()}
        span = sum(magnitude(weight) * max(1, self.largest[j]) for j, weight in weights.items())
        unit = common_divisor(weights.values())
        error: Exact = 0
        if span >= cpsat.EXACT_BELOW * unit:
            unit = Fraction(span, _ROUNDED_SPAN)
            # Each weight is off by half a unit at most.
            error = unit * Fraction(sum(self.largest[j] for j in weights), 2) + span * _DOUBLE_ERROR
        rounded = weights if unit == 1 else {j: round(w / unit) for j, w in weights.items()}
        # A continuous column is up to one step above its place on the grid.
        off_grid = [weight for j, weight in weights.items() if not self.program.integer[j]]
        return _WholeSum(
            cp_model.LinearExpr.weighted_sum(
                [self.variables[j] for j in rounded], [int(weight) for weight in rounded.values()]
            ),
            unit,
            sum(abs(int(weight)) * self.largest[j] for j, weight in rounded.items()),
            error - sum(weight for weight in off_grid if weight < 0),
            error + sum(weight for weight in off_grid if weight > 0),
        )

    def _add(self, row: Row) -> None:
        whole = self._whole(row.terms)
        low, high = -whole.span, whole.span
        if row.low is not None:
            low = max(low, -_most_units(-row.low, whole.above, whole.unit))
        if row.high is not None:
            high = min(high, _most_units(row.high, whole.below, whole.unit))
        if low > high:
            self.model.add_bool_or([])
        elif row.terms:
            self.model.add_linear_constraint(whole.expression, low, high)


def _most_units(limit: Exact, error: Exact, unit: Fraction) -> int:
    """The most units that fit under a limit, if they may overstate a sum by less than ``error``."""
    if error:
        return math.ceil((limit + error) / unit) - 1
    return math.floor(limit / unit)


def _ranges(program: Program, rows: list[Row], run: Run) -> dict[int, tuple[int, int]]:
    """Whole limits for the columns that have some, of their own or by the rows."""
    # ceilings[column, 1] is at least the column, and ceilings[column, -1] at least its negative.
    ceilings: dict[tuple[int, int], int] = {}

    def limit(column: int, sign: int, most: Exact) -> None:
        whole = math.floor(most) if program.integer[column] else math.ceil(most)
        if whole <= ceilings.get((column, sign), _WIDEST_RANGE):
            ceilings[column, sign] = max(whole, -_WIDEST_RANGE)

    wide = set()
    for column, (given_low, given_high) in enumerate(zip(program.low, program.high)):
        low, high = limits(float(given_low), float(given_high))
        if low is not None:
            limit(column, -1, -low)
        if high is not None:
            limit(column, 1, high)
        if given_high - given_low > _WIDE_RANGE:
            wide.add(column)
    sides = []
    for terms, low, high in rows:
        if high is not None and not wide.isdisjoint(terms):
            sides.append((terms, high))
        if low is not None and not wide.isdisjoint(terms):
            sides.append(({column: -c for column, c in terms.items()}, -low))
    for _ in range(_NARROWING_ROUNDS):
        for terms, most in sides:
            run.checkpoint()
            for column, sign, implied in _implied(terms, most, ceilings):
                limit(column, sign, implied)
    ends: dict[int, dict[int, int]] = defaultdict(dict)
    for (column, sign), ceiling in ceilings.items():
        ends[column][sign] = sign * ceiling
    return {column: (end[-1], end[1]) for column, end in ends.items() if len(end) == 2}


def _implied(
    terms: dict[int, Exact], most: Exact, ceilings: dict[tuple[int, int], int]
) -> list[tuple[int, int, Exact]]:
    """The ceilings that follow from terms <= most, when all other terms are at their least."""
    signs = {column: 1 if c > 0 else -1 for column, c in terms.items() if c}
    least = {
        column: -magnitude(terms[column]) * ceilings[column, -sign]
        for column, sign in signs.items()
        if (column, -sign) in ceilings
    }
    unlimited = signs.keys() - least.keys()
    if len(unlimited) > 1:
        return []
    room = most - sum(least.values())
    return [
        (column, signs[column], Fraction(room + least.get(column, 0), magnitude(terms[column])))
        for column in unlimited or signs
    ]
