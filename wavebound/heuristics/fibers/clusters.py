"""Local search for every problem of fibers and conversions, by the cluster search.

That search minimizes the conversions on given fibers, in *coolings*: series of steps over which it
grows less willing to add a conversion (see ``heuristics.clusters``). This module decides which
fibers to give it, in one attempt after another. A problem that allows no conversions is solved when
a cooling reaches zero of them. Each step exchanges two wavelengths on a *cluster* of arcs.

The first fibers go where the cheapest *remedy* puts them: the cheapest fibers and conversions that
remove all known *obstructions*, which are sets of links that cannot do without either (see
``bounds.fibers``). Further fibers go to the arcs with the most *pressure*, which measures how often
conversions stayed beside an arc.

The *least fibers* of an arc are those that its load alone needs, and any others are *extra*. The
instance's ``tariff`` says whether extra fibers and conversions are allowed, and what they cost.
With ``tariff.peak``, the objective is the number of fibers on the busiest link.
"""

from itertools import chain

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

# The steps of a cooling in the shortest attempts. Slower coolings end lower, and leave time for
# fewer choices of fibers.
_LEAST_COOLING_STEPS = 2000
_COOLING_STEPS_PER_PATH = 20
# Setting up an attempt counts as this many steps, so that a budget also ends very short attempts.
_SETUP_STEPS = 500
# On fixed fibers, one attempt in this many returns to the best solution. The others drift on from
# where the last cooling ended, which explores further.
_RESTART_PERIOD = 16
# The share of its past pressure that an arc keeps after each failed cooling.
_PRESSURE_MEMORY = 0.9
# The preference for a fiber on an arc without past pressure, where the most pressure adds 1. A
# higher base varies the attempts more, and learns less from them.
_BASE_PREFERENCE = 0.2
# The range of the random factor on each arc's pressure. A wider one varies the attempts more.
_PRESSURE_NOISE = (0.5, 1)
# A failed cooling adds one fiber, plus one per this many conversions that are left. Larger batches
# need fewer coolings, and place the fibers less carefully.
_CONVERSIONS_PER_ADDED_FIBER = 20
# Added to the price of a fiber, so that dividing by the price of a free fiber stays finite.
_PRICE_OFFSET = 0.1
# The least divisor when pressures are scaled, since all of them may be zero.
_TINY_PRESSURE = 1e-9


def cluster_search(instance: FiberProblem, run: Run, *, steps: Count | None = None) -> None:
    """Exchange two wavelengths on clusters of links; put fibers where conversions stay."""
    first_pass(instance, run)
    run.checkpoint()
    if steps is None:
        steps = ClusterSearch.default_steps(instance.size)
    improve(instance, run, steps)


def improve(
    instance: FiberProblem, run: Run, steps: int | None, remedies: Remedies | None = None
) -> None:
    """Try to beat the run's best solution, in attempts of which most are short.

    A caller that finds more obstructions meanwhile shares them through ``remedies``.
    """
    if remedies is None:
        remedies = Remedies(instance)
    attempts = _Attempts(remedies, run, steps)
    while attempts.search.alive:
        attempts.make_next()


