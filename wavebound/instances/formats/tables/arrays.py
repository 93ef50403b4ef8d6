"""Arrays as tables: NumPy's files, JSON lists, and assignments in MATLAB, MiniZinc or Essence."""

import io
import json
import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from wavebound.instances.formats import notices
from wavebound.instances.formats.tables.table import Row, Table, spelled
from wavebound.instances.formats.text import HEAD_CHARACTERS, check_nesting
from wavebound.problems import limits
from wavebound.problems.errors import InputError

SIZE_NAMES = ("n", "order", "size", "q", "dim", "nodes", "num_nodes")
# Such as "D = [", "letting start be [" or "start = array2d(1..N, 1..N, [".
_OPENING = re.compile(
    r"(?:\A\s*+|(?<![\w.])(?P<name>[A-Za-z_][\w.]{0,80}+)(?:[ \t]*+=|[ \t]++be\b)\s*+"
    r"(?P<call>array2d\s*+\([^\[]{0,200}+|(?:np\.|numpy\.)?array\(\s*+)?)\["
)
_SCALAR = re.compile(r"(?<![\w.])(\w{1,20}+)(?:[ \t]*+=|[ \t]++be\b)[ \t]*+(\d{1,9})\b")
_COMMENT = re.compile(r"(?:[%$#]|//)[^\n]*+|/\*(?:[^*]++|\*(?!/))*+(?:\*/|\Z)")
_BRACKET = re.compile(r"[\[\]]")
_HOLE = "."

Grid = list[list[str]]


class _Array(NamedTuple):
    name: str
    grid: Grid
    first_index: int


def from_npy(content: bytes) -> Table:
    """Read a two-dimensional array of numbers. Its size is checked before it is loaded."""
    stream = io.BytesIO(content)
    try:
        if np.lib.format.read_magic(stream) == (1, 0):
            shape, by_column, dtype = np.lib.format.read_array_header_1_0(stream)
        else:
            shape, by_column, dtype = np.lib.format.read_array_header_2_0(stream)
    except Exception as error:  # NumPy passes on whatever its parser raises
        raise InputError(f"not a readable NumPy file: {error!s:.200}") from None
    if dtype.kind not in "biuf" or len(shape) != 2 or min(shape) < 1:
        raise InputError(
            f"the NumPy array has the shape {shape} and the type {dtype}; "
            "only two dimensions of numbers are read, and pickles never"
        )
    limits.within(shape[0], limits.LINES, "lines")
    count = limits.within(math.prod(shape), limits.CELLS, "cells")
    if len(content) - stream.tell() != count * dtype.itemsize:
        raise InputError("the NumPy file is cut short, or holds more than one array")
    values = np.frombuffer(content, dtype, count, stream.tell())
    if dtype.kind == "b":
        values = values.astype(int)
    # Each value is spelled once, as the decimal that its own type prints.
    distinct, which = np.unique(values, return_inverse=True)
    words = np.array([str(value).removesuffix(".0") for value in distinct], dtype=object)
    grid = words[which].reshape(shape, order="F" if by_column else "C").tolist()
    return _table(grid, size=None, first_index=0)


def from_json(entries: Sequence[object], size: int | None = None) -> Table | None:
    """Make a table of a list of lists, or of a list of objects under a header of their keys."""
    records = [entry for entry in entries if isinstance(entry, Mapping)]
    lists = [entry for entry in entries if isinstance(entry, list)]
    if len(lists) == len(entries):
        limits.within(sum(map(len, lists)), limits.CELLS, "cells")
        grid = [[_cell(value) or _HOLE for value in entry] for entry in lists]
        return _table(grid, size, first_index=0)
    if len(records) < len(entries):
        return None
    keys = list(dict.fromkeys(key for record in records for key in record))
    limits.within(len(keys) * len(records), limits.CELLS, "cells")
    rows = [Row(i, [_cell(record.get(k)) for k in keys]) for i, record in enumerate(records, 1)]
    return Table([Row(0, keys), *rows], headed=True)


def _cell(value: object) -> str:
    if isinstance(value, list):
        return json.dumps(value, ensure_ascii=False)
    return spelled(value)


