"""A compiled branch and bound, which settles small squares before a solver could be started."""

import numpy as np

from wavebound.heuristics.pls.packing import (
    DROPPED,
    OPEN,
    TAKEN,
    Incidence,
    Packing,
    close,
    take,
    take_dominant,
)
from wavebound.runtime.jit import Array, helper, kernel
from wavebound.runtime.run import Run

MOST_TRIPLES = 400


def settle(packing: Packing, run: Run, nodes: int) -> None:
    """Search at most this many nodes for better than the incumbent; prove what is exhausted."""
    forced, n = len(packing.forced), packing.square.order
    # Each line counts in two groups: its row, column or symbol, against the other lines there.
    r, c, s = packing.triples.T
    groups = np.zeros((packing.line_count, 2), dtype=np.int64)
    for side, pair in enumerate(
        ((2 * r, 2 * (n + c)), (2 * r + 1, 2 * (2 * n + s)), (2 * (n + c) + 1, 2 * (2 * n + s) + 1))
    ):
        groups[packing.incidence.lines[:, side]] = np.column_stack(pair)
    best = np.zeros(len(packing.triples), dtype=np.bool_)
    incumbent = run.objective - forced
    size, exhausted = _search(
        packing.incidence, groups, n, incumbent, run.bound - forced, nodes, best
    )
    if size > incumbent:
        run.offer(packing.extension(best))
    if exhausted:
        run.prove(forced + size, "search")


@helper
def _room(size: Array, groups: Array, tally: Array) -> int:
    """The bound of ``bounds.counting.open_lines``, on the lines that still have an open triple."""
    for group in range(len(tally)):
        tally[group] = 0
    for line in range(len(size)):
        tally[groups[line, 0]] += size[line] > 0
        tally[groups[line, 1]] += size[line] > 0
    n, room = len(tally) // 6, len(size)
    for coordinate in range(3):
        total = 0
        for pair in range(coordinate * n, (coordinate + 1) * n):
            total += min(tally[2 * pair], tally[2 * pair + 1])
        room = min(room, total)
    return room


@helper
def _most_constrained(incidence: Incidence, state: Array, size: Array) -> int:
    best, least = -1, 1 << 30
    for t in range(len(state)):
        if state[t] == OPEN:
            a, b, c = (
                size[incidence.lines[t, 0]],
                size[incidence.lines[t, 1]],
                size[incidence.lines[t, 2]],
            )
            rank = 64 * min(a, b, c) + a + b + c
            if rank < least:
                best, least = t, rank
    return best


@kernel
def _search(
    incidence: Incidence, groups: Array, n: int, record: int, goal: int, nodes: int, best: Array
) -> tuple[int, bool]:
    """Each level of the stack is a partial packing; its child takes a triple that it drops."""
    triples, lines = len(incidence.lines), len(groups)
    states, sizes = (
        np.empty((triples + 2, triples), np.int8),
        np.empty((triples + 2, lines), np.int16),
    )
    taken, tally = np.zeros(triples + 2, np.int64), np.zeros(6 * n, np.int64)
    for t in range(triples):
        states[0, t] = OPEN
    for line in range(lines):
        sizes[0, line] = incidence.first[line + 1] - incidence.first[line]
    depth = 0
    for _ in range(nodes):
        if depth < 0 or record >= goal:
            break
        state, size = states[depth], sizes[depth]
        taken[depth] += take_dominant(incidence, state, size)
        if taken[depth] > record:
            record = taken[depth]
            for t in range(triples):
                best[t] = state[t] == TAKEN
        if taken[depth] + _room(size, groups, tally) <= record:
            depth -= 1
            continue
        branch = _most_constrained(incidence, state, size)
        for t in range(triples):
            states[depth + 1, t] = state[t]
        for line in range(lines):
            sizes[depth + 1, line] = size[line]
        close(incidence, state, size, branch, DROPPED)
        depth += 1
        take(incidence, states[depth], sizes[depth], branch)
        taken[depth] = taken[depth - 1] + 1
    return record, depth < 0
