"""The *lanes* of a network, which are what the blocks of requests compete for.

Each arc is a lane. In an undirected network, so is the way through a node of odd degree d. A route
takes two links there, so only (d - 1) / 2 routes can pass in one slot, and the links alone do not
say that.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from wavebound.bounds.rsa.routes import Walk
from wavebound.problems.network import Network


class ArcPrices(NamedTuple):
    """The prices of all lanes, moved onto the arcs.

    Attributes:
        by_arc: Each arc's own price, and half the price of passing each of its ends.
        halves: Those halves, by node. A route does not pass its own ends, and so gets theirs back.
    """

    by_arc: list[int]
    halves: Counter[int]


class Lanes:
    """The lanes by number: first the arcs, and then some nodes.

    Attributes:
        nodes: The nodes that are lanes.
        room: For each lane, the number of blocks that it holds in one slot.
    """

    def __init__(self, network: Network, with_nodes: bool = True) -> None:
        self._network = network
        degrees = [len(neighbors) for neighbors in network.neighbors]
        self.nodes = []
        if with_nodes and not network.directed:
            self.nodes = [node for node, degree in enumerate(degrees) if degree > 1 and degree % 2]
        self.room = [1] * len(network.ends) + [degrees[node] // 2 for node in self.nodes]
        self._of_node = {node: lane for lane, node in enumerate(self.nodes, len(network.ends))}

    def of(self, walk: Walk) -> list[int]:
        """List the lanes that a route takes."""
        passed = [self._of_node[node] for node in walk[1:-1] if node in self._of_node]
        return [*self._network.arcs_of(walk), *passed]

    def onto_arcs(self, prices: Sequence[int]) -> ArcPrices:
        """Move prices onto the arcs. An odd price of a node is rounded down, which is safe."""
        halves = Counter({node: prices[lane] // 2 for node, lane in self._of_node.items()})
        by_arc = [own + halves[u] + halves[v] for own, (u, v) in zip(prices, self._network.ends)]
        return ArcPrices(by_arc, halves)
