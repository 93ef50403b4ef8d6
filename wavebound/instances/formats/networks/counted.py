"""Links under a line or two of counts, and perhaps requests after them."""

from typing import NamedTuple

from wavebound.instances.formats import columns
from wavebound.instances.formats.columns import Columns
from wavebound.instances.formats.networks import link_rows, matrices
from wavebound.instances.formats.networks.sketch import Sketch, as_node
from wavebound.instances.formats.source import Doubt, Source
from wavebound.instances.formats.squares import grids
from wavebound.instances.formats.table import Row, to_integer
from wavebound.instances.topology import Topology
from wavebound.problems import limits
from wavebound.problems.errors import InputError


class _Layout(NamedTuple):
    head: list[Row]
    counts: list[int]  # of nodes, links and requests, as far as they are given
    links: list[Row]
    requests: list[Row]


def _integers(row: Row) -> list[int]:
    numbers = [to_integer(word) for word in row.words[:4]]
    found = [number for number in numbers if number is not None and number >= 0]
    return found if len(found) == len(numbers) < 4 else []


def _layout(rows: list[Row]) -> _Layout | None:
    top = next((i for i, row in enumerate(rows[:3]) if len(_integers(row)) != 1), 3) or 1
    counts, rest = [n for row in rows[:top] for n in _integers(row)], rows[top:]
    if not counts or not rest:
        return None
    alone = next((i for i, row in enumerate(rest) if len(row.words) == 1), None)
    if alone and len(counts) < 3 and (count := _integers(rest[alone])):
        counts = [*counts, alone][:2] + count
        return _Layout(rows[:top], counts, rest[:alone], rest[alone + 1 :])
    if len(counts) == 3 and 0 < counts[1] < len(rest):
        return _Layout(rows[:top], counts, rest[: counts[1]], rest[counts[1] :])
    return _Layout(rows[:top], counts, rest, [])


def _two_way(pairs: link_rows.Pairs) -> bool:
    arcs = set(pairs)
    return 4 * sum((v, u) in arcs for u, v in arcs if u != v) > 3 * len(arcs)


def _first_number(words: set[str], nodes: int) -> int | None:
    """0 or 1, if the nodes are numbered from there."""
    numbers = [number for word in words if (number := to_integer(word)) is not None]
    fitting = (b for b in (0, 1) if all(b <= number < b + nodes for number in numbers))
    return next(fitting, None) if len(numbers) == len(words) else None


def _mismatch(layout: _Layout, pairs: link_rows.Pairs) -> str | None:
    counts, words = layout.counts, {end for pair in pairs for end in pair}
    links = {len(pairs), len(set(map(frozenset, pairs))) if _two_way(pairs) else len(pairs)}
    nodes = counts[0] == len(words) or _first_number(words, counts[0]) is not None
    if len(counts) == 1:
        exact = counts[0] == len(words) or counts[0] in links
        fits = (exact or nodes and 2 * len(words) > counts[0]) and all(u != v for u, v in pairs)
        return None if fits else f"{counts[0]} counts neither the nodes nor the links that follow"
    if counts[1] not in links:
        what = "arcs" if _two_way(pairs) else "links"
        return f"it declares {counts[1]} {what}, but {len(pairs)} follow"
    if not nodes:
        return (
            f"it declares {counts[0]} nodes, which do not fit the {len(words)} that the links name"
        )
    if layout.requests and counts[2] != len(layout.requests):
        return f"it declares {counts[2]} requests, but {len(layout.requests)} follow"
    return None


def _ends(source: Source, layout: _Layout) -> Columns:
    return link_rows.with_ends(columns.assigned(Columns(layout.links), source.columns))


