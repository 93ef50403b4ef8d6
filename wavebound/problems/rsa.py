"""Routing and spectrum assignment (RSA): serve every request in as few slots as possible."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from wavebound.problems import rsa_base
from wavebound.problems.coloring import default_palette, labels
from wavebound.problems.errors import InputError, InvalidSolution
from wavebound.problems.fields import show
from wavebound.problems.networked import Lit, unconverted
from wavebound.problems.placements.packing import UNLIMITED, Goal
from wavebound.problems.readonly import derived
from wavebound.problems.rsa_base import (
    Choices,
    ProtectedSpectrum,
    Spectrum,
    SpectrumProblem,
    useful_choices,
)
from wavebound.problems.rwa import RoutingProblem, require_simple, routes_of


class _Block(NamedTuple):
    """The slots from ``start`` up to, but without, ``end``, which one request holds."""

    start: int
    end: int
    request: int


@dataclass(frozen=True, eq=False, repr=False)
class RSA(SpectrumProblem, RoutingProblem[Spectrum]):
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
        routes: For each request, None or a list of the only paths that it may take.
        occupied: Entries ``[u, v, slot]`` for slots that are already lit, from u to v if the
            network is directed. They do not count in the objective.
        protected: For each request, whether it also needs a backup: a second allowed route that
            shares no link with the first, and has its own block. The solution then also has
            ``backup_paths`` and ``backup_first_slots``, with None where there is no backup.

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
    _goal = Goal.SPAN

    def __post_init__(self) -> None:
        super().__post_init__()
        _require_routes_within_reach(self)

    def _spectrum(self) -> range:
        return range(UNLIMITED)

    @property
    def always_solvable(self) -> bool:
        """True, unless ``routes`` or ``protected`` may leave a request without a way."""
        return not rsa_base.planning(self).keys() & {"routes", "protected"}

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
        useful = {width: useful_choices(width, self._scale, all_arcs) for width in set(self.widths)}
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
        if rsa_base.planning(self) or isinstance(solution, ProtectedSpectrum):
            return rsa_base.score(self, solution)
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
        """The number of slots that a variant may use: 2 * the sum of the largest widths + 8.

        Backups count in that sum, and so do all slots up to the highest that is occupied.
        """
        if rsa_base.planning(self):
            return default_palette(rsa_base.own_packing(self).sufficient)
        return default_palette(sum(choices[-1][0] for choices in self.choices))

    def lit(self, solution: Spectrum) -> list[Lit]:
        """List each working route and backup with its first slot and its width, for pictures."""
        if not rsa_base.has_own_checker(type(self)):
            return super().lit(solution)
        # Such a checker may accept what placements do not, and may have its own ``width``.
        lightpaths = []
        for request, (path, first) in enumerate(zip(solution.paths, solution.first_slots)):
            walk = self.network.walk(path, "path")
            slots = self.width(request, self.network.arcs_of(walk))
            lightpaths.append(unconverted(walk, first, slots or 1))
        return lightpaths

    def _confine(self, solution: Spectrum) -> None:
        if self.score(solution) > self.palette:
            raise InvalidSolution(f"it uses slots beyond the palette of {self.palette}")
        require_simple(solution.paths)
        require_simple([path or () for path in getattr(solution, "backup_paths", ())])


def _length(instance: RSA, arcs: Sequence[int]) -> int:
    return sum(instance.units[arc] for arc in arcs)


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
