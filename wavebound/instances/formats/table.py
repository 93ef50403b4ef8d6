"""From text, CSV or Markdown to rows of cells, and from a cell to a number."""

import csv
import math
import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.A)
# A spreadsheet's error value, such as #N/A, starts like a comment but stands for lost data.
COMMENT = re.compile(r"\s*(%|#(?!N/A|[A-Z/0]+[!?]))")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,](\d+))?", re.A)
_RULER = re.compile(r"[ |:]*+-[-|: ]*+")
_QUOTED_CELL = re.compile(
    r'^[ \t]*+[#%].*|(?:^|(?<=[,;\t|])) *+"(?:[^"]++|"")*+"(?= *+(?:[,;\t|]|$))', re.M
)
_SECTION = re.compile(
    r"\W*+(?:(?P<nodes>nodes|vertices)|(?P<links>links|edges|arcs)|(?P<demands>demands|requests))\b",
    re.I,
)
_BREAK = "\0"  # stands for a line break inside a cell; no text that is read has it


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
    spaced: bool = False  # white space parts the cells, and so may part one heading too
    headed: bool = False  # the first row is known to be a header
    remarks: list[Row] = field(default_factory=list)  # the comments near the top, as cells
    sections: list[tuple[int, str]] = field(default_factory=list)  # comments such as "# links"
    first_index: int | None = None  # of an array, in the language that it is written in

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


def from_text(text: str, notes: list[str]) -> Table:
    limits.within(text.count("\n"), limits.LINES, "lines")
    if '"' in text:
        text = _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", _BREAK), text)
    lines, comments, number = list[tuple[int, str]](), list[tuple[int, str]](), 1
    for line in text.split("\n"):
        if line.strip(" "):
            (comments if COMMENT.match(line) else lines).append((number, line.replace(_BREAK, " ")))
        number += 1 + line.count(_BREAK)
    notes += [f"{len(comments)} comment line(s) skipped"] * bool(comments)
    rulers = [i for i, (_, line) in enumerate(lines) if "|" in line and _is_ruler(line)]
    if rulers and rulers[0] and "|" in lines[rulers[0] - 1][1]:
        limits.within(text.count("|"), limits.CELLS, "cells")
        return _markdown(lines, rulers, notes)
    lines = _unwrapped(lines)
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0][1], re.I)):
        delimiter, lines = declared[1], lines[1:]
    else:
        delimiter = _delimiter([_bare(line) for _, line in lines[:200] if line.strip()])
    cells = (
        text.count(delimiter) if delimiter != " " else sum(1 for _ in re.finditer(r"\S\s", text))
    )
    limits.within(cells, limits.CELLS, "cells")
    table = Table([Row(n, _split(line, delimiter, n)) for n, line in lines])
    table.spaced = delimiter == " "
    for n, line in [entry for entry in comments if lines and entry[0] < lines[:8][-1][0]][-8:]:
        remark = line.lstrip("#% ").replace('"', "")
        mark = delimiter if delimiter != " " and delimiter in remark else _delimiter([remark])
        table.remarks.append(Row(n, _split(remark, mark, n)))
    for n, line in comments:
        if title := _SECTION.match(line):
            table.sections.append((n, title.lastgroup or ""))
    return table


def _unwrapped(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """Rows as a program has them: ``1 2 100;`` or ``(1, 2, 100),``."""
    for pattern in (r"([^; ,\t]*+[ ,\t][^;]*+);\s*", r"\s*\(([^()]*+)\),?\s*"):
        wrapped = re.compile(pattern)
        if len(lines) > 1 and all(wrapped.fullmatch(line) for _, line in lines):
            return [(n, wrapped.sub(r"\1", line).replace("'", '"')) for n, line in lines]
    return lines


def _is_ruler(line: str) -> bool:
    """A row of holes in a grid has single dashes."""
    return bool(_RULER.fullmatch(line)) and ("--" in line or ":" in line)


def _markdown(lines: list[tuple[int, str]], rulers: list[int], notes: list[str]) -> Table:
    if len(rulers) > 1:
        raise InputError(f"line {lines[rulers[1]][0]}: a second Markdown table; keep one in a file")
    inside = [lines[rulers[0] - 1], *(entry for entry in lines[rulers[0] + 1 :] if "|" in entry[1])]
    if outside := len(lines) - len(inside) - 1:
        notes.append(f"{outside} line(s) around the Markdown table dropped")
    bare = ((n, line.strip().removeprefix("|").removesuffix("|")) for n, line in inside)
    cells = ((n, [_unmarked(cell.strip()) for cell in line.split("|")]) for n, line in bare)
    return Table([Row(*entry) for entry in cells], headed=True)


def _unmarked(cell: str) -> str:
    return cell.strip("*`") or cell


def _bare(line: str) -> str:
    """Without the dictionary that ends a line of networkx's edge lists."""
    start = line.find(" {")
    return line[:start] + " x" if start > 0 and line.rstrip().endswith("}") else line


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
    spaced = [cell.strip() for line in numeric for cell in line.split("\t") if " " in cell.strip()]
    if len(numeric) == len(lines) and not all(map(_GROUPED.fullmatch, spaced)):
        return not gaps
    return not gaps and any("\t" not in line and " " in line for line in numeric)


def _split(line: str, delimiter: str, number: int) -> list[str]:
    if delimiter == " " and (bare := _bare(line)) != line:
        return [*bare.split()[:-1], line[len(bare) - 1 :].strip()]
    if delimiter == " " and '"' not in line:
        line = line.partition(" # ")[0]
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


def spelled(value: Any) -> str:
    if value is None:
        return ""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)
