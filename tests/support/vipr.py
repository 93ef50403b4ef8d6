"""A reader of VIPR refutations that follows the format's specification, for tests without viprchk.

It shares no code with the exporter, and expects one constraint on each line.
"""

import math
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

import highspy

SIGN = {"L": 1, "G": -1}


class Refused(Exception):
    pass


class Row(NamedTuple):
    """A constraint, turned so that its sum is at most its right side."""

    coefficients: dict
    right_side: Fraction
    sign: int = 1  # -1 if the file says "at least"
    assumptions: frozenset = frozenset()

    def is_false(self):
        return not self.coefficients and self.right_side < 0


class File(NamedTuple):
    variables: int
    integers: set
    rows: list
    derivations: list  # as lines


def require(condition):
    if not condition:
        raise Refused


def vector(words):
    count, *entries = words
    values = dict(zip(map(int, entries[::2]), map(Fraction, entries[1::2]), strict=True))
    require(len(values) == int(count) == len(entries) // 2)
    return values


def row_of(text):
    _, sense, right_side, *words = text.split()
    sign = SIGN[sense]
    coefficients = {variable: sign * value for variable, value in vector(words).items()}
    return Row(coefficients, sign * Fraction(right_side), sign)


def read(text):
    lines = iter(line for line in text.splitlines() if not line.startswith("% "))

    def section(name):
        heading, count, *_ = next(lines).split()
        require(heading == name)
        return [next(lines) for _ in range(int(count))]

    require(next(lines) == "VER 1.0")
    names = section("VAR")
    require(len(set(names)) == len(names))
    integers = set(map(int, section("INT")))
    require([next(lines), next(lines)] == ["OBJ min", "0"])
    rows = [row_of(line) for line in section("CON")]
    require([next(lines), next(lines)] == ["RTP infeas", "SOL 0"])
    return File(len(names), integers, rows, section("DER"))


def combination(rows, words):
    coefficients, right_side, assumptions = Counter(), 0, frozenset()
    for number, multiplier in vector(words).items():
        row = rows[number]
        factor = multiplier * row.sign
        require(factor > 0)
        for variable, value in row.coefficients.items():
            coefficients[variable] += factor * value
        right_side += factor * row.right_side
        assumptions |= row.assumptions
    nonzero = {variable: value for variable, value in coefficients.items() if value}
    return Row(nonzero, right_side, assumptions=assumptions)


def is_integral(row, integers):
    return all(v in integers and value.denominator == 1 for v, value in row.coefficients.items())


def implies(row, claim):
    same_sum = row.coefficients == claim.coefficients
    return row.is_false() or (same_sum and row.right_side <= claim.right_side)


def assumptions_of(claim, reason, rows, integers):
    """Check one derivation, and return the assumptions under which it holds."""
    rule, *words = reason.split()
    if rule == "asm":
        return frozenset([len(rows)])
    if rule == "uns":
        first, first_case, second, second_case = map(int, words)
        low, high = rows[first_case], rows[second_case]
        require(low.coefficients == {v: -value for v, value in high.coefficients.items()})
        require(is_integral(low, integers) and low.right_side.denominator == 1)
        require(low.right_side + 1 == -high.right_side)
        require(implies(rows[first], claim) and implies(rows[second], claim))
        return (rows[first].assumptions - {first_case}) | (rows[second].assumptions - {second_case})
    require(rule in ("lin", "rnd"))
    derived = combination(rows, words)
    if rule == "rnd":
        require(is_integral(derived, integers))
        derived = derived._replace(right_side=math.floor(derived.right_side))
    require(implies(derived, claim))
    return derived.assumptions


def accepts(text):
    """Tell whether every derivation is right, and the last is a contradiction in every case."""
    try:
        _, integers, rows, derivations = read(text)
        for line in derivations:
            constraint, reason, _ = line.replace("}", "{").split("{")
            claim = row_of(constraint)
            assumptions = assumptions_of(claim, reason, rows, integers)
            rows.append(claim._replace(assumptions=assumptions))
    except Refused:
        return False
    return rows[-1].is_false() and not rows[-1].assumptions


def relaxation_is_feasible(text):
    """Tell whether the constraints have a solution, which may be fractional."""
    file = read(text)
    lp = highspy.Highs()
    lp.silent()
    for _ in range(file.variables + 1):  # HiGHS does not judge a program without any
        lp.addVar(-math.inf, math.inf)
    for row in file.rows:
        values = [float(value) for value in row.coefficients.values()]
        lp.addRow(-math.inf, float(row.right_side), len(values), list(row.coefficients), values)
    lp.run()
    return lp.getModelStatus() == highspy.HighsModelStatus.kOptimal
