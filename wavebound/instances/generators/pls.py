"""Partial Latin squares."""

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
    row_lacks, column_lacks = np.ones((2, order, order), dtype=np.bool_)
    missing = round(density * order * order)
    for cell in rng.permutation(order * order).tolist():
        r, c = divmod(cell, order)
        if missing and len(legal := np.flatnonzero(row_lacks[r] & column_lacks[c])):
            s = legal[rng.integers(len(legal))]
            grid[r, c], row_lacks[r, s], column_lacks[c, s] = s + 1, False, False
            missing -= 1
    return PLS(grid)


def holes(rng: Generator, *, order: Order = 9, density: Share = 0.6) -> Planted:
    """A random complete square with holes punched in it, so that every hole can be filled."""
    grid = np.zeros((order, order), dtype=np.int64)
    taken = np.zeros((order, order), dtype=np.bool_)
    # Every Latin rectangle has a next row (Hall); random weights pick one.
    for r in range(order):
        columns, symbols = optimize.linear_sum_assignment(
            np.where(taken, np.inf, rng.random(taken.shape))
        )
        grid[r], taken[columns, symbols] = symbols + 1, True
    grid = grid[rng.permutation(order)]
    whole = Extension(grid.tolist())
    grid.flat[rng.permutation(order * order)[round(density * order * order) :]] = 0
    return Planted(PLS(grid), whole)


def blocked(rng: Generator, *, order: Order = 9, density: Share = 0.0) -> PLS:
    """A square with no completion: some of its given cells leave one empty cell no symbol.

    That takes n cells, split between the empty cell's row and column; random legal symbols are
    added up to the density. At density 1, nothing at all can be added.
    """
    grid = np.zeros((order, order), dtype=np.int64)
    if order > 1:
        split = int(rng.integers(1, order))
        grid[0, 1 : split + 1] = np.arange(1, split + 1)
        grid[1 : order - split + 1, 0] = np.arange(split + 1, order + 1)
    missing = round(density * order * order) - np.count_nonzero(grid)
    for cell in rng.permutation(order * order).tolist():
        r, c = divmod(cell, order)
        if missing > 0 and not grid[r, c]:
            legal = np.setdiff1d(np.arange(1, order + 1), np.append(grid[r], grid[:, c]))
            if len(legal):
                grid[r, c], missing = rng.choice(legal), missing - 1
    symbols = np.append(0, rng.permutation(order) + 1)
    return PLS(symbols[grid][rng.permutation(order)][:, rng.permutation(order)])
