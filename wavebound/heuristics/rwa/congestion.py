"""How crowded each arc is in a well-balanced routing.

The flow LP's duals mark the tightest cut alone. These prices also mark what is nearly as tight.
"""

import numpy as np

from wavebound.problems.rwa import RWA
from wavebound.runtime.jit import Array
from wavebound.runtime.libraries import csgraph, sparse
from wavebound.runtime.run import Run

_BLOCKS, _PASSES = 6, 40


def congestion(instance: RWA, run: Run, steepness: float = 12) -> Array:
    """Prices in 0..1 that grow exponentially with the load, by Frank and Wolfe's method."""
    network, n = instance.network, len(instance.nodes)
    steps = sorted(network.arc)
    (tails, heads), arcs = np.array(steps).T, np.array([network.arc[step] for step in steps])
    keys, rows = tails * n + heads, np.searchsorted(tails, np.arange(n + 1))
    pairs, demand = np.unique(instance.endpoints, axis=0, return_counts=True)
    loads, price = np.zeros((_BLOCKS, len(network.ends))), np.zeros(len(network.ends))
    mean = price.copy()
    for turn in range(_PASSES * _BLOCKS):
        block = pairs[:, 0] % _BLOCKS == turn % _BLOCKS
        if run.over or not block.any():
            continue
        sources, row = np.unique(pairs[block, 0], return_inverse=True)
        graph = sparse.csr_array((0.02 + price[arcs], heads, rows), shape=(n, n))
        before = csgraph.dijkstra(graph, indices=sources, return_predecessors=True)[1]
        load, at, amount = np.zeros(len(price)), pairs[block, 1], demand[block]
        while len(at):
            back = before[row, at].astype(np.int64)
            load += np.bincount(arcs[np.searchsorted(keys, back * n + at)], amount, len(load))
            row, at, amount = (column[back != sources[row]] for column in (row, back, amount))
        loads[turn % _BLOCKS] += (load - loads[turn % _BLOCKS]) * 2 / (turn // _BLOCKS + 2)
        price = np.exp(steepness * (loads.sum(0) / loads.sum(0).max() - 1))
        mean = 0.98 * mean + price
    return mean / max(mean.max(), 1e-9)
