"""Rows of cells, and the numbers in them."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from wavebound.problems import fields
from wavebound.problems.errors import InputError

NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.A)
# A number with thousands separators. The groups are the separator and the decimals.
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,](\d+))?", re.A)
# A spreadsheet's error value, such as #N/A, starts like a comment but stands for lost data.
COMMENT = re.compile(r"\s*(%|#(?!N/A|[A-Z/0]+[!?]))")
# Titles and a header are sought in this many rows. More would let data pass for titles.
TOP_ROWS = 8
# A property of all rows is judged on this many, so that long files are read quickly.
SAMPLE_ROWS = 200
_LONGEST_NUMBER = 400  # characters; no float needs more


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def words(self) -> list[str]:
        """The cells that are not empty."""
        return [cell for cell in self.cells if cell]

    def error(self, message: str) -> InputError:
        """Return an error that names this row's line."""
        return InputError(f"line {self.line}: {message}")


@dataclass
class Table:
    """``rows`` leaves out comments and blank lines, but not rows of empty cells such as ",,"."""

    rows: list[Row]
    workbook: bool = False  # a workbook does not store the empty cells at the end of a row
    spaced: bool = False  # white space parts the cells, and so may part one heading too
    headed: bool = False  # the first row is known to be a header
    tuples: bool = False  # the rows were tuples, several to a line
    comments: list[Row] = field(default_factory=list)  # as cells, since one may be a header
    first_index: int | None = None  # of an array, in the language that it is written in
    name: str = ""  # of an array, if a program assigns it to one

    @cached_property
    def filled(self) -> list[Row]:
        """The rows that hold something, without the columns that are empty in all of them."""
        rows = [row for row in self.rows if any(row.cells)]
        used = used_columns(rows)
        if len(used) == width_of(rows):
            return rows
        return [with_columns(row, used) for row in rows]

    def part(self, rows: list[Row]) -> "Table":
        """Return a table of some adjacent rows, with the comments that stand right above them."""
        first = rows[0].line if rows else 0
        previous = max((row.line for row in self.filled if row.line < first), default=0)
        comments = [row for row in self.comments if previous < row.line < first]
        return replace(self, rows=rows, comments=comments, headed=self.headed and not previous)

    def number(self, cell: str, row: Row) -> float:
        """Read a finite number with a decimal point or comma, and perhaps thousands separators."""
        value = to_number(cell if self.workbook else self._ungrouped(cell, row))
        if value is None:
            raise row.error(f"expected a number, got {fields.show(cell)}")
        return value

    def _ungrouped(self, cell: str, row: Row) -> str:
        """Remove thousands separators. The other cells tell what the mark in 1,234 means."""
        grouped = GROUPED.fullmatch(cell)
        if not grouped:
            return cell
        mark, decimals = grouped.groups()
        other_mark_is_decimal = self._decimal_marks == {".", ","} - {mark}
        if decimals or cell.count(mark) > 1 or mark in " '" or other_mark_is_decimal:
            return cell.replace(mark, "")
        if mark == "," and "," not in self._decimal_marks:
            raise row.error(
                f"{cell} is ambiguous: the comma may mark decimals or thousands; "
                f"write {cell.replace(',', '.')} or {cell.replace(',', '')}"
            )
        return cell

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The marks that some cell uses in a way that cannot be a thousands separator."""
        marks = set()
        for row in self.rows:
            for cell in row.cells:
                for mark in ".,":
                    if mark in cell and is_number(cell) and not GROUPED.fullmatch(cell):
                        marks.add(mark)
        return marks


def width_of(rows: Iterable[Row]) -> int:
    """Return the number of cells in the longest row."""
    return max((len(row.cells) for row in rows), default=0)


def used_columns(rows: Iterable[Row]) -> set[int]:
    """Return the columns in which some row holds something."""
    return {i for row in rows for i, cell in enumerate(row.cells) if cell}


def with_columns(row: Row, kept: set[int]) -> Row:
    """Return the row with only these columns."""
    return Row(row.line, [cell for i, cell in enumerate(row.cells) if i in kept])


def lines_of(rows: Iterable[Row]) -> list[int]:
    return [row.line for row in rows]


def to_number(cell: str) -> float | None:
    """Return the finite number in a cell, with a decimal point or comma, or else None."""
    pointed = cell.replace(",", ".")
    if len(cell) < _LONGEST_NUMBER and NUMBER.fullmatch(pointed) and math.isfinite(float(pointed)):
        return float(pointed)
    return None


def to_integer(cell: str) -> int | None:
    """Return the whole number in a cell, also if it is written as 3.0, or else None."""
    value = to_number(cell)
    if value is None or not value.is_integer():
        return None
    return int(value)


def is_number(cell: str) -> bool:
    return to_number(cell) is not None


def is_integer(cell: str) -> bool:
    return to_integer(cell) is not None


def spelled(value: object) -> str:
    """Write a value from a workbook or from JSON as a cell."""
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)
