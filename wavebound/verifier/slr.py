"""Upper bounds on the requests that a network of routers satisfies, and the encoding of SLR.

The bounds hold for shift Latin routers (``SLR``), and for the relaxations ``ALR`` and ``WRS``. A
*turn* leads through a router, from one arc or fiber to the next. An *access port* holds no fiber,
and is where a lightpath starts or ends.
"""

from collections import Counter, defaultdict
from itertools import product

from wavebound.problems import fields
from wavebound.problems.errors import InvalidProof
from wavebound.problems.slr import SLR, RouterProblem, per_turn, terminals
from wavebound.verifier.proof import LARGEST, Bound, Proof, Tick, distances, require_fields
from wavebound.verifier.system import System

# Stands for an access port in place of the node before, or after, a router.
ACCESS = -1

# What has a price: an arc (tail, head), or a turn (before, router, after).
_Priced = tuple[int, ...]
# For two fibers that meet at a router, a variable for each wavelength: it passes between them.
_Turns = dict[tuple[int, int], list[int]]


def ports(instance: RouterProblem, proof: Proof, objective: int, tick: Tick) -> Bound:
    """Bound the satisfied requests by the lightpaths that can start, or end, at each node."""
    require_fields(proof, "side")
    side = proof["side"]
    if side == "source":
        requests_at = Counter(source for source, _ in instance.endpoints)
    elif side == "target":
        requests_at = Counter(target for _, target in instance.endpoints)
    else:
        raise InvalidProof(f"ports count at the source or the target, not {fields.show(side)}")
    bound = 0
    for node, requests in requests_at.items():
        entering, _ = instance.ports[node]  # as many fibers leave the node
        bound += min(requests, terminals(instance, node) * len(entering))
    if bound == instance.size:
        return Bound(bound, "every request is satisfied")
    return Bound(
        bound, f"a node is the {side} of at most one lightpath for each access port and fiber"
    )


def turn_prices(instance: RouterProblem, proof: Proof, objective: int, tick: Tick) -> Bound:
    """Bound the satisfied requests by prices on arcs and turns, which each lightpath pays.

    Every satisfied request has the same ``worth``. That is at most what its lightpath pays, plus
    its *surplus*: the amount by which the worth exceeds the price of its cheapest route. And all
    lightpaths together pay each price at most as often as its arc or turn has room. So the
    satisfied requests times the worth is at most the prices at full use, plus all surpluses.
    """
    require_fields(proof, "worth", "prices")
    worth = fields.integer(proof["worth"], "worth", 1, LARGEST)
    entries = fields.items(proof["prices"], "prices")
    price = read_prices(instance, proof)
    most_paid = sum(value * room(instance, priced) for priced, value in price.items())
    total = most_paid + _surplus(instance, price, worth)
    return Bound(
        total // worth,
        f"with a request worth {worth} and prices on {len(entries)} table entries and arcs, "
        f"the prices at full use and what the requests are worth above their cheapest routes "
        f"come to {total}",
    )


def read_prices(instance: RouterProblem, proof: Proof) -> Counter[_Priced]:
    """Read the price of each arc and turn. Two entries for one of them add up."""
    price: Counter[_Priced] = Counter()
    for entry in fields.items(proof["prices"], "prices"):
        priced, value = _read_price(instance, entry)
        price[priced] += value
    return price


def _read_price(instance: RouterProblem, entry: object) -> tuple[_Priced, int]:
    """Read [tail, head, price], or [before, router, after, price] with null for an access port."""
    *names, value = fields.items(entry, "price") or [None]
    network = instance.network
    nodes = tuple(ACCESS if name is None else network.find(name, "price") for name in names)
    is_arc = len(nodes) == 2
    is_turn = len(nodes) == 3 and nodes[1] != ACCESS
    if not (is_arc or is_turn):
        raise InvalidProof(f"{fields.show(entry)} is neither a turn nor an arc")
    return nodes, fields.integer(value, "price", 0, LARGEST)


def room(instance: RouterProblem, priced: _Priced) -> int:
    """Count how often lightpaths can pass an arc or a turn."""
    fibers = instance.multiplicity  # on each arc
    if len(priced) == 2:
        return fibers * instance.router_size
    before, router, after = priced
    if ACCESS in (before, after):
        return fibers * terminals(instance, router)
    return fibers * fibers * per_turn(instance)


