"""Proofs for the fiber problems: places in the network that need a conversion or a fiber."""

from collections import Counter
from collections.abc import Mapping
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from wavebound.problems import fields, limits
from wavebound.problems.base import Instance
from wavebound.problems.errors import InvalidProof
from wavebound.problems.fibers import FiberProblem
from wavebound.verifier.duals import refute
from wavebound.verifier.system import System, Tick
from wavebound.verifier.witnesses import LARGEST, Bound, arc_of, star_of


class _Need(NamedTuple):
    """The conversions between ``arcs``, plus ``saved`` for each extra fiber on them."""

    arcs: set[int]
    least: int
    saved: int


def check(instance: Instance, proof: Mapping[str, Any], objective: int, tick: Tick) -> Bound:
    fields.record(proof, "proof", ("kind", "stars", "windows", "cuts", "tree"))
    how = refute(cheaper_remedy(instance, proof, objective, tick), proof)
    return objective, (
        f"{len(proof['stars'])} star(s) and {len(proof['windows'])} window(s) of links each need "
        f"conversions or fibers, and a cheaper way to give them those is refuted by {how}"
    )


def cheaper_remedy(
    instance: Instance, proof: Mapping[str, Any], objective: int, tick: Tick
) -> System:
    """The system for "all that the stars and windows need costs less than ``objective``"."""
    if not isinstance(instance, FiberProblem) or instance.tariff.peak:
        raise InvalidProof(f"a proof by remedies says nothing about {instance.problem}")
    turns = Counter(frozenset(turn) for route in instance.routes for turn in pairwise(route))
    needs = [_window(instance, entry, tick) for entry in fields.items(proof["windows"], "windows")]
    for star in fields.items(proof["stars"], "stars"):
        arcs, _, excess = star_of(instance, star, turns, instance.least_fibers)
        needs.append(_Need(arcs, excess, instance.capacity))
    if any(need.least <= 0 for need in needs):
        raise InvalidProof("a star or a window has room for all its paths")
    system, tariff = System(tick), instance.tariff
    ends = instance.network.ends
    # Fibers and conversions count in unary, as far as any one need can use them.
    most = max((-(-need.least // need.saved) for need in needs), default=0)
    listed = sorted({arc for need in needs for arc in need.arcs})
    fibers = {arc: system.new(most * instance.tariff.adds_fibers) for arc in listed}
    converts: dict[frozenset[int], list[int]] = {}
    for arcs, least, saved in needs:
        if not instance.tariff.converts:
            system.at_least([x for arc in sorted(arcs) for x in fibers[arc]], -(-least // saved))
            continue
        terms = [(min(saved, least), -x) for arc in sorted(arcs) for x in fibers[arc]]
        for turn in filter(arcs.issuperset, turns):
            if turn not in converts:
                (node,) = set.intersection(*(set(ends[arc]) for arc in turn))
                converts[turn] = system.new(turns[turn] * tariff.converts_at(node))
            terms += [(1, -x) for x in converts[turn]]
        system.weighted(terms, sum(weight for weight, _ in terms) - least)
    costs = [(tariff.prices[arc], x) for arc, unary in fibers.items() for x in unary]
    costs += [(tariff.conversion, x) for unary in converts.values() for x in unary]
    system.weighted(costs, objective - 1 - instance.tariff.cost(instance.least_fibers, 0))
    return system


def _window(instance: FiberProblem, entry: Any, tick: Tick) -> _Need:
    """While each of its links has one fiber, the pieces of paths on one wavelength are disjoint.

    Each piece pays its weight, and each conversion the price. What the paths pay at the least,
    less what the wavelengths can carry, is paid for conversions.
    """
    network = instance.network
    fields.record(entry, "window", ("links", "weights", "price"))
    arcs = [arc_of(network, link) for link in fields.items(entry["links"], "links")]
    bit = {arc: 1 << place for place, arc in enumerate(dict.fromkeys(arcs))}
    if any(instance.least_fibers[arc] > 1 for arc in arcs):
        raise InvalidProof("a link of a window needs several fibers")
    price, weight = fields.integer(entry["price"], "price", 1, LARGEST), dict[int, int]()
    for piece in fields.items(entry["weights"], "weights"):
        nodes, value = fields.items(piece, "weight", 2)
        if not bit.keys() >= (taken := set(network.arcs_of(network.walk(nodes, "piece")))):
            raise InvalidProof("a piece with a weight leaves its window")
        weight[sum(bit[arc] for arc in taken)] = fields.integer(value, "weight", 0, LARGEST)
    paid = 0
    for route in instance.routes:
        tick()
        for bits in (
            [bit[arc] for arc in run] for inside, run in groupby(route, bit.__contains__) if inside
        ):
            cheapest = [-price]  # for the first 0, 1, 2, ... hops; the first piece needs no cut
            for end in range(1, len(bits) + 1):
                last = (cheapest[i] + weight.get(sum(bits[i:end]), 0) for i in range(end))
                cheapest.append(price + min(last))
            paid += cheapest[-1]
    least = -((instance.capacity * _heaviest(weight, len(bit), tick) - paid) // price)
    return _Need(set(arcs), least, least)


def _heaviest(weight: dict[int, int], links: int, tick: Tick) -> int:
    """The most weight of disjoint pieces. Link by link, for each set of later links taken."""
    best = {0: 0}
    for link in (1 << place for place in range(links)):
        options = [(0, 0), *((piece, w) for piece, w in weight.items() if piece & -piece == link)]
        limits.model_fits(len(best) * len(options) // 10)
        following: dict[int, int] = {}
        for taken, total in best.items():
            tick()
            for piece, w in options:
                if not taken & piece:
                    later = (taken | piece) & ~link
                    following[later] = max(following.get(later, 0), total + w)
        best = following
    return best[0]
