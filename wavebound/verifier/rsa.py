"""Lower bounds for routing and spectrum assignment, and its encoding.

The bounds rest on one fact: an arc needs at least as many slots as its *load*, which here is the
sum of the widths of the requests on it.
"""

import operator
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from wavebound.problems import limits
from wavebound.problems.rsa import RSA, Choices
from wavebound.verifier.proof import Bound, Proof, Tick, ceil_div, read_arc_values, require_fields
from wavebound.verifier.rwa import Steps, new_route, new_uses
from wavebound.verifier.system import System

# Past this many cases, a proof by ``loads`` gives no bound. More would take more time and memory.
_MOST_CASES = 200_000

# A way to serve a request: its number of slots, and the mark of its route.
_Way = tuple[int, int]
# The slots on each of the arcs that a proof lists.
_Loads = tuple[int, ...]


class Marking(NamedTuple):
    """How a proof sums up a route in one integer, its *mark*. The empty route has the mark 0.

    Attributes:
        extend: From the mark of a route and a further arc, the mark of the longer route.
        no_worse: Whether one mark is at least as good as another, however the route goes on.
    """

    extend: Callable[[int, int], int]
    no_worse: Callable[[int, int], bool]


class _Walk(NamedTuple):
    end: int
    length: int
    mark: int


def widest(instance: RSA, proof: Proof, objective: int, tick: Tick) -> Bound:
    """Bound the slots by the request whose narrowest choice is widest."""
    require_fields(proof)
    slots = max((choices[0][0] for choices in instance.choices), default=0)
    return Bound(slots, f"one request needs {slots} slots on any route")


def prices(instance: RSA, proof: Proof, objective: int, tick: Tick) -> Bound:
    """Bound the slots by a price for one slot on each arc. Unlisted arcs are free.

    A spectrum of S slots is worth S times the sum of the prices. Each request takes at least its
    width times the price of its route from that, in its cheapest way.
    """
    require_fields(proof, "prices")
    price = read_arc_values(instance.network, proof["prices"], "price")
    by_price = Marking(extend=lambda mark, arc: mark + price.get(arc, 0), no_worse=operator.le)
    needed = 0
    for ways in _ways(instance, by_price, tick):
        needed += min(slots * route_price for slots, route_price in ways)
    total = sum(price.values())
    return Bound(
        ceil_div(needed, max(1, total)),
        f"at the given prices one slot of every link costs {total}, and the requests cost at least "
        f"{needed} on any routes within reach",
    )


def loads(instance: RSA, proof: Proof, objective: int, tick: Tick) -> Bound:
    """Check that every routing loads one of the listed arcs with at least ``objective`` slots.

    The requests are added one at a time, and each *case* is one way in which they can load the
    listed arcs with less. The proof holds if no case is left. The prices only end cases early: the
    slots below the objective are worth a fixed sum, and the requests cannot cost more than that.
    """
    require_fields(proof, "prices")
    price = read_arc_values(instance.network, proof["prices"], "price")

    def cost(added: _Loads) -> int:
        return sum(map(operator.mul, added, price.values()))

    def least_cost(options: set[_Loads]) -> int:
        return min(map(cost, options))

    requests = _added_loads(instance, list(price), tick)
    requests.sort(key=least_cost, reverse=True)
    # With each case goes what the requests to come may still cost above their least.
    slack = (objective - 1) * sum(price.values()) - sum(map(least_cost, requests))
    cases = {(0,) * len(price): slack}
    for options in requests:
        least = least_cost(options)
        next_cases = {}
        for added in options:
            surcharge = cost(added) - least
            for case, slack in cases.items():
                if surcharge <= slack:
                    loaded = tuple(map(operator.add, case, added))
                    if max(loaded, default=0) < objective:
                        next_cases[loaded] = slack - surcharge
            tick()
            if len(next_cases) > _MOST_CASES:
                return Bound(0, "there are too many cases")
        cases = next_cases
    return Bound(
        0 if cases else objective,
        f"whichever routes within reach the requests take, one of {len(price)} links carries at "
        f"least {objective} slots",
    )


