"""GREEDY and GREEDY+."""

from collections.abc import Iterable

import numpy as np

from wavebound.heuristics.coloring.first_fit import lowest_free
from wavebound.problems.pls import PLS, Extension, legal_triples
from wavebound.runtime.run import Run


def greedy(square: PLS, run: Run) -> Extension:
    """Fill the empty cells row by row, each with its lowest legal symbol.

    Adds at least a third as many cells as the optimum (Theorem 1), in O(n^3) time.
    """
    return _fill(square, np.argwhere(square.grid == 0).tolist())


def greedy_plus(square: PLS, run: Run) -> Extension:
    """GREEDY with the cells sorted once, fewest legal symbols first. The guarantee carries over."""
    cells = np.argwhere(square.grid == 0)
    freedom = legal_triples(square.grid).sum(2)[square.grid == 0]
    return _fill(square, cells[np.argsort(freedom, kind="stable")].tolist())


def _fill(square: PLS, cells: Iterable[list[int]]) -> Extension:
    grid = square.grid.tolist()
    # Bit s marks the symbol s as taken; bit 0 is always set.
    in_row = [sum(1 << s for s in {0, *row}) for row in grid]
    in_column = [sum(1 << s for s in {0, *column}) for column in zip(*grid)]
    for r, c in cells:
        if (symbol := lowest_free(in_row[r] | in_column[c])) <= square.order:
            grid[r][c] = symbol
            in_row[r] |= 1 << symbol
            in_column[c] |= 1 << symbol
    return Extension(grid)
