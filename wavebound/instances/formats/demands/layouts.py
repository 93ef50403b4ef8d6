"""Demands in tables: pair lists, .trf files, traffic matrices and path lists."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from wavebound.instances.formats import columns, headings
from wavebound.instances.formats.columns import Columns
from wavebound.instances.formats.demands.by_columns import by_columns
from wavebound.instances.formats.demands.cells import amount_at, nodes_in, paths_in
from wavebound.instances.formats.options import Options, Roles
from wavebound.instances.formats.source import Doubt, choose
from wavebound.instances.formats.table import Row, Table, to_integer, to_number
from wavebound.instances.topology import Demand, Topology
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node

_NUMBERED = "numbered pairs"


def read(
    table: Table, topology: Topology, options: Options, given: Roles, notes: list[str]
) -> Topology:
    """The topology with these demands. All nodes go by name, or else all by id."""
    bare = replace(topology, demands=[], wants=[], paths=None, counted=True, two_way_demands=False)
    try:
        return _read(table, bare, options, given, notes)
    except Doubt as error:
        if not topology.ids:
            raise
        try:
            found = _read(table, replace(bare, by_id=True), options, given, notes)
        except Doubt:
            raise error from None
    notes.append("nodes are given by their ids")
    return replace(found, by_id=False)


def inside(table: Table, topology: Topology, problem: str | None, notes: list[str]) -> Topology:
    """A list of demands in a network's own file, where ids come first and amounts are traffic."""
    layout = Options(demands_as="pairs", problem=problem)
    try:
        found = _read(table, replace(topology, by_id=bool(topology.ids)), layout, None, notes)
    except Doubt:
        found = _read(table, topology, layout, None, notes)
    counted = table.headed and any(map(headings.counts_lightpaths, table.rows[0].cells))
    return replace(found, by_id=False, counted=counted or bool(found.wants))


def _read(
    table: Table, topology: Topology, options: Options, given: Roles, notes: list[str]
) -> Topology:
    if not table.filled:
        raise InputError("the file holds no demands")
    layout, found = options.demands_as, columns.of_table(table, given)
    readers: dict[str, Callable[[list[str]], Topology | None]]
    if given or (found.has_ends and layout != "matrix"):
        readers = {"pairs": partial(by_columns, table, found, topology, options)}
    else:
        readers = _layouts(table, topology, options)
    chosen = choose(
        {name: partial(_doubting, reader) for name, reader in readers.items()},
        own := list[str](),
        _advice,
    )
    if chosen is None:
        raise InputError("the file holds no demands")
    name = "paths" if chosen[1].paths is not None else chosen[0]
    notes.append(f"demands read as {name}" + f" ({'; '.join(own)})" * bool(own))
    return chosen[1]


def _advice(name: str) -> str:
    return (
        "--demand-columns id,source,target[,count]" if name == _NUMBERED else f"--demands-as {name}"
    )


def _doubting(reader: Callable[[list[str]], Topology | None], notes: list[str]) -> Topology | None:
    try:
        return reader(notes)
    except InputError as error:
        raise Doubt(str(error)) from None


