"""Refutations by LP duals: multipliers on the rows, in a branching tree."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

from wavebound.problems import fields
from wavebound.problems.base import Instance
from wavebound.problems.coloring import PathColoring
from wavebound.problems.errors import InvalidProof
from wavebound.verifier.encodings import one_better
from wavebound.verifier.system import System, Tick
from wavebound.verifier.witnesses import LARGEST, Bound, arc_of

Inequality = tuple[list[tuple[int, int]], int]  # the sum of coefficient * variable is at most this


def check(instance: Instance, proof: Mapping[str, Any], objective: int, tick: Tick) -> Bound:
    fields.record(proof, "proof", ("kind", "cuts", "tree"))
    how = refute(one_better(instance, objective, {}, tick), proof)
    return objective, f"the linear system for a better solution is refuted by {how}"


def check_weights(
    instance: PathColoring, proof: Mapping[str, Any], objective: int, tick: Tick
) -> Bound:
    """The paths weigh W in all, and no wavelength can carry more than ``heaviest``."""
    fields.record(proof, "proof", ("kind", "links", "weights", "heaviest", "cuts", "tree"))
    system, total = one_wavelength(instance, proof, tick)
    how = refute(system, proof)
    heaviest = fields.integer(proof["heaviest"], "heaviest", 1, LARGEST)
    return -(-total // heaviest), (
        f"on {len(proof['links'])} of the links, the paths have weights of {total} in all, and one "
        f"wavelength carries at most {heaviest}, as is shown by {how}"
    )


def one_wavelength(
    instance: PathColoring, proof: Mapping[str, Any], tick: Tick
) -> tuple[System, int]:
    """The system for "one wavelength carries more than ``heaviest``", and the total weight.

    Each weight is [path, weight], and holds for all paths that take the same of the listed links.
    Such paths conflict, so a wavelength carries at most one of them.
    """
    window = {arc_of(instance.network, link) for link in fields.items(proof["links"], "links")}
    seen = [frozenset(window.intersection(route)) for route in instance.routes]
    weight = {}
    for entry in fields.items(proof["weights"], "weights"):
        p, value = fields.items(entry, "weight", 2)
        kind = seen[fields.integer(p, "path", 0, instance.size - 1)]
        if not kind:
            raise InvalidProof(f"path {p} has a weight, but takes none of the listed links")
        weight[kind] = fields.integer(value, "weight", 1, LARGEST)
    system = System(tick)
    carried = dict(zip(weight, system.new(len(weight))))
    for arc in sorted(window):
        system.at_most((x for kind, x in carried.items() if arc in kind), 1)
    too_heavy = fields.integer(proof["heaviest"], "heaviest", 1, LARGEST) + 1
    system.weighted(((weight[k], -x) for k, x in carried.items()), sum(weight.values()) - too_heavy)
    copies = Counter(seen)
    return system, sum(value * copies[kind] for kind, value in weight.items())


def inequalities(system: System) -> list[Inequality]:
    """The rows over variables, with "not v" as 1 - v."""
    return [
        (
            [(weight if literal > 0 else -weight, abs(literal)) for weight, literal in terms],
            most - sum(weight for weight, literal in terms if literal < 0),
        )
        for terms, most in system.rows
    ]


def combine(rows: list[Inequality], multipliers: Any) -> tuple[dict[int, int], int]:
    """The sum of the rows, each times its multiplier; rows past the end of the list count 0."""
    listed = fields.items(multipliers, "multipliers")
    if len(listed) > len(rows):
        raise InvalidProof(f"there are {len(listed)} multipliers for {len(rows)} rows")
    coefficient: dict[int, int] = defaultdict(int)
    total = 0
    for multiplier, (terms, most) in zip(listed, rows):
        if type(multiplier) is not int or not 0 <= multiplier <= LARGEST:
            raise InvalidProof(f"{fields.show(multiplier)} is no multiplier: it must be 0 or more")
        if multiplier:
            total += multiplier * most
            for weight, variable in terms:
                coefficient[variable] += multiplier * weight
    return coefficient, total


def halved(rows: list[Inequality], chosen: Any) -> Inequality:
    """Half the sum of some rows, rounded down: valid, as the variables are 0 or 1."""
    picked = [rows[fields.integer(i, "row", 0, len(rows) - 1)] for i in fields.items(chosen, "cut")]
    coefficient, total = combine(picked, [1] * len(picked))
    return [(c // 2, v) for v, c in sorted(coefficient.items()) if c // 2], total // 2


def refute(system: System, proof: Mapping[str, Any]) -> str:
    """The tree is in preorder: a variable splits into its cases 0 and 1, and a list is a leaf."""
    rows, leaves = inequalities(system), 0
    for chosen in fields.items(proof["cuts"], "cuts"):
        rows.append(halved(rows, chosen))
    fixed: dict[int, int] = {}  # in the order of the splits
    open_case = True
    for node in fields.items(proof["tree"], "tree"):
        system.tick()
        if not open_case:
            raise InvalidProof("the tree goes on after its last case")
        if not isinstance(node, list):
            if (variable := fields.integer(node, "variable", 1, system.variables)) in fixed:
                raise InvalidProof(f"the tree splits on the variable {variable} twice")
            fixed[variable] = 0
            continue
        leaves += 1
        coefficient, most = combine(rows, node)
        # The least that the left side can be in this case must exceed the right side.
        if sum(c * fixed.get(v, c < 0) for v, c in coefficient.items()) <= most:
            raise InvalidProof(f"the multipliers of leaf {leaves} give no contradiction")
        while fixed and fixed[last := next(reversed(fixed))] == 1:
            del fixed[last]
        if open_case := bool(fixed):
            fixed[last] = 1
    if open_case:
        raise InvalidProof("a branch of the tree is missing")
    cuts = f", after {len(proof['cuts'])} rounding cuts" if proof["cuts"] else ""
    return ("an LP dual" if leaves == 1 else f"a tree of {leaves} LP duals") + cuts