def from_assignments(text: str, notes: list[str]) -> Table | None:
    """Return the one two-dimensional array that a program or data file assigns, if any."""
    if "[" not in text:
        return None
    text = _COMMENT.sub("", text)
    arrays = _assigned_arrays(text)
    tables = [array for array in arrays if len(array.grid) > 1]
    if not tables:
        return None
    if len(tables) > 1:
        names = notices.listed([array.name for array in tables])
        raise InputError(f"the file assigns several arrays ({names}); keep the one to read")
    name, grid, first_index = tables[0]
    if name:
        if re.search(rf"(?<![\w.]){re.escape(name)}\s*+[(\[][^=\n]{{1,80}}=", text):
            raise InputError(
                f"the file is a program that changes {name}; save the array as a table"
            )
        notes.append(f"the array {name!r}")
    notes += notices.dropped("array", [array.name for array in arrays if array.grid is not grid])
    sizes = (int(value) for key, value in _SCALAR.findall(text) if key.lower() in SIZE_NAMES)
    table = _table(grid, next(sizes, None), first_index)
    table.name = name
    return table


def _assigned_arrays(text: str) -> list[_Array]:
    if not _OPENING.search(text):
        return []
    check_nesting(text)
    limits.within(sum(1 for _ in re.finditer(r"[\s,;|]+", text)), limits.CELLS, "cells")
    is_essence = "letting" in text[:HEAD_CHARACTERS]
    arrays, end = [], 0
    while opening := _OPENING.search(text, end):
        end = _closing_bracket(text, opening.end())
        body = text[opening.end() : end]
        # Nested brackets are Python's, which counts from 0, unless they are Essence's.
        first_index = 0 if "[" in body and not is_essence else 1
        arrays.append(_Array(opening["name"] or "", _grid(body, opening["call"]), first_index))
    return _without_lists_beside_a_square(arrays)


def _without_lists_beside_a_square(arrays: list[_Array]) -> list[_Array]:
    """Empty the other arrays beside the one square array, unless one is named as links are."""
    squares = [a for a in arrays if len(a.grid) > 1 and len(a.grid) == len(a.grid[0])]
    if len(squares) != 1 or re.search("demand|traffic|request", squares[0].name, re.I):
        return arrays
    kept = []
    for array in arrays:
        if array is squares[0] or re.search("link|edge|arc", array.name, re.I):
            kept.append(array)
        else:
            kept.append(array._replace(grid=[]))
    return kept


def _closing_bracket(text: str, start: int) -> int:
    depth = 1
    for bracket in _BRACKET.finditer(text, start):
        depth += 1 if bracket[0] == "[" else -1
        if depth == 0:
            return bracket.start()
    raise InputError("an array's bracket is not closed; is the file cut short?")


def _grid(body: str, call: str | None) -> Grid:
    """Cut what stands between an array's outer brackets into rows of cells."""
    # Essence's index domains and MATLAB's continuation marks are no cells.
    body = re.sub(r";\s*+int\s*+\([^()]*+\)|\.\.\.[ \t]*+\n", " ", body)
    if "[" in body:
        lines = re.findall(r"\[([^\[\]]*+)\]", body)
    elif call and call.startswith("array2d"):
        return _array2d(body, call)
    elif body.lstrip().startswith("|"):
        lines = body.split("|")
    else:
        lines = re.split(r"[;\n]", body)
    rows = ([cell.strip("'\"") for cell in line.replace(",", " ").split()] for line in lines)
    return [[_HOLE if cell in ("<>", "None") else cell for cell in row] for row in rows if row]


def _array2d(body: str, call: str) -> Grid:
    """Fold MiniZinc's flat list, by its range of columns or else into a square."""
    cells = body.replace(",", " ").split()
    ranges = re.findall(r"(\d{1,9})\s*\.\.\s*(\d{1,9})", call)
    width = 0
    if len(ranges) == 2:
        first, last = ranges[1]
        width = int(last) - int(first) + 1
    if width <= 0:
        width = max(1, math.isqrt(len(cells)))
    return [cells[i : i + width] for i in range(0, len(cells), width)]


def _table(grid: Grid, size: int | None, first_index: int) -> Table:
    """A declared size becomes a line of counts, which the readers hold against the rows."""
    rows = [Row(i, cells) for i, cells in enumerate(grid, 1)]
    if size:
        rows.insert(0, Row(0, [str(size)]))
    return Table(rows, first_index=first_index)
