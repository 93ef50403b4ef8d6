"""A table that holds several blocks: the links, and beside them the nodes or the demands."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from wavebound.instances.formats.shapes import ends
from wavebound.instances.formats.tables import columns, headings
from wavebound.instances.formats.tables.columns import Columns
from wavebound.instances.formats.tables.roles import Roles
from wavebound.instances.formats.tables.table import (
    SAMPLE_ROWS,
    TOP_ROWS,
    Row,
    Table,
    is_integer,
    is_number,
)
from wavebound.problems.errors import InputError

# These open sentences too, and so are a title only where nothing follows them.
_TRAFFIC = r"(?:traffic(?: demands| requests)?|connection requests|lightpaths)(?=\W*+$)"
_SECTION = (
    r"\W*+(?:(?P<nodes>nodes|vertices)|(?P<links>links|edges|arcs)"
    rf"|(?P<demands>demands|requests|{_TRAFFIC}))"
)
_COMMENT_TITLE = re.compile(_SECTION + r"\b", re.I)
_ROW_TITLE = re.compile(_SECTION + r"\W*+\d*+\W*+", re.I)
_FEWEST_NODES = 3  # rows written alike; fewer cannot be told from titles and counts
# This share of the links must join listed nodes. The others are then reported as errors.
_KNOWN_SHARE = 0.75


class NodeBlock(NamedTuple):
    rows: Columns  # the column that the links refer to has the role "id"
    links: Columns


class Blocks(NamedTuple):
    nodes: Columns | None
    links: Columns
    demands: Table | None


def section_titles(table: Table) -> list[tuple[int, str]]:
    """Return the line and kind of each title such as ``# links`` or ``[nodes]``, in order."""
    titles = []
    for row in table.comments:
        if title := _COMMENT_TITLE.match(" ".join(row.words)):
            titles.append((row.line, title.lastgroup or ""))
    for row in table.filled:
        if kind := _title_in(row):
            titles.append((row.line, kind))
    return sorted(titles)


def _titles_from_headers(rows: list[Row]) -> list[tuple[int, str]]:
    """Tell links from demands by two headers, of which one has lengths and the other amounts."""
    wordy = (row for row in rows if len(row.words) > 2 and row.words[-1][0].isalpha())
    headers = list(filter(_is_link_header, wordy))
    titles = []
    if len(headers) != 2:
        return []
    for header in headers:
        roles = set(map(headings.role, header.words))
        if "length" in roles:
            titles.append((header.line, "links"))
        elif roles & {"count", "rate", "slots"}:
            titles.append((header.line, "demands"))
    return titles if len({kind for _, kind in titles}) == 2 else []


def _title_in(row: Row) -> str | None:
    title = _ROW_TITLE.fullmatch(" ".join(row.cells))
    return title.lastgroup if title else None


def find(table: Table, given: Roles) -> Blocks | None:
    """Find the blocks, or return None if the table holds only one.

    Raises:
        InputError: The first rows may be nodes with coordinates, but may be links as well.
    """
    if not table.filled:
        return None
    titles = section_titles(table) or _titles_from_headers(table.filled)
    rows, demand_rows = _split_off_demands(table.filled, titles)
    demands = table.part(demand_rows) if demand_rows else None
    has_title = any(kind == "nodes" for _, kind in titles)
    for node_rows, link_rows in _splits(rows, titles):
        if found := _as_nodes_and_links(table, node_rows, link_rows, given, has_title):
            return Blocks(found.rows, found.links, demands)
    if demands is None or has_title:
        return None
    return Blocks(None, _link_columns(table, rows, given), demands)


def _split_off_demands(
    rows: list[Row], titles: list[tuple[int, str]]
) -> tuple[list[Row], list[Row]]:
    """Return the other rows, and those under a title of demands, if there are both."""
    past_the_end = (rows[-1].line + 1, "")
    for (start, kind), (end, _) in pairwise([*titles, past_the_end]):
        if kind == "demands":
            section = [row for row in rows if start <= row.line < end]
            inside = [row for row in section if not _title_in(row)]
            outside = [row for row in rows if not start <= row.line < end]
            if inside and any(len(row.words) > 1 and not _title_in(row) for row in outside):
                return outside, inside
            break
    return rows, []


def _pattern(row: Row) -> tuple[bool, ...]:
    """Return for each of the row's words whether it is a number."""
    return tuple(map(is_number, row.words))


def _first_data_row(rows: list[Row]) -> int | None:
    """Find the first of several rows that are written alike, below titles and counts."""
    for top in range(min(TOP_ROWS, len(rows) - _FEWEST_NODES + 1)):
        run = rows[top : top + _FEWEST_NODES]
        if len(set(map(_pattern, run))) == 1 and not _title_in(run[0]):
            return top
    return None


