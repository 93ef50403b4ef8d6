"""Wavelength assignment on fibers of a given capacity: one checker, several tariffs."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from operator import mul
from typing import Any

from wavebound.problems import fields, limits
from wavebound.problems.coloring import Assignment, labels
from wavebound.problems.errors import InputError, InvalidSolution
from wavebound.problems.networked import Lit, Routed
from wavebound.problems.readonly import FrozenList, derived


@dataclass(frozen=True)
class Tariff:
    """What a fiber problem allows, and what it charges."""

    prices: Sequence[int]  # of a fiber on each arc
    free: int = 0  # what is taken off the fibers' price
    adds_fibers: bool = True
    budget: int | None = None  # the most extra fibers in all
    peak: bool = False  # only the busiest link counts
    converts: bool = False
    conversion: int = 1
    barred: frozenset[int] = frozenset()  # the nodes that may not convert

    def cost(self, fibers: Sequence[int], conversions: int) -> int:
        """The objective, given each arc's fibers."""
        if self.peak:
            return max(fibers, default=0)
        return sum(map(mul, self.prices, fibers)) - self.free + self.conversion * conversions

    def converts_at(self, node: int) -> bool:
        return self.converts and node not in self.barred


@dataclass(frozen=True, eq=False, repr=False)
class FiberProblem(Routed[Assignment]):
    """Each fiber carries ``capacity`` wavelengths, each at most once."""

    solution_type = Assignment

    capacity: int

    def __post_init__(self) -> None:
        super().__post_init__()
        self.normalize(capacity=fields.integer(self.capacity, "capacity", 1, limits.CAPACITY))
        if (costs := getattr(self, "link_costs", None)) is not None:
            listed = enumerate(fields.items(costs, "link_costs", len(self.links)))
            costs = [fields.integer(c, f"link_costs[{i}]", 0, limits.COST) for i, c in listed]
            self.normalize(link_costs=tuple(costs))
        if (names := getattr(self, "converters", None)) is not None:
            nodes = [self.network.find(v, "converters") for v in fields.items(names, "converters")]
            if len(set(nodes)) < len(nodes):
                raise InputError("converters: a node is listed twice")
            self.normalize(converters=tuple(self.network.names(sorted(nodes))))

    @derived
    def least_fibers(self) -> list[int]:
        """The fibers that each arc needs for its load alone."""
        return [-(-load // self.capacity) for load in self.loads]

    @derived
    def tariff(self) -> Tariff:
        return self._tariff()

    @abstractmethod
    def _tariff(self) -> Tariff: ...

    def _prices(self, usual: int) -> list[int]:
        by_link = getattr(self, "link_costs", None) or [usual] * len(self.links)
        return FrozenList(self.network.by_arc(by_link))

    def _barred(self) -> frozenset[int]:
        if (names := getattr(self, "converters", None)) is None:
            return frozenset()
        return frozenset(range(len(self.nodes))) - {self.network.index[name] for name in names}

    @property
    def always_solvable(self) -> bool:
        return self.tariff.adds_fibers or not self.tariff.barred

    def hop_wavelengths(self, solution: Assignment) -> list[list[int]]:
        """For each path, the wavelength of each hop."""
        top = self.capacity - 1
        if not self.tariff.converts:
            colors = labels(solution.wavelengths, "wavelengths", self.size, top)
            return [[color] * len(route) for color, route in zip(colors, self.routes)]
        rows = fields.items(solution.wavelengths, "wavelengths", self.size)
        return [
            labels(row, f"wavelengths[{p}]", len(self.routes[p]), top) for p, row in enumerate(rows)
        ]

    def usage(self, solution: Assignment) -> tuple[list[int], Counter[int]]:
        """The fibers on each arc, and the conversions at each node that has any."""
        rows = self.hop_wavelengths(solution)
        uses = Counter(use for route, row in zip(self.routes, rows) for use in zip(route, row))
        fibers = [0] * len(self.loads)
        for (arc, _), count in uses.items():
            fibers[arc] = max(fibers[arc], count)
        joints = (zip(walk[1:], pairwise(row)) for walk, row in zip(self.walks, rows))
        return fibers, Counter(v for path in joints for v, (a, b) in path if a != b)

    def score(self, solution: Assignment) -> int:
        (fibers, conversions), tariff = self.usage(solution), self.tariff
        for arc, (used, least) in enumerate(zip(fibers, self.least_fibers)):
            if used > least and not tariff.adds_fibers:
                raise InvalidSolution(
                    f"{self.network.describe(arc)} carries one wavelength {used} times "
                    f"on {least} fiber(s)"
                )
        for v in sorted(tariff.barred.intersection(conversions)):
            raise InvalidSolution(f"a path converts at {self.nodes[v]!r}, which has no converter")
        if tariff.budget is not None and sum(fibers) - sum(self.least_fibers) > tariff.budget:
            raise InvalidSolution(f"more than {tariff.budget} extra fibers are used")
        return tariff.cost(fibers, conversions.total())

    def details(self, solution: Assignment) -> dict[str, Any]:
        fibers, conversions = self.usage(solution)
        extra = sum(fibers) - sum(self.least_fibers)
        return {"extra_fibers": extra, "conversions": conversions.total()}

    def lit(self, solution: Assignment) -> list[Lit]:
        return list(map(Lit, self.walks, self.hop_wavelengths(solution)))

    @property
    def density(self) -> float:
        """The share of the wavelengths on the least fibers that the paths take."""
        return sum(self.loads) / max(1, self.capacity * sum(self.least_fibers))

    def summary(self) -> str:
        return f"{super().summary()}, capacity {self.capacity}"


@dataclass(frozen=True, eq=False, repr=False)
class MinFiber(FiberProblem):
    """One wavelength a path; fewest fibers in total or, with ``link_costs``, their least price."""

    problem = "min-fiber"
    unit = "fibers"

    link_costs: Any = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.link_costs is not None and self.unit == MinFiber.unit:
            self.normalize(unit="price of fibers")

    def _tariff(self) -> Tariff:
        return Tariff(self._prices(1))


@dataclass(frozen=True, eq=False, repr=False)
class MinConversion(FiberProblem):
    """One wavelength a hop, on ceil(load / capacity) fibers a link; fewest conversions."""

    problem = "min-conversion"
    unit = "conversions"

    converters: Any = field(default=None, kw_only=True)

    def _tariff(self) -> Tariff:
        return Tariff(self._prices(0), adds_fibers=False, converts=True, barred=self._barred())


@dataclass(frozen=True, eq=False, repr=False)
class MinPerLink(FiberProblem):
    """One wavelength a path; fewest fibers on the busiest link."""

    problem = "min-per-link"
    unit = "fibers a link"

    def _tariff(self) -> Tariff:
        return Tariff(self._prices(1), peak=True)


@dataclass(frozen=True, eq=False, repr=False)
class FiberConversion(FiberProblem):
    """One wavelength a hop; least cost of fibers above ceil(load / capacity), plus conversions."""

    problem = "fiber-conversion"
    unit = "cost"

    fiber_cost: int = field(default=10, kw_only=True)
    conversion_cost: int = field(default=1, kw_only=True)
    link_costs: Any = field(default=None, kw_only=True)
    converters: Any = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("fiber_cost", "conversion_cost"):
            self.normalize(**{name: fields.integer(getattr(self, name), name, 0, limits.COST)})

    def _tariff(self) -> Tariff:
        prices = self._prices(self.fiber_cost)
        free = sum(map(mul, prices, self.least_fibers))
        return Tariff(
            prices, free, converts=True, conversion=self.conversion_cost, barred=self._barred()
        )


@dataclass(frozen=True, eq=False, repr=False)
class FiberBudget(FiberProblem):
    """One point of the trade-off curve: fewest conversions with at most ``extra`` more fibers."""

    problem = "fiber-budget"
    unit = "conversions"

    extra: int

    def _tariff(self) -> Tariff:
        return Tariff(self._prices(0), budget=self.extra, converts=True)
