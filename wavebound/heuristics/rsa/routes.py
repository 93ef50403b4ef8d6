"""The candidate routes of requests, each with the slots that its request needs on it."""

import math
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from wavebound.heuristics.rwa.k_shortest import k_shortest_walks
from wavebound.problems.rsa import RSA
from wavebound.runtime.jit import Array
from wavebound.runtime.run import Run

By = Literal["km", "hops"]

# What a hop adds to a length in km, where all links together have length 1. It breaks ties, and
# keeps a link of 0 km from looking like a missing one.
_HOP_TIE_BREAKER = 1e-13


class Route(NamedTuple):
    """A route of one request, as nodes and as arcs, and the width of the request's block on it."""

    walk: Sequence[int]
    arcs: Sequence[int]
    slots: int


def arc_lengths(instance: RSA, by: By) -> Array:
    """Return a positive length for each arc, by one measure, with ties broken by the other."""
    km = np.array(instance.network.by_arc(instance.lengths), dtype=float)
    share = km / max(km.sum(), math.ulp(1))
    if by == "km":
        return share + _HOP_TIE_BREAKER
    # The halved shares of a route add up to less than one hop.
    return 1 + share / 2


def shortest_routes(instance: RSA, k: int, by: By, run: Run) -> list[list[Route]]:
    """Return for each request those of its k shortest routes that are within its reach."""
    pairs = instance.endpoints
    walks = k_shortest_walks(instance.network, pairs, k, run, arc_lengths(instance, by))
    return [within_reach(instance, request, walks[pair]) for request, pair in enumerate(pairs)]


def within_reach(instance: RSA, request: int, walks: Iterable[Sequence[int]]) -> list[Route]:
    """Return the walks that are within a request's reach, as routes.

    If there is none, the shortest route in km stands in. An instance guarantees that it is within
    reach.
    """
    routes = []
    for walk in walks:
        arcs = instance.network.arcs_of(walk)
        slots = instance.width(request, arcs)
        if slots is not None:
            routes.append(Route(walk, arcs, slots))
    if routes:
        return routes
    return within_reach(instance, request, [tuple(instance.nearest[request])])
