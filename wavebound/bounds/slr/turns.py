"""A bound for networks of routers: the requests as a fractional flow in the turn graph.

In the graph of ``turn_graph``, every lightpath is a path, and every edge has a capacity. Put any
price of 0 or more on each edge, and let a satisfied request have the value 1. Its *profit* is 1
minus the price of its cheapest path, or 0 if that is negative. The value of a satisfied request is
at most what its lightpath pays, plus its profit. All lightpaths together pay at most price times
capacity, summed over the edges. So that sum, plus all profits, bounds the satisfied requests.

All prices give a valid bound, and the best ones give that of the linear relaxation. Prices are kept
as whole numbers, so the sums are exact.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wavebound.bounds.slr.turn_graph import TurnGraph
from wavebound.problems import limits
from wavebound.problems.slr import RouterProblem
from wavebound.runtime.libraries import csgraph, sparse
from wavebound.runtime.run import Run
from wavebound.solvers import highs

Prices = NDArray[np.int64]

# The value of one request, in the units of the prices.
PRICE_SCALE = 10**6

# About how many array entries the shortest paths need per pair of a node and a node or fiber, for
# the check against the limit on memory.
_ENTRIES_PER_PAIR = 20

# The subgradient method begins with this share of the step that would bring the bound down to the
# best solution. Longer steps get near sooner, and overshoot more.
_FIRST_STEP = 0.5
# The method ends when that share has fallen below this.
_LEAST_STEP = 1e-3
# The step is halved after this many iterations without a better bound. Fewer end sooner and worse.
_PATIENCE = 15
# A direction is this mix of the last direction and the new subgradient. More of the last one
# zigzags less, and turns more slowly.
_OLD_DIRECTION_SHARE = 0.7
_NEW_DIRECTION_SHARE = 0.3

# A path joins the LP only if it costs less than this share of a request's value. The margin keeps
# out the paths that seem to gain only because prices are rounded.
_GAINING_SHARE = 0.9999
# The error allowed in the LP's objective, in requests.
_LP_TOLERANCE = 1e-6
# HiGHS's primal simplex, which can go on from the last basis after columns are added.
_PRIMAL_SIMPLEX = 4

# A pair is penalized for an unmet request if its cheapest path costs less than this share of a
# request. A higher limit penalizes more pairs that hardly matter to the bound.
_MOST_COST_IF_UNMET = 0.7
# A pair is penalized for a lightpath that serves no request if its cheapest path costs more than
# this share of a request. Here a lower limit penalizes more pairs.
_LEAST_COST_IF_NEEDLESS = 0.3


class _CheapestPaths(NamedTuple):
    """The cheapest paths from each source. Both arrays are indexed by [source row, vertex]."""

    cost: NDArray[np.float64]  # infinite beyond the value of a request
    previous: NDArray[np.int32]  # the vertex before, or a negative number if there is none


class TurnBound:
    """The best prices found so far, and two ways to improve them.

    A *pair* is a source and a target with at least one request. Each distinct source has a *row* in
    the tables of cheapest paths.

    Attributes:
        tails: The tail of each edge of the turn graph. The edges are sorted by tail and head.
        heads: The head of each edge.
        capacity: The capacity of each edge.
        prices: The best price so far of each edge.
        value: The best bound so far, times ``PRICE_SCALE``.
    """

    def __init__(self, instance: RouterProblem) -> None:
        node_count = len(instance.nodes)
        entries = _ENTRIES_PER_PAIR * node_count * (node_count + len(instance.fibers))
        limits.table_fits(entries, "distances through turns")
        self._graph = TurnGraph(instance)
        edges = np.array(sorted(self._graph.edges), dtype=np.int64).reshape(-1, 3)
        self.tails, self.heads, self.capacity = edges.T
        self.prices: Prices = np.zeros(len(edges), dtype=np.int64)
        self.value = instance.size * PRICE_SCALE

        requests = Counter(instance.endpoints)
        pair_sources = [source for source, _ in requests]
        self._source_of_row, self._pair_rows = np.unique(pair_sources, return_inverse=True)
        self._pair_targets = np.array([self._graph.target(target) for _, target in requests])
        self._pair_demand = np.array(list(requests.values()))

    def evaluate(self, prices: Prices) -> tuple[int, NDArray[np.float64]]:
        """Compute the bound from any prices of 0 or more.

        Returns:
            The bound times ``PRICE_SCALE``, and the load of each edge if every request with a
            profit takes its cheapest path.
        """
        paths = self._cheapest_paths(prices)
        profit = (PRICE_SCALE - self._cost_by_pair(paths)).clip(min=0).astype(np.int64)
        value = int(prices @ self.capacity) + int(profit @ self._pair_demand)
        return value, self._loads(paths, np.flatnonzero(profit > 0))

    def tighten(self, run: Run, iterations: int) -> None:
        """Move the prices along smoothed subgradients, and prove each better bound.

        The run must have a solution, since the steps aim at its objective (Polyak's rule).
        """
        prices = self.prices.astype(float)
        direction = np.zeros(len(prices))
        step = _FIRST_STEP
        stalled = 0
        for _ in range(iterations):
            if run.over or step < _LEAST_STEP:
                return
            whole_prices = np.rint(prices).astype(np.int64)
            value, loads = self.evaluate(whole_prices)
            if value < self.value:
                self._accept(whole_prices, value, run)
                stalled = 0
            else:
                stalled += 1
                if stalled % _PATIENCE == 0:
                    step /= 2

            overload = loads - self.capacity
            direction = _OLD_DIRECTION_SHARE * direction + _NEW_DIRECTION_SHARE * overload
            # A price of zero cannot fall.
            slope = np.where(prices > 0, direction, direction.clip(min=0))
            gap = value - run.objective * PRICE_SCALE
            length = step * gap / np.maximum(slope @ slope, 1)
            prices = (prices + length * slope).clip(0, PRICE_SCALE)

    def settle(self, run: Run) -> None:
        """Reach the best prices by column generation, and prove each better bound.

        The LP has a column for each path so far, a row for each edge, and then a row for each pair.
        Its duals are prices, and the cheapest paths under those are added if they would gain.
        """
        edge_count = len(self.capacity)
        program = highs.Program()
        for limit in (*self.capacity.tolist(), *self._pair_demand.tolist()):
            program.row((), high=limit)
        master = highs.Incremental(program, run, "the turn bound", simplex_strategy=_PRIMAL_SIMPLEX)
        edge_ends = zip(self.tails.tolist(), self.heads.tolist())
        edge_between = {ends: edge for edge, ends in enumerate(edge_ends)}

        prices = self.prices
        pair_prices = np.zeros(len(self._pair_demand), dtype=np.int64)
        while True:
            # One unit more on each edge breaks ties in favor of paths with few edges.
            paths = self._cheapest_paths(prices + 1)
            costs = self._cost_by_pair(paths) + pair_prices
            gaining_pairs = np.flatnonzero(costs < _GAINING_SHARE * PRICE_SCALE).tolist()
            if not gaining_pairs:
                return
            for pair in gaining_pairs:
                edges = [edge_between[ends] for ends in self._path_of(pair, paths)]
                rows = np.array([edge_count + pair, *edges], dtype=np.int32)
                master.lp.addCol(-1, 0, np.inf, len(rows), rows, np.ones(len(rows)))

            duals = -master.solve()[1]
            whole_duals = np.rint(duals.clip(0, 1) * PRICE_SCALE).astype(np.int64)
            prices, pair_prices = np.split(whole_duals, [edge_count])
            value, _ = self.evaluate(prices)
            if value < self.value:
                self._accept(prices, value, run)
            # No prices give a bound below a flow that exists.
            flow = -master.lp.getObjectiveValue()
            if self.value // PRICE_SCALE <= flow + _LP_TOLERANCE:
                return

    def penalized_pairs(self) -> NDArray[np.int64]:
        """Return what a wiring must avoid to reach the bound, as rows of (source, target, kind).

        Kind 0 is an unmet request between the two nodes, which would forgo a profit. Kind 1 is a
        lightpath between them that serves no request, which would use up capacity that has a price.
        """
        graph = self._graph
        targets = slice(graph.target(0), graph.target(graph.node_count))
        cost = self._cheapest_paths(self.prices).cost[:, targets] / PRICE_SCALE
        by_kind = np.stack((cost < _MOST_COST_IF_UNMET, cost > _LEAST_COST_IF_NEEDLESS), axis=2)
        pairs = np.argwhere(by_kind)
        pairs[:, 0] = self._source_of_row[pairs[:, 0]]
        return np.ascontiguousarray(pairs)

    def _accept(self, prices: Prices, value: int, run: Run) -> None:
        self.prices = prices
        self.value = value
        run.prove(value // PRICE_SCALE)

    def _cheapest_paths(self, prices: Prices) -> _CheapestPaths:
        size = self._graph.vertex_count
        first_edge = np.searchsorted(self.tails, np.arange(size + 1))
        graph = sparse.csr_array((prices.astype(float), self.heads, first_edge), shape=(size, size))
        cost, previous = csgraph.dijkstra(
            graph, indices=self._source_of_row, return_predecessors=True, limit=PRICE_SCALE
        )
        return _CheapestPaths(cost, previous)

    def _cost_by_pair(self, paths: _CheapestPaths) -> NDArray[np.float64]:
        return paths.cost[self._pair_rows, self._pair_targets]

    def _path_of(self, pair: int, paths: _CheapestPaths) -> list[tuple[int, int]]:
        """Return the (tail, head) of each edge of the pair's cheapest path, from the last back."""
        previous = paths.previous[self._pair_rows[pair]]
        head = int(self._pair_targets[pair])
        edges = []
        while previous[head] >= 0:
            tail = int(previous[head])
            edges.append((tail, head))
            head = tail
        return edges

    def _loads(self, paths: _CheapestPaths, pairs: NDArray[np.intp]) -> NDArray[np.float64]:
        """Return each edge's load if all requests of these pairs take their cheapest paths."""
        size = self._graph.vertex_count
        edge_keys = self.tails * size + self.heads  # sorted, as the edges are
        loads = np.zeros(len(edge_keys))
        # All paths are walked back together, one edge at a time, and drop out at their sources.
        heads = self._pair_targets[pairs]
        while len(pairs) > 0:
            tails = paths.previous[self._pair_rows[pairs], heads].astype(np.int64)
            goes_on = tails >= 0
            pairs = pairs[goes_on]
            tails = tails[goes_on]
            edges = np.searchsorted(edge_keys, tails * size + heads[goes_on])
            loads += np.bincount(edges, self._pair_demand[pairs], len(loads))
            heads = tails
        return loads
