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
# An attribute whose name has one of these parts is a length, though perhaps not in km.
_PARTS_OF_LENGTH_NAMES = ("len", "dist", "km", "meter", "mile")
_log = logging.getLogger("wavebound")


class GivenLinks(NamedTuple):
    """What the argument ``links`` says of a network.

    Attributes:
        pairs: The two ends of each link, still unchecked.
        nodes: All nodes, if a whole graph was given.
        lengths: The length of each link, if every link has one.
        doubt: Why the lengths, or the lack of them, cannot be relied on for a reach; or None.
    """

    pairs: Sequence[object]
    nodes: list[Node] | None = None
    lengths: list[float] | None = None
    doubt: str | None = None


class _Edge(NamedTuple):
    tail: Node
    head: Node
    attributes: Mapping[str, object]


def read(links: Any) -> GivenLinks:
    """Split what was given as ``links`` into pairs, nodes and lengths."""
    if hasattr(links, "number_of_edges"):  # a networkx graph
        given = _from_edges([_Edge(*edge) for edge in links.edges(data=True)])
        return given._replace(nodes=list(links.nodes))
    if fields.is_edge_view(links):
        return _from_edges([_Edge(*edge) for edge in links(data=True)])
    if fields.is_table(links) and (ends := fields.end_columns(links)):
        others = [j for j in range(links.shape[1]) if j not in ends]
        links = links.iloc[:, [*ends, *others]]
    listed = fields.items(links, "links")
    if fields.is_table(links) and len(getattr(links, "columns", ())) > 2:
        headings = list(links.columns)[2:]
        return _from_edges([_Edge(u, v, dict(zip(headings, rest))) for u, v, *rest in listed])
    if listed and all(map(_has_attributes, listed)):
        return _from_edges([_Edge(*edge) for edge in listed])
    return GivenLinks(listed)


def _has_attributes(link: object) -> bool:
    return isinstance(link, tuple) and len(link) == 3 and isinstance(link[2], Mapping)


def _from_edges(edges: Sequence[_Edge]) -> GivenLinks:
    """Drop the loops, and let the first of the edges between two nodes stand for them all."""
    groups = _parallel_groups(edges)
    if dropped := len(edges) - len(groups):
        _log.warning(
            "%d edges of the graph are loops or repeat a link, and were merged or dropped", dropped
        )
    pairs = [(group[0].tail, group[0].head) for group in groups]
    lengths, doubt = _lengths(groups)
    return GivenLinks(pairs, lengths=lengths, doubt=doubt)


def _parallel_groups(edges: Sequence[_Edge]) -> list[list[_Edge]]:
    """Group the edges by their ends. A group stands where its last edge does, as digests expect."""
    between: dict[frozenset[Node], list[_Edge]] = {}
    for edge in reversed(edges):
        if edge.tail != edge.head:
            between.setdefault(frozenset((edge.tail, edge.head)), []).insert(0, edge)
    return list(reversed(between.values()))


def _lengths(groups: list[list[_Edge]]) -> tuple[list[float] | None, str | None]:
    """Find the length of each link, if every link has one, and what is doubtful about that."""
    attributes: dict[str, object] = {}
    for group in groups:
        attributes.update(group[0].attributes)
    doubt = None
    for name in _length_attributes(attributes):
        try:
            lengths = [fields.length(group[0].attributes.get(name), name) for group in groups]
        except InputError:
            _log.warning(
                "not every edge of the graph has a number as its %s, so that was dropped", name
            )
            doubt = f"not every edge has a number as its {name!r}"
        else:
            return lengths, _disagreement(groups, name)
    unread = [name for name, value in attributes.items() if isinstance(value, numbers.Real)]
    if not doubt and set(unread) - {"arc"}:  # ``Networked.graph`` numbers the arcs
        doubt = f"the edges have no 'length', only {', '.join(map(show, unread))}"
    return None, doubt


def _length_attributes(attributes: Mapping[str, object]) -> list[str]:
    """List the attributes that may give the lengths, the most likely first."""
    names = [name for name in attributes if str(name).lower() in LENGTH_NAMES]
    if any(map(_hints_at_length, attributes)):
        # Beside a length, a weight is something else.
        names = [name for name in names if name.lower() != "weight"]
    return sorted(names, key=lambda name: LENGTH_NAMES.index(name.lower()))


def _hints_at_length(name: object) -> bool:
    return any(part in str(name).lower() for part in _PARTS_OF_LENGTH_NAMES)


def _disagreement(groups: list[list[_Edge]], name: str) -> str | None:
    """Describe the first link whose parallel edges differ in this attribute, if there is one."""
    for first, *others in groups:
        if any(other.attributes.get(name) != first.attributes[name] for other in others):
            ends = f"{show(first.tail)} and {show(first.head)}"
            return f"the edges between {ends} differ in their {name!r}"
    return None
