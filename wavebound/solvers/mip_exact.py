"""A mixed integer program restated in integers alone, so that CP-SAT can bound it exactly.

The restatement is a relaxation: each solution of the program gives one of the model, so the
model's bounds hold for the program. It is the same problem if all columns are bounded integers
and the coefficients are simple fractions. Otherwise a continuous column is rounded down to a fine
grid, a long fraction is rounded, and each row is loosened by the most that this can change it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from wavebound.runtime.libraries import cp_model
from wavebound.runtime.run import Run
from wavebound.solvers import cpsat
from wavebound.solvers.highs_job import Vector
from wavebound.solvers.mip_numbers import (
    LARGEST_EXACT,
    Exact,
    Row,
    Sum,
    Terms,
    common_divisor,
    limits,
    magnitude,
)
from wavebound.solvers.mip_ranges import Range, column_ranges
from wavebound.solvers.program import Program
from wavebound.solvers.verdict import Value

# The smallest step of the grid. A finer grid loosens the rows less, and brings CP-SAT's sums closer
# to overflowing.
_FINEST_GRID = Fraction(1, 2**30)
# The step is doubled until no column and no row spans more steps than its limit here.
_MOST_COLUMN_STEPS = 2**30
_MOST_ROW_STEPS = 2**46
# A sum whose integers would be too large is rounded so that it spans this many units.
_ROUNDED_SPAN = 2**58
# Such a sum is also loosened by this share of its span, since its doubles may have been rounded.
_DOUBLE_ERROR = Fraction(1, 2**50)


class NoRestatement(Exception):
    """The program's objective cannot be bounded in integers. The message says why."""


class _IntegerSum(NamedTuple):
    """A sum of the program, approximated by ``unit * expression``."""

    expression: cp_model.LinearExpr
    unit: Fraction
    span: int  # the expression lies between -span and span
    error_below: Exact  # the true sum can be this much below the approximation
    error_above: Exact  # and this much above it


