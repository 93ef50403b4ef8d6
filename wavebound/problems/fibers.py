"""Wavelength assignment on fibers of a given capacity.

A fiber carries each of ``capacity`` wavelengths once, so an arc needs as many fibers as its most
frequent wavelength has paths. That is at least ceil(load / capacity), and fibers above that are
*extra*. A *conversion* changes the wavelength of a path at a node.

All the problems here share one checker. They differ in their ``Tariff``, which says whether extra
fibers and conversions are allowed, and what they cost.
"""

from abc import abstractmethod
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from operator import mul
from typing import Any

from wavebound.problems import fields, limits
from wavebound.problems.coloring import Assignment, PerPath, labels
from wavebound.problems.errors import InputError, InvalidSolution
from wavebound.problems.fields import JsonObject, Node
from wavebound.problems.network import Network
from wavebound.problems.networked import Lit, Routed
from wavebound.problems.readonly import FrozenList, derived


@dataclass(frozen=True)
class Tariff:
    """What a fiber problem allows, and what it charges.

    Attributes:
        prices: The price of one fiber on each arc.
        free: What is taken off the price of all fibers, where only the extra ones count.
        adds_fibers: Whether extra fibers are allowed.
        budget: The most extra fibers in the whole network, or None for no limit.
        peak: Whether the objective is the number of fibers on the busiest arc, and no price.
        converts: Whether conversions are allowed.
        conversion: The price of one conversion.
        barred: The numbers of the nodes that may not convert, although others may.
    """

    prices: Sequence[int]
    free: int = 0
    adds_fibers: bool = True
    budget: int | None = None
    peak: bool = False
    converts: bool = False
    conversion: int = 1
    barred: frozenset[int] = frozenset()

    def cost(self, fibers: Sequence[int], conversions: int) -> int:
        """Compute the objective from the fibers on each arc and the number of conversions."""
        if self.peak:
            return max(fibers, default=0)
        return _price_of(fibers, self.prices) - self.free + self.conversion * conversions

    def converts_at(self, node: int) -> bool:
        """Tell whether a path may change its wavelength at the node that has this number."""
        return self.converts and node not in self.barred


def _price_of(fibers: Sequence[int], prices: Sequence[int]) -> int:
    return sum(map(mul, prices, fibers))


