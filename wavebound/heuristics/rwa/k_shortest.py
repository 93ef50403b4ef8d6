"""Routing on short routes with first fit, and the tools for walks that other heuristics share.

A *walk* is a route as a list of node numbers. *First fit* gives each route in turn the lowest
wavelength that is free on all its arcs.
"""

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

# The most walks for one pair, whatever k is. SciPy sets memory aside for all that are asked for.
_MOST_WALKS = 10_000


def shortest_first_fit(instance: RWA, run: Run) -> Routing:
    """Give each request a route with the fewest hops, and use first fit in the given order."""
    return first_fit_routing(instance, instance.shortest)


def k_shortest(instance: RWA, run: Run, *, k: Positive = 3) -> Routing:
    """Give each request, longest first, that of its k shortest routes with the lowest wavelength.

    Ties go to the shorter route.
    """
    network = instance.network
    candidates = k_shortest_walks(network, instance.endpoints, k, run)
    walks = list(instance.shortest)
    longest_first = sorted(range(instance.size), key=lambda request: -len(walks[request]))
    palette = Palette()
    colors = [0] * instance.size

    def lowest_wavelength(walk: list[int]) -> int:
        return palette.lowest(network.arcs_of(walk))

    for request in longest_first:
        walk = min(candidates[instance.endpoints[request]], key=lowest_wavelength)
        arcs = network.arcs_of(walk)
        walks[request] = walk
        colors[request] = palette.lowest(arcs)
        palette.paint(arcs, colors[request])
    return Routing(network.paths(walks), colors)


def fewest_conflicts(instance: RWA, run: Run, *, k: Positive = 3) -> Routing:
    """Give each request that of its k shortest routes that adds fewest conflicts; use first fit."""
    walks = least_conflicting(instance.network, instance.endpoints, k, run)
    return first_fit_routing(instance, walks)


def least_conflicting(
    network: Network, pairs: Sequence[tuple[int, int]], k: int, run: Run
) -> list[list[int]]:
    """Choose for each pair in turn that of its k shortest walks that meets fewest earlier ones.

    Two walks conflict once, however many arcs they share. Ties go to the shorter walk.
    """
    candidates = k_shortest_walks(network, pairs, k, run)
    # Each request paints its own number, so the busy colors of a route are the requests it meets.
    requests_on = Palette()

    def conflicts(walk: list[int]) -> int:
        return requests_on.busy(network.arcs_of(walk)).bit_count()

    walks = []
    for request, pair in enumerate(pairs):
        run.checkpoint()
        walk = min(candidates[pair], key=conflicts)
        requests_on.paint(network.arcs_of(walk), request)
        walks.append(walk)
    return walks


def first_fit_routing(instance: RWA, walks: Sequence[Sequence[int]]) -> Routing:
    """Make a solution of one walk for each request, by first fit in the given order."""
    routes = [instance.network.arcs_of(walk) for walk in walks]
    return Routing(instance.network.paths(walks), color_in_order(routes))


def adjacency(network: Network, lengths: Array | None = None) -> sparse.csr_array:
    """Return the matrix whose entry (u, v) is the length of the step from u to v, by default 1."""
    tails, heads = np.array(list(network.arc), dtype=np.int32).reshape(-1, 2).T
    if lengths is None:
        lengths = np.ones(len(network.ends))
    n = len(network.nodes)
    return sparse.csr_array((lengths[list(network.arc.values())], (tails, heads)), shape=(n, n))


def k_shortest_walks(
    network: Network,
    pairs: Iterable[tuple[int, int]],
    k: int,
    run: Run,
    lengths: Array | None = None,
) -> dict[tuple[int, int], list[list[int]]]:
    """Find up to k simple walks for each pair, from the shortest on, by Yen's algorithm.

    A walk's length is the sum of its arcs' ``lengths``, or else its number of hops.
    """
    reversed_graph = adjacency(network, lengths).T.tocsr()
    is_symmetric = lengths is None or not network.directed
    walks: dict[tuple[int, int], list[list[int]]] = {}
    for source, target in dict.fromkeys(pairs):
        run.checkpoint()
        if is_symmetric and (target, source) in walks:
            walks[source, target] = [walk[::-1] for walk in walks[target, source]]
        else:
            walks[source, target] = _yen(reversed_graph, source, target, min(k, _MOST_WALKS))
    return walks


def _yen(reversed_graph: sparse.csr_array, source: int, target: int, k: int) -> list[list[int]]:
    """Search backward from the target, so that SciPy's predecessors lead forward to it."""
    _, successor_rows = csgraph.yen(reversed_graph, target, source, k, return_predecessors=True)
    walks = []
    for successor in successor_rows.tolist():
        walk = [source]
        while walk[-1] != target:
            walk.append(successor[walk[-1]])
        walks.append(walk)
    return walks


def without_loops(walk: Iterable[int]) -> list[int]:
    """Erase the loops of a walk. That takes arcs away and adds none, so it can only help."""
    kept: list[int] = []
    on_walk: set[int] = set()
    for node in walk:
        if node in on_walk:
            while kept[-1] != node:
                on_walk.remove(kept.pop())
        else:
            kept.append(node)
            on_walk.add(node)
    return kept
