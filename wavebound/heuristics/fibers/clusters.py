"""The cluster search for every problem of fibers and conversions."""

from itertools import count

import numpy as np

from wavebound.bounds.remedies import Remedies
from wavebound.heuristics.clusters.search import ClusterSearch
from wavebound.heuristics.fibers.greedy import by_length
from wavebound.heuristics.fibers.passes import Passes
from wavebound.heuristics.fibers.search import first_pass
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
        if instance._peak:
            attempts.lower_peak()
        elif not instance._adds_fibers:
            attempts.go_on(afresh=attempt % 16 == 1)
        elif attempt % 2 or instance._converts:
            attempts.buy_fibers()
        else:
            attempts.return_fiber()


class _Attempts:
    def __init__(self, remedies: Remedies, run: Run, steps: int | None) -> None:
        self.remedies, instance = remedies, remedies.instance
        self.instance, self.run, self.passes = instance, run, Passes(instance)
        self.least, self.effort = self.passes.least, 0
        self.search = ClusterSearch(instance, run, steps)
        self.trouble = np.zeros(len(self.least))  # where conversions stayed in earlier attempts

    def _best_colors(self) -> Array:
        rows = self.instance._hop_wavelengths(self.run.solution)
        return np.fromiter((w for row in rows for w in row), np.int32, len(self.search.arc))

    def _cool(self, fibers: Array, goal: int = 0) -> bool:
        """Cool until ``goal`` conversions are left, offer any gain, and say if it got there."""
        instance, search = self.instance, self.search
        search.cool(self.effort, goal)
        allowed = instance._converts or not search.conversions
        if allowed and instance._cost(fibers.tolist(), search.conversions) < self.run.objective:
            self.run.offer(self.passes.assignment(search.colors))
        return search.conversions <= goal

    def lower_peak(self) -> None:
        fibers = np.minimum(self.instance._loads, self.run.objective - 1).clip(min=self.least)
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
            self.trouble = 0.9 * self.trouble + search.pressure / search.pressure.max()
            colors, spare = search.colors, self._spare(fibers)
            if spare < 1:
                return
            pressure = search.pressure * run.rng.uniform(0.5, 1, len(fibers))
            fibers[np.argsort(-pressure)[: min(spare, 1 + search.conversions // 20)]] += 1

    def _spare(self, fibers: Array) -> int:
        """How many more fibers a better solution can afford."""
        instance, price = self.instance, self.instance._prices[0]
        if instance._budget is not None:
            return instance._budget - int((fibers - self.least).sum())
        room = self.run.objective - 1 - instance._cost(fibers.tolist(), 0)
        return room // price if price else len(fibers)

    def return_fiber(self) -> None:
        """Try the best solution without one of its extra fibers."""
        fibers = np.array(self.instance._usage(self.run.solution)[0])
        if len(extra := np.flatnonzero(fibers > self.least)):
            fibers[self.run.rng.choice(extra)] -= 1
            self.search.start(fibers, self.instance.capacity, self._best_colors())
            self._cool(fibers)
