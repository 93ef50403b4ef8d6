"""Wavelength assignment on fibers of a given capacity: one checker, several costs."""

from abc import abstractmethod
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar

from wavebound.problems import fields, limits
from wavebound.problems.coloring import Assignment, labels
from wavebound.problems.errors import InvalidSolution
from wavebound.problems.networked import Routed


@dataclass(frozen=True, eq=False, repr=False)
class FiberProblem(Routed[Assignment]):
    """Each fiber carries ``capacity`` wavelengths, each at most once."""

    solution_type = Assignment
    _converts: ClassVar[bool] = False
    _adds_fibers: ClassVar[bool] = True
    # Only the busiest link counts, where otherwise the links add up.
    _peak: ClassVar[bool] = False

    capacity: int

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set(capacity=fields.integer(self.capacity, "capacity", 1, limits.CAPACITY))

    @cached_property
    def _least_fibers(self) -> list[int]:
        """The fibers that each arc needs for its load alone."""
        return [-(-load // self.capacity) for load in self._loads]

    @property
    def _prices(self) -> tuple[int, int]:
        """What one more fiber, and one more conversion, add to the objective."""
        return 1, 1

    @property
    def _budget(self) -> int | None:
        """The most extra fibers in all, if there is a limit."""
        return None

    @abstractmethod
    def _cost(self, fibers: list[int], conversions: int) -> int:
        """The objective, given each arc's fibers."""

    def _hop_wavelengths(self, solution: Assignment) -> list[list[int]]:
        top = self.capacity - 1
        if not self._converts:
            colors = labels(solution.wavelengths, "wavelengths", self.size, top)
            return [[color] * len(route) for color, route in zip(colors, self._routes)]
        rows = fields.items(solution.wavelengths, "wavelengths", self.size)
        return [
            labels(row, f"wavelengths[{p}]", len(self._routes[p]), top)
            for p, row in enumerate(rows)
        ]

    def _usage(self, solution: Assignment) -> tuple[list[int], int]:
        """The fibers on each arc, and the conversions."""
        rows = self._hop_wavelengths(solution)
        uses = Counter(use for route, row in zip(self._routes, rows) for use in zip(route, row))
        fibers = [0] * len(self._loads)
        for (arc, _), count in uses.items():
            fibers[arc] = max(fibers[arc], count)
        return fibers, sum(a != b for row in rows for a, b in pairwise(row))

    def _score(self, solution: Assignment) -> int:
        fibers, conversions = self._usage(solution)
        for arc, (used, least) in enumerate(zip(fibers, self._least_fibers)):
            if used > least and not self._adds_fibers:
                raise InvalidSolution(
                    f"{self._network.describe(arc)} carries one wavelength {used} times "
                    f"on {least} fiber(s)"
                )
        return self._cost(fibers, conversions)

    def _details(self, solution: Assignment) -> dict[str, Any]:
        fibers, conversions = self._usage(solution)
        return {"extra_fibers": sum(fibers) - sum(self._least_fibers), "conversions": conversions}

    @property
    def density(self) -> float:
        """The share of the wavelengths on the least fibers that the paths take."""
        return sum(self._loads) / max(1, self.capacity * sum(self._least_fibers))

    def _summary(self) -> str:
        return f"{super()._summary()}, capacity {self.capacity}"


@dataclass(frozen=True, eq=False, repr=False)
class MinFiber(FiberProblem):
    """One wavelength a path; fewest fibers in total."""

    problem = "min-fiber"
    unit = "fibers"

    def _cost(self, fibers: list[int], conversions: int) -> int:
        return sum(fibers)


@dataclass(frozen=True, eq=False, repr=False)
class MinConversion(FiberProblem):
    """One wavelength a hop, on ceil(load / capacity) fibers a link; fewest conversions."""

    problem = "min-conversion"
    unit = "conversions"
    _converts = True
    _adds_fibers = False

    def _cost(self, fibers: list[int], conversions: int) -> int:
        return conversions


@dataclass(frozen=True, eq=False, repr=False)
class MinPerLink(FiberProblem):
    """One wavelength a path; fewest fibers on the busiest link."""

    problem = "min-per-link"
    unit = "fibers a link"
    _peak = True

    def _cost(self, fibers: list[int], conversions: int) -> int:
        return max(fibers, default=0)


@dataclass(frozen=True, eq=False, repr=False)
class FiberConversion(FiberProblem):
    """One wavelength a hop; least cost of fibers above ceil(load / capacity), plus conversions."""

    problem = "fiber-conversion"
    unit = "cost"
    _converts = True

    fiber_cost: int = field(default=10, kw_only=True)
    conversion_cost: int = field(default=1, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("fiber_cost", "conversion_cost"):
            self._set(**{name: fields.integer(getattr(self, name), name, 0, limits.COST)})

    @property
    def _prices(self) -> tuple[int, int]:
        return self.fiber_cost, self.conversion_cost

    def _cost(self, fibers: list[int], conversions: int) -> int:
        extra = sum(fibers) - sum(self._least_fibers)
        return self.fiber_cost * extra + self.conversion_cost * conversions


@dataclass(frozen=True, eq=False, repr=False)
class FiberBudget(FiberProblem):
    """One point of the trade-off curve: fewest conversions with at most ``extra`` more fibers."""

    problem = "fiber-budget"
    unit = "conversions"
    _converts = True

    extra: int

    @property
    def _prices(self) -> tuple[int, int]:
        return 0, 1

    @property
    def _budget(self) -> int:
        return self.extra

    def _cost(self, fibers: list[int], conversions: int) -> int:
        if sum(fibers) - sum(self._least_fibers) > self.extra:
            raise InvalidSolution(f"more than {self.extra} extra fibers are used")
        return conversions
