"""Routing with wavelength assignment, in one round or in several."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from wavebound.problems import fields, limits
from wavebound.problems.base import S, Solution
from wavebound.problems.coloring import check_disjoint, labels
from wavebound.problems.errors import InputError, InvalidSolution
from wavebound.problems.fields import Node, show
from wavebound.problems.networked import Lit, Requested
from wavebound.problems.readonly import derived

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
        part = self.network.component
        for i, (s, t) in enumerate(self.endpoints):
            if part[s] != part[t]:
                raise InputError(
                    f"requests[{i}]: there is no route from {show(self.nodes[s])} to "
                    f"{show(self.nodes[t])}: they are disconnected"
                )

    @derived
    def shortest(self) -> list[list[int]]:
        return self.network.shortest_walks(self.endpoints)

    @property
    def always_solvable(self) -> bool:
        return True

    @property
    def palette(self) -> int:
        """The wavelengths, or the rounds, that a variant may use."""
        return 2 * self.size + 8

    def _confine(self, solution: Any) -> None:
        name = "rounds" if isinstance(solution, Schedule) else "wavelengths"
        labels(getattr(solution, name), name, self.size, self.palette - 1)
        self._require_simple(solution.paths)

    def _require_simple(self, paths: Sequence[Sequence[Node]]) -> None:
        for i, path in enumerate(paths):
            if len(set(path)) < len(path):
                raise InvalidSolution(f"paths[{i}] visits a node twice")


def routes_of(instance: Requested, paths: Any) -> list[tuple[int, ...]]:
    listed = fields.items(paths, "paths", instance.size)
    return [instance.route(i, path) for i, path in enumerate(listed)]


@dataclass(frozen=True, eq=False, repr=False)
class RWA(RoutingProblem[Routing]):
    """Route every request and give it a wavelength, with as few wavelengths as possible."""

    problem = "rwa"
    unit = "wavelengths"
    solution_type = Routing

    directed: bool = field(default=False, kw_only=True)

    def score(self, solution: Routing) -> int:
        colors = labels(solution.wavelengths, "wavelengths", self.size)
        check_disjoint(self.network, routes_of(self, solution.paths), colors)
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
    check_disjoint(instance.network, routes, slots)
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
    directed = False  # the models assume it, so a variant may not define it anew

    capacity: int
    switches: str = "generalized"

    def __post_init__(self) -> None:
        super().__post_init__()
        self.normalize(capacity=fields.integer(self.capacity, "capacity", 1, limits.CAPACITY))
        switch_kind(self.switches)

    def score(self, solution: Schedule) -> int:
        colors = labels(solution.wavelengths, "wavelengths", self.size, self.capacity - 1)
        rounds = labels(solution.rounds, "rounds", self.size)
        routes = routes_of(self, solution.paths)
        check_switching(self, self.switches, routes, list(zip(rounds, colors)))
        return len(set(rounds))

    def lit(self, solution: Schedule) -> list[Lit]:
        """Each round takes ``capacity`` wavelengths."""
        rank = {r: i for i, r in enumerate(sorted(set(solution.rounds)))}
        return [
            Lit(
                self.network.walk(path, "path"),
                [rank[r] * self.capacity + int(w)] * (len(path) - 1),
            )
            for path, w, r in zip(solution.paths, solution.wavelengths, solution.rounds)
        ]


def one_round(instance: Rounds) -> RWA:
    """The same requests with no limit on the wavelengths."""
    return RWA(instance.links, instance.requests, nodes=instance.nodes)


def from_one_round(instance: Rounds, routing: Routing) -> Schedule:
    """A round for each ``capacity`` wavelengths, or for each one on elementary switches."""
    width = instance.capacity if instance.switches == "generalized" else 1
    rank = {w: i for i, w in enumerate(sorted(set(routing.wavelengths)))}
    slots = [divmod(rank[w], width) for w in routing.wavelengths]
    return Schedule(routing.paths, [w for _, w in slots], [r for r, _ in slots])
