"""BRANCHBOUND, and its combination with MATCH+."""

import numpy as np

from wavebound.heuristics.pls.match import match_plus
from wavebound.problems.pls import PLS, extend, legal_triples
from wavebound.runtime.jit import Array, helper, kernel, packed
from wavebound.runtime.options import Share
from wavebound.runtime.run import Run

_DEPTH, _FILLED, _LIVE, _BEST = range(4)


def branch_bound(square: PLS, run: Run) -> None:
    """Backtrack over the empty cells; exact, in exponential time (section 2.2).

    The paper's four techniques: tables of the legal symbols and of what each choice invalidates;
    a loop in place of recursion; cells in order of their degree of freedom; and pruning where the
    cells that can still be filled would not beat the best extension.
    """
    legal = legal_triples(square.grid)
    cells = np.argwhere(legal.any(2))
    cells = cells[np.argsort(legal.sum(2)[legal.any(2)], kind="stable")]
    blocked = (~legal[cells[:, 0], cells[:, 1]]).astype(np.int8)
    freedom = (blocked == 0).sum(1)
    # Line r is row r and line n + c is column c; each lists its cells in search order.
    lines = cells + [0, square.order]
    members: list[list[int]] = [[] for _ in range(2 * square.order)]
    for cell, (row, column) in enumerate(lines.tolist()):
        members[row].append(cell)
        members[column].append(cell)
    choice, best = np.full((2, len(cells)), -1)
    state = np.array([0, 0, len(cells), run.objective if run.solution else -1])
    tables = (np.ascontiguousarray(lines), *packed(members), blocked, freedom)
    for steps in run.slices():
        before = state[_BEST]
        _descend(tables, choice, best, state, run.bound, steps)
        if state[_BEST] > before:
            run.offer(extend(square, np.column_stack((cells, best))[best < square.order]))
        if state[_DEPTH] < 0:
            run.prove(state[_BEST], "search")


def combined(square: PLS, run: Run, *, threshold: Share = 0.55) -> None:
    """MATCH+ below the density ``threshold``, and BRANCHBOUND from there on (section 3).

    BRANCHBOUND starts from the MATCH+ extension, so that a time-out still has an answer.
    """
    run.offer(match_plus(square, run))
    if square.density >= threshold:
        branch_bound(square, run)


@helper
def _invalidate(tables: tuple, cell: int, symbol: int, change: int, state: Array) -> None:
    """Block (change 1) or release (-1) the symbol for the later cells in this row and column."""
    lines, start, members, blocked, freedom = tables
    for side in range(2):
        line = lines[cell, side]
        for at in range(start[line + 1] - 1, start[line] - 1, -1):
            other = members[at]
            if other <= cell:
                break
            was = blocked[other, symbol]
            blocked[other, symbol] += change
            if was == 0 or blocked[other, symbol] == 0:
                state[_LIVE] -= freedom[other] > 0
                freedom[other] -= change
                state[_LIVE] += freedom[other] > 0


@kernel
def _descend(
    tables: tuple, choice: Array, best: Array, state: Array, bound: int, steps: int
) -> None:
    """``choice`` is -1 before a cell is entered, then each symbol, then n for "left empty"."""
    blocked, freedom = tables[3], tables[4]
    cells, n = blocked.shape
    for _ in range(steps):
        cell = state[_DEPTH]
        if cell < 0 or state[_BEST] >= bound:
            return
        if cell == cells:
            if state[_FILLED] > state[_BEST]:
                state[_BEST] = state[_FILLED]
                for other in range(cells):
                    best[other] = choice[other]
            state[_DEPTH] -= 1
            continue
        symbol = choice[cell]
        if symbol < 0:
            state[_LIVE] -= freedom[cell] > 0
        elif symbol < n:
            _invalidate(tables, cell, symbol, -1, state)
            state[_FILLED] -= 1
        symbol += 1
        while symbol < n and blocked[cell, symbol]:
            symbol += 1
        choice[cell] = symbol
        if symbol > n:
            choice[cell] = -1
            state[_LIVE] += freedom[cell] > 0
            state[_DEPTH] -= 1
            continue
        if symbol < n:
            _invalidate(tables, cell, symbol, 1, state)
            state[_FILLED] += 1
        # Only later cells with a legal symbol left can still be filled.
        if state[_FILLED] + state[_LIVE] > state[_BEST]:
            state[_DEPTH] += 1
