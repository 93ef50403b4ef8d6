"""Routing over a few short routes, for arbitrary Latin routers and for switches.

These are the heuristics in section 3 of Banerjee and Frank. They place one lightpath at a time, and
never move it again. With multiplicity m, arc a consists of the fibers a * m to a * m + m - 1.

A *Latin router* connects each input port to each output port on one wavelength, as its *table*
says; here the table may be chosen. A *switch* may connect two ports on several wavelengths. An
*access port* is a port without a fiber, where light starts or ends.
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from wavebound.heuristics.rwa.k_shortest import k_shortest_walks, least_conflicting
from wavebound.problems.slr_relaxations import (
    Lightpaths,
    SwitchedProblem,
    lightpaths_of,
    needs_of,
    turn_needs,
)
from wavebound.runtime.options import Positive
from wavebound.runtime.run import Run

Pair = tuple[int, int]  # a source and a target
Walk = list[int]  # nodes


class _Lightpath(NamedTuple):
    wavelength: int
    fibers: list[int]


def k_shortest(instance: SwitchedProblem, run: Run, *, k: Positive = 3) -> Lightpaths:
    """Put each request, nearest first, on the first of its k shortest routes with a wavelength."""
    candidates = k_shortest_walks(instance.network, instance.endpoints, k, run)
    return _place_nearest_first(instance, candidates, run)


def fewest_conflicts(instance: SwitchedProblem, run: Run, *, k: Positive = 3) -> Lightpaths:
    """Route each request where it adds fewest conflicts, among its k shortest routes; first fit."""
    network = instance.network
    placement = _Placement(instance)
    for walk in least_conflicting(network, _connected_pairs(instance), k, run):
        placement.place(network.arcs_of(walk))
    return lightpaths_of(instance, placement.lightpaths)


def shortest(instance: SwitchedProblem, run: Run) -> Lightpaths:
    """Run ``k_shortest`` with one route for each request. It is quick, and ignores the clock."""
    pairs = list(dict.fromkeys(_connected_pairs(instance)))
    walks = instance.network.shortest_walks(pairs)
    candidates = {pair: [walk] for pair, walk in zip(pairs, walks)}
    return _place_nearest_first(instance, candidates, run=None)


def _connected_pairs(instance: SwitchedProblem) -> list[Pair]:
    """Return the ends of each request that has a route at all."""
    component = instance.network.component
    return [
        (source, target)
        for source, target in instance.endpoints
        if component[source] == component[target]
    ]


def _place_nearest_first(
    instance: SwitchedProblem, candidates: dict[Pair, list[Walk]], run: Run | None
) -> Lightpaths:
    """Place each request on the first of its candidates that fits; these come shortest first."""
    placement = _Placement(instance)
    pairs = [pair for pair in instance.endpoints if candidates.get(pair)]
    for pair in sorted(pairs, key=lambda pair: len(candidates[pair][0])):
        if run is not None:
            run.checkpoint()
        for walk in candidates[pair]:
            if placement.place(instance.network.arcs_of(walk)):
                break
    return lightpaths_of(instance, placement.lightpaths)


class _Placement:
    """The lightpaths placed so far, and what they have used up."""

    def __init__(self, instance: SwitchedProblem) -> None:
        self.lightpaths: list[_Lightpath] = []
        self._instance = instance
        self._multiplicity = instance.multiplicity
        # The uses of each resource that ``turn_needs`` names, such as an entry of a router's table.
        self._uses: Counter[Hashable] = Counter()
        # The wavelengths that are free on each fiber, as a bit set.
        self._all_wavelengths = (1 << instance.router_size) - 1
        self._free = [self._all_wavelengths] * len(instance.fibers)

    def place(self, route: Sequence[int]) -> bool:
        """Add a lightpath along these arcs, on the lowest wavelength that fits, if any does."""
        free_all_along = self._free_along(route)
        for wavelength in range(free_all_along.bit_length()):
            if not free_all_along & (1 << wavelength):
                continue
            fibers = self._choose_fibers(route, wavelength)
            if fibers is not None:
                self._add(_Lightpath(wavelength, fibers))
                return True
        return False

    def _add(self, lightpath: _Lightpath) -> None:
        self.lightpaths.append(lightpath)
        for resource, _ in needs_of(self._instance, lightpath.wavelength, lightpath.fibers):
            self._uses[resource] += 1
        for fiber in lightpath.fibers:
            self._free[fiber] &= ~(1 << lightpath.wavelength)

    def _fibers_of(self, arc: int) -> range:
        return range(arc * self._multiplicity, (arc + 1) * self._multiplicity)

    def _free_along(self, route: Sequence[int]) -> int:
        """Return the bit set of the wavelengths that are free on some fiber of every arc."""
        free_all_along = self._all_wavelengths
        for arc in route:
            free_on_arc = 0
            for fiber in self._fibers_of(arc):
                free_on_arc |= self._free[fiber]
            free_all_along &= free_on_arc
        return free_all_along

    def _choose_fibers(self, route: Sequence[int], wavelength: int) -> list[int] | None:
        """Return a fiber on each arc such that every router can pass the light, or None.

        What a router needs depends only on the two fibers that it connects. So it is enough to
        keep, hop by hop, one *prefix* of chosen fibers that ends in each fiber.
        """
        prefixes: list[list[int]] = [[]]
        for arc in route:
            longer = []
            for fiber in self._fibers_of(arc):
                if self._free[fiber] & (1 << wavelength):
                    prefix = self._first_to_reach(prefixes, fiber, wavelength)
                    if prefix is not None:
                        longer.append([*prefix, fiber])
            if not longer:
                return None
            prefixes = longer
        return self._first_to_reach(prefixes, None, wavelength)

    def _first_to_reach(
        self, prefixes: list[list[int]], fiber: int | None, wavelength: int
    ) -> list[int] | None:
        """Return the first prefix that can go on to the fiber, where None is an access port."""
        for prefix in prefixes:
            entering = prefix[-1] if prefix else None
            needs = turn_needs(self._instance, entering, fiber, wavelength)
            if all(self._uses[resource] < limit for resource, limit in needs):
                return prefix
        return None
