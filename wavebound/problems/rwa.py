"""Routing and wavelength assignment (RWA), in one round or in several."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

from wavebound.problems import fields, limits
from wavebound.problems.base import S, Solution
from wavebound.problems.coloring import check_disjoint, default_palette, labels
from wavebound.problems.errors import InputError, InvalidSolution
from wavebound.problems.fields import Node, show
from wavebound.problems.networked import Lit, Requested, unconverted
from wavebound.problems.readonly import derived

SWITCHES = ("generalized", "elementary")


@dataclass(frozen=True)
class Routing(Solution):
    """A solution of ``RWA``. Its lists follow the order of the requests.

    Attributes:
        paths: The nodes that each request passes, from its source to its target.
        wavelengths: The wavelength of each request, counted from 0.
    """

    paths: list[list[Node]]
    wavelengths: list[int]


@dataclass(frozen=True)
class Schedule(Routing):
    """A solution of ``Rounds``: a routing that also says when each request is sent.

    Attributes:
        rounds: The round of each request, counted from 0.
    """

    rounds: list[int]


@dataclass(frozen=True, eq=False, repr=False)
class RoutingProblem(Requested[S]):
    """A problem in which every request must get a route, so its ends must be connected."""

    def __post_init__(self) -> None:
        super().__post_init__()
        component = self.network.component
        for i, (source, target) in enumerate(self.endpoints):
            if component[source] != component[target]:
                raise InputError(
                    f"requests[{i}]: there is no route from {show(self.nodes[source])} to "
                    f"{show(self.nodes[target])}: they are disconnected"
                )

    @derived
    def shortest(self) -> list[list[int]]:
        """For each request, a walk of node numbers with the fewest hops."""
        return self.network.shortest_walks(self.endpoints)

    @property
    def always_solvable(self) -> bool:
        """True, since every request has a route, and wavelengths, slots or rounds are unlimited."""
        return True

    @property
    def palette(self) -> int:
        """The number of wavelengths, or rounds, that a variant may use: 2 * ``size`` + 8."""
        return default_palette(self.size)


def require_simple(paths: Sequence[Sequence[Node]]) -> None:
    """Raise ``InvalidSolution`` if a path visits a node twice, which no model can express."""
    for i, path in enumerate(paths):
        if len(set(path)) < len(path):
            raise InvalidSolution(f"paths[{i}] visits a node twice")


def routes_of(instance: Requested, paths: object) -> list[tuple[int, ...]]:
    """Check that there is a path for each request, and return the arcs of each."""
    listed = fields.items(paths, "paths", instance.size)
    return [instance.route(request, path) for request, path in enumerate(listed)]


@dataclass(frozen=True, eq=False, repr=False)
class RWA(RoutingProblem[Routing]):
    """Route every request and give it a wavelength, with as few wavelengths as possible.

    Routes that share an arc must differ in wavelength. A solution has ``paths`` and
    ``wavelengths``, each with one entry for each request. The keywords ``name``, ``nodes``,
    ``positions`` and ``lengths`` are those of ``PathColoring``.

    Args:
        links: Each link as a pair of nodes; or a networkx graph, its edges, or a data frame.
        requests: A list of ``[source, target]``, or ``"all"`` for every ordered pair of nodes.
        directed: Whether each link is two opposite arcs that do not interfere.

    Raises:
        InputError: A field is invalid, or the ends of a request are not connected.

    Example:
        >>> import wavebound as wb
        >>> triangle = wb.RWA([(0, 1), (1, 2), (2, 0)], [(0, 1), (0, 1)])
        >>> triangle.check({"paths": [[0, 1], [0, 2, 1]], "wavelengths": [0, 0]})
        1
    """

    problem = "rwa"
    unit = "wavelengths"
    solution_type = Routing

    directed: bool = field(default=False, kw_only=True)

    def score(self, solution: Routing) -> int:
        """Check the routes, and that those on one arc differ; count the distinct wavelengths."""
        wavelengths = labels(solution.wavelengths, "wavelengths", self.size)
        check_disjoint(self.network, routes_of(self, solution.paths), wavelengths)
        return len(set(wavelengths))

    def _confine(self, solution: Routing) -> None:
        _confine_routing(self, solution)


def _confine_routing(instance: RoutingProblem, solution: Routing) -> None:
    """Hold a variant's solution to the palette, and to routes that visit no node twice."""
    if isinstance(solution, Schedule):
        labels(solution.rounds, "rounds", instance.size, instance.palette - 1)
    else:
        labels(solution.wavelengths, "wavelengths", instance.size, instance.palette - 1)
    require_simple(solution.paths)


