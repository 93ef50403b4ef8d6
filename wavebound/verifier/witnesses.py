"""Proofs that a person can read."""

import heapq
import inspect
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from wavebound.problems import fields
from wavebound.problems.coloring import PathColoring
from wavebound.problems.errors import InvalidProof
from wavebound.problems.fibers import FiberProblem
from wavebound.problems.network import Network
from wavebound.problems.pls import PLS, legal_triples
from wavebound.problems.rwa import Rounds, RoutingProblem
from wavebound.problems.slr import RouterProblem, per_turn, terminals
from wavebound.verifier.system import Check, Tick

Bound = tuple[int, str]
LARGEST = 10**18


def witness(function: Callable[..., Bound]) -> Check:
    """A check from a function of the instance and of the proof's fields, by their names."""
    names = list(inspect.signature(function).parameters)[1:]

    def check(instance: Any, proof: Mapping[str, Any], objective: int, tick: Tick) -> Bound:
        fields.record(proof, "proof", ("kind", *names))
        return function(instance, *(proof[name] for name in names))

    return check


def arc_of(network: Network, ends: Any) -> int:
    return network.arcs_of(network.walk(fields.items(ends, "link", 2), "link"))[0]


def clique_of(instance: PathColoring, paths: Any) -> list[int]:
    """Distinct paths, of which every two share an arc."""
    members = [
        fields.integer(p, "path", 0, instance.size - 1) for p in fields.items(paths, "paths")
    ]
    routes = [set(instance.routes[p]) for p in members]
    if len(set(members)) < len(members):
        raise InvalidProof("the clique lists a path twice")
    if routes and not set.intersection(*routes):
        for (p, one), (q, other) in combinations(zip(members, routes), 2):
            if not one & other:
                raise InvalidProof(f"paths {p} and {q} of the clique share no link")
    return members


@witness
def full(square: PLS) -> Bound:
    holes = int((square.grid == 0).sum())
    return holes, f"the square has {holes} empty cells, and all are filled"


@witness
def lines(square: PLS, by: Any) -> Bound:
    if by not in ("row", "column", "symbol"):
        raise InvalidProof(f"lines go by row, column or symbol, not {fields.show(by)}")
    layers = np.moveaxis(legal_triples(square.grid), ("row", "column", "symbol").index(by), 0)
    room = [min(int(layer.any(0).sum()), int(layer.any(1).sum())) for layer in layers]
    return sum(room), (
        f"the additions to one {by} are a matching of its legal entries, so they number at most "
        f"the smaller side that has any: {' + '.join(map(str, room))}"
    )


@witness
def load(instance: PathColoring, link: Any) -> Bound:
    arc = arc_of(instance.network, link)
    load = instance.loads[arc]
    return load, f"{instance.network.describe(arc)} carries {load} paths"


@witness
def clique(instance: PathColoring, paths: Any) -> Bound:
    members = clique_of(instance, paths)
    return len(members), f"every two of the paths {members} share a link"


@witness
def least_fibers(instance: FiberProblem) -> Bound:
    return instance.tariff.cost(instance.least_fibers, 0), (
        "every link needs ceil(load / capacity) fibers, and nothing costs less than those alone"
    )


