"""Prices that say how crowded each arc is in a well-balanced routing.

The duals of the multicommodity flow LP mark only the tightest cut. These prices also mark the arcs
that are nearly as tight. They come from Frank and Wolfe's method, which repeats three steps: route
the requests on their cheapest routes, move the loads part of the way toward that routing, and price
each arc exponentially in its load. A *pass* reroutes every request once, and each pass moves the
loads a smaller part of the way.
"""

import numpy as np

from wavebound.problems.network import Network
from wavebound.problems.rwa import RWA
from wavebound.runtime.jit import Array
from wavebound.runtime.libraries import csgraph, sparse
from wavebound.runtime.run import Run

# The sources are split into groups that are rerouted in turn. More groups oscillate less, since
# fewer requests flee to the same arcs at once, but need more calls of the shortest-path routine.
_GROUPS = 6
# How often each group is rerouted. More passes balance the loads better, and take longer.
_PASSES = 40
# The busiest arc has the price 1, and an arc without load has exp(-_STEEPNESS). A higher value
# singles out the busiest arcs more sharply.
_STEEPNESS = 12
# What any hop costs besides its price. More keeps routes shorter, and less balances them better.
_HOP_COST = 0.02
# The result is a moving average of the prices. Each rerouting multiplies the weight of all earlier
# prices by this.
_PRICE_MEMORY = 0.98
# This keeps the division finite if the time ran out before the first rerouting.
_TINY_PRICE = 1e-9


def congestion(instance: RWA, run: Run) -> Array:
    """Return for each arc a price from 0 to 1 that grows exponentially with its balanced load."""
    router = _CheapestRouter(instance.network)
    arcs = len(instance.network.ends)
    pairs, demand = np.unique(instance.endpoints, axis=0, return_counts=True)
    group_of_pair = pairs[:, 0] % _GROUPS
    loads = np.zeros((_GROUPS, arcs))
    prices = np.zeros(arcs)
    average = np.zeros(arcs)
    for rerouting in range(_PASSES * _GROUPS):
        passes_done, group = divmod(rerouting, _GROUPS)
        members = group_of_pair == group
        if run.over or not members.any():
            continue
        new_loads = router.loads(pairs[members], demand[members], _HOP_COST + prices)
        # In pass k, Frank and Wolfe's method usually moves 2 / (k + 2) of the way.
        loads[group] += (new_loads - loads[group]) * 2 / (passes_done + 2)
        total = loads.sum(axis=0)
        prices = np.exp(_STEEPNESS * (total / total.max() - 1))
        average = _PRICE_MEMORY * average + prices
    return average / max(average.max(), _TINY_PRICE)


class _CheapestRouter:
    """Routes many pairs of nodes at once on their cheapest routes, by SciPy's Dijkstra.

    A *step* is an ordered pair of adjacent nodes. The steps are kept sorted, which is the order of
    the entries in a compressed sparse row matrix.
    """

    def __init__(self, network: Network) -> None:
        steps = sorted(network.arc)
        self._nodes = len(network.nodes)
        tails, self._heads = np.array(steps).T
        self._arcs = np.array([network.arc[step] for step in steps])
        self._keys = tails * self._nodes + self._heads  # rising, so a step is found by bisection
        self._row_start = np.searchsorted(tails, np.arange(self._nodes + 1))

    def loads(self, pairs: Array, demand: Array, costs: Array) -> Array:
        """Return each arc's load if the demand of every pair takes its cheapest route."""
        n = self._nodes
        graph = sparse.csr_array((costs[self._arcs], self._heads, self._row_start), shape=(n, n))
        sources, source_row = np.unique(pairs[:, 0], return_inverse=True)
        _, predecessors = csgraph.dijkstra(graph, indices=sources, return_predecessors=True)

        # All pairs walk back from their targets together, and each drops out at its source.
        loads = np.zeros(len(costs))
        heads = pairs[:, 1]
        while len(heads) > 0:
            tails = predecessors[source_row, heads].astype(np.int64)
            arcs = self._arcs[np.searchsorted(self._keys, tails * n + heads)]
            loads += np.bincount(arcs, demand, len(loads))
            goes_on = tails != sources[source_row]
            heads = tails[goes_on]
            source_row = source_row[goes_on]
            demand = demand[goes_on]
        return loads
