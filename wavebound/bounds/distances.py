"""Shortest distances under given arc lengths."""

import numpy as np

from wavebound.problems.network import Network
from wavebound.runtime.jit import Array
from wavebound.runtime.libraries import csgraph, sparse


def distances(
    network: Network, lengths: Array, sources: list[int] | None = None, dijkstra: bool = False
) -> Array:
    """A row for each source, or for every node. Whole lengths give exact sums below 2^53."""
    n, (tails, heads) = len(network.nodes), np.array(list(network.arc), np.int32).reshape(-1, 2).T
    weights = lengths[list(network.arc.values())].astype(np.float64)
    if dijkstra or n > 120:
        graph = sparse.csr_array((weights, (tails, heads)), shape=(n, n))
        return csgraph.dijkstra(graph, indices=sources)
    # Floyd and Warshall, which on a small network is done before SciPy would be loaded.
    far = np.where(np.eye(n), 0, np.inf)
    far[tails, heads] = weights
    for v in range(n):
        np.minimum(far, far[:, v, None] + far[v], out=far)
    return far if sources is None else far[sources]
