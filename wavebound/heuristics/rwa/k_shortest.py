"""Short routes, and turning routes into a solution."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from wavebound.heuristics.coloring.first_fit import Palette, color_in_order
from wavebound.problems.network import Network
from wavebound.problems.rwa import RWA, Routing
from wavebound.runtime.jit import Array
from wavebound.runtime.libraries import csgraph, sparse
from wavebound.runtime.options import Positive
from wavebound.runtime.run import Run


def shortest_first_fit(instance: RWA, run: Run) -> Routing:
    """A fewest-hop route for each request, and first fit in the given order."""
    return first_fit_routing(instance, instance.shortest)


def k_shortest(instance: RWA, run: Run, *, k: Positive = 3) -> Routing:
    """Longest requests first, each on that of its k shortest routes with the lowest wavelength."""
    network, palette = instance.network, Palette()
    choices = k_shortest_walks(network, instance.endpoints, k, run)
    walks, colors = list(instance.shortest), [0] * instance.size
    for i in sorted(range(instance.size), key=lambda i: -len(walks[i])):
        walks[i] = min(
            choices[instance.endpoints[i]], key=lambda w: palette.lowest(network.arcs_of(w))
        )
        route = network.arcs_of(walks[i])
        colors[i] = palette.paint(route, palette.lowest(route))
    return Routing(instance.network.paths(walks), colors)


def fewest_conflicts(instance: RWA, run: Run, *, k: Positive = 3) -> Routing:
    """Each request on that of its k shortest routes that adds fewest conflicts; then first fit."""
    return first_fit_routing(
        instance, least_conflicting(instance.network, instance.endpoints, k, run)
    )


def least_conflicting(
    network: Network, pairs: Sequence[tuple[int, int]], k: int, run: Run
) -> list[list[int]]:
    """Two routes conflict once, however many arcs they share. Ties go to the shorter route."""
    choices, users, walks = k_shortest_walks(network, pairs, k, run), Palette(), []
    for i, pair in enumerate(pairs):
        run.checkpoint()
        walks.append(min(choices[pair], key=lambda w: users.busy(network.arcs_of(w)).bit_count()))
        users.paint(network.arcs_of(walks[-1]), i)
    return walks


def first_fit_routing(instance: RWA, walks: Sequence[Sequence[int]]) -> Routing:
    routes = [instance.network.arcs_of(walk) for walk in walks]
    return Routing(instance.network.paths(walks), color_in_order(routes))


def adjacency(network: Network, lengths: Array | None = None) -> sparse.csr_array:
    tails, heads = np.array(list(network.arc), dtype=np.int32).reshape(-1, 2).T
    n = len(network.nodes)
    weights = np.ones(len(tails)) if lengths is None else lengths[list(network.arc.values())]
    return sparse.csr_array((weights, (tails, heads)), shape=(n, n))


def k_shortest_walks(
    network: Network,
    pairs: Iterable[tuple[int, int]],
    k: int,
    run: Run,
    lengths: Array | None = None,
) -> dict[tuple[int, int], list[list[int]]]:
    """Up to k simple walks for each pair, shortest first (Yen), by hops or by arc ``lengths``."""
    graph, found = adjacency(network, lengths).T.tocsr(), dict[tuple[int, int], list[list[int]]]()
    for s, t in dict.fromkeys(pairs):
        run.checkpoint()
        if (t, s) in found and (lengths is None or not network.directed):
            found[s, t] = [walk[::-1] for walk in found[t, s]]
            continue
        found[s, t] = []
        for before in csgraph.yen(graph, t, s, min(k, 10_000), return_predecessors=True)[
            1
        ].tolist():
            walk = [s]
            while walk[-1] != t:
                walk.append(before[walk[-1]])
            found[s, t].append(walk)
    return found


def without_loops(walk: Iterable[int]) -> list[int]:
    """Erasing loops takes arcs away and adds none, so it can only help."""
    place: dict[int, None] = {}
    for v in walk:
        if v in place:
            while next(reversed(place)) != v:
                place.popitem()
        place[v] = None
    return list(place)
