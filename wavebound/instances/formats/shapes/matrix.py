"""A square matrix in a table, perhaps with the names of nodes above it and beside it."""

import re
from dataclasses import dataclass, field
from functools import cached_property

from wavebound.instances.formats import notices
from wavebound.instances.formats.tables.columns import TOTAL
from wavebound.instances.formats.tables.table import (
    TOP_ROWS,
    Row,
    Table,
    is_number,
    to_integer,
    to_number,
    width_of,
    with_columns,
)
from wavebound.problems import limits

_NO_LINK = {"", "0", "-", ".", "-1", "inf", "+inf", "infinity", "\u221e", "nan", "na", "x", "false"}
_HUGE_KM = 1e5  # no link is this long, so such an entry stands for none
_LARGEST_TRIANGLE = 5000  # rows; a larger one would pass the limit on cells when it is filled in
# With this many rows or fewer, a list of links can have a zero diagonal by chance.
_FEW_ROWS = 4


@dataclass
class Matrix:
    rows: list[Row]  # only the entries
    labels: list[str] | None
    above: list[Row]  # titles and counts
    extra_columns: list[str] = field(default_factory=list)  # the headings of those left out

    @cached_property
    def arcs(self) -> set[tuple[int, int]]:
        """The row and column of each entry that stands for a link."""
        absent = set(filter(is_absent, {cell for row in self.rows for cell in row.cells}))
        arcs = set()
        for i, row in enumerate(self.rows):
            arcs |= {(i, j) for j, cell in enumerate(row.cells) if cell not in absent and i != j}
            limits.within(len(arcs), 2 * limits.LINKS, "links")
        return arcs

    @property
    def mirrored(self) -> int:
        """The number of arcs whose reverse is there too."""
        return sum((j, i) in self.arcs for i, j in self.arcs)

    @property
    def is_triangular(self) -> bool:
        return len({i < j for i, j in self.arcs}) == 1

    @property
    def is_complete(self) -> bool:
        """Whether every two nodes have an entry."""
        ordered_pairs = len(self.rows) * (len(self.rows) - 1)
        return len(self.arcs) >= (ordered_pairs // 2 if self.is_triangular else ordered_pairs)

    @property
    def is_symmetric(self) -> bool:
        entries = [tuple(row.cells) for row in self.rows]
        return entries == list(zip(*entries))

    @property
    def is_like_latin_square(self) -> bool:
        """Whether the entries are at most n, and none is repeated in a row."""
        for row in self.rows:
            given = [cell for cell in row.cells if not is_absent(cell)]
            if len(set(given)) < len(given):
                return False
            if any((to_number(cell) or 0) > len(self.rows) for cell in given):
                return False
        return True

    @property
    def is_convincing(self) -> bool:
        """Whether the shape is no accident. A few bare rows must be mirrored like a matrix."""
        if len(self.rows) == 2:
            return self._is_convincing_pair()
        if len(self.rows) > _FEW_ROWS or self.labels:
            return True
        is_binary = all(cell in ("0", "1") for row in self.rows for cell in row.cells)
        return self.mirrored == len(self.arcs) or self.is_triangular or is_binary

    def _is_convincing_pair(self) -> bool:
        """Two nodes need names, or the count 2 and a length that is no symbol of a square."""
        if not self.arcs or not self.is_symmetric:
            return False
        if self.labels:
            return not any(map(is_number, self.labels))
        return [row.words for row in self.above] == [["2"]] and not self.is_like_latin_square


def is_absent(cell: str) -> bool:
    """Tell whether an entry says that there is no link."""
    return cell.lower() in _NO_LINK or to_number(cell) in (0, -1)


def is_huge(cell: str) -> bool:
    """Tell whether an entry is a stand-in for infinity, such as 9999."""
    return bool(re.fullmatch(r"9{3,}(\.0*)?", cell)) or (to_number(cell) or 0) >= _HUGE_KM


def find(table: Table) -> Matrix | None:
    """Find n rows of n cells, with no links on the diagonal, at the end of the table."""
    rows = _triangle_filled_in(table.rows)
    # A row of empty cells is a node without links, unless the rows are ragged anyway.
    if table.workbook or len({len(row.cells) for row in rows[-3:]}) > 1:
        rows = [row for row in rows if row.words]
    for candidate in (rows, table.filled):
        for has_side in (True, False):
            if found := _at_end(candidate, has_side, table.workbook):
                return found
    trimmed, extra_columns = without_extra_columns(table.filled)
    if extra_columns and (found := _at_end(trimmed, True, table.workbook)):
        found.extra_columns = extra_columns
        return found
    return None


def without_extra_columns(rows: list[Row]) -> tuple[list[Row], list[str]]:
    """Remove remarks and totals from a matrix with names, and return the removed headings.

    A column is extra if no row has its name. If it holds numbers it may be a node whose row is
    missing, so the file is refused, unless its heading says that it is a total.
    """
    width = width_of(rows)
    top = next((i for i, row in enumerate(rows[:TOP_ROWS]) if len(row.cells) == width), None)
    if top is None:
        return rows, []
    header, body = rows[top], rows[top + 1 :]
    sides = {row.cells[0].casefold() for row in body}
    extra = [i for i in range(1, width) if header.cells[i].casefold() not in sides]
    has_every_node = len(sides) == len(body) == width - 1 - len(extra) > 1
    if not extra or not has_every_node or any(is_number(header.cells[i]) for i in extra):
        return rows, []
    for i in extra:
        cells = [row.cells[i] for row in body if i < len(row.cells) and row.cells[i]]
        if cells and all(map(is_number, cells)) and not TOTAL.fullmatch(header.cells[i]):
            raise header.error(
                f"the matrix has a column {notices.quoted(header.cells[i])} of numbers, "
                "and no row of that name; remove the column or add the row"
            )
    kept = set(range(width)).difference(extra)
    trimmed = [with_columns(row, kept) for row in rows[top:]]
    return rows[:top] + trimmed, [header.cells[i] for i in extra]


def _triangle_filled_in(rows: list[Row]) -> list[Row]:
    """Make a square of a triangle, diagonal included, whose rows grow or shrink by one."""
    n, sizes = len(rows), [len(row.cells) for row in rows]
    if not 2 < n <= _LARGEST_TRIANGLE:
        return rows
    if sizes == list(range(1, n + 1)):
        return [Row(row.line, row.cells + ["0"] * (n - len(row.cells))) for row in rows]
    if sizes == list(range(n, 0, -1)):
        return [Row(row.line, ["0"] * (n - len(row.cells)) + row.cells) for row in rows]
    return rows


def _at_end(rows: list[Row], has_side: bool, ragged: bool) -> Matrix | None:
    """Take the last rows as a matrix. With ``has_side``, the first column names the nodes."""
    width = width_of(rows[len(rows) // 2 :])
    start = 1 if has_side else 0
    n = width - start
    if n < 2 or not 0 <= len(rows) - n <= TOP_ROWS:
        return None
    body, above = rows[-n:], [row for row in rows[:-n] if row.words]
    if not ragged and any(len(row.cells) != width for row in body):
        return None
    header = None
    if above and len(above[-1].words) in (n, n + 1):
        header = above.pop()
    labels = header.words[-n:] if header else []
    if has_side:
        labels = [row.cells[0] for row in body]
        if not _side_names_nodes(header, body):
            return None
    if len(set(labels)) < len(labels) or not all(labels):
        return None
    if any(len(row.words) > 2 and is_number(row.words[0]) for row in above):
        return None  # data stands above, so these are the last rows of some longer list
    entries = [Row(row.line, (row.cells + [""] * width)[start:width]) for row in body]
    diagonal = {row.cells[i] for i, row in enumerate(entries)}
    if all(map(is_absent, diagonal)) or (len(diagonal) == 1 and is_huge(min(diagonal))):
        return Matrix(entries, labels or None, above)
    return None


def _side_names_nodes(header: Row | None, body: list[Row]) -> bool:
    side = [row.cells[0] for row in body]
    if header is None:
        return not any(map(is_number, side))
    if header.words[-len(body) :] != side:
        return False
    corner = header.cells[0]
    if len(header.cells) <= len(body) or not is_absent(corner):
        return True
    # The first row and column of a bare symmetric matrix agree too. Its corner is on the diagonal.
    corner_is_diagonal = corner == "".join(body[0].cells[1:2])
    counts_up = not corner and to_integer(side[0]) in (0, 1)
    are_entries = all(is_absent(cell) or is_number(cell) for cell in side)
    return not corner_is_diagonal or counts_up or not are_entries
