"""The numbers of an integer program, read as exact fractions."""

import functools
import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from wavebound.solvers.highs_job import Vector
from wavebound.solvers.program import Program

Exact = int | Fraction
Terms = dict[int, Exact]  # the coefficient of each column

LARGEST_EXACT = 2**53  # from here on, a double may be another integer rounded
# A double may stand for a nearby fraction with at most this denominator. With larger denominators,
# almost any double would be near some fraction.
_LARGEST_DENOMINATOR = 10**6
# "Nearby" means within this many units in the last place of the double.
_LAST_PLACES = 4
# A limit that is no whole number may be a rounded sum, so it is loosened by this much.
_LOOSENING = Fraction(1, 10**9)
# Finding a fraction is slow, and a program has few distinct numbers, so this many are remembered.
_CACHED_NUMBERS = 4096


@functools.lru_cache(maxsize=_CACHED_NUMBERS)
def rational(number: float) -> Exact:
    """Return the fraction that a double stands for: 0.1 is a tenth, and 1 / 3 is a third."""
    if number == int(number):
        return int(number)
    literal = Fraction(number)
    simple = literal.limit_denominator(_LARGEST_DENOMINATOR)
    if abs(simple - literal) <= _LAST_PLACES * math.ulp(number):
        return simple
    return literal


def magnitude(number: Exact) -> Exact:
    """Return the absolute value. Type checkers lose the type of ``abs`` on this union."""
    if number < 0:
        return -number
    return number


def common_divisor(numbers: Iterable[Exact]) -> Fraction:
    """Return the greatest fraction of which all the numbers are multiples, or 1 if all are zero."""
    distinct = set(numbers)
    numerator = math.gcd(*(number.numerator for number in distinct))
    denominator = math.lcm(*(number.denominator for number in distinct))
    return Fraction(numerator or 1, denominator)


def limits(low: float, high: float) -> tuple[Exact | None, Exact | None]:
    """Return the limits of a row or a column exactly, or looser ones. None means no limit."""
    return _loosened(low, -_LOOSENING), _loosened(high, _LOOSENING)


def _loosened(limit: float, outward: Fraction) -> Exact | None:
    if abs(limit) >= LARGEST_EXACT:
        return None
    exact = rational(limit)
    if isinstance(exact, int):
        return exact
    return exact + outward


class Sum(NamedTuple):
    """A linear expression. Columns that can take only one value are part of its constant."""

    terms: Terms
    constant: Exact

    @classmethod
    def of(cls, program: Program, entries: Iterable[tuple[int, float]]) -> "Sum":
        """Read (column, coefficient) entries of this program."""
        terms: Terms = {}
        constant: Exact = 0
        for column, coefficient in entries:
            if program.low[column] == program.high[column]:
                constant += rational(float(coefficient)) * rational(float(program.low[column]))
            elif coefficient:
                terms[column] = terms.get(column, 0) + rational(float(coefficient))
        return cls(terms, constant)

    def at(self, values: Vector) -> Exact:
        """Evaluate the expression, given a value for each column."""
        numbers = values.tolist()
        total = self.constant
        for column, coefficient in self.terms.items():
            total += coefficient * rational(numbers[column])
        return total


class Row(NamedTuple):
    """The constraint ``low <= terms <= high``. None means no limit."""

    terms: Terms
    low: Exact | None
    high: Exact | None

    @classmethod
    def of(cls, program: Program, row: int) -> "Row":
        """Read a row of the program, and move its constant into its limits."""
        entries = slice(program.start[row], program.start[row + 1])
        terms, constant = Sum.of(program, zip(program.index[entries], program.value[entries]))
        low, high = limits(float(program.row_low[row]), float(program.row_high[row]))
        if low is not None:
            low -= constant
        if high is not None:
            high -= constant
        return cls(terms, low, high)