@dataclass(frozen=True, eq=False, repr=False)
class Rounds(RoutingProblem[Schedule]):
    """Route every request with ``capacity`` wavelengths a round, in as few rounds as possible.

    Links are undirected. A solution has ``paths``, ``wavelengths`` and ``rounds``, each with one
    entry for each request. The keywords ``name``, ``nodes``, ``positions`` and ``lengths`` are
    those of ``PathColoring``.

    Args:
        links: Each link as a pair of nodes; or a networkx graph, its edges, or a data frame.
        requests: A list of ``[source, target]``, or ``"all"`` for every ordered pair of nodes.
        capacity: The number of wavelengths in each round.
        switches: With ``"generalized"`` switches, the paths of one round that share a link must
            differ in wavelength. With ``"elementary"`` ones, so must all those that a chain of
            shared links connects.

    Raises:
        InputError: A field is invalid, or the ends of a request are not connected.
    """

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
        """Check that the switches can keep the paths of each round apart; count the rounds."""
        wavelengths = labels(solution.wavelengths, "wavelengths", self.size, self.capacity - 1)
        rounds = labels(solution.rounds, "rounds", self.size)
        routes = routes_of(self, solution.paths)
        check_switching(self, self.switches, routes, list(zip(rounds, wavelengths)))
        return len(set(rounds))

    def _confine(self, solution: Schedule) -> None:
        _confine_routing(self, solution)

    def lit(self, solution: Schedule) -> list[Lit]:
        """List the lightpaths for pictures, with ``capacity`` wavelengths for each round."""
        rank = _ranks(solution.rounds)
        lightpaths = []
        for path, wavelength, round_ in zip(solution.paths, solution.wavelengths, solution.rounds):
            shown = rank[round_] * self.capacity + int(wavelength)
            lightpaths.append(unconverted(self.network.walk(path, "path"), shown))
        return lightpaths


def _ranks(values: Sequence[int]) -> dict[int, int]:
    """Number the distinct values from 0, in rising order."""
    return {value: rank for rank, value in enumerate(sorted(set(values)))}


def switch_kind(value: object) -> str:
    """Read the name of a kind of switch."""
    if not isinstance(value, str) or value not in SWITCHES:
        raise InputError(f"switches: {fields.unknown('kind', value, SWITCHES)}")
    return value


def check_switching(
    instance: RoutingProblem,
    switches: str,
    routes: Sequence[Sequence[int]],
    channels: Sequence[tuple[int, int]],
) -> None:
    """Raise ``InvalidSolution`` if two routes on one channel, a (round, wavelength), interfere.

    They always do if they share a link. Elementary switches cannot tell wavelengths apart, so
    there the light also spreads to every path of its round that shared links connect it to.
    """
    check_disjoint(instance.network, routes, channels)
    if switches != "elementary":
        return
    # Each round gets its own copy of the arcs, so that only paths of one round are connected.
    in_own_round = []
    for route, (round_, _) in zip(routes, channels):
        in_own_round.append([(round_, arc) for arc in route])
    holder: dict[tuple[int, tuple[int, int]], int] = {}
    for path, (component, channel) in enumerate(zip(components(in_own_round), channels)):
        if (component, channel) in holder:
            raise InvalidSolution(
                f"paths {holder[component, channel]} and {path} have one wavelength, and shared "
                "links of their round connect them"
            )
        holder[component, channel] = path


def components(routes: Sequence[Sequence[Hashable]]) -> list[int]:
    """Find, for each route, the first of the routes that a chain of shared arcs connects it to."""
    parent = list(range(len(routes)))  # a union-find forest, whose roots are the lowest routes

    def root(path: int) -> int:
        while parent[path] != path:
            parent[path] = parent[parent[path]]
            path = parent[path]
        return path

    first_on_arc: dict[Hashable, int] = {}
    for path, route in enumerate(routes):
        for arc in route:
            other = first_on_arc.setdefault(arc, path)
            low, high = sorted((root(other), root(path)))
            parent[high] = low
    return [root(path) for path in range(len(routes))]


def one_round(instance: Rounds) -> RWA:
    """Pose the same requests in one round, with no limit on the wavelengths."""
    return RWA(instance.links, instance.requests, nodes=instance.nodes)


def from_one_round(instance: Rounds, routing: Routing) -> Schedule:
    """Spread a solution of ``one_round`` over rounds.

    A round takes ``capacity`` of its wavelengths. On elementary switches it takes only one, whose
    paths share no link.
    """
    per_round = instance.capacity if instance.switches == "generalized" else 1
    rank = _ranks(routing.wavelengths)
    wavelengths = [rank[wavelength] % per_round for wavelength in routing.wavelengths]
    rounds = [rank[wavelength] // per_round for wavelength in routing.wavelengths]
    return Schedule(routing.paths, wavelengths, rounds)
