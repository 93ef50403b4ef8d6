"""The cheapest routes within reach, which every bound by prices needs.

Requests are of one *kind* if they have the same ends and the same choices of width and reach.
"""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from wavebound.problems.rsa import RSA
from wavebound.runtime.run import Run

Walk = tuple[int, ...]


class PricedWalk(NamedTuple):
    price: int
    length: int
    walk: Walk


def kinds(instance: RSA) -> list[list[int]]:
    """Group the requests by kind."""
    groups = defaultdict(list)
    for request, kind in enumerate(zip(instance.endpoints, instance.choices)):
        groups[kind].append(request)
    return list(groups.values())


def longest_reach(instance: RSA) -> int:
    return max(reach for choices in instance.choices for _, reach in choices)


def pareto_walks(
    instance: RSA,
    source: int,
    prices: Sequence[int],
    reach: int,
    run: Run,
    target: int | None = None,
) -> dict[int, list[PricedWalk]]:
    """Find for each node the walks within reach that no other beats in both price and length.

    Walks leave the heap by rising price. So one is worth keeping only if it is shorter than the
    last one that was kept at its end. With a ``target``, the search ends at the first walk to it.
    """
    network = instance.network
    units = instance.units
    kept: dict[int, list[PricedWalk]] = defaultdict(list)

    def is_dominated(node: int, length: int) -> bool:
        return bool(kept[node]) and kept[node][-1].length <= length

    heap = [PricedWalk(0, 0, (source,))]
    while heap:
        current = heapq.heappop(heap)
        node = current.walk[-1]
        if is_dominated(node, current.length):
            continue
        run.checkpoint()
        kept[node].append(current)
        if node == target:
            break
        for neighbor in network.neighbors[node]:
            arc = network.arc[node, neighbor]
            length = current.length + units[arc]
            if length <= reach and not is_dominated(neighbor, length):
                price = current.price + prices[arc]
                heapq.heappush(heap, PricedWalk(price, length, (*current.walk, neighbor)))
    return kept
