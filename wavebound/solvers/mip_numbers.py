"""The numbers of an integer program, read as exact fractions."""

import functools
import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from wavebound.solvers.highs import Program, Vector

Exact = int | Fraction
LARGEST_EXACT = 2**53  # from here on, a double may be another integer rounded
# A double stands for a fraction with at most this denominator, if it is within a few last places.
_LARGEST_DENOMINATOR = 10**6
_LAST_PLACES = 4
# A limit that is no whole number may be a rounded sum, so it is loosened by this much.
_LOOSENING = Fraction(1, 10**9)


@functools.lru_cache(maxsize=4096)
def rational(number: float) -> Exact:
    """The fraction that a double stands for: 0.1 is a tenth, and 1 / 3 is a third."""
    if number == int(number):
        return int(number)
    simple = Fraction(number).limit_denominator(_LARGEST_DENOMINATOR)
    if abs(simple - Fraction(number)) <= _LAST_PLACES * math.ulp(number):
        return simple
    return Fraction(number)


def magnitude(number: Exact) -> Exact:
    return -number if number < 0 else number


def common_divisor(numbers: Iterable[Exact]) -> Fraction:
    """The greatest fraction of which all the numbers are multiples, or 1 if all are zero."""
    distinct = set(numbers)
    numerator = math.gcd(*(number.numerator for number in distinct))
    return Fraction(numerator or 1, math.lcm(*(number.denominator for number in distinct)))


def limits(low: float, high: float) -> tuple[Exact | None, Exact | None]:
    """The limits of a row or a column, or looser ones. None is no limit."""

    def loosened(limit: float, outward: int) -> Exact | None:
        if abs(limit) >= LARGEST_EXACT:
            return None
        exact = rational(limit)
        return exact if isinstance(exact, int) else exact + outward * _LOOSENING

    return loosened(low, -1), loosened(high, 1)


class Sum(NamedTuple):
    """A linear expression. Columns that can take only one value are part of its constant."""

    terms: dict[int, Exact]
    constant: Exact

    @classmethod
    def of(cls, program: Program, entries: Iterable[tuple[int, float]]) -> "Sum":
        terms: dict[int, Exact] = {}
        constant: Exact = 0
        for column, coefficient in entries:
            if program.low[column] == program.high[column]:
                constant += rational(float(coefficient)) * rational(float(program.low[column]))
            elif coefficient:
                terms[column] = terms.get(column, 0) + rational(float(coefficient))
        return cls(terms, constant)

    def at(self, values: Vector) -> Exact:
        numbers = values.tolist()
        return self.constant + sum(c * rational(numbers[j]) for j, c in self.terms.items())


class Row(NamedTuple):
    """The constraint low <= terms <= high. None is no limit."""

    terms: dict[int, Exact]
    low: Exact | None
    high: Exact | None

    @classmethod
    def of(cls, program: Program, row: int) -> "Row":
        entries = slice(program.start[row], program.start[row + 1])
        terms, constant = Sum.of(program, zip(program.index[entries], program.value[entries]))
        low, high = limits(float(program.row_low[row]), float(program.row_high[row]))
        return cls(
            terms,
            None if low is None else low - constant,
            None if high is None else high - constant,
        )
