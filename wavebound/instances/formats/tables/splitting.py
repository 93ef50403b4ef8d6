"""From text, CSV or Markdown to a table."""

import csv
import re
from typing import NamedTuple

from wavebound.instances.formats.tables.table import (
    COMMENT,
    GROUPED,
    NUMBER,
    SAMPLE_ROWS,
    Row,
    Table,
)
from wavebound.problems import limits
from wavebound.problems.errors import InputError

_SPACE = " "  # as a delimiter, it stands for any white space
_BREAK = "\0"  # stands for a line break inside a cell; no text that is read has it
_RULER = re.compile(r"[ |:]*+-[-|: ]*+")
_COMMENT_OR_QUOTED_CELL = re.compile(
    r'^[ \t]*+[#%].*|(?:^|(?<=[,;\t|])) *+"(?:[^"]++|"")*+"(?= *+(?:[,;\t|]|$))', re.M
)
_ENDS_IN_SEMICOLON = re.compile(r"([^; ,\t]*+[ ,\t][^;]*+);\s*")
_TUPLE = re.compile(r"\(([^()]*+)\)")
_ONE_TUPLE = re.compile(r"\s*\(([^()]*+)\),?\s*")
_ONLY_TUPLES = re.compile(r"[\s\[\]{},;]*+(?:\([^(),]*+,[^()]*+\)[\s\[\]{},;]*+)*+")


class _Line(NamedTuple):
    number: int
    text: str


def from_text(text: str, notes: list[str]) -> Table:
    """Cut text into cells, at the delimiter that its lines have in common."""
    lines, comments = _lines_and_comments(text)
    if comments:
        notes.append(f"{len(comments)} comment line(s) skipped")
    rulers = [i for i, line in enumerate(lines) if _is_ruler(line.text)]
    if rulers and rulers[0] > 0 and "|" in lines[rulers[0] - 1].text:
        limits.within(text.count("|"), limits.CELLS, "cells")
        return _markdown(lines, rulers, notes)
    if tuples := _tuples(lines):
        return tuples
    lines = _unwrapped(lines)
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0].text, re.I)):
        delimiter, lines = declared[1], lines[1:]
    else:
        sample = [line.text for line in lines[:SAMPLE_ROWS] if line.text.strip()]
        delimiter = _delimiter([_without_dictionary(line) for line in sample])
    if delimiter == _SPACE:
        limits.within(sum(1 for _ in re.finditer(r"\S\s", text)), limits.CELLS, "cells")
    else:
        limits.within(text.count(delimiter), limits.CELLS, "cells")
    return Table(
        [_split(line, delimiter) for line in lines],
        spaced=delimiter == _SPACE,
        comments=[_split_comment(line, delimiter) for line in comments],
    )


def is_list_of_tuples(text: str) -> bool:
    """Tell whether the text is like ``[(0, 1), (1, 2)]``, which starts as JSON does."""
    return "(" in text and bool(_ONLY_TUPLES.fullmatch(text))


def _lines_and_comments(text: str) -> tuple[list[_Line], list[_Line]]:
    """Number the lines that are not blank. A line break inside quotes becomes a space."""
    limits.within(text.count("\n"), limits.LINES, "lines")
    if '"' in text:
        text = _COMMENT_OR_QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", _BREAK), text)
    lines: list[_Line] = []
    comments: list[_Line] = []
    number = 1
    for line in text.split("\n"):
        if COMMENT.match(line):
            comments.append(_Line(number, line.replace(_BREAK, " ")))
        elif line.strip(" "):
            lines.append(_Line(number, line.replace(_BREAK, " ")))
        number += 1 + line.count(_BREAK)
    return lines, comments


def _tuples(lines: list[_Line]) -> Table | None:
    """Make a row of each tuple in ``(0,0,2)(0,1,0)``. The first line may be a title or a count."""
    if not lines or not all(_ONLY_TUPLES.fullmatch(line.text) for line in lines[1:]):
        return None
    rows = []
    if not _ONLY_TUPLES.fullmatch(lines[0].text):
        rows.append(Row(lines[0].number, lines[0].text.split()))
        lines = lines[1:]
    if not any("(" in line.text for line in lines):
        return None
    limits.within(sum(line.text.count(",") for line in lines), limits.CELLS, "cells")
    for line in lines:
        for inside in _TUPLE.findall(line.text):
            rows.append(_split(_Line(line.number, inside.replace("'", '"')), ","))
    return Table(rows, tuples=any(line.text.count("(") > 1 for line in lines))


