"""Routing over a few short routes, for arbitrary Latin routers and for switches (section 3)."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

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


def k_shortest(instance: SwitchedProblem, run: Run, *, k: Positive = 3) -> Lightpaths:
    """Nearest requests first, each on the first of its k shortest routes that has a wavelength."""
    return _over_walks(
        instance, k_shortest_walks(instance.network, instance.endpoints, k, run), run
    )


def fewest_conflicts(instance: SwitchedProblem, run: Run, *, k: Positive = 3) -> Lightpaths:
    """Each request on that of its k shortest routes that adds fewest conflicts; then first fit."""
    network, state = instance.network, _Routers(instance)
    pairs = [(s, t) for s, t in instance.endpoints if network.component[s] == network.component[t]]
    placed = (state.place(network.arcs_of(w)) for w in least_conflicting(network, pairs, k, run))
    return lightpaths_of(instance, [lightpath for lightpath in placed if lightpath])


def shortest(instance: SwitchedProblem, run: Run) -> Lightpaths:
    """The same with one route each. It is quick, and ignores the clock."""
    part = instance.network.component
    pairs = [(s, t) for s, t in dict.fromkeys(instance.endpoints) if part[s] == part[t]]
    walks = instance.network.shortest_walks(pairs)
    return _over_walks(instance, {pair: [walk] for pair, walk in zip(pairs, walks)}, None)


def _over_walks(
    instance: SwitchedProblem, choices: dict[tuple[int, int], list[list[int]]], run: Run | None
) -> Lightpaths:
    state, found = _Routers(instance), []
    pairs = [pair for pair in instance.endpoints if choices.get(pair)]
    for pair in sorted(pairs, key=lambda pair: len(choices[pair][0])):
        if run:
            run.checkpoint()
        for walk in choices[pair]:
            if lightpath := state.place(instance.network.arcs_of(walk)):
                found.append(lightpath)
                break
    return lightpaths_of(instance, found)


class _Routers:
    """What the lightpaths so far have used up."""

    def __init__(self, instance: SwitchedProblem) -> None:
        self.instance, self.used = instance, Counter[Any]()
        self.free = [(1 << instance.router_size) - 1] * len(instance.fibers)

    def place(self, route: Sequence[int]) -> tuple[int, list[int]] | None:
        """Take the lowest wavelength that fits, on the first fibers that fit."""
        m, usable = self.instance.multiplicity, -1
        for arc in route:
            on_arc = 0
            for free in self.free[arc * m : (arc + 1) * m]:
                on_arc |= free
            usable &= on_arc
        for w in (w for w in range(usable.bit_length()) if usable >> w & 1):
            if fibers := self._fibers(route, w):
                self.used.update(thing for thing, _ in needs_of(self.instance, w, fibers))
                for fiber in fibers:
                    self.free[fiber] &= ~(1 << w)
                return w, fibers
        return None

    def _fibers(self, route: Sequence[int], w: int) -> list[int] | None:
        """Hop by hop, keep one way to reach each fiber."""
        instance, m = self.instance, self.instance.multiplicity

        def fits(needs: Any) -> bool:
            return all(self.used[thing] < limit for thing, limit in needs)

        ways: list[list[int]] = [[]]
        for arc in route:
            onward = []
            for f in (f for f in range(arc * m, (arc + 1) * m) if self.free[f] >> w & 1):
                open_ways = (
                    way
                    for way in ways
                    if fits(turn_needs(instance, way[-1] if way else None, f, w))
                )
                if (way := next(open_ways, None)) is not None:
                    onward.append([*way, f])
            if not (ways := onward):
                return None
        return next((way for way in ways if fits(turn_needs(instance, way[-1], None, w))), None)
