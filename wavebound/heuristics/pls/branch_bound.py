"""BRANCHBOUND of Kumar, Russell and Sundaram, and its combination with MATCH+.

The search is depth first. The empty cells that have a legal symbol are numbered in the order in
which they are searched, so the number of a cell is also its depth. A cell tries each symbol that is
still legal, and is at last left empty. Symbols count from 0 here, and the choice n means "empty".

A choice blocks its symbol for the later cells of its row and column. A cell's *freedom* is its
number of unblocked symbols. A branch is cut off when the cells filled so far and the later cells
with some freedom are together no more than in the best extension found.

The whole state is in arrays (``_Cells`` and ``_Search``), so the search can pause after any step.

Throughout, n is the order of the square. A symbol is *legal* in an empty cell if neither its row
nor its column has it.
"""

from typing import NamedTuple

import numpy as np

from wavebound.heuristics.pls.match import match_plus
from wavebound.problems.pls import PLS, extend, legal_triples
from wavebound.runtime.jit import Array, helper, kernel, packed
from wavebound.runtime.options import Share
from wavebound.runtime.run import Run

_NOT_ENTERED = -1  # the choice of a cell that lies deeper than the search is

# The entries of ``_Search.counters``.
_DEPTH = 0  # the cell to work on; -1 once the search is exhausted
_FILLED = 1  # the cells that the current choices fill
_FILLABLE = 2  # the cells not yet entered that have some freedom
_MOST_FILLED = 3  # the cells that the best extension fills; -1 before there is one

# What ``_change_blocking`` adds to the count of the choices that block a symbol.
_BLOCK = 1
_RELEASE = -1


class _Cells(NamedTuple):
    """The cells to fill, and what the current choices leave open for them.

    Line r is row r, and line n + c is column c.
    """

    lines: Array  # [cell, 2]: the line of its row and that of its column
    first: Array  # line i has the cells members[first[i]:first[i + 1]], in search order
    members: Array
    blocked: Array  # [cell, symbol]: how many things rule the symbol out; 0 if it is legal
    freedom: Array  # [cell]: the number of its legal symbols


class _Search(NamedTuple):
    """Where the search stands."""

    choice: Array  # [cell]: _NOT_ENTERED, a symbol, or n for "left empty"
    best_choice: Array  # [cell]: the same, in the best extension
    counters: Array


def branch_bound(square: PLS, run: Run) -> None:
    """Backtrack over the empty cells; exact, in exponential time (section 2.2).

    It uses the paper's four techniques: tables of the legal symbols and of what each choice
    invalidates; a loop in place of recursion; cells in order of their degree of freedom; and
    pruning where the cells that can still be filled would not beat the best extension.
    """
    legal = legal_triples(square.grid)
    positions = _positions_by_freedom(legal)
    cells = _tabulate(positions, legal)
    search = _Search(
        choice=np.full(len(positions), _NOT_ENTERED),
        best_choice=np.full(len(positions), _NOT_ENTERED),
        counters=np.zeros(4, dtype=np.int64),
    )
    counters = search.counters
    counters[_FILLABLE] = len(positions)
    counters[_MOST_FILLED] = -1 if run.solution is None else run.objective

    for steps in run.slices():
        most_filled_before = counters[_MOST_FILLED]
        _backtrack(cells, search, run.bound, steps)
        if counters[_MOST_FILLED] > most_filled_before:
            triples = np.column_stack((positions, search.best_choice))
            run.offer(extend(square, triples[search.best_choice < square.order]))
        if counters[_DEPTH] < 0:
            run.prove(counters[_MOST_FILLED], "search")


def combined(square: PLS, run: Run, *, threshold: Share = 0.55) -> None:
    """Use MATCH+ below the density ``threshold``, and BRANCHBOUND from there on (section 3).

    BRANCHBOUND starts from the MATCH+ extension, so that a time-out still has an answer.
    """
    run.offer(match_plus(square, run))
    if square.density >= threshold:
        branch_bound(square, run)


