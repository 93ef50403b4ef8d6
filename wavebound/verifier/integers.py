"""Linear rows over bounded integers, written as a system over Booleans.

An integer is its lowest value plus a number in binary, so every integer solution of the rows gives
a solution of the system.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from wavebound.verifier.system import System, Term


class Sum(NamedTuple):
    """A constant, plus the weights of the true literals. A weight may be negative."""

    terms: Sequence[Term]
    constant: int = 0

    @property
    def highest(self) -> int:
        return self.constant + sum(weight for weight, _ in self.terms if weight > 0)

    def negated(self) -> "Sum":
        return Sum([(-weight, literal) for weight, literal in self.terms], -self.constant)


def new_integer(system: System, low: int, high: int) -> Sum:
    """Add a variable that takes the integers from ``low`` to ``high``."""
    bits = system.new(max(0, high - low).bit_length())
    integer = Sum([(1 << position, bit) for position, bit in enumerate(bits)], low)
    require_at_most(system, integer, high)
    return integer


def combination(parts: Iterable[tuple[int, Sum]]) -> Sum:
    """Add up sums, each times a coefficient."""
    weights: dict[int, int] = defaultdict(int)
    constant = 0
    for coefficient, part in parts:
        constant += coefficient * part.constant
        for weight, literal in part.terms:
            weights[literal] += coefficient * weight
    return Sum([(weight, literal) for literal, weight in weights.items() if weight], constant)


def require_at_most(system: System, total: Sum, most: int, unless: Sequence[Sum] = ()) -> None:
    """Require a sum to be at most ``most``, unless one of some sums that are 0 or 1 is 1.

    Each of those raises the limit to the highest that the sum can be. A row that always holds is
    left out.
    """
    excess = total.highest - most
    if excess > 0:
        row = combination([(1, total), *((-excess, excuse) for excuse in unless)])
        system.signed(row.terms, most - row.constant)


def require_within(
    system: System, total: Sum, ranges: Sequence[tuple[int, int]], unless: Sequence[Sum] = ()
) -> None:
    """Require a sum to lie in one of some ranges, which include both their ends."""
    if len(ranges) == 1:
        [(low, high)] = ranges
        require_at_most(system, total, high, unless)
        require_at_most(system, total.negated(), -low, unless)
        return
    chosen = system.new(len(ranges))
    require_at_most(system, Sum([(-1, choice) for choice in chosen]), -1, unless)
    for choice, one_range in zip(chosen, ranges):
        require_within(system, total, [one_range], unless=[Sum([(-1, choice)], 1)])
