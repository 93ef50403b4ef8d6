"""Hints for a clausal proof that has none, by unit propagation.

The *hints* of a derived clause are the numbers of the earlier clauses that imply it. Unit
propagation finds them: a clause whose other literals are all false forces its last one to be true.
Nothing here is trusted: the verifier follows the hints, and a wrong one can only fail.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

Step = tuple[bool, list[int]]  # whether the clause is deleted, and the clause

_NO_CLAUSE = 0  # clauses count from 1


def hinted(
    formula: Sequence[Sequence[int]], steps: Iterable[Step]
) -> Iterator[tuple[list[int], list[int]]]:
    """Yield each added clause with its hints, which are none if propagation finds no conflict."""
    propagator = _Propagator()
    for given in formula:
        propagator.add(given)
    for is_deletion, clause in steps:
        if is_deletion:
            propagator.forget(clause)
        else:
            yield clause, propagator.hints_for(clause)
            propagator.add(clause)


class _Propagator:
    """Unit propagation with two watched literals, which are the first two of each clause.

    A clause can force a literal only once a watched one is false, so only then is it looked at.

    Attributes:
        clauses: The clauses, by number.
        numbers: The numbers of the clauses that have each set of literals.
        watches: For each literal, the numbers of the clauses that watch it.
        forgotten: The numbers of the deleted clauses.
        true: The true literals in order, each with the clause that forced it, or ``_NO_CLAUSE``
            for an assumption. What the clauses imply without assumptions stays in here.
        conflict: A clause that is false without any assumption, or ``_NO_CLAUSE``.
    """

    def __init__(self) -> None:
        self.clauses: list[list[int]] = [[]]
        self.numbers: dict[frozenset[int], list[int]] = defaultdict(list)
        self.watches: dict[int, list[int]] = defaultdict(list)
        self.forgotten: set[int] = set()
        self.true: dict[int, int] = {}
        self.conflict = _NO_CLAUSE

    def add(self, literals: Sequence[int]) -> None:
        """Add a clause, and propagate what it forces."""
        true = self.true
        number = len(self.clauses)
        # The false literals go last, so that the watched ones are not false if that can be helped.
        clause = sorted(dict.fromkeys(literals), key=lambda literal: -literal in true)
        self.clauses.append(clause)
        self.numbers[frozenset(clause)].append(number)
        if self.conflict:
            return
        if not clause or -clause[0] in true:
            self.conflict = number
        elif len(clause) > 1 and -clause[1] not in true:
            self.watches[clause[0]].append(number)
            self.watches[clause[1]].append(number)
        elif clause[0] not in true:
            true[clause[0]] = number
            self.conflict = self._propagate([clause[0]])

    def forget(self, literals: Sequence[int]) -> None:
        """Delete a clause. This only saves time: a literal that it has forced stays true."""
        if numbers := self.numbers.get(frozenset(literals)):
            self.forgotten.add(numbers.pop())

    def hints_for(self, lemma: Sequence[int]) -> list[int]:
        """Assume that the lemma is false, and list the clauses that lead to a conflict."""
        true = self.true
        settled = len(true)
        assumed_false = set(lemma)
        conflict = self.conflict or self._reason_for_any(lemma)
        if not conflict:
            assumptions = [-literal for literal in assumed_false if -literal not in true]
            true.update(dict.fromkeys(assumptions, _NO_CLAUSE))
            conflict = self._propagate(assumptions)
        hints = self._explain(conflict, assumed_false) if conflict else []
        while len(true) > settled:
            true.popitem()
        return hints

    def _reason_for_any(self, literals: Sequence[int]) -> int:
        """Find the clause that has already forced one of the literals, if there is one."""
        for literal in literals:
            if literal in self.true:
                return self.true[literal]
        return _NO_CLAUSE

    def _explain(self, conflict: int, assumed_false: set[int]) -> list[int]:
        """List the clauses that a conflict rests on, each after those that it rests on itself."""
        hints = []
        explained = set(assumed_false)
        stack = [(conflict, iter(self.clauses[conflict]))]
        while stack:
            number, literals = stack[-1]
            for literal in literals:
                if literal in explained:
                    continue
                if reason := self.true.get(-literal):
                    explained.add(literal)
                    stack.append((reason, iter(self.clauses[reason])))
                    break
            else:  # all its false literals are explained
                stack.pop()
                hints.append(number)
        return hints

    def _propagate(self, queue: list[int]) -> int:
        """Follow the literals that have become true. Return a false clause, or ``_NO_CLAUSE``."""
        true = self.true
        clauses = self.clauses
        watches = self.watches
        forgotten = self.forgotten
        for literal in queue:
            false = -literal
            watching = iter(watches[false])
            still_watching: list[int] = []
            watches[false] = still_watching
            for number in watching:
                if number in forgotten:
                    continue
                clause = clauses[number]
                if clause[0] == false:  # the false watch goes second
                    clause[0], clause[1] = clause[1], false
                if clause[0] in true:
                    still_watching.append(number)
                    continue
                for position in range(2, len(clause)):
                    if -clause[position] not in true:
                        clause[1], clause[position] = clause[position], false
                        watches[clause[1]].append(number)
                        break
                else:  # nothing else can be watched, so the clause depends on its first literal
                    still_watching.append(number)
                    if -clause[0] in true:
                        still_watching.extend(watching)
                        return number
                    true[clause[0]] = number
                    queue.append(clause[0])
        return _NO_CLAUSE
