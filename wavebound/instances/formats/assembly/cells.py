"""Nodes, amounts and paths in the cells of a table of demands."""

from wavebound.instances.formats.tables.table import Row, Table
from wavebound.instances.topology import Topology
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node

_ARROWS = ("->", "\u2192", ">", "-")


def nodes_in(row: Row, topology: Topology) -> list[str]:
    """Return the row's words. A path may be one cell: ``A-B-C``, ``A > B > C`` or ``[A, B]``."""
    words = [word for word in row.words if word not in _ARROWS]
    if len(words) == 1 and not topology.knows(words[0]):
        for mark in (*_ARROWS, ",", ";", "|", None):
            parts = [part.strip(" '\"") for part in words[0].strip("[]()").split(mark)]
            if len(parts) > 1 and all(map(topology.knows, parts)):
                return parts
    return words


def node_at(topology: Topology, word: str, row: Row) -> Node:
    """Return the node that a word means. An error names the row's line."""
    try:
        return topology.find(word)
    except InputError as error:
        raise row.error(str(error)) from None


def amount_at(table: Table, cell: str, row: Row) -> float:
    """Return the amount of a demand, which is not negative."""
    amount = table.number(cell, row)
    if amount < 0:
        raise row.error(f"a demand cannot be negative, got {cell}")
    return amount


def paths_in(rows: list[Row], topology: Topology) -> list[list[Node]]:
    """Return each row as a simple path along the network's links."""
    network = topology.network()
    paths = []
    for row in rows:
        path = [node_at(topology, word, row) for word in nodes_in(row, topology)]
        if len(set(network.walk(path, f"line {row.line}"))) < len(path):
            raise row.error("the path visits a node twice")
        paths.append(path)
    return paths
