"""Networks as a list of links, or of each node's neighbors."""

import math
import re
from bisect import bisect
from itertools import pairwise

from wavebound.instances.formats import columns
from wavebound.instances.formats.columns import Columns
from wavebound.instances.formats.headings import role
from wavebound.instances.formats.networks import counted, link_rows, matrices
from wavebound.instances.formats.networks.sketch import Sketch, as_node
from wavebound.instances.formats.source import Doubt, Source
from wavebound.instances.formats.squares import grids
from wavebound.instances.formats.squares.dimacs import is_square
from wavebound.instances.formats.table import Row, Table, to_integer, to_number
from wavebound.instances.topology import Topology
from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError

_NO_NAME = re.compile(r"[={}<>\[\]]|:$|^[^\w]+$|^[^(]*\)|\([^)]*$|^\d+(,\d+){2}")
_DECLARED = re.compile(
    r"\b(\d{1,9}) (?:\w+ )?(?:links|edges|arcs)\b|\b(?:links|edges|arcs)\W{1,3}(\d{1,9})$", re.I
)


def edge_list(source: Source, notes: list[str]) -> Topology | None:
    found = columns.of_table(source.table, source.columns)
    named = found.has_ends and bool(found.names)
    if not (source.forced or named) and (
        not found.rows
        or counted.has_counts(source, found.rows)
        or not found.has_ends
        and (matrices.shaped(source.table) or grids.claims(source) or _neighbors(found.rows))
    ):
        return None
    sure = source.forced or found.has_ends
    found = link_rows.with_ends(found)
    if not sure:
        _require_links(found)
    if not source.forced:
        _require_one_section(source.table, found)
    link_rows.add_links(sketch := Sketch(), source.table, found, notes)
    topology = sketch.finish(notes)
    _hold_to_titles(found, topology)
    return topology


def _require_links(found: Columns) -> None:
    """The evidence: two names in each row, numbers beside them, and nodes that links share."""
    pairs, spare = link_rows.ends_of(found), [] if found.names else found.free
    for row, pair in zip(found.rows, pairs):
        extra = (row.cells[i] for i in spare if i < len(row.cells))
        if (
            not all(pair)
            or any(_NO_NAME.search(end[:200]) for end in pair)
            or any(
                cell
                and cell[0] != "{"
                and to_number(re.sub("[,. ']", "", cell)) is None
                and to_number(cell) is None
                for cell in extra
            )
        ):
            raise Doubt(
                f"line {row.line}: expected a link as two nodes, got "
                f"{fields.show(' '.join(row.words))} (--columns names the columns of a table, "
                "and demands go with --demands)"
            )
    nodes, parts = {end for pair in pairs for end in pair}, link_rows.parts(pairs)
    sources, targets = map(set, zip(*pairs))
    foreign = found.names and sources.isdisjoint(targets) and (parts > 1 or found.width > 3)
    if foreign or parts > max(2, len(pairs) / 2):
        raise Doubt("the rows share too few nodes to be links (--format edge-list insists)")
    if len({len(row.words) for row in found.rows}) > 1 and not found.names:
        beside = {row.cells[i] for row in found.rows for i in spare if i < len(row.cells)} - {""}
        if beside and beside <= nodes or len({len(row.words) for row in found.rows}) > 2:
            raise Doubt("the rows differ in length, as paths do (--format edge-list insists)")
    lone = len(pairs) > 2 and parts == 2 and all({*pairs[0]}.isdisjoint(p) for p in pairs[1:])
    if lone and not found.names and all(to_integer(end) is None for end in pairs[0]):
        u, v = pairs[0]
        raise InputError(
            f"it is ambiguous whether line {found.rows[0].line} is a header or a link; "
            f"settle it with --columns 'source={u[:30]},target={v[:30]}' or --format edge-list"
        )


