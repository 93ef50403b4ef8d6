"""Refuting a system by clauses: its rows as a CNF formula, and lemmas that lead to a contradiction.

A clause is a list of literals, of which one must be true. The clauses and their order are part of
the certificate format, since a proof cites them by number.
"""

from collections.abc import Iterator
from itertools import combinations

from wavebound.problems import fields
from wavebound.problems.errors import InvalidProof
from wavebound.verifier import hinted, unit_propagation
from wavebound.verifier.proof import Proof, Tick
from wavebound.verifier.system import Row, System
from wavebound.verifier.unit_propagation import Step

Formula = list[list[int]]

# "At most one" of up to this many literals becomes a clause for each pair, and of more a counter.
# This number is part of the certificate format.
_MOST_FOR_PAIRWISE = 12


def clauses(system: System) -> Formula:
    """Write clauses that can be satisfied whenever the rows can. This adds variables."""
    return [clause for row in system.rows for clause in _clauses_of_row(system, row)]


def _clauses_of_row(system: System, row: Row) -> Iterator[list[int]]:
    system.tick()
    terms, most = row
    total = sum(weight for weight, _ in terms)
    if total <= most:
        return  # the row always holds
    if most < 0:
        yield []  # the row never holds
    elif all(total - weight <= most for weight, _ in terms):
        yield [-literal for _, literal in terms]  # any one false literal is enough
    elif most == 1 and total == len(terms) <= _MOST_FOR_PAIRWISE:  # all weights are 1
        for (_, one), (_, other) in combinations(terms, 2):
            yield [-one, -other]
    else:
        yield from _counter(system, row)


def _counter(system: System, row: Row) -> Iterator[list[int]]:
    """Write a sequential counter, which follows the sum from one term to the next.

    After each term, a new variable for each relevant sum n says "the terms so far sum to at least
    n". ``below[n]`` holds its negation as a list of one literal. The sum 0 is always reached, so
    ``below[0]`` is empty.
    """
    terms, most = row
    to_come = sum(weight for weight, _ in terms)
    below: dict[int, list[int]] = {0: []}
    for weight, literal in terms:
        system.tick()
        to_come -= weight
        next_below: dict[int, list[int]] = {0: []}
        for so_far, not_reached in below.items():
            # A sum that was reached stays reached, and grows if the literal is true.
            kept = (so_far, not_reached)
            grown = (so_far + weight, [*not_reached, -literal])
            for reached, unless in (kept, grown):
                if reached > most:
                    yield unless
                elif reached > 0 and reached + to_come > most:  # a lower sum can do no harm
                    if reached not in next_below:
                        next_below[reached] = [-system.new(1)[0]]
                    yield [*unless, -next_below[reached][0]]
        below = next_below


def refute(formula: Formula, proof: Proof, tick: Tick) -> int:
    """Check that the proof's ``steps`` lead from the formula to the empty clause.

    Returns:
        The number of lemmas.

    Raises:
        InvalidProof: They do not.
    """
    steps = _read_lines(proof, "steps", tick)
    if "hints" in proof:
        lemmas = (clause for is_deletion, clause in steps if not is_deletion)
        hints = (numbers for _, numbers in _read_lines(proof, "hints", tick))
        return hinted.refute(formula, zip(lemmas, hints))
    # The search for hints gets copies, so that no fault in it can change what is checked.
    found = unit_propagation.hinted([tuple(clause) for clause in formula], steps)
    return hinted.refute(formula, ((tuple(lemma), hints) for lemma, hints in found))


def _read_lines(proof: Proof, name: str, tick: Tick) -> Iterator[Step]:
    """Read a text whose lines are numbers that end with 0, after a "d" if they are a deletion."""
    for line_number, line in enumerate(fields.text(proof[name], name).splitlines(), 1):
        tick()
        try:
            *numbers, last = map(int, line.removeprefix("d ").split())
            is_well_formed = last == 0 and 0 not in numbers
        except ValueError:
            is_well_formed = False
        if not is_well_formed:
            raise InvalidProof(f"line {line_number} of the {name} is not numbers that end with 0")
        yield line.startswith("d "), numbers
