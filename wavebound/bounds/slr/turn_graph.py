"""The turn graph of a network of routers, in which every lightpath is a path.

A *turn* is the way through a router from one arc to the next. With n nodes, the vertices are:

- v, the *source vertex* of node v, where its lightpaths start;
- n + v, its *target vertex*, where lightpaths end;
- 2n + 2a and 2n + 2a + 1, the *entry* and the *exit* of arc a.

An edge's capacity is the most lightpaths that can use it. A router connects each input port to each
output port on just one wavelength. So with m fibers on each arc, a turn carries m * m lightpaths,
and m lightpaths can start or end on an arc per *access port*, which is a port without a fiber. A
switch, which can connect any ports on any wavelengths, has no such limits. With K wavelengths, the
arc itself carries K * m lightpaths in either case.
"""

from itertools import product
from typing import NamedTuple

from wavebound.problems.slr import RouterProblem, per_turn, terminals


class Edge(NamedTuple):
    tail: int
    head: int
    capacity: int


class TurnGraph:
    """The turn graph of an instance.

    Attributes:
        node_count: The number n of the network's nodes.
        vertex_count: The number of vertices.
        edges: The edges at each arc, and then the turns.
    """

    def __init__(self, instance: RouterProblem) -> None:
        network = instance.network
        fibers = instance.multiplicity
        self.node_count = len(instance.nodes)
        self.vertex_count = 2 * self.node_count + 2 * len(network.ends)
        self.edges: list[Edge] = []
        for arc, (tail, head) in enumerate(network.ends):
            self.edges += [
                Edge(tail, self._entry(arc), fibers * terminals(instance, tail)),
                Edge(self._entry(arc), self._exit(arc), fibers * instance.router_size),
                Edge(self._exit(arc), self.target(head), fibers * terminals(instance, head)),
            ]
        turn_capacity = fibers * fibers * per_turn(instance)
        for node, neighbors in enumerate(network.neighbors):
            for before, after in product(neighbors, repeat=2):
                entering = network.arc[before, node]
                leaving = network.arc[node, after]
                self.edges.append(Edge(self._exit(entering), self._entry(leaving), turn_capacity))

    def target(self, node: int) -> int:
        """Return the node's target vertex."""
        return self.node_count + node

    def is_source(self, vertex: int) -> bool:
        return vertex < self.node_count

    def is_target(self, vertex: int) -> bool:
        return self.node_count <= vertex < 2 * self.node_count

    def arc_of(self, vertex: int) -> int:
        """Return the arc whose entry or exit the vertex is."""
        return (vertex - 2 * self.node_count) // 2

    def _entry(self, arc: int) -> int:
        return 2 * self.node_count + 2 * arc

    def _exit(self, arc: int) -> int:
        return self._entry(arc) + 1