def _verdict(source: Source, layout: _Layout) -> tuple[bool, bool]:
    """Whether the first line may be counts, and whether it may be a link."""
    head, counts = layout.head[0].words, layout.counts
    if len(head) == 1:
        return True, False
    try:
        pairs = link_rows.ends_of(_ends(source, layout))
    except InputError:
        pairs = [(row.words[0], row.words[:2][-1]) for row in layout.links]
    words, (u, v) = {end for pair in pairs for end in pair}, head[:2]
    rest = len(layout.links) + len(layout.requests)
    narrower = all(len(row.words) > len(head) for row in layout.links)
    if _mismatch(layout, pairs) is None:
        if (v, u) in pairs and (u, v) not in pairs and _two_way([*pairs, (u, v)]):
            return False, True
        fresh = u != v and (u, v) not in pairs and (v, u) not in pairs
        joins = {u, v} & words and (link_rows.gapless({u, v, *words}) or counts[0] != len(words))
        even = {len(row.words) for row in (*layout.links, *layout.requests)} == {len(head)}
        return True, bool(fresh and joins and even and not _two_way(pairs))
    # Counts that do not match are a damaged file, where the line is unlike a link.
    everyone = words | {word for row in layout.requests for word in row.words[:2]}
    unlike = (
        (_two_way(pairs) and (v, u) not in pairs and v not in everyone)
        or (narrower and _first_number(words, max(counts)) is not None and len(pairs) > 1)
        or all(to_integer(word) is None for word in words)
        or (
            counts[0] == len(everyone) > 2
            and v not in everyone
            and not link_rows.gapless({v, *everyone})
        )
        or (len(pairs) > 2 and rest in (counts[1], sum(counts[:2])) and not {u, v} & everyone)
        or (u == v and counts[0] == len(everyone))
        or (
            rest == sum(counts[:2])
            and counts[0] > 2
            and Columns(layout.links[: counts[0]]).numbers_rows(0)
        )
    )
    return unlike, not unlike


def has_counts(source: Source, rows: list[Row]) -> bool:
    """Whether the first row can only be counts."""
    return (layout := _layout(rows)) is not None and not _verdict(source, layout)[1]


def counted(source: Source, notes: list[str]) -> Topology | None:
    """If the count is of arcs, each listed in both directions, the network is directed."""
    whole = columns.of_table(source.table, None)
    if whole.has_ends or (layout := _layout(whole.rows)) is None:
        return None
    if not source.forced and (
        matrices.shaped(source.table) or grids.claims(source) or not _verdict(source, layout)[0]
    ):
        return None
    found, counts = _ends(source, layout), layout.counts
    pairs = link_rows.ends_of(found)
    if fault := _mismatch(layout, pairs):
        hint = " (--format edge-list takes the line as a link)" * (len(layout.head[0].words) > 1)
        raise (Doubt if len(counts) == 1 else InputError)(
            f"line {layout.head[0].line}: {fault}{hint}"
        )
    if len(counts) == 1 and found.width > 4 and not (source.forced or source.columns):
        raise Doubt("the rows are too long for links (--columns names their columns)")
    if (
        counts == [len(pairs)]
        and found.width == 2
        and not (source.forced or source.options.demands)
    ):
        raise Doubt("a count of pairs starts a file of demands, which goes with --demands")
    sketch, words = Sketch(), {end for pair in pairs for end in pair}
    # A lone count that equals the number of links need not be that of the nodes.
    first = None if counts == [len(pairs)] else _first_number(words, counts[0])
    for v in range(limits.within(counts[0], limits.NODES, "nodes") if first is not None else 0):
        sketch.node(v + (first or 0))
    found.titles = whole.titles
    link_rows.add_links(sketch, source.table, found, notes, declare=first is None)
    for row in layout.requests:
        if len(row.words) not in (2, 3):
            raise row.error("expected a request as a source, a target and perhaps a count")
        s, t = (as_node(word) if first is None else to_integer(word) for word in row.words[:2])
        sketch.demand(s, t, source.table.number(row.words[2], row) if row.words[2:] else 1)
    if len(counts) == 3 and not layout.requests and counts[2]:
        if all(len(row.words) == 2 for row in layout.links) or not source.options.demands:
            raise layout.head[-1].error(f"it declares {counts[2]} requests, but none follow")
        notes.append(f"the third count, {counts[2]}, dropped")
    directed = _two_way(pairs) and counts[1:2] == [len(pairs)]
    topology = sketch.finish(notes, two_way=directed)
    topology.directed, topology.counted = directed, True
    return topology
