"""A network as a list of links."""

import re
from bisect import bisect
from collections import Counter
from itertools import pairwise

from wavebound.instances.formats import notices
from wavebound.instances.formats.assembly import attributes, link_rows
from wavebound.instances.formats.assembly.sketch import Sketch, measure
from wavebound.instances.formats.doubt import Doubt
from wavebound.instances.formats.shapes import blocks, ends, grid
from wavebound.instances.formats.source import Source
from wavebound.instances.formats.tables import columns, headings
from wavebound.instances.formats.tables.columns import Columns
from wavebound.instances.formats.tables.table import (
    Table,
    is_integer,
    is_number,
    to_integer,
    to_number,
)
from wavebound.instances.topology import Topology
from wavebound.problems import fields
from wavebound.problems.errors import InputError

# Brackets, operators and lists of numbers belong to programs, and not to names of nodes.
_NO_NAME = re.compile(r"[={}<>\[\]]|:$|^[^\w]+$|^[^(]*\)|\([^)]*$|^\d+(,\d+){2}")
_DECLARED = re.compile(
    r"\b(\d{1,9}) (?:\w+ )?(?:links|edges|arcs)\b|\b(?:links|edges|arcs)\W{1,3}(\d{1,9})$", re.I
)
_LOOKED_AT = 200  # characters of a name or a title
_STRAY_ROWS = 2  # this many rows that are unlike links are a block of something else
_TIMES = {"arrival", "departure", "holding"}
# Below a blank line, numbers that are all this many times smaller than those above are no lengths.
_CHANGE_OF_SCALE = 5
_INSIST = "(--format edge-list insists)"


def read(source: Source, notes: list[str]) -> Topology:
    """Read the links. Unless the user insists, check that the rows are links and nothing else."""
    found = columns.of_table(source.table, source.roles)
    if not found.rows:
        raise Doubt("no links follow the header")
    ends_are_named = found.has_ends
    found = ends.with_ends(found)
    if not source.forced:
        if not ends_are_named:
            _require_two_names(found)
            _refuse_matrices(found)
            _refuse_places(found)
            _require_a_network(found)
        _refuse_trace(found)
        _refuse_links_among_titles(found)
        _refuse_coordinates(found)
        _refuse_second_block(found)
        _refuse_amounts_below_lengths(found)
        if source.table.tuples and ends.has_loop(found.ends()):
            raise Doubt(f"some tuples join a node to itself {_INSIST}")
        _refuse_other_sections(source.table, found)
    sketch = Sketch()
    link_rows.add_links(sketch, source.table, found, source.options.length_name, notes)
    topology = sketch.finish(notes)
    _check_declared_counts(found, topology)
    for name, sheet in source.sheets.items():
        if headings.part_named(name) == "nodes" and isinstance(sheet, Table):
            if _place_nodes(sheet, topology):
                notes.append(f"coordinates taken from the sheet {name!r}")
    return topology


def _place_nodes(sheet: Table, topology: Topology) -> bool:
    """Take coordinates from a workbook's sheet of nodes, and tell whether it had any."""
    header, *rows = sheet.filled
    nodes = Columns(rows, header.cells)
    by_name = {str(node): node for node in topology.nodes}
    names = next((c for c in map(nodes.column, nodes.free) if by_name.keys() <= set(c)), [])
    for name, row in zip(names, rows):
        place = attributes.place_in(dict(zip(header.cells, row.cells)))
        x, y = map(measure, place or (None, None))
        if name in by_name and x is not None and y is not None:
            topology.positions[by_name[name]] = x, y
    return bool(topology.positions)


def _require_two_names(found: Columns) -> None:
    """Each row must have two names and, where there is no header, only numbers beside them."""
    spare = [] if found.names else found.free
    for row, pair in zip(found.rows, found.ends()):
        are_names = all(end and not _NO_NAME.search(end[:_LOOKED_AT]) for end in pair)
        if not are_names or any(_is_text(row.cells[i]) for i in spare if i < len(row.cells)):
            raise Doubt(
                f"line {row.line}: expected a link as two nodes, got "
                f"{fields.show(' '.join(row.words))} (--columns names the columns of a table, "
                "and demands go with --demands)"
            )


