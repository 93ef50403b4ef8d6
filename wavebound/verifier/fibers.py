"""Lower bounds for the fiber problems, and their encoding.

A *turn* is a pair of arcs that a path takes one after the other. A *star* is a node with some of
its links. A *remedy* is an extra fiber or a conversion. The instance's ``tariff`` says which
remedies are allowed and what they cost, and its ``capacity`` is the number of wavelengths on a
fiber. If ``tariff.peak`` is true, the objective is the most fibers on any one arc.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from wavebound.problems import fields
from wavebound.problems.errors import InvalidProof
from wavebound.problems.fibers import FiberProblem
from wavebound.verifier.proof import Bound, Proof, Tick, ceil_div, read_arc, require_fields
from wavebound.verifier.system import System, Term

Turn = frozenset[int]
# The variables of one hop of a path: one for each wavelength, of which exactly one is true.
_Hop = list[int]


class Star(NamedTuple):
    """A star of a proof.

    Attributes:
        center: The name of its node, as the proof gives it.
        arcs: Its arcs.
        turns: The turns between two of its arcs that some path takes.
        excess: How many of the paths on these turns its fibers cannot serve without conversion.
    """

    center: object
    arcs: set[int]
    turns: set[Turn]
    excess: int


def least_fibers(instance: FiberProblem, proof: Proof, objective: int, tick: Tick) -> Bound:
    """Bound the cost by that of the fibers which the loads alone need."""
    require_fields(proof)
    return Bound(
        base_cost(instance),
        "every link needs ceil(load / capacity) fibers, and nothing costs less than those alone",
    )


def base_cost(instance: FiberProblem) -> int:
    """Compute the objective of a solution without any remedy."""
    return instance.tariff.cost(instance.least_fibers, 0)


def count_turns(instance: FiberProblem) -> Counter[Turn]:
    """Count the paths that take each turn."""
    return Counter(frozenset(turn) for route in instance.routes for turn in pairwise(route))


def read_star(
    instance: FiberProblem, entry: object, paths_on: Counter[Turn], fibers: Sequence[int]
) -> Star:
    """Read a node and some of its neighbors, and compute the excess with these fibers on each arc.

    A path that turns in the star without conversion takes its wavelength on two of the star's F
    fibers. So one wavelength serves at most floor(F / 2) such paths.
    """
    center, *neighbors = fields.items(entry, "star") or [None]
    arcs = {read_arc(instance.network, [center, neighbor]) for neighbor in neighbors}
    turns = {turn for turn in map(frozenset, combinations(arcs, 2)) if turn in paths_on}
    turning_paths = sum(paths_on[turn] for turn in turns)
    served = instance.capacity * (sum(fibers[arc] for arc in arcs) // 2)
    return Star(center, arcs, turns, turning_paths - served)


def stars(instance: FiberProblem, proof: Proof, objective: int, tick: Tick) -> Bound:
    """Bound the cost by stars that each need remedies. They share none, so their costs add up."""
    require_fields(proof, "stars")
    tariff = instance.tariff
    paths_on = count_turns(instance)
    bound = base_cost(instance)
    claimed_turns: set[Turn] = set()
    claimed_arcs: set[int] = set()
    excesses = []
    for entry in fields.items(proof["stars"], "stars"):
        fibers = instance.least_fibers
        if tariff.peak:
            fibers = [bound] * len(fibers)  # what each arc may have in a solution at this bound
        star = read_star(instance, entry, paths_on, fibers)
        center = fields.show(star.center)
        if star.excess <= 0 or star.turns & claimed_turns or star.arcs & claimed_arcs:
            raise InvalidProof(f"the star at {center} has room, or overlaps another")
        claimed_turns |= star.turns
        if tariff.adds_fibers:  # otherwise no arc is a remedy, and stars may share one
            claimed_arcs |= star.arcs
        excesses.append(f"{star.excess} at {center}")
        if tariff.peak:
            bound += 1  # even those fibers are too few
        else:
            bound += _cheapest_remedy(instance, star)
    return Bound(
        bound,
        "a wavelength serves at most floor(F / 2) of the paths that turn between links with "
        f"F fibers in all, which leaves paths over ({', '.join(excesses)}) that need a remedy",
    )


def _cheapest_remedy(instance: FiberProblem, star: Star) -> int:
    """Find the least that serving a star's excess costs.

    An extra fiber serves at most ``capacity`` more paths, and a conversion serves one.
    """
    tariff = instance.tariff
    may_convert = tariff.converts_at(instance.network.find(star.center, "star"))
    fiber_price = min(tariff.prices[arc] for arc in star.arcs)
    most_fibers = ceil_div(star.excess, instance.capacity) if tariff.adds_fibers else 0
    costs = []
    for fibers in range(most_fibers + 1):
        conversions = max(0, star.excess - fibers * instance.capacity)
        if may_convert or conversions == 0:
            costs.append(fibers * fiber_price + conversions * tariff.conversion)
    if not costs:
        raise InvalidProof(f"the star at {fields.show(star.center)} has no remedy, yet is solved")
    return min(costs)


def encode(system: System, instance: FiberProblem, goal: int, proof: Proof) -> None:
    """State that a solution has an objective of at most ``goal``."""
    budget = goal - base_cost(instance)  # what the remedies may cost
    costs: list[Term] = []
    hops_on: list[list[_Hop]] = [[] for _ in instance.least_fibers]  # by arc
    for walk, route in zip(instance.walks, instance.routes):
        if instance.tariff.converts:
            hops = [system.one_of(instance.capacity) for _ in route]
            costs += _encode_conversions(system, instance, walk, hops)
        else:
            hops = [system.one_of(instance.capacity)] * len(route)  # all share their variables
        for arc, hop in zip(route, hops):
            hops_on[arc].append(hop)
    for arc, hops in enumerate(hops_on):
        if instance.tariff.peak:
            _encode_fibers(system, hops, fibers=goal, extra=[])
        else:
            extra = _new_extra_fibers(system, instance, arc, budget)
            costs += [(instance.tariff.prices[arc], fiber) for fiber in extra]
            _encode_fibers(system, hops, instance.least_fibers[arc], extra)
    system.weighted(costs, budget)
    _break_wavelength_symmetry(system, hops_on, instance.capacity)


def _encode_conversions(
    system: System, instance: FiberProblem, walk: Sequence[int], hops: Sequence[_Hop]
) -> list[Term]:
    """Add a variable for "the path converts" at each of its inner nodes, and return their costs."""
    costs = []
    for node, (before, after) in zip(walk[1:], pairwise(hops)):
        [converts] = system.new(1)
        costs.append((instance.tariff.conversion, converts))
        if node in instance.tariff.barred:
            system.either(-converts)
        # Without a conversion, each wavelength is on both hops or on neither.
        for on_before, on_after in zip(before, after):
            system.either(-on_before, on_after, converts)
            system.either(on_before, -on_after, converts)
    return costs


def _new_extra_fibers(system: System, instance: FiberProblem, arc: int, budget: int) -> list[int]:
    """Add a variable for each extra fiber that an arc can use and the budget can pay for."""
    if not instance.tariff.adds_fibers:
        return []
    count = instance.loads[arc] - instance.least_fibers[arc]  # then each path has its own fiber
    price = instance.tariff.prices[arc]
    if price > 0:
        count = min(count, budget // price)
    return system.counter(max(0, count))


def _encode_fibers(system: System, hops: Sequence[_Hop], fibers: int, extra: Sequence[int]) -> None:
    """Require each wavelength to occur on an arc at most once for each of the arc's fibers."""
    unused = [-fiber for fiber in extra]
    for on_wavelength in zip(*hops):
        # paths <= fibers + extra ones in use, with the extra ones moved to the left side
        system.at_most([*on_wavelength, *unused], fibers + len(extra))


def _break_wavelength_symmetry(system: System, hops_on: list[list[_Hop]], capacity: int) -> None:
    """Give the i-th path on one arc a wavelength of at most i.

    The wavelengths can be renamed, on all links at once, in the order in which they first appear on
    that arc. Any arc would do; one whose load is near the capacity restricts the most.
    """
    hops = min(hops_on, key=lambda hops: abs(len(hops) - capacity), default=[])
    for i, hop in enumerate(hops[:capacity]):
        system.either(*hop[: i + 1])