def _require_one_section(table: Table, found: Columns) -> None:
    lines = [row.line for row in found.rows]
    marks = [*table.sections, (math.inf, "")]
    for (start, kind), (end, _) in pairwise(marks):
        inside = bisect(lines, start) < bisect(lines, end)
        if inside and (
            kind == "nodes" and end < math.inf or kind == "demands" and lines[0] < start
        ):
            raise InputError(f"line {start}: a section of {kind}; keep the links alone in the file")
    for row, (u, v) in zip(found.rows, link_rows.ends_of(found)):
        if len(u) > 1 and (role(u)[0], role(v)[0]) == ("source", "target"):
            if sum(u in other.cells for other in found.rows) == 1:
                raise row.error("a second header; keep the links alone in the file")
    first, *rest = found.rows or [Row(0, [])]
    if found.width > 2 and first.cells == [*map(str, range(found.width))] and rest:
        if all((to_number(row.cells[-1]) or 0) > 10 * found.width for row in rest):
            raise first.error("this may number the columns; remove it, or give --format edge-list")


def _hold_to_titles(found: Columns, topology: Topology) -> None:
    """Counts above a header, or in words such as "21 links", must match what follows."""
    links = {len(found.rows), len(topology.links)}
    first = min((row.line for row in found.rows), default=0)
    for row in found.titles:
        bare = [to_integer(word) for word in row.words]
        if None not in bare and len(bare) == 2 and row.line < first and not links & {*bare}:
            raise row.error(f"it declares {bare[1]} links, but {len(found.rows)} follow")
        for said in _DECLARED.findall(" ".join(row.words)[:200]):
            if (count := int(said[0] or said[1])) not in {*links, 2 * len(topology.links)}:
                raise row.error(f"it declares {count} links, but {len(found.rows)} follow")


def _neighbors(rows: list[Row]) -> bool:
    """Each node has one row, and the rows are mutual or end as networkx writes them."""
    lists = {row.words[0]: set(row.words[1:]) for row in rows}
    if len(lists) < len(rows) or max((len(row.words) for row in rows), default=0) < 3:
        return False
    if any(not others <= lists.keys() or u in others for u, others in lists.items()):
        return False
    mutual = all(u in lists[v] for u, others in lists.items() for v in others)
    return mutual or len(rows[-1].words) == 1


def adjacency_list(source: Source, notes: list[str]) -> Topology | None:
    rows = []
    for row in source.table.filled:
        node, *others = row.words
        if not (node := node.removesuffix(":")).strip():
            if source.forced:
                raise row.error("no node stands before the colon")
            return None
        rows.append(Row(row.line, [node, *others[others[:1] == [":"] :]]))
    if not source.forced and (source.columns or not _neighbors(rows) or grids.claims(source)):
        return None
    sketch = Sketch()
    for row in rows:
        for other in row.words[1:]:
            sketch.link(as_node(row.words[0]), as_node(other), declare=True)
    for row in rows:
        if not sketch.has(as_node(row.words[0])):
            sketch.node(as_node(row.words[0]))
    return sketch.finish(notes)


def dimacs(source: Source, notes: list[str]) -> Topology | None:
    """A graph as ``p edge n m`` and ``e u v`` lines, or ``p sp n m`` and ``a u v length``."""
    head = re.search(r"^p[ \t]+(edges?|col|sp)[ \t]+(\d{1,18})[ \t]+(\d{1,18})", source.text, re.M)
    if not head or (not source.forced and is_square(source.text)):
        return None
    sketch, count = Sketch(), 0
    for v in range(limits.within(int(head[2]), limits.NODES, "nodes")):
        sketch.node(v + 1)
    for number, (kind, *words) in enumerate(
        (s.split() or ["c"] for s in source.text.split("\n")), 1
    ):
        if kind in ("e", "a") and len(words) in (2, 3):
            sketch.link(as_node(words[0]), as_node(words[1]), km=words[2] if words[2:] else None)
            count += 1
        elif kind not in ("c", "p"):
            raise InputError(f"line {number}: expected a line that starts with c, e or a")
    topology = sketch.finish(notes, two_way=head[1] == "sp")
    if int(head[3]) not in (count, len(topology.links)):
        raise InputError(f"it declares {head[3]} links, but {count} follow")
    return topology
