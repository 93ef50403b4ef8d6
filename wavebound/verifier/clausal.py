"""Clausal refutations: a system as CNF, and the lemmas that lead from it to the empty clause."""

from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Any

from wavebound.problems import fields
from wavebound.problems.base import Instance
from wavebound.problems.errors import InvalidProof
from wavebound.verifier import hinted, unit_propagation
from wavebound.verifier.encodings import one_better
from wavebound.verifier.system import Row, System, Tick
from wavebound.verifier.witnesses import Bound


def clauses(system: System) -> list[list[int]]:
    """Clauses that can be satisfied whenever the rows can. They add variables to the system."""
    return [clause for row in system.rows for clause in _encode(system, row)]


def _encode(system: System, row: Row) -> Iterator[list[int]]:
    terms, most = row
    left = sum(weight for weight, _ in terms)
    system.tick()
    if left <= most:
        return
    if most < 0:
        yield []
    elif all(left - weight <= most for weight, _ in terms):
        yield [-literal for _, literal in terms]
    elif most == 1 and left == len(terms) <= 12:
        yield from ([-a, -b] for (_, a), (_, b) in combinations(terms, 2))
    else:
        # A counter: reached[n] holds the negation of "the terms so far sum to at least n".
        reached: dict[int, list[int]] = {0: []}
        for weight, literal in terms:
            system.tick()
            left -= weight
            following: dict[int, list[int]] = {0: []}
            for count, unless in reached.items():
                for total, premise in ((count, unless), (count + weight, [*unless, -literal])):
                    if total > most:
                        yield premise
                    elif total > 0 and total + left > most:
                        if total not in following:
                            following[total] = [-system.new(1)[0]]
                        yield [*premise, -following[total][0]]
            reached = following


def _formula(
    instance: Instance, proof: Mapping[str, Any], objective: int, tick: Tick
) -> tuple[int, list[list[int]]]:
    fields.record(proof, "proof", ("kind", "steps"), ("clique", "hints"))
    system = one_better(instance, objective, proof, tick)
    formula = clauses(system)
    return system.variables, formula


def dimacs(instance: Instance, proof: Mapping[str, Any], objective: int) -> str:
    variables, formula = _formula(instance, proof, objective, lambda: None)
    lines = (" ".join(map(str, [*clause, 0])) + "\n" for clause in formula)
    return f"p cnf {variables} {len(formula)}\n{''.join(lines)}"


def _lines(proof: Mapping[str, Any], name: str, tick: Tick) -> Iterator[tuple[bool, list[int]]]:
    """Each line is numbers that end with the one 0, after a "d" if it is a deletion."""
    for number, line in enumerate(fields.text(proof[name], name).splitlines(), 1):
        tick()
        try:
            *numbers, end = map(int, line.removeprefix("d ").split())
        except ValueError:
            numbers, end = [], 1
        if end or 0 in numbers:
            raise InvalidProof(f"line {number} of the {name} is not numbers that end with 0")
        yield line.startswith("d "), numbers


def check(instance: Instance, proof: Mapping[str, Any], objective: int, tick: Tick) -> Bound:
    _, formula = _formula(instance, proof, objective, tick)
    steps = _lines(proof, "steps", tick)
    if "hints" in proof:
        added = (clause for deleted, clause in steps if not deleted)
        count = hinted.refute(formula, zip(added, (h for _, h in _lines(proof, "hints", tick))))
    else:
        # The search for hints gets copies, so that no fault in it can change what is checked.
        found = unit_propagation.hinted([tuple(clause) for clause in formula], steps)
        count = hinted.refute(formula, ((tuple(lemma), hints) for lemma, hints in found))
    return objective, (
        f"the {len(formula)} clauses for a better solution, rebuilt from the instance, "
        f"are refuted by {count} lemmas, each of which follows by unit propagation"
    )
