"""What a solution puts on the network, in one form for every problem."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from wavebound.problems.base import Solution
from wavebound.problems.fibers import FiberProblem
from wavebound.problems.networked import Lit, Networked, Routed

# Colors that tell lightpaths apart. Most are from Paul Tol's scheme for color-blind readers.
HUES = (
    *("#88CCEE", "#44AA99", "#117733", "#999933", "#DDCC77"),
    *("#CC6677", "#882255", "#AA4499", "#5566BB", "#EE8866"),
)
# What it costs two lightpaths at one node to have the same hue, if they are on the same wavelength
# and if they are on adjacent ones. The same hue elsewhere on a wavelength costs 1.
_SAME_WAVELENGTH_COST = 8
_ADJACENT_WAVELENGTH_COST = 2


class Usage(NamedTuple):
    """The lightpaths and the equipment of a solution.

    Attributes:
        lightpaths: Without a solution, these are the instance's given paths, with no wavelengths.
        extra_fibers: For each arc, its fibers above the least that its load needs.
        conversions: For each node, how many lightpaths change their wavelength there.
    """

    lightpaths: Sequence[Lit]
    extra_fibers: list[int]
    conversions: Counter[int]


def usage(instance: Networked, solution: Solution | None) -> Usage:
    """Collect what the pictures show of a valid solution, or of the instance alone."""
    extra_fibers = [0] * len(instance.network.ends)
    conversions = Counter[int]()
    if solution is None:
        walks = instance.walks if isinstance(instance, Routed) else []
        return Usage([Lit(walk, ()) for walk in walks], extra_fibers, conversions)
    if isinstance(instance, FiberProblem):
        fibers, conversions = instance.usage(instance.solution_from(solution))
        extra_fibers = [used - least for used, least in zip(fibers, instance.least_fibers)]
    # A user's problem may report a walk of one node, which has nothing to draw.
    lightpaths = [lightpath for lightpath in instance.lit(solution) if len(lightpath.walk) > 1]
    return Usage(lightpaths, extra_fibers, conversions)


def extra_fibers_by_link(instance: Networked, used: Usage) -> list[int]:
    """Add up the extra fibers of each link's arcs."""
    network = instance.network
    totals = []
    for u, v in network.links:
        arcs = {network.arc[u, v], network.arc[v, u]}
        totals.append(sum(used.extra_fibers[arc] for arc in arcs))
    return totals


def hues_of(lightpaths: Sequence[Lit]) -> list[str]:
    """Give each lightpath a color that its neighbors in a chart are unlikely to have.

    Each in turn takes the hue that costs least, given the lightpaths before it.
    """
    on_wavelength = defaultdict[int, Counter[int]](Counter)
    at_node = defaultdict[tuple[int, int], set[int]](set)  # by node and wavelength
    hues = []
    for number, (walk, wavelengths, width) in enumerate(lightpaths):
        # The last node takes the wavelength of the last hop.
        visits = list(zip(walk, [*wavelengths, *wavelengths[-1:]]))
        cost = Counter[int]()
        for wavelength in set(wavelengths):
            cost.update(on_wavelength[wavelength])
        for node, wavelength in visits:
            cost.update(dict.fromkeys(at_node[node, wavelength], _SAME_WAVELENGTH_COST))
            for adjacent in (wavelength - 1, wavelength + width):
                cost.update(dict.fromkeys(at_node[node, adjacent], _ADJACENT_WAVELENGTH_COST))

        # Ties go to a different hue for each lightpath.
        hue = min(range(len(HUES)), key=lambda h: (cost[h], (h - number) % len(HUES)))
        hues.append(HUES[hue])
        for node, wavelength in visits:
            at_node[node, wavelength].add(hue)
            at_node[node, wavelength + width - 1].add(hue)
        for wavelength in set(wavelengths):
            on_wavelength[wavelength][hue] += 1
    return hues
