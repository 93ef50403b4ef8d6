"""Partial Latin square extension as a three-index assignment."""

from itertools import product

from wavebound.models.formulation import Formulation, Value
from wavebound.models.milp.common import Builder, total
from wavebound.problems import limits
from wavebound.problems.pls import PLS, Extension
from wavebound.runtime.run import Run


def build(square: PLS, run: Run, symmetry: bool = True) -> Formulation:
    """A binary for each empty cell and each symbol that its row and column both lack."""
    grid, n, lp = square.grid.tolist(), square.order, Builder(run)
    symbols = set(range(1, n + 1))
    row_lacks = [symbols - set(row) for row in grid]
    column_lacks = [symbols - set(column) for column in zip(*grid)]
    holes = [(r, c) for r, c in product(range(n), repeat=2) if not grid[r][c]]
    limits.model_fits(sum(min(len(row_lacks[r]), len(column_lacks[c])) for r, c in holes))
    put = lp.family(
        "put", ((r, c, s) for r, c in holes for s in sorted(row_lacks[r] & column_lacks[c]))
    )
    for a, b in product(range(n), repeat=2):
        one_cell = [(a, b, s) for s in symbols]
        one_row = [(a, c, b + 1) for c in range(n)]
        one_column = [(r, a, b + 1) for r in range(n)]
        for keys in (one_cell, one_row, one_column):
            if len(members := [put[key] for key in keys if key in put]) > 1:
                lp.require(total(members) <= 1)

    def decode(value: Value) -> Extension:
        filled = [row[:] for row in grid]
        for (r, c, s), x in put.items():
            if value(x):
                filled[r][c] = s
        return Extension(filled)

    return Formulation(lp.model, {"put": put}, total(put.values()), decode)
