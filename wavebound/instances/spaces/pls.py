"""The space of partial Latin squares of one order."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from wavebound.instances.generators import pls
from wavebound.instances.spaces.space import Space, pick
from wavebound.problems import fields
from wavebound.problems.errors import InputError
from wavebound.problems.pls import PLS, legal_triples

# The hunt needs the optimum of every square that it tries, which is slow for larger ones.
_LARGEST_ORDER = 30
# Sparser squares are easy to complete, and denser ones leave a heuristic no choice.
_DENSITIES = (0.45, 0.85)
# Each entry is equally likely. Only redrawing reaches squares with another optimum.
_MOVES = ("swap rows", "swap columns", "swap symbols") + 6 * ("redraw cells",)
_MOST_REDRAWN_CELLS = 3


def of_pls(order: int) -> list[Space[PLS]]:
    """Return the space of squares of this order."""
    fields.integer(order, "size", 2, _LARGEST_ORDER)
    return [Space(partial(_fresh, order), near_square, fuller_squares)]


def _fresh(order: int, rng: Generator) -> PLS:
    return pls.random_fill(rng, order=order, density=rng.uniform(*_DENSITIES))


def near_square(square: PLS, rng: Generator) -> PLS:
    """Exchange two rows, columns or symbols, which keeps the optimum; or redraw a few cells."""
    grid = square.grid.copy()
    one, other = rng.integers(square.order, size=2)
    move = pick(_MOVES, rng)
    if move == "swap rows":
        grid[[one, other]] = grid[[other, one]]
    elif move == "swap columns":
        grid[:, [one, other]] = grid[:, [other, one]]
    elif move == "swap symbols":
        grid[square.grid == one + 1] = other + 1
        grid[square.grid == other + 1] = one + 1
    else:
        _redraw_cells(grid, rng)
    return replace(square, grid=grid)


def _redraw_cells(grid: NDArray[np.int64], rng: Generator) -> None:
    """Empty a few cells, and then fill a few with legal symbols."""
    emptied = rng.integers(_MOST_REDRAWN_CELLS + 1)
    grid.flat[rng.integers(grid.size, size=emptied)] = 0
    for _ in range(rng.integers(_MOST_REDRAWN_CELLS + 1)):
        legal = np.argwhere(legal_triples(grid))
        if len(legal) > 0:
            row, column, symbol = legal[rng.integers(len(legal))]
            grid[row, column] = symbol + 1


def fuller_squares(square: PLS) -> Iterator[PLS]:
    """Yield each square that has one more given cell, and so one cell fewer to decide."""
    for row, column, symbol in np.argwhere(legal_triples(square.grid)):
        grid = square.grid.copy()
        grid[row, column] = symbol + 1
        with suppress(InputError):  # a variant may refuse it
            yield replace(square, grid=grid)
