"""The baselines of the field's simulators: first fit over the k shortest routes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Literal

from wavebound.heuristics.coloring.first_fit import lowest_free
from wavebound.heuristics.placements import first_fit as by_placements
from wavebound.heuristics.rsa.routes import By, Route, shortest_routes, within_reach
from wavebound.problems.rsa import RSA, Spectrum
from wavebound.problems.rsa_base import planning
from wavebound.runtime.options import Positive
from wavebound.runtime.run import Run

Order = Literal["given", "widest", "longest", "random"]
Candidates = Sequence[Sequence[Route]]  # for each request, its routes from the shortest on


def ksp_first_fit(
    instance: RSA, run: Run, *, k: Positive = 5, by: By = "km", order: Order = "given"
) -> None:
    """Give each request the first of its k shortest routes that has room, in the least spectrum.

    A simulator has a fixed spectrum. Without one the shortest route always has room, so each size
    of the spectrum is tried, from the lower bound upward, until no request is blocked.
    """
    if planning(instance):
        by_placements.ksp_first_fit(instance, run, k=k, by=by, order=order)
        return
    candidates = shortest_routes(instance, k, by, run)
    requests = _ordered_requests(candidates, order, run)
    size = run.bound or 0
    only_shortest = [routes[:1] for routes in candidates]
    run.offer(_lowest_blocks(instance, only_shortest, requests))
    while size < run.objective:
        run.checkpoint()
        layout = _Layout()
        lowest_refused = layout.fill(candidates, requests, size, run.objective)
        if layout.request_count == instance.size:
            run.offer(layout.solution(instance))
            return
        # Until the spectrum holds one of the blocks that were refused, every choice stays the same.
        size = lowest_refused


def first_fit_ksp(
    instance: RSA, run: Run, *, k: Positive = 5, by: By = "km", order: Order = "given"
) -> None:
    """Give each request that of its k shortest routes whose first free block starts lowest."""
    if planning(instance):
        by_placements.first_fit_ksp(instance, run, k=k, by=by, order=order)
        return
    candidates = shortest_routes(instance, k, by, run)
    run.offer(_lowest_blocks(instance, candidates, _ordered_requests(candidates, order, run)))


def on_nearest(instance: RSA) -> Spectrum:
    """Place the widest requests first, each on its shortest route in km, by first fit.

    This ignores the clock, so that a method has a solution under any time limit.
    """
    candidates = [within_reach(instance, request, []) for request in range(instance.size)]
    return _lowest_blocks(instance, candidates, _widest_first(candidates))


def _lowest_blocks(instance: RSA, candidates: Candidates, requests: Iterable[int]) -> Spectrum:
    """Give each request in turn the lowest free block on any route. Ties go to the earlier one."""
    layout = _Layout()
    for request in requests:
        routes = candidates[request]
        first_slots = [layout.lowest_block(route) for route in routes]
        first_slot = min(first_slots)
        layout.place(request, routes[first_slots.index(first_slot)], first_slot)
    return layout.solution(instance)


def _ordered_requests(candidates: Candidates, order: Order, run: Run) -> list[int]:
    """Order the requests. Their widths and lengths are those on their shortest routes."""
    requests = range(len(candidates))
    if order == "random":
        return run.rng.permutation(len(candidates)).tolist()
    if order == "widest":
        return _widest_first(candidates)
    if order == "longest":
        return sorted(requests, key=lambda request: -len(candidates[request][0].arcs))
    return list(requests)


def _widest_first(candidates: Candidates) -> list[int]:
    return sorted(range(len(candidates)), key=lambda request: -candidates[request][0].slots)


class _Layout:
    """The blocks that have been given out so far."""

    def __init__(self) -> None:
        self._busy_slots: dict[int, int] = defaultdict(int)  # for each arc, as bits
        self._route: dict[int, Route] = {}
        self._first_slot: dict[int, int] = {}

    @property
    def request_count(self) -> int:
        """The number of requests that have a block."""
        return len(self._route)

    def lowest_block(self, route: Route) -> int:
        """Return the first slot of the lowest block that is free all along a route."""
        blocked = 0
        for arc in route.arcs:
            blocked |= self._busy_slots[arc]
        # Bit s says that a block of ``width`` slots cannot start at s. Each shift nearly or fully
        # doubles that width, until it is the route's.
        width = 1
        while width < route.slots:
            shift = min(width, route.slots - width)
            blocked |= blocked >> shift
            width += shift
        return lowest_free(blocked)

    def place(self, request: int, route: Route, first_slot: int) -> None:
        """Give a request the block that starts at ``first_slot``."""
        block = ((1 << route.slots) - 1) << first_slot
        for arc in route.arcs:
            self._busy_slots[arc] |= block
        self._route[request] = route
        self._first_slot[request] = first_slot

    def fill(self, candidates: Candidates, requests: Iterable[int], size: int, ceiling: int) -> int:
        """Give each request its first route with room in ``size`` slots, until one is blocked.

        Return the least size that would have held a refused block, or ``ceiling`` if that is less.
        """
        lowest_refused = ceiling
        for request in requests:
            for route in candidates[request]:
                first_slot = self.lowest_block(route)
                if first_slot + route.slots <= size:
                    self.place(request, route, first_slot)
                    break
                lowest_refused = min(lowest_refused, first_slot + route.slots)
            if request not in self._route:
                break
        return lowest_refused

    def solution(self, instance: RSA) -> Spectrum:
        """Return the layout as a solution. Every request must have a block."""
        requests = range(instance.size)
        paths = instance.network.paths(self._route[request].walk for request in requests)
        return Spectrum(paths, [self._first_slot[request] for request in requests])
