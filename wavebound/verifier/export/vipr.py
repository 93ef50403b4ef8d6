"""The format VIPR, for linear inequalities that have no solution and the steps that show it.

A file lists variables, constraints and *derivations*. A derivation is a further constraint with its
reason: it is an assumption, a sum of earlier constraints, such a sum rounded, or the conclusion of
two cases. Variables count from 0. So do the constraints, and the derivations continue their
numbers. The last derivation is the contradiction 0 <= -1, under no assumption.

The format is specified at https://github.com/scipopt/vipr. This is its version 1.0.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

# The (coefficient, variable) terms of a sum. A variable may occur several times.
Terms = Iterable[tuple[int, int]]

# Ends a derivation, in place of the number of its last use: the checker is to keep it in memory.
_KEEP = -1


class Constraint(NamedTuple):
    """A sum that is at most ("L") or at least ("G") its right side.

    Attributes:
        coefficients: The coefficient of each variable in the sum. None of them is 0.
    """

    name: str
    sense: Literal["L", "G"]
    right_side: int
    coefficients: Mapping[int, int]

    def text(self) -> str:
        """Write the constraint as the format lists it."""
        return f"{self.name} {self.sense} {self.right_side} {_sparse(self.coefficients)}"


class Assumption(NamedTuple):
    """That a binary variable has a value, as stated by the derivation with this number."""

    variable: int
    value: int
    number: int


class Refutation:
    """A VIPR file in the making. Every variable is 0 or more.

    The format fixes an order: all variables are added first, then all rows, and then the
    derivations. The methods that add a constraint return its number.
    """

    def __init__(self) -> None:
        self._names: list[str] = []
        self._constraints: list[Constraint] = []
        self._reasons: list[str] = []  # of the derivations, which are the last constraints
        # The number of the constraint that bounds each variable. Only binary ones have an upper.
        self._lower: dict[int, int] = {}
        self._upper: dict[int, int] = {}

    def continuous(self, name: str) -> int:
        """Add a variable that takes any value of 0 or more, and return it."""
        variable = len(self._names)
        self._names.append(name)
        self._lower[variable] = self._add(Constraint(f"lower_{name}", "G", 0, {variable: 1}))
        return variable

    def binary(self, name: str) -> int:
        """Add a variable that is 0 or 1, and return it."""
        variable = self.continuous(name)
        self._upper[variable] = self._add(Constraint(f"upper_{name}", "L", 1, {variable: 1}))
        return variable

    def row(self, name: str, terms: Terms, most: int) -> int:
        """Require a sum to be at most ``most``."""
        return self._add(Constraint(name, "L", most, _collect(terms)))

    def cut(self, name: str, rows: Sequence[int]) -> int:
        """Derive half the sum of these rows of binary variables, rounded down on both sides.

        The format rounds only the right side. So each odd coefficient is first lowered by 1, by
        subtracting the constraint that its variable is at least 0.
        """
        multipliers = _collect((1, row) for row in rows)
        coefficients, right_side = self._sum(multipliers)
        for variable, coefficient in coefficients.items():
            if coefficient % 2 == 1:
                multipliers[self._lower[variable]] = -1
        halves = {number: Fraction(multiplier, 2) for number, multiplier in multipliers.items()}
        halved = _collect((value // 2, variable) for variable, value in coefficients.items())
        cut = Constraint(name, "L", right_side // 2, halved)
        return self._derive(cut, f"rnd {_sparse(halves)}")

    def assume(self, variable: int, value: int) -> Assumption:
        """Begin the case in which a binary variable has this value."""
        name = f"case{len(self._constraints)}_{self._names[variable]}"
        if value == 0:
            constraint = Constraint(name, "L", 0, {variable: 1})
        else:
            constraint = Constraint(name, "G", 1, {variable: 1})
        return Assumption(variable, value, self._derive(constraint, "asm"))

    def contradiction(self, multipliers: Mapping[int, int], case: Iterable[Assumption] = ()) -> int:
        """Derive a contradiction from a sum of rows that no values within their bounds satisfy.

        The format wants every variable to cancel. So a positive coefficient is canceled by the
        variable's lower bound, and a negative one by its upper bound.

        Args:
            multipliers: The multiplier of each row or cut, which is 0 or more.
            case: The assumptions, which take the place of the bounds that they tighten.
        """
        assumed = {(step.variable, step.value): step.number for step in case}
        used = {row: multiplier for row, multiplier in multipliers.items() if multiplier}
        coefficients, _ = self._sum(used)
        for variable, coefficient in coefficients.items():
            if coefficient > 0:
                bound = assumed.get((variable, 1), self._lower[variable])
            else:
                bound = assumed.get((variable, 0), self._upper[variable])
            used[bound] = -coefficient
        return self._derive_false("leaf", f"lin {_sparse(used)}")

    def join(self, first: int, first_case: Assumption, second: int, second_case: Assumption) -> int:
        """Conclude from the contradictions in both cases of a variable one that needs neither."""
        reason = f"uns {first} {first_case.number} {second} {second_case.number}"
        return self._derive_false("join", reason)

    def text(self, comments: Iterable[str]) -> str:
        """Write the file, which starts with these comments. Each must be a single line."""
        given = len(self._constraints) - len(self._reasons)
        lines = [f"% {comment}" for comment in comments]
        lines += ["VER 1.0", f"VAR {len(self._names)}", *self._names]
        lines += [f"INT {len(self._upper)}", *map(str, self._upper)]
        lines += ["OBJ min", "0"]  # no term, since the claim is that there is no solution
        lines.append(f"CON {given} {len(self._lower) + len(self._upper)}")
        lines += [constraint.text() for constraint in self._constraints[:given]]
        lines += ["RTP infeas", "SOL 0", f"DER {len(self._reasons)}"]
        for constraint, reason in zip(self._constraints[given:], self._reasons):
            lines.append(f"{constraint.text()} {{ {reason} }} {_KEEP}")
        return "\n".join(lines) + "\n"

    def _add(self, constraint: Constraint) -> int:
        self._constraints.append(constraint)
        return len(self._constraints) - 1

    def _derive(self, constraint: Constraint, reason: str) -> int:
        self._reasons.append(reason)
        return self._add(constraint)

    def _derive_false(self, prefix: str, reason: str) -> int:
        return self._derive(Constraint(f"{prefix}{len(self._constraints)}", "L", -1, {}), reason)

    def _sum(self, multipliers: Mapping[int, int]) -> tuple[dict[int, int], int]:
        """Sum constraints, each times its multiplier, to their coefficients and right side."""
        terms = []
        right_side = 0
        for number, multiplier in multipliers.items():
            constraint = self._constraints[number]
            right_side += multiplier * constraint.right_side
            for variable, coefficient in constraint.coefficients.items():
                terms.append((multiplier * coefficient, variable))
        return _collect(terms), right_side


def _collect(terms: Terms) -> dict[int, int]:
    """Add up the terms of each index, since the format lists an index once. Drop those of 0."""
    total: dict[int, int] = defaultdict(int)
    for value, index in terms:
        total[index] += value
    return {index: value for index, value in total.items() if value}


def _sparse(values: Mapping[int, int | Fraction]) -> str:
    """Write a vector as the number of its entries, and then the index and the value of each."""
    entries = [f"{index} {value}" for index, value in sorted(values.items())]
    return " ".join([str(len(entries)), *entries])
