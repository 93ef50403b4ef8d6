"""Routing in rounds on any network (Raghavan and Upfal, section 3.1).

The requests are sent in *rounds*, one after another. Each round has ``capacity`` wavelengths. With
*generalized* switches, paths of a round need different wavelengths if they share a link. With
*elementary* switches, they need different ones if they are in the same *component*, that is, if a
chain of shared links connects them.

In a *k-relation*, each node is the source of at most k requests and the target of at most k.
"""

import heapq
from collections.abc import Sequence
from itertools import chain
from typing import Annotated

import msgspec

from wavebound.heuristics.coloring.first_fit import color_in_order
from wavebound.heuristics.rwa.k_shortest import shortest_first_fit
from wavebound.heuristics.rwa.rings import ring_cut, tree_of_rings
from wavebound.heuristics.rwa.walks import Walker, relation_degree
from wavebound.problems.rwa import (
    Rounds,
    Routing,
    Schedule,
    components,
    from_one_round,
    one_round,
    routes_of,
)
from wavebound.runtime.run import Run

# The paper sends a request with probability 1 / (9 k L^2), where L is the length of its random
# walks. That keeps components small.
_SENDING_DIVISOR = 9


def by_wavelength(instance: Rounds, run: Run) -> Schedule:
    """Turn the wavelengths of ``shortest-first-fit`` into rounds.

    Generalized switches take ``capacity`` of them in a round, and elementary switches one.
    """
    return from_one_round(instance, shortest_first_fit(one_round(instance), run))


def ring_rounds(instance: Rounds, run: Run) -> Schedule:
    """On a ring, turn the wavelengths of ``ring-cut`` into rounds."""
    return from_one_round(instance, ring_cut(one_round(instance), run))


def tree_rounds(instance: Rounds, run: Run) -> Schedule:
    """On a tree or a tree of rings, turn the wavelengths of ``tree-of-rings`` into rounds."""
    return from_one_round(instance, tree_of_rings(one_round(instance), run))


def random_rounds(
    instance: Rounds,
    run: Run,
    *,
    probability: Annotated[float, msgspec.Meta(ge=1e-15, le=1)] | None = None,
) -> Schedule:
    """Route by random walks of length W, and send a waiting request with probability 1/(9kW^2).

    The requests are a k-relation (Raghavan and Upfal, Theorem 6, where W is called L).
    A request for which its round has no wavelength left waits again, and rounds in which nothing is
    sent do not count. ``probability`` replaces the paper's.
    """
    k = relation_degree(instance.endpoints)
    walker = Walker(instance.network, k)
    run.notes["walk_length"] = walker.length
    walks = walker.routes(instance.endpoints, run)
    routes = [instance.network.arcs_of(walk) for walk in walks]
    if probability is None:
        probability = 1 / (_SENDING_DIVISOR * k * walker.length**2)

    # Nearly all rounds are empty. So instead of tossing a coin in each, a request draws the time of
    # its next success, and waits in a heap of (time, request).
    times = run.rng.geometric(probability, instance.size).tolist()
    waiting = sorted((time, request) for request, time in enumerate(times))
    colors = [0] * instance.size
    rounds = [0] * instance.size
    round_number = 0
    while waiting:
        run.checkpoint()
        time, sending = _pop_earliest(waiting)
        wavelengths = _color_round([routes[request] for request in sending], instance.switches)
        for request, wavelength in zip(sending, wavelengths):
            if wavelength < instance.capacity:
                colors[request] = wavelength
                rounds[request] = round_number
            else:
                heapq.heappush(waiting, (time + int(run.rng.geometric(probability)), request))
        round_number += 1
    return Schedule(instance.network.paths(walks), colors, rounds)


def _pop_earliest(waiting: list[tuple[int, int]]) -> tuple[int, list[int]]:
    """Take all requests with the earliest time off the heap, and return that time and them."""
    earliest, _ = waiting[0]
    requests = []
    while waiting and waiting[0][0] == earliest:
        _, request = heapq.heappop(waiting)
        requests.append(request)
    return earliest, requests


def _color_round(routes: Sequence[Sequence[int]], switches: str) -> list[int]:
    """Color the routes of one round by first fit, with as many wavelengths as that takes."""
    if switches == "elementary":
        # The routes of a component conflict as if they all took one arc.
        return color_in_order([[component] for component in components(routes)])
    return color_in_order(routes)


def pack_components(instance: Rounds, routing: Routing, run: Run) -> Schedule:
    """Schedule given routes for elementary switches, each in the first round that has room for it.

    A round has room if the component that the route would form has at most ``capacity`` routes.
    The routes come in the order of their wavelengths, since those of one wavelength share no link.
    """
    routes = routes_of(instance, routing.paths)
    colors = [0] * len(routes)
    rounds = [0] * len(routes)
    waiting = sorted(range(len(routes)), key=lambda request: routing.wavelengths[request])
    round_number = 0
    while waiting:
        run.checkpoint()
        component_on: dict[int, tuple[int, ...]] = {}  # for each arc in use, its component
        postponed = []
        for request in waiting:
            touched = {component_on[arc] for arc in routes[request] if arc in component_on}
            merged = (request, *chain.from_iterable(touched))
            if len(merged) > instance.capacity:
                postponed.append(request)
                continue
            for color, member in enumerate(merged):
                colors[member] = color
                rounds[member] = round_number
                for arc in routes[member]:
                    component_on[arc] = merged
        waiting = postponed
        round_number += 1
    return Schedule(routing.paths, colors, rounds)
