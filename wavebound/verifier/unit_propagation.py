"""Hints for a clausal proof that has none, by unit propagation.

Nothing here is trusted: the verifier follows the hints, and a wrong one can only fail.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

Step = tuple[bool, list[int]]  # whether the clause is deleted, and the clause


def hinted(formula: Sequence[Sequence[int]], steps: Iterable[Step]) -> Iterator[tuple]:
    """Each added clause with its hints, which are none where propagation finds no conflict."""
    clauses = _Clauses()
    for clause in formula:
        clauses.add(clause)
    for deleted, clause in steps:
        if deleted:
            clauses.forget(clause)
        else:
            yield clause, clauses.reasons(clause)
            clauses.add(clause)


class _Clauses:
    """Two watched literals for each clause. What the clauses alone imply stays on the trail."""

    def __init__(self) -> None:
        self.clauses: list[list[int]] = [[]]
        self.numbers: dict[frozenset[int], list[int]] = defaultdict(list)
        self.watches: dict[int, list[int]] = defaultdict(list)
        self.forgotten: set[int] = set()
        self.true: dict[int, int] = {}  # each true literal's reason, in order; 0 for an assumption
        self.conflict = 0  # a clause that is false without any assumption

    def add(self, literals: Sequence[int]) -> None:
        number, true = len(self.clauses), self.true
        clause = sorted(dict.fromkeys(literals), key=lambda x: -x in true)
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
        """This only saves time: a literal that the clause implied keeps it as its reason."""
        if numbers := self.numbers.get(frozenset(literals)):
            self.forgotten.add(numbers.pop())

    def reasons(self, lemma: Sequence[int]) -> list[int]:
        true, settled, assumed = self.true, len(self.true), set(lemma)
        conflict = self.conflict or next((true[x] for x in lemma if x in true), 0)
        if not conflict:
            fresh = [-x for x in assumed if -x not in true]
            true.update(dict.fromkeys(fresh, 0))
            conflict = self._propagate(fresh)
        hints = self._explain(conflict, assumed) if conflict else []
        while len(true) > settled:
            true.popitem()
        return hints

    def _explain(self, conflict: int, assumed: set[int]) -> list[int]:
        """The reasons that the conflict rests on, each after those that it rests on."""
        hints, seen = [], set(assumed)
        stack = [(conflict, iter(self.clauses[conflict]))]
        while stack:
            for x in stack[-1][1]:
                if x not in seen and (reason := self.true.get(-x)):
                    seen.add(x)
                    stack.append((reason, iter(self.clauses[reason])))
                    break
            else:
                hints.append(stack.pop()[0])
        return hints

    def _propagate(self, queue: list[int]) -> int:
        """The number of a clause that has become false, or 0."""
        true, clauses, watches, forgotten = self.true, self.clauses, self.watches, self.forgotten
        for literal in queue:
            waiting, kept = iter(watches[-literal]), list[int]()
            watches[-literal] = kept
            for number in waiting:
                if number in forgotten:
                    continue
                clause = clauses[number]
                if clause[0] == -literal:
                    clause[0], clause[1] = clause[1], -literal
                if clause[0] in true:
                    kept.append(number)
                    continue
                for at in range(2, len(clause)):
                    if -clause[at] not in true:
                        clause[1], clause[at] = clause[at], -literal
                        watches[clause[1]].append(number)
                        break
                else:
                    kept.append(number)
                    if -clause[0] in true:
                        kept += waiting
                        return number
                    true[clause[0]] = number
                    queue.append(clause[0])
        return 0
