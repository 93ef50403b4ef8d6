"""Routing and spectrum assignment (RSA): each request holds a block of adjacent slots.

A request may have a choice of modulation formats, each with a number of slots and a *reach*, which
is the longest route that the format can serve. Lengths and reaches are compared as integers on a
common scale, so that no rounding decides whether a route is within reach.
"""

import logging
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from wavebound.problems import fields, limits, rsa_modulation
from wavebound.problems.base import Solution
from wavebound.problems.coloring import default_palette, labels
from wavebound.problems.errors import InputError, InvalidSolution
from wavebound.problems.fields import JsonObject, Node, show
from wavebound.problems.networked import Lit, unconverted
from wavebound.problems.readonly import derived
from wavebound.problems.rwa import RoutingProblem, require_simple, routes_of

# An entry of ``widths``: a number of slots, or the (slots, reach in km) of each format.
Width = int | tuple[tuple[int, float], ...]
# The (slots, reach) of each useful format, with the reach on the integer scale. Both rise.
Choices = tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Spectrum(Solution):
    """A solution of ``RSA``. Its lists follow the order of the requests.

    Attributes:
        paths: The nodes that each request passes, from its source to its target.
        first_slots: The lowest slot of each request's block, counted from 0.
    """

    paths: list[list[Node]]
    first_slots: list[int]


class _Block(NamedTuple):
    """The slots from ``start`` up to, but without, ``end``, which one request holds."""

    start: int
    end: int
    request: int


@dataclass(frozen=True, eq=False, repr=False)
class RSA(RoutingProblem[Spectrum]):
    """Route every request and give it a block of slots, so that the highest slot is lowest.

    A request holds the same adjacent slots on its whole route, and no two overlap on an arc. A
    solution has ``paths`` and ``first_slots``, each with one entry for each request. The keywords
    ``name``, ``nodes`` and ``positions`` are those of ``PathColoring``.

    Args:
        links: Each link as a pair of nodes; or a networkx graph, its edges, or a data frame.
        requests: A list of ``[source, target]``, or ``"all"`` for every ordered pair of nodes.
        widths: For each request, its number of slots, or a list of ``[slots, reach]`` choices. A
            route needs the fewest slots among the choices that reach as far as it is long. One
            number stands for all requests.
        directed: Whether each link is two opposite arcs that do not interfere.
        lengths: The length of each link in km. By default they are taken from the graph or the
            data frame, and are otherwise 1.

    Raises:
        InputError: A field is invalid, or a request has no route within reach. Or a width has a
            reach, and the graph has lengths on only some links, or under an unknown name.

    Example:
        >>> import wavebound as wb
        >>> line = wb.RSA([(0, 1), (1, 2)], [(0, 1), (0, 2)], widths=[2, 3])
        >>> line.check({"paths": [[0, 1], [0, 1, 2]], "first_slots": [0, 2]})
        5
    """

    problem = "rsa"
    unit = "slots"
    solution_type = Spectrum
    unhashed = ("name", "positions")

    widths: Any
    directed: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.normalize(widths=_read_widths(self.widths, self.size))
        if not all(isinstance(width, int) for width in self.widths):
            self._require_lengths()
        self.normalize(lengths=self.lengths or (1,) * len(self.links))
        _require_routes_within_reach(self)

    def _require_lengths(self) -> None:
        """Refuse doubtful lengths, and warn of missing ones, since a reach is held to them."""
        if self._doubt_about_lengths:
            raise InputError(
                f"widths have a reach, but {self._doubt_about_lengths}; "
                "give each link's km as lengths=[...]"
            )
        if self.lengths is None:
            logging.getLogger("wavebound").warning(
                "the links have no lengths, so each reach counts links; lengths=[...] gives km"
            )

    @classmethod
    def from_demands(cls, demands: Sequence[Mapping[str, float]], **options: Any) -> JsonObject:
        """Derive ``widths`` from the slots, reaches or bit rates that a file gives."""
        return {"widths": rsa_modulation.widths(demands, **options)}

    @derived
    def _scale(self) -> int:
        """The least factor that makes every length an integer."""
        return math.lcm(*(rsa_modulation.exact(km).denominator for km in self.lengths))

    @derived
    def units(self) -> list[int]:
        """The length of each arc as an integer, on the scale of the reaches in ``choices``."""
        return self.network.by_arc(_scaled(km, self._scale) for km in self.lengths)

    @derived
    def nearest(self) -> list[list[int]]:
        """For each request, a walk of node numbers that is shortest in km."""
        return self.network.shortest_walks(self.endpoints, self.units)

    @derived
    def choices(self) -> list[Choices]:
        """For each request, the (slots, reach) that some route may need, both rising.

        A reach is an integer on the scale of ``units``, and at most the length of all arcs.
        """
        all_arcs = sum(self.units)
        useful = {
            width: _useful_choices(width, self._scale, all_arcs) for width in set(self.widths)
        }
        choices = []
        for width, walk in zip(self.widths, self.nearest):
            distance = _length(self, self.network.arcs_of(walk))
            choices.append(tuple(choice for choice in useful[width] if choice[1] >= distance))
        return choices

    def width(self, request: int, arcs: Sequence[int]) -> int | None:
        """Find how many slots a request needs on a route.

        Args:
            request: The number of the request.
            arcs: The arcs of the route.

        Returns:
            The number of slots, or None if the route is longer than every reach.
        """
        length = _length(self, arcs)
        for slots, reach in self.choices[request]:
            if reach >= length:
                return slots
        return None

    def score(self, solution: Spectrum) -> int:
        """Check the routes and that no blocks overlap; count the slots up to the highest used."""
        first_slots = labels(solution.first_slots, "first_slots", self.size)
        blocks_on: dict[int, list[_Block]] = defaultdict(list)
        slots_used = 0
        for request, route in enumerate(routes_of(self, solution.paths)):
            slots = self.width(request, route)
            if slots is None:
                raise InvalidSolution(f"paths[{request}] is longer than every reach of its request")
            block = _Block(first_slots[request], first_slots[request] + slots, request)
            slots_used = max(slots_used, block.end)
            for arc in route:
                blocks_on[arc].append(block)
        for arc, blocks in blocks_on.items():
            for lower, upper in pairwise(sorted(blocks)):
                if upper.start < lower.end:
                    raise InvalidSolution(
                        f"paths {lower.request} and {upper.request} both hold slot {upper.start} "
                        f"on {self.network.describe(arc)}"
                    )
        return slots_used

    @property
    def palette(self) -> int:
        """The number of slots that a variant may use: 2 * the sum of the largest widths + 8."""
        return default_palette(sum(choices[-1][0] for choices in self.choices))

    def _confine(self, solution: Spectrum) -> None:
        if self.score(solution) > self.palette:
            raise InvalidSolution(f"it uses slots beyond the palette of {self.palette}")
        require_simple(solution.paths)

    def lit(self, solution: Spectrum) -> list[Lit]:
        """List each route with its first slot and its width, for pictures."""
        lightpaths = []
        for request, (path, first_slot) in enumerate(zip(solution.paths, solution.first_slots)):
            walk = self.network.walk(path, "path")
            slots = self.width(request, self.network.arcs_of(walk)) or 1
            lightpaths.append(unconverted(walk, first_slot, slots))
        return lightpaths


