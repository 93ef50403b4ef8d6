"""A search for a wiring that carries given routes, in the terms of ``wiring``.

A *wiring* says which port of its router each end of a fiber is plugged into, and a *swap* exchanges
what is plugged into two input ports, or two output ports, of one router. An *access port* is a port
without a fiber, where light starts or ends.

On a sparse network, most routings have such a wiring. The state is a wiring and a wavelength for
each route. A *visit* is a route at one of its routers. It is a *fault* unless, on the route's
wavelength, the router connects the fiber that the route arrives on to the fiber that it leaves on;
at the ends of the route, an access port stands in for one of them. Without faults, every route is a
lightpath.

The search anneals the number of faults. A move either gives one route another wavelength or swaps
two ports, so only the visits of that route, or at that router, have to be looked at again.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wavebound.heuristics.slr.wiring import (
    INPUTS,
    NO_FIBER,
    OUTPUTS,
    Routers,
    Swap,
    as_wiring,
    make_swap,
    save_ports,
    wired_routers,
    wrap,
)
from wavebound.problems.slr import SLR
from wavebound.runtime.jit import Array, below, helper, kernel, packed, random_state, uniform
from wavebound.runtime.run import Run

# The temperature, in faults, falls geometrically between these. A wider range suits more networks,
# and spends fewer steps at the temperatures where the last faults go.
_FIRST_TEMPERATURE = 0.3
_LAST_TEMPERATURE = 0.12

# The entries of ``_Search.counters``.
_FAULTS = 0  # of the current state
_FEWEST_FAULTS = 1  # of the best state


class _Groups(NamedTuple):
    """Groups of visits: group i is ``members[first[i]:first[i + 1]]``."""

    first: Array
    members: Array


class _Visits(NamedTuple):
    """What the routes need of the routers."""

    route: Array  # [visit]
    entering: Array  # [visit]: the fiber that it arrives on, or NO_FIBER at the route's source
    leaving: Array  # [visit]: the fiber that it leaves on, or NO_FIBER at the route's target
    by_node: _Groups
    by_route: _Groups


class _Search(NamedTuple):
    """What the search keeps besides the current wiring."""

    wavelength: Array  # [route]
    best_port: Array  # the wiring with the fewest faults, laid out as ``Routers.port``
    counters: Array
    random: Array


def fit(instance: SLR, routes: Sequence[Sequence[int]], run: Run, steps: int) -> None:
    """Look for a wiring that carries these routes, and offer the one with the fewest faults.

    A route lists its fibers. With one fiber on each arc, those have the numbers of the arcs.
    """
    visits = _visits_of(instance, routes)
    routers, _ = wired_routers(instance, run.rng)
    search = _Search(
        wavelength=np.zeros(len(routes), dtype=np.int32),
        best_port=routers.port.copy(),
        counters=np.zeros(2, dtype=np.int64),
        random=random_state(run.rng),
    )
    if routes:
        faults = _count_all_faults(routers, visits, search.wavelength)
        search.counters[_FAULTS] = search.counters[_FEWEST_FAULTS] = faults
        for count, progress in run.schedule(steps):
            temperature = _FIRST_TEMPERATURE * (_LAST_TEMPERATURE / _FIRST_TEMPERATURE) ** progress
            _anneal(routers, visits, search, temperature, count)
            if search.counters[_FEWEST_FAULTS] == 0:
                break
    run.offer(as_wiring(instance, search.best_port))


def _visits_of(instance: SLR, routes: Sequence[Sequence[int]]) -> _Visits:
    route_of: list[int] = []
    entering_of: list[int] = []
    leaving_of: list[int] = []
    by_node: list[list[int]] = [[] for _ in instance.nodes]
    by_route: list[list[int]] = [[] for _ in routes]
    for route, fibers in enumerate(routes):
        for entering, leaving in pairwise([NO_FIBER, *fibers, NO_FIBER]):
            if leaving == NO_FIBER:
                _, node = instance.fibers[entering]
            else:
                node, _ = instance.fibers[leaving]
            visit = len(route_of)
            by_node[node].append(visit)
            by_route[route].append(visit)
            route_of.append(route)
            entering_of.append(entering)
            leaving_of.append(leaving)
    return _Visits(
        route=np.array(route_of, dtype=np.int32),
        entering=np.array(entering_of, dtype=np.int32),
        leaving=np.array(leaving_of, dtype=np.int32),
        by_node=_Groups(*packed(by_node)),
        by_route=_Groups(*packed(by_route)),
    )


@kernel
def _count_all_faults(routers: Routers, visits: _Visits, wavelength: Array) -> int:
    faults = 0
    for route in range(len(wavelength)):
        faults += _count_faults(routers, visits, wavelength, visits.by_route, route)
    return faults


@kernel
def _anneal(
    routers: Routers, visits: _Visits, search: _Search, temperature: float, steps: int
) -> None:
    """Try this many moves, unless a state without faults is found first."""
    counters = search.counters
    for _ in range(steps):
        if counters[_FEWEST_FAULTS] == 0:
            return
        allowed_rise = -temperature * np.log(uniform(search.random))
        if below(search.random, 2) == 1:
            counters[_FAULTS] += _try_wavelength(routers, visits, search, allowed_rise)
        else:
            counters[_FAULTS] += _try_ports(routers, visits, search, allowed_rise)
        if counters[_FAULTS] < counters[_FEWEST_FAULTS]:
            counters[_FEWEST_FAULTS] = counters[_FAULTS]
            save_ports(routers, search.best_port)


@helper
def _try_wavelength(routers: Routers, visits: _Visits, search: _Search, allowed_rise: float) -> int:
    """Give a random route a random wavelength if that is allowed, and return the rise in faults."""
    wavelength = search.wavelength
    route = below(search.random, len(wavelength))
    before = _count_faults(routers, visits, wavelength, visits.by_route, route)
    previous = wavelength[route]
    wavelength[route] = below(search.random, routers.fiber_at.shape[2])
    rise = _count_faults(routers, visits, wavelength, visits.by_route, route) - before
    if rise > allowed_rise:
        wavelength[route] = previous
        return 0
    return rise


@helper
def _try_ports(routers: Routers, visits: _Visits, search: _Search, allowed_rise: float) -> int:
    """Make a random swap if that is allowed, and return the rise in faults."""
    side = below(search.random, 2)
    fiber = below(search.random, routers.port.shape[1])
    node = routers.node[side, fiber]
    other_port = below(search.random, routers.fiber_at.shape[2])
    swap = Swap(side, node, routers.port[side, fiber], other_port)
    before = _count_faults(routers, visits, search.wavelength, visits.by_node, node)
    make_swap(routers, swap)
    rise = _count_faults(routers, visits, search.wavelength, visits.by_node, node) - before
    if rise > allowed_rise:
        make_swap(routers, swap)  # A swap is its own inverse.
        return 0
    return rise


@helper
def _count_faults(
    routers: Routers, visits: _Visits, wavelength: Array, groups: _Groups, group: int
) -> int:
    """Count the faults among one group of visits."""
    faults = 0
    for at in range(groups.first[group], groups.first[group + 1]):
        visit = groups.members[at]
        shift = wavelength[visits.route[visit]]
        if not _connects(routers, visits.entering[visit], visits.leaving[visit], shift):
            faults += 1
    return faults


@helper
def _connects(routers: Routers, entering: int, leaving: int, wavelength: int) -> bool:
    """Return whether light passes from one fiber to the other. Either may be ``NO_FIBER``."""
    size = routers.fiber_at.shape[2]
    if entering == NO_FIBER:
        in_port = wrap(routers.port[OUTPUTS, leaving] - wavelength, size)
        return routers.fiber_at[INPUTS, routers.node[OUTPUTS, leaving], in_port] == NO_FIBER
    out_port = wrap(routers.port[INPUTS, entering] + wavelength, size)
    return routers.fiber_at[OUTPUTS, routers.node[INPUTS, entering], out_port] == leaving
