"""The grid of a partial Latin square in a table, whether or not it keeps the Latin rule."""

from typing import NamedTuple

from wavebound.instances.formats.tables.table import (
    TOP_ROWS,
    Row,
    Table,
    is_integer,
    to_integer,
    width_of,
)

HOLES = {"", ".", "-", "_", "nan", "*", "?", "\u2013", "\u2014"}
LINK_COLUMNS = 3  # a list of links often has this many: two ends, and a length or an id
_SAMPLE_ROWS = 50  # the cells of this many rows are looked at
# These shares of the cells must be symbols, and be at most n. The rest allows for typing errors.
_SYMBOL_SHARE = 0.75
_IN_RANGE_SHARE = 0.8
_TITLES_ABOVE_COMPACT = 3


class Grid(NamedTuple):
    above: list[Row]
    rows: list[Row]

    @property
    def declared_order(self) -> int | None:
        """The n of a line ``order n`` above the grid."""
        return next((n for n in map(order_in, self.above) if n is not None), None)


def is_symbol(cell: str) -> bool:
    """Tell whether a cell holds a whole number, a letter, or the mark of a hole."""
    return cell.lower() in HOLES or (len(cell) == 1 and cell.isalpha()) or is_integer(cell)


def order_in(row: Row) -> int | None:
    words = " ".join(row.words).lower().split()
    if len(words) == 2 and words[0] == "order":
        return to_integer(words[1])
    return None


def find(table: Table) -> Grid:
    """Part the titles from the rows of the grid. A grid such as ``1.3`` needs no delimiters."""
    rows = table.rows
    n = len(rows) - 1
    if n > 2 and rows[0].words == [str(n), str(n)] and len(rows[1].cells) == n:
        rows = [Row(rows[0].line, [str(n)]), *rows[1:]]  # the numbers of rows and of columns
    for top in range(_TITLES_ABOVE_COMPACT + 1):
        rest = rows[top:]
        if len(rest) > 1 and all(len(r.cells) == 1 and len(r.cells[0]) == len(rest) for r in rest):
            return Grid(rows[:top], [Row(row.line, list(row.cells[0])) for row in rest])
    width = max((len(row.words) for row in rows[len(rows) // 2 :]), default=0)
    top = 0
    for i, row in enumerate(rows[:TOP_ROWS]):
        if _is_title(row, width):
            top = i + 1
        elif row.words:
            break
    return Grid(rows[:top], rows[top:])


def _is_title(row: Row, width: int) -> bool:
    """A title is mostly words, or short. A row with one mistyped symbol is neither."""
    words = sum(not is_symbol(word) for word in row.words)
    is_short = len(row.words) < min(width, 3)
    return words > 0 and (2 * words > len(row.words) or is_short or bool(order_in(row)))


def _sample(rows: list[Row]) -> list[str]:
    return [cell for row in rows[:_SAMPLE_ROWS] for cell in row.cells]


def may_be_square(grid: Grid) -> bool:
    """Tell whether the cells are mostly symbols, and either form a square or have holes."""
    if grid.declared_order is not None:
        return True
    rows = grid.rows
    if not rows:
        return False
    cells, width = _sample(rows), width_of(rows)
    filled = sum(bool(row.words) for row in rows)
    is_square = width in (len(rows), filled) or (width > LINK_COLUMNS and filled <= 2 * width)
    has_holes = any(cell == "-1" or (cell and cell.lower() in HOLES) for cell in cells)
    is_counted = len(rows[0].words) == 1 and filled == width + 1 and width != 2
    mostly_symbols = sum(map(is_symbol, cells)) >= _SYMBOL_SHARE * len(cells)
    return (is_square or has_holes or is_counted) and mostly_symbols


def evident_order(grid: Grid) -> int:
    """Return n if there are at most about n rows of n cells, mostly up to n. Otherwise 0."""
    rows = [row for row in grid.rows if row.words]
    if len(rows) > 2 and len(rows[0].words) == 1:
        rows = rows[1:]  # a count
    cells, width = _sample(rows), width_of(rows)
    most_rows = width + 1 if width > LINK_COLUMNS + 1 else width
    in_range = sum(abs(to_integer(cell) or 0) <= width for cell in cells)
    if len(rows) <= most_rows and in_range > _IN_RANGE_SHARE * len(cells):
        return width
    return 0
