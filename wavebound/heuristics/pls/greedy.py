"""GREEDY and GREEDY+ of Kumar, Russell and Sundaram.

Throughout, n is the order of the square. A symbol is *legal* in an empty cell if neither its row
nor its column has it.
"""

from collections.abc import Iterable

import numpy as np

from wavebound.heuristics.coloring.first_fit import lowest_free
from wavebound.problems.pls import PLS, Extension, legal_triples
from wavebound.runtime.run import Run


def greedy(square: PLS, run: Run) -> Extension:
    """Fill the empty cells row by row, each with its lowest legal symbol.

    Adds at least a third as many cells as the optimum (Theorem 1), in O(n^3) time. Each entry that
    it makes rules out at most three entries of an optimum: the one in the same cell, and those with
    the same symbol in its row and in its column.
    """
    empty_cells = np.argwhere(square.grid == 0)
    return _fill_in_order(square, empty_cells.tolist())


def greedy_plus(square: PLS, run: Run) -> Extension:
    """Run GREEDY on the cells with the fewest legal symbols first.

    The cells are sorted once, before any is filled. The guarantee of GREEDY holds for every order
    of the cells, so it carries over.
    """
    is_empty = square.grid == 0
    empty_cells = np.argwhere(is_empty)
    legal_symbol_counts = legal_triples(square.grid).sum(axis=2)[is_empty]
    order = np.argsort(legal_symbol_counts, kind="stable")
    return _fill_in_order(square, empty_cells[order].tolist())


def _fill_in_order(square: PLS, cells: Iterable[list[int]]) -> Extension:
    """Give each [row, column] in turn its lowest legal symbol, if it has one."""
    grid = square.grid.tolist()
    taken_in_row = [_symbol_bits(row) for row in grid]
    taken_in_column = [_symbol_bits(column) for column in zip(*grid)]
    for row, column in cells:
        symbol = lowest_free(taken_in_row[row] | taken_in_column[column])
        if symbol <= square.order:
            grid[row][column] = symbol
            taken_in_row[row] |= 1 << symbol
            taken_in_column[column] |= 1 << symbol
    return Extension(grid)


def _symbol_bits(entries: Iterable[int]) -> int:
    """Return the symbols as a bit set. Bit 0 is always set, because symbols count from 1."""
    bits = 1
    for symbol in entries:
        bits |= 1 << symbol
    return bits
