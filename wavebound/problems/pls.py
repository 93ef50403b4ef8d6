"""The largest extension of a partial Latin square (PLS).

A partial Latin square of order n is an n by n grid whose cells are empty or hold one of the symbols
1 to n, with no symbol twice in a row or a column. It is the table of a Latin router: the rows are
inputs, the columns are outputs, and a symbol is the wavelength that joins the two.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wavebound.problems import fields, limits, notebook, readonly
from wavebound.problems.base import Instance, Solution
from wavebound.problems.errors import InputError, InvalidSolution
from wavebound.problems.fields import JsonObject


@dataclass(frozen=True)
class Extension(Solution):
    """A solution of ``PLS``.

    Attributes:
        grid: The rows of the square, with the given cells and the added ones. An empty cell is 0.
    """

    grid: list[list[int]]


@dataclass(frozen=True, eq=False, repr=False)
class PLS(Instance[Extension]):
    """Fill as many empty cells of a partial Latin square as possible.

    No symbol may stand twice in a row or a column. A solution has the whole ``grid``, and the
    objective counts the cells that it adds.

    Args:
        grid: n rows of n entries, each a symbol from 1 to n, or 0 for an empty cell. It may be an
            array or a data frame, and is stored as a read-only array.
        name: A label for tables and pictures.

    Raises:
        InputError: The grid is not square, an entry is out of range, or a symbol is repeated.

    Example:
        >>> import wavebound as wb
        >>> square = wb.PLS([[1, 0], [0, 0]])
        >>> square.order, square.check({"grid": [[1, 2], [2, 1]]})
        (2, 3)
    """

    problem = "pls"
    maximize = True
    unit = "cells added"
    solution_type = Extension

    grid: Any

    def __post_init__(self) -> None:
        super().__post_init__()
        self.normalize(grid=readonly.frozen_array(_read_square(self.grid)))

    @property
    def order(self) -> int:
        """n, the number of rows, of columns and of symbols."""
        return len(self.grid)

    @property
    def size(self) -> int:
        """The order."""
        return self.order

    @property
    def density(self) -> float:
        """The share of the cells that are given."""
        return _share_filled(self.grid)

    @property
    def always_solvable(self) -> bool:
        """True, since adding no cell is a solution."""
        return True

    def score(self, solution: Extension) -> int:
        """Check that the solution is a partial Latin square around this one; count what it adds."""
        grid = _read_square(fields.items(solution.grid, "grid", self.order))
        changed = (self.grid > 0) & (grid != self.grid)
        if changed.any():
            row, column = np.argwhere(changed)[0] + 1
            raise InvalidSolution(f"grid, row {row}, column {column}: a given cell was changed")
        return int(np.count_nonzero(grid) - np.count_nonzero(self.grid))

    def details(self, solution: Extension) -> JsonObject:
        """Report ``final_density``, the share of the cells that are filled in the solution."""
        return {"final_density": _share_filled(np.array(solution.grid))}

    def html(self, solution: Extension | None) -> str:
        """Show the square as an HTML table, with the cells that a solution adds in blue."""
        if solution is None:
            return notebook.square(self.grid, self.grid)
        return notebook.square(self.grid, solution.grid)

    def summary(self) -> str:
        """Give the order and the number of given cells in words."""
        return f"order {self.order}, {np.count_nonzero(self.grid)} cells given"


def _read_square(value: object) -> NDArray[np.int64]:
    """Read a partial Latin square. Messages count rows and columns from 1."""
    listed = fields.items(value, "grid")
    order = limits.within(len(listed), limits.ORDER, "order")
    rows = [fields.items(row, f"grid, row {r}", order) for r, row in enumerate(listed, 1)]
    for r, row in enumerate(rows, 1):
        for c, entry in enumerate(row, 1):
            # Writing out the place is slow, so only an unusual entry gets the full check.
            if type(entry) is not int or not 0 <= entry <= order:
                fields.integer(entry, f"grid, row {r}, column {c}", 0, order)
    grid = np.array(rows, dtype=np.int64).reshape(order, order)
    _refuse_repeats(grid, "row")
    _refuse_repeats(grid.T, "column")
    return grid


def _refuse_repeats(lines: NDArray[np.int64], kind: str) -> None:
    """Refuse a symbol that stands twice in one line. Sorting puts the two side by side."""
    ordered = np.sort(lines, axis=1)
    repeated = (ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] > 0)
    if repeated.any():
        line, position = np.argwhere(repeated)[0]
        symbol = ordered[line, position]
        raise InputError(f"grid, {kind} {line + 1}: the symbol {symbol} is repeated")


def _share_filled(grid: NDArray[np.int64]) -> float:
    if grid.size == 0:
        return 1.0
    return float(np.count_nonzero(grid) / grid.size)


def legal_triples(grid: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Find what may be added: ``legal[r, c, s]`` allows the symbol s + 1 at row r, column c."""
    order = len(grid)
    index = np.arange(order)
    # in_row[r, symbol] says that row r holds the symbol. Column 0 collects the empty cells.
    in_row = np.zeros((order, order + 1), dtype=np.bool_)
    in_row[index[:, None], grid] = True
    in_column = np.zeros((order, order + 1), dtype=np.bool_)
    in_column[index[None, :], grid] = True
    is_empty = grid == 0
    return is_empty[:, :, None] & ~in_row[:, None, 1:] & ~in_column[None, :, 1:]


def extend(square: PLS, triples: ArrayLike) -> Extension:
    """Build the solution that adds these (row, column, symbol - 1) triples to the square."""
    grid = square.grid.copy()
    rows, columns, symbols = np.asarray(triples, dtype=np.int64).reshape(-1, 3).T
    grid[rows, columns] = symbols + 1
    return Extension(grid.tolist())
