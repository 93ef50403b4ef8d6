"""Path coloring: the fewest wavelengths for given paths."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from wavebound.problems import fields
from wavebound.problems.base import Solution
from wavebound.problems.errors import InvalidSolution
from wavebound.problems.fields import JsonObject
from wavebound.problems.network import Network
from wavebound.problems.networked import Routed

# What a path is assigned: an ``int``, or a ``list[int]`` where it may change its wavelength.
PerPath = TypeVar("PerPath")

# The default palette is this multiple of what always suffices without a variant's rules, plus the
# spare colors. A larger one leaves the rules more room, and makes the models larger.
_PALETTE_FACTOR = 2
_PALETTE_SPARE = 8


@dataclass(frozen=True)
class Assignment(Solution, Generic[PerPath]):
    """A solution of path coloring or of a fiber problem.

    Attributes:
        wavelengths: The wavelength of each path, counted from 0. Where conversion is allowed,
            each path has a list instead, with the wavelength of each hop.
    """

    wavelengths: list[PerPath]


def default_palette(enough: int) -> int:
    """Choose how many colors a variant may use, if ``enough`` suffice for its parent problem."""
    return _PALETTE_FACTOR * enough + _PALETTE_SPARE


def labels(values: object, place: str, count: int, high: int | None = None) -> list[int]:
    """Read a list of ``count`` wavelengths, slots or rounds, each from 0 to ``high``."""
    listed = fields.items(values, place, count)
    return [fields.integer(value, f"{place}[{i}]", 0, high) for i, value in enumerate(listed)]


def check_disjoint(
    network: Network, routes: Sequence[Sequence[int]], colors: Sequence[Hashable]
) -> None:
    """Raise ``InvalidSolution`` if two routes of one color share an arc."""
    holder: dict[tuple[int, Hashable], int] = {}
    for path, (route, color) in enumerate(zip(routes, colors, strict=True)):
        for arc in route:
            if (arc, color) in holder:
                raise InvalidSolution(
                    f"paths {holder[arc, color]} and {path} share {network.describe(arc)} "
                    "on the same wavelength"
                )
            holder[arc, color] = path


@dataclass(frozen=True, eq=False, repr=False)
class PathColoring(Routed[Assignment[int]]):
    """Give each path a wavelength, different where paths meet, and use as few as possible.

    A solution has ``wavelengths``, with one number for each path.

    Args:
        links: Each link as a pair of nodes; or a networkx graph, its edges, or a data frame.
        paths: Each path as a list of two or more distinct nodes.
        directed: Whether each link is two opposite arcs that do not interfere.
        name: A label for tables and pictures.
        nodes: All nodes, which need to be given only if one has no link.
        positions: A list of ``[node, x, y]`` for pictures.
        lengths: The length of each link in km.

    Raises:
        InputError: A link is repeated or a loop, or a path leaves the links or repeats a node.

    Example:
        >>> import wavebound as wb
        >>> line = wb.PathColoring([(0, 1), (1, 2)], [[0, 1], [1, 2], [0, 1, 2]])
        >>> line.load, line.check({"wavelengths": [0, 0, 1]})
        (2, 2)
    """

    problem = "path-coloring"
    unit = "wavelengths"
    solution_type = Assignment

    @property
    def always_solvable(self) -> bool:
        """True, since each path can have a wavelength of its own."""
        return True

    @property
    def palette(self) -> int:
        """The number of wavelengths that a variant may use: by default 2 * ``size`` + 8."""
        return default_palette(self.size)

    def _confine(self, solution: Assignment[int]) -> None:
        labels(solution.wavelengths, "wavelengths", self.size, self.palette - 1)

    def score(self, solution: Assignment[int]) -> int:
        """Check that paths on one arc differ, and count the distinct wavelengths."""
        wavelengths = labels(solution.wavelengths, "wavelengths", self.size)
        check_disjoint(self.network, self.routes, wavelengths)
        return len(set(wavelengths))

    def details(self, solution: Assignment[int]) -> JsonObject:
        """Report the ``load``, which is a lower bound on the wavelengths."""
        return {"load": self.load}
