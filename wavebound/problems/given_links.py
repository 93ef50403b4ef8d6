"""The links that a caller has in hand: pairs, a networkx graph, its edges, or a data frame."""

import logging
import numbers
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from wavebound.problems import fields
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node, show

# The attributes that give a link's km, in any letter case. The first that occurs is taken.
LENGTH_NAMES = ("length", "km", "distance", "dist", "len", "length_km", "weight")
_log = logging.getLogger("wavebound")

Edge = tuple[Node, Node, Mapping[Any, Any]]


class GivenLinks(NamedTuple):
    """``doubt`` says why the lengths, or the lack of them, cannot be relied on for a reach."""

    pairs: Any
    nodes: list[Node] | None = None
    lengths: list[int | float] | None = None
    doubt: str | None = None


def read(links: Any) -> GivenLinks:
    """Split what was given as ``links`` into pairs, nodes and lengths."""
    if hasattr(links, "number_of_edges"):
        return _of_edges(list(links.edges(data=True)))._replace(nodes=list(links.nodes))
    if fields.is_edge_view(links):
        return _of_edges(list(links(data=True)))
    listed = fields.items(links, "links")
    if fields.is_table(links) and len(getattr(links, "columns", ())) > 2:
        headings = list(links.columns)[2:]
        return _of_edges([(u, v, dict(zip(headings, rest))) for u, v, *rest in listed])
    if listed and all(map(_has_attributes, listed)):
        return _of_edges(listed)
    return GivenLinks(listed)


def _has_attributes(link: object) -> bool:
    return isinstance(link, tuple) and len(link) == 3 and isinstance(link[2], Mapping)


def _of_edges(edges: Sequence[Edge]) -> GivenLinks:
    """Loops are dropped, and the first of the edges between two nodes stands for them all."""
    edges_between: dict[frozenset[Node], list[Edge]] = {}
    for edge in reversed(edges):
        if edge[0] != edge[1]:
            edges_between.setdefault(frozenset(edge[:2]), []).insert(0, edge)
    groups = list(reversed(edges_between.values()))
    if dropped := len(edges) - len(groups):
        _log.warning(
            "%d edges of the graph are loops or repeat a link, and were merged or dropped", dropped
        )
    pairs = [group[0][:2] for group in groups]
    lengths, doubt = _lengths(groups)
    return GivenLinks(pairs, None, lengths, doubt)


def _hints_at_length(name: object) -> bool:
    return any(word in str(name).lower() for word in ("len", "dist", "km", "meter", "mile"))


def _lengths(groups: list[list[Edge]]) -> tuple[list[int | float] | None, str | None]:
    """Each link's length, if every link has one; and what is doubtful about that answer."""
    attributes = {name: value for group in groups for name, value in group[0][2].items()}
    names = [name for name in attributes if str(name).lower() in LENGTH_NAMES]
    names.sort(key=lambda name: LENGTH_NAMES.index(name.lower()))
    doubt = None
    for name in names:
        if name.lower() == "weight" and any(map(_hints_at_length, attributes)):
            break  # beside a length, a weight is something else
        try:
            lengths = [fields.length(group[0][2].get(name), name) for group in groups]
        except InputError:
            _log.warning(
                "not every edge of the graph has a number as its %s, so that was dropped", name
            )
            doubt = f"not every edge has a number as its {name!r}"
            continue
        for first, *others in groups:
            if any(other[2].get(name) != first[2][name] for other in others):
                ends = f"{show(first[0])} and {show(first[1])}"
                return lengths, f"the edges between {ends} differ in their {name!r}"
        return lengths, None
    unread = [name for name, value in attributes.items() if isinstance(value, numbers.Real)]
    if not doubt and set(unread) - {"arc"}:  # ``Networked.graph`` numbers the arcs
        doubt = f"the edges have no 'length', only {', '.join(map(show, unread))}"
    return None, doubt