def _read_widths(widths: object, request_count: int) -> tuple[Width, ...]:
    if isinstance(widths, int | np.integer):
        widths = [widths] * request_count
    listed = fields.items(widths, "widths", request_count)
    return tuple(_read_width(width, f"widths[{i}]") for i, width in enumerate(listed))


def _read_width(value: object, place: str) -> Width:
    if not isinstance(value, list | tuple | np.ndarray):
        return fields.integer(value, place, 1, limits.CAPACITY)
    formats = []
    for choice in fields.items(value, place):
        slots, reach = fields.items(choice, f"{place}: a choice of [slots, reach]", 2)
        slots = fields.integer(slots, place, 1, limits.CAPACITY)
        formats.append((slots, fields.length(reach, f"{place}: reach")))
    if not formats:
        raise InputError(f"{place}: expected at least one choice of [slots, reach]")
    return tuple(formats)


def _scaled(km: float, scale: int) -> int:
    """Put a length or a reach on the integer scale. Only a reach is ever rounded, and down."""
    return int(rsa_modulation.exact(km) * scale)


def _length(instance: RSA, arcs: Sequence[int]) -> int:
    return sum(instance.units[arc] for arc in arcs)


def _useful_choices(width: Width, scale: int, all_arcs: int) -> Choices:
    """Scale the formats of a width, and keep those that reach farther than every narrower one.

    No route takes an arc twice, so the length of all arcs serves as an unlimited reach.
    """
    if isinstance(width, int):
        return ((width, all_arcs),)
    scaled = [(slots, min(all_arcs, _scaled(reach, scale))) for slots, reach in width]
    scaled.sort(key=lambda choice: (choice[0], -choice[1]))  # narrowest first, then farthest
    useful = []
    farthest = -1
    for slots, reach in scaled:
        if reach > farthest:
            useful.append((slots, reach))
            farthest = reach
    return tuple(useful)


def _require_routes_within_reach(instance: RSA) -> None:
    for i, (walk, choices) in enumerate(zip(instance.nearest, instance.choices)):
        if not choices:
            source, target = map(show, instance.pairs[i])
            km = _length(instance, instance.network.arcs_of(walk)) / instance._scale
            longest_reach = max(reach for _, reach in instance.widths[i])
            raise InputError(
                f"requests[{i}]: no route from {source} to {target} is within reach: the shortest "
                f"has {km!r} km, and the longest reach is {longest_reach!r}"
            )
