"""Recognizing a mesh of any dimension, and routing on it (Raghavan and Upfal, section 2.4).

A *mesh* is a full grid, without links that wrap around. In a *k-relation*, each node is the source
of at most k requests and the target of at most k.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

from wavebound.heuristics.coloring.tree import require_connected
from wavebound.heuristics.rwa.k_shortest import first_fit_routing, without_loops
from wavebound.problems.errors import NotApplicable
from wavebound.problems.network import Network
from wavebound.problems.rwa import RWA, Routing
from wavebound.runtime.run import Run

_NOT_A_GRID = "the network is not a mesh: its links do not form a full grid"


class Segment(NamedTuple):
    """A straight part of a route: move along ``axis`` until its coordinate is ``goal``."""

    axis: int
    goal: int


def mesh(instance: RWA, run: Run) -> Routing:
    """On a mesh of d dimensions, take d - 1 random segments and then d toward the target.

    With high probability a k-relation on n nodes takes O(k d n^(1/d)) wavelengths (Raghavan and
    Upfal, Theorem 5).

    Raises:
        NotApplicable: The network is not a mesh.
    """
    grid = Mesh(instance.network)
    axes = range(len(grid.sides))
    walks = []
    for source, target in instance.endpoints:
        run.checkpoint()
        at_random = [Segment(axis, int(run.rng.integers(grid.sides[axis]))) for axis in axes[:-1]]
        to_target = [Segment(axis, grid.point[target][axis]) for axis in reversed(axes)]
        walks.append(grid.walk(source, at_random + to_target))
    return first_fit_routing(instance, walks)


class Mesh:
    """The coordinates of a mesh's nodes, found from its links alone.

    Attributes:
        sides: For each axis, the number of nodes along it. The shortest side comes first.
        point: For each node, its coordinates.
        node: For each point, the node there.
    """

    def __init__(self, network: Network) -> None:
        """Take a corner as the origin, find the axes from it, and check that a full grid results.

        Raises:
            NotApplicable: The network is not a mesh.
        """
        require_connected(network, "a mesh")
        if not network.nodes:
            raise NotApplicable("the network is not a mesh: it has no nodes")
        nodes = range(len(network.nodes))
        origin = min(nodes, key=lambda node: len(network.neighbors[node]))
        from_origin = _hops_from(network, origin)
        axis_ends = [_axis_end(network, from_origin, first) for first in network.neighbors[origin]]
        axis_ends.sort(key=lambda end: from_origin[end])
        self.sides = [from_origin[end] + 1 for end in axis_ends]
        if not _has_size_of_grid(network, self.sides):
            raise NotApplicable(_NOT_A_GRID)

        coordinates = [_coordinates(network, from_origin, end) for end in axis_ends]
        self.point = [tuple(on_axis[node] for on_axis in coordinates) for node in nodes]
        self.node = {point: node for node, point in enumerate(self.point)}
        if len(self.node) < len(nodes):
            raise NotApplicable(_NOT_A_GRID)
        if any(math.dist(self.point[u], self.point[v]) != 1 for u, v in network.links):
            raise NotApplicable(_NOT_A_GRID)

    def walk(self, source: int, segments: Iterable[Segment]) -> list[int]:
        """Follow the segments from a node, and return that walk without its loops."""
        position = list(self.point[source])
        walk = [source]
        for axis, goal in segments:
            direction = 1 if goal > position[axis] else -1
            while position[axis] != goal:
                position[axis] += direction
                walk.append(self.node[tuple(position)])
        return without_loops(walk)


def _hops_from(network: Network, root: int) -> dict[int, int]:
    """Return each node's distance from the root."""
    hops = {root: 0}
    for node, parent in network.search(root).items():
        if node != root:
            hops[node] = hops[parent] + 1
    return hops


def _axis_end(network: Network, from_origin: dict[int, int], node: int) -> int:
    """Follow an axis from a neighbor of the origin to its far end.

    Only the nodes on an axis have a single neighbor that is nearer to the origin.
    """

    def is_on_axis(candidate: int) -> bool:
        distance = from_origin[candidate]
        nearer = [v for v in network.neighbors[candidate] if from_origin[v] < distance]
        return len(nearer) == 1

    while True:
        farther = [v for v in network.neighbors[node] if from_origin[v] > from_origin[node]]
        onward = [v for v in farther if is_on_axis(v)]
        if not onward:
            return node
        node = onward[0]


def _has_size_of_grid(network: Network, sides: list[int]) -> bool:
    """Say whether the network has as many nodes and links as a full grid with these sides."""
    nodes = math.prod(sides)
    # Along each axis, every node but those of the last layer has a link onward.
    links = sum(nodes - nodes // side for side in sides)
    return len(network.nodes) == nodes and len(network.links) == links


def _coordinates(network: Network, from_origin: dict[int, int], axis_end: int) -> dict[int, int]:
    """Return each node's coordinate on the axis from the origin to ``axis_end``.

    A node with coordinate x, at distance y from an axis of length s, is x + y from the origin and
    s - x + y from the end. The difference gives x.
    """
    length = from_origin[axis_end]
    from_end = _hops_from(network, axis_end)
    return {node: (from_origin[node] + length - from_end[node]) // 2 for node in from_origin}