class Restatement:
    """A CP-SAT model that holds the program's solutions whose objective is at most ``cutoff``.

    Attributes:
        model: The model, which minimizes the restated objective.
        variables: The variable of each column that has a range. The variable of a continuous
            column counts steps of ``grid``.

    Raises:
        NoRestatement: A coefficient is too large, or the objective may be unbounded.
    """

    def __init__(self, program: Program, objective: Sum, cutoff: Exact | None, run: Run) -> None:
        if max(map(abs, program.cost + program.value), default=0) >= LARGEST_EXACT:
            raise NoRestatement("a coefficient is beyond 2^53")
        self.program = program
        rows = _exact_rows(program, run)
        if cutoff is not None:
            rows.append(Row(objective.terms, None, cutoff - objective.constant))
        self.ranges = column_ranges(program, rows, run)
        if any(low > high for low, high in self.ranges.values()):
            # There is no solution, so the false row 0 >= 1 stands for all, and any ranges will do.
            self.ranges = dict.fromkeys(range(len(program.cost)), Range(0, 0))
            rows = [Row({}, 1, None)]
        self.objective = self._over_bounded_columns(objective)
        # A row with an unbounded column is left out, which only adds solutions.
        rows = [row for row in rows if row.terms.keys() <= self.ranges.keys()]
        self.grid = self._finest_grid([self.objective.terms, *(row.terms for row in rows)])

        self.model = cp_model.CpModel()
        self.variables: dict[int, cp_model.IntVar] = {}
        self.largest: dict[int, int] = {}  # the greatest absolute value of each variable
        for column in self.ranges:
            self._add_variable(column)
        for row in rows:
            run.checkpoint()
            self._add_row(row)
        self.goal = self._in_integers(self.objective.terms)
        self.model.minimize(self.goal.expression)

    def bound(self, model_bound: int) -> Exact:
        """Return the bound on the program's objective that follows from one on the model's."""
        return self.objective.constant + self.goal.unit * model_bound - self.goal.error_below

    def values(self, value: Value) -> Vector:
        """Turn a solution of the model into a point of the program, which may break rows."""
        point = np.clip(0.0, self.program.low, self.program.high)
        for column, variable in self.variables.items():
            point[column] = value(variable) * self._step(column)
        return np.clip(point, self.program.low, self.program.high)

    def _over_bounded_columns(self, objective: Sum) -> Sum:
        """Return the objective, with each column that has no range counted at its cheapest."""
        terms = {}
        constant = objective.constant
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

    def _finest_grid(self, sums: Sequence[Terms]) -> Fraction:
        """Return the step of the continuous columns, which is a power of two."""
        size = {column: max(-low, high) for column, (low, high) in self.ranges.items()}
        continuous = {column for column in size if not self.program.integer[column]}
        widest_column = max((size[column] for column in continuous), default=0)
        widest_row: Exact = 0
        for terms in sums:
            if not continuous.isdisjoint(terms):
                span = sum(magnitude(terms[column]) * size[column] for column in terms)
                widest_row = max(widest_row, span)
        grid = _FINEST_GRID
        while widest_column > _MOST_COLUMN_STEPS * grid or widest_row > _MOST_ROW_STEPS * grid:
            grid *= 2
        return grid

    def _step(self, column: int) -> Exact:
        """Return how much the column grows when its variable grows by 1."""
        if self.program.integer[column]:
            return 1
        return self.grid

    def _add_variable(self, column: int) -> None:
        low, high = self.ranges[column]
        least = math.floor(low / self._step(column))
        most = math.floor(high / self._step(column))
        self.variables[column] = self.model.new_int_var(least, most, "")
        self.largest[column] = max(-least, most)

    def _add_row(self, row: Row) -> None:
        """Add a row, with its limits loosened by the errors of its approximation."""
        approximation = self._in_integers(row.terms)
        low, high = -approximation.span, approximation.span
        if row.low is not None:
            low = max(low, -_most_units(-row.low, approximation.error_above, approximation.unit))
        if row.high is not None:
            high = min(high, _most_units(row.high, approximation.error_below, approximation.unit))
        if low > high:
            self.model.add_bool_or([])  # the empty clause is false
        elif row.terms:
            self.model.add_linear_constraint(approximation.expression, low, high)

    def _in_integers(self, terms: Terms) -> _IntegerSum:
        """Write a sum of columns as a sum of variables with whole coefficients."""
        weights = {j: coefficient * self._step(j) for j, coefficient in terms.items()}
        span = sum(magnitude(weight) * max(1, self.largest[j]) for j, weight in weights.items())
        unit = common_divisor(weights.values())
        rounding_error: Exact = 0
        if span >= cpsat.EXACT_BELOW * unit:
            unit = Fraction(span, _ROUNDED_SPAN)
            # Each weight is off by half a unit at most.
            rounding_error = unit * Fraction(sum(self.largest[j] for j in weights), 2)
            rounding_error += span * _DOUBLE_ERROR
        if unit == 1:  # the usual case, in which dividing fractions would only cost time
            whole_weights = {j: int(weight) for j, weight in weights.items()}
        else:
            whole_weights = {j: round(weight / unit) for j, weight in weights.items()}
        variables = [self.variables[j] for j in whole_weights]
        # A continuous column is up to one step above its place on the grid.
        off_grid = [weight for j, weight in weights.items() if not self.program.integer[j]]
        return _IntegerSum(
            expression=cp_model.LinearExpr.weighted_sum(variables, list(whole_weights.values())),
            unit=unit,
            span=sum(abs(weight) * self.largest[j] for j, weight in whole_weights.items()),
            error_below=rounding_error - sum(weight for weight in off_grid if weight < 0),
            error_above=rounding_error + sum(weight for weight in off_grid if weight > 0),
        )


def _exact_rows(program: Program, run: Run) -> list[Row]:
    rows = []
    for number in range(len(program.row_low)):
        run.checkpoint()
        rows.append(Row.of(program, number))
    return rows


def _most_units(limit: Exact, error: Exact, unit: Fraction) -> int:
    """Return the most units that can stand for a sum of at most ``limit``.

    The units are exact if ``error`` is 0, and otherwise overstate the sum by less than ``error``.
    """
    if error:
        return math.ceil((limit + error) / unit) - 1
    return math.floor(limit / unit)
