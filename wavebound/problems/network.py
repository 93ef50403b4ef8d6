"""A network with numbered nodes and arcs.

A way through the network is written in three forms. A *path* lists the names of its nodes, as users
write it. A *walk* lists their numbers. A *route* lists the numbers of its arcs.
"""

import copy
import heapq
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import TypeVar

from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node, show
from wavebound.problems.readonly import FrozenDict, HasDerived, State, derived

T = TypeVar("T")
Length = TypeVar("Length", int, float)
_NO_NODE = -1


class Network(HasDerived):
    """The immutable network of an instance, with its nodes numbered in order of appearance.

    An *arc* is what paths compete for: one direction of a link if the network is directed, and
    the whole link if it is not. Link i is the arcs 2i and 2i + 1 in a directed network, and arc i
    in an undirected one.

    Attributes:
        directed: Whether each link is two opposite arcs.
        nodes: The name of each node, by its number.
        index: The number of each node, by its name.
        arc: ``arc[u, v]`` is the arc that the step from node u to node v takes.
    """

    directed: bool
    nodes: tuple[Node, ...]
    index: dict[Node, int]
    arc: dict[tuple[int, int], int]
    _ends: tuple[tuple[int, int], ...]

    def __init__(self, links: object, directed: bool, nodes: object = ()) -> None:
        index = _number_nodes(nodes)
        arc: dict[tuple[int, int], int] = {}
        ends: list[tuple[int, int]] = []
        listed = fields.items(links, "links")
        limits.within(len(listed), limits.LINKS, "links")
        for i, link in enumerate(listed):
            place = f"links[{i}]"
            first, second = fields.items(link, place, 2)
            u = index.setdefault(fields.node(first, place), len(index))
            v = index.setdefault(fields.node(second, place), len(index))
            if u == v:
                raise InputError(f"{place}: {show(link)} joins a node to itself")
            if (u, v) in arc:
                raise InputError(
                    f"{place}: {show(link)} is listed twice; one entry serves both ways"
                )
            arc[u, v] = len(ends)
            ends.append((u, v))
            if directed:
                arc[v, u] = len(ends)
                ends.append((v, u))
            else:
                arc[v, u] = arc[u, v]
        limits.within(len(index), limits.NODES, "nodes")
        vars(self).update(
            directed=directed,
            nodes=tuple(index),
            _ends=tuple(ends),
            index=FrozenDict(index),
            arc=FrozenDict(arc),
        )

    def __setstate__(self, state: State) -> None:
        vars(self).update(state)
        for name in ("index", "arc"):
            if not isinstance(state[name], FrozenDict):
                vars(self)[name] = FrozenDict(state[name])

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a network is immutable, so its {name} cannot be set")

    def editable_copy(self) -> "Network":
        """Make a copy whose lists and dictionaries may be changed."""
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
        if self.directed:
            return list(self._ends[::2])
        return list(self._ends)

    @derived
    def neighbors(self) -> list[list[int]]:
        """The neighbors of each node, in the order of the links."""
        neighbors: list[list[int]] = [[] for _ in self.nodes]
        for u, v in self.arc:
            neighbors[u].append(v)
        return neighbors

    @derived
    def component(self) -> list[int]:
        """For each node, the first node of its connected component."""
        first = [_NO_NODE] * len(self.nodes)
        for root in range(len(self.nodes)):
            if first[root] == _NO_NODE:
                for v in self.search(root):
                    first[v] = root
        return first

    def search(self, root: int, targets: Iterable[int] | None = None) -> dict[int, int]:
        """Search breadth first from a node.

        Args:
            root: The node to start from.
            targets: If given, the search ends once it has visited all these nodes.

        Returns:
            The parent of each node that was reached, in the order in which they were reached. The
            root is its own parent.
        """
        parent = {root: root}
        queue = [root]
        # Without targets, the search waits for a node that it never meets.
        missing = {_NO_NODE} if targets is None else set(targets)
        for u in queue:
            missing.discard(u)
            if not missing:
                break
            for v in self.neighbors[u]:
                if v not in parent:
                    parent[v] = u
                    queue.append(v)
        return parent

    def nearest(self, root: int, lengths: Sequence[Length]) -> dict[int, tuple[Length, int]]:
        """Find the shortest walks from a node by Dijkstra's algorithm. Ties go to fewer hops.

        Args:
            root: The node to start from.
            lengths: The length of each arc.

        Returns:
            The distance and the parent of each node that can be reached.
        """
        settled: dict[int, tuple[Length, int]] = {}
        heap: list[tuple[Length, int, int, int]] = [(0, 0, root, root)]
        while heap:
            distance, hops, u, parent = heapq.heappop(heap)
            if u in settled:
                continue
            settled[u] = (distance, parent)
            for v in self.neighbors[u]:
                if v not in settled:
                    heapq.heappush(heap, (distance + lengths[self.arc[u, v]], hops + 1, v, u))
        return settled

    def shortest_walks(
        self, pairs: Sequence[tuple[int, int]], lengths: Sequence[float] | None = None
    ) -> list[list[int]]:
        """Find a shortest walk for each pair of nodes.

        Args:
            pairs: Each source and target, which must be connected.
            lengths: The length of each arc. Without them, a walk has the fewest hops, and ties
                go to the links that are listed first.

        Returns:
            The walks, in the order of the pairs.

        Raises:
            InputError: The walks together exceed the limit on the hops of an instance.
        """
        pairs_from = defaultdict(list)
        for i, (source, _) in enumerate(pairs):
            pairs_from[source].append(i)
        walks: list[list[int]] = [[] for _ in pairs]
        hops = 0
        for source, members in pairs_from.items():
            if lengths:
                parent = {v: u for v, (_, u) in self.nearest(source, lengths).items()}
            else:
                parent = self.search(source, (pairs[i][1] for i in members))
            for i in members:
                walks[i] = _follow_parents(parent, source, pairs[i][1])
                hops += len(walks[i]) - 1
                limits.within(hops, limits.HOPS, "hops of all paths")
        return walks

    def find(self, name: object, place: str) -> int:
        """Return the number of a named node. ``place`` says in an error where the name was read."""
        number = self.index.get(fields.node(name, place))
        if number is None:
            raise InputError(f"{place}: {show(name)} is not a node of the network")
        return number

    def walk(self, names: object, place: str) -> tuple[int, ...]:
        """Check a path, and number its nodes.

        Args:
            names: The names of two or more nodes, each linked to the next.
            place: What the path is called in an error message.

        Returns:
            The numbers of the nodes.

        Raises:
            InputError: The path is too short, a node is unknown, or a link is missing.
        """
        walk = tuple([self.find(name, place) for name in fields.items(names, place)])
        if len(walk) < 2:
            raise InputError(f"{place}: a path needs at least two nodes")
        for step in pairwise(walk):
            if step not in self.arc:
                u, v = self.names(step)
                raise InputError(f"{place}: there is no link between {show(u)} and {show(v)}")
        return walk

    def arcs_of(self, walk: Sequence[int]) -> tuple[int, ...]:
        """Return the arcs that a walk of node numbers takes, in order."""
        return tuple([self.arc[step] for step in pairwise(walk)])

    def names(self, walk: Iterable[int]) -> list[Node]:
        """Return the names of the nodes that have these numbers."""
        return [self.nodes[v] for v in walk]

    def paths(self, walks: Iterable[Iterable[int]]) -> list[list[Node]]:
        """Turn walks of node numbers into paths of node names."""
        return [self.names(walk) for walk in walks]

    def by_arc(self, by_link: Iterable[T]) -> list[T]:
        """Turn one value for each link into one for each arc."""
        arcs_per_link = 2 if self.directed else 1
        return [value for value in by_link for _ in range(arcs_per_link)]

    def describe(self, arc: int) -> str:
        """Name an arc for a message, as in ``the link 'a' - 'b'``."""
        u, v = map(show, self.names(self.ends[arc]))
        if self.directed:
            return f"the arc {u} -> {v}"
        return f"the link {u} - {v}"


def _number_nodes(nodes: object) -> dict[Node, int]:
    index: dict[Node, int] = {}
    for i, given in enumerate(fields.items(nodes, "nodes")):
        name = fields.node(given, f"nodes[{i}]")
        if name in index:
            raise InputError(f"nodes[{i}]: {show(given)} is listed twice")
        index[name] = i
    return index


def _follow_parents(parent: Mapping[int, int], source: int, target: int) -> list[int]:
    """Read the walk from the source to the target off the source's search tree."""
    backward = [target]
    while backward[-1] != source:
        backward.append(parent[backward[-1]])
    return backward[::-1]
