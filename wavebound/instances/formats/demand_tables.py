"""Demands in tables: pair lists, .trf files, traffic matrices and path lists."""

import re
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

from wavebound.instances.formats import columns, headings
from wavebound.instances.formats.columns import Columns
from wavebound.instances.formats.options import Options, Roles
from wavebound.instances.formats.source import Doubt, choose
from wavebound.instances.formats.table import Row, Table, to_integer, to_number
from wavebound.instances.topology import Demand, Topology, lightpaths
from wavebound.problems import fields, limits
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
        readers = {"pairs": partial(_by_columns, table, found, topology, options)}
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
    return "--demand-columns id,source,target" if name == _NUMBERED else f"--demands-as {name}"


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
        words = _nodes_in(row, topology)
        known = sum(topology.knows(word) or to_number(word) is not None for word in words)
        return 2 * known >= len(words)

    rows, layout = table.filled, options.demands_as
    top = next((i for i, row in enumerate(rows[:8]) if is_data(row)), 0)
    first = rows[0].words[0]
    if re.match(r"(paths?|routes?)\b", first, re.I) and not topology.knows(first):
        top, layout = max(top, 1), layout or "paths"
    titles, rows = rows[:top], _without_count(rows[top:])
    if not rows:
        return {}
    found = Columns(rows, titles=titles)
    if titles and len(titles[-1].cells) == found.width:
        found = columns.under(titles[-1].cells, rows, titles[:-1])
        if found.place("path") is not None and found.width > 1 and all(found.of("path")):
            return {"paths": partial(_by_columns, table, found, topology, options)}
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
        return _by_columns(table, placed, topology, options, notes)

    def matrix(notes: list[str]) -> Topology:
        notes += columns.of_titles(titles)
        return replace(topology, demands=_matrix(table, rows, topology))

    def paths(notes: list[str]) -> Topology:
        notes += columns.of_titles(titles)
        return replace(topology, paths=_paths(rows, topology))

    readers = {"pairs": partial(pairs, 0), "matrix": matrix, "paths": paths}
    widths = {len(_nodes_in(row, topology)) for row in rows}
    likely = (
        ["paths", "matrix"] if max(widths) > 3 else ["pairs", "matrix"] + ["paths"] * (3 in widths)
    )
    likely += ["pairs"] * (max(widths) > 3 and bool(found.names or options.takes_wants()))
    tried: dict[str, Any] = {name: readers[name] for name in ([layout] if layout else likely)}
    # Three rows that start with 1, 2 and 3 are no sign of ids.
    if found.free[:1] == [0] and found.numbers_rows(0) and min(widths) > 2 and not layout:
        if len(rows) > 3 or min(widths) > 3 or not all(map(topology.knows, found.column(0))):
            tried[_NUMBERED] = partial(pairs, 1)
    return tried


def _by_columns(
    table: Table, found: Columns, topology: Topology, options: Options, notes: list[str]
) -> Topology:
    if not found.rows:
        raise InputError("the file holds no demands")
    if not found.has_ends and found.place("path") is None and len(free := found.free) > 1:
        found = found.with_roles(source=free[0], target=free[1])
    for row in found.rows if found.names else ():
        if any(row.cells[len(found.names) :]):
            raise row.error("the row has more cells than the header")
    found, role = _amounts(_with_slots(table, found, topology, options), options)
    routed = found.place("path") is not None and any(found.of("path"))
    wanted = ["slots", "reach", "rate"][: 2 if found.place("slots") is not None else 3]
    wanted *= not routed and _for_spectrum(options, found)
    notes += found.report(
        "source", "target", *["path"] * routed, *wanted, *[role] * (role == "count" or not wanted)
    )
    amounts = [1.0] * len(found.rows)
    if found.place(role) is not None:
        cells = list(zip(found.of(role), found.rows))
        for row in (row for cell, row in cells if not cell and found.names):
            raise row.error("a cell under the header is empty")
        amounts = [_amount(table, cell, row) if cell else 1 for cell, row in cells]
    demands = [
        (_find(topology, s, row), _find(topology, t, row), amount)
        for s, t, amount, row in zip(found.of("source"), found.of("target"), amounts, found.rows)
        if found.has_ends or not routed
    ]
    if not routed:
        if not wanted:
            return replace(topology, demands=demands, counted=role == "count")
        if role != "count":
            demands = [(s, t, 1 if amount else 0) for s, t, amount in demands]
        return replace(topology, demands=demands, wants=_wants(table, found, wanted, notes))
    paths = _paths([Row(row.line, [c]) for c, row in zip(found.of("path"), found.rows)], topology)
    for (s, t, _), path, row in zip(demands, paths, found.rows):
        if (s, t) != (path[0], path[-1]):
            raise row.error(f"the path does not run from {fields.show(s)} to {fields.show(t)}")
    counted = role == "count" or options.demand_unit is not None
    numbered = lightpaths(
        [(i, i, a if counted else 1) for i, a in enumerate(amounts)], options.demand_unit or 1
    )
    limits.within(sum(len(paths[int(i)]) for i, _ in numbered), limits.HOPS, "hops of all paths")
    return replace(topology, paths=[paths[int(i)] for i, _ in numbered])


