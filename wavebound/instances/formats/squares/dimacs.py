"""Partial Latin squares as DIMACS list coloring."""

import math
import re

import numpy as np

from wavebound.instances.formats.source import Source
from wavebound.instances.formats.table import Row, to_integer
from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError
from wavebound.problems.pls import PLS, legal_triples

_HEADER = re.compile(r"^[ \t]*p[ \t]+(edges?|col)[ \t]+\d+[ \t]+\d+", re.M | re.I | re.A)


def is_square(text: str) -> bool:
    """It has lists of colors, or as many vertices and edges as a square."""
    if not (head := _HEADER.search(text)):
        return False
    cells, edges = (int(number[:18]) for number in head[0].split()[-2:])
    n = math.isqrt(cells)
    return bool(re.search(r"^[ \t]*f[ \t]", text, re.M | re.I)) or (cells, edges) == (
        n * n,
        n * n * (n - 1),
    )


def read(source: Source, notes: list[str]) -> PLS | None:
    """The cells are the vertices, row by row; a cell whose list has one symbol is given."""
    if not is_square(text := source.text):
        return None
    n, edges, lists = 0, set(), dict[int, set[int]]()
    for number, line in enumerate(text.split("\n"), 1):
        kind, *words = line.lower().split() or ["c"]
        row = Row(number, words)
        if kind == "p" and not n:
            cells = to_integer("".join(words[1:2])) or 0
            n = limits.within(math.isqrt(max(cells, 0)), limits.ORDER, "order")
            if n * n != cells or not n:
                raise row.error(f"{cells} vertices are not the cells of a square")
        elif n and kind in ("e", "f"):
            numbers = [(to_integer(word) or 0) - 1 for word in words]
            first, rest, top = (numbers or [-1])[0], numbers[1:], n if kind == "f" else n * n
            if not (0 <= first < n * n and rest and 0 <= min(rest) <= max(rest) < top):
                raise row.error(f"a cell or a symbol is not in range for order {n}")
            if kind == "f":
                lists[first] = lists.get(first, set(rest)) & set(rest)
            elif (first // n == rest[0] // n) == (first % n == rest[0] % n):
                raise row.error("this edge does not join two cells of a row or a column")
            else:
                edges.add((min(first, rest[0]), max(first, rest[0])))
        elif n and not kind.startswith("c"):
            raise row.error(f"expected a line that starts with c, e or f, got {fields.show(kind)}")
    if len(edges) != n * n * (n - 1):
        raise InputError(f"a square of order {n} has {n * n * (n - 1)} edges, not {len(edges)}")
    given = [min(lists[c]) + 1 if len(lists.get(c, ())) == 1 and n > 1 else 0 for c in range(n * n)]
    square = PLS(np.reshape(given, (n, n)))
    legal = legal_triples(square.grid).reshape(n * n, n)
    for cell, symbols in lists.items():
        if not symbols.issuperset(np.flatnonzero(legal[cell]).tolist()):
            raise InputError(
                f"the list of cell {cell + 1} forbids a symbol that a square would allow"
            )
    return square