def _layouts(
    table: Table, topology: Topology, options: Options
) -> dict[str, Callable[[list[str]], Topology | None]]:
    """The readings to try for a table whose header, if it has one, does not name the ends."""

    def is_data(row: Row) -> bool:
        words = nodes_in(row, topology)
        known = sum(topology.knows(word) or to_number(word) is not None for word in words)
        return 2 * known >= len(words)

    rows, layout = columns.without_ending(table.filled), options.demands_as
    ending = table.filled[len(rows) :]
    top = next((i for i, row in enumerate(rows[:8]) if is_data(row)), 0)
    first = rows[0].words[0]
    if re.match(r"(paths?|routes?)\b", first, re.I) and not topology.knows(first):
        top, layout = max(top, 1), layout or "paths"
    titles, rows = rows[:top], _without_count(rows[top:])
    if not rows:
        return {}
    if not layout and rows[0].words == [str(len(topology.nodes)), str(len(rows) - 1)]:
        if all(map(topology.knows, rows[0].words)):
            raise rows[0].error(
                "it is ambiguous whether this counts the nodes and requests; "
                "remove it, or give --demands-as pairs"
            )
        titles, rows = [*titles, rows[0]], rows[1:]
    found = Columns(rows, titles=titles + ending)
    if titles and len(titles[-1].cells) == found.width:
        found = columns.under(titles[-1].cells, rows, titles[:-1] + ending)
        if found.place("path") is not None and found.width > 1 and all(found.of("path")):
            return {"paths": partial(by_columns, table, found, topology, options)}
        found.roles = {
            i: r for i, r in found.roles.items() if r not in ("source", "target", "path")
        }

    def pairs(skip: int, notes: list[str]) -> Topology:
        free = found.free
        if len(free) < 2 + skip or (
            len(free) > 3 + skip + options.takes_wants() and not found.names
        ):
            raise rows[0].error("expected a source, a target and perhaps a count")
        placed = found.with_roles(source=free[skip], target=free[skip + 1])
        placed = placed.with_roles(id=free[0]) if skip else placed
        return by_columns(table, placed, topology, options, notes)

    def matrix(notes: list[str]) -> Topology:
        notes += columns.of_titles(titles)
        return replace(topology, demands=_matrix(table, rows, topology))

    def paths(notes: list[str]) -> Topology:
        notes += columns.of_titles(titles)
        return replace(topology, paths=paths_in(rows, topology))

    readers = {"pairs": partial(pairs, 0), "matrix": matrix, "paths": paths}
    widths = {len(nodes_in(row, topology)) for row in rows}
    likely = (
        ["paths", "matrix"] if max(widths) > 3 else ["pairs", "matrix"] + ["paths"] * (3 in widths)
    )
    likely += ["pairs"] * (max(widths) > 3 and bool(found.names or options.takes_wants()))
    tried: dict[str, Any] = {name: readers[name] for name in ([layout] if layout else likely)}
    # Three rows that start with 1, 2 and 3 are no sign of ids.
    if found.free[:1] == [0] and found.numbers_rows(0) and min(widths) > 2 and not layout:
        looped = any(row.cells[0] == row.cells[1] for row in rows if row.cells[1:])
        if (
            looped
            or len(rows) > 3
            or min(widths) > 3
            or not all(map(topology.knows, found.column(0)))
        ):
            tried[_NUMBERED] = partial(pairs, 1)
    return tried


def _without_count(rows: list[Row]) -> list[Row]:
    """A .trf file starts with the number of its pairs."""
    count = to_integer(rows[0].words[0]) if rows and len(rows[0].words) == 1 else None
    if count is None or max(len(row.words) for row in rows) > 3 or len(rows[0].cells) > 3:
        if count == len(rows) - 1 > 0 and len({len(row.cells) for row in rows[1:]}) == 1:
            return rows[1:]
        return rows
    if count != len(rows) - 1:
        raise rows[0].error(f"it declares {count} requests, but {len(rows) - 1} follow")
    return rows[1:]


def _matrix(table: Table, rows: list[Row], topology: Topology) -> list[Demand]:
    """With the nodes above and beside it, or bare and in the order of the network's nodes."""
    nodes, body = topology.nodes, rows[1:]
    heading = rows[0].words[-len(body) :] if body else []
    if len(body) == len(nodes) == len(rows[0].cells) == len(body[0].cells) > 1:
        if all(map(topology.knows, heading)) and len(
            above := [*map(topology.find, heading)]
        ) == len({*above}):
            return _entries(table, list(zip(above, body)), above)
    # A symmetric matrix without names has the same first row and column, too.
    bare = len(rows) == len(nodes) and to_number(rows[0].cells[0]) is not None
    if not bare and len(heading) == len(body) > 1 and all(map(topology.knows, heading)):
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
            (t, amount_at(table, c, row)) for t, c in zip(columns, row.cells) if c not in ("", "-")
        )
        demands += [(s, t, amount) for t, amount in amounts if amount]
    return demands
