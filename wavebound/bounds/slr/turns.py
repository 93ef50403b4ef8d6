"""A bound for networks of routers: the requests as a flow through the table entries."""

from collections import Counter
from itertools import product

import numpy as np
from numpy.typing import NDArray

from wavebound.problems import limits
from wavebound.problems.slr import RouterProblem, per_turn, terminals
from wavebound.runtime.libraries import csgraph, sparse
from wavebound.runtime.run import Run
from wavebound.solvers import highs

PRICE_SCALE = 10**6  # of one request, in the units of the prices


class TurnBound:
    """Wavelengths aside, lightpaths are paths in a graph whose edges are the turns at the routers.

    Put any price on each edge. A satisfied request is worth at most what its path pays, plus what
    it is worth above its cheapest path; and all paths together pay at most price times capacity.
    The best prices give the LP bound. They are whole numbers, so the sums are exact.
    """

    def __init__(self, instance: RouterProblem) -> None:
        n, wanted = len(instance.nodes), Counter(instance.endpoints)
        limits.table_fits(20 * n * (n + len(instance.fibers)), "distances through turns")
        edges = sorted(turn_graph(instance))
        self.tails, self.heads, self.capacity = np.array(edges, dtype=np.int64).reshape(-1, 3).T
        self.nodes = n
        self.size = 2 * n + len(instance.network.ends) * 2
        self.sources, self.rows = np.unique([s for s, _ in wanted], return_inverse=True)
        self.targets = np.array([n + t for _, t in wanted])
        self.demand = np.array(list(wanted.values()))
        self.prices, self.value = np.zeros(len(edges), dtype=np.int64), instance.size * PRICE_SCALE

    def _cheapest(self, prices: NDArray[np.int64]) -> tuple[NDArray, NDArray]:
        rows = np.searchsorted(self.tails, np.arange(self.size + 1))
        graph = sparse.csr_array((prices.astype(float), self.heads, rows), shape=(self.size,) * 2)
        return csgraph.dijkstra(
            graph, indices=self.sources, return_predecessors=True, limit=PRICE_SCALE
        )

    def penalized_pairs(self) -> NDArray[np.int64]:
        """Rows of (source, target, kind), for what a wiring that meets the bound avoids.

        Kind 0 is an unmet request with a profit, and kind 1 a needless lightpath that pays a price.
        """
        share = self._cheapest(self.prices)[0][:, self.nodes : 2 * self.nodes] / PRICE_SCALE
        rows = np.argwhere(np.stack((share < 0.7, share > 0.3), axis=2))
        rows[:, 0] = self.sources[rows[:, 0]]
        return np.ascontiguousarray(rows)

    def evaluate(self, prices: NDArray[np.int64]) -> tuple[int, NDArray[np.float64]]:
        """The scaled bound, and each edge's load when all take their cheapest paths."""
        distance, before = self._cheapest(prices)
        profit = (PRICE_SCALE - distance[self.rows, self.targets]).clip(min=0).astype(np.int64)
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
                run.prove(value // PRICE_SCALE)
            elif stalled % 15 == 0:
                step /= 2
            direction = 0.7 * direction + 0.3 * (load - self.capacity)
            slope = np.where(prices > 0, direction, direction.clip(min=0))
            reach = step * (value - run.objective * PRICE_SCALE) / np.maximum(slope @ slope, 1)
            prices = (prices + reach * slope).clip(0, PRICE_SCALE)

    def settle(self, run: Run) -> None:
        """Reach the best prices by an LP over routes, which begins with those cheapest now."""
        program, edges = highs.Program(), len(self.capacity)
        for most in (*self.capacity.tolist(), *self.demand.tolist()):
            program.row((), high=most)
        master = highs.Incremental(program, run, "the turn bound", simplex_strategy=4)
        lp = master.lp
        number = {ends: e for e, ends in enumerate(zip(self.tails.tolist(), self.heads.tolist()))}
        prices, paid = self.prices, np.zeros(len(self.demand))
        while True:
            # One unit more on each edge makes the cheapest routes the shortest too.
            distance, before = self._cheapest(prices + 1)
            gaining = np.flatnonzero(
                distance[self.rows, self.targets] + paid < 0.9999 * PRICE_SCALE
            )
            if not len(gaining):
                return
            for pair in gaining.tolist():
                rows, at, back = [edges + pair], int(self.targets[pair]), before[self.rows[pair]]
                while back[at] >= 0:
                    rows.append(number[back[at], at])
                    at = back[at]
                lp.addCol(-1, 0, np.inf, len(rows), np.array(rows, np.int32), np.ones(len(rows)))
            duals = -master.solve()[1]
            prices, paid = np.split(
                np.rint(duals.clip(0, 1) * PRICE_SCALE).astype(np.int64), [edges]
            )
            if (value := self.evaluate(prices)[0]) < self.value:
                self.prices, self.value = prices, value
                run.prove(value // PRICE_SCALE)
            if self.value // PRICE_SCALE <= 1e-6 - lp.getObjectiveValue():
                return


def turn_graph(instance: RouterProblem) -> list[tuple[int, int, int]]:
    """(tail, head, capacity) edges. Node v starts at v and ends at n + v; arcs come after those.

    A table entry switches one wavelength: m * m lightpaths from one arc to the next, and m for
    each access port. A switch has no such limit, and only the arcs' own K * m count.
    """
    network, m, n = instance.network, instance.multiplicity, len(instance.nodes)
    full = instance.router_size * m
    edges = []
    for arc, (u, v) in enumerate(network.ends):
        near, far = 2 * n + 2 * arc, 2 * n + 2 * arc + 1
        edges += [(u, near, m * terminals(instance, u)), (near, far, full)]
        edges.append((far, n + v, m * terminals(instance, v)))
    for v, adjacent in enumerate(network.neighbors):
        for u, w in product(adjacent, repeat=2):
            turn = 2 * n + 2 * network.arc[u, v] + 1, 2 * n + 2 * network.arc[v, w]
            edges.append((*turn, m * m * per_turn(instance)))
    return edges