def _is_text(cell: str) -> bool:
    if not cell or cell.startswith("{"):
        return False
    return not is_number(cell) and not is_number(re.sub("[,. ']", "", cell))


def _require_a_network(found: Columns) -> None:
    """The links must share nodes, and be written alike."""
    pairs = found.ends()
    components = ends.count_components(pairs)
    sources, targets = map(set, zip(*pairs))
    is_other_table = (
        found.names and sources.isdisjoint(targets) and (components > 1 or found.width > 3)
    )
    if is_other_table or components > max(2, len(pairs) / 2):
        raise Doubt(f"the rows share too few nodes to be links {_INSIST}")
    if found.names:
        return
    lengths = {len(row.words) for row in found.rows}
    beside = {cell for i in found.free for cell in found.column(i) if cell}
    if len(lengths) > 2 or (len(lengths) == 2 and beside and beside <= sources | targets):
        raise Doubt(f"the rows differ in length, as paths do {_INSIST}")
    first_is_apart = len(pairs) > 2 and ends.nodes_of(pairs[1:]).isdisjoint(pairs[0])
    if first_is_apart and components == 2 and not any(map(is_integer, pairs[0])):
        u, v = pairs[0]
        raise InputError(
            f"it is ambiguous whether line {found.rows[0].line} is a header or a link; "
            f"settle it with --columns 'source={u:.30},target={v:.30}' or --format edge-list"
        )


def _refuse_matrices(found: Columns) -> None:
    """Refuse several times n rows of n numbers, where the first n have 0 on their diagonal."""
    order = found.width
    matrices, further_rows = divmod(len(found.rows), order)
    if found.names or further_rows or matrices < 2 or order <= grid.LINK_COLUMNS:
        return
    if all(to_number(found.column(i)[i]) == 0 for i in range(order)):
        raise found.rows[order].error(
            f"a second matrix of {order} rows seems to start here; keep the network's matrix "
            f"alone in the file, and give a traffic matrix with --demands {_INSIST}"
        )


def _refuse_places(found: Columns) -> None:
    """Refuse a table of nodes, whose ids are followed by their coordinates."""
    names = [found.name(found.place(end)) for end in headings.ENDS]
    if found.has("id") and attributes.place_in(dict.fromkeys(names)):
        raise Doubt(f"the columns {notices.listed(names)} are coordinates, and no links {_INSIST}")


def _refuse_trace(found: Columns) -> None:
    """Refuse a list of requests that come and go, which says nothing of the network."""
    times = [name for name in found.names if _TIMES.intersection(headings.tokens(name))]
    if times and not found.has("length"):
        raise InputError(
            f"the column {notices.quoted(times[0])} shows that these are requests; give the file "
            f"with --demands, beside a file of links {_INSIST}"
        )


def _refuse_links_among_titles(found: Columns) -> None:
    """Refuse rows above the header that join the same nodes as other rows do."""
    above = [row for row in found.titles if row.line < found.rows[0].line and len(row.words) > 1]
    uses = Counter(word for row in above for word in row.words[:2])
    uses.update(ends.nodes_of(found.ends()))
    links = [row for row in above if all(uses[word] > 1 for word in row.words[:2])]
    if len(links) >= _STRAY_ROWS and all(is_number(word) for word in links[0].words[2:]):
        raise InputError(
            f"lines {links[0].line} to {links[-1].line} look like links, and a header with other "
            f"rows follows; write '# links' and '# demands' above the two blocks {_INSIST}"
        )


def _refuse_amounts_below_lengths(found: Columns) -> None:
    """Refuse rows below the only blank line, if their last numbers are far below those above."""
    rows = found.rows
    gaps = [i for i in range(1, len(rows)) if rows[i].line > rows[i - 1].line + 1]
    if len(gaps) != 1 or len(found.free) != 1 or found.names:
        return
    amounts = [to_number(cell) or 0 for cell in found.column(found.free[0])]
    above, below = amounts[: gaps[0]], amounts[gaps[0] :]
    if min(len(above), len(below)) >= _STRAY_ROWS and _CHANGE_OF_SCALE * max(below) < min(above):
        raise rows[gaps[0]].error(
            "these rows have far smaller numbers than those above, and may be demands; write "
            f"'# links' and '# demands' above the two blocks {_INSIST}"
        )


