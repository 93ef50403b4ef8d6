"""A network with numbered nodes and arcs."""

import copy
import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node, show
from wavebound.problems.readonly import FrozenDict, HasDerived, derived


class Network(HasDerived):
    """Nodes are numbered in order of appearance.

    An *arc* is what paths compete for: one direction of a link if the network is directed, and
    the whole link if it is not. ``arc[u, v]`` is the arc that the step from u to v takes.
    """

    directed: bool
    nodes: tuple[Node, ...]
    index: dict[Node, int]
    arc: dict[tuple[int, int], int]
    _ends: tuple[tuple[int, int], ...]

    def __init__(self, links: Any, directed: bool, nodes: Any = ()) -> None:
        index: dict[Node, int] = {}
        arc: dict[tuple[int, int], int] = {}
        ends: list[tuple[int, int]] = []

        def number(name: Any, place: str) -> int:
            return index.setdefault(fields.node(name, place), len(index))

        for i, name in enumerate(fields.items(nodes, "nodes")):
            if number(name, f"nodes[{i}]") != i:
                raise InputError(f"nodes[{i}]: {show(name)} is listed twice")
        listed = fields.items(links, "links")
        limits.within(len(listed), limits.LINKS, "links")
        for i, link in enumerate(listed):
            place = f"links[{i}]"
            u, v = (number(end, place) for end in fields.items(link, place, 2))
            if u == v:
                raise InputError(f"{place}: {show(link)} joins a node to itself")
            if (u, v) in arc:
                raise InputError(
                    f"{place}: {show(link)} is listed twice; one entry serves both ways"
                )
            arc[u, v] = len(ends)
            ends.append((u, v))
            if directed:
                ends.append((v, u))
            arc[v, u] = len(ends) - 1
        limits.within(len(index), limits.NODES, "nodes")
        vars(self).update(directed=directed, nodes=tuple(index), _ends=tuple(ends))
        vars(self).update(index=FrozenDict(index), arc=FrozenDict(arc))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        for name in ("index", "arc"):
            if not isinstance(state[name], FrozenDict):
                vars(self)[name] = FrozenDict(state[name])

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a network is immutable, so its {name} cannot be set")

    def editable_copy(self) -> "Network":
        """A copy whose lists and dictionaries may be changed."""
        duplicate = copy.copy(self)
        vars(duplicate).update(_editable=True, index=dict(self.index), arc=dict(self.arc))
        return duplicate

    @derived
    def ends(self) -> list[tuple[int, int]]:
        """The tail and the head of each arc."""
        return list(self._ends)

    @derived
    def links(self) -> list[tuple[int, int]]:
        """The two ends of each link."""
        return list(self._ends[::2] if self.directed else self._ends)

    @derived
    def neighbors(self) -> list[list[int]]:
        adjacent: list[list[int]] = [[] for _ in self.nodes]
        for u, v in self.arc:
            adjacent[u].append(v)
        return adjacent

    @derived
    def component(self) -> list[int]:
        """For each node, the first node of its connected part."""
        first = [-1] * len(self.nodes)
        for root in range(len(first)):
            if first[root] < 0:
                for v in self.search(root):
                    first[v] = root
        return first

    def search(self, root: int, targets: Iterable[int] | None = None) -> dict[int, int]:
        """Each reachable node's parent, in breadth-first order; the root is its own parent.

        With ``targets``, it stops once they are all reached.
        """
        parent, queue = {root: root}, [root]
        missing = {-1} if targets is None else set(targets)
        for u in queue:
            missing.discard(u)
            if not missing:
                break
            for v in self.neighbors[u]:
                if v not in parent:
                    parent[v] = u
                    queue.append(v)
        return parent

    def nearest(self, root: int, lengths: Sequence[Any]) -> dict[int, tuple[Any, int]]:
        """Each reachable node's distance under these arc lengths, and its parent (Dijkstra)."""
        found: dict[int, tuple[Any, int]] = {}
        heap = [(0, 0, root, root)]
        while heap:
            far, hops, v, parent = heapq.heappop(heap)
            if v not in found:
                found[v] = far, parent
                for u in self.neighbors[v]:
                    if u not in found:
                        heapq.heappush(heap, (far + lengths[self.arc[v, u]], hops + 1, u, v))
        return found

    def shortest_walks(
        self, pairs: Sequence[tuple[int, int]], lengths: Sequence[Any] | None = None
    ) -> list[list[int]]:
        """For each connected pair, a walk with the least of the arcs' ``lengths``, or fewest hops.

        Ties in hops go to the links listed first.
        """
        walks: list[list[int]] = [[] for _ in pairs]
        by_source, hops = defaultdict(list), 0
        for i, (source, _) in enumerate(pairs):
            by_source[source].append(i)
        for source, members in by_source.items():
            if lengths:
                parent = {v: way[1] for v, way in self.nearest(source, lengths).items()}
            else:
                parent = self.search(source, (pairs[i][1] for i in members))
            for i in members:
                walk = [pairs[i][1]]
                while walk[-1] != source:
                    walk.append(parent[walk[-1]])
                walks[i] = walk[::-1]
                hops = limits.within(hops + len(walk) - 1, limits.HOPS, "hops of all paths")
        return walks

    def find(self, name: Any, place: str) -> int:
        number = self.index.get(fields.node(name, place))
        if number is None:
            raise InputError(f"{place}: {show(name)} is not a node of the network")
        return number

    def walk(self, names: Any, place: str) -> tuple[int, ...]:
        """The numbers of two or more nodes, each linked to the next."""
        walk = tuple([self.find(name, place) for name in fields.items(names, place)])
        if len(walk) < 2:
            raise InputError(f"{place}: a path needs at least two nodes")
        for step in pairwise(walk):
            if step not in self.arc:
                u, v = self.names(step)
                raise InputError(f"{place}: there is no link between {show(u)} and {show(v)}")
        return walk

    def arcs_of(self, walk: Sequence[int]) -> tuple[int, ...]:
        return tuple([self.arc[step] for step in pairwise(walk)])

    def names(self, walk: Iterable[int]) -> list[Node]:
        return [self.nodes[v] for v in walk]

    def paths(self, walks: Iterable[Iterable[int]]) -> list[list[Node]]:
        return [self.names(walk) for walk in walks]

    def by_arc(self, by_link: Iterable[Any]) -> list[Any]:
        """One value for each link, as one for each arc."""
        return [value for value in by_link for _ in range(1 + self.directed)]

    def describe(self, arc: int) -> str:
        u, v = map(show, self.names(self.ends[arc]))
        return f"the arc {u} -> {v}" if self.directed else f"the link {u} - {v}"
