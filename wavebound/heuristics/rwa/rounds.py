"""Routing in rounds on any network (section 3.1)."""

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
    """Route by random walks, and send each waiting request in a round with probability 1/(9kL^2).

    A request for which its round has no wavelength left waits again, and rounds in which nothing
    is sent do not count (Theorem 6). ``probability`` replaces the paper's.
    """
    k = relation_degree(instance.endpoints)
    walker = Walker(instance.network, k)
    run.notes["walk_length"] = walker.length
    walks = walker.routes(instance.endpoints, run)
    routes = [instance.network.arcs_of(walk) for walk in walks]
    chance = probability or 1 / (9 * k * walker.length**2)
    waiting = sorted(zip(run.rng.geometric(chance, len(walks)).tolist(), range(len(walks))))
    colors, rounds, current = [0] * len(walks), [0] * len(walks), 0
    while waiting:
        run.checkpoint()
        now, sending = waiting[0][0], []
        while waiting and waiting[0][0] == now:
            sending.append(heapq.heappop(waiting)[1])
        for i, color in zip(sending, _one_round([routes[i] for i in sending], instance.switches)):
            colors[i], rounds[i] = color, current
            if color >= instance.capacity:
                heapq.heappush(waiting, (now + int(run.rng.geometric(chance)), i))
        current += 1
    return Schedule(instance.network.paths(walks), colors, rounds)


def _one_round(routes: Sequence[Sequence[int]], switches: str) -> list[int]:
    if switches == "elementary":
        routes = [[leader] for leader in components(routes)]
    return color_in_order(routes)


def pack_components(instance: Rounds, routing: Routing, run: Run) -> Schedule:
    """For elementary switches: each route takes the first round where its component fits."""
    routes = routes_of(instance, routing.paths)
    colors, rounds = [0] * len(routes), [0] * len(routes)
    waiting, current = sorted(range(len(routes)), key=routing.wavelengths.__getitem__), 0
    while waiting:
        run.checkpoint()
        group: dict[int, tuple[int, ...]] = {}  # for each arc, the component that uses it
        later = []
        for i in waiting:
            members = (i, *chain.from_iterable({group[arc] for arc in routes[i] if arc in group}))
            if len(members) > instance.capacity:
                later.append(i)
                continue
            for color, member in enumerate(members):
                colors[member], rounds[member] = color, current
                group.update(dict.fromkeys(routes[member], members))
        waiting, current = later, current + 1
    return Schedule(routing.paths, colors, rounds)
