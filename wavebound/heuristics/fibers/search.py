"""Local search for every problem of fibers and conversions, by the conflict-repair search.

That search fits the paths onto given fibers. This module decides which fibers to give it, in one
attempt after another. A *repair* moves paths until no wavelength is overfull, and raises a weight
wherever one stays so (see ``heuristics.repair``). The weight that an arc has gained is its
*pressure*, and after a failed repair it shows which arcs lack a fiber.

The *least fibers* of an arc are those that its load alone needs, and any others are *extra*. The
*spare* fibers of an attempt are those that it may still add. With ``tariff.peak``, the objective is
the number of fibers on the busiest link.
"""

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

# The steps for each path that a repair gets in the shortest attempts. More finish harder repairs,
# and leave time for fewer choices of fibers.
_REPAIR_STEPS_PER_PATH = 100
# Removing conversions gets this many times the steps, since it goes on from its own progress.
_CONVERSION_EFFORT = 4
# The paces at which weights may grow. A faster one escapes local optima sooner, more crudely.
_WEIGHT_GROWTHS = (1, 2, 4, 16)
# The range of the random factor on each arc's pressure. A wider one varies the attempts more.
_PRESSURE_NOISE = (0.5, 1)
# A failed repair adds one fiber, plus one per this many spare fibers. Larger batches need
# fewer repairs, and place the fibers less carefully.
_SPARES_PER_ADDED_FIBER = 10
# After a successful repair, the next must save one conversion, plus one per this many that are
# left.
_CONVERSIONS_PER_STRIDE = 50
# Once per this many attempts, all extra fibers are placed anew.
_RESTART_PERIOD = 8
# The other attempts move at most this many, which is quicker, but stays near the best solution.
_MOST_FIBERS_MOVED = 3


def local_search(instance: FiberProblem, run: Run, *, steps: Count | None = None) -> None:
    """Repair overfull wavelengths under growing weights; add fibers where the weights pile up.

    With link costs or converters it is ``cluster-search``.
    """
    if has_link_costs_or_converters(instance):
        cluster_search(instance, run, steps=steps)
        return
    first_pass(instance, run)
    run.checkpoint()
    if steps is None:
        steps = RepairSearch.default_steps(instance.size)
    improve(instance, run, steps)


def has_link_costs_or_converters(instance: FiberProblem) -> bool:
    """Say whether fibers differ in price, or some nodes may not convert.

    This search can take neither into account.
    """
    return len(set(instance.tariff.prices)) > 1 or bool(instance.tariff.barred)


def improve(instance: FiberProblem, run: Run, steps: int | None) -> None:
    """Try to beat the run's best solution, in attempts of which a few are very patient."""
    attempts = _Attempts(instance, run, steps)
    while attempts.search.alive:
        attempts.make_next()


class _Attempts:
    """The attempts on one instance. They share one search, and so its budget of steps."""

    def __init__(self, instance: FiberProblem, run: Run, steps: int | None) -> None:
        self.instance = instance
        self.run = run
        self.passes = Passes(instance)
        self.least_fibers = self.passes.least_fibers
        graphs = route_graphs.fixed(instance.routes)
        self.search = RepairSearch(graphs, len(self.least_fibers), run, steps)
        self.search.growths = _WEIGHT_GROWTHS
        self.attempt = 0  # the number of the current attempt
        self.repair_steps = 0  # the steps that one repair gets in it

    def make_next(self) -> None:
        """Make one attempt, of the kind that the problem calls for."""
        self.repair_steps = _REPAIR_STEPS_PER_PATH * self.instance.size * luby(self.attempt + 1)
        if self.instance.tariff.peak:
            self._lower_peak()
        elif self.instance.tariff.converts:
            self._mix_fibers_and_conversions()
        else:
            self._move_fibers()
        self.attempt += 1

    def _lower_peak(self) -> None:
        """Give every link one fiber less than the busiest link has in the best solution."""
        fibers = np.full(len(self.least_fibers), self.run.objective - 1)
        self._fit_without_conversions(fibers, spare=0)

    def _move_fibers(self) -> None:
        """Take all or a few extra fibers from the best solution, and put fewer back."""
        rng = self.run.rng
        best = self.run.solution
        used_fibers, _ = self.instance.usage(best)
        fibers = np.array(used_fibers)
        arc_of_each_extra = np.repeat(np.arange(len(fibers)), fibers - self.least_fibers)
        removed = rng.permutation(arc_of_each_extra)
        if self.attempt % _RESTART_PERIOD != 0:
            removed = removed[: rng.integers(1, _MOST_FIBERS_MOVED + 1)]
        np.subtract.at(fibers, removed, 1)
        self.search.use_colors(np.repeat(best.wavelengths, np.diff(self.passes.start)))
        self._fit_without_conversions(fibers, spare=len(removed) - 1)

    def _mix_fibers_and_conversions(self) -> None:
        """Add some fibers, and then bring down the conversions that are still needed."""
        spare = self._fibers_to_add()
        fibers = self.least_fibers.copy()
        self.search.forget_placement()
        # Without spare fibers, only the first attempt tries to avoid all conversions.
        if spare > 0 or self.attempt == 0:
            if self._fit_without_conversions(fibers, spare):
                return
        self._reduce_conversions(fibers)

    def _fibers_to_add(self) -> int:
        """Choose how many extra fibers this attempt may add.

        With a budget of fibers, it may add all of them. Without one, the first attempt adds none,
        and each later one draws a number that a better solution could afford.
        """
        tariff = self.instance.tariff
        if tariff.budget is not None:
            return tariff.budget
        if not tariff.adds_fibers or self.attempt == 0:
            return 0
        fiber_price = tariff.prices[0]
        if fiber_price == 0:
            affordable = sum(self.instance.loads)
        else:
            affordable = (self.run.objective - 1) // fiber_price
        return int(self.run.rng.integers(affordable + 1))

    def _fit_without_conversions(self, fibers: Array, spare: int) -> bool:
        """Try to fit all paths without conversions; offer the solution and say if that worked.

        After each failure, some of the ``spare`` fibers are added to ``fibers``, in place.
        """
        search = self.search
        while search.alive:
            search.start(fibers, self.instance.capacity)
            if search.repair(self.repair_steps):
                self._offer()
                return True
            if spare <= 0:
                break
            pressure = search.pressure() * self.run.rng.uniform(*_PRESSURE_NOISE, len(fibers))
            added = np.argsort(-pressure)[: 1 + spare // _SPARES_PER_ADDED_FIBER]
            fibers[added] += 1
            spare -= len(added)
        return False

    def _reduce_conversions(self, fibers: Array) -> None:
        """Ask for ever fewer conversions on these fibers, until a repair fails."""
        search = self.search
        tariff = self.instance.tariff
        search.start(fibers, self.instance.capacity, converts=True)
        fiber_cost = tariff.prices[0] * int((fibers - self.least_fibers).sum())
        goal = len(search.arc)  # at first, every hop may convert
        while goal >= 0 and search.repair(_CONVERSION_EFFORT * self.repair_steps, goal):
            if fiber_cost + tariff.conversion * search.conversions < self.run.objective:
                self._offer()
            goal = search.conversions - 1 - search.conversions // _CONVERSIONS_PER_STRIDE

    def _offer(self) -> None:
        self.run.offer(self.passes.assignment(self.search.color))
