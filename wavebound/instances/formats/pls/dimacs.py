"""Partial Latin squares as DIMACS list coloring."""

import math

import numpy as np

from wavebound.instances.formats import marks
from wavebound.instances.formats.doubt import Doubt
from wavebound.instances.formats.source import Source
from wavebound.instances.formats.tables.table import Row, to_integer
from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError
from wavebound.problems.pls import PLS, legal_triples


def read(source: Source, notes: list[str]) -> PLS:
    """Read the vertices as the cells, row by row. A cell whose list has one symbol is given."""
    head = marks.DIMACS.search(source.text)
    if not head:
        raise Doubt("no line starts with 'p edges'")
    cells = int(head["nodes"])
    n = limits.within(math.isqrt(cells), limits.ORDER, "order")
    if n * n != cells or n == 0:
        raise InputError(f"{cells} vertices are not the cells of a square")
    edges = set()
    lists: dict[int, set[int]] = {}
    head_line = source.text.count("\n", 0, head.end()) + 1
    for number, line in enumerate(source.text.split("\n")[head_line:], head_line + 1):
        kind, *words = line.lower().split() or ["c"]
        row = Row(number, words)
        if kind == "f":
            cell, *symbols = _numbers(row, n, limit=n)
            lists[cell] = lists.get(cell, set(symbols)) & set(symbols)
        elif kind == "e":
            u, v = _numbers(row, n, limit=cells)[:2]
            if (u // n == v // n) == (u % n == v % n):
                raise row.error("this edge does not join two cells of a row or a column")
            edges.add((min(u, v), max(u, v)))
        elif not kind.startswith("c"):
            raise row.error(f"expected a line that starts with c, e or f, got {fields.show(kind)}")
    if len(edges) != cells * (n - 1):
        raise InputError(f"a square of order {n} has {cells * (n - 1)} edges, not {len(edges)}")
    return _square(n, lists)


def _numbers(row: Row, n: int, limit: int) -> list[int]:
    """Return a cell and the further numbers of its line, counted from 0 and below ``limit``."""
    numbers = [(to_integer(word) or 0) - 1 for word in row.cells]
    if len(numbers) < 2 or min(numbers) < 0 or numbers[0] >= n * n or max(numbers[1:]) >= limit:
        raise row.error(f"a cell or a symbol is not in range for order {n}")
    return numbers


def _square(n: int, lists: dict[int, set[int]]) -> PLS:
    """Build the square, and check that the lists say no more than its given cells do."""
    given = [0] * (n * n)
    for cell, symbols in lists.items():
        if len(symbols) == 1 and n > 1:
            given[cell] = min(symbols) + 1
    square = PLS(np.reshape(given, (n, n)))
    legal = legal_triples(square.grid).reshape(n * n, n)
    for cell, symbols in lists.items():
        if not symbols.issuperset(np.flatnonzero(legal[cell]).tolist()):
            raise InputError(
                f"the list of cell {cell + 1} forbids a symbol that a square would allow"
            )
    return square
