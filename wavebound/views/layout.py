"""Where the nodes of a network go."""

import math
from contextlib import suppress

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from wavebound.heuristics.coloring.tree import Tree
from wavebound.problems.errors import NotApplicable
from wavebound.problems.networked import Networked


def places(instance: Networked) -> NDArray[np.float64]:
    """The instance's own coordinates if it has any; else layers for a tree, or springs."""
    network = instance.network
    graph = nx.empty_graph(len(network.nodes))
    graph.add_edges_from(network.links)
    known = {network.index[name]: np.array([x, y]) for name, x, y in instance.positions or ()}
    if len(known) > 1:
        return _filled_in(graph, known)
    with suppress(NotApplicable):
        return layered(Tree(network))
    if len(graph) > 400:
        found = nx.spring_layout(graph, seed=0) if len(graph) <= 3000 else nx.circular_layout(graph)
    else:
        found = (
            nx.kamada_kawai_layout(graph)
            if nx.is_connected(graph)
            else nx.spring_layout(graph, seed=0)
        )
    return np.array([found[v] for v in graph])


def _filled_in(graph: nx.Graph, known: dict[int, NDArray[np.float64]]) -> NDArray[np.float64]:
    """A node without coordinates goes beside the nearest one that has them."""
    given = np.array(list(known.values()))
    step = 0.05 * max(np.ptp(given, axis=0).max(), 1e-9)
    xy = np.tile(given.min(0) - step, (len(graph), 1))
    for v, path in nx.multi_source_dijkstra_path(graph, set(known)).items():
        xy[v] = known[path[0]]
    for v in set(graph) - set(known):
        xy[v] += step * np.array([math.cos(2.4 * v), math.sin(2.4 * v)])
    if (abs(given) <= (180, 90)).all():  # degrees of longitude shrink away from the equator
        xy[:, 0] *= max(0.3, math.cos(math.radians(given[:, 1].mean())))
    return xy


def layered(tree: Tree) -> NDArray[np.float64]:
    """Leaves side by side, and each parent above the middle of its children."""
    width = [1] * len(tree.depth)
    for v in reversed(tree.order):
        width[v] = sum(width[child] for child in tree.children[v]) or 1
    left, xy = [0] * len(width), np.zeros((len(width), 2))
    level = max(1.0, 0.55 * max(width, default=1) / max([1, *tree.depth]))
    for v in tree.order:
        xy[v], edge = (left[v] + width[v] / 2, -level * tree.depth[v]), left[v]
        for child in tree.children[v]:
            left[child], edge = edge, edge + width[child]
    return xy


def labels(points: NDArray[np.float64], names: list[str]) -> dict[int, tuple[float, float]]:
    """For each node, an offset at which its name, at 8 points, covers no node and no other name.

    A name that has no such place is left out. The crowded nodes choose first.
    """
    if not 0 < len(names) <= 300:
        return {}
    boxes = [(x, y, 5.0, 5.0) for x, y in points]  # centers and half sides
    nearest = np.sort(np.linalg.norm(points[:, None] - points, axis=2))[:, :4].sum(1)
    offsets = {}
    for v in np.argsort(nearest, kind="stable").tolist():
        half, others = np.array([2.5 * len(names[v]) + 1.5, 5.5]), np.array(boxes)
        ways = [(1, 0.7), (-1, 0.7), (1, -0.7), (-1, -0.7), (0, 1), (0, -1), (1, 0), (-1, 0)]
        for offset in (np.array(way) * (half + gap) for gap in (5.5, 10) for way in ways):
            if (abs(others[:, :2] - points[v] - offset) >= others[:, 2:] + half).any(1).all():
                offsets[v] = tuple(offset)
                boxes.append((*(points[v] + offset), *half))
                break
    return offsets
