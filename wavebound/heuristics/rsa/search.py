"""Local search for routes and blocks together.

A *descent* starts from the run's best solution, narrows the spectrum, and lets ``moves`` repair the
overlaps that this causes. It goes on narrowing until a repair fails. The next descent starts with
fresh weights and other tolls.
"""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from wavebound.heuristics import surcharges
from wavebound.heuristics.placements import search as by_placements
from wavebound.heuristics.rsa import detours, grid, moves
from wavebound.heuristics.rsa.first_fit import on_nearest
from wavebound.heuristics.rsa.routes import Route, arc_lengths, within_reach
from wavebound.heuristics.rwa.k_shortest import k_shortest_walks
from wavebound.problems import limits
from wavebound.problems.rsa import RSA, Spectrum
from wavebound.problems.rsa_base import planning
from wavebound.runtime.jit import Array, packed, random_state
from wavebound.runtime.options import Count
from wavebound.runtime.run import Run, luby

_UNLIMITED_STEPS = 2**62
# The default budget grows with the square of the number of requests. Its floor lets tiny instances
# finish, and its ceiling keeps large ones from running for minutes.
_LEAST_DEFAULT_STEPS = 3000
_DEFAULT_STEPS_PER_PAIR = 50
_MOST_DEFAULT_STEPS = 2_000_000

# The candidate routes of a pair: the shortest in km, which need the narrowest blocks, and those
# with the fewest hops and cheapest arcs. More routes give more freedom, and slow every step.
_ROUTES_BY_KM = 5
_ROUTES_BY_HOPS = 10
# The hops of detour that a candidate route accepts to avoid an arc of price 1.
_DETOUR_PER_PRICE = 8
# A request remembers this many of the routes that the search has found, each of at most so many
# hops. More take memory, and slow every step.
_SPARE_ROUTES = 16
_MOST_SPARE_HOPS = 30

# The steps for each request after which the shortest descents give up on a repair. More patience
# finishes harder repairs, and leaves time for fewer fresh starts.
_PATIENCE_PER_REQUEST = 1000
# A repair after dropping several slots at once is only worth it if it is this many times quicker.
_STRIDE_IMPATIENCE = 50
# A stride covers at most this fraction of the gap to the bound, so that it seldom overshoots.
_STRIDES_PER_GAP = 6

# Each descent draws the toll of a cell, as a share of a fresh weight: a base, plus a factor times
# the arc's price. Higher tolls save spectrum by short routes, and lower ones allow more detours.
_BASE_TOLLS = (0.15, 0.4)
_PRICE_FACTORS = (1, 3)
# In a spectrum of more than this many slots, a good solution is close to the LP's, and prices count
# for more.
_WIDE_SPECTRUM_SLOTS = 100
_WIDE_SPECTRUM_PRICE_FACTORS = (10, 30)
# About how many table entries a cell takes, for the check against the limit on memory.
_ENTRIES_PER_CELL = 8


def local_search(instance: RSA, run: Run, *, steps: Count | None = None) -> None:
    """Drop the top slot, then move blocks and routes under weights that grow at overlaps."""
    if planning(instance):
        by_placements.local_search(instance, run, steps=steps)
        return
    run.offer(on_nearest(instance))
    run.checkpoint()
    if steps is None:
        steps = _LEAST_DEFAULT_STEPS + _DEFAULT_STEPS_PER_PAIR * instance.size**2
        steps = min(_MOST_DEFAULT_STEPS, steps)
    Search(instance, run).improve(run, steps)


class _TolledRoute(NamedTuple):
    toll: int
    route: Route


class _Descent(NamedTuple):
    """The arrays of one descent.

    Attributes:
        routes: The routes that the pool's numbers stand for.
        base_tolls: For each arc, the toll of a cell without its surcharge, in first weights.
    """

    pool: grid.Pool
    state: grid.State
    scout: moves.Scout
    routes: list[Route]
    base_tolls: Array