def _surplus(instance: RouterProblem, price: Counter[_Priced], worth: int) -> int:
    """Sum, over all requests, what each is worth above the price of its cheapest route."""

    # The price of a turn depends on where the light comes from, so a vertex of the search is a
    # step (u, v). A route runs from (access, source) to (target, access).
    def edges(step: tuple[int, int]) -> list[tuple[tuple[int, int], int]]:
        u, v = step
        if v == ACCESS:
            return []
        onward = [((v, ACCESS), price[u, v, ACCESS])]
        for w in instance.network.neighbors[v]:
            onward.append(((v, w), price[u, v, w] + price[v, w]))
        return onward

    sources = {source for source, _ in instance.endpoints}
    cheapest = {source: distances((ACCESS, source), edges) for source in sources}
    surplus = 0
    for source, target in instance.endpoints:
        if (target, ACCESS) in cheapest[source]:  # otherwise the request is never satisfied
            surplus += max(0, worth - cheapest[source][target, ACCESS])
    return surplus


def encode(system: System, instance: SLR, goal: int, proof: Proof) -> None:
    """State that some wiring satisfies ``goal`` requests."""
    turns = _encode_wiring(system, instance)
    requested = Counter(instance.endpoints)
    arrivals = defaultdict(list)  # for each source and target, the lightpaths that may join them
    for source in sorted({source for source, _ in requested}):
        for wavelength in range(instance.router_size):
            carries = system.new(len(instance.fibers))  # the fiber has this light from the source
            for fiber, (_, head) in enumerate(instance.fibers):
                _encode_origin(system, instance, turns, carries, source, wavelength, fiber)
                if (source, head) in requested:
                    # A lightpath ends at the head if the fiber carries it and no turn takes it on.
                    [ends] = system.new(1)
                    system.either(-ends, carries[fiber])
                    _, leaving = instance.ports[head]
                    goes_on = [turns[fiber, onward][wavelength] for onward in leaving]
                    system.at_most([ends, *goes_on], 1)
                    arrivals[source, head].append(ends)
    satisfied = []
    for pair, count in requested.items():
        requests = system.new(count)
        satisfied += requests
        # satisfied requests <= lightpaths, with the lightpaths moved to the left side
        absent = [-ends for ends in arrivals[pair]]
        system.at_most([*requests, *absent], len(absent))
    system.at_least(satisfied, goal)


def _encode_wiring(system: System, instance: SLR) -> _Turns:
    """Plug each fiber into an input and an output of its own, and derive the turns from that."""
    size = instance.router_size
    on_input = [system.one_of(size) for _ in instance.fibers]  # on_input[fiber][port]
    on_output = [system.one_of(size) for _ in instance.fibers]
    turns = {}
    for entering, leaving in instance.ports:
        for port in range(size):
            system.at_most((on_input[fiber][port] for fiber in entering), 1)
            system.at_most((on_output[fiber][port] for fiber in leaving), 1)
        for before, after in product(entering, leaving):
            # The wavelength that passes is the output port minus the input port, modulo the size.
            passes = system.one_of(size)
            turns[before, after] = passes
            for port, wavelength in product(range(size), repeat=2):
                enters = on_input[before][port]
                leaves = on_output[after][(port + wavelength) % size]
                system.either(-enters, -leaves, passes[wavelength])
                system.either(-enters, leaves, -passes[wavelength])
        # Symmetry: adding a constant to all ports of one router changes no lightpath.
        if entering:
            system.either(on_input[entering[0]][0])
    # Symmetry: adding a constant to the output ports of all routers only renames the wavelengths.
    if on_output:
        system.either(on_output[0][0])
    return turns


def _encode_origin(
    system: System,
    instance: SLR,
    turns: _Turns,
    carries: list[int],
    source: int,
    wavelength: int,
    fiber: int,
) -> None:
    """Require that a fiber carries the source's light only if that light gets there."""
    tail, _ = instance.fibers[fiber]
    entering, _ = instance.ports[tail]
    fed_by = {before: turns[before, fiber][wavelength] for before in entering}
    if tail != source:  # only at the source may the light come from an access port
        system.either(-carries[fiber], *fed_by.values())
    for before, feeds in fed_by.items():
        system.either(-carries[fiber], -feeds, carries[before])
