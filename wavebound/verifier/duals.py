"""Refuting a system by linear programming: multipliers on its rows, in a branching tree.

A *row* is one linear inequality over the Booleans of a ``System``. A sum of rows, each with a
multiplier of 0 or more, holds wherever the rows do. So if no assignment satisfies that sum, none
satisfies the system. A proof may first add *cuts*, which are further valid rows, and may split into
cases, each with multipliers of its own.
"""

from collections import defaultdict
from collections.abc import Mapping

from wavebound.problems import fields
from wavebound.problems.errors import InvalidProof
from wavebound.verifier.proof import LARGEST, Proof
from wavebound.verifier.system import System

# The (coefficient, variable) terms, whose sum is at most the number. A coefficient may be negative.
Inequality = tuple[list[tuple[int, int]], int]


def refute(system: System, proof: Proof) -> str:
    """Check that the proof's ``cuts`` and ``tree`` leave the system no solution.

    Returns:
        A description of the refutation.

    Raises:
        InvalidProof: They do not.
    """
    rows = inequalities(system)
    cuts = fields.items(proof["cuts"], "cuts")
    for chosen in cuts:
        rows.append(halved(rows, chosen))
    leaves = _check_tree(system, rows, proof["tree"])
    description = "an LP dual" if leaves == 1 else f"a tree of {leaves} LP duals"
    if cuts:
        description += f", after {len(cuts)} rounding cuts"
    return description


def inequalities(system: System) -> list[Inequality]:
    """Write the rows over variables in place of literals, with "not v" as 1 - v."""
    rows = []
    for terms, most in system.rows:
        over_variables = []
        for weight, literal in terms:
            if literal > 0:
                over_variables.append((weight, literal))
            else:
                over_variables.append((-weight, -literal))
                most -= weight
        rows.append((over_variables, most))
    return rows


def combine(rows: list[Inequality], multipliers: object) -> tuple[dict[int, int], int]:
    """Sum the rows, each times its multiplier. Rows past the end of the multipliers count 0.

    Returns:
        The coefficient of each variable in the sum, and its right side.
    """
    listed = fields.items(multipliers, "multipliers")
    if len(listed) > len(rows):
        raise InvalidProof(f"there are {len(listed)} multipliers for {len(rows)} rows")
    coefficients: dict[int, int] = defaultdict(int)
    right_side = 0
    for multiplier, (terms, most) in zip(listed, rows):
        if type(multiplier) is not int or not 0 <= multiplier <= LARGEST:
            raise InvalidProof(f"{fields.show(multiplier)} is no multiplier: it must be 0 or more")
        if multiplier:
            right_side += multiplier * most
            for coefficient, variable in terms:
                coefficients[variable] += multiplier * coefficient
    return coefficients, right_side


def halved(rows: list[Inequality], chosen: object) -> Inequality:
    """Make a cut: half the sum of the chosen rows, rounded down on both sides.

    No variable is negative, so rounding the coefficients down only lowers the left side. That side
    is then an integer, so the right side may be rounded down too.
    """
    picked = [rows[fields.integer(i, "row", 0, len(rows) - 1)] for i in fields.items(chosen, "cut")]
    coefficients, right_side = combine(picked, [1] * len(picked))
    terms = []
    for variable, coefficient in sorted(coefficients.items()):
        if coefficient // 2 != 0:
            terms.append((coefficient // 2, variable))
    return terms, right_side // 2


def _check_tree(system: System, rows: list[Inequality], tree: object) -> int:
    """Check that the tree refutes every case, and count its leaves.

    The tree is listed in preorder. A number splits on that variable, with the case 0 before the
    case 1. A list is a leaf, and has the multipliers that refute the current case.
    """
    case: dict[int, int] = {}  # the values of the variables that were split on, in that order
    leaves = 0
    is_complete = False
    for node in fields.items(tree, "tree"):
        system.tick()
        if is_complete:
            raise InvalidProof("the tree goes on after its last case")
        if isinstance(node, list):
            leaves += 1
            coefficients, right_side = combine(rows, node)
            if _least_left_side(coefficients, case) <= right_side:
                raise InvalidProof(f"the multipliers of leaf {leaves} give no contradiction")
            _advance(case)
            is_complete = not case
        else:
            variable = fields.integer(node, "variable", 1, system.variables)
            if variable in case:
                raise InvalidProof(f"the tree splits on the variable {variable} twice")
            case[variable] = 0
    if not is_complete:
        raise InvalidProof("a branch of the tree is missing")
    return leaves


def _least_left_side(coefficients: Mapping[int, int], case: Mapping[int, int]) -> int:
    """Minimize a sum over the assignments of a case: a free variable is 1 where that lowers it."""
    least = 0
    for variable, coefficient in coefficients.items():
        if variable in case:
            least += coefficient * case[variable]
        elif coefficient < 0:
            least += coefficient
    return least


def _advance(case: dict[int, int]) -> None:
    """Move from a refuted case to the next one in preorder. After the last, the case is empty."""
    while case:
        variable, value = case.popitem()
        if value == 0:
            case[variable] = 1
            return
