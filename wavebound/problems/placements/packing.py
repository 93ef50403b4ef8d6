"""The numbered form of an instance that is declared by its placements.

The words used here and in every method that works on this form:

- A *resource* is an arc or a node. Resources are numbered with the arcs first.
- A *period* is a span of time in which a largest set of requests is present together. An instance
  without times has one period.
- A *lane* is one resource in one period. It has slots, and each slot carries one lightpath, or one
  for each fiber. A *cell* is one slot of one lane.
- A *zone* is a set of bands that the declaration cannot tell apart.
- An *option* is a route of one request in one zone, with all that it occupies. An option and a
  first slot make a *lightpath*.
- A request has one lightpath, or two if it is protected. These are its *legs*.
"""

import enum
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from wavebound.problems import limits
from wavebound.problems.network import Network
from wavebound.problems.placements.declaration import Placement

Walk = tuple[int, ...]
Amounts = tuple[tuple[int, int], ...]  # pairs of a stock's number and an amount
# The end of a spectrum that has no limit. It is far above any slot that a solution needs.
UNLIMITED = 10**15


class Goal(enum.Enum):
    """What is optimized. Every goal but ``VALUE`` serves all requests."""

    VALUE = enum.auto()  # the most value served
    SPAN = enum.auto()  # the fewest slots, up to the highest that is used
    COUNT = enum.auto()  # the fewest different wavelengths
    FIBERS = enum.auto()  # the least price of fibers
    PEAK = enum.auto()  # the fewest fibers on the busiest link


class Format(NamedTuple):
    """A width in slots, and the longest route that it serves."""

    width: int
    reach: int


class Demand(NamedTuple):
    """All that the data of a declaration says about one request."""

    source: int
    target: int
    formats: tuple[Format, ...]  # both the widths and the reaches rise
    routes: tuple[Walk, ...] | None = None  # the only routes that it may take, if not all
    most: tuple[int, ...] = ()  # its highest total for each of ``Packing.amounts``
    legs: int = 1
    value: int = 1
    periods: range = range(1)
    occupies: tuple[int, ...] = ()  # the resources of the nodes that it occupies on any route
    uses: Amounts = ()


class Option(NamedTuple):
    """An allowed route of a request in one zone."""

    walk: Walk
    zone: int
    width: int
    lanes: tuple[int, ...]
    uses: Amounts  # by the stock of each period
    cost: int
    risks: int  # a bit for each link and each shared-risk group that it depends on


class Lightpath(NamedTuple):
    option: Option
    first: int


# For each request, its lightpaths. A request that is rejected has none.
Plan = list[tuple[Lightpath, ...]]


@dataclass(frozen=True)
class Functions:
    """The functions of the declarations, wrapped so that their answers are checked and numbered."""

    allows: tuple[Callable[[Placement], bool], ...] = ()
    width: tuple[Callable[[Placement], int], ...] = ()
    occupies: tuple[Callable[[Placement], Iterable[int]], ...] = ()
    uses: tuple[Callable[[Placement], Amounts], ...] = ()
    cost: tuple[Callable[[Placement], int], ...] = ()


