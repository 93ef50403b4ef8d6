"""A bound for networks of routers: the requests as a flow through the table entries."""

from collections import Counter
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from wavebound.problems import limits
from wavebound.problems.routers import RouterProblem
from wavebound.runtime.run import Run

WORTH = 10**6  # of one request, in the units of the prices


class TurnBound:
    """Wavelengths aside, lightpaths are paths in a graph whose edges are the turns at the routers.

    Put any price on each edge. A satisfied request is worth at most what its path pays, plus what
    it is worth above its cheapest path; and all paths together pay at most price times capacity.
    The best prices give the LP bound. They are whole numbers, so the sums are exact.
    """

    def __init__(self, instance: RouterProblem) -> None:
        n, wanted = len(instance.nodes), Counter(instance._pairs)
        limits.table_fits(20 * n * (n + len(instance._fibers)), "distances through turns")
        edges = sorted(turn_graph(instance))
        self.tails, self.heads, self.capacity = np.array(edges, dtype=np.int64).reshape(-1, 3).T
        self.size = 2 * n + len(instance._network.ends) * 2
        self.sources, self.rows = np.unique([s for s, _ in wanted], return_inverse=True)
        self.targets = np.array([n + t for _, t in wanted])
        self.demand = np.array(list(wanted.values()))
        self.prices, self.value = np.zeros(len(edges), dtype=np.int64), instance.size * WORTH

    def evaluate(self, prices: NDArray[np.int64]) -> tuple[int, NDArray[np.float64]]:
        """The bound times ``WORTH``, and each edge's load when all take their cheapest paths."""
        rows = np.searchsorted(self.tails, np.arange(self.size + 1))
        graph = csr_array((prices.astype(float), self.heads, rows), shape=(self.size,) * 2)
        distance, before = dijkstra(
            graph, indices=self.sources, return_predecessors=True, limit=WORTH
        )
        profit = (WORTH - distance[self.rows, self.targets]).clip(min=0).astype(np.int64)
        value = int(prices @ self.capacity) + int(profit @ self.demand)
        keys, load = self.tails * self.size + self.heads, np.zeros(len(prices))
        row, at, amount = (column[profit > 0] for column in (self.rows, self.targets, self.demand))
        while len(at):
            back = before[row, at].astype(np.int64)
            row, at, amount, back = (column[back >= 0] for column in (row, at, amount, back))
            load += np.bincount(np.searchsorted(keys, back * self.size + at), amount, len(load))
            at = back
        return value, load

    def tighten(self, run: Run, iterations: int) -> None:
        """Move the prices along smoothed subgradients, and prove each better bound."""
        prices, step, stalled = self.prices.astype(float), 0.5, 0
        direction = np.zeros(len(prices))
        for _ in range(iterations):
            if run.over or step < 1e-3:
                return
            whole = np.rint(prices).astype(np.int64)
            value, load = self.evaluate(whole)
            stalled += 1
            if value < self.value:
                self.prices, self.value, stalled = whole, value, 0
                run.prove(value // WORTH)
            elif stalled % 15 == 0:
                step /= 2
            direction = 0.7 * direction + 0.3 * (load - self.capacity)
            slope = np.where(prices > 0, direction, direction.clip(min=0))
            reach = step * (value - run.objective * WORTH) / max(slope @ slope, 1)
            prices = (prices + reach * slope).clip(0, WORTH)


def turn_graph(instance: RouterProblem) -> list[tuple[int, int, int]]:
    """(tail, head, capacity) edges. Node v starts at v and ends at n + v; arcs come after those.

    A table entry switches one wavelength: m * m lightpaths from one arc to the next, and m for
    each access port. A switch has no such limit, and only the arcs' own K * m count.
    """
    network, m, n = instance._network, instance.multiplicity, len(instance.nodes)
    full = instance.router_size * m
    edges = []
    for arc, (u, v) in enumerate(network.ends):
        near, far = 2 * n + 2 * arc, 2 * n + 2 * arc + 1
        edges += [(u, near, m * instance._terminals(u)), (near, far, full)]
        edges.append((far, n + v, m * instance._terminals(v)))
    for v, adjacent in enumerate(network.neighbors):
        for u, w in product(adjacent, repeat=2):
            turn = 2 * n + 2 * network.arc[u, v] + 1, 2 * n + 2 * network.arc[v, w]
            edges.append((*turn, m * m * instance._per_turn))
    return edges
