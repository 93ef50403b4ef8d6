"""The cluster search for every problem of fibers and conversions."""

from itertools import count

import numpy as np

from wavebound.bounds.fibers.remedies import Remedies
from wavebound.heuristics.clusters.moves import BARRED
from wavebound.heuristics.clusters.search import ClusterSearch
from wavebound.heuristics.fibers.greedy import by_length, first_pass
from wavebound.heuristics.fibers.passes import Passes
from wavebound.problems.fibers import FiberProblem
from wavebound.runtime.jit import Array
from wavebound.runtime.options import Count
from wavebound.runtime.run import Run, luby


def cluster_search(instance: FiberProblem, run: Run, *, steps: Count | None = None) -> None:
    """Exchange two wavelengths on clusters of links; put fibers where conversions stay."""
    first_pass(instance, run)
    run.checkpoint()
    improve(instance, run, ClusterSearch.default_steps(instance.size) if steps is None else steps)


def improve(
    instance: FiberProblem, run: Run, steps: int | None, remedies: Remedies | None = None
) -> None:
    """Beat the run's best solution, in attempts of which most are short."""
    attempts = _Attempts(remedies or Remedies(instance), run, steps)
    for attempt in count(1):
        if not attempts.search.alive:
            return
        attempts.effort = (2000 + 20 * instance.size) * luby(attempt)
        attempts.search.steps -= 500  # for laying it out
        if instance.tariff.peak:
            attempts.lower_peak()
        elif not instance.tariff.adds_fibers:
            attempts.go_on(afresh=attempt % 16 == 1)
        elif attempt % 2 or instance.tariff.converts:
            attempts.buy_fibers()
        else:
            attempts.return_fiber()


class _Attempts:
    def __init__(self, remedies: Remedies, run: Run, steps: int | None) -> None:
        self.remedies, instance = remedies, remedies.instance
        self.instance, self.run, self.passes = instance, run, Passes(instance)
        self.least, self.effort = self.passes.least, 0
        self.search = ClusterSearch(instance, run, steps, instance.tariff.barred)
        self.trouble = np.zeros(len(self.least))  # where conversions stayed in earlier attempts

    def _best_colors(self) -> Array:
        if self.run.solution is None:
            return np.zeros(len(self.search.arc))
        rows = self.instance.hop_wavelengths(self.run.solution)
        return np.fromiter((w for row in rows for w in row), np.int32, len(self.search.arc))

    def _cool(self, fibers: Array, goal: int = 0) -> bool:
        """Cool until ``goal`` conversions are left, offer any gain, and say if it got there."""
        instance, search = self.instance, self.search
        search.cool(self.effort, goal)
        allowed = search.conversions < (BARRED if instance.tariff.converts else 1)
        cost, best = instance.tariff.cost(fibers.tolist(), search.conversions), self.run.objective
        if allowed and (best is None or cost < best):
            self.run.offer(self.passes.assignment(search.colors))
        return search.conversions <= goal

    def lower_peak(self) -> None:
        fibers = np.minimum(self.instance.loads, self.run.objective - 1).clip(min=self.least)
        self.search.start(fibers, self.instance.capacity, self._best_colors())
        self._cool(fibers)

    def go_on(self, afresh: bool) -> None:
        """On the least fibers, cool the same assignment again, or the run's best."""
        if afresh:
            needed = self.remedies.cheapest(self.run).by_node
            self.search.start(self.least, self.instance.capacity, self._best_colors(), needed)
        self._cool(self.least, self.run.bound)

    def buy_fibers(self) -> None:
        """Begin with the fibers that the nodes' obstructions need, and add more while they pay."""
        instance, run, search = self.instance, self.run, self.search
        liking = (0.2 + self.trouble / max(1e-9, self.trouble.max())) / 1.2
        remedy = self.remedies.cheapest(run, liking * run.rng.random(len(liking)))
        fibers = self.least + remedy.extra
        colors = self.passes.run(by_length(instance), True, fibers).colors
        while search.alive:
            search.start(fibers, instance.capacity, colors, remedy.by_node)
            if self._cool(fibers, remedy.conversions.total()):
                return
            self.trouble = 0.9 * self.trouble + search.pressure / (search.pressure.max() or 1)
            colors, added = search.colors, self._to_add(fibers)
            if not len(added):
                return
            fibers[added] += 1

    def _to_add(self, fibers: Array) -> Array:
        """Arcs with much pressure for their price, as far as a better solution can afford them."""
        tariff, prices = self.instance.tariff, np.array(self.instance.tariff.prices)
        room = self.run.objective - 1 - tariff.cost(fibers.tolist(), 0)
        worth = self.search.pressure * self.run.rng.uniform(0.5, 1, len(fibers)) / (prices + 0.1)
        useful = np.flatnonzero((worth > 0) & (prices <= room) & (fibers < self.instance.loads))
        best = useful[np.argsort(-worth[useful])][: 1 + len(self.search.joints) // 20]
        spare = None if tariff.budget is None else tariff.budget - (fibers - self.least).sum()
        return best[prices[best].cumsum() <= room][:spare]

    def return_fiber(self) -> None:
        """Try the best solution without one of its extra fibers."""
        fibers = np.array(self.instance.usage(self.run.solution)[0])
        if len(extra := np.flatnonzero(fibers > self.least)):
            fibers[self.run.rng.choice(extra)] -= 1
            self.search.start(fibers, self.instance.capacity, self._best_colors())
            self._cool(fibers)
