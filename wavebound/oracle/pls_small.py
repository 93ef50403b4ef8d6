"""A compiled branch and bound, which settles small squares before a solver could be started.

A *triple* (row, column, symbol) is an entry that may be added. It lies on three *lines*: its cell,
its symbol in its row, and its symbol in its column. Triples that share a line are *rivals*, and a
*packing* is a set of triples without rivals. The search looks for the largest packing (see
``heuristics.pls.packing``).

A node of the search has a *state* for each triple, which is open, taken or dropped, and a *size*
for each line, which is its number of open triples.

The bound counts *open lines*, which are those with an open triple. A triple in a given row uses one
of that row's cells and one of that row's symbols, so the row takes no more triples than it has open
lines of either kind. The same holds for each column and each symbol. The lines of one kind at one
row, column or symbol form a *group*. For a square of order n, the rows are numbered from 0, the
columns from n and the symbols from 2n, and number x has the groups 2x and 2x + 1.
"""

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

COORDINATES = 3  # row, column and symbol
GROUPS_PER_ORDER = 2 * COORDINATES
# The search branches on the triple with the shortest line, and breaks ties by the sum of its three
# lines. This weight on the shortest line exceeds the sums that small squares have.
SHORTEST_LINE_WEIGHT = 64
WORST_RANK = 1 << 30


def settle(packing: Packing, run: Run, most_nodes: int) -> None:
    """Look for a better solution than the run's, and prove the optimum if the nodes suffice."""
    forced = len(packing.forced)
    incumbent = run.objective - forced
    best = np.zeros(len(packing.triples), dtype=np.bool_)
    best_size, is_exhausted = _search(
        packing.incidence,
        _groups_of_lines(packing),
        packing.square.order,
        incumbent,
        run.bound - forced,
        most_nodes,
        best,
    )
    if best_size > incumbent:
        run.offer(packing.extension(best))
    if is_exhausted:
        run.prove(forced + best_size, "search")


def _groups_of_lines(packing: Packing) -> Array:
    """Return the two groups of each line, one for each of the coordinates that the line fixes."""
    order = packing.square.order
    rows, columns, symbols = packing.triples.T
    row_group = 2 * rows
    column_group = 2 * (order + columns)
    symbol_group = 2 * (2 * order + symbols)
    cell, symbol_in_row, symbol_in_column = packing.incidence.lines.T
    groups = np.zeros((packing.line_count, 2), dtype=np.int64)
    groups[cell] = np.column_stack((row_group, column_group))
    groups[symbol_in_row] = np.column_stack((row_group + 1, symbol_group))
    groups[symbol_in_column] = np.column_stack((column_group + 1, symbol_group + 1))
    return groups


@kernel
def _search(
    incidence: Incidence,
    groups: Array,
    order: int,
    best_size: int,
    bound: int,
    most_nodes: int,
    best: Array,
) -> tuple[int, bool]:
    """Search depth first for a packing of more than ``best_size`` triples, and mark it in ``best``.

    Each level of the stack is a node. To branch on a triple, the node drops it and pushes a child
    that takes it. When the child is done, the node therefore goes on as the other branch.

    Returns:
        The size of the best packing, and whether the whole tree was searched.
    """
    triple_count = len(incidence.lines)
    line_count = len(groups)
    levels = triple_count + 2  # each level below the root takes at least one more triple
    states = np.empty((levels, triple_count), np.int8)
    sizes = np.empty((levels, line_count), np.int16)
    taken = np.zeros(levels, np.int64)
    open_lines = np.zeros(GROUPS_PER_ORDER * order, np.int64)
    for t in range(triple_count):
        states[0, t] = OPEN
    for line in range(line_count):
        sizes[0, line] = incidence.first[line + 1] - incidence.first[line]

    depth = 0
    for _ in range(most_nodes):
        if depth < 0 or best_size >= bound:
            break
        state = states[depth]
        size = sizes[depth]
        taken[depth] += take_dominant(incidence, state, size)
        if taken[depth] > best_size:
            best_size = taken[depth]
            for t in range(triple_count):
                best[t] = state[t] == TAKEN
        if taken[depth] + _most_addable(size, groups, open_lines) <= best_size:
            depth -= 1
            continue
        branch = _most_constrained(incidence, state, size)
        for t in range(triple_count):
            states[depth + 1, t] = state[t]
        for line in range(line_count):
            sizes[depth + 1, line] = size[line]
        close(incidence, state, size, branch, DROPPED)
        depth += 1
        take(incidence, states[depth], sizes[depth], branch)
        taken[depth] = taken[depth - 1] + 1
    return best_size, depth < 0


@helper
def _most_addable(size: Array, groups: Array, open_lines: Array) -> int:
    """Bound the triples that a node can still take. ``open_lines`` is room to count by group."""
    for group in range(len(open_lines)):
        open_lines[group] = 0
    for line in range(len(size)):
        increment = min(size[line], 1)  # an ``if`` would be mispredicted too often
        open_lines[groups[line, 0]] += increment
        open_lines[groups[line, 1]] += increment
    order = len(open_lines) // GROUPS_PER_ORDER
    bound = len(size)
    for coordinate in range(COORDINATES):
        total = 0
        for x in range(coordinate * order, (coordinate + 1) * order):
            total += min(open_lines[2 * x], open_lines[2 * x + 1])
        bound = min(bound, total)
    return bound


@helper
def _most_constrained(incidence: Incidence, state: Array, size: Array) -> int:
    """Return the open triple whose lines have the fewest open triples."""
    chosen = -1
    least_rank = WORST_RANK
    for t in range(len(state)):
        if state[t] == OPEN:
            in_cell = size[incidence.lines[t, 0]]
            in_row = size[incidence.lines[t, 1]]
            in_column = size[incidence.lines[t, 2]]
            shortest = min(in_cell, in_row, in_column)
            rank = SHORTEST_LINE_WEIGHT * shortest + in_cell + in_row + in_column
            if rank < least_rank:
                chosen = t
                least_rank = rank
    return chosen