class _Attempts:
    """The attempts on one instance. They share one search, and so its budget of steps."""

    def __init__(self, remedies: Remedies, run: Run, steps: int | None) -> None:
        self.remedies = remedies
        self.instance = remedies.instance
        self.run = run
        self.passes = Passes(self.instance)
        self.least_fibers = self.passes.least_fibers
        self.search = ClusterSearch(self.instance, run, steps, self.instance.tariff.barred)
        self.past_pressure = np.zeros(len(self.least_fibers))  # from the coolings that failed
        self.attempt = 0  # the number of the current attempt
        self.cooling_steps = 0  # the steps that one cooling gets in it

    def make_next(self) -> None:
        """Make one attempt, of the kind that the problem calls for."""
        tariff = self.instance.tariff
        shortest = _LEAST_COOLING_STEPS + _COOLING_STEPS_PER_PATH * self.instance.size
        # The factors are 1, 2, 1, 4, 1, 2, 1, 8, ..., so each length gets a like share of the time.
        self.cooling_steps = shortest * luby(self.attempt + 1)
        self.search.steps -= _SETUP_STEPS
        if tariff.peak:
            self._lower_peak()
        elif not tariff.adds_fibers:
            self._cool_on_least_fibers()
        elif tariff.converts or self.attempt % 2 == 0:
            self._add_fibers()
        else:
            self._remove_fiber()
        self.attempt += 1

    def _lower_peak(self) -> None:
        """Give every link one fiber less than the busiest link has in the best solution."""
        # No link can use more fibers than it has paths.
        fibers = np.minimum(self.instance.loads, self.run.objective - 1).clip(min=self.least_fibers)
        self.search.start(fibers, self.instance.capacity, self._best_colors())
        self._cool(fibers)

    def _cool_on_least_fibers(self) -> None:
        """Cool the last assignment again or, from time to time, the run's best."""
        if self.attempt % _RESTART_PERIOD == 0:
            needed_conversions = self.remedies.cheapest(self.run).by_node
            colors = self._best_colors()
            self.search.start(self.least_fibers, self.instance.capacity, colors, needed_conversions)
        self._cool(self.least_fibers, goal=self.run.bound)

    def _add_fibers(self) -> None:
        """Begin with the fibers of a cheapest remedy, and add more while they can pay off."""
        search = self.search
        remedy = self.remedies.cheapest(self.run, self._preference())
        fibers = self.least_fibers + remedy.extra
        colors = self.passes.run(by_length(self.instance), converts=True, fibers=fibers).colors
        while search.alive:
            search.start(fibers, self.instance.capacity, colors, remedy.by_node)
            if self._cool(fibers, goal=remedy.conversions.total()):
                return
            self._remember_pressure()
            colors = search.colors
            arcs = self._arcs_for_more_fibers(fibers)
            if len(arcs) == 0:
                return
            fibers[arcs] += 1

    def _remove_fiber(self) -> None:
        """Try the best solution without one of its extra fibers."""
        used_fibers, _ = self.instance.usage(self.run.solution)
        fibers = np.array(used_fibers)
        arcs_with_extra = np.flatnonzero(fibers > self.least_fibers)
        if len(arcs_with_extra) == 0:
            return
        fibers[self.run.rng.choice(arcs_with_extra)] -= 1
        self.search.start(fibers, self.instance.capacity, self._best_colors())
        self._cool(fibers)

    def _cool(self, fibers: Array, goal: int = 0) -> bool:
        """Cool once, and tell whether at most ``goal`` conversions are left.

        The result is offered to the run if it is valid and beats the best solution.
        """
        search = self.search
        tariff = self.instance.tariff
        search.cool(self.cooling_steps, goal)
        # The search counts a conversion at a node without a converter ``BARRED`` times.
        converts_legally = tariff.converts and search.conversions < BARRED
        is_valid = search.conversions == 0 or converts_legally
        cost = tariff.cost(fibers.tolist(), search.conversions)
        best = self.run.objective
        if is_valid and (best is None or cost < best):
            self.run.offer(self.passes.assignment(search.colors))
        return search.conversions <= goal

    def _best_colors(self) -> Array:
        """Return the wavelength of each hop in the best solution, or zeros if there is none."""
        hops = int(self.passes.start[-1])
        if self.run.solution is None:
            return np.zeros(hops)
        by_path = self.instance.hop_wavelengths(self.run.solution)
        return np.fromiter(chain.from_iterable(by_path), np.int32, hops)

    def _preference(self) -> Array:
        """Draw for each arc a preference from 0 to 1, which its past pressure tends to raise.

        Among remedies of equal cost, the one with fibers on the preferred arcs is chosen.
        """
        relative = self.past_pressure / max(_TINY_PRESSURE, self.past_pressure.max())
        highest = (_BASE_PREFERENCE + relative) / (_BASE_PREFERENCE + 1)
        return highest * self.run.rng.random(len(highest))

    def _remember_pressure(self) -> None:
        pressure = self.search.pressure
        self.past_pressure *= _PRESSURE_MEMORY
        if pressure.max() > 0:
            self.past_pressure += pressure / pressure.max()

    def _arcs_for_more_fibers(self, fibers: Array) -> Array:
        """Choose the arcs that get one more fiber, by their pressure per unit of price.

        All fibers together must still cost less than the best solution.
        """
        tariff = self.instance.tariff
        prices = np.array(tariff.prices)
        affordable = self.run.objective - 1 - tariff.cost(fibers.tolist(), 0)
        pressure = self.search.pressure * self.run.rng.uniform(*_PRESSURE_NOISE, len(fibers))
        merit = pressure / (prices + _PRICE_OFFSET)
        is_useful = (merit > 0) & (prices <= affordable) & (fibers < self.instance.loads)
        useful = np.flatnonzero(is_useful)

        # ``joints`` has one entry for each conversion that is left.
        batch_size = 1 + len(self.search.joints) // _CONVERSIONS_PER_ADDED_FIBER
        chosen = useful[np.argsort(-merit[useful])][:batch_size]
        chosen = chosen[prices[chosen].cumsum() <= affordable]
        if tariff.budget is not None:
            chosen = chosen[: tariff.budget - (fibers - self.least_fibers).sum()]
        return chosen
