"""Routing with wavelength assignment, in one round or in several."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from wavebound.problems import fields, limits
from wavebound.problems.base import S, Solution
from wavebound.problems.coloring import check_disjoint, labels
from wavebound.problems.errors import InputError, InvalidSolution
from wavebound.problems.fields import Node, show
from wavebound.problems.networked import Requested

SWITCHES = ("generalized", "elementary")


@dataclass(frozen=True)
class Routing(Solution):
    paths: list[list[Node]]
    wavelengths: list[int]


@dataclass(frozen=True)
class Schedule(Routing):
    rounds: list[int]


@dataclass(frozen=True, eq=False, repr=False)
class RoutingProblem(Requested[S]):
    """Every request must get a route."""

    def __post_init__(self) -> None:
        super().__post_init__()
        part = self._network.component
        for i, (s, t) in enumerate(self._pairs):
            if part[s] != part[t]:
                raise InputError(
                    f"requests[{i}]: there is no route from {show(self.nodes[s])} to "
                    f"{show(self.nodes[t])}: they are disconnected"
                )

    @cached_property
    def _shortest(self) -> list[list[int]]:
        return self._network.shortest_walks(self._pairs)

    def _routes(self, paths: Any) -> list[tuple[int, ...]]:
        """The arcs of each path, which must join its request and take no arc twice."""
        routes = []
        for i, path in enumerate(fields.items(paths, "paths", self.size)):
            walk = self._network.walk(path, f"paths[{i}]")
            if (walk[0], walk[-1]) != self._pairs[i]:
                raise InvalidSolution(f"paths[{i}] does not run from its source to its target")
            routes.append(self._network.arcs_of(walk))
            if len(set(routes[-1])) < len(routes[-1]):
                raise InvalidSolution(f"paths[{i}] takes a link twice")
        return routes

    def _named(self, walks: Sequence[Sequence[int]]) -> list[list[Node]]:
        return [self._network.names(walk) for walk in walks]


@dataclass(frozen=True, eq=False, repr=False)
class RWA(RoutingProblem[Routing]):
    """Route every request and give it a wavelength, with as few wavelengths as possible."""

    problem = "rwa"
    unit = "wavelengths"
    solution_type = Routing

    directed: bool = field(default=False, kw_only=True)

    def _score(self, solution: Routing) -> int:
        colors = labels(solution.wavelengths, "wavelengths", self.size)
        check_disjoint(self._network, self._routes(solution.paths), colors)
        return len(set(colors))


def switch_kind(value: Any) -> str:
    if not isinstance(value, str) or value not in SWITCHES:
        raise InputError(f"switches: {fields.unknown('kind', value, SWITCHES)}")
    return value


def components(routes: Sequence[Sequence[Any]]) -> list[int]:
    """For each route, the first route of those that shared arcs connect it to."""
    leader = list(range(len(routes)))

    def find(p: int) -> int:
        while leader[p] != p:
            leader[p] = leader[leader[p]]
            p = leader[p]
        return p

    first: dict[Any, int] = {}
    for p, route in enumerate(routes):
        for arc in route:
            low, high = sorted((find(first.setdefault(arc, p)), find(p)))
            leader[high] = low
    return [find(p) for p in range(len(routes))]


def check_switching(
    instance: RoutingProblem, switches: str, routes: Sequence[Sequence[int]], slots: Sequence[Any]
) -> None:
    """``slots`` has each route's round and wavelength.

    Elementary switches cannot tell wavelengths apart, so light spreads to every path of its round
    that shared links connect it to.
    """
    check_disjoint(instance._network, routes, slots)
    if switches == "elementary":
        timed = [[(slot[0], arc) for arc in route] for route, slot in zip(routes, slots)]
        holder: dict[tuple[int, Any], int] = {}
        for p, key in enumerate(zip(components(timed), slots)):
            if holder.setdefault(key, p) != p:
                raise InvalidSolution(
                    f"paths {holder[key]} and {p} have one wavelength, and shared links of their "
                    "round connect them"
                )


@dataclass(frozen=True, eq=False, repr=False)
class Rounds(RoutingProblem[Schedule]):
    """Route every request with ``capacity`` wavelengths a round, in as few rounds as possible."""

    problem = "rounds"
    unit = "rounds"
    solution_type = Schedule

    capacity: int
    switches: str = "generalized"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set(capacity=fields.integer(self.capacity, "capacity", 1, limits.CAPACITY))
        switch_kind(self.switches)

    def _score(self, solution: Schedule) -> int:
        colors = labels(solution.wavelengths, "wavelengths", self.size, self.capacity - 1)
        rounds = labels(solution.rounds, "rounds", self.size)
        routes = self._routes(solution.paths)
        check_switching(self, self.switches, routes, list(zip(rounds, colors)))
        return len(set(rounds))

    @cached_property
    def _one_round(self) -> RWA:
        """The same requests with no limit on the wavelengths."""
        return RWA(self.links, self.requests, nodes=self.nodes)

    def _from_one_round(self, routing: Routing) -> Schedule:
        """A round for each ``capacity`` wavelengths, or for each one on elementary switches."""
        width = self.capacity if self.switches == "generalized" else 1
        rank = {w: i for i, w in enumerate(sorted(set(routing.wavelengths)))}
        slots = [divmod(rank[w], width) for w in routing.wavelengths]
        return Schedule(routing.paths, [w for _, w in slots], [r for r, _ in slots])
