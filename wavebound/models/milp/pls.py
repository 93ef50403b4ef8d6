"""Partial Latin square extension as a three-index assignment.

Variables:
    put[r, c, s]: The empty cell (r, c) gets symbol s, counted from 1. The objective is the number
        of these.
"""

from itertools import product

from wavebound.models.formulation import Formulation, Value
from wavebound.models.milp.common import Builder, Family, total
from wavebound.problems import limits
from wavebound.problems.pls import PLS, Extension
from wavebound.runtime.run import Run


def build(square: PLS, run: Run, symmetry: bool = True) -> Formulation:
    """Use a binary for each empty cell and each symbol that its row and column both lack."""
    lp = Builder(run)
    put = _legal_entries(lp, square)
    _keep_latin(lp, square.order, put)

    def decode(value: Value) -> Extension:
        grid = square.grid.tolist()
        for (r, c, s), is_put in put.items():
            if value(is_put):
                grid[r][c] = s
        return Extension(grid)

    return Formulation(lp.model, {"put": put}, total(put.values()), decode)


def _legal_entries(lp: Builder, square: PLS) -> Family:
    """Add ``put`` for the entries that clash with none of the square's own."""
    grid = square.grid.tolist()
    symbols = set(range(1, square.order + 1))
    row_lacks = [symbols - set(row) for row in grid]
    column_lacks = [symbols - set(column) for column in zip(*grid)]
    empty_cells = [(r, c) for r, c in product(range(square.order), repeat=2) if grid[r][c] == 0]
    limits.model_fits(sum(min(len(row_lacks[r]), len(column_lacks[c])) for r, c in empty_cells))
    put: Family = {}
    for r, c in empty_cells:
        legal_symbols = sorted(row_lacks[r] & column_lacks[c])
        put.update(lp.family("put", [(r, c, s) for s in legal_symbols]))
    return put


def _keep_latin(lp: Builder, order: int, put: Family) -> None:
    """Allow one symbol in each cell, and each symbol once in each row and in each column."""
    for a, b in product(range(order), repeat=2):
        cell = [(a, b, s) for s in range(1, order + 1)]
        symbol = b + 1
        symbol_in_row = [(a, c, symbol) for c in range(order)]
        symbol_in_column = [(r, a, symbol) for r in range(order)]
        for entries in (cell, symbol_in_row, symbol_in_column):
            rivals = [put[entry] for entry in entries if entry in put]
            if len(rivals) > 1:
                lp.require(total(rivals) <= 1)