def star_of(
    instance: FiberProblem, star: Any, turns: Counter[frozenset[int]], fibers: list[int]
) -> tuple[set[int], set[frozenset[int]], int]:
    """A node and some neighbors: their arcs, the turns between them, and the paths left over."""
    center, *others = fields.items(star, "star") or [None]
    arcs = {arc_of(instance.network, [center, other]) for other in others}
    inside = {pair for pair in map(frozenset, combinations(arcs, 2)) if pair in turns}
    # An unconverted turn takes its wavelength on two of the star's fibers.
    served = instance.capacity * (sum(fibers[arc] for arc in arcs) // 2)
    return arcs, inside, sum(turns[pair] for pair in inside) - served


@witness
def stars(instance: FiberProblem, stars: Any) -> Bound:
    """Each star is a node and some of its neighbors, whose links have an odd number F of fibers."""
    mu = instance.capacity
    tariff, least = instance.tariff, instance.least_fibers
    bound = instance.tariff.cost(least, 0)
    turns = Counter(frozenset(turn) for route in instance.routes for turn in pairwise(route))
    spent: set[Any] = set()
    words = []
    for star in fields.items(stars, "stars"):
        fibers = [bound] * len(least) if instance.tariff.peak else least
        arcs, inside, excess = star_of(instance, star, turns, fibers)
        center = next(iter(star), None)
        remedies = inside | (arcs if instance.tariff.adds_fibers else set())
        if excess <= 0 or remedies & spent:
            raise InvalidProof(f"the star at {fields.show(center)} has room, or overlaps another")
        spent |= remedies
        words.append(f"{excess} at {fields.show(center)}")
        # A further fiber serves at most mu more turns, and a conversion one.
        converts = tariff.converts_at(instance.network.find(center, "star"))
        price, enough = min(tariff.prices[arc] for arc in arcs), -(-excess // mu)
        options = [(x, max(0, excess - x * mu)) for x in range(enough * tariff.adds_fibers + 1)]
        costs = [x * price + c * tariff.conversion for x, c in options if converts or not c]
        if not costs:
            raise InvalidProof(f"the star at {fields.show(center)} has no remedy, yet is solved")
        bound += 1 if tariff.peak else min(costs)
    return bound, (
        "a wavelength serves at most floor(F / 2) of the paths that turn between links with "
        f"F fibers in all, which leaves paths over ({', '.join(words)}) that need a remedy"
    )


def _distances(source: Any, edges: Callable[[Any], Iterable[tuple[Any, int]]]) -> dict[Any, int]:
    """Dijkstra's algorithm, in integers."""
    distance: dict[Any, int] = {}
    heap = [(0, source)]
    while heap:
        far, at = heapq.heappop(heap)
        if at not in distance:
            distance[at] = far
            for onward, length in edges(at):
                heapq.heappush(heap, (far + length, onward))
    return distance


@witness
def lengths(instance: RoutingProblem, lengths: Any) -> Bound:
    """Each entry is a link and its length; the other links have length 0."""
    network, length = instance.network, defaultdict[int, int](int)
    for entry in fields.items(lengths, "lengths"):
        *link, value = fields.items(entry, "length", 3)
        length[arc_of(network, link)] = fields.integer(value, "length", 0, LARGEST)
    total, is_cut = sum(length.values()), set(length.values()) == {1}
    far = {
        s: _distances(s, lambda u: ((v, length[network.arc[u, v]]) for v in network.neighbors[u]))
        for s in {s for s, _ in instance.endpoints}
    }
    needed = sum(far[s][t] for s, t in instance.endpoints)
    width = instance.capacity if isinstance(instance, Rounds) else 1
    words = (
        f"the requests must cross a cut of {total} link(s) {needed} times"
        if is_cut
        else f"under the given link lengths, which total {total}, the requests are {needed} long"
    )
    return -(-needed // max(1, total * width)), f"{words}, and a wavelength uses each link once"


@witness
def ports(instance: RouterProblem, side: Any) -> Bound:
    if side not in ("source", "target"):
        raise InvalidProof(f"ports count at the source or the target, not {fields.show(side)}")
    wanted = Counter(pair[side == "target"] for pair in instance.endpoints)
    room = {v: terminals(instance, v) * len(instance.ports[v][0]) for v in wanted}
    bound = sum(min(count, room[v]) for v, count in wanted.items())
    if bound == instance.size:
        return bound, "every request is satisfied"
    return bound, f"a node is the {side} of at most one lightpath for each access port and fiber"


@witness
def turn_prices(instance: RouterProblem, worth: Any, prices: Any) -> Bound:
    """Each entry is [from, node, to, price], where null is an access port, or [from, to, price]."""
    network, m = instance.network, instance.multiplicity
    worth, price = fields.integer(worth, "worth", 1, LARGEST), defaultdict[tuple, int](int)
    total = 0
    for entry in fields.items(prices, "prices"):
        *names, value = fields.items(entry, "price") or [None]
        key = tuple(-1 if name is None else network.find(name, "price") for name in names)
        if len(key) not in (2, 3) or min(key[1:-1], default=0) < 0:
            raise InvalidProof(f"{fields.show(entry)} is neither a turn nor an arc")
        # How many lightpaths can pay this price: on an arc, at an access port, or in a turn.
        if len(key) == 2:
            room = m * instance.router_size
        else:
            room = m * terminals(instance, key[1]) if -1 in key else m * m * per_turn(instance)
        price[key] += (value := fields.integer(value, "price", 0, LARGEST))
        total += room * value

    def onward(at: tuple[int, int]) -> list[tuple[tuple[int, int], int]]:
        u, v = at
        if v < 0:
            return []
        return [
            ((v, w), price[u, v, w] + (w >= 0) * price[v, w]) for w in (-1, *network.neighbors[v])
        ]

    far = {s: _distances((-1, s), onward) for s in {s for s, _ in instance.endpoints}}
    total += sum(max(0, worth - far[s].get((t, -1), worth)) for s, t in instance.endpoints)
    return total // worth, (
        f"with a request worth {worth} and prices on {len(prices)} table entries and arcs, "
        f"the prices at full use and what the requests are worth above their cheapest routes "
        f"come to {total}"
    )
