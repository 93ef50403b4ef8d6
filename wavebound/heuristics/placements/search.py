"""Local search for routes and slots together, toward each of the goals."""

import itertools
from collections.abc import Sequence
from functools import partial

import numpy as np

from wavebound.bounds.placements.quick import fibers_by_load
from wavebound.heuristics import surcharges
from wavebound.heuristics.placements.attempt import Attempt
from wavebound.heuristics.placements.first_fit import first_plan
from wavebound.heuristics.placements.pool import OptionPool
from wavebound.heuristics.placements.state import CLOSED, UNIT, Tuning
from wavebound.problems import placeable
from wavebound.problems.base import Instance
from wavebound.problems.errors import NotApplicable
from wavebound.problems.placements import checker
from wavebound.problems.placements.packing import Goal, Plan
from wavebound.runtime import clock
from wavebound.runtime.options import Count
from wavebound.runtime.run import Run, luby
from wavebound.verifier.placements.bounds import value_step
from wavebound.verifier.placements.pricing import Routes

# The steps for each request that an attempt may take without a gain, before a fresh one starts.
_PATIENCE = 1000
# While several slots are dropped at once, a failure is accepted this many times sooner.
_IMPATIENCE_IN_STRIDES = 50
# It takes at least this many strides to cover the slots between the solution and the bound.
_STRIDES_PER_GAP = 6
# Each attempt draws its tolls from these: for each cell, and for each unit of the LP's price. High
# tolls keep the search to the LP's routes, which pays on large instances, but not on small ones.
_TOLLS_PER_CELL = (0.15, 0.4)
_TOLLS_PER_PRICE = (3.0, 10.0, 30.0, 100.0)
# The share of the steps that move a request which is in nobody's way. Such steps open gaps, and
# repair nothing.
_IDLE_PERCENT = 15
# What a conflict adds to the weight of a cell. More leaves a dead end sooner, and is coarser.
_RAISE_BY = UNIT // 4
# The weights decay each time that this many were raised for each cell. More remembers longer.
_DECAY_PER_CELL = 10
# The waiting requests that a step tries in place of its own. More make better and slower steps.
_RIVALS = 6
# The waiting requests that are looked at to find each of those. Most are not worth their tolls.
_SAMPLED = 15
# A better value is checked and offered at most this often, in seconds. The last one always is.
_OFFER_INTERVAL = 0.5
_NO_LIMIT = 2**62
_NEARLY_FREE = 1e-9  # is added to the price of a fiber, so that one can divide by it
# By default the method takes some steps, and more for each pair of requests, up to a limit. More
# steps give a better solution, and take longer.
_LEAST_DEFAULT_STEPS = 3000
_DEFAULT_STEPS_PER_PAIR = 50
_MOST_DEFAULT_STEPS = 2_000_000


def local_search(instance: Instance, run: Run, *, steps: Count | None = None) -> None:
    """Move routes and slots together, under weights that grow where lightpaths overlap."""
    known = Routes(placeable.packing_of(instance))
    packing = known.packing
    plan = first_plan(known)
    if plan is not None:
        run.offer(placeable.solution_of(instance, plan))
    pool = OptionPool(known)
    pool.list_cheapest(run)
    search = Search(instance, pool)
    if packing.adds_fibers:
        search.least_fibers = fibers_by_load(packing)
    if steps is None:
        steps = _LEAST_DEFAULT_STEPS + _DEFAULT_STEPS_PER_PAIR * len(packing.demands) ** 2
        steps = min(_MOST_DEFAULT_STEPS, steps)
    search.improve(run, steps)