def _splits(
    rows: list[Row], titles: list[tuple[int, str]]
) -> Iterator[tuple[list[Row], list[Row]]]:
    """Yield the ways to cut the rows into nodes and links, at the first of each sign of a seam."""
    top = _first_data_row(rows)
    if top is None:
        return
    below = range(top + 1, len(rows))
    title_line = next((line for line, _ in titles if line > rows[top].line), rows[-1].line + 1)
    pattern = _pattern(rows[top])
    seams = [
        next((i for i in below if rows[i].line >= title_line), None),
        next((i for i in below[:SAMPLE_ROWS] if _is_link_header(rows[i])), None),
        next((i for i in below if rows[i].line > rows[i - 1].line + 1), None),
        next((i for i in below if _pattern(rows[i]) != pattern), None),
        _first_repeat(rows, top),
    ]
    for seam in dict.fromkeys(seams):
        if seam is not None:
            yield rows[:seam], rows[seam:]
            yield rows[seam:], rows[:seam]


def _is_link_header(row: Row) -> bool:
    return set(headings.ENDS) <= set(map(headings.role, row.words[:TOP_ROWS]))


def _first_repeat(rows: list[Row], top: int) -> int | None:
    """Find the first row that starts with the same word as an earlier one."""
    seen = set()
    for i in range(top, len(rows)):
        if rows[i].words[0] in seen:
            return i
        seen.add(rows[i].words[0])
    return None


def _node_columns(table: Table, rows: list[Row]) -> Columns | None:
    """Part a block of nodes into titles, a header and data."""
    top = _first_data_row(rows)
    if top is None or any(map(_is_link_header, rows[: top + 1])):
        return None
    first = rows[top].words
    counts_the_rest = all(map(is_integer, first)) and first[0] == str(len(rows) - top - 1)
    if headings.names_nodes(first[0]) or (
        counts_the_rest and Columns(rows[top + 1 :]).numbers_rows(0)
    ):
        top += 1
    titles, body = rows[:top], rows[top:]
    for header in titles[-1:] + table.part(body).comments[-1:]:
        if len(header.words) == len(body[0].words) and not any(map(is_number, header.words)):
            return Columns(body, header.cells, titles=[t for t in titles if t is not header])
    return Columns(body, titles=titles)


def _link_columns(table: Table, rows: list[Row], given: Roles) -> Columns:
    """Part a block of links into titles, a header and data."""
    top = 0
    while top < len(rows) - 1 and (_title_in(rows[top]) or len(rows[top].words) == 1):
        top += 1
    found = columns.of_table(table.part(rows[top:]), given)
    found.titles = rows[:top] + found.titles
    return found


def _as_nodes_and_links(
    table: Table, node_rows: list[Row], link_rows: list[Row], given: Roles, has_title: bool
) -> NodeBlock | None:
    """Return both blocks if the links join the nodes that one of the columns lists."""
    nodes = _node_columns(table, node_rows)
    if nodes is None:
        return None
    headed = [i for i, name in enumerate(nodes.names) if headings.names_nodes(name)]
    for place in dict.fromkeys([0, 1, *headed]):
        keys = set(nodes.column(place))
        if len(keys) < len(nodes.rows) or "" in keys:
            continue
        links = _with_ends_among(_link_columns(table, link_rows, given), keys)
        if links is None:
            continue
        is_labeled = has_title or any(map(headings.names_nodes, nodes.names))
        header_follows = bool(links.names) and link_rows[0].line > node_rows[0].line
        if is_labeled or header_follows or _cannot_be_links(nodes, place, links):
            return NodeBlock(nodes.with_roles(id=place), links)
    return None


def _with_ends_among(links: Columns, keys: set[str]) -> Columns | None:
    """Return the links with their ends, if two columns hold these nodes."""
    if links.has_ends:
        candidates = [links]
    else:
        links = links.without_roles("source", "target")
        candidates = [links.with_roles(source=i, target=j) for i, j in pairwise(links.free[:3])]
    known = [sum(u in keys and v in keys and u != v for u, v in c.ends()) for c in candidates]
    if not any(known) or max(known) < _KNOWN_SHARE * len(links.rows):
        return None
    if known.count(max(known)) > 1:
        return ends.with_ends(links)
    best = known.index(max(known))
    if best == 0:
        return candidates[0]
    return candidates[best].with_roles(id=links.free[0])


def _cannot_be_links(nodes: Columns, place: int, links: Columns) -> bool:
    """Tell whether rows without a title are nodes, rather than more links of the same list."""
    keys, linked = nodes.column(place), ends.nodes_of(links.ends())
    if 2 * len(linked) <= len(keys):
        return False
    if nodes.width == 1:
        return True
    beside = nodes.column(1 - place)
    keys_are_numbers = all(map(is_number, keys))
    if all(is_number(cell) != keys_are_numbers for cell in beside if cell):
        return True  # a name and a number are no link
    if place == 1 or len(nodes.rows[0].words) < 3:
        return False
    widths_differ = {len(r.words) for r in nodes.rows}.isdisjoint(len(r.words) for r in links.rows)
    mostly_unknown = 2 * sum(cell not in linked for cell in beside) > len(beside)
    if mostly_unknown and not ends.is_gapless(keys + beside):
        return widths_differ or keys_are_numbers
    has_loop = ends.has_loop(list(zip(keys, beside)))
    if keys_are_numbers and linked == set(keys) and (widths_differ or has_loop):
        raise InputError(
            f"it is ambiguous whether lines {nodes.rows[0].line} to {nodes.rows[-1].line} are "
            "a block of nodes or links; write '# nodes' and '# links' above the blocks, "
            "or give --format edge-list"
        )
    return False
