"""The routes that each item may take, as a small acyclic graph."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from wavebound.problems import limits
from wavebound.problems.network import Network
from wavebound.runtime.jit import Array, kernel, packed


class Lanes(NamedTuple):
    """Item i has the edges ``start[i]:start[i + 1]``, sorted by head.

    Its nodes are numbered from 0, its source, so that edges go upward; the last is its target.
    """

    start: Array
    tail: Array
    head: Array
    arc: Array


def fixed(routes: Sequence[Sequence[int]]) -> Lanes:
    start, arcs = packed(routes)
    hop = (np.arange(len(arcs)) - np.repeat(start[:-1], np.diff(start))).astype(np.int32)
    return Lanes(start, hop, hop + np.int32(1), arcs)


def near_shortest(
    network: Network, pairs: Sequence[tuple[int, int]], length: Array, slack: float, width: int
) -> Lanes:
    """For each pair, the arcs on routes at most ``slack`` longer than the shortest.

    Where that would take in more than ``width`` nodes, those on the longest detours stay out.
    """
    n = len(network.nodes)
    limits.table_fits(max(2 * n * n, 4 * len(pairs) * min(n, width)), "candidate routes")
    heads, tails, arcs = np.array(sorted((v, u, a) for (u, v), a in network.arc.items())).T.copy()
    distance = dijkstra(csr_array((length[arcs], (tails, heads)), shape=(n, n)))
    into = np.searchsorted(heads, np.arange(n + 1))
    graph = into, tails, arcs, length[arcs]
    count, *columns = _ellipses(graph, distance, np.array(pairs), slack, width).T
    return Lanes(np.searchsorted(count, np.arange(len(pairs) + 1)), *(c.copy() for c in columns))


@kernel
def _ellipses(graph: tuple, distance: Array, pairs: Array, slack: float, width: int) -> Array:
    """Rows of (item, tail, head, arc)."""
    into, tails, arcs, lengths = graph
    rows, count = np.empty((len(arcs) + 64 * len(pairs), 4), np.int32), 0
    local = np.empty(len(distance), np.int64)
    for item in range(len(pairs)):
        if count + len(arcs) > len(rows):
            rows = np.concatenate((rows, rows))
        s, t = pairs[item, 0], pairs[item, 1]
        out, back = distance[s], distance[:, t].copy()
        limit = out[t] + slack
        if width < len(out):
            limit = min(limit, np.sort(out + back)[width])
        # Progress grows along every shortest route, so at least those are kept.
        inside = np.flatnonzero(out + back <= limit + 1e-6)
        progress = out[inside] - back[inside]
        for at in range(len(inside)):
            progress[at] += 1e18 * ((inside[at] == t) - (inside[at] == s))
        local[:] = -1
        local[s], size = 0, 1
        for v in inside[np.argsort(progress)][1:]:
            before = count
            for edge in range(into[v], into[v + 1]):
                u = tails[edge]
                if local[u] >= 0 and out[u] + lengths[edge] + back[v] <= limit + 1e-6:
                    rows[count, 0], rows[count, 1] = item, local[u]
                    rows[count, 2], rows[count, 3] = size, arcs[edge]
                    count += 1
            if count > before:
                local[v], size = size, size + 1
    return rows[:count]
