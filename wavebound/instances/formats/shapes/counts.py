"""A line or two of counts above a list of links, and whether it may be a link instead."""

from typing import NamedTuple

from wavebound.instances.formats.shapes import ends
from wavebound.instances.formats.shapes.ends import Pairs
from wavebound.instances.formats.tables import columns
from wavebound.instances.formats.tables.columns import Columns
from wavebound.instances.formats.tables.roles import Roles
from wavebound.instances.formats.tables.table import Row, is_integer, to_integer
from wavebound.problems.errors import InputError

_MOST_COUNTS = 3  # of nodes, links and requests
# A list is one of arcs if more than this share has its reverse, so a few may be missing.
_REVERSED_SHARE = 0.75


class Counted(NamedTuple):
    head: list[Row]
    counts: list[int]  # of nodes, links and requests, as far as they are given
    links: list[Row]
    requests: list[Row]

    def link_columns(self, given: Roles) -> Columns:
        return ends.with_ends(columns.assigned(Columns(self.links), given))


class FirstLine(NamedTuple):
    may_be_counts: bool
    may_be_link: bool


def find(rows: list[Row]) -> Counted | None:
    """Part the rows into counts, links and requests, if the first row can hold counts."""
    top = 0
    while top < min(_MOST_COUNTS, len(rows)) and len(_counts_in(rows[top])) == 1:
        top += 1
    top = max(top, 1)
    head, rest = rows[:top], rows[top:]
    counts = [count for row in head for count in _counts_in(row)]
    if not counts or not rest:
        return None
    # The number of requests may stand alone between the links and the requests.
    alone = next((i for i, row in enumerate(rest) if len(row.words) == 1), None)
    if alone and len(counts) < _MOST_COUNTS and _counts_in(rest[alone]):
        if len(counts) == 1:
            counts.append(alone)
        return Counted(head, counts + _counts_in(rest[alone]), rest[:alone], rest[alone + 1 :])
    if len(counts) == _MOST_COUNTS and 0 < counts[1] < len(rest):
        return Counted(head, counts, rest[: counts[1]], rest[counts[1] :])
    return Counted(head, counts, rest, [])


def _counts_in(row: Row) -> list[int]:
    """Return the row's numbers if it holds nothing but a few counts."""
    if len(row.words) > _MOST_COUNTS:
        return []
    numbers = map(to_integer, row.words)
    counts = [number for number in numbers if number is not None and number >= 0]
    return counts if len(counts) == len(row.words) else []


def are_arcs(pairs: Pairs) -> bool:
    """Tell whether the links are listed in both directions."""
    arcs = set(pairs)
    return sum((v, u) in arcs for u, v in arcs if u != v) > _REVERSED_SHARE * len(arcs)


def first_number(nodes: set[str], count: int) -> int | None:
    """Return 0 or 1 if the nodes are among ``count`` numbers from there, and otherwise None."""
    numbers = [to_integer(node) for node in nodes]
    for first in (0, 1):
        if all(number is not None and first <= number < first + count for number in numbers):
            return first
    return None


def mismatch(layout: Counted, pairs: Pairs) -> str | None:
    """Say how the counts differ from what follows them, or return None if they match."""
    counts, nodes = layout.counts, ends.nodes_of(pairs)
    link_counts = {len(pairs)}
    if are_arcs(pairs):
        link_counts.add(len(set(map(frozenset, pairs))))
    nodes_fit = counts[0] == len(nodes) or first_number(nodes, counts[0]) is not None
    if len(counts) == 1:
        most_are_linked = nodes_fit and 2 * len(nodes) > counts[0]
        if (counts[0] in link_counts or most_are_linked) and not ends.has_loop(pairs):
            return None
        return f"{counts[0]} counts neither the nodes nor the links that follow"
    if counts[1] not in link_counts:
        what = "arcs" if are_arcs(pairs) else "links"
        return f"it declares {counts[1]} {what}, but {len(pairs)} follow"
    if not nodes_fit:
        return (
            f"it declares {counts[0]} nodes, which do not fit the {len(nodes)} that the links name"
        )
    if layout.requests and counts[2] != len(layout.requests):
        return f"it declares {counts[2]} requests, but {len(layout.requests)} follow"
    return None


def judge_first_line(layout: Counted, given: Roles) -> FirstLine:
    """Tell whether a first line such as ``4 3`` may be counts, and whether it may be a link."""
    head = layout.head[0].words
    if len(head) == 1:
        return FirstLine(may_be_counts=True, may_be_link=False)
    try:
        pairs = layout.link_columns(given).ends()
    except InputError:
        pairs = [(row.words[0], row.words[:2][-1]) for row in layout.links]
    if mismatch(layout, pairs):
        # Counts that do not match are a damaged file, if the line cannot well be a link.
        damaged = _is_unlike_a_link(layout, pairs)
        return FirstLine(may_be_counts=damaged, may_be_link=not damaged)
    u, v = head[:2]
    if (v, u) in pairs and (u, v) not in pairs and are_arcs([*pairs, (u, v)]):
        return FirstLine(may_be_counts=False, may_be_link=True)  # it is the missing reverse arc
    return FirstLine(may_be_counts=True, may_be_link=_extends_the_links(layout, pairs))


def _extends_the_links(layout: Counted, pairs: Pairs) -> bool:
    """Tell whether the first line would be a new link of the same network, written alike."""
    head, nodes = layout.head[0].words, ends.nodes_of(pairs)
    u, v = head[:2]
    if u == v or (u, v) in pairs or (v, u) in pairs or are_arcs(pairs):
        return False
    if any(len(row.words) != len(head) for row in layout.links + layout.requests):
        return False
    fits_numbering = ends.is_gapless({u, v, *nodes}) or layout.counts[0] != len(nodes)
    return (u in nodes or v in nodes) and fits_numbering


def _is_unlike_a_link(layout: Counted, pairs: Pairs) -> bool:
    """Tell whether any sign speaks against the first line being a link."""
    head, counts = layout.head[0].words, layout.counts
    u, v = head[:2]
    linked = ends.nodes_of(pairs)
    nodes = linked | {word for row in layout.requests for word in row.words[:2]}
    rows_below = len(layout.links) + len(layout.requests)
    counts_the_nodes = counts[0] == len(nodes)
    is_narrower = len(pairs) > 1 and all(len(row.words) > len(head) for row in layout.links)

    lacks_its_reverse = are_arcs(pairs) and v not in nodes
    bounds_the_nodes = is_narrower and first_number(linked, max(counts)) is not None
    nodes_have_names = not any(map(is_integer, linked))
    leaves_a_gap = len(nodes) > 2 and v not in nodes and not ends.is_gapless({v, *nodes})
    counts_the_rows = len(pairs) > 2 and rows_below in (counts[1], counts[0] + counts[1])
    numbered_nodes_follow = (
        counts[0] > 2
        and rows_below == counts[0] + counts[1]
        and Columns(layout.links[: counts[0]]).numbers_rows(0)
    )
    return (
        lacks_its_reverse
        or bounds_the_nodes
        or nodes_have_names
        or (counts_the_nodes and (leaves_a_gap or u == v))
        or (counts_the_rows and nodes.isdisjoint((u, v)))
        or numbered_nodes_follow
    )
