"""Shortest distances under given arc lengths."""

import numpy as np

from wavebound.problems.network import Network
from wavebound.runtime.jit import Array
from wavebound.runtime.libraries import csgraph, sparse

# Up to this many nodes, the cubic algorithm of Floyd and Warshall is done before SciPy would even
# be loaded.
_MOST_NODES_WITHOUT_SCIPY = 120


def distances(
    network: Network, lengths: Array, sources: list[int] | None = None, dijkstra: bool = False
) -> Array:
    """Return a row of distances to all nodes for each source; by default, for every node.

    Whole lengths give exact sums below 2^53. With other lengths the rounding depends on the
    algorithm, and ``dijkstra`` asks for Dijkstra's on a network of any size.
    """
    n = len(network.nodes)
    tails, heads = np.array(list(network.arc), np.int32).reshape(-1, 2).T
    step_lengths = lengths[list(network.arc.values())].astype(np.float64)
    if dijkstra or n > _MOST_NODES_WITHOUT_SCIPY:
        graph = sparse.csr_array((step_lengths, (tails, heads)), shape=(n, n))
        return csgraph.dijkstra(graph, indices=sources)

    distance = np.full((n, n), np.inf)
    np.fill_diagonal(distance, 0)
    distance[tails, heads] = step_lengths
    for via in range(n):
        np.minimum(distance, distance[:, via, None] + distance[via], out=distance)
    if sources is None:
        return distance
    return distance[sources]