def _refuse_coordinates(found: Columns) -> None:
    """Refuse rows that lead to numbers which no other link has, as those of ``Paris 12 80`` do."""
    pairs = found.ends()
    sources = {u for u, _ in pairs}
    degree = Counter(end for pair in pairs for end in pair)
    are_numbered = ends.is_gapless(degree)
    stray = []
    for row, (u, v) in zip(found.rows, pairs):
        if is_number(v) and v not in sources and not are_numbered:
            is_apart = degree[u] == degree[v] == 1 and not found.names
            if is_apart or not is_integer(v) or (not is_number(u) and not found.names):
                stray.append(row.line)
    if _STRAY_ROWS <= len(stray) < len(pairs):
        raise InputError(
            f"lines {stray[0]} to {stray[-1]} look like a block of nodes with coordinates, and the "
            f"other lines like links; write '# nodes' and '# links' above them {_INSIST}"
        )


def _refuse_second_block(found: Columns) -> None:
    """Refuse rows of another length below a blank line, which may be demands or nodes."""
    changes = [(a, b) for a, b in pairwise(found.rows) if len(a.words) != len(b.words)]
    if len(changes) != 1 or found.names:
        return
    last, first = changes[0]
    if first.line > last.line + 1:
        raise first.error(
            f"these rows are unlike those up to line {last.line}, and either block may be the "
            f"links; write '# links', '# nodes' or '# demands' above each {_INSIST}"
        )


def _refuse_other_sections(table: Table, found: Columns) -> None:
    lines = [row.line for row in found.rows]
    past_the_end = lines[-1] + 1
    for (start, kind), (end, _) in pairwise([*blocks.section_titles(table), (past_the_end, "")]):
        has_rows = bisect(lines, start) < bisect(lines, end)
        is_other = (kind == "nodes" and end < past_the_end) or (
            kind != "links" and lines[0] < start
        )
        if has_rows and is_other:
            raise InputError(f"line {start}: a section of {kind}; keep the links alone in the file")
    for comment in table.comments:
        roles = [headings.role(word) for word in comment.words]
        is_header = tuple(roles[:2]) == headings.ENDS and {"slots", "rate", "count"} & set(roles)
        if is_header and lines[0] < comment.line < past_the_end:
            raise comment.error("a second header; write '# demands' above it if demands follow")
    for row, (u, v) in zip(found.rows, found.ends()):
        if len(u) > 1 and (headings.role(u), headings.role(v)) == headings.ENDS:
            if sum(u in other.cells for other in found.rows) == 1:
                raise row.error(
                    f"a second header, after the links from line {lines[0]}; write '# demands' "
                    "above it if demands follow, or keep the links alone in the file"
                )
    # pandas writes 0, 1, 2 above columns without names, and lengths are far above such numbers.
    first, *rest = found.rows
    if found.width > 2 and rest and first.cells == [str(i) for i in range(found.width)]:
        if all((to_number(row.cells[-1]) or 0) > 10 * found.width for row in rest):
            raise first.error("this may number the columns; remove it, or give --format edge-list")


def _check_declared_counts(found: Columns, topology: Topology) -> None:
    """Counts above a header, or in words such as "21 links", must match what follows."""
    link_counts = {len(found.rows), len(topology.links)}
    for row in found.titles:
        is_two_counts = len(row.words) == 2 and all(map(is_integer, row.words))
        if is_two_counts and row.line < found.rows[0].line:
            if link_counts.isdisjoint(map(to_integer, row.words)):
                raise row.error(f"it declares {row.words[1]} links, but {len(found.rows)} follow")
        for before, after in _DECLARED.findall(" ".join(row.words)[:_LOOKED_AT]):
            count = int(before or after)
            if count not in link_counts and count != 2 * len(topology.links):
                raise row.error(f"it declares {count} links, but {len(found.rows)} follow")
