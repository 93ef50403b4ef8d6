"""Recognizing a mesh of any dimension, and routing on it (section 2.4)."""

import math
from collections.abc import Iterable

from wavebound.heuristics.coloring.tree import require_connected
from wavebound.heuristics.rwa.k_shortest import first_fit_routing, without_loops
from wavebound.problems.errors import NotApplicable
from wavebound.problems.network import Network
from wavebound.problems.rwa import RWA, Routing
from wavebound.runtime.run import Run


def mesh(instance: RWA, run: Run) -> Routing:
    """On a mesh of d dimensions, take d - 1 random segments and then d toward the target.

    With high probability a k-relation takes O(k d n^(1/d)) wavelengths (Theorem 5).
    """
    grid, walks = Mesh(instance.network), []
    for s, t in instance.endpoints:
        run.checkpoint()
        scatter = [(axis, int(run.rng.integers(n))) for axis, n in enumerate(grid.sides[:-1])]
        walks.append(grid.walk(s, [*scatter, *reversed(list(enumerate(grid.point[t])))]))
    return first_fit_routing(instance, walks)


class Mesh:
    """The coordinates of each node, found from the links alone. The shortest side comes first."""

    def __init__(self, network: Network) -> None:
        require_connected(network, "a mesh")
        if not network.nodes:
            raise NotApplicable("the network is not a mesh: it has no nodes")
        neighbors = network.neighbors
        corner = min(range(len(neighbors)), key=lambda v: len(neighbors[v]))
        far = _distances(network, corner)
        ends = []
        for v in neighbors[corner]:
            # Only the nodes on an axis have a single neighbor that is nearer to the corner.
            while onward := [
                u
                for u in neighbors[v]
                if far[u] > far[v] and sum(far[w] < far[u] for w in neighbors[u]) == 1
            ]:
                v = onward[0]
            ends.append(v)
        ends.sort(key=far.__getitem__)
        self.sides = [far[end] + 1 for end in ends]
        refusal = NotApplicable("the network is not a mesh: its links do not form a full grid")
        n = math.prod(self.sides)
        if (n, sum(n - n // side for side in self.sides)) != (len(neighbors), len(network.links)):
            raise refusal
        axes = [(far[end], _distances(network, end)) for end in ends]
        self.point = [tuple((far[v] + side - to[v]) // 2 for side, to in axes) for v in range(n)]
        self.node = {point: v for v, point in enumerate(self.point)}
        strides = {math.dist(self.point[u], self.point[v]) for u, v in network.links}
        if len(self.node) < n or strides - {1}:
            raise refusal

    def walk(self, source: int, segments: Iterable[tuple[int, int]]) -> list[int]:
        """Move along each given axis, in turn, to the given coordinate."""
        at, walk = list(self.point[source]), [source]
        for axis, goal in segments:
            while at[axis] != goal:
                at[axis] += 1 if goal > at[axis] else -1
                walk.append(self.node[tuple(at)])
        return without_loops(walk)


def _distances(network: Network, root: int) -> dict[int, int]:
    far: dict[int, int] = {}
    for v, parent in network.search(root).items():
        far[v] = far.get(parent, -1) + 1
    return far