@dataclass(frozen=True)
class Packing:
    """An instance as requests that compete for cells and for stock.

    Attributes:
        bands: The ranges of slots that exist, in the order of their declaration.
        units: Each arc's length as an integer, on the scale of the reaches.
        lengths: Each arc's length as users see it, or 1 for each if the instance has none.
        amounts: For each limit on routes, the amount on each arc.
        blocked: The slots that no lightpath may hold, by arc.
        stock: How much there is of each stock, by name. Each period has all of it.
        groups: The shared-risk groups, as sets of link numbers.
        fiber_prices: For the goal ``FIBERS``, the price of a fiber on each arc.
    """

    network: Network
    goal: Goal
    demands: tuple[Demand, ...]
    bands: tuple[range, ...]
    units: Sequence[int]
    lengths: Sequence[float]
    amounts: tuple[Sequence[int], ...] = ()
    blocked: Mapping[int, frozenset[int]] = field(default_factory=dict)
    periods: int = 1
    stock: Mapping[Hashable, int] = field(default_factory=dict)
    groups: tuple[frozenset[int], ...] = ()
    fiber_prices: Sequence[int] = ()
    functions: Functions = Functions()

    @cached_property
    def opaque(self) -> bool:
        """Whether the declaration has functions, which must be asked about each route."""
        return self.functions != Functions()

    @cached_property
    def has_lengths(self) -> bool:
        """Whether the lengths are real. An instance of ``rsa`` stores 1 for each if it has none."""
        return any(length != 1 for length in self.lengths)

    @property
    def optional(self) -> bool:
        """Whether a request may be rejected."""
        return self.goal is Goal.VALUE

    @property
    def adds_fibers(self) -> bool:
        """Whether a cell carries as many lightpaths as its arc gets fibers."""
        return self.goal in (Goal.FIBERS, Goal.PEAK)

    @cached_property
    def zones(self) -> list[tuple[range, ...]]:
        """The bands of each zone, lowest first. Only a function can tell bands apart."""
        if self.opaque:
            return [(band,) for band in self.bands]
        return [tuple(sorted(self.bands, key=lambda band: band.start))]

    @cached_property
    def end(self) -> int:
        """One more than the highest slot that exists."""
        return max((band.stop for band in self.bands), default=0)

    @cached_property
    def sufficient(self) -> int:
        """A number of slots within which some optimal solution lies, if there is any solution.

        Where the spectrum has no limit, every block can have slots of its own, above all that are
        blocked.
        """
        if self.end < UNLIMITED:
            return self.end
        slots = max((max(blocked) + 1 for blocked in self.blocked.values()), default=0)
        for demand in self.demands:
            widest = max((width for width, _ in demand.formats), default=0)
            slots += demand.legs * (limits.CAPACITY if self.functions.width else widest)
        return slots

    @cached_property
    def resources(self) -> int:
        """The number of resources. Nodes count only if a placement may occupy one."""
        arcs = len(self.network.ends)
        if self.functions.occupies or any(demand.occupies for demand in self.demands):
            return arcs + len(self.network.nodes)
        return arcs

    @property
    def lanes(self) -> int:
        """The number of lanes. The lane of a resource is ``period * resources + resource``."""
        return self.periods * self.resources

    @cached_property
    def supplies(self) -> list[int]:
        """How much there is of each stock, for one period after another."""
        return list(self.stock.values()) * self.periods

    @cached_property
    def kinds(self) -> list[list[int]]:
        """The requests, in groups that can trade places. A function may tell any two apart."""
        if self.opaque:
            return [[request] for request in range(len(self.demands))]
        alike = defaultdict(list)
        for request, demand in enumerate(self.demands):
            alike[demand].append(request)
        return list(alike.values())

    @cached_property
    def arc_risks(self) -> list[int]:
        """For each arc, the bit of its link and the bits of the groups that hold that link."""
        links = len(self.network.links)
        risks = [1 << link for link in range(links)]
        for number, group in enumerate(self.groups):
            for link in group:
                risks[link] |= 1 << (links + number)
        return self.network.by_arc(risks)

    def blocked_on(self, lane: int) -> frozenset[int]:
        return self.blocked.get(lane % self.resources, frozenset())

    def zone_of(self, first: int) -> int | None:
        """Find the zone that has this slot."""
        for zone, bands in enumerate(self.zones):
            if any(first in band for band in bands):
                return zone
        return None

    def first_slots(self, option: Option, below: int) -> list[int]:
        """List where an option's block may start, if it is to end within ``below`` slots."""
        closed = set[int]().union(*(self.blocked_on(lane) for lane in option.lanes))
        return [
            first
            for band in self.zones[option.zone]
            for first in range(band.start, min(band.stop, below) - option.width + 1)
            if not closed or closed.isdisjoint(range(first, first + option.width))
        ]

    def option(self, request: int, walk: Walk, zone: int) -> Option | None:
        """Return what a request occupies on a route in a zone, or None if that is not allowed."""
        found = self.judge(request, walk, zone)
        return found if isinstance(found, Option) else None

    def judge(self, request: int, walk: Walk, zone: int) -> Option | str:
        """Return what a request occupies on a route in a zone, or why that is not allowed."""
        demand = self.demands[request]
        arcs = self.network.arcs_of(walk)
        if demand.routes is not None and walk not in demand.routes:
            return "is not one of the routes of its request"
        for amounts, most in zip(self.amounts, demand.most):
            if sum(amounts[arc] for arc in arcs) > most:
                return "has too many hops, or exceeds another limit on routes"
        length = sum(self.units[arc] for arc in arcs)
        widths = [width for width, reach in demand.formats if length <= reach]
        if not widths:
            return "is longer than every reach of its request"
        if not self.opaque:
            return self._option(demand, walk, zone, widths[0], arcs)

        lengths = tuple(self.lengths[arc] for arc in arcs) if self.has_lengths else None
        links = tuple(arc // 2 for arc in arcs) if self.network.directed else arcs
        path = tuple(self.network.names(walk))
        placement = Placement(request, path, links, zone, widths[0], lengths)
        for widen in self.functions.width:
            placement = replace(placement, width=widen(placement))
        if not all(allows(placement) for allows in self.functions.allows):
            return "is not allowed"
        occupies, uses = demand.occupies, demand.uses
        for more_resources in self.functions.occupies:
            occupies += tuple(more_resources(placement))
        for more_stock in self.functions.uses:
            uses += more_stock(placement)
        demand = demand._replace(occupies=occupies, uses=uses)
        cost = sum(cost_of(placement) for cost_of in self.functions.cost)
        return self._option(demand, walk, zone, placement.width, arcs)._replace(cost=cost)

    def _option(
        self, demand: Demand, walk: Walk, zone: int, width: int, arcs: tuple[int, ...]
    ) -> Option:
        resources = dict.fromkeys(arcs + demand.occupies)
        lanes = [
            period * self.resources + resource
            for period in demand.periods
            for resource in resources
        ]
        risks = 0
        if demand.legs > 1:
            for arc in arcs:
                risks |= self.arc_risks[arc]
        return Option(walk, zone, width, tuple(lanes), self.by_period(demand), 0, risks)

    def by_period(self, demand: Demand) -> Amounts:
        """Number what a demand uses by the stock of each of its periods."""
        if not demand.uses:
            return ()
        total: dict[int, int] = defaultdict(int)
        for period in demand.periods:
            for stock, amount in demand.uses:
                total[period * len(self.stock) + stock] += amount
        return tuple(total.items())

    def worth(self, request: int, lightpaths: Sequence[Lightpath]) -> int:
        """The value of a request that these lightpaths serve, less their costs."""
        if not lightpaths:
            return 0
        return self.demands[request].value - sum(leg.option.cost for leg in lightpaths)

    def describe(self, lane: int) -> str:
        """Name a lane's link or node, for a message."""
        resource = lane % self.resources
        arcs = len(self.network.ends)
        if resource < arcs:
            return self.network.describe(resource)
        return f"the node {self.network.nodes[resource - arcs]!r}"
