"""A lower bound for spectrum assignment, by prices on whole blocks."""

import operator
from collections import Counter, defaultdict

from wavebound.problems import fields, limits
from wavebound.problems.network import Network
from wavebound.problems.rsa import RSA
from wavebound.verifier.proof import LARGEST, Bound, Proof, Tick, read_arc, require_fields
from wavebound.verifier.rsa import Marking, best_walks
from wavebound.verifier.rwa import most_transits

# For each arc, or for each node, the price of a block by its width.
_Prices = dict[int, Counter[int]]
# An entry for an arc is [u, v, width, price], and one for a node has one name fewer.
_ARC_ENTRY_LENGTH = 4


def blocks(instance: RSA, proof: Proof, objective: int, tick: Tick) -> Bound:
    """Check that the requests pay more for their blocks than fewer slots can hold.

    The blocks on one arc fit side by side, so they pay at most the dearest such set. Of the blocks
    that pass through a node, at most ``most_transits`` have a slot in common. So they can be dealt
    into that many sets that fit side by side: each, from the lowest up, finds a set with room.
    """
    require_fields(proof, "prices")
    network = instance.network
    slots = objective - 1
    on_arc, through_node = _read_prices(network, proof["prices"])
    supply = sum(_dearest_set(price, slots, tick) for price in on_arc.values())
    for node, price in through_node.items():
        supply += most_transits(network, node) * _dearest_set(price, slots, tick)
    needed = 0
    for (ends, choices), count in Counter(zip(instance.endpoints, instance.choices)).items():
        quotes = [
            _cheapest_route(instance, ends, width, reach, on_arc, through_node, tick)
            for width, reach in choices
            if width <= slots
        ]
        if not quotes:
            return Bound(objective, f"one request needs more than {slots} slots on any route")
        needed += count * min(quotes)
    return Bound(
        objective if needed > supply else 0,
        f"at the given prices the requests pay at least {needed} for their blocks, and the blocks "
        f"that fit into {slots} slots pay at most {supply}",
    )


def _read_prices(network: Network, entries: object) -> tuple[_Prices, _Prices]:
    on_arc: _Prices = defaultdict(Counter)
    through_node: _Prices = defaultdict(Counter)
    for entry in fields.items(entries, "prices"):
        if len(fields.items(entry, "price")) == _ARC_ENTRY_LENGTH:
            *ends, width, price = fields.items(entry, "price")
            own = on_arc[read_arc(network, ends)]
        else:
            node, width, price = fields.items(entry, "price", _ARC_ENTRY_LENGTH - 1)
            own = through_node[network.find(node, "price")]
        own[fields.integer(width, "width", 1, LARGEST)] = fields.integer(price, "price", 0, LARGEST)
    return on_arc, through_node


def _dearest_set(price: Counter[int], slots: int, tick: Tick) -> int:
    """Find the most that blocks pay whose widths sum to at most ``slots``."""
    limits.model_fits(slots * len(price))
    best = [0]  # by the number of slots
    for room in range(1, slots + 1):
        tick()
        fitting = [worth + best[room - width] for width, worth in price.items() if width <= room]
        best.append(max(fitting, default=0))
    return best[-1]


def _cheapest_route(
    instance: RSA,
    ends: tuple[int, int],
    width: int,
    reach: int,
    on_arc: _Prices,
    through_node: _Prices,
    tick: Tick,
) -> int:
    """Find the least that a block of this width pays on a route within the reach.

    Each arc is charged twice its price, and the prices of both its ends. That counts each inner
    node of a route twice, and the route's own ends once.
    """
    network = instance.network
    passing = Counter({node: price[width] for node, price in through_node.items()})
    twice = [passing[u] + passing[v] for u, v in network.ends]
    for arc, price in on_arc.items():
        twice[arc] += 2 * price[width]
    by_price = Marking(extend=lambda mark, arc: mark + twice[arc], no_worse=operator.le)
    source, target = ends
    least = min(walk.mark for walk in best_walks(instance, source, reach, by_price, tick)[target])
    return (least - passing[source] - passing[target]) // 2
