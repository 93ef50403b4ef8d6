"""The fibers that an arc needs, given the wavelengths that its paths may take."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence

from wavebound.problems.placements.packing import Goal, Packing

Wavelengths = frozenset[int]


def choices_by_lane(packing: Packing) -> tuple[dict[int, Counter[Wavelengths]], bool]:
    """Find the wavelengths that each path may take, and count the paths of each lane by them.

    A path counts for the lanes that it takes whatever its wavelength is. The second result says
    whether every path has a wavelength at all.
    """
    by_lane: dict[int, Counter[Wavelengths]] = defaultdict(Counter)
    solvable = True
    for kind in packing.kinds:
        allowed: set[int] = set()
        lanes: list[set[int]] = []
        for walk in packing.demands[kind[0]].routes or ():
            for zone in range(len(packing.zones)):
                option = packing.option(kind[0], walk, zone)
                if option and (wavelengths := packing.first_slots(option, packing.end)):
                    allowed.update(wavelengths)
                    lanes.append(set(option.lanes))
        if not allowed:
            solvable = False
            continue
        for lane in set.intersection(*lanes):
            by_lane[lane][frozenset(allowed)] += len(kind)
    return by_lane, solvable


def fibers_needed(paths: Counter[Wavelengths], wavelengths: Collection[int]) -> int:
    """Count the fibers for the paths that can take none but these wavelengths.

    Each fiber carries each of the wavelengths once.
    """
    crowded = frozenset(wavelengths)
    confined = sum(count for allowed, count in paths.items() if allowed <= crowded)
    return -(-confined // max(1, len(crowded)))


def objective_of(packing: Packing, fibers: Sequence[int]) -> int:
    """The objective of a solution that has this many fibers on each arc."""
    if packing.goal is Goal.PEAK:
        return max(fibers, default=0)
    return sum(price * count for price, count in zip(packing.fiber_prices, fibers))
