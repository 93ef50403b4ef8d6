"""Arrays as tables: NumPy's files, JSON lists, and assignments in MATLAB, MiniZinc or Essence."""

import io
import json
import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from wavebound.instances.formats.table import Row, Table, spelled, to_integer
from wavebound.instances.formats.text import check_nesting
from wavebound.problems import limits
from wavebound.problems.errors import InputError

_SIZES = ("n", "order", "size", "q", "dim", "nodes", "num_nodes")
_OPENING = re.compile(
    r"(?:\A\s*+|(?<![\w.])([A-Za-z_][\w.]{0,80}+)(?:[ \t]*+=|[ \t]++be\b)\s*+"
    r"(array2d\s*+\([^\[]{0,200}+|(?:np\.|numpy\.)?array\(\s*+)?)\["
)
_SCALAR = re.compile(r"(?<![\w.])(\w{1,20}+)(?:[ \t]*+=|[ \t]++be\b)[ \t]*+(\d{1,9})\b")
_REMARK = re.compile(r"(?:[%$#]|//)[^\n]*+|/\*(?:[^*]++|\*(?!/))*+(?:\*/|\Z)")
Grid = list[list[str]]


def from_npy(content: bytes) -> Table:
    stream, layout = io.BytesIO(content), np.lib.format
    try:
        older = layout.read_magic(stream) == (1, 0)
        header = layout.read_array_header_1_0 if older else layout.read_array_header_2_0
        shape, by_column, dtype = header(stream)
    except Exception as error:  # NumPy passes on whatever its parser raises
        raise InputError(f"not a readable NumPy file: {str(error)[:200]}") from None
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
    # Each value is spelled once, as the decimal that its own type prints.
    distinct, which = np.unique(values + 0 if dtype.kind == "b" else values, return_inverse=True)
    words = np.array([str(value).removesuffix(".0") for value in distinct], dtype=object)
    grid = words[which].reshape(shape, order="F" if by_column else "C").tolist()
    return Table([Row(i, cells) for i, cells in enumerate(grid, 1)], first_index=0)


def from_json(data: Any, notes: list[str]) -> Table | None:
    """A list of rows or of records, bare or as the one such field of an object."""
    named = data if isinstance(data, Mapping) else {"": data}
    lists = {
        name: value
        for name, value in named.items()
        if isinstance(value, list) and value and {type(row) for row in value} in ({list}, {dict})
    }
    if len(lists) != 1:
        return None
    ((name, listed),) = lists.items()
    if isinstance(listed[0], dict):
        table, used = records(listed), [name]
    else:
        limits.within(sum(map(len, listed)), limits.CELLS, "cells")
        sizes = {k: v for k, v in named.items() if k.lower() in _SIZES and type(v) is int}
        grid = [[_cell(value) or "." for value in row] for row in listed]
        table, used = _counted(grid, sizes, 0), [name, *list(sizes)[:1]]
    notes += dropped("field", [key for key in named if key not in used])
    return table


def records(listed: list[Any]) -> Table:
    """JSON objects as rows, under a header of their keys."""
    keys = list(dict.fromkeys(key for record in listed for key in record))
    limits.within(len(keys) * len(listed), limits.CELLS, "cells")
    rows = [Row(i, [_cell(record.get(k)) for k in keys]) for i, record in enumerate(listed, 1)]
    return Table([Row(0, keys), *rows], headed=True)


def _cell(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list) else spelled(value)


def dropped(what: str, names: list[Any]) -> list[str]:
    """The note for these parts of a file, if there are any."""
    shown = ", ".join(repr(str(name)[:30]) for name in names[:6]) + ", ..." * (len(names) > 6)
    return [f"{what}{'s' * (len(names) > 1)} {shown} dropped"] if names else []


def from_assignments(text: str, notes: list[str]) -> Table | None:
    """The file's one two-dimensional array, or its one square array."""
    if "[" not in text or not _OPENING.search(text := _REMARK.sub("", text)):
        return None
    check_nesting(text)
    limits.within(sum(1 for _ in re.finditer(r"[\s,;|]+", text)), limits.CELLS, "cells")
    arrays, at, base = list[tuple[str, Grid]](), 0, 0
    while opening := _OPENING.search(text, at):
        at = _closing(text, opening.end())
        body = text[opening.end() : at]
        base = int("[" not in body or "letting" in text[:2000])
        arrays.append((opening[1] or "", _grid(body, opening[2] or "")))
    tables = [(name, grid) for name, grid in arrays if len(grid) > 1]
    chosen = [entry for entry in tables if len(tables) == 1 or len(entry[1]) == len(entry[1][0])]
    if not tables:
        return None
    if len(chosen) != 1:
        names = ", ".join(name for name, _ in tables[:6])
        raise InputError(f"the file assigns several arrays ({names}); keep the one to read")
    name, grid = chosen[0]
    if re.search(rf"(?<![\w.]){re.escape(name)}\s*+[(\[][^=\n]{{1,80}}=", text) and name:
        raise InputError(f"the file is a program that changes {name}; save the array as a table")
    notes += [f"the array {name!r}"] * bool(name)
    notes += dropped("array", [entry[0] for entry in arrays if entry[1] is not grid])
    sizes = {key: int(value) for key, value in _SCALAR.findall(text) if key.lower() in _SIZES}
    return _counted(grid, sizes, base)


def _closing(text: str, start: int) -> int:
    depth = 1
    for bracket in re.compile(r"[\[\]]").finditer(text, start):
        if not (depth := depth + (1 if bracket[0] == "[" else -1)):
            return bracket.start()
    raise InputError("an array's bracket is not closed; is the file cut short?")


def _grid(body: str, call: str) -> Grid:
    body = re.sub(r";\s*+int\s*+\([^()]*+\)|\.\.\.[ \t]*+\n", " ", body)
    if "[" in body:
        lines = re.findall(r"\[([^\[\]]*+)\]", body)
    elif call.startswith("array2d"):
        cells = body.replace(",", " ").split()
        spans = re.findall(r"(\d{1,9})\s*\.\.\s*(\d{1,9})", call)
        width = int(spans[1][1]) - int(spans[1][0]) + 1 if len(spans) == 2 else 0
        width = max(width, 0) or math.isqrt(len(cells)) or 1
        return [cells[i : i + width] for i in range(0, len(cells), width)]
    else:
        lines = body.split("|") if body.lstrip().startswith("|") else re.split(r"[;\n]", body)
    rows = ([cell.strip("'\"") for cell in line.replace(",", " ").split()] for line in lines)
    return [["." if cell in ("<>", "None") else cell for cell in row] for row in rows if row]


def _counted(grid: Grid, sizes: Mapping[str, int], base: int) -> Table:
    """A declared size becomes a count line, which the readers hold against the rows."""
    counts = [Row(0, [str(size)]) for size in list(sizes.values())[:1] if to_integer(str(size))]
    return Table([*counts, *(Row(i, cells) for i, cells in enumerate(grid, 1))], first_index=base)
