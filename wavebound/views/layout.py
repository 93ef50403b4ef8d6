"""Where the nodes of a network go. Positions are an array with a row (x, y) for each node."""

import math
from contextlib import suppress
from itertools import combinations

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from wavebound.heuristics.coloring.tree import Tree
from wavebound.problems.errors import NotApplicable
from wavebound.problems.networked import Networked

Points = NDArray[np.float64]

# The better layouts take longer, so each serves only up to a number of nodes.
_MOST_NODES_FOR_KAMADA_KAWAI = 400
_MOST_NODES_FOR_SPRINGS = 3000
# Kamada and Kawai's method may end in a twisted layout, so a small network gets further starts.
_MOST_NODES_FOR_RESTARTS = 30
_RESTARTS = 5
# A node without coordinates lies this share of the map's size from the nearest node with them.
_UNPLACED_DISTANCE = 0.05
# Turning by this angle for each node spreads any number of nodes evenly around a point.
_GOLDEN_ANGLE = 2.4
# Longitudes are never squeezed to less than this share, even near a pole.
_LEAST_LONGITUDE_SCALE = 0.3
# The height of a wide tree, as a share of its width.
_TREE_HEIGHT = 0.55


def positions(instance: Networked, *, trees_in_layers: bool = True) -> Points:
    """Place the nodes at the instance's own coordinates, or else by the network's shape."""
    network = instance.network
    graph = nx.empty_graph(len(network.nodes))
    graph.add_edges_from(network.links)
    known = {network.index[name]: (x, y) for name, x, y in instance.positions or ()}
    if len(known) > 1:
        return _from_coordinates(graph, known)
    if trees_in_layers or not network.links:
        with suppress(NotApplicable):
            return layered(Tree(network))
    return _from_shape(graph)


def _from_shape(graph: nx.Graph) -> Points:
    if len(graph) > _MOST_NODES_FOR_SPRINGS:
        found = nx.circular_layout(graph)
    elif len(graph) > _MOST_NODES_FOR_KAMADA_KAWAI or not nx.is_connected(graph):
        found = nx.spring_layout(graph, seed=0)
    else:
        found = _kamada_kawai(graph)
    return _laid_flat(graph, np.array([found[v] for v in graph], dtype=np.float64))


def _kamada_kawai(graph: nx.Graph) -> dict[int, Points]:
    """Find a layout in which the distances between nodes are nearly proportional to their hops."""
    layouts = [nx.kamada_kawai_layout(graph)]
    if not 2 < len(graph) <= _MOST_NODES_FOR_RESTARTS:
        return layouts[0]
    for seed in range(_RESTARTS):
        layouts.append(nx.kamada_kawai_layout(graph, pos=nx.random_layout(graph, seed=seed)))
    hops = dict(nx.shortest_path_length(graph))

    def distortion(found: dict[int, Points]) -> float:
        ratios = [math.dist(found[u], found[v]) / hops[u][v] for u, v in combinations(graph, 2)]
        return round(float(np.std(ratios) / np.mean(ratios)), 3)

    return min(layouts, key=distortion)


def _laid_flat(graph: nx.Graph, points: Points) -> Points:
    """Turn a layout so that it is as low as it can be with one of its links level."""
    if len(graph) > _MOST_NODES_FOR_KAMADA_KAWAI or not graph.edges:
        return points
    plane = points[:, 0] + 1j * points[:, 1]
    turned = (plane * np.exp(-1j * np.angle(plane[v] - plane[u])) for u, v in graph.edges)
    lowest = min(turned, key=lambda layout: np.ptp(layout.imag))
    return np.column_stack([lowest.real, lowest.imag])


def _from_coordinates(graph: nx.Graph, known: dict[int, tuple[float, float]]) -> Points:
    """Use the known coordinates, and put each other node beside the nearest that has them."""
    given = np.array(list(known.values()))
    distance = _UNPLACED_DISTANCE * (np.ptp(given, axis=0).max() or 1)
    # A node that is connected to no known one stays in the corner.
    points = np.tile(given.min(axis=0) - distance, (len(graph), 1))
    for v, path in nx.multi_source_dijkstra_path(graph, set(known)).items():
        points[v] = known[path[0]]
    for v in set(graph) - set(known):
        angle = _GOLDEN_ANGLE * v
        points[v] += distance * np.array([math.cos(angle), math.sin(angle)])

    are_degrees = (abs(given) <= (180, 90)).all()
    if are_degrees:  # degrees of longitude shrink away from the equator
        latitude = math.radians(given[:, 1].mean())
        points[:, 0] *= max(_LEAST_LONGITUDE_SCALE, math.cos(latitude))
    return points


def layered(tree: Tree, level_height: float | None = None) -> Points:
    """Put the leaves one unit apart, and each parent above the middle of its leaves."""
    leaves = [1] * len(tree.depth)  # below each node
    for v in reversed(tree.order):
        if tree.children[v]:
            leaves[v] = sum(leaves[child] for child in tree.children[v])
    if level_height is None:
        level_height = max(1.0, _TREE_HEIGHT * max(leaves, default=1) / max([1, *tree.depth]))

    left_edge = [0] * len(leaves)
    points = np.zeros((len(leaves), 2))
    for v in tree.order:
        points[v] = left_edge[v] + leaves[v] / 2, -level_height * tree.depth[v]
        edge = left_edge[v]
        for child in tree.children[v]:
            left_edge[child] = edge
            edge += leaves[child]
    return points


def extent(points: Points) -> Points:
    """Return the width and the height of the box around the points."""
    if len(points) == 0:
        return np.zeros(2)
    return np.ptp(points, axis=0)