@dataclass(frozen=True, eq=False, repr=False)
class FiberProblem(Routed[Assignment[PerPath]]):
    """Given paths on links that may have several fibers.

    Attributes:
        capacity: The number of wavelengths on one fiber, which the paper calls μ.
    """

    solution_type = Assignment

    capacity: int

    def __post_init__(self) -> None:
        super().__post_init__()
        self.normalize(capacity=fields.integer(self.capacity, "capacity", 1, limits.CAPACITY))
        # Only some of the problems have these two fields.
        link_costs = getattr(self, "link_costs", None)
        if link_costs is not None:
            self.normalize(link_costs=_read_link_costs(link_costs, len(self.links)))
        converters = getattr(self, "converters", None)
        if converters is not None:
            self.normalize(converters=_read_converters(converters, self.network))

    @derived
    def least_fibers(self) -> list[int]:
        """The fibers that each arc needs for its load alone: ceil(load / capacity)."""
        return [(load + self.capacity - 1) // self.capacity for load in self.loads]

    @derived
    def tariff(self) -> Tariff:
        """What is allowed and charged: ``prices``, ``converts_at(node)`` and ``cost(...)``."""
        return self._tariff()

    @abstractmethod
    def _tariff(self) -> Tariff: ...

    def _prices(self, usual: int) -> list[int]:
        """List the price of a fiber on each arc: its link's cost, or else the usual price."""
        by_link = getattr(self, "link_costs", None) or [usual] * len(self.links)
        return FrozenList(self.network.by_arc(by_link))

    def _barred(self) -> frozenset[int]:
        """Find the nodes that may not convert."""
        converters = getattr(self, "converters", None)
        if converters is None:
            return frozenset()
        allowed = {self.network.index[name] for name in converters}
        return frozenset(range(len(self.nodes))) - allowed

    @property
    def always_solvable(self) -> bool:
        """Whether extra fibers, or converters at all nodes, can resolve every conflict."""
        return self.tariff.adds_fibers or not self.tariff.barred

    def hop_wavelengths(self, solution: Assignment[PerPath]) -> list[list[int]]:
        """Write a solution out hop by hop, whether or not the problem allows conversions.

        Args:
            solution: A solution of this instance.

        Returns:
            For each path, the wavelength of each hop.

        Raises:
            InputError: A list has the wrong length, or a wavelength is out of range.
        """
        highest = self.capacity - 1
        if not self.tariff.converts:
            by_path = labels(solution.wavelengths, "wavelengths", self.size, highest)
            return [[wavelength] * len(route) for wavelength, route in zip(by_path, self.routes)]
        listed = fields.items(solution.wavelengths, "wavelengths", self.size)
        return [
            labels(hops, f"wavelengths[{path}]", len(self.routes[path]), highest)
            for path, hops in enumerate(listed)
        ]

    def usage(self, solution: Assignment[PerPath]) -> tuple[list[int], Counter[int]]:
        """Count the fibers and the conversions that a solution needs.

        Args:
            solution: A solution of this instance.

        Returns:
            The fibers on each arc, and the conversions at each node that has any.

        Raises:
            InputError: A list has the wrong length, or a wavelength is out of range.
        """
        wavelengths = self.hop_wavelengths(solution)
        # How many paths have each (arc, wavelength).
        uses = Counter(
            use for route, hops in zip(self.routes, wavelengths) for use in zip(route, hops)
        )
        fibers = [0] * len(self.loads)
        for (arc, _), count in uses.items():
            fibers[arc] = max(fibers[arc], count)
        conversions: Counter[int] = Counter()
        for walk, hops in zip(self.walks, wavelengths):
            for node, (before, after) in zip(walk[1:], pairwise(hops)):
                if before != after:
                    conversions[node] += 1
        return fibers, conversions

    def score(self, solution: Assignment[PerPath]) -> int:
        """Check that the tariff allows the solution's fibers and conversions, and price them."""
        fibers, conversions = self.usage(solution)
        tariff = self.tariff
        for arc, (used, least) in enumerate(zip(fibers, self.least_fibers)):
            if used > least and not tariff.adds_fibers:
                raise InvalidSolution(
                    f"{self.network.describe(arc)} carries one wavelength {used} times "
                    f"on {least} fiber(s)"
                )
        if without_converter := tariff.barred.intersection(conversions):
            node = self.nodes[min(without_converter)]
            raise InvalidSolution(f"a path converts at {node!r}, which has no converter")
        if tariff.budget is not None and sum(fibers) - sum(self.least_fibers) > tariff.budget:
            raise InvalidSolution(f"more than {tariff.budget} extra fibers are used")
        return tariff.cost(fibers, conversions.total())

    def details(self, solution: Assignment[PerPath]) -> JsonObject:
        """Report the numbers of ``extra_fibers`` and of ``conversions``."""
        fibers, conversions = self.usage(solution)
        extra_fibers = sum(fibers) - sum(self.least_fibers)
        return {"extra_fibers": extra_fibers, "conversions": conversions.total()}

    def lit(self, solution: Assignment[PerPath]) -> list[Lit]:
        """List each path with the wavelengths of its hops, for pictures."""
        return [Lit(walk, hops) for walk, hops in zip(self.walks, self.hop_wavelengths(solution))]

    @property
    def density(self) -> float:
        """The share of the wavelengths on the least fibers that the paths take."""
        return sum(self.loads) / max(1, self.capacity * sum(self.least_fibers))

    def summary(self) -> str:
        """Give the size of the network, the paths, the load and the capacity in words."""
        return f"{super().summary()}, capacity {self.capacity}"


def _read_link_costs(costs: object, link_count: int) -> tuple[int, ...]:
    return tuple(labels(costs, "link_costs", link_count, limits.COST))


def _read_converters(names: object, network: Network) -> tuple[Node, ...]:
    """Read distinct nodes, and put them in the network's order, so that equal sets are equal."""
    nodes = [network.find(name, "converters") for name in fields.items(names, "converters")]
    if len(set(nodes)) < len(nodes):
        raise InputError("converters: a node is listed twice")
    return tuple(network.names(sorted(nodes)))


@dataclass(frozen=True, eq=False, repr=False)
class MinFiber(FiberProblem[int]):
    """Give each path one wavelength, so that the network needs the fewest fibers in total.

    A solution has ``wavelengths``, with one number below ``capacity`` for each path. The keywords
    ``name``, ``nodes``, ``positions`` and ``lengths`` are those of ``PathColoring``.

    Args:
        links: Each link as a pair of nodes; or a networkx graph, its edges, or a data frame.
        paths: Each path as a list of two or more distinct nodes.
        capacity: The number of wavelengths on one fiber.
        directed: Whether each link is two opposite arcs, each with fibers of its own.
        link_costs: The integer price of a fiber on each link. If it is given, the objective is
            the price of all fibers.

    Raises:
        InputError: A field is invalid.

    Example:
        >>> import wavebound as wb
        >>> line = wb.MinFiber([(0, 1), (1, 2)], [[0, 1], [0, 1, 2]], capacity=2)
        >>> line.check({"wavelengths": [0, 1]}), line.check({"wavelengths": [0, 0]})
        (2, 3)
    """

    problem = "min-fiber"
    unit = "fibers"

    link_costs: Any = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.link_costs is not None and self.unit == MinFiber.unit:
            self.normalize(unit="price of fibers")

    def _tariff(self) -> Tariff:
        return Tariff(self._prices(usual=1))


@dataclass(frozen=True, eq=False, repr=False)
class MinConversion(FiberProblem[list[int]]):
    """Fit the paths on ceil(load / capacity) fibers a link, with the fewest conversions.

    A solution has ``wavelengths``, with a list for each path that has one number for each hop. The
    keywords ``name``, ``nodes``, ``positions`` and ``lengths`` are those of ``PathColoring``.

    Args:
        links: Each link as a pair of nodes; or a networkx graph, its edges, or a data frame.
        paths: Each path as a list of two or more distinct nodes.
        capacity: The number of wavelengths on one fiber.
        directed: Whether each link is two opposite arcs, each with fibers of its own.
        converters: The nodes that may convert; by default all. With fewer, the instance may have
            no solution.

    Raises:
        InputError: A field is invalid.

    Example:
        >>> import wavebound as wb
        >>> line = wb.MinConversion([(0, 1), (1, 2)], [[0, 1], [0, 1, 2]], capacity=2)
        >>> line.check({"wavelengths": [[0], [1, 0]]})
        1
    """

    problem = "min-conversion"
    unit = "conversions"

    converters: Any = field(default=None, kw_only=True)

    def _tariff(self) -> Tariff:
        prices = self._prices(usual=0)
        return Tariff(prices, adds_fibers=False, converts=True, barred=self._barred())


@dataclass(frozen=True, eq=False, repr=False)
class MinPerLink(FiberProblem[int]):
    """Give each path one wavelength, so that the busiest link needs the fewest fibers.

    A solution has ``wavelengths``, with one number below ``capacity`` for each path. The keywords
    ``name``, ``nodes``, ``positions`` and ``lengths`` are those of ``PathColoring``.

    Args:
        links: Each link as a pair of nodes; or a networkx graph, its edges, or a data frame.
        paths: Each path as a list of two or more distinct nodes.
        capacity: The number of wavelengths on one fiber.
        directed: Whether each link is two opposite arcs, each with fibers of its own.

    Raises:
        InputError: A field is invalid.
    """

    problem = "min-per-link"
    unit = "fibers a link"

    def _tariff(self) -> Tariff:
        return Tariff(self._prices(usual=1), peak=True)


@dataclass(frozen=True, eq=False, repr=False)
class FiberConversion(FiberProblem[list[int]]):
    """Fit the paths at the least cost of conversions and of fibers above ceil(load / capacity).

    A solution has ``wavelengths``, with a list for each path that has one number for each hop. The
    keywords ``name``, ``nodes``, ``positions`` and ``lengths`` are those of ``PathColoring``.

    Args:
        links: Each link as a pair of nodes; or a networkx graph, its edges, or a data frame.
        paths: Each path as a list of two or more distinct nodes.
        capacity: The number of wavelengths on one fiber.
        directed: Whether each link is two opposite arcs, each with fibers of its own.
        fiber_cost: The integer price of an extra fiber.
        conversion_cost: The integer price of a conversion.
        link_costs: The price of an extra fiber on each link, in place of ``fiber_cost``.
        converters: The nodes that may convert; by default all.

    Raises:
        InputError: A field is invalid.
    """

    problem = "fiber-conversion"
    unit = "cost"

    fiber_cost: int = field(default=10, kw_only=True)
    conversion_cost: int = field(default=1, kw_only=True)
    link_costs: Any = field(default=None, kw_only=True)
    converters: Any = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.normalize(
            fiber_cost=fields.integer(self.fiber_cost, "fiber_cost", 0, limits.COST),
            conversion_cost=fields.integer(self.conversion_cost, "conversion_cost", 0, limits.COST),
        )

    def _tariff(self) -> Tariff:
        prices = self._prices(usual=self.fiber_cost)
        return Tariff(
            prices,
            free=_price_of(self.least_fibers, prices),
            converts=True,
            conversion=self.conversion_cost,
            barred=self._barred(),
        )


@dataclass(frozen=True, eq=False, repr=False)
class FiberBudget(FiberProblem[list[int]]):
    """One point of the trade-off curve: the fewest conversions with ``extra`` more fibers."""

    problem = "fiber-budget"
    unit = "conversions"

    extra: int

    def _tariff(self) -> Tariff:
        return Tariff(self._prices(usual=0), budget=self.extra, converts=True)
