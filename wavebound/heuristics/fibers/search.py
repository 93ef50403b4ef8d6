"""Local search for every problem of fibers and conversions."""

from itertools import count

import numpy as np

from wavebound.heuristics.fibers.clusters import cluster_search
from wavebound.heuristics.fibers.greedy import first_pass
from wavebound.heuristics.fibers.passes import Passes
from wavebound.heuristics.repair import route_graphs
from wavebound.heuristics.repair.search import RepairSearch
from wavebound.problems.fibers import FiberProblem
from wavebound.runtime.jit import Array
from wavebound.runtime.options import Count
from wavebound.runtime.run import Run, luby


def local_search(instance: FiberProblem, run: Run, *, steps: Count | None = None) -> None:
    """Repair overfull wavelengths under growing weights; add fibers where the weights pile up.

    With link costs or converters it is ``cluster-search``.
    """
    if has_link_costs_or_converters(instance):
        cluster_search(instance, run, steps=steps)
        return
    first_pass(instance, run)
    run.checkpoint()
    improve(instance, run, RepairSearch.default_steps(instance.size) if steps is None else steps)


def has_link_costs_or_converters(instance: FiberProblem) -> bool:
    """Whether fibers differ in price, or some nodes may not convert."""
    return len(set(instance.tariff.prices)) > 1 or bool(instance.tariff.barred)


def improve(instance: FiberProblem, run: Run, steps: int | None) -> None:
    """Go on from the run's best solution, with ever more patience."""
    attempts = _Attempts(instance, run, steps)
    for attempt in count():
        if not attempts.search.alive:
            return
        attempts.effort = 100 * instance.size * luby(attempt + 1)
        if instance.tariff.peak:
            attempts.fit(np.full(len(attempts.least), run.objective - 1), 0)
        elif instance.tariff.converts:
            attempts.mix(attempt)
        else:
            attempts.move_fibers(attempt)


class _Attempts:
    def __init__(self, instance: FiberProblem, run: Run, steps: int | None) -> None:
        self.instance, self.run, self.passes = instance, run, Passes(instance)
        self.least, self.effort = self.passes.least, 0
        self.search = RepairSearch(route_graphs.fixed(instance.routes), len(self.least), run, steps)
        self.search.growths = (1, 2, 4, 16)

    def _offer(self) -> None:
        self.run.offer(self.passes.assignment(self.search.color))

    def fit(self, fibers: Array, spare: int) -> bool:
        """Try without conversions, adding up to ``spare`` fibers to ``fibers`` on the way."""
        search = self.search
        while search.alive:
            search.start(fibers, self.instance.capacity)
            if search.repair(self.effort):
                self._offer()
                return True
            if spare <= 0:
                break
            pressure = search.pressure() * self.run.rng.uniform(0.5, 1, len(fibers))
            added = np.argsort(-pressure)[: 1 + spare // 10]
            fibers[added] += 1
            spare -= len(added)
        return False

    def move_fibers(self, attempt: int) -> None:
        """Take away all extra fibers, or a few, and put back at least one less."""
        best = self.run.solution
        fibers = np.array(self.instance.usage(best)[0])
        extras = self.run.rng.permutation(np.repeat(np.arange(len(fibers)), fibers - self.least))
        removed = extras if attempt % 8 == 0 else extras[: self.run.rng.integers(1, 4)]
        np.subtract.at(fibers, removed, 1)
        self.search.use_colors(np.repeat(best.wavelengths, np.diff(self.passes.start)))
        self.fit(fibers, len(removed) - 1)

    def mix(self, attempt: int) -> None:
        """Buy some fibers, and then bring the conversions down."""
        instance, run, search = self.instance, self.run, self.search
        fiber_price, conversion_price = instance.tariff.prices[0], instance.tariff.conversion
        spare = 0
        if instance.tariff.budget is not None:
            spare = instance.tariff.budget
        elif instance.tariff.adds_fibers:
            most = (run.objective - 1) // fiber_price if fiber_price else sum(instance.loads)
            spare = int(run.rng.integers(most + 1)) if attempt else 0
        fibers = self.least.copy()
        search.hop_count[:] = 0
        if (spare or attempt == 0) and self.fit(fibers, spare):
            return
        search.start(fibers, instance.capacity, converts=True)
        price, budget = fiber_price * int((fibers - self.least).sum()), len(search.arc)
        while budget >= 0 and search.repair(4 * self.effort, budget):
            if price + conversion_price * search.conversions < run.objective:
                self._offer()
            budget = search.conversions - 1 - search.conversions // 50
