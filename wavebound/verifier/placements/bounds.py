"""The bound that any prices give.

A solution holds each cell at most once, so all its lightpaths together pay at most the price of
the whole spectrum and the whole stock: the *supply*. Each request that is served pays at least
its quote.

Passing through a node has a price too, since it takes two of the node's links in the same slots.
In an undirected network, at most ``degree // 2`` lightpaths pass a node in one slot. For an odd
degree this says more than the links do.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence

from wavebound.problems.placements.packing import Goal, Packing
from wavebound.verifier.placements.pricing import Prices
from wavebound.verifier.placements.routes import Price


def capacities(packing: Packing, bands: Sequence[range], slots: int) -> list[int]:
    """Count the cells of these bands within ``slots``, for each entry of ``Prices.cells``."""
    within = [range(band.start, min(band.stop, slots)) for band in bands]
    total = sum(map(len, within))
    free = [total] * packing.resources
    for arc, blocked in packing.blocked.items():
        free[arc] -= sum(1 for slot in blocked for band in within if slot in band)
    network = packing.network
    passages = []
    for neighbors in network.neighbors:
        pairs_of_arcs = len(neighbors) if network.directed else len(neighbors) // 2
        passages.append(total * pairs_of_arcs)
    return free * packing.periods + passages * packing.periods


def odd_nodes(packing: Packing) -> set[int]:
    """Find the nodes whose passages are worth a price. At the others, the links say the same."""
    if packing.network.directed:
        return set()
    return {node for node, neighbors in enumerate(packing.network.neighbors) if len(neighbors) % 2}


def price_groups(packing: Packing, slots: int, by_slot: bool) -> list[Sequence[range]]:
    """List the slots that share each row of ``Prices.cells``."""
    if not by_slot:
        return list(packing.zones)
    groups: list[Sequence[range]] = []
    for slot in range(slots):
        exists = packing.zone_of(slot) is not None
        groups.append([range(slot, slot + 1)] if exists else [])
    return groups


def supply(packing: Packing, prices: Prices, slots: int) -> int:
    """The price of all cells within ``slots``, and of all stock."""
    total = sum(price * amount for price, amount in zip(prices.stock, packing.supplies))
    for row, bands in zip(prices.cells, price_groups(packing, prices.slots, prices.by_slot)):
        total += sum(price * cells for price, cells in zip(row, capacities(packing, bands, slots)))
    return total


def surplus(packing: Packing, prices: Prices, request: int, least: Price) -> int:
    """The most that a request is worth beyond its price. A rejected one has 0."""
    return int(max(0, prices.value * packing.demands[request].value - least))


def most_value(packing: Packing, prices: Prices, least: Sequence[Price]) -> int:
    """Bound the value of every solution from above, in the units of the prices.

    The value of a solution is what its requests pay, plus their surpluses. ``least`` has the
    quote of each kind of request.
    """
    surpluses = (
        len(kind) * surplus(packing, prices, kind[0], quote)
        for kind, quote in zip(packing.kinds, least)
    )
    return supply(packing, prices, prices.slots) + sum(surpluses)


def payments(packing: Packing, least: Sequence[Price]) -> Price:
    """The least that all requests pay together, if all are served."""
    return sum(len(kind) * quote for kind, quote in zip(packing.kinds, least))


def value_step(packing: Packing) -> int:
    """A number that divides the value of every solution."""
    if packing.functions.cost:
        return 1
    return math.gcd(*(demand.value for demand in packing.demands)) or 1


def bound(packing: Packing, prices: Prices, least: Sequence[Price]) -> int:
    """Bound the objective by these prices and the quotes under them.

    For the goal ``VALUE``, the prices must cover the whole spectrum. For ``SPAN`` and ``COUNT``,
    the bound is the fewest slots whose supply covers the payments. If it is above
    ``packing.sufficient``, there is no solution.
    """
    if packing.goal is Goal.VALUE:
        step = value_step(packing)
        return most_value(packing, prices, least) // (prices.value * step) * step
    needed = payments(packing, least)
    if needed == math.inf:
        return prices.slots + 1
    # The supply grows with the slots, so the first size that suffices is found by bisection.
    sizes = range(prices.slots + 1)
    return bisect_left(sizes, True, key=lambda slots: supply(packing, prices, slots) >= needed)


def enough(packing: Packing, prices: Prices, request: int) -> Price:
    """The price from which on a request's quote makes no difference: it would be rejected."""
    if packing.optional:
        return prices.value * packing.demands[request].value
    return math.inf
