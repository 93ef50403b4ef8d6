"""What a solution puts on the network, in one form for every problem."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from wavebound.problems import placeable
from wavebound.problems.base import Instance, Solution
from wavebound.problems.fibers import FiberProblem
from wavebound.problems.networked import Lit, Networked, Routed, unconverted
from wavebound.problems.placements import checker
from wavebound.problems.placements.packing import Goal, Packing
from wavebound.problems.user_fields import is_ours

# Colors that tell lightpaths apart. Most are from Paul Tol's scheme for color-blind readers.
HUES = (
    *("#88CCEE", "#44AA99", "#117733", "#999933", "#DDCC77"),
    *("#CC6677", "#882255", "#AA4499", "#5566BB", "#EE8866"),
)
# What it costs two lightpaths at one node to have the same hue, if they are on the same wavelength
# and if they are on adjacent ones. The same hue elsewhere on a wavelength costs 1.
_SAME_WAVELENGTH_COST = 8
_ADJACENT_WAVELENGTH_COST = 2
# A fixed spectrum of up to this many slots is drawn whole, however few of them are in use.
_MOST_IDLE_SLOTS = 2000


class Owner(NamedTuple):
    """Whom a lightpath serves, and when.

    Attributes:
        number: The number of its request or path.
        is_backup: Whether it is the backup of a protected request.
        periods: The periods in which it is lit. A period is a span of time in which a largest
            set of requests is present together.
    """

    number: int
    is_backup: bool = False
    periods: range = range(1)

    @property
    def label(self) -> str:
        """The number, with a prime for a backup."""
        return f"{self.number}\u2032" if self.is_backup else str(self.number)


@dataclass(frozen=True)
class Usage:
    """The lightpaths and the equipment of a solution, and the spectrum that they lie in.

    Attributes:
        lightpaths: Without a solution, these are the instance's given paths, with no wavelengths.
        owners: One for each lightpath.
        extra_fibers: For each arc, its fibers above the least that its load needs.
        conversions: For each node, how many lightpaths change their wavelength there.
        rejected: The requests that are not served.
        blocked: By arc, the slots that are occupied already or may not be used.
        bands: The ranges of slots, if a declaration has split the spectrum or moved its start.
        slots: The size of a fixed spectrum that is to be drawn whole, or else 0.
        periods: The number of periods, which is 1 if the requests have no times.
    """

    lightpaths: Sequence[Lit]
    owners: Sequence[Owner]
    extra_fibers: list[int]
    conversions: Counter[int]
    rejected: Sequence[int] = ()
    blocked: Mapping[int, frozenset[int]] = field(default_factory=dict)
    bands: Sequence[range] = ()
    slots: int = 0
    periods: int = 1

    @property
    def columns(self) -> int:
        """The number of wavelengths or slots that a chart shows."""
        ends = (max(lit.wavelengths) + lit.width for lit in self.lightpaths if lit.wavelengths)
        return max(self.slots, max(ends, default=0))

    @property
    def has_backups(self) -> bool:
        return any(owner.is_backup for owner in self.owners)


def usage(instance: Networked, solution: Solution | None) -> Usage:
    """Collect what the pictures show of a valid solution, or of the instance alone."""
    if not follows_placements(instance):
        return _of_lightpaths(instance, solution)
    packing = placeable.packing_of(instance)
    if solution is None:
        used = _of_lightpaths(instance, None)
    else:
        used = _of_plan(instance, packing, instance.solution_from(solution))
    is_split = len(packing.bands) > 1 or any(band.start for band in packing.bands)
    is_fixed = packing.optional or packing.adds_fibers
    return replace(
        used,
        blocked=packing.blocked,
        bands=packing.bands if is_split else (),
        slots=packing.end if is_fixed and packing.end <= _MOST_IDLE_SLOTS else 0,
    )


def follows_placements(instance: Instance) -> bool:
    """Tell whether an instance's solutions are plans of placements.

    A user's new problem may derive from ``RSA`` and have a checker or a ``lit`` of its own.
    """
    kind = type(instance)
    members = (kind.score, getattr(kind, "lit", kind.score))
    return placeable.has_placements(kind) and all(map(is_ours, members))


def _of_lightpaths(instance: Networked, solution: Solution | None) -> Usage:
    """Ask the instance for its lightpaths, and number them in their order."""
    extra_fibers = [0] * len(instance.network.ends)
    conversions = Counter[int]()
    if solution is None:
        walks = instance.walks if isinstance(instance, Routed) else []
        lightpaths = [Lit(walk, ()) for walk in walks]
    else:
        # A user's problem may report a walk of one node, which has nothing to draw.
        lightpaths = [lightpath for lightpath in instance.lit(solution) if len(lightpath.walk) > 1]
    if solution is not None and isinstance(instance, FiberProblem):
        fibers, conversions = instance.usage(instance.solution_from(solution))
        extra_fibers = [used - least for used, least in zip(fibers, instance.least_fibers)]
    owners = [Owner(number) for number in range(len(lightpaths))]
    return Usage(lightpaths, owners, extra_fibers, conversions)


def _of_plan(instance: Networked, packing: Packing, solution: Solution) -> Usage:
    plan = placeable.plan_of(instance, solution)
    lightpaths = []
    owners = []
    for request, own in enumerate(plan):
        for leg, (option, first) in enumerate(own):
            lightpaths.append(unconverted(option.walk, first, option.width))
            owners.append(Owner(request, leg > 0, packing.demands[request].periods))
    if packing.goal is Goal.COUNT:  # wavelengths are mere names, which ``lit`` keeps small
        lightpaths = instance.lit(solution)
    rejected = [request for request, own in enumerate(plan) if not own]
    no_fibers = [0] * len(instance.network.ends)
    used = Usage(lightpaths, owners, no_fibers, Counter(), rejected, periods=packing.periods)
    if not isinstance(instance, FiberProblem):
        return used
    if packing.periods == 1:
        return replace(used, extra_fibers=_of_lightpaths(instance, solution).extra_fibers)
    least = [-(-load // instance.capacity) for load in peak_loads(instance, used)]
    fibers = checker.fibers(packing, plan)
    return replace(used, extra_fibers=[count - needed for count, needed in zip(fibers, least)])


def peak_loads(instance: Networked, used: Usage) -> list[int]:
    """Count the lightpaths on each arc, in the period in which it has the most."""
    network = instance.network
    loads = np.zeros((len(network.ends), used.periods), dtype=np.int64)
    for lightpath, owner in zip(used.lightpaths, used.owners):
        for arc in network.arcs_of(lightpath.walk):
            loads[arc, owner.periods.start : owner.periods.stop] += 1
    return loads.max(axis=1).tolist()


def runs(slots: Iterable[int]) -> list[range]:
    """Join adjacent slots into ranges."""
    joined: list[range] = []
    for slot in sorted(slots):
        if joined and joined[-1].stop == slot:
            joined[-1] = range(joined[-1].start, slot + 1)
        else:
            joined.append(range(slot, slot + 1))
    return joined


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
