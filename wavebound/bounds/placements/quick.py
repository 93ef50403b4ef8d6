"""The cheap bound of a problem that is declared by its placements."""

from collections import Counter

from wavebound.bounds.rounding import divide_up
from wavebound.problems import placeable
from wavebound.problems.base import Instance
from wavebound.problems.placements.packing import Packing
from wavebound.verifier.placements import fibers


def quick_bound(instance: Instance) -> int:
    """Bound the objective by counting, in about linear time and without asking any function."""
    packing = placeable.packing_of(instance)
    if packing.optional:
        # ``routes`` is None where all routes are allowed, and empty where none is.
        return sum(demand.value for demand in packing.demands if demand.routes != ())
    if packing.adds_fibers:
        return fibers.objective_of(packing, fibers_by_load(packing))
    return _least_slots(packing)


def _loads_on_given_routes(packing: Packing) -> Counter[tuple[int, int]]:
    """Add up the least widths, by period and arc, of the requests that have only one route."""
    loads: Counter[tuple[int, int]] = Counter()
    for demand in packing.demands:
        if demand.routes is not None and len(demand.routes) == 1:
            for arc in packing.network.arcs_of(demand.routes[0]):
                for period in demand.periods:
                    loads[period, arc] += demand.formats[0].width
    return loads


def fibers_by_load(packing: Packing) -> list[int]:
    """Return the least number of fibers on each arc.

    Each fiber carries at most one path on each wavelength that its arc allows.
    """
    least = [0] * packing.resources
    for (_, arc), load in _loads_on_given_routes(packing).items():
        blocked = packing.blocked_on(arc)
        allowed = sum(len(band) - sum(slot in band for slot in blocked) for band in packing.bands)
        least[arc] = max(least[arc], divide_up(load, max(1, allowed)))
    return least


def _least_slots(packing: Packing) -> int:
    """Bound the slots from below.

    The lightpaths that start or end at a node share its arcs, and each needs its least width.
    """
    network = packing.network
    # By period, node, and whether they arrive on arcs of their own, as in a directed network.
    at_nodes: Counter[tuple[int, int, bool]] = Counter()
    for demand in packing.demands:
        for period in demand.periods:
            slots = demand.legs * demand.formats[0].width
            at_nodes[period, demand.source, False] += slots
            at_nodes[period, demand.target, network.directed] += slots
    shares = [
        divide_up(slots, len(network.neighbors[node])) for (_, node, _), slots in at_nodes.items()
    ]
    widths = [demand.formats[0].width for demand in packing.demands]
    return max([0, *shares, *widths, *_loads_on_given_routes(packing).values()])
