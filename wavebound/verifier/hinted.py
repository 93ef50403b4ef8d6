"""The checker of clausal proofs. It follows hints, and knows no RAT step and no deletion."""

from collections.abc import Iterable, Sequence

from wavebound.problems.errors import InvalidProof

Clause = Sequence[int]
Lemma = tuple[Clause, Sequence[int]]  # a clause, and the numbers of the clauses that imply it


def refute(formula: Iterable[Clause], lemmas: Iterable[Lemma]) -> int:
    """Return the number of lemmas up to the empty clause, or raise.

    Clauses count from 1: the formula's, and then the lemmas. Every lemma is true wherever the
    formula is, so the empty one shows that the formula is true nowhere.
    """
    clauses = dict(enumerate(formula, 1))
    for count, (lemma, hints) in enumerate(lemmas, 1):
        # Suppose that some assignment satisfies all the clauses so far, and not the lemma.
        false = set(lemma)
        for hint in hints:
            if hint not in clauses:
                raise InvalidProof(f"lemma {count} cites clause {hint}, which is not before it")
            left = {literal for literal in clauses[hint] if literal not in false}
            if not left:
                break  # it does not satisfy this clause after all
            if len(left) > 1:
                raise InvalidProof(f"lemma {count} does not follow: clause {hint} forces nothing")
            false.add(-left.pop())  # the one literal left must be true
        else:
            raise InvalidProof(f"lemma {count} does not follow: its hints meet no contradiction")
        if not lemma:
            return count
        clauses[len(clauses) + 1] = lemma
    raise InvalidProof("the refutation does not reach the empty clause")
