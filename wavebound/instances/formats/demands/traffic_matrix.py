"""Demands as a traffic matrix."""

from dataclasses import replace

from wavebound.instances.formats import notices
from wavebound.instances.formats.assembly.cells import amount_at
from wavebound.instances.formats.options import Options
from wavebound.instances.formats.shapes import matrix
from wavebound.instances.formats.tables.columns import Columns
from wavebound.instances.formats.tables.table import Row, Table, is_number, lines_of, width_of
from wavebound.instances.topology import Demand, Topology
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node

_FEW_NODES = 3  # a bare matrix for this many nodes or fewer may as well be a list of pairs


def read(
    table: Table, found: Columns, topology: Topology, options: Options, notes: list[str]
) -> Topology:
    """Read a matrix with the nodes above it, or also beside it, or bare and in the nodes' order."""
    notes += notices.titles(lines_of(table.filled[: table.filled.index(found.rows[0])]))
    rows, extra_columns = matrix.without_extra_columns(found.rows)
    if any(map(topology.knows, extra_columns)):
        raise InputError(f"the matrix lacks a row for one of {notices.listed(extra_columns)}")
    notes += notices.dropped("column", extra_columns)
    return replace(topology, demands=_demands(table, rows, topology))


def _demands(table: Table, rows: list[Row], topology: Topology) -> list[Demand]:
    nodes, header, body = topology.nodes, rows[0], rows[1:]
    targets = _distinct_nodes(header.words[-len(body) :], topology) if len(body) > 1 else None
    if targets and len(body) == len(nodes) == len(header.cells) == len(body[0].cells):
        return _entries(table, list(zip(targets, body)), targets)
    # A symmetric matrix without names has the same first row and column, too.
    is_bare = len(rows) == len(nodes) and is_number(header.cells[0])
    if targets and not is_bare and len(targets) == len(body) < width_of(rows):
        sources = _distinct_nodes([row.cells[0] for row in body], topology)
        if sources and set(sources) == set(targets):
            entries = [Row(row.line, row.cells[1:]) for row in body]
            return _entries(table, list(zip(sources, entries)), targets)
    if len(rows) != len(nodes):
        raise InputError(f"a matrix needs node names above and beside it, or {len(nodes)} rows")
    if all(type(node) is int for node in nodes):
        nodes = sorted(nodes)
    demands = _entries(table, list(zip(nodes, rows)), nodes)
    if len(nodes) <= _FEW_NODES and any(source == target for source, target, _ in demands):
        raise InputError("so small a matrix needs zeros on its diagonal")
    return demands


def _distinct_nodes(words: list[str], topology: Topology) -> list[Node] | None:
    if not all(map(topology.knows, words)):
        return None
    nodes = [topology.find(word) for word in words]
    return nodes if len(set(nodes)) == len(nodes) else None


def _entries(table: Table, rows: list[tuple[Node, Row]], targets: list[Node]) -> list[Demand]:
    demands = []
    for source, row in rows:
        is_short = len(row.cells) < len(targets) and not table.workbook
        if is_short or len(row.cells) > len(targets):
            raise row.error(f"expected {len(targets)} entries of the matrix, got {len(row.cells)}")
        for target, cell in zip(targets, row.cells):
            if cell not in ("", "-") and (amount := amount_at(table, cell, row)):
                demands.append((source, target, amount))
    return demands
