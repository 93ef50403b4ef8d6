"""A network seen as a rooted tree."""

from collections.abc import Sequence

from wavebound.problems.errors import NotApplicable
from wavebound.problems.fields import show
from wavebound.problems.network import Network


def require_connected(network: Network, shape: str) -> None:
    if (parts := len(set(network.component))) > 1:
        raise NotApplicable(f"the network is not {shape}: it has {parts} separate parts")


class Tree:
    """Rooted at the first node of degree 2, or else at the first leaf."""

    def __init__(self, network: Network) -> None:
        require_connected(network, "a tree")
        if len(network.links) >= max(1, len(network.nodes)):
            raise NotApplicable("the network is not a tree: it has a cycle")
        self.network = network
        degrees = [len(adjacent) for adjacent in network.neighbors]
        roots = [degrees.index(degree) for degree in (2, 1, 0) if degree in degrees]
        self.parent = network.search(roots[0]) if roots else {}
        self.order = list(self.parent)
        self.depth = [0] * len(degrees)
        self.children: list[list[int]] = [[] for _ in degrees]
        for v in self.order[1:]:
            self.depth[v] = self.depth[self.parent[v]] + 1
            self.children[self.parent[v]].append(v)

    def top(self, walk: Sequence[int]) -> int:
        """The place in the walk of its node nearest to the root."""
        return (self.depth[walk[0]] - self.depth[walk[-1]] + len(walk) - 1) // 2

    def require_bidirected_binary(self) -> None:
        if not self.network.directed:
            raise NotApplicable('the tree is not bidirected: it needs "directed": true')
        for name, adjacent in zip(self.network.nodes, self.network.neighbors):
            if len(adjacent) > 3:
                raise NotApplicable(
                    f"the tree is not binary: node {show(name)} has degree {len(adjacent)}"
                )
