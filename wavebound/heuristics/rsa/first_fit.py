"""The baselines of the field's simulators: first fit over the k shortest routes."""

import math
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from wavebound.heuristics.coloring.first_fit import Palette, lowest_free
from wavebound.heuristics.rwa.k_shortest import k_shortest_walks
from wavebound.problems.rsa import RSA, Spectrum
from wavebound.runtime.jit import Array
from wavebound.runtime.options import Positive
from wavebound.runtime.run import Run

By = Literal["km", "hops"]
Order = Literal["given", "widest", "longest", "random"]


class Route(NamedTuple):
    walk: Sequence[int]
    arcs: Sequence[int]
    slots: int


def ksp_first_fit(
    instance: RSA, run: Run, *, k: Positive = 5, by: By = "km", order: Order = "given"
) -> None:
    """The first of the k shortest routes that has room, in the least spectrum that blocks nothing.

    A simulator has a fixed spectrum. Without one the shortest route always has room, so each size
    is tried, from the bound upward.
    """
    routes = shortest_routes(instance, k, by, run)
    ordered, size = _ordered(routes, order, run), run.bound or 0
    run.offer(place(instance, [options[:1] for options in routes], ordered))
    while size < run.objective:
        run.checkpoint()
        # Until the size reaches the lowest block that was refused, every choice stays the same.
        taken, chosen, refused = Palette(), {}, run.objective
        for i in ordered:
            for route in routes[i]:
                if (first := _lowest(taken, route)) + route.slots <= size:
                    chosen[i] = _hold(taken, route, first)
                    break
                refused = min(refused, first + route.slots)
            else:
                break
        else:
            run.offer(_solution(instance, chosen))
            return
        size = refused


def first_fit_ksp(
    instance: RSA, run: Run, *, k: Positive = 5, by: By = "km", order: Order = "given"
) -> Spectrum:
    """Of the k shortest routes, the one whose first free block starts lowest."""
    routes = shortest_routes(instance, k, by, run)
    return place(instance, routes, _ordered(routes, order, run))


def on_nearest(instance: RSA) -> Spectrum:
    """A first solution, which ignores the clock: the widest first, each on its shortest route."""
    routes = [within_reach(instance, i, []) for i in range(instance.size)]
    return place(instance, routes, sorted(range(instance.size), key=lambda i: -routes[i][0].slots))


def place(instance: RSA, routes: Sequence[Sequence[Route]], order: Iterable[int]) -> Spectrum:
    taken, chosen = Palette(), {}
    for i in order:
        first, j = min((_lowest(taken, route), j) for j, route in enumerate(routes[i]))
        chosen[i] = _hold(taken, routes[i][j], first)
    return _solution(instance, chosen)


def arc_lengths(instance: RSA, by: str) -> Array:
    """As floats above 0. Each measure breaks the other's ties."""
    km = np.array(instance.network.by_arc(instance.lengths), dtype=float)
    km /= max(km.sum(), math.ulp(1))
    return km + 1e-13 if by == "km" else 1 + km / 2


def shortest_routes(instance: RSA, k: int, by: str, run: Run) -> list[list[Route]]:
    walks = k_shortest_walks(
        instance.network, instance.endpoints, k, run, arc_lengths(instance, by)
    )
    return [within_reach(instance, i, walks[pair]) for i, pair in enumerate(instance.endpoints)]


def within_reach(instance: RSA, request: int, walks: Iterable[Sequence[int]]) -> list[Route]:
    """If no walk is, the shortest route in km stands in."""
    listed = ((walk, instance.network.arcs_of(walk)) for walk in walks)
    routes = [
        Route(w, arcs, slots) for w, arcs in listed if (slots := instance.width(request, arcs))
    ]
    return routes or within_reach(instance, request, [tuple(instance.nearest[request])])


def _ordered(routes: Sequence[Sequence[Route]], order: str, run: Run) -> list[int]:
    if order == "random":
        return run.rng.permutation(len(routes)).tolist()
    keys = {
        "given": lambda i: 0,
        "widest": lambda i: -routes[i][0].slots,
        "longest": lambda i: -len(routes[i][0].arcs),
    }
    return sorted(range(len(routes)), key=keys[order])


def _lowest(taken: Palette, route: Route) -> int:
    """A block cannot start where one of its slots is busy, so the busy bits are smeared down."""
    busy, covered = taken.busy(route.arcs), 1
    while covered < route.slots:
        step = min(covered, route.slots - covered)
        busy, covered = busy | busy >> step, covered + step
    return lowest_free(busy)


def _hold(taken: Palette, route: Route, first: int) -> tuple[Route, int]:
    for arc in route.arcs:
        taken.taken[arc] |= ((1 << route.slots) - 1) << first
    return route, first


def _solution(instance: RSA, chosen: dict[int, tuple[Route, int]]) -> Spectrum:
    listed = [chosen[i] for i in range(instance.size)]
    return Spectrum(instance.network.paths(r.walk for r, _ in listed), [f for _, f in listed])
