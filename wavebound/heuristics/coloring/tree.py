"""A network seen as a rooted tree."""

from collections.abc import Sequence

from wavebound.problems.errors import NotApplicable
from wavebound.problems.fields import show
from wavebound.problems.network import Network

# A node of a binary tree has a parent and two children at most.
_MOST_BINARY_DEGREE = 3


def require_connected(network: Network, shape: str) -> None:
    """Raise ``NotApplicable`` for a network in several parts, saying that it is not ``shape``."""
    parts = len(set(network.component))
    if parts > 1:
        raise NotApplicable(f"the network is not {shape}: it has {parts} separate parts")


class Tree:
    """A tree, rooted at its first node of degree 2, or else at its first leaf.

    With that root, no node of a binary tree has more than two children.

    Attributes:
        network: The network.
        parent: The parent of each node. The root is its own parent.
        order: The nodes in breadth-first order, so each comes after its parent.
        depth: The distance of each node from the root.
        children: The children of each node.

    Raises:
        NotApplicable: The network is not a tree.
    """

    def __init__(self, network: Network) -> None:
        require_connected(network, "a tree")
        if len(network.links) >= max(1, len(network.nodes)):
            raise NotApplicable("the network is not a tree: it has a cycle")
        self.network = network
        self.parent: dict[int, int] = {}
        if network.nodes:
            self.parent = network.search(_choose_root(network))
        self.order = list(self.parent)
        self.depth = [0] * len(network.nodes)
        self.children: list[list[int]] = [[] for _ in network.nodes]
        for node in self.order[1:]:
            parent = self.parent[node]
            self.depth[node] = self.depth[parent] + 1
            self.children[parent].append(node)

    def top(self, walk: Sequence[int]) -> int:
        """Return the position in the walk of its node nearest to the root."""
        # The walk takes some hops up and the rest down, and its ends tell the difference.
        hops = len(walk) - 1
        up_minus_down = self.depth[walk[0]] - self.depth[walk[-1]]
        return (hops + up_minus_down) // 2

    def require_bidirected(self) -> None:
        """Raise ``NotApplicable`` unless each link is two opposite arcs."""
        if not self.network.directed:
            raise NotApplicable('the tree is not bidirected: it needs "directed": true')

    def require_bidirected_binary(self) -> None:
        """Raise ``NotApplicable`` unless the tree is bidirected, and no degree is above 3."""
        self.require_bidirected()
        for name, neighbors in zip(self.network.nodes, self.network.neighbors):
            if len(neighbors) > _MOST_BINARY_DEGREE:
                raise NotApplicable(
                    f"the tree is not binary: node {show(name)} has degree {len(neighbors)}"
                )


def _choose_root(network: Network) -> int:
    degrees = [len(neighbors) for neighbors in network.neighbors]
    for degree in (2, 1):
        if degree in degrees:
            return degrees.index(degree)
    return 0  # The tree is a single node.
