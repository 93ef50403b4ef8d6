"""Networks in tables: edge lists and .net files."""

from collections import Counter
from typing import Any

from wavebound.instances.formats.headers import by_header, without_title
from wavebound.instances.formats.sketch import Sketch, as_node
from wavebound.instances.formats.table import Row, Table, to_integer, to_number
from wavebound.instances.topology import Topology
from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError


def read(table: Table, notes: list[str]) -> Topology:
    """An edge list, or a .net file: ``nodes arcs``, then every link in both directions."""
    rows, headed = by_header(table.filled)
    if not headed and len(rows) > 1:
        width = Counter(len(row.words) for row in rows[::-1]).most_common(1)[0][0]
        numeric = all(
            to_integer(word) is not None for row in rows[len(rows) // 2 :] for word in row.words[:2]
        )

        def is_data(row: Row) -> bool:
            if numeric:
                return any(to_integer(word) is not None for word in row.words[:1])
            return (
                len(row.words) == width
                or (len(row.words) > 1 and to_number(row.words[-1]) is not None)
                or len(row.words) == 2
            )

        rows = without_title(rows, is_data, notes)
    if not rows:
        raise InputError("the file is empty")
    sketch, declared = Sketch(), None if headed else _net_header(rows)
    if declared is not None:
        rows = rows[1:]
        for v in range(limits.within(declared, limits.NODES, "nodes")):
            sketch.node(v)
    for row in rows:
        extra = row.cells[2:]
        attributes = all(to_number(c) is not None for c in extra if c) or extra[0].startswith("{")
        if len(row.cells) < 2 or not all(row.cells[:2]) or not (attributes or headed):
            raise row.error(
                f"expected a link as two nodes, got {fields.show(' '.join(row.words))}; "
                "the format was not recognized as anything else (demands go with --demands)"
            )
        try:
            sketch.link(as_node(row.cells[0]), as_node(row.cells[1]), declare=declared is None)
        except InputError as error:
            raise row.error(str(error)) from None
    topology = sketch.finish(notes, two_way=declared is not None)
    topology.directed = declared is not None
    return topology


def _net_header(rows: list[Row]) -> int | None:
    """The number of nodes, if the first row counts the others and is no link itself."""
    pairs: list[Any] = [tuple(map(to_integer, row.words)) for row in rows]
    if len(pairs) < 3 or any(len(pair) != 2 or None in pair for pair in pairs):
        return None
    (nodes, count), arcs = pairs[0], set(pairs[1:])
    two_way = 4 * sum((v, u) in arcs for u, v in arcs) > 3 * len(arcs)
    if (count, nodes) in arcs or not (
        two_way or (count == len(pairs) - 1 and max(map(max, arcs)) < nodes)
    ):
        return None
    if count != len(pairs) - 1:
        raise rows[0].error(f"it declares {count} arcs, but {len(pairs) - 1} follow")
    return nodes