class Search:
    """Attempts to beat the best solution of a run. Several threads may make them side by side."""

    def __init__(self, instance: Instance, pool: OptionPool) -> None:
        self.instance = instance
        self.pool = pool
        self.packing = pool.packing
        self.least_fibers: Sequence[int] = [0] * self.packing.resources
        self._attempts = itertools.count(1)
        self._stride = _NO_LIMIT
        self._surcharges = np.zeros(self.packing.lanes)

    def improve(self, run: Run, steps: int = _NO_LIMIT) -> None:
        """Make attempts of growing patience, until the steps are taken or the run is over."""
        requests = len(self.packing.demands)
        if not requests:
            raise NotApplicable("there is nothing to search")
        while steps > 0 and not run.over:
            patience = _PATIENCE * requests * luby(next(self._attempts))
            if self.packing.optional:
                steps -= self._raise_value(run, steps, patience)
            elif self.packing.adds_fibers:
                steps -= self._save_fibers(run, steps, patience)
            else:
                steps -= self._drop_slots(run, steps, patience)

    def _best_plan(self, run: Run) -> Plan:
        if run.solution is None:
            return [() for _ in self.packing.demands]
        plan = placeable.plan_of(self.instance, run.solution)
        if self.packing.goal is not Goal.COUNT:
            return plan
        # Only the number of wavelengths counts, so they are renamed to the lowest.
        used = sorted({leg.first for legs in plan for leg in legs})
        rank = {wavelength: number for number, wavelength in enumerate(used)}
        return [tuple(leg._replace(first=rank[leg.first]) for leg in legs) for legs in plan]

    def _begin(self, run: Run, start: Plan, slots: int | None) -> tuple[Attempt, Tuning]:
        """Start an attempt from a plan. Without ``slots``, there are enough for any options."""
        packing = self.packing
        options, prices = self.pool.packed(start)
        if slots is None:
            top_blocked = max((max(own) + 1 for own in packing.blocked.values()), default=0)
            highest_band = max((band.start for band in packing.bands), default=0)
            legs = sum(demand.legs for demand in packing.demands)
            apart = max(top_blocked, highest_band) + legs * int(options.width.max(initial=1))
            highest_used = (leg.first + leg.option.width for own in start for leg in own)
            slots = min(packing.end, max([apart, *highest_used]))
        per_cell, per_price = run.rng.choice(_TOLLS_PER_CELL), run.rng.choice(_TOLLS_PER_PRICE)
        tolls = self.pool.tolls(options, prices, per_cell, per_price)
        tuning = Tuning(
            optional=packing.optional,
            value_step=value_step(packing),
            value_bound=_NO_LIMIT if run.bound is None else run.bound,
            idle_percent=_IDLE_PERCENT,
            raise_by=_RAISE_BY,
            decay_period=int(_DECAY_PER_CELL * packing.lanes * slots),
            sampled=_SAMPLED,
            rivals=_RIVALS if packing.optional else 0,
        )
        return Attempt(options, tolls, slots, start, run.rng), tuning

    def _offer(self, run: Run, plan: Plan) -> int:
        return run.offer(placeable.solution_of(self.instance, plan))

    @staticmethod
    def _repair(attempt: Attempt, tuning: Tuning, run: Run, steps: int) -> int:
        """Take steps until nothing is overloaded, and return how many they were."""
        spent = 1
        for count in run.slices(steps):
            taken = attempt.repair(tuning, count)
            spent += taken
            if taken < count:
                break
        return spent

    def _narrow(self, attempt: Attempt, tuning: Tuning, run: Run, steps: int) -> int:
        """Do as ``_repair`` does, under surcharges on the lanes that are too full."""
        take_steps = partial(attempt.repair, tuning)
        adapt = partial(attempt.adapt_surcharges, self._surcharges, run.bound or 0)
        return 1 + surcharges.repair(take_steps, adapt, len(self.packing.demands), steps, run)

    def _drop_slots(self, run: Run, steps: int, patience: int) -> int:
        """Drop the top slots and repair, for as long as that works. Return the steps taken."""
        start = self._best_plan(run)
        if not all(start):
            attempt, tuning = self._begin(run, start, None)
            attempt.settle(attempt.cells.room.shape[1])
            spent = self._repair(attempt, tuning, run, min(steps, patience))
            if attempt.complete:
                self._offer(run, attempt.plan())
            return spent
        size = checker.score(self.packing, start)
        attempt, tuning = self._begin(run, start, size)
        spent = 1
        while not run.over and spent < steps:
            # Far from the bound, several slots are dropped at once, until that fails.
            size = min(size, run.objective)
            stride = max(1, min(self._stride, (size - (run.bound or 0)) // _STRIDES_PER_GAP))
            attempt.settle(size - stride)
            allowed = patience // _IMPATIENCE_IN_STRIDES if stride > 1 else patience
            spent += self._narrow(attempt, tuning, run, min(allowed, steps - spent))
            if not attempt.complete:
                if not run.over:
                    self._stride = stride // 2
                break
            size = self._offer(run, attempt.plan())
        return spent

    def _raise_value(self, run: Run, steps: int, patience: int) -> int:
        """Raise the value until the patience runs out. Return the steps taken."""
        attempt, tuning = self._begin(run, self._best_plan(run), None)
        attempt.settle(attempt.cells.room.shape[1])
        spent, spent_at_gain, best = 1, 0, attempt.best_value
        offered_at = clock.now()
        for count in run.slices(steps):
            taken = attempt.repair(tuning, count)
            spent += taken
            if attempt.best_value > best:
                best, spent_at_gain = attempt.best_value, spent
            if taken < count or spent - spent_at_gain > patience or best == run.bound:
                break
            if clock.now() - offered_at > _OFFER_INTERVAL and best > (run.objective or 0):
                self._offer(run, attempt.best_plan())
                offered_at = clock.now()
        if run.objective is None or best > run.objective:
            self._offer(run, attempt.best_plan())
        return spent

    def _save_fibers(self, run: Run, steps: int, patience: int) -> int:
        """Repair on too few fibers, and add fibers where conflicts persist. Return the steps.

        An attempt starts from the bound's fibers or, if the best solution is near the bound, from
        that solution's fibers with one of its extra fibers taken away.
        """
        packing = self.packing
        start = self._best_plan(run)
        attempt, tuning = self._begin(run, start, packing.end)
        least = np.array(self.least_fibers)
        fibers = least.copy()
        if packing.goal is Goal.PEAK:
            fibers[:] = least.max(initial=0) if run.objective is None else run.objective - 1
        elif all(start) and self._stride == 0:
            fibers = np.array(checker.fibers(packing, start))
            savings = (fibers > least) * np.array(packing.fiber_prices)
            if savings.any():
                fibers[run.rng.choice(len(fibers), p=savings / savings.sum())] -= 1
        spent = 0
        allowed = patience if self._stride == 0 else patience // _IMPATIENCE_IN_STRIDES
        while not run.over and spent < steps:
            attempt.settle(packing.end, fibers.tolist())
            spent += self._repair(attempt, tuning, run, min(allowed, steps - spent))
            if attempt.complete:
                self._offer(run, attempt.plan())
                return spent
            self._offer_with_more_fibers(run, attempt)
            if self._stride == 0 or not self._add_fiber(attempt, fibers, run):
                break
        self._stride = 0
        return max(1, spent)

    def _offer_with_more_fibers(self, run: Run, attempt: Attempt) -> None:
        """An overloaded cell only costs a fiber, so the plan is valid if its stock suffices."""
        plan = attempt.plan()
        if all(plan) and (attempt.cells.stock_room >= 0).all():
            self._offer(run, plan)

    def _add_fiber(self, attempt: Attempt, fibers: np.ndarray, run: Run) -> bool:
        """Add a fiber where the weights have grown most for its price, unless that cannot gain."""
        packing = self.packing
        if packing.goal is Goal.PEAK:
            return False
        weights = attempt.cells.weight
        grown = np.where(weights < CLOSED, weights - UNIT, 0).sum(axis=1)
        by_arc = grown.reshape(packing.periods, -1).sum(axis=0)
        prices = np.array(packing.fiber_prices)
        fibers[np.argmax(by_arc / (prices + _NEARLY_FREE))] += 1
        return bool(by_arc.any()) and (run.objective is None or prices @ fibers < run.objective)
