"""From text, CSV or xlsx to rows of cells, and from a cell to a number."""

import csv
import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from wavebound.instances.formats.text import tidy
from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.A)
# A spreadsheet's error value, such as #N/A, starts like a comment but stands for lost data.
_COMMENT = re.compile(r"\s*(%|#(?!N/A|[A-Z/0]+[!?]))")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,](\d+))?", re.A)


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def words(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    def error(self, message: str) -> InputError:
        return InputError(f"line {self.line}: {message}")


@dataclass
class Table:
    """``rows`` leaves out comments and blank lines, but not rows of empty cells such as ",,"."""

    rows: list[Row]
    workbook: bool = False

    @cached_property
    def filled(self) -> list[Row]:
        """The rows that hold something, without the columns that are empty in all of them."""
        rows = [row for row in self.rows if any(row.cells)]
        used = sorted({i for row in rows for i, cell in enumerate(row.cells) if cell})
        if not used or len(used) == max(len(row.cells) for row in rows):
            return rows
        keep = set(used)
        return [Row(r.line, [c for i, c in enumerate(r.cells) if i in keep]) for r in rows]

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The marks that some cell uses in a way that cannot be a thousands separator."""
        cells = (cell for row in self.rows for cell in row.cells if "," in cell or "." in cell)
        plain = (c for c in cells if _NUMBER.fullmatch(c.replace(",", ".")))
        return {"," if "," in cell else "." for cell in plain if not _GROUPED.fullmatch(cell)}

    def number(self, cell: str, row: Row) -> float:
        """A finite number, with a decimal point or comma, and perhaps thousands separators."""
        spelled = cell
        if not self.workbook and (grouped := _GROUPED.fullmatch(cell)):
            mark, marks = grouped[1], self._decimal_marks
            if grouped[2] or cell.count(mark) > 1 or mark in " '" or marks == {".", ","} - {mark}:
                spelled = cell.replace(mark, "")
            elif mark == "," and "," not in marks:
                raise row.error(
                    f"{cell} is ambiguous: the comma may mark decimals or thousands; "
                    f"write {cell.replace(',', '.')} or {cell.replace(',', '')}"
                )
        if (value := to_number(spelled)) is None:
            raise row.error(f"expected a number, got {fields.show(cell)}")
        return value


def to_number(cell: str) -> float | None:
    spelled = cell.replace(",", ".")
    if len(cell) < 400 and _NUMBER.fullmatch(spelled) and math.isfinite(float(spelled)):
        return float(spelled)
    return None


def to_integer(cell: str) -> int | None:
    value = to_number(cell)
    return int(value) if value is not None and value.is_integer() else None


def from_text(text: str) -> Table:
    limits.within(text.count("\n"), limits.LINES, "lines")
    numbered = enumerate(text.split("\n"), 1)
    lines = [(n, line) for n, line in numbered if line.strip(" ") and not _COMMENT.match(line)]
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0][1], re.I)):
        delimiter, lines = declared[1], lines[1:]
    else:
        delimiter = _delimiter([line for _, line in lines[:200] if line.strip()])
    cells = (
        text.count(delimiter) if delimiter != " " else sum(1 for _ in re.finditer(r"\S\s", text))
    )
    limits.within(cells, limits.CELLS, "cells")
    return Table([Row(n, _split(line, delimiter, n)) for n, line in lines])


def _delimiter(sample: list[str]) -> str:
    """The first of these that most lines have; a space stands for any white space."""
    bare = [re.sub(r'"[^"]*"', "x", line).strip(" ") for line in sample]
    for mark in ";\t|,":
        having = [line for line in bare if mark in line]
        # In "a b 1,5" the comma is a decimal one, and in "1 2<tab>" the tab is a stray.
        if mark == ",":
            spaced = (line for line in having if re.search(r"[^,\s] +[^,\s]", line))
            if sum(not re.search(r"(?<!\d),|,(?!\d)|\d,\d+,", line) for line in spaced) == len(
                having
            ):
                continue
        if mark == "\t" and all(
            mark not in line.strip() and " " in line.strip() for line in having
        ):
            continue
        # Among plain numbers, tabs and spaces may be mixed, as long as no cell is left empty.
        if mark == "\t" and _mixed_spacing(bare):
            continue
        if 2 * len(having) >= len(bare) and having:
            return mark
    return " "


def _mixed_spacing(lines: list[str]) -> bool:
    numeric = [line for line in lines if all(map(_NUMBER.fullmatch, line.split()))]
    gaps = any(not cell.strip() for line in lines for cell in line.split("\t"))
    return not gaps and any("\t" not in line and " " in line for line in numeric)


def _split(line: str, delimiter: str, number: int) -> list[str]:
    if '"' not in line:
        return (
            line.split() if delimiter == " " else [cell.strip() for cell in line.split(delimiter)]
        )
    try:
        line = line.replace("\t", " ").strip() if delimiter == " " else line
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except (csv.Error, ValueError, TypeError) as error:
        raise InputError(f"line {number}: {error}") from None
    return [cell.strip() for cell in cells]


def from_workbook(content: bytes, notes: list[str]) -> Table:
    """The first sheet that holds anything."""
    import openpyxl

    def sheets(values: bool) -> list[Any]:
        return openpyxl.load_workbook(
            io.BytesIO(content), read_only=True, data_only=values
        ).worksheets

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            unpacked = sum(member.file_size for member in archive.infolist())
            limits.within(unpacked, limits.FILE_BYTES, "bytes in the unpacked workbook")
            for formulas, values in zip(all_sheets := sheets(False), sheets(True)):
                table = Table(list(_sheet_rows(formulas, values)), workbook=True)
                if table.filled:
                    if len(all_sheets) > 1:
                        notes.append(f"only the sheet {formulas.title!r} was read")
                    return table
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parts raise
        raise InputError(f"not a readable xlsx workbook: {error!r}") from None
    return Table([], workbook=True)


def _sheet_rows(formulas: Any, values: Any) -> Iterator[Row]:
    def rows(sheet: Any) -> Iterable[tuple]:
        sheet.reset_dimensions()  # a sheet may declare any size
        return sheet.iter_rows(values_only=True)

    cells = 0
    for line, (written, computed) in enumerate(zip(rows(formulas), rows(values)), 1):
        cells = limits.within(cells + len(computed), limits.CELLS, "cells")
        limits.within(line, limits.LINES, "lines")
        if any(a is not None and b is None for a, b in zip(written, computed)):
            raise InputError(f"line {line}: a formula has no stored value; open and save the file")
        row = Row(
            line, ["" if value is None else tidy(_spelled(value)).strip() for value in computed]
        )
        if not _COMMENT.match("".join(row.cells)):
            yield row


def _spelled(value: Any) -> str:
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)
