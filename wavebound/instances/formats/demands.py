"""Demands in tables: pair lists, .trf files, traffic matrices and path lists."""

import re
from collections.abc import Callable
from typing import Any

from wavebound.instances.formats.headers import by_header, without_title
from wavebound.instances.formats.table import Row, Table, to_integer, to_number
from wavebound.instances.topology import Demand, Topology
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node


def read(
    table: Table, topology: Topology, layout: str | None, notes: list[str]
) -> tuple[str, list[Any]]:
    """The layout, and its demands or paths. Without ``layout``, just one reading must fit."""
    rows, headed = by_header(table.filled)
    if not rows:
        raise InputError("the file holds no demands")
    if headed and layout in (None, "pairs"):
        for row in (row for row in rows if not all(row.cells)):
            raise row.error("a cell under the header is empty")
        return "pairs", _pairs(table, rows, topology)
    rows = table.filled
    if (
        rows
        and re.match(r"(paths?|routes?)\b", rows[0].words[0], re.I)
        and not topology.knows(rows[0].words[0])
    ):
        rows, layout = rows[1:], layout or "paths"

    def is_data(row: Row) -> bool:
        known = sum(
            topology.knows(word) or to_number(word) is not None for word in _nodes_in(row, topology)
        )
        return 2 * known >= len(_nodes_in(row, topology))

    rows = without_title(rows, is_data, notes)
    rows = _without_count(rows)
    widths = {len(_nodes_in(row, topology)) for row in rows}
    readers: dict[str, Callable[..., list[Any]]] = {
        "pairs": _pairs,
        "matrix": _matrix,
        "paths": _paths,
    }
    if max(widths, default=0) > 3:
        squarish = len({len(row.cells) for row in rows[1:]}) == 1 and len(rows) >= max(widths) - 1
        likely = ["matrix", "paths"] if squarish else ["paths", "matrix"]
    else:
        likely = ["pairs", "matrix"] + ["paths"] * (3 in widths)
    readings, errors = {}, []
    for name in [layout] if layout else likely:
        try:
            readings[name] = readers[name](table, rows, topology)
        except InputError as error:
            errors.append(f"as {name}, {error}")
    if len(readings) > 1:
        choices = " or ".join(f"--demands-as {name}" for name in readings)
        raise InputError(f"the layout is ambiguous; settle it with {choices}")
    if not readings:
        raise InputError("; ".join(errors))
    return readings.popitem()


def _without_count(rows: list[Row]) -> list[Row]:
    """A .trf file starts with the number of its pairs."""
    count = to_integer(rows[0].words[0]) if rows and len(rows[0].words) == 1 else None
    if count is None or max(len(row.words) for row in rows) > 3 or len(rows[0].cells) > 3:
        return rows
    if count != len(rows) - 1:
        raise rows[0].error(f"it declares {count} requests, but {len(rows) - 1} follow")
    return rows[1:]


def _nodes_in(row: Row, topology: Topology) -> list[str]:
    """The row's words. A path may also be one cell, as in ``A-B-C``, ``A > B > C`` or ``A B C``."""
    words = [word for word in row.words if word not in ("->", ">", "-", "\u2192")]
    if len(words) == 1 and not topology.knows(words[0]):
        for mark in ("->", "\u2192", ">", "-", None):
            parts = [part.strip() for part in words[0].split(mark)]
            if len(parts) > 1 and all(map(topology.knows, parts)):
                return parts
    return words


def _find(topology: Topology, word: str, row: Row) -> Node:
    try:
        return topology.find(word)
    except InputError as error:
        raise row.error(str(error)) from None


def _amount(table: Table, cell: str, row: Row) -> float:
    if (amount := table.number(cell, row)) < 0:
        raise row.error(f"a demand cannot be negative, got {cell}")
    return amount


def _pairs(table: Table, rows: list[Row], topology: Topology) -> list[Demand]:
    demands = []
    for row in rows:
        if len(row.words) not in (2, 3) or not all(row.cells[:2]):
            raise row.error("expected a source, a target and perhaps a count")
        s, t, *amount = row.words
        count = _amount(table, amount[0], row) if amount else 1
        demands.append((_find(topology, s, row), _find(topology, t, row), count))
    return demands


def _matrix(table: Table, rows: list[Row], topology: Topology) -> list[Demand]:
    """With the nodes above and beside it, or bare and in the order of the network's nodes."""
    nodes, body = topology.nodes, rows[1:]
    heading = rows[0].words[-len(body) :] if body else []
    if len(heading) == len(body) > 1 and all(map(topology.knows, heading)):
        columns = [topology.find(word) for word in heading]
        beside = [row.cells[0] for row in body]
        sources = [topology.find(word) for word in beside if topology.knows(word)]
        same = len(set(columns)) == len(sources) == len(body) and set(sources) == set(columns)
        if same and len(rows[0].cells) >= len(body) and max(len(r.cells) for r in rows) > len(body):
            labeled = [(s, Row(row.line, row.cells[1:])) for s, row in zip(sources, body)]
            return _entries(table, labeled, columns)
    if len(rows) != len(nodes):
        raise InputError(f"a matrix needs node names above and beside it, or {len(nodes)} rows")
    nodes = sorted(nodes) if all(type(node) is int for node in nodes) else nodes
    demands = _entries(table, list(zip(nodes, rows)), nodes)
    if len(nodes) <= 3 and any(s == t for s, t, _ in demands):
        raise InputError("so small a matrix needs zeros on its diagonal")
    return demands


def _entries(table: Table, rows: list[tuple[Node, Row]], columns: list[Node]) -> list[Demand]:
    demands = []
    for s, row in rows:
        if len(row.cells) > len(columns) or (len(row.cells) < len(columns) and not table.workbook):
            raise row.error(f"expected {len(columns)} entries of the matrix, got {len(row.cells)}")
        amounts = (
            (t, _amount(table, c, row)) for t, c in zip(columns, row.cells) if c not in ("", "-")
        )
        demands += [(s, t, amount) for t, amount in amounts if amount]
    return demands


def _paths(table: Table, rows: list[Row], topology: Topology) -> list[list[Node]]:
    network, paths = topology.network(), []
    for row in rows:
        paths.append([_find(topology, word, row) for word in _nodes_in(row, topology)])
        if len(set(network.walk(paths[-1], f"line {row.line}"))) < len(paths[-1]):
            raise row.error("the path visits a node twice")
    return paths