def _for_spectrum(options: Options, found: Columns) -> bool:
    return options.takes_wants() or (
        options.leaves_problem_open() and "slots" in found.roles.values()
    )


def _with_slots(table: Table, found: Columns, topology: Topology, options: Options) -> Columns:
    """Spare columns of numbers as slots and reach, and a count in Gb/s as a rate."""
    if options.takes_wants():
        for i in (i for i, role in found.roles.items() if role == "count"):
            if headings.gigabits(found.name(i)) or (
                options.demand_unit and "slots" not in found.roles.values()
            ):
                found.roles[i] = "rate"
    free = found.free
    if {"slots", "rate", "count"} & {*found.roles.values()} or not 0 < len(free) < 3:
        return found
    if any(to_number(cell) is None for i in free for cell in found.column(i)):
        return found
    if len(free) == 1:
        return found.with_roles(slots=free[0]) if options.takes_wants() else found
    slots, reach = ([to_number(cell) or 0 for cell in found.column(i)] for i in free)
    evident = topology.lengths and max(slots) < min(reach) and not any(n % 1 for n in slots)
    if evident and (options.takes_wants() or options.leaves_problem_open()):
        return found.with_roles(slots=free[0], reach=free[1])
    return found


def _wants(
    table: Table, found: Columns, roles: list[str], notes: list[str]
) -> list[dict[str, float]]:
    listed = {
        role: [_amount(table, cell, row) for cell, row in zip(found.of(role), found.rows)]
        for role in roles
        if found.place(role) is not None
    }
    scales = {"reach": headings.km_in_unit(found.name(found.place("reach"))), "slots": "1"}
    if rates := listed.get("rate"):
        unit = headings.gigabits(found.name(found.place("rate")))
        scales["rate"] = str(unit or (1e-9 if max(rates) >= 1e8 else 1))
        notes += [] if unit else [f"rates taken as {'bit/s' if max(rates) >= 1e8 else 'Gb/s'}"]
    return [
        {
            role: float(Decimal(str(values[i])) * Decimal(scales[role]))
            for role, values in listed.items()
        }
        for i in range(len(found.rows))
    ]


def _amounts(found: Columns, options: Options) -> tuple[Columns, str]:
    """The role of the amounts. One spare column of numbers after the ends is a count."""
    count, rate = found.place("count"), found.place("rate")
    if None not in (count, rate, options.demand_unit) and not options.takes_wants():
        raise InputError(
            f"it is ambiguous whether --demand-unit divides {found.name(count)!r} or "
            f"{found.name(rate)!r}; settle it with --demand-columns"
        )
    if count is not None or rate is not None:
        return found, "count" if count is not None else "rate"
    free, last = found.free, max(found.place("source") or 0, found.place("target") or 0)
    if len(free) == 1 and free[0] > last:
        if not found.names or any(to_number(cell) is not None for cell in found.column(free[0])):
            return found.with_roles(count=free[0]), "count"
    return found, "count"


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


def _nodes_in(row: Row, topology: Topology) -> list[str]:
    """The row's words. A path may be one cell: ``A-B-C``, ``A > B > C`` or ``[A, B]``."""
    words = [word for word in row.words if word not in ("->", ">", "-", "\u2192")]
    if len(words) == 1 and not topology.knows(words[0]):
        for mark in ("->", "\u2192", ">", "-", ",", ";", "|", None):
            parts = [part.strip(" '\"") for part in words[0].strip("[]()").split(mark)]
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


def _paths(rows: list[Row], topology: Topology) -> list[list[Node]]:
    network, paths = topology.network(), []
    for row in rows:
        paths.append([_find(topology, word, row) for word in _nodes_in(row, topology)])
        if len(set(network.walk(paths[-1], f"line {row.line}"))) < len(paths[-1]):
            raise row.error("the path visits a node twice")
    return paths
