"""The routes that each item may take, as a small acyclic graph."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wavebound.bounds.distances import distances
from wavebound.problems import limits
from wavebound.problems.network import Network
from wavebound.runtime.jit import Array, kernel, packed

_STABLE_UP_TO = 15  # Numba sorts so few by insertion, which keeps ties in order


class RouteGraphs(NamedTuple):
    """Item i has the edges ``start[i]:start[i + 1]``, sorted by head.

    Its nodes are numbered from 0, its source, so that edges go upward; the last is its target.
    """

    start: Array
    tail: Array
    head: Array
    arc: Array


def fixed(routes: Sequence[Sequence[int]]) -> RouteGraphs:
    start, arcs = packed(routes)
    hop = (np.arange(len(arcs)) - np.repeat(start[:-1], np.diff(start))).astype(np.int32)
    return RouteGraphs(start, hop, hop + np.int32(1), arcs)


def near_shortest(
    network: Network,
    pairs: Sequence[tuple[int, int]],
    length: Array,
    slack: float,
    width: int,
    pinned: bool = False,
) -> RouteGraphs:
    """For each pair, the arcs on routes at most ``slack`` longer than the shortest.

    Where that would take in more than ``width`` nodes, those on the longest detours stay out.
    ``pinned`` breaks ties as Dijkstra's sums and Numba's quicksort do. That loads both libraries,
    and is what keeps the solution of ``local-search`` for a seed the same in every release.
    """
    n = len(network.nodes)
    limits.table_fits(max(2 * n * n, 4 * len(pairs) * min(n, width)), "candidate routes")
    heads, tails, arcs = np.array(sorted((v, u, a) for (u, v), a in network.arc.items())).T.copy()
    distance = distances(network, length, dijkstra=pinned)
    into = np.searchsorted(heads, np.arange(n + 1))
    graph = into, tails, arcs, length[arcs]
    ends = np.array(pairs)
    parts = [
        _lanes(graph, distance, ends[i : i + 256], slack, width, pinned)
        for i in range(0, len(ends), 256)
    ]
    sizes, *columns = (np.concatenate(column) for column in zip(*parts))
    return RouteGraphs(np.concatenate(([0], sizes.cumsum())), *columns)


def _lanes(
    graph: tuple, distance: Array, pairs: Array, slack: float, width: int, pinned: bool
) -> list[Array]:
    """Each item's number of edges, and the edges' tails, heads and arcs."""
    (s, t), items = pairs.T, np.arange(len(pairs))
    out, back = distance[s], distance.T[t]
    limit = out[items, t] + slack
    if width < len(distance):
        limit = np.minimum(limit, np.partition(out + back, width)[:, width])
    # Progress grows along every shortest route, so at least those are kept.
    inside = out + back <= limit[:, None] + 1e-6
    progress = np.subtract(out, back, out=np.full(out.shape, np.inf), where=inside)
    progress[items, s], progress[items, t] = -1e18, 1e18
    order = np.argsort(progress, kind="stable")
    for item in np.flatnonzero(inside.sum(1) > _STABLE_UP_TO) if pinned else ():
        nodes = np.flatnonzero(inside[item])
        order[item, : len(nodes)] = nodes[_quicksort(progress[item, nodes])]
    rows = np.empty((int((inside @ np.diff(graph[0])).sum()), 4), np.int32)
    count = _ellipses(graph, out, np.ascontiguousarray(back), order, inside.sum(1), limit, rows)
    item, *columns = rows[:count].T.copy()
    return [np.bincount(item, minlength=len(pairs)), *columns]


@kernel
def _quicksort(values: Array) -> Array:
    return np.argsort(values)


@kernel
def _ellipses(
    graph: tuple, out: Array, back: Array, order: Array, nodes: Array, limit: Array, rows: Array
) -> int:
    """Fill rows of (item, tail, head, arc), and return how many."""
    into, tails, arcs, lengths = graph
    local, count = np.empty(len(into), np.int64), 0
    for item in range(len(order)):
        for v in range(len(local)):
            local[v] = -1
        local[order[item, 0]], size = 0, 1
        for at in range(1, nodes[item]):
            v, before = order[item, at], count
            for edge in range(into[v], into[v + 1]):
                u = tails[edge]
                if (
                    local[u] >= 0
                    and out[item, u] + lengths[edge] + back[item, v] <= limit[item] + 1e-6
                ):
                    rows[count, 0], rows[count, 1] = item, local[u]
                    rows[count, 2], rows[count, 3] = size, arcs[edge]
                    count += 1
            if count > before:
                local[v], size = size, size + 1
    return count
