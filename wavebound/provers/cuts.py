"""Zero-half cuts: half the sum of some rows, rounded down.

A *row* is an inequality with integer coefficients, whose left side is at most its right side. A cut
removes a fractional point if its rows are nearly tight there, their right sides sum to an odd
number, and the variables with an odd coefficient in the sum are nearly 0. Rounding an odd right
side down gains 1/2, while half of the slack and half of the values of those variables are lost.
Only parities matter for this, so the search works modulo 2, where Gaussian elimination makes the
coefficients of the large variables even.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from wavebound.solvers.highs import Vector
from wavebound.verifier.duals import Inequality, halved

_ZERO = 1e-6  # a variable below this counts as 0
# Before the variables are sorted, each value is multiplied by a random factor between this and 1,
# so that each call finds other cuts.
_LEAST_NOISE_FACTOR = 0.8
# A row with more slack than this would use up too much of a cut's violation, which is at most 1/2.
_MOST_SLACK = 0.2
_SLACK_DIGITS = 3  # rows whose slacks agree to this many digits count as equally tight
# A sum is a candidate only if fewer than this many variables are odd in it, which is quick to test.
_MOST_ODD_VARIABLES = 30
# The values of those variables must total less than this. At 1, the cut would not be violated.
_MOST_ODD_VALUE = 0.95
# A cut's depth is its distance from the point that it removes. It must exceed this.
_LEAST_DEPTH = 0.004
# Only this many of the deepest cuts are returned. More give a better bound, and a slower LP.
_MOST_CUTS = 30


@dataclass(slots=True)
class _Parity:
    """A sum of rows modulo 2. Its two sets are integers, with one bit for each member.

    Attributes:
        odd_variables: The variables with an odd coefficient, by their order of elimination.
        rows: The rows in the sum, by their positions in the list of tight rows.
        right_side: 1 if the sum's right side is odd, and otherwise 0.
    """

    odd_variables: int
    rows: int
    right_side: int


def violated(
    rows: list[Inequality], usable: list[int], x: Vector, rng: np.random.Generator
) -> list[list[int]]:
    """Find the deepest cuts that a point violates.

    Args:
        rows: All rows.
        usable: The numbers of the rows that cuts may be made from.
        x: The point, with the value of the variable v at ``x[v]``.
        rng: The source of the random tie-breaks.

    Returns:
        For each cut, the numbers of its rows.
    """
    values = x.tolist()
    # Eliminating the largest variables first leaves the smallest ones with odd coefficients.
    largest_first = np.argsort(-x * rng.uniform(_LEAST_NOISE_FACTOR, 1, len(x))).tolist()
    support = [variable for variable in largest_first if values[variable] > _ZERO]
    tight = _tight_rows(rows, usable, values, rng)

    bit = {variable: 1 << position for position, variable in enumerate(support)}
    parities = []
    for position, row in enumerate(tight):
        terms, most = rows[row]
        odd = sum(bit.get(variable, 0) for coefficient, variable in terms if coefficient % 2)
        parities.append(_Parity(odd, rows=1 << position, right_side=most % 2))

    ranked = []
    for members in _eliminate(parities, [values[variable] for variable in support]):
        chosen = [tight[position] for position in _bits(members)]
        depth = _depth(halved(rows, chosen), values)
        if depth > _LEAST_DEPTH:
            ranked.append((-depth, chosen))
    return [chosen for _, chosen in sorted(ranked)[:_MOST_CUTS]]


def _tight_rows(
    rows: list[Inequality], usable: list[int], values: Sequence[float], rng: np.random.Generator
) -> list[int]:
    """List the usable rows that have little slack: the tightest first, and then the shortest."""
    ranked = []
    for row in usable:
        terms, most = rows[row]
        slack = most - _left_side(terms, values)
        if slack < _MOST_SLACK:
            rank = (round(slack, _SLACK_DIGITS), len(terms), rng.random())
            ranked.append((rank, row))
    return [row for _, row in sorted(ranked)]


def _eliminate(parities: list[_Parity], values: Sequence[float]) -> set[int]:
    """Eliminate the variables in turn, and collect the sets of rows that may give a cut.

    ``values`` has the value of the variable that each bit stands for.
    """
    candidates = set()
    for position in range(len(values)):
        odd_here = [parity for parity in parities if parity.odd_variables >> position & 1]
        if not odd_here:
            continue
        # The pivot is added to the others, and a pivot made of few rows tends to add little slack.
        pivot = min(odd_here, key=lambda parity: parity.rows.bit_count())
        parities = [parity for parity in parities if parity is not pivot]
        for parity in odd_here:
            if parity is pivot:
                continue
            parity.odd_variables ^= pivot.odd_variables
            parity.rows ^= pivot.rows
            parity.right_side ^= pivot.right_side
            if parity.right_side == 1 and _is_nearly_even(parity.odd_variables, values):
                candidates.add(parity.rows)
    return candidates


def _is_nearly_even(odd_variables: int, values: Sequence[float]) -> bool:
    if odd_variables.bit_count() >= _MOST_ODD_VARIABLES:
        return False
    return sum(values[position] for position in _bits(odd_variables)) < _MOST_ODD_VALUE


def _depth(cut: Inequality, values: Sequence[float]) -> float:
    """Measure how far the point lies beyond the cut."""
    terms, most = cut
    squared_norm = sum(coefficient * coefficient for coefficient, _ in terms)
    return (_left_side(terms, values) - most) / max(1, squared_norm) ** 0.5


def _left_side(terms: Sequence[tuple[int, int]], values: Sequence[float]) -> float:
    return sum(coefficient * values[variable] for coefficient, variable in terms)


def _bits(number: int) -> Iterator[int]:
    """Yield the positions of the bits that are set, the lowest first."""
    while number:
        lowest = number & -number
        yield lowest.bit_length() - 1
        number ^= lowest
