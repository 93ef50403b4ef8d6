"""Maximum extension of a partial Latin square."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wavebound.problems import fields, limits, notebook, readonly
from wavebound.problems.base import Instance, Solution
from wavebound.problems.errors import InputError, InvalidSolution


@dataclass(frozen=True)
class Extension(Solution):
    """The given cells and the added ones; 0 is empty."""

    grid: list[list[int]]


def _square(value: Any) -> NDArray[np.int64]:
    """A partial Latin square; messages count rows and columns from 1."""
    rows = fields.items(value, "grid")
    n = limits.within(len(rows), limits.ORDER, "order")
    rows = [fields.items(row, f"grid, row {r}", n) for r, row in enumerate(rows, 1)]
    for r, row in enumerate(rows, 1):
        for c, entry in enumerate(row, 1):
            if type(entry) is not int or not 0 <= entry <= n:
                fields.integer(entry, f"grid, row {r}, column {c}", 0, n)
    grid = np.array(rows, dtype=np.int64).reshape(n, n)
    for kind, lines in (("row", grid), ("column", grid.T)):
        ordered = np.sort(lines, axis=1)
        repeated = (ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] > 0)
        if repeated.any():
            line, at = np.argwhere(repeated)[0]
            raise InputError(f"grid, {kind} {line + 1}: the symbol {ordered[line, at]} is repeated")
    return grid


@dataclass(frozen=True, eq=False, repr=False)
class PLS(Instance[Extension]):
    """Add as many cells as possible to ``grid``: n rows of n, symbols 1..n, 0 for empty."""

    problem = "pls"
    maximize = True
    unit = "cells added"
    solution_type = Extension

    grid: Any

    def __post_init__(self) -> None:
        super().__post_init__()
        self.normalize(grid=readonly.frozen_array(_square(self.grid)))

    @property
    def order(self) -> int:
        return len(self.grid)

    @property
    def size(self) -> int:
        return self.order

    @property
    def density(self) -> float:
        """The share of cells that are given."""
        return _share_filled(self.grid)

    @property
    def always_solvable(self) -> bool:
        return True

    def score(self, solution: Extension) -> int:
        grid = _square(fields.items(solution.grid, "grid", self.order))
        changed = (self.grid > 0) & (grid != self.grid)
        if changed.any():
            r, c = np.argwhere(changed)[0] + 1
            raise InvalidSolution(f"grid, row {r}, column {c}: a given cell was changed")
        return int(np.count_nonzero(grid) - np.count_nonzero(self.grid))

    def details(self, solution: Extension) -> dict[str, Any]:
        return {"final_density": _share_filled(np.array(solution.grid))}

    def html(self, solution: Extension | None) -> str:
        return notebook.square(self.grid, self.grid if solution is None else solution.grid)

    def summary(self) -> str:
        return f"order {self.order}, {np.count_nonzero(self.grid)} cells given"


def _share_filled(grid: NDArray[np.int64]) -> float:
    return float(np.count_nonzero(grid) / grid.size) if grid.size else 1.0


def legal_triples(grid: NDArray[np.int64]) -> NDArray[np.bool_]:
    """``legal[r, c, s]`` says whether the symbol s + 1 may be added at row r, column c."""
    n = len(grid)
    in_row, in_column = np.zeros((2, n, n + 1), dtype=np.bool_)
    index = np.arange(n)
    in_row[index[:, None], grid] = True
    in_column[index[None, :], grid] = True
    return (grid == 0)[:, :, None] & ~in_row[:, None, 1:] & ~in_column[None, :, 1:]


def extend(square: PLS, triples: Any) -> Extension:
    """The square with these (row, column, symbol - 1) triples added."""
    grid = square.grid.copy()
    rows, columns, symbols = np.asarray(triples, dtype=np.int64).reshape(-1, 3).T
    grid[rows, columns] = symbols + 1
    return Extension(grid.tolist())
