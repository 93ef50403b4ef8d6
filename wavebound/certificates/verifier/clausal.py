"""Clausal refutations: a system as CNF, and a DRAT proof that dratify checks."""

import importlib
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Any

from wavebound.certificates.verifier.encodings import one_better
from wavebound.certificates.verifier.system import Row, System, Tick
from wavebound.certificates.verifier.witnesses import Bound
from wavebound.problems import fields, limits
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError, InvalidProof


def require_extra(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            "clausal proofs need the 'proofs' extra (python-sat and dratify): "
            "run pip install '.[proofs]' in the wavebound checkout"
        ) from None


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
    fields.record(proof, "proof", ("kind", "steps"), ("clique",))
    system = one_better(instance, objective, proof, tick)
    formula = clauses(system)
    return system.variables, formula


def dimacs(instance: Instance, proof: Mapping[str, Any], objective: int) -> str:
    variables, formula = _formula(instance, proof, objective, lambda: None)
    lines = (" ".join(map(str, [*clause, 0])) + "\n" for clause in formula)
    return f"p cnf {variables} {len(formula)}\n{''.join(lines)}"


def check(instance: Instance, proof: Mapping[str, Any], objective: int, tick: Tick) -> Bound:
    dratify = require_extra("dratify")
    variables, formula = _formula(instance, proof, objective, tick)
    cnf = dratify.CNF(variables)
    for clause in formula:
        tick()
        cnf.add_dimacs(clause)

    def steps() -> Iterator[tuple[str, list[int]]]:
        for number, line in enumerate(fields.text(proof["steps"], "steps").splitlines(), 1):
            tick()
            try:
                *literals, end = map(int, line.removeprefix("d ").split())
            except ValueError:
                literals, end = [], 1
            if end or not all(0 < abs(x) <= limits.MODEL_VARIABLES for x in literals):
                raise InvalidProof(f"line {number} of the refutation is not a DRAT step")
            yield "d" if line[0] == "d" else "a", list(map(dratify.from_dimacs, literals))

    outcome = dratify.DRATChecker(cnf).check(steps())
    if not (outcome.ok and outcome.reached_empty):
        raise InvalidProof(f"the refutation fails: {outcome.reason}")
    return objective, (
        f"the {len(formula)} clauses for a better solution, rebuilt from the instance, "
        f"are refuted by a DRAT proof of {outcome.steps} steps"
    )
