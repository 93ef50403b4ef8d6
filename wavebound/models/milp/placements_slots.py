"""The slots of the lightpaths in the MILP of declared placements: blocks, or wavelengths."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, pairwise, product

from wavebound.models.milp.common import Builder, Expression, Family, Variable, total
from wavebound.models.milp.placements_routes import Leg
from wavebound.models.placements import Scope, runs_of
from wavebound.problems.placements.packing import Goal

Families = dict[str, Family | dict[int, Variable]]


class Blocks:
    """A first slot for each lightpath, and a big-M order for each two that may meet."""

    def __init__(self, lp: Builder, scope: Scope) -> None:
        self.lp = lp
        self.scope = scope
        self.below: Family = {}
        self.families: Families = {"below": self.below}
        self.top = total([scope.slots])
        if scope.packing.goal is Goal.SPAN:
            top = lp.variable("top", high=scope.slots)
            self.top = total([top])
            self.families["top"] = {0: top}
        self._blocked_arcs: dict[range, list[int]] = defaultdict(list)
        for arc, slots in scope.packing.blocked.items():
            for run in runs_of(slots, scope.slots):
                self._blocked_arcs[run].append(arc)

    def place(self, legs: Sequence[Leg]) -> Expression:
        """Give each lightpath its block, and return the slots that they take."""
        for leg in legs:
            self._stay_in_band(leg)
            self._avoid_blocked(leg)
        self._limit_loads(legs)
        for one, other in combinations(legs, 2):
            if not set(one.demand.periods).isdisjoint(other.demand.periods):
                self._order(one, other)
        return self.top

    def _stay_in_band(self, leg: Leg) -> None:
        lp, bands = self.lp, self.scope.bands
        indexes = ((leg.request, number) for number in range(len(bands)))
        in_band = list(lp.family(f"{leg.prefix}band", indexes).values())
        lp.require(total(in_band) == leg.served)
        if self.scope.packing.opaque:  # each band is a zone
            for chosen, in_zone in zip(in_band, leg.in_zone):
                lp.require(in_zone == chosen)
        lp.require(leg.first >= total(band.start * y for band, y in zip(bands, in_band)))
        lp.require(leg.first + leg.width <= total(band.stop * y for band, y in zip(bands, in_band)))
        lp.require(leg.first + leg.width <= self.top)

    def _avoid_blocked(self, leg: Leg) -> None:
        """Put the block under or over each run of slots that is blocked on an arc that it holds."""
        lp, big = self.lp, self.scope.slots
        for run, arcs in self._blocked_arcs.items():
            held = [leg.holds[arc] for arc in arcs if arc in leg.holds]
            if not held:
                continue
            index = f"{leg.request}_{run.start}_{run.stop}"
            under = lp.variable(f"{leg.prefix}under_{index}")
            over = lp.variable(f"{leg.prefix}over_{index}")
            for holds in held:
                lp.require(under + over >= holds)
            lp.require(leg.first + leg.width <= big - (big - run.start) * under)
            lp.require(leg.first >= run.stop * over)

    def _limit_loads(self, legs: Sequence[Leg]) -> None:
        """Keep each lane's load within its slots. The order implies that, but not in the LP."""
        loads = defaultdict(list)
        for leg in legs:
            for resource in leg.holds:
                held = leg.slots_held(resource)
                for period in leg.demand.periods:
                    loads[resource, period].append(held)
        spectrum = {slot for band in self.scope.bands for slot in band}
        for (resource, _), held_by_leg in loads.items():
            closed = len(self.scope.packing.blocked_on(resource) & spectrum)
            self.lp.require(total(held_by_leg) <= len(spectrum) - closed)
            if self.scope.packing.goal is Goal.SPAN:
                self.lp.require(total(held_by_leg) <= self.top)

    def _order(self, one: Leg, other: Leg) -> None:
        """Put one block below the other if both hold some resource."""
        lp = self.lp
        either = []
        for lower, upper in ((one, other), (other, one)):
            i, j = lower.request, upper.request
            is_below = lp.variable(f"{lower.prefix}below_{upper.prefix}{i}_{j}")
            if not lower.prefix and not upper.prefix:
                self.below[i, j] = is_below
            slack = self.scope.slots * (1 - is_below)
            lp.require(lower.first + lower.width <= upper.first + slack)
            either.append(is_below)
        lp.require(total(either) <= 1)
        for resource in sorted(one.holds.keys() & other.holds.keys()):
            lp.require(one.holds[resource] + other.holds[resource] <= 1 + total(either))


