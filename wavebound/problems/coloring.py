"""Path coloring: fewest wavelengths for given paths."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from wavebound.problems import fields
from wavebound.problems.base import Solution
from wavebound.problems.errors import InvalidSolution
from wavebound.problems.network import Network
from wavebound.problems.networked import Routed


@dataclass(frozen=True)
class Assignment(Solution):
    """One wavelength a path or, where conversion is allowed, a list with one for each hop."""

    wavelengths: list[Any]


def labels(values: Any, place: str, count: int, high: int | None = None) -> list[int]:
    """``count`` wavelengths or rounds, each in ``0..high``."""
    listed = fields.items(values, place, count)
    return [fields.integer(value, f"{place}[{i}]", 0, high) for i, value in enumerate(listed)]


def check_disjoint(
    network: Network, routes: Sequence[Sequence[int]], colors: Sequence[object]
) -> None:
    """No two routes of one color share an arc."""
    holder: dict[tuple[int, object], int] = {}
    for p, (route, color) in enumerate(zip(routes, colors, strict=True)):
        for arc in route:
            if (arc, color) in holder:
                raise InvalidSolution(
                    f"paths {holder[arc, color]} and {p} share {network.describe(arc)} "
                    "on the same wavelength"
                )
            holder[arc, color] = p


@dataclass(frozen=True, eq=False, repr=False)
class PathColoring(Routed[Assignment]):
    """Give each path a wavelength, different where paths meet, and use as few as possible."""

    problem = "path-coloring"
    unit = "wavelengths"
    solution_type = Assignment

    @property
    def always_solvable(self) -> bool:
        return True

    @property
    def palette(self) -> int:
        """The wavelengths that a variant may use."""
        return 2 * self.size + 8

    def _confine(self, solution: Assignment) -> None:
        labels(solution.wavelengths, "wavelengths", self.size, self.palette - 1)

    def score(self, solution: Assignment) -> int:
        colors = labels(solution.wavelengths, "wavelengths", self.size)
        check_disjoint(self.network, self.routes, colors)
        return len(set(colors))

    def details(self, solution: Assignment) -> dict[str, Any]:
        return {"load": self.load}
