"""Nodes, amounts and paths in the cells of a table."""

from wavebound.instances.formats.table import Row, Table
from wavebound.instances.topology import Topology
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node


def nodes_in(row: Row, topology: Topology) -> list[str]:
    """The row's words. A path may be one cell: ``A-B-C``, ``A > B > C`` or ``[A, B]``."""
    words = [word for word in row.words if word not in ("->", ">", "-", "\u2192")]
    if len(words) == 1 and not topology.knows(words[0]):
        for mark in ("->", "\u2192", ">", "-", ",", ";", "|", None):
            parts = [part.strip(" '\"") for part in words[0].strip("[]()").split(mark)]
            if len(parts) > 1 and all(map(topology.knows, parts)):
                return parts
    return words


def node_at(topology: Topology, word: str, row: Row) -> Node:
    try:
        return topology.find(word)
    except InputError as error:
        raise row.error(str(error)) from None


def amount_at(table: Table, cell: str, row: Row) -> float:
    if (amount := table.number(cell, row)) < 0:
        raise row.error(f"a demand cannot be negative, got {cell}")
    return amount


def paths_in(rows: list[Row], topology: Topology) -> list[list[Node]]:
    network, paths = topology.network(), []
    for row in rows:
        paths.append([node_at(topology, word, row) for word in nodes_in(row, topology)])
        if len(set(network.walk(paths[-1], f"line {row.line}"))) < len(paths[-1]):
            raise row.error("the path visits a node twice")
    return paths
