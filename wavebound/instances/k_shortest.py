"""The k shortest routes that become an instance's ``routes``.

They enter the digest, so lengths are added exactly and every tie has a fixed winner. No library's
version can change them.
"""

import heapq
from collections.abc import Collection, Mapping, Sequence
from typing import Literal

from wavebound.problems import limits
from wavebound.problems.fields import Node
from wavebound.problems.network import Network
from wavebound.problems.placements import entries
from wavebound.problems.placements.packing import Walk

By = Literal["hops", "length"]
# Finding more routes for each pair takes minutes on a backbone, and restricts next to nothing.
MOST_ROUTES = 100


def routes(
    network: Network,
    pairs: Sequence[Sequence[Node]],
    k: int,
    lengths: Sequence[float] | None,
    by: By,
) -> list[list[list[Node]]]:
    """List up to k simple paths for each pair, the shortest first.

    Ties by one measure are broken by the other. A pair and its reverse get the same routes, and a
    pair without a route gets none.
    """
    weights = network.by_arc(_weights(lengths or [1] * len(network.links), by))
    distances: dict[int, dict[int, int]] = {}  # by target, and then by node
    found: dict[tuple[int, int], list[Walk]] = {}
    listed = []
    hops = 0
    for pair in pairs:
        source, target = (network.find(node, "requests") for node in pair)
        low, high = sorted((source, target))
        if high not in distances:
            nearest = network.nearest(high, weights)
            distances[high] = {node: distance for node, (distance, _) in nearest.items()}
        if (low, high) not in found:
            found[low, high] = _yen(network, weights, distances[high], low, k)
        walks = found[low, high]
        if source != low:
            walks = [walk[::-1] for walk in walks]
        hops += sum(len(walk) - 1 for walk in walks)
        limits.within(hops, limits.HOPS, "hops of all routes")
        listed.append(network.paths(walks))
    return listed


def _weights(lengths: Sequence[float], by: By) -> list[int]:
    """Give each link a positive integer, in which the second measure never outweighs the first."""
    scale = entries.common_scale(lengths)
    units = [entries.scaled(length, scale) for length in lengths]
    if by == "length":
        return [unit * (len(units) + 1) + 1 for unit in units]
    one_hop = sum(units) + 1
    return [one_hop + unit for unit in units]


def _yen(
    network: Network, weights: Sequence[int], to_target: Mapping[int, int], source: int, k: int
) -> list[Walk]:
    """Run Yen's algorithm: each further walk leaves an earlier one at some node.

    ``to_target`` has the distance of each node from the target.
    """
    if source not in to_target:
        return []
    walks: list[Walk] = []
    candidates = {_completed(network, weights, to_target, (source,), ())}
    while remaining := [candidate for candidate in candidates if candidate]:
        walk = min(remaining, key=lambda w: (sum(weights[arc] for arc in network.arcs_of(w)), w))
        candidates.remove(walk)
        walks.append(walk)
        if len(walks) == k:
            break
        for count in range(1, len(walk)):
            start = walk[:count]
            taken = {other[count] for other in walks if other[:count] == start}
            candidates.add(_completed(network, weights, to_target, start, taken))
    return walks


def _completed(
    network: Network,
    weights: Sequence[int],
    to_target: Mapping[int, int],
    start: Walk,
    taken: Collection[int],
) -> Walk:
    """Find by A* the shortest simple walk that begins so, and goes on to no ``taken`` node.

    Returns the empty walk if there is none.
    """
    settled = set(start[:-1])
    heap = [(to_target[start[-1]], start)]
    while heap:
        estimate, walk = heapq.heappop(heap)
        u = walk[-1]
        if to_target[u] == 0:
            return walk
        if u in settled:
            continue
        settled.add(u)
        for v in network.neighbors[u]:
            if v not in settled and not (u == start[-1] and v in taken):
                detour = weights[network.arc[u, v]] + to_target[v] - to_target[u]
                heapq.heappush(heap, (estimate + detour, (*walk, v)))
    return ()
