"""Obstructions at single nodes, for the problems of fibers and conversions."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, islice, pairwise
from math import comb
from typing import NamedTuple

from wavebound.problems.fibers import FiberProblem


class Obstruction(NamedTuple):
    """The conversions at ``joints``, plus capacity times the extra fibers on ``arcs``, are at
    least ``excess``.

    A path that turns between two of these arcs unconverted takes its wavelength on two of their
    F fibers. So if F is odd, each wavelength serves at most (F - 1) / 2 such paths, and one more
    for each extra fiber at the very most.
    """

    excess: int
    arcs: tuple[int, ...]
    joints: list[tuple[int, int]]  # (path, the hop before the turn)
    node: int


def obstructions(instance: FiberProblem, fibers: Sequence[int]) -> Iterator[Obstruction]:
    if instance.directed:  # turns then go from entering to leaving arcs, and form no odd cycle
        return
    turns, stars = defaultdict(list), defaultdict[int, set[int]](set)
    for p, (walk, route) in enumerate(zip(instance.walks, instance.routes)):
        for h, turn in enumerate(pairwise(route)):
            turns[min(turn), max(turn)].append((p, h))
            stars[walk[h + 1]].update(turn)
    for node, star in zip(stars, map(sorted, stars.values())):
        sizes = range(3, min(len(star), 140) + 1)
        for size in (s for s in sizes if comb(len(star), s) * s * s <= 20_000):
            for arcs in combinations(star, size):
                if (count := sum(fibers[arc] for arc in arcs)) % 2:
                    inside = [turns.get(pair, []) for pair in combinations(arcs, 2)]
                    excess = sum(map(len, inside)) - instance.capacity * (count // 2)
                    if excess > 0:
                        yield Obstruction(excess, arcs, [j for js in inside for j in js], node)


def disjoint_obstructions(instance: FiberProblem) -> list[Obstruction]:
    """Obstructions that share no remedy, so that their costs add up."""
    least = instance.least_fibers
    if instance.tariff.peak:
        return list(islice(obstructions(instance, [max(least, default=0)] * len(least)), 1))
    chosen, spent = [], set[object]()
    for found in sorted(obstructions(instance, least), reverse=True):
        remedies = {*(found.arcs if instance.tariff.adds_fibers else ()), *found.joints}
        if not remedies & spent:
            spent |= remedies
            chosen.append(found)
    return chosen


def star_bound(instance: FiberProblem) -> int | None:
    """Each disjoint obstruction costs its cheapest remedy. None if one has no remedy."""
    tariff, mu = instance.tariff, instance.capacity
    bound = tariff.cost(instance.least_fibers, 0)
    for excess, arcs, _, node in disjoint_obstructions(instance):
        enough, price = 1 if tariff.peak else -(-excess // mu), min(tariff.prices[a] for a in arcs)
        converts = tariff.converts_at(node)
        if not (choices := range(0 if converts else enough, enough * tariff.adds_fibers + 1)):
            return None
        converting = tariff.conversion * converts
        bound += min(x * price + max(0, excess - x * mu) * converting for x in choices)
    return bound