def _positions_by_freedom(legal: Array) -> Array:
    """Return the (row, column) of each cell that has a legal symbol, those with fewest first."""
    freedom = legal.sum(axis=2)
    positions = np.argwhere(freedom > 0)
    return positions[np.argsort(freedom[freedom > 0], kind="stable")]


def _tabulate(positions: Array, legal: Array) -> _Cells:
    """Build the tables for the cells at these positions, before any choice is made."""
    order = len(legal)
    lines = np.ascontiguousarray(positions + [0, order])
    cells_of_line: list[list[int]] = [[] for _ in range(2 * order)]
    for cell, (row_line, column_line) in enumerate(lines.tolist()):
        cells_of_line[row_line].append(cell)
        cells_of_line[column_line].append(cell)
    first, members = packed(cells_of_line)
    is_legal = legal[positions[:, 0], positions[:, 1]]
    blocked = (~is_legal).astype(np.int8)
    return _Cells(lines, first, members, blocked, freedom=is_legal.sum(axis=1))


@kernel
def _backtrack(cells: _Cells, search: _Search, bound: int, steps: int) -> None:
    """Take this many steps, unless the search is exhausted or reaches the bound first."""
    counters = search.counters
    cell_count = len(search.choice)
    for _ in range(steps):
        cell = counters[_DEPTH]
        if cell < 0 or counters[_MOST_FILLED] >= bound:
            return
        if cell == cell_count:
            _save_if_best(search)
            counters[_DEPTH] -= 1
        elif not _make_next_choice(cells, search, cell):
            counters[_DEPTH] -= 1
        elif counters[_FILLED] + counters[_FILLABLE] > counters[_MOST_FILLED]:
            # Only the later cells with some freedom can still be filled, and they may be enough.
            counters[_DEPTH] += 1


@helper
def _save_if_best(search: _Search) -> None:
    """Keep the current choices, which are complete, if they fill more cells than any before."""
    if search.counters[_FILLED] > search.counters[_MOST_FILLED]:
        search.counters[_MOST_FILLED] = search.counters[_FILLED]
        for cell in range(len(search.choice)):
            search.best_choice[cell] = search.choice[cell]


@helper
def _make_next_choice(cells: _Cells, search: _Search, cell: int) -> bool:
    """Undo the cell's choice and make its next one. If it has none, leave it and return False."""
    counters = search.counters
    order = cells.blocked.shape[1]
    previous = search.choice[cell]
    if previous == order:
        search.choice[cell] = _NOT_ENTERED
        if cells.freedom[cell] > 0:
            counters[_FILLABLE] += 1
        return False

    if previous != _NOT_ENTERED:
        counters[_FILLABLE] += _change_blocking(cells, cell, previous, _RELEASE)
        counters[_FILLED] -= 1
    elif cells.freedom[cell] > 0:
        counters[_FILLABLE] -= 1

    symbol = previous + 1
    while symbol < order and cells.blocked[cell, symbol] > 0:
        symbol += 1
    search.choice[cell] = symbol
    if symbol < order:
        counters[_FILLABLE] += _change_blocking(cells, cell, symbol, _BLOCK)
        counters[_FILLED] += 1
    return True


@helper
def _change_blocking(cells: _Cells, cell: int, symbol: int, change: int) -> int:
    """Block or release the symbol for the later cells in this cell's row and column.

    Returns:
        The change in the number of cells that have some freedom.
    """
    fillable_change = 0
    for side in range(2):
        line = cells.lines[cell, side]
        for at in range(cells.first[line + 1] - 1, cells.first[line] - 1, -1):
            other = cells.members[at]
            if other <= cell:
                break
            was_legal = cells.blocked[other, symbol] == 0
            cells.blocked[other, symbol] += change
            if was_legal or cells.blocked[other, symbol] == 0:
                had_no_freedom = cells.freedom[other] == 0
                cells.freedom[other] -= change
                if had_no_freedom or cells.freedom[other] == 0:
                    fillable_change -= change
    return fillable_change
