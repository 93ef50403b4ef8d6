"""Finite ranges for the columns of a program, from their own limits and from the rows.

CP-SAT needs a range for each variable, and a narrow range lets ``mip_exact`` round a continuous
column to a finer grid. The rows narrow a range by bound propagation: a term of ``sum <= limit`` is
largest when all the other terms are at their least.

Upper and lower limits are treated alike, as *ceilings*. ``ceilings[column, 1]`` is at least the
column, and ``ceilings[column, -1]`` is at least its negative.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from wavebound.runtime.run import Run
from wavebound.solvers.mip_numbers import Exact, Row, Terms, limits, magnitude
from wavebound.solvers.program import Program

# A column that can go beyond this counts as unbounded, so that CP-SAT's sums cannot overflow.
_WIDEST_RANGE = 2**46
# Only rows with a column that is wider than this are propagated. Narrower ones gain too little.
_WIDE_RANGE = 1000
# Each round passes over those rows once, and carries a limit at least one row further.
_NARROWING_ROUNDS = 6


class Range(NamedTuple):
    """Whole limits of a column. If ``low`` exceeds ``high``, the program has no solution."""

    low: int
    high: int


class _Inequality(NamedTuple):
    """One side of a row, as ``terms <= limit``."""

    terms: Terms
    limit: Exact


def column_ranges(program: Program, rows: Sequence[Row], run: Run) -> dict[int, Range]:
    """Return a range for each column that is limited on both sides, by itself or by the rows."""
    ceilings = _Ceilings(program)
    inequalities = _inequalities_with_wide_columns(program, rows)
    for _ in range(_NARROWING_ROUNDS):
        for inequality in inequalities:
            run.checkpoint()
            ceilings.propagate(inequality)
    return ceilings.ranges()


def _inequalities_with_wide_columns(program: Program, rows: Sequence[Row]) -> list[_Inequality]:
    columns = range(len(program.cost))
    wide = {j for j in columns if program.high[j] - program.low[j] > _WIDE_RANGE}
    inequalities = []
    for row in rows:
        if wide.isdisjoint(row.terms):
            continue
        if row.high is not None:
            inequalities.append(_Inequality(row.terms, row.high))
        if row.low is not None:
            negated = {column: -coefficient for column, coefficient in row.terms.items()}
            inequalities.append(_Inequality(negated, -row.low))
    return inequalities


class _Ceilings:
    """The lowest known ceiling for each column and sign. It begins with the columns' own limits."""

    def __init__(self, program: Program) -> None:
        self.is_integer = program.integer
        self.ceilings: dict[tuple[int, int], int] = {}
        for column in range(len(program.cost)):
            low, high = limits(float(program.low[column]), float(program.high[column]))
            if low is not None:
                self._lower(column, -1, -low)
            if high is not None:
                self._lower(column, 1, high)

    def propagate(self, inequality: _Inequality) -> None:
        """Lower each term's ceiling to what is left when the other terms are at their least."""
        terms = inequality.terms
        signs = {}
        least_terms = {}
        for column, coefficient in terms.items():
            if coefficient == 0:
                continue
            sign = 1 if coefficient > 0 else -1
            signs[column] = sign
            if (column, -sign) in self.ceilings:
                least_terms[column] = -magnitude(coefficient) * self.ceilings[column, -sign]
        # A term that can fall without limit leaves any room for the others. It can itself be
        # limited, if it is the only such term.
        unlimited = signs.keys() - least_terms.keys()
        if len(unlimited) > 1:
            return
        room = inequality.limit - sum(least_terms.values())
        for column in unlimited or signs:
            largest_term = room + least_terms.get(column, 0)
            self._lower(column, signs[column], Fraction(largest_term, magnitude(terms[column])))

    def ranges(self) -> dict[int, Range]:
        """Return the range of each column that has both ceilings."""
        ranges = {}
        for column, _ in self.ceilings:
            if (column, -1) in self.ceilings and (column, 1) in self.ceilings:
                ranges[column] = Range(-self.ceilings[column, -1], self.ceilings[column, 1])
        return ranges

    def _lower(self, column: int, sign: int, limit: Exact) -> None:
        """Record that ``sign * column <= limit``, rounded so that no solution is lost."""
        ceiling = math.floor(limit) if self.is_integer[column] else math.ceil(limit)
        if ceiling <= self.ceilings.get((column, sign), _WIDEST_RANGE):
            self.ceilings[column, sign] = max(ceiling, -_WIDEST_RANGE)
