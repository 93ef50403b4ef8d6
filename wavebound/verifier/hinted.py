"""The checker of clausal proofs.

A proof is a list of *lemmas*, which are clauses, each with *hints*: the numbers of earlier clauses
that imply it. The DRAT format also has deletions, and "RAT" steps that need not be implied. This
checker knows neither.
"""

from collections.abc import Iterable, Mapping, Sequence

from wavebound.problems.errors import InvalidProof

Clause = Sequence[int]
Lemma = tuple[Clause, Sequence[int]]  # a clause, and the numbers of the clauses that imply it


def refute(formula: Iterable[Clause], lemmas: Iterable[Lemma]) -> int:
    """Check the lemmas up to the empty clause, and count them.

    Clauses count from 1: first the formula's, and then the lemmas. Every lemma is true wherever the
    formula is, so the empty one shows that the formula is true nowhere.

    Raises:
        InvalidProof: A lemma does not follow from its hints, or none is empty.
    """
    clauses = dict(enumerate(formula, 1))
    for number, (lemma, hints) in enumerate(lemmas, 1):
        _check_lemma(clauses, lemma, hints, number)
        if not lemma:
            return number
        clauses[len(clauses) + 1] = lemma
    raise InvalidProof("the refutation does not reach the empty clause")


def _check_lemma(
    clauses: Mapping[int, Clause], lemma: Clause, hints: Sequence[int], number: int
) -> None:
    """Suppose that an assignment satisfies the clauses but not the lemma, and refute that."""
    false = set(lemma)
    for hint in hints:
        if hint not in clauses:
            raise InvalidProof(f"lemma {number} cites clause {hint}, which is not before it")
        may_be_true = {literal for literal in clauses[hint] if literal not in false}
        if not may_be_true:
            return  # the assignment does not satisfy this clause after all
        if len(may_be_true) > 1:
            raise InvalidProof(f"lemma {number} does not follow: clause {hint} forces nothing")
        false.add(-may_be_true.pop())  # the one literal that is left must be true
    raise InvalidProof(f"lemma {number} does not follow: its hints meet no contradiction")
