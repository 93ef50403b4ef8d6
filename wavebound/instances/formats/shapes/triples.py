"""Rows of three small numbers, which may be the row, column and symbol of a square's cells.

The same rows could be links with their lengths. This module only gathers the evidence, and
``classifier.formats`` decides.
"""

import re
from dataclasses import dataclass, field

from wavebound.instances.formats.tables.table import Row, Table, is_integer, to_integer
from wavebound.problems import limits

_HEADER = re.compile(r"(r|row|i) (c|col|column|j) \w+")
_COUNTS = re.compile(r"(?:order |n ?=? ?)?(\d{1,9})(?: (\d{1,9}))?")
_MOST_LINES_ABOVE = 3


@dataclass
class Triples:
    """The triples of a table, and the lines above them.

    Attributes:
        cells: The row, column and symbol of each cell, as the file numbers them.
        counts: The numbers declared above: the square's order, and perhaps the number of cells.
        header: A line such as "row column symbol", or "" if there is none.
        titles: The other lines above the triples.
    """

    cells: list[tuple[int, ...]]
    counts: list[int] = field(default_factory=list)
    header: str = ""
    titles: list[Row] = field(default_factory=list)

    @property
    def touches_diagonal(self) -> bool:
        """Whether some cell is on the diagonal, which as a link would be a loop."""
        return any(row == column for row, column, _ in self.cells)

    @property
    def keeps_latin_rule(self) -> bool:
        """Whether the triples could be those of a partial Latin square.

        No two may agree in two of their three numbers. No symbol may exceed the highest row or
        column by more than 1, which allows for rows that count from 0 and symbols from 1.
        """
        rows, columns, symbols = zip(*self.cells)
        projections = (zip(rows, columns), zip(rows, symbols), zip(columns, symbols))
        distinct = all(len(set(pairs)) == len(self.cells) for pairs in projections)
        return distinct and max(symbols) <= max(rows + columns) + 1

    @property
    def order(self) -> int | None:
        """The declared order, or else that of a square with every cell given."""
        if self.counts:
            return self.counts[0]
        rows, columns, symbols = (set(values) for values in zip(*self.cells))
        n = len(rows)
        is_complete = len(self.cells) == n * n and len(columns) == len(symbols) == n
        if is_complete and n > 1 and max(rows) <= n and self.keeps_latin_rule:
            return n
        return None


def find(table: Table) -> Triples | None:
    """Find the triples and the lines above them, or return None if the table has another shape."""
    rows = table.filled
    starts = (i for i, row in enumerate(rows) if len(row.words) == 3 and is_integer(row.words[0]))
    top = next(starts, None)
    if top is None or top > _MOST_LINES_ABOVE:
        return None
    found = Triples([])
    for row in rows[top:]:
        numbers = map(to_integer, row.words)
        cell = tuple(n for n in numbers if n is not None and 0 <= n <= limits.ORDER)
        if not len(cell) == len(row.words) == 3:
            return None
        found.cells.append(cell)
    for row in rows[:top]:
        line = " ".join(row.words).lower()
        if _HEADER.fullmatch(line) and line != "i j w":  # w is a link's weight
            found.header = line
        elif declared := _COUNTS.fullmatch(line):
            found.counts += [int(count) for count in declared.groups() if count]
        else:
            found.titles.append(row)
    return found
