"""Partial Latin squares. A grid holds the symbols 1 to n, and 0 in an empty cell."""

from typing import Annotated

import msgspec
import numpy as np
from numpy.random import Generator

from wavebound.instances.generators.traffic import Planted
from wavebound.problems import limits
from wavebound.problems.pls import PLS, Extension
from wavebound.runtime.libraries import optimize
from wavebound.runtime.options import Share

Order = Annotated[int, msgspec.Meta(ge=1, le=limits.ORDER)]


def random_fill(rng: Generator, *, order: Order = 9, density: Share = 0.5) -> PLS:
    """Cells in random order get a random legal symbol, until the density is reached or none can."""
    grid = np.zeros((order, order), dtype=np.int64)
    # Entry [i, s] tells whether row i, or column i, still lacks the symbol s + 1.
    row_lacks = np.ones((order, order), dtype=np.bool_)
    column_lacks = np.ones((order, order), dtype=np.bool_)
    to_fill = round(density * order * order)
    for cell in rng.permutation(order * order).tolist():
        if to_fill == 0:
            break
        row, column = divmod(cell, order)
        legal = np.flatnonzero(row_lacks[row] & column_lacks[column])
        if len(legal) > 0:
            symbol = legal[rng.integers(len(legal))]
            grid[row, column] = symbol + 1
            row_lacks[row, symbol] = False
            column_lacks[column, symbol] = False
            to_fill -= 1
    return PLS(grid)


def holes(rng: Generator, *, order: Order = 9, density: Share = 0.6) -> Planted:
    """A random complete square with holes punched in it, so that every hole can be filled."""
    grid = np.zeros((order, order), dtype=np.int64)
    column_has = np.zeros((order, order), dtype=np.bool_)
    # By Hall's theorem every Latin rectangle has a next row. Random costs pick one.
    for row in range(order):
        costs = np.where(column_has, np.inf, rng.random((order, order)))
        columns, symbols = optimize.linear_sum_assignment(costs)
        grid[row] = symbols + 1
        column_has[columns, symbols] = True
    grid = grid[rng.permutation(order)]
    completion = Extension(grid.tolist())
    kept = round(density * order * order)
    grid.flat[rng.permutation(order * order)[kept:]] = 0
    return Planted(PLS(grid), completion)


def blocked(rng: Generator, *, order: Order = 9, density: Share = 0.0) -> PLS:
    """A square with no completion: some of its given cells leave one empty cell no symbol.

    That takes n cells, split between the empty cell's row and column; random legal symbols are
    added up to the density. At density 1, nothing at all can be added.
    """
    grid = np.zeros((order, order), dtype=np.int64)
    symbols = np.arange(1, order + 1)
    if order > 1:  # block the cell (0, 0)
        in_row = int(rng.integers(1, order))
        grid[0, 1 : in_row + 1] = symbols[:in_row]
        grid[1 : order - in_row + 1, 0] = symbols[in_row:]

    to_fill = round(density * order * order) - np.count_nonzero(grid)
    for cell in rng.permutation(order * order).tolist():
        row, column = divmod(cell, order)
        if to_fill > 0 and grid[row, column] == 0:
            legal = np.setdiff1d(symbols, np.append(grid[row], grid[:, column]))
            if len(legal) > 0:
                grid[row, column] = rng.choice(legal)
                to_fill -= 1

    # Hide the blocked cell by shuffling the symbols, the rows and the columns.
    new_symbols = np.append(0, rng.permutation(order) + 1)
    grid = new_symbols[grid]
    grid = grid[rng.permutation(order)]
    return PLS(grid[:, rng.permutation(order)])
