"""Routing and spectrum assignment: each request holds a block of adjacent slots."""

import logging
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from wavebound.problems import fields, limits, rsa_modulation
from wavebound.problems.base import Solution
from wavebound.problems.coloring import labels
from wavebound.problems.errors import InputError, InvalidSolution
from wavebound.problems.fields import Node, show
from wavebound.problems.networked import Lit
from wavebound.problems.readonly import derived
from wavebound.problems.rwa import RoutingProblem, routes_of

Choices = tuple[tuple[int, int], ...]  # (slots, reach), both rising


@dataclass(frozen=True)
class Spectrum(Solution):
    paths: list[list[Node]]
    first_slots: list[int]


def _entry(value: Any, place: str) -> Any:
    if not isinstance(value, list | tuple | np.ndarray):
        return fields.integer(value, place, 1, limits.CAPACITY)
    if not (listed := fields.items(value, place)):
        raise InputError(f"{place}: expected at least one choice of [slots, reach]")
    pairs = (fields.items(pair, f"{place}: a choice of [slots, reach]", 2) for pair in listed)
    return tuple(
        (fields.integer(slots, place, 1, limits.CAPACITY), fields.length(reach, f"{place}: reach"))
        for slots, reach in pairs
    )


@dataclass(frozen=True, eq=False, repr=False)
class RSA(RoutingProblem[Spectrum]):
    """Route every request and give it a block of slots, so that the highest slot is lowest.

    An entry of ``widths`` is a number of slots, or a list of ``[slots, reach]``. One number stands
    for all requests.
    """

    problem = "rsa"
    unit = "slots"
    solution_type = Spectrum
    unhashed = ("name", "positions")

    widths: Any
    directed: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        given = (
            [self.widths] * self.size if isinstance(self.widths, int | np.integer) else self.widths
        )
        listed = enumerate(fields.items(given, "widths", self.size))
        self.normalize(widths=tuple(_entry(entry, f"widths[{i}]") for i, entry in listed))
        if not all(isinstance(entry, int) for entry in self.widths):
            self._require_lengths()
        self.normalize(lengths=self.lengths or (1,) * len(self.links))
        for i, (walk, choices) in enumerate(zip(self.nearest, self.choices)):
            if not choices:
                km = sum(self.units[arc] for arc in self.network.arcs_of(walk)) / self._scale
                s, t = map(show, self.pairs[i])
                raise InputError(
                    f"requests[{i}]: no route from {s} to {t} is within reach: the shortest has "
                    f"{km!r} km, and the longest reach is {max(r for _, r in self.widths[i])!r}"
                )

    def _require_lengths(self) -> None:
        """A reach is held to the links' lengths, so these may not be made up."""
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
    def from_demands(cls, demands: Sequence[Mapping[str, Any]], **options: Any) -> dict[str, Any]:
        return {"widths": rsa_modulation.widths(demands, **options)}

    @derived
    def _scale(self) -> int:
        """A float stands for the decimal that it prints as, so 0.1 + 0.2 is within 0.3."""
        return math.lcm(*(Fraction(str(km)).denominator for km in self.lengths))

    @derived
    def units(self) -> list[int]:
        """Each arc's length as an integer, on the scale of the reaches in ``choices``."""
        return self.network.by_arc(int(Fraction(str(km)) * self._scale) for km in self.lengths)

    @derived
    def nearest(self) -> list[list[int]]:
        """Each request's shortest route in km."""
        return self.network.shortest_walks(self.endpoints, self.units)

    @derived
    def choices(self) -> list[Choices]:
        """For each request, the choices that some route may need. No reach exceeds all links."""
        everything, known = sum(self.units), dict[Any, Choices]()
        for entry in set(self.widths):
            scaled = (
                [(entry, everything)]
                if isinstance(entry, int)
                else [
                    (slots, min(everything, int(Fraction(str(reach)) * self._scale)))
                    for slots, reach in entry
                ]
            )
            kept = list[tuple[int, int]]()
            for slots, reach in sorted(scaled, key=lambda choice: (choice[0], -choice[1])):
                kept += [(slots, reach)] * (not kept or reach > kept[-1][1])
            known[entry] = tuple(kept)
        least = (sum(self.units[arc] for arc in self.network.arcs_of(w)) for w in self.nearest)
        return [
            tuple(choice for choice in known[entry] if choice[1] >= length)
            for entry, length in zip(self.widths, least)
        ]

    def width(self, request: int, arcs: Sequence[int]) -> int | None:
        """The slots that a request needs on a route, or None if the route is out of reach."""
        length = sum(self.units[arc] for arc in arcs)
        return next((slots for slots, reach in self.choices[request] if reach >= length), None)

    def score(self, solution: Spectrum) -> int:
        first = labels(solution.first_slots, "first_slots", self.size)
        blocks, top = defaultdict(list), 0
        for i, route in enumerate(routes_of(self, solution.paths)):
            if (slots := self.width(i, route)) is None:
                raise InvalidSolution(f"paths[{i}] is longer than every reach of its request")
            top = max(top, first[i] + slots)
            for arc in route:
                blocks[arc].append((first[i], first[i] + slots, i))
        for arc, held in blocks.items():
            for (_, end, p), (start, _, q) in pairwise(sorted(held)):
                if start < end:
                    raise InvalidSolution(
                        f"paths {p} and {q} both hold slot {start} on {self.network.describe(arc)}"
                    )
        return top

    @property
    def palette(self) -> int:
        """The slots that a variant may use."""
        return 2 * sum(choices[-1][0] for choices in self.choices) + 8

    def _confine(self, solution: Spectrum) -> None:
        if self.score(solution) > self.palette:
            raise InvalidSolution(f"it uses slots beyond the palette of {self.palette}")
        self._require_simple(solution.paths)

    def lit(self, solution: Spectrum) -> list[Lit]:
        walks = [self.network.walk(path, "path") for path in solution.paths]
        return [
            Lit(w, [int(first)] * (len(w) - 1), self.width(i, self.network.arcs_of(w)) or 1)
            for i, (w, first) in enumerate(zip(walks, solution.first_slots))
        ]
