"""Repeated maximum edge-disjoint paths (MEDP), which Chopra, Gupta and Maheshwari argue against.

Each *round* gives a new wavelength to a largest set of disjoint paths. Paths with the same route
are interchangeable, so the rounds work on the distinct routes, numbered from the shortest up, and
count how many paths each has left.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from wavebound.problems.coloring import Assignment, PathColoring
from wavebound.runtime.jit import Array, below, helper, kernel, packed, random_state
from wavebound.runtime.libraries import optimize, sparse
from wavebound.runtime.run import Run, Stop

# The steps of a round's quick search. More steps spare more integer programs, and are wasted in the
# rounds whose maximum is smaller than the one before.
_STEPS_PER_ROUTE = 400

_NO_ROUTE = -1
_SEVERAL_ROUTES = -2
_MILP_OPTIMAL = 0  # SciPy's status


class _Routes(NamedTuple):
    """The distinct routes: route r has the arcs ``arcs[first[r]:first[r + 1]]``."""

    first: Array
    arcs: Array
    arc_count: int  # of the network


def repeated_medp(instance: PathColoring, run: Run) -> Assignment:
    """Give each new wavelength a maximum set of disjoint paths among those left.

    Every set is a true maximum. Sizes never grow from one round to the next, so a quick search
    that reaches the previous size has found one; otherwise an integer program decides.
    """
    paths_by_route = _paths_by_route(instance)
    uncolored = list(paths_by_route.values())
    first, arcs = packed(list(paths_by_route))
    routes = _Routes(first, arcs, len(instance.loads))
    shape = (len(uncolored), routes.arc_count)
    incidence = sparse.csr_array((np.ones(len(arcs)), arcs, first), shape=shape)
    paths_left = np.array([len(paths) for paths in uncolored], dtype=np.int64)
    contained = np.full(len(uncolored), _NO_ROUTE)
    random = random_state(run.rng)

    colors = [0] * instance.size
    color = 0
    previous_size = instance.size
    while paths_left.any():
        run.checkpoint()
        candidates = _minimal_routes(routes, paths_left, contained)
        chosen = _search_disjoint(routes, candidates, previous_size, random)
        if len(chosen) < previous_size:
            chosen = candidates[_maximum_disjoint(incidence[candidates], run)]
        for route in chosen.tolist():
            colors[uncolored[route].pop()] = color
        paths_left[chosen] -= 1
        previous_size = len(chosen)
        color += 1
    return Assignment(colors)


def _paths_by_route(instance: PathColoring) -> dict[tuple[int, ...], list[int]]:
    """Group the paths by their routes, with the shortest routes first."""
    routes = instance.routes
    groups: dict[tuple[int, ...], list[int]] = {}
    for path in sorted(range(len(routes)), key=lambda path: len(routes[path])):
        groups.setdefault(routes[path], []).append(path)
    return groups


def _maximum_disjoint(incidence: sparse.csr_array, run: Run) -> Array:
    """Return a mask of a largest set of disjoint rows of a matrix of routes by arcs."""
    ones = np.ones(incidence.shape[0])
    result = optimize.milp(
        -ones,
        integrality=ones,
        bounds=optimize.Bounds(0, 1),
        constraints=optimize.LinearConstraint(incidence.T, ub=1),
        options={"mip_rel_gap": 0, "time_limit": run.remaining},
    )
    if result.status != _MILP_OPTIMAL:
        run.checkpoint()
        raise Stop
    return result.x > 0.5


@kernel
def _minimal_routes(routes: _Routes, paths_left: Array, contained: Array) -> Array:
    """Return the routes with paths left that contain no other such route.

    Some maximum set consists of these, since a route can be exchanged for one that it contains.
    From round to round, ``contained`` remembers for each route one that it was found to contain.
    """
    minimal = np.empty(len(paths_left), np.int64)
    count = 0
    last_route_on = np.full(routes.arc_count, _NO_ROUTE)
    for route in range(len(paths_left)):
        if paths_left[route] == 0:
            continue
        if contained[route] != _NO_ROUTE and paths_left[contained[route]] > 0:
            continue
        contained[route] = _NO_ROUTE
        _mark_arcs(routes, route, last_route_on, route)
        # Shorter routes come first, so any route inside this one has been seen.
        for at in range(count - 1, -1, -1):
            if _has_mark_all_along(routes, minimal[at], last_route_on, route):
                contained[route] = minimal[at]
                break
        if contained[route] == _NO_ROUTE:
            minimal[count] = route
            count += 1
    return minimal[:count]


@kernel
def _search_disjoint(routes: _Routes, candidates: Array, goal: int, random: Array) -> Array:
    """Return disjoint candidates: ``goal`` of them, if a short search finds so many.

    A first pass takes each candidate that fits. After that, each step draws one, and takes it if it
    fits or can push out a single other.
    """
    holder = np.full(routes.arc_count, _NO_ROUTE)
    size = 0
    for step in range(_STEPS_PER_ROUTE * len(candidates)):
        in_first_pass = step < len(candidates)
        route = candidates[step if in_first_pass else below(random, len(candidates))]
        rival = _rival_of(routes, route, holder)
        if rival == _NO_ROUTE:
            size += 1
        elif rival == _SEVERAL_ROUTES or in_first_pass:
            continue
        else:
            _mark_arcs(routes, rival, holder, _NO_ROUTE)
        _mark_arcs(routes, route, holder, route)
        if size == goal:
            break

    chosen = np.empty(size, np.int64)
    count = 0
    for route in candidates:
        if holder[routes.arcs[routes.first[route]]] == route:
            chosen[count] = route
            count += 1
    return chosen


@helper
def _rival_of(routes: _Routes, route: int, holder: Array) -> int:
    """Return the one route that holds arcs of this one, or ``_NO_ROUTE`` or ``_SEVERAL_ROUTES``."""
    rival = _NO_ROUTE
    for hop in range(routes.first[route], routes.first[route + 1]):
        other = holder[routes.arcs[hop]]
        if other != _NO_ROUTE and other != rival:
            if rival != _NO_ROUTE:
                return _SEVERAL_ROUTES
            rival = other
    return rival


@helper
def _mark_arcs(routes: _Routes, route: int, marks: Array, mark: int) -> None:
    for hop in range(routes.first[route], routes.first[route + 1]):
        marks[routes.arcs[hop]] = mark


@helper
def _has_mark_all_along(routes: _Routes, route: int, marks: Array, mark: int) -> bool:
    hop = routes.first[route]
    end = routes.first[route + 1]
    while hop < end and marks[routes.arcs[hop]] == mark:
        hop += 1
    return hop == end
