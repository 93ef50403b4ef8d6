"""Obstructions at single nodes, and the bound that they give without a solver.

Take some links at one node, a *star*, with F fibers in all. A path that turns between two of these
links without converting takes its wavelength on two of the F fibers. So if F is odd, each
wavelength serves at most (F - 1) / 2 such paths. Paths beyond that number need a conversion each,
or extra fibers, of which each serves at the very most one more path on every wavelength.

A star with such an excess is an *obstruction*, and a *remedy* is a choice of extra fibers and
conversions that removes it. The *capacity* is the number of wavelengths on one fiber.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, combinations, islice, pairwise
from math import comb
from typing import NamedTuple

from wavebound.bounds.rounding import divide_up
from wavebound.problems.fibers import FiberProblem

# Fewer links hold no odd cycle of turns, and so no obstruction.
_SMALLEST_STAR = 3
# Stars of one size at one node are tried only if their number times their size squared is at most
# this. More finds obstructions at nodes of higher degree, at an exponential cost.
_MOST_WORK = 20_000
# About the square root of _MOST_WORK, so even one larger star would be too much work.
_LARGEST_STAR = 140


class Joint(NamedTuple):
    """A place where a path may convert: after its hop number ``hop``."""

    path: int
    hop: int


class Obstruction(NamedTuple):
    """A star that has more turns than its fibers can serve.

    In every solution, the conversions at ``joints``, plus the capacity times the extra fibers on
    ``arcs``, are at least ``excess``.

    Attributes:
        excess: The number of turns beyond those that the fibers can serve.
        arcs: The star's links.
        joints: Where paths turn between two of these links.
        node: The star's center.
    """

    excess: int
    arcs: tuple[int, ...]
    joints: list[Joint]
    node: int


def obstructions(instance: FiberProblem, fibers: Sequence[int]) -> Iterator[Obstruction]:
    """Yield the stars that obstruct the paths if each arc has this many fibers."""
    if instance.directed:  # turns then go from entering to leaving arcs, and form no odd cycle
        return
    joints_between: dict[tuple[int, int], list[Joint]] = defaultdict(list)  # by arcs, lower first
    arcs_at: dict[int, set[int]] = defaultdict(set)
    for path, (walk, route) in enumerate(zip(instance.walks, instance.routes)):
        for hop, turn in enumerate(pairwise(route)):
            joints_between[min(turn), max(turn)].append(Joint(path, hop))
            arcs_at[walk[hop + 1]].update(turn)

    for node, arcs in arcs_at.items():
        for star in _stars_worth_trying(sorted(arcs)):
            fiber_total = sum(fibers[arc] for arc in star)
            if fiber_total % 2 == 0:
                continue
            by_turn = [joints_between.get(turn, []) for turn in combinations(star, 2)]
            served = instance.capacity * (fiber_total // 2)
            excess = sum(map(len, by_turn)) - served
            if excess > 0:
                yield Obstruction(excess, star, list(chain.from_iterable(by_turn)), node)


def _stars_worth_trying(arcs: list[int]) -> Iterator[tuple[int, ...]]:
    for size in range(_SMALLEST_STAR, min(len(arcs), _LARGEST_STAR) + 1):
        if comb(len(arcs), size) * size**2 <= _MOST_WORK:
            yield from combinations(arcs, size)


def disjoint_obstructions(instance: FiberProblem) -> list[Obstruction]:
    """Choose obstructions that share no remedy, so that their costs add up; the largest first."""
    least = instance.least_fibers
    if instance.tariff.peak:
        # Only the busiest link counts, so every link may have as many fibers as that one. A single
        # obstruction then shows that one more is needed, and a second adds nothing.
        all_at_peak = [max(least, default=0)] * len(least)
        return list(islice(obstructions(instance, all_at_peak), 1))

    chosen = []
    used_arcs: set[int] = set()
    used_joints: set[Joint] = set()
    for obstruction in sorted(obstructions(instance, least), reverse=True):
        shares_fiber = instance.tariff.adds_fibers and not used_arcs.isdisjoint(obstruction.arcs)
        shares_conversion = not used_joints.isdisjoint(obstruction.joints)
        if not shares_fiber and not shares_conversion:
            chosen.append(obstruction)
            used_arcs.update(obstruction.arcs)
            used_joints.update(obstruction.joints)
    return chosen


def star_bound(instance: FiberProblem) -> int | None:
    """Bound the cost from below by the cheapest remedy of each disjoint obstruction.

    Return None if an obstruction has no remedy, so that the instance has no solution.
    """
    bound = instance.tariff.cost(instance.least_fibers, 0)
    for obstruction in disjoint_obstructions(instance):
        cost = _cheapest_remedy(instance, obstruction)
        if cost is None:
            return None
        bound += cost
    return bound


def _cheapest_remedy(instance: FiberProblem, obstruction: Obstruction) -> int | None:
    """Return the least cost of extra fibers and conversions that remove one obstruction, if any."""
    tariff = instance.tariff
    fiber_price = min(tariff.prices[arc] for arc in obstruction.arcs)
    enough_fibers = divide_up(obstruction.excess, instance.capacity)
    if tariff.peak:
        enough_fibers = 1  # the fibers may spread over the star, so the peak need only rise by one

    if not tariff.converts_at(obstruction.node):
        return enough_fibers * fiber_price if tariff.adds_fibers else None
    most_fibers = enough_fibers if tariff.adds_fibers else 0
    costs = []
    for fibers in range(most_fibers + 1):
        conversions = max(0, obstruction.excess - fibers * instance.capacity)
        costs.append(fibers * fiber_price + conversions * tariff.conversion)
    return min(costs)