def _added_loads(instance: RSA, arcs: Sequence[int], tick: Tick) -> list[set[_Loads]]:
    """List, for each request, the loads that its ways put on these arcs."""
    # A route's mark is the set of these arcs that it takes, with one bit for each.
    bit = {arc: 1 << position for position, arc in enumerate(arcs)}
    by_arcs = Marking(
        extend=lambda mark, arc: mark | bit.get(arc, 0),
        no_worse=lambda one, other: one | other == other,  # a subset
    )

    def added(slots: int, mark: int) -> _Loads:
        return tuple(slots if mark & bit[arc] else 0 for arc in arcs)

    return [{added(*way) for way in ways} for ways in _ways(instance, by_arcs, tick)]


def _ways(instance: RSA, marking: Marking, tick: Tick) -> list[set[_Way]]:
    """List, for each request, enough ways to serve it that every other is no better than one."""
    longest_reach = max((reach for choices in instance.choices for _, reach in choices), default=0)
    walks_from = {
        source: best_walks(instance, source, longest_reach, marking, tick)
        for source in {source for source, _ in instance.endpoints}
    }
    all_ways = []
    for (source, target), choices in zip(instance.endpoints, instance.choices):
        ways = set()
        for slots, reach in choices:
            for walk in walks_from[source][target]:
                if walk.length <= reach:
                    ways.add((slots, walk.mark))
        all_ways.append(ways)
    return all_ways


def best_walks(
    instance: RSA, source: int, longest_reach: int, marking: Marking, tick: Tick
) -> dict[int, list[_Walk]]:
    """Find the walks from the source to each node, breadth first.

    A walk is dropped only if it is beyond every reach, or if a walk to the same node is kept that
    is no longer and has no worse a mark.
    """
    network = instance.network
    kept: dict[int, list[_Walk]] = defaultdict(list)
    queue = [_Walk(source, length=0, mark=0)]
    for walk in queue:
        tick()
        limits.model_fits(len(queue))
        u, length, mark = walk
        if length > longest_reach:
            continue
        if any(other.length <= length and marking.no_worse(other.mark, mark) for other in kept[u]):
            continue
        kept[u].append(walk)
        for v in network.neighbors[u]:
            arc = network.arc[u, v]
            queue.append(_Walk(v, length + instance.units[arc], marking.extend(mark, arc)))
    return kept


def encode(system: System, instance: RSA, goal: int, proof: Proof) -> None:
    """State that ``goal`` slots suffice, on any routes within reach."""
    network = instance.network
    limits.model_fits(instance.size * len(network.ends) * goal)
    rivals = defaultdict(list)  # for each arc and slot, whether each request uses it
    for (source, target), choices in zip(instance.endpoints, instance.choices):
        takes = new_route(system, network, source, target)
        picks = system.one_of(len(choices))
        holds = system.new(max(0, goal))  # for each slot, whether the request holds it
        _encode_reach(system, instance, takes, choices, picks)
        _encode_block(system, choices, picks, holds)
        for slot, holds_slot in enumerate(holds):
            for arc, uses in enumerate(new_uses(system, network, takes, holds_slot)):
                rivals[arc, slot].append(uses)
    for group in rivals.values():
        system.at_most(group, 1)
    if goal < 0:
        system.either()  # even an instance without requests cannot do with fewer than none


def _encode_reach(
    system: System, instance: RSA, takes: Steps, choices: Choices, picks: Sequence[int]
) -> None:
    """Require length <= reach, as length + (longest reach - reach) <= longest reach."""
    longest_reach = max(reach for _, reach in choices)
    length = [(instance.units[instance.network.arc[step]], takes[step]) for step in takes]
    shortfall = [(longest_reach - reach, picked) for (_, reach), picked in zip(choices, picks)]
    system.weighted([*length, *shortfall], longest_reach)


def _encode_block(
    system: System, choices: Choices, picks: Sequence[int], holds: Sequence[int]
) -> None:
    """Choose a first slot, and require the request to hold the block that starts there."""
    for first_slot, starts in enumerate(system.one_of(len(holds))):
        for (slots, _), picked in zip(choices, picks):
            for holds_slot in holds[first_slot : first_slot + slots]:
                system.either(-starts, -picked, holds_slot)
            if first_slot + slots > len(holds):
                system.either(-starts, -picked)  # the block would end past the last slot
