"""Partial Latin squares as triples of a row, a column and a symbol."""

import numpy as np

from wavebound.instances.formats import notices
from wavebound.instances.formats.doubt import Doubt
from wavebound.instances.formats.shapes import triples
from wavebound.instances.formats.source import Source
from wavebound.instances.formats.tables.table import lines_of
from wavebound.problems import limits
from wavebound.problems.errors import InputError
from wavebound.problems.pls import PLS


def read(source: Source, notes: list[str]) -> PLS:
    """Read the triples. The first line has the order, unless every cell is given."""
    found = triples.find(source.table)
    if found is None:
        raise Doubt("expected a row, a column and a symbol on each line")
    cells, n = np.array(found.cells), found.order
    if found.counts[1:] not in ([], [len(cells)]):
        raise Doubt(f"it declares {found.counts[1]} cells, but {len(cells)} follow")
    if n is None:
        raise Doubt(
            "the order of the square is missing; write it on the first line, "
            "or give --format edge-list if the rows are links"
        )
    if n > limits.ORDER:
        raise Doubt(f"the order {n} is past the limit of {limits.ORDER}")
    if cells.max() > n:
        raise Doubt(f"the number {cells.max()} is out of range for order {n}")
    first_place, first_symbol = _first_numbers(cells, n)
    rows, columns, symbols = (cells - [first_place, first_place, first_symbol]).T
    grid = np.zeros((n, n), dtype=int)
    grid[rows, columns] = symbols + 1
    if np.count_nonzero(grid) < len(cells):
        raise Doubt("a cell is given twice")
    notes.append(f"rows and columns count from {first_place}, symbols from {first_symbol}")
    notes += notices.titles(lines_of(found.titles))
    try:
        return PLS(grid)
    except InputError as error:
        raise Doubt(str(error)) from None


def _first_numbers(cells: np.ndarray, n: int) -> tuple[int, int]:
    """Return whether the rows and columns, and whether the symbols, count from 0 or from 1.

    Where one of the two does not tell, it counts as the other does. That only renames its lines.
    """
    told = [_first(values, n) for values in (cells[:, :2], cells[:, 2])]
    known = [first for first in told if first is not None]
    if not known:
        raise Doubt(
            "it is ambiguous whether the numbers count from 0 or 1, "
            f"as neither 0 nor {n} occurs; write the square as a grid"
        )
    return known[0], known[-1]


def _first(values: np.ndarray, n: int) -> int | None:
    if 0 in values and n in values:
        raise Doubt(f"both 0 and {n} occur, which order {n} does not allow")
    if 0 in values:
        return 0
    return 1 if n in values else None