class Wavelengths:
    """A variable for each lightpath and wavelength, and a row for each cell."""

    def __init__(self, lp: Builder, scope: Scope, symmetry: bool) -> None:
        self.lp = lp
        self.scope = scope
        self.symmetry = symmetry
        self.wavelength: Family = {}
        self.families: Families = {"wavelength": self.wavelength}
        # The lightpaths that may be in each cell, by resource, period and wavelength.
        self._cells: dict[tuple[int, int, int], list[Variable]] = defaultdict(list)

    def place(self, legs: Sequence[Leg]) -> Expression:
        """Give each lightpath its wavelength, and return the wavelengths or fibers in use."""
        for leg in legs:
            self._choose_wavelength(leg)
        if self.scope.packing.adds_fibers:
            return self._count_fibers()
        if self.scope.packing.goal is Goal.COUNT:
            return self._count_wavelengths()
        for lightpaths in self._cells.values():
            self.lp.require(total(lightpaths) <= 1)
        return total([self.scope.slots])

    def _choose_wavelength(self, leg: Leg) -> None:
        lp, packing, i = self.lp, self.scope.packing, leg.request
        spectrum = [w for band in self.scope.bands for w in band]
        own: Family = lp.family("wavelength", ((i, w) for w in spectrum))
        self.wavelength.update(own)
        lp.require(leg.first == total(w * own[i, w] for w in spectrum))
        lp.require(total(own.values()) == leg.served)
        if packing.opaque:  # each band is a zone
            for band, in_zone in zip(self.scope.bands, leg.in_zone):
                lp.require(total(own[i, w] for w in band) == in_zone)
        options = self.scope.listed[i]
        for resource, holds in leg.holds.items():
            allowed = [w for w in spectrum if w not in packing.blocked_on(resource)]
            lane = leg.demand.periods[0] * packing.resources + resource
            if options is not None and all(lane in option.lanes for option in options):
                in_cell = {w: own[i, w] for w in allowed}
            else:
                in_cell = lp.family(f"cell_{i}_{resource}", allowed, integer=False)
                for w in allowed:
                    lp.require(in_cell[w] <= own[i, w])
            lp.require(total(in_cell.values()) == holds)
            for period, w in product(leg.demand.periods, allowed):
                self._cells[resource, period, w].append(in_cell[w])

    def _count_wavelengths(self) -> Expression:
        used = self.lp.family("used", range(self.scope.slots))
        self.families["used"] = used
        for (_, _, w), lightpaths in self._cells.items():
            self.lp.require(total(lightpaths) <= used[w])
        if self.symmetry:
            # No rule tells these wavelengths apart, so they can be numbered by their first use.
            for lower, higher in pairwise(used.values()):
                self.lp.require(higher <= lower)
            for (i, w), chosen in self.wavelength.items():
                if w > i:
                    self.lp.require(chosen <= 0)
        return total(used.values())

    def _count_fibers(self) -> Expression:
        packing = self.scope.packing
        most = len(packing.demands)
        fibers = self.lp.family("fibers", range(len(packing.network.ends)), high=most)
        self.families["fibers"] = fibers
        for (arc, _, _), lightpaths in self._cells.items():
            self.lp.require(total(lightpaths) <= fibers[arc])
        if packing.goal is Goal.FIBERS:
            return total(packing.fiber_prices[arc] * count for arc, count in fibers.items())
        peak = self.lp.variable("peak", high=most)
        self.families["peak"] = {0: peak}
        for count in fibers.values():
            self.lp.require(count <= peak)
        return total([peak])