def _unwrapped(lines: list[_Line]) -> list[_Line]:
    """Remove what a program has around each row, as in ``1 2 100;`` or ``(1 2 100),``."""
    for wrapped in (_ENDS_IN_SEMICOLON, _ONE_TUPLE):
        if len(lines) > 1 and all(wrapped.fullmatch(line.text) for line in lines):
            return [_Line(n, wrapped.sub(r"\1", text).replace("'", '"')) for n, text in lines]
    return lines


def _is_ruler(line: str) -> bool:
    """Tell a Markdown ruler from a row of holes in a grid, which has single dashes."""
    return "|" in line and bool(_RULER.fullmatch(line)) and ("--" in line or ":" in line)


def _markdown(lines: list[_Line], rulers: list[int], notes: list[str]) -> Table:
    if len(rulers) > 1:
        second = lines[rulers[1]].number
        raise InputError(f"line {second}: a second Markdown table; keep one in a file")
    header, below = lines[rulers[0] - 1], lines[rulers[0] + 1 :]
    inside = [header, *(line for line in below if "|" in line.text)]
    if outside := len(lines) - len(inside) - 1:
        notes.append(f"{outside} line(s) around the Markdown table dropped")
    rows = []
    for number, text in inside:
        bare = text.strip().removeprefix("|").removesuffix("|")
        cells = [cell.strip() for cell in bare.split("|")]
        rows.append(Row(number, [cell.strip("*`") or cell for cell in cells]))
    return Table(rows, headed=True)


def _dictionary_start(line: str) -> int | None:
    """Find the dictionary that ends a line of networkx's edge lists."""
    start = line.find(" {")
    if start > 0 and line.rstrip().endswith("}"):
        return start
    return None


def _without_dictionary(line: str) -> str:
    if start := _dictionary_start(line):
        return line[:start] + " x"
    return line


def _delimiter(sample: list[str]) -> str:
    """Return the first of semicolon, tab, bar and comma that most lines have, or else a space."""
    lines = [re.sub(r'"[^"]*"', "x", line).strip(" ") for line in sample]
    for mark in ";\t|,":
        having = [line for line in lines if mark in line]
        if not having or 2 * len(having) < len(lines):
            continue
        if mark == "," and all(map(_commas_are_decimal, having)):
            continue
        if mark == "\t" and (all(map(_tab_is_stray, having)) or _mixes_tabs_and_spaces(lines)):
            continue
        return mark
    return _SPACE


def _commas_are_decimal(line: str) -> bool:
    """Tell whether the line is like ``a b 1,5``."""
    spaced = re.search(r"[^,\s] +[^,\s]", line)
    parting_comma = re.search(r"(?<!\d),|,(?!\d)|\d,\d+,", line)
    return bool(spaced) and not parting_comma


def _tab_is_stray(line: str) -> bool:
    """Tell whether spaces part the cells, and tabs stand only at the ends of the line."""
    return "\t" not in line.strip() and " " in line.strip()


def _mixes_tabs_and_spaces(lines: list[str]) -> bool:
    """Tell whether both part plain numbers, which is harmless if no cell is left empty."""
    if any(not cell.strip() for line in lines for cell in line.split("\t")):
        return False
    numeric = [line for line in lines if all(map(NUMBER.fullmatch, line.split()))]
    spaced = [cell.strip() for line in numeric for cell in line.split("\t") if " " in cell.strip()]
    if len(numeric) == len(lines) and not all(map(GROUPED.fullmatch, spaced)):
        return True
    return any("\t" not in line and " " in line for line in numeric)


def _split(line: _Line, delimiter: str) -> Row:
    number, text = line
    if delimiter == _SPACE:
        if start := _dictionary_start(text):
            return Row(number, [*text[:start].split(), text[start:].strip()])
        if '"' not in text:
            return Row(number, text.partition(" # ")[0].split())
        text = text.replace("\t", " ").strip()
    if '"' not in text:
        return Row(number, [cell.strip() for cell in text.split(delimiter)])
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except (csv.Error, ValueError, TypeError) as error:
        raise InputError(f"line {number}: {error}") from None
    return Row(number, [cell.strip() for cell in cells])


def _split_comment(line: _Line, delimiter: str) -> Row:
    """Cut a comment into cells, at the table's delimiter if it has that."""
    text = line.text.lstrip("#% ").replace('"', "")
    if delimiter == _SPACE or delimiter not in text:
        delimiter = _delimiter([text])
    return _split(_Line(line.number, text), delimiter)
