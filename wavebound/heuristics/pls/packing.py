"""A square as a packing of triples into lines, with its forced triples taken out."""

from typing import NamedTuple

import numpy as np

from wavebound.bounds.pls import lines_of
from wavebound.problems import limits
from wavebound.problems.pls import PLS, Extension, extend, legal_triples
from wavebound.runtime.jit import Array, helper, kernel

DROPPED, OPEN, TAKEN = 0, 1, 2


class Incidence(NamedTuple):
    lines: Array  # [triple, 3]
    first: Array  # line i has the triples members[first[i]:first[i + 1]]
    members: Array


class Packing:
    """Some optimum is made of the ``forced`` triples and of ``triples`` that share no line.

    With ``among``, that is claimed of the best extension that uses only those triples.
    """

    def __init__(self, square: PLS, among: Array | None = None) -> None:
        if among is None:
            legal = legal_triples(square.grid)
            limits.table_fits(8 * int(legal.sum()), "legal triples")
            among = np.argwhere(legal)
        self.square, self.incidence = square, _incidence(*lines_of(among, square.order))
        state = _reduced(self.incidence, np.diff(self.incidence.first))
        self.forced, self.triples = among[state == TAKEN], among[state == OPEN]
        if len(self.forced):
            self.incidence = _incidence(*lines_of(self.triples, square.order))
        self.line_count = len(self.incidence.first) - 1

    def holds(self, solution: Extension) -> Array:
        """For each triple, whether the solution has it."""
        rows, columns, symbols = self.triples.T
        return np.array(solution.grid).reshape(self.square.grid.shape)[rows, columns] == symbols + 1

    def extension(self, chosen: Array) -> Extension:
        return extend(self.square, np.concatenate((self.forced, self.triples[chosen])))


@kernel
def _incidence(lines: Array, count: int) -> Incidence:
    first, members = np.zeros(count + 2, np.int64), np.empty(3 * len(lines), np.int32)
    for t in range(len(lines)):
        for side in range(3):
            first[lines[t, side] + 2] += 1
    for line in range(count):
        first[line + 2] += first[line + 1]
    for t in range(len(lines)):
        for side in range(3):
            members[first[lines[t, side] + 1]] = t
            first[lines[t, side] + 1] += 1
    return Incidence(lines, first[:-1], members)


@helper
def close(incidence: Incidence, state: Array, size: Array, t: int, fate: int) -> None:
    state[t] = fate
    for side in range(3):
        size[incidence.lines[t, side]] -= 1


@helper
def take(incidence: Incidence, state: Array, size: Array, t: int) -> None:
    close(incidence, state, size, t, TAKEN)
    for side in range(3):
        line = incidence.lines[t, side]
        for at in range(incidence.first[line], incidence.first[line + 1]):
            if state[incidence.members[at]] == OPEN:
                close(incidence, state, size, incidence.members[at], DROPPED)


@helper
def take_dominant(incidence: Incidence, state: Array, size: Array) -> int:
    """Take every triple that is alone on two of its lines, and return how many.

    Its rivals all lie on the third line, so a packing has at most one, and can exchange it.
    """
    lines, taken, before = incidence.lines, 0, -1
    while taken > before:
        before = taken
        for t in range(len(lines)):
            if state[t] == OPEN:
                alone = (
                    (size[lines[t, 0]] == 1) + (size[lines[t, 1]] == 1) + (size[lines[t, 2]] == 1)
                )
                if alone >= 2:
                    take(incidence, state, size, t)
                    taken += 1
    return taken


@kernel
def _reduced(incidence: Incidence, size: Array) -> Array:
    state = np.full(len(incidence.lines), OPEN, np.int8)
    take_dominant(incidence, state, size)
    return state
