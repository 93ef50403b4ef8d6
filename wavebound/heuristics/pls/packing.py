"""A square as a packing problem, which is how the compiled searches see it.

A *triple* (row, column, symbol) is an entry that may be added. It lies on three *lines*: its cell,
its symbol in its row, and its symbol in its column. These are its *sides* 0, 1 and 2. Two triples
that share a line are *rivals*. An extension is a *packing*: a set of triples without rivals.

Triples and lines are numbered from 0, and ``Incidence`` says which lies on which. A search that
branches keeps two more arrays, which the helpers of this module update together:

- ``status[triple]`` is ``OPEN`` while the triple is undecided, and then ``TAKEN`` or ``DROPPED``.
- ``open_count[line]`` is the number of open triples on the line.
"""

from typing import NamedTuple

import numpy as np

from wavebound.bounds.pls import lines_of
from wavebound.problems import limits
from wavebound.problems.pls import PLS, Extension, extend, legal_triples
from wavebound.runtime.jit import Array, helper, kernel

# The status of a triple.
DROPPED = 0
OPEN = 1
TAKEN = 2

# About how many table entries a packing needs for each triple, for the check of its size.
_ENTRIES_PER_TRIPLE = 8


class Incidence(NamedTuple):
    """Which triples lie on which lines. Every line has at least one triple."""

    lines: Array  # [triple, side]: the line
    first: Array  # line i has the triples members[first[i]:first[i + 1]]
    members: Array


class Packing:
    """The packing problem of a square, without the triples that are safe to take.

    Some optimal extension consists of all ``forced`` triples and a packing of ``triples``. If
    ``among`` is given, the same holds for the best extension that uses only those triples.

    Attributes:
        square: The square to extend.
        forced: The triples that are safe to take, as rows of (row, column, symbol - 1).
        triples: The triples that are left to choose from, in the same form.
        incidence: The lines of ``triples``.
        line_count: The number of those lines.
    """

    def __init__(self, square: PLS, among: Array | None = None) -> None:
        if among is None:
            legal = legal_triples(square.grid)
            limits.table_fits(_ENTRIES_PER_TRIPLE * int(legal.sum()), "legal triples")
            among = np.argwhere(legal)
        incidence = _incidence(*lines_of(among, square.order))
        status = _status_after_reduction(incidence, np.diff(incidence.first))
        self.square = square
        self.forced = among[status == TAKEN]
        self.triples = among[status == OPEN]
        if len(self.forced) > 0:
            incidence = _incidence(*lines_of(self.triples, square.order))
        self.incidence = incidence
        self.line_count = len(incidence.first) - 1

    def holds(self, solution: Extension) -> Array:
        """Return for each of ``triples`` whether the solution has it."""
        rows, columns, symbols = self.triples.T
        grid = np.array(solution.grid).reshape(self.square.grid.shape)
        return grid[rows, columns] == symbols + 1

    def extension(self, chosen: Array) -> Extension:
        """Return the square with the forced triples and the chosen ones (a mask or indices)."""
        return extend(self.square, np.concatenate((self.forced, self.triples[chosen])))


@kernel
def _incidence(lines: Array, line_count: int) -> Incidence:
    """List the triples of each line, by a counting sort."""
    first = np.zeros(line_count + 1, np.int64)
    for triple in range(len(lines)):
        for side in range(3):
            first[lines[triple, side] + 1] += 1

    next_free = np.empty(line_count, np.int64)
    for line in range(line_count):
        next_free[line] = first[line]
        first[line + 1] += first[line]

    members = np.empty(3 * len(lines), np.int32)
    for triple in range(len(lines)):
        for side in range(3):
            line = lines[triple, side]
            members[next_free[line]] = triple
            next_free[line] += 1
    return Incidence(lines, first, members)


@kernel
def _status_after_reduction(incidence: Incidence, open_count: Array) -> Array:
    """Return the status of each triple once the dominant ones are taken."""
    status = np.full(len(incidence.lines), OPEN, np.int8)
    take_dominant(incidence, status, open_count)
    return status


@helper
def side_of(incidence: Incidence, line: int) -> int:
    """Return which side the line is, which is the same for all of its triples."""
    triple = incidence.members[incidence.first[line]]
    if incidence.lines[triple, 0] == line:
        return 0
    if incidence.lines[triple, 1] == line:
        return 1
    return 2


@helper
def close(incidence: Incidence, status: Array, open_count: Array, triple: int, to: int) -> None:
    """Set an open triple to ``TAKEN`` or ``DROPPED``, and leave its rivals as they are."""
    status[triple] = to
    for side in range(3):
        open_count[incidence.lines[triple, side]] -= 1


@helper
def take(incidence: Incidence, status: Array, open_count: Array, triple: int) -> None:
    """Take an open triple, and drop its rivals."""
    close(incidence, status, open_count, triple, TAKEN)
    for side in range(3):
        line = incidence.lines[triple, side]
        for at in range(incidence.first[line], incidence.first[line + 1]):
            rival = incidence.members[at]
            if status[rival] == OPEN:
                close(incidence, status, open_count, rival, DROPPED)


@helper
def take_dominant(incidence: Incidence, status: Array, open_count: Array) -> int:
    """Take every triple that is alone on two of its lines, and return how many were taken.

    The rivals of such a triple all lie on its third line. A packing has at most one of them, and
    can exchange that one for the triple without getting smaller.
    """
    taken = 0
    changed = True
    while changed:
        changed = False
        for triple in range(len(status)):
            if status[triple] != OPEN:
                continue
            lines_alone = 0
            for side in range(3):
                if open_count[incidence.lines[triple, side]] == 1:
                    lines_alone += 1
            if lines_alone >= 2:
                take(incidence, status, open_count, triple)
                taken += 1
                changed = True
    return taken