class Search:
    """The candidate routes of all requests, and the progress of the descents over them."""

    def __init__(self, instance: RSA, run: Run, prices: Array | None = None) -> None:
        """Find the candidate routes. The run must have a solution.

        ``prices`` has a number from 0 to 1 for each arc. The search avoids the expensive arcs.
        With prices it also finds new routes as it goes, and puts surcharges on full arcs.
        ``local_search`` has none of this, so that a seed gives the same result in every release.
        """
        self._instance = instance
        self._prices = np.zeros(len(instance.units)) if prices is None else prices
        self._surcharges = np.zeros(len(instance.units))
        self._attempts = count(1)
        self._stride = run.objective  # the most slots to drop at once
        self._is_steered = prices is not None
        self._spares = _SPARE_ROUTES if self._is_steered else 0
        self._atlas = detours.atlas_of(instance)
        self._candidates = _candidate_routes(instance, self._prices, run)

    def add_routes(self, request: int, walks: Iterable[tuple[int, ...]]) -> None:
        """Give a request more candidate routes, for the descents to come."""
        added = within_reach(self._instance, request, walks)
        self._candidates[request] = list({*self._candidates[request], *added})

    def improve(self, run: Run, steps: int = _UNLIMITED_STEPS) -> None:
        """Try to beat the run's best solution, in descents of which a few are very patient."""
        while steps > 0 and not run.over:
            patience = _PATIENCE_PER_REQUEST * self._instance.size * luby(next(self._attempts))
            if self._stride > 1:
                patience //= _STRIDE_IMPATIENCE
            steps -= self._descend(run, steps, patience)

    def _descend(self, run: Run, steps: int, patience: int) -> int:
        """Narrow the spectrum until a repair exceeds its ``patience``; return the steps spent."""
        start = run.solution
        spectrum = self._instance.check(start)
        descent = self._prepare(start, spectrum, run)
        spent = 1  # so that every descent uses up some of the budget
        while not run.over and spent < steps:
            spectrum = min(spectrum, run.objective)
            gap = spectrum - (run.bound or 0)
            self._stride = max(1, min(self._stride, gap // _STRIDES_PER_GAP))
            moves.lay_out(descent.pool, descent.state, spectrum - self._stride)
            spent += self._repair(descent, min(patience, steps - spent), run)
            if descent.state.overlapping.size[0] > 0:
                self._stride //= 2
                break
            spectrum = run.offer(_solution(self._instance, descent))
        return spent

    def _repair(self, descent: _Descent, steps: int, run: Run) -> int:
        """Repair overlaps for at most ``steps`` steps, and return the steps taken."""

        def adapt() -> None:
            if self._is_steered:
                _adapt_surcharges(descent, self._surcharges, run.bound or 0)

        take_steps = partial(moves.repair, descent.pool, descent.state, descent.scout)
        return surcharges.repair(take_steps, adapt, self._instance.size, steps, run)

    def _prepare(self, start: Spectrum, spectrum: int, run: Run) -> _Descent:
        """Build the arrays for a descent from a solution that uses ``spectrum`` slots."""
        instance = self._instance
        factors = (
            _WIDE_SPECTRUM_PRICE_FACTORS if spectrum > _WIDE_SPECTRUM_SLOTS else _PRICE_FACTORS
        )
        cell_toll = run.rng.choice(_BASE_TOLLS) + run.rng.choice(factors) * self._prices
        most_hops = min(len(instance.network.nodes), _MOST_SPARE_HOPS)
        unfilled = Route(walk=(), arcs=[0] * most_hops, slots=spectrum + 1)
        routes: list[Route] = []
        tolls: list[int] = []
        route_start = [0]
        chosen = []
        for request, path in enumerate(start.paths):
            current = within_reach(instance, request, [instance.network.walk(path, "")])[0]
            routes += [unfilled] * self._spares
            tolls += [0] * self._spares
            for toll, route in _by_toll({*self._candidates[request], current}, cell_toll):
                if route == current:
                    chosen.append(len(routes))
                routes.append(route)
                tolls.append(toll)
            route_start.append(len(routes))
        arc_start, arcs = packed([route.arcs for route in routes])
        pool = grid.Pool(
            route_start=np.array(route_start),
            spares=self._spares,
            arc_start=arc_start,
            arc_end=arc_start[1:].copy(),
            arc=arcs,
            slots=np.array([route.slots for route in routes]),
            toll=np.array(tolls),
            cell_toll=grid.INITIAL_WEIGHT * cell_toll,
        )
        limits.table_fits(_ENTRIES_PER_CELL * len(cell_toll) * spectrum, "links by slots")
        state = grid.initial_state(
            route=np.array(chosen, dtype=np.int64),
            first_slot=np.array(start.first_slots, dtype=np.int64),
            arcs=len(cell_toll),
            slots=spectrum,
            random=random_state(run.rng),
        )
        scout = moves.Scout(self._atlas, detours.empty_labels(len(instance.network.nodes)))
        return _Descent(pool, state, scout, routes, cell_toll)


def _candidate_routes(instance: RSA, prices: Array, run: Run) -> list[list[Route]]:
    """Return each request's short routes by km, and by hops and prices, that are within reach."""
    network = instance.network
    pairs = instance.endpoints
    priced_hops = arc_lengths(instance, "hops") + _DETOUR_PER_PRICE * prices
    by_km = k_shortest_walks(network, pairs, _ROUTES_BY_KM, run, arc_lengths(instance, "km"))
    by_hops = k_shortest_walks(network, pairs, _ROUTES_BY_HOPS, run, priced_hops)
    candidates = []
    for request, pair in enumerate(pairs):
        run.checkpoint()
        walks = [instance.nearest[request], *by_km[pair], *by_hops[pair]]
        distinct = dict.fromkeys(tuple(walk) for walk in walks)
        candidates.append(within_reach(instance, request, distinct))
    return candidates


def _by_toll(routes: Iterable[Route], cell_toll: Array) -> Sequence[_TolledRoute]:
    """Sort routes by what all cells of a block on them cost. ``cell_toll`` is given by arc."""
    tolled = []
    for route in routes:
        toll = grid.INITIAL_WEIGHT * route.slots * cell_toll[list(route.arcs)].sum()
        tolled.append(_TolledRoute(round(toll), route))
    return sorted(tolled)


def _adapt_surcharges(descent: _Descent, by_arc: Array, bound: int) -> None:
    """Adapt each arc's surcharge to its load, and compute the tolls of the routes anew."""
    spectrum = int(descent.state.spectrum[0])
    free_slots = spectrum - descent.state.cells.users.sum(axis=1)
    surcharges.adapt(by_arc, free_slots, spectrum - bound)
    descent.pool.cell_toll[:] = grid.INITIAL_WEIGHT * (descent.base_tolls + by_arc)
    moves.update_tolls(descent.pool)


def _solution(instance: RSA, descent: _Descent) -> Spectrum:
    requests = descent.state.requests
    walks = [
        descent.routes[route].walk or _spare_walk(instance, descent.pool, route, target)
        for route, (_, target) in zip(requests.route.tolist(), instance.endpoints)
    ]
    return Spectrum(instance.network.paths(walks), requests.first_slot.tolist())


def _spare_walk(instance: RSA, pool: grid.Pool, route: int, target: int) -> list[int]:
    backward = [target]
    for arc in pool.arc[pool.arc_start[route] : pool.arc_end[route]].tolist():
        u, v = instance.network.ends[arc]
        backward.append(u if v == backward[-1] else v)
    return backward[::-1]
