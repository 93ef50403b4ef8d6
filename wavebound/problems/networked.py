"""What the problems on a network share: links, and either given paths or requests."""

import copy
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import permutations
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from wavebound.problems import fields, given_links, limits
from wavebound.problems.base import Instance, S
from wavebound.problems.errors import InputError, InvalidSolution
from wavebound.problems.fields import JsonObject, Node, show
from wavebound.problems.network import Network
from wavebound.problems.readonly import State, derived

if TYPE_CHECKING:
    import networkx

# A picture has a column for every wavelength up to the highest. Past this many for each lightpath,
# plus the spare ones, it would be mostly empty, and the wavelengths are renumbered without gaps.
_COLUMNS_PER_LIGHTPATH = 3
_SPARE_COLUMNS = 9


class Lit(NamedTuple):
    """A lightpath as a picture shows it. An instance's ``lit`` returns a list of these.

    Attributes:
        walk: The numbers of the nodes that the lightpath passes.
        wavelengths: Its wavelength, or its first slot, on each hop.
        width: The number of adjacent slots that it holds.
    """

    walk: Sequence[int]
    wavelengths: Sequence[int]
    width: int = 1


def unconverted(walk: Sequence[int], wavelength: int, width: int = 1) -> Lit:
    """Make the lightpath that keeps one wavelength on all the hops of its walk."""
    return Lit(walk, [int(wavelength)] * (len(walk) - 1), width)


@dataclass(frozen=True, eq=False, repr=False)
class Networked(Instance[S]):
    """An instance on a network. Any list may be an array, a data frame or a view of a graph.

    Attributes:
        links: Each link as a pair of nodes, listed once. A networkx graph, its ``edges`` or a data
            frame may be given instead. An edge attribute or a further column named ``length``,
            ``km``, ``distance``, ``dist``, ``len`` or ``length_km``, or else ``weight``, then
            becomes ``lengths``.
        nodes: The names of all nodes, which are strings or integers. They need to be given only
            if a node has no link.
        positions: A list of ``[node, x, y]`` for pictures, or None.
        lengths: The length of each link in km, or None.
    """

    # These take many forms when they are given, and are stored as tuples.
    links: Any
    nodes: Any = field(default=None, kw_only=True)
    positions: Any = field(default=None, kw_only=True)
    lengths: Any = field(default=None, kw_only=True)

    _doubt_about_lengths = None  # why a graph's lengths cannot be relied on, if they cannot

    def __post_init__(self) -> None:
        super().__post_init__()
        given = given_links.read(self.links)
        nodes = self.nodes if given.nodes is None else given.nodes
        lengths = self.lengths
        if lengths is None:
            lengths = given.lengths
            self.normalize(_doubt_about_lengths=given.doubt)
        network = Network(given.pairs, self._directed(), () if nodes is None else nodes)
        links = tuple(tuple(network.names(link)) for link in network.links)
        if nodes is not None and all(network.neighbors):
            # The links name every node. Numbering by them alone gives equal content equal numbers.
            network = Network(links, network.directed)
        self.normalize(links=links, nodes=network.nodes, _built=network)
        if lengths is not None:
            self.normalize(lengths=_read_lengths(lengths, len(links)))
        if self.positions is not None:
            self.normalize(positions=_read_positions(self.positions, network))

    def __setstate__(self, state: State) -> None:
        super().__setstate__(state)
        self.normalize(_built=copy.copy(self.network))

    def _make_editable(self) -> None:
        super()._make_editable()
        self.normalize(_built=self.network.editable_copy())

    def _directed(self) -> bool:
        directed = getattr(self, "directed", False)
        if not isinstance(directed, bool | np.bool_):
            raise InputError(f"directed: expected true or false, got {show(directed)}")
        return bool(directed)

    @property
    def network(self) -> Network:
        """The network with numbered nodes and arcs, which the other members refer to.

        It has ``ends[arc]``, ``arc[u, v]`` and ``neighbors[v]``. Its ``walk(path, place)`` numbers
        the nodes of a path, ``arcs_of(walk)`` gives their arcs, and ``names(walk)`` their names.
        """
        try:
            return self.__dict__["_built"]
        except KeyError:
            name = type(self).__name__
            raise InputError(
                f"{name}.__post_init__ must call super().__post_init__() first"
            ) from None

    def graph(self) -> "networkx.Graph":
        """Build a new networkx graph of the network, with the names of the nodes.

        Returns:
            A ``DiGraph`` if the network is directed, and otherwise a ``Graph``. Each edge has the
            attribute ``arc``, and ``length`` if that is known.
        """
        import networkx as nx  # slow to import, and no checker needs it

        network = self.network
        graph = nx.DiGraph() if network.directed else nx.Graph()
        graph.add_nodes_from(self.nodes)
        lengths = network.by_arc(self.lengths or ())
        for arc, ends in enumerate(network.ends):
            attributes = {"arc": arc}
            if lengths:
                attributes["length"] = lengths[arc]
            graph.add_edge(*network.names(ends), **attributes)
        return graph

    def lit(self, solution: S) -> list[Lit]:
        """List the lightpaths that pictures show.

        By default, the ``paths`` of the solution, or else those of the instance, are paired with
        the solution's ``wavelengths``. An empty path, or one without a wavelength, is left out.

        Args:
            solution: A valid solution.

        Returns:
            A ``Lit`` for each lightpath.
        """
        paths = getattr(solution, "paths", getattr(self, "paths", ()))
        served = [
            (path, int(wavelength))
            for path, wavelength in zip(paths, getattr(solution, "wavelengths", ()))
            if path and isinstance(wavelength, int | np.integer)
        ]
        column = _columns([wavelength for _, wavelength in served])
        return [
            unconverted(self.network.walk(path, "path"), column[wavelength])
            for path, wavelength in served
        ]

    def to_dict(self) -> JsonObject:
        """Return the JSON form, which lists ``nodes`` only if some node has no link."""
        data = super().to_dict()
        if all(self.network.neighbors):
            del data["nodes"]
        return data

    def summary(self) -> str:
        """Give the numbers of nodes and links in words."""
        return f"{len(self.nodes)} nodes, {len(self.links)} links"


def _read_lengths(lengths: object, link_count: int) -> tuple[float, ...]:
    listed = fields.items(lengths, "lengths", link_count)
    return tuple(fields.length(km, f"lengths[{i}]") for i, km in enumerate(listed))


def _read_positions(positions: object, network: Network) -> tuple[tuple[Node, float, float], ...]:
    checked = []
    for i, entry in enumerate(fields.items(positions, "positions")):
        place = f"positions[{i}]"
        name, x, y = fields.items(entry, place, 3)
        for coordinate in (x, y):
            if not _is_coordinate(coordinate):
                raise InputError(f"{place}: expected a coordinate, got {show(coordinate)}")
        node = network.nodes[network.find(name, place)]
        checked.append((node, float(x), float(y)))
    return tuple(checked)


def _is_coordinate(value: object) -> bool:
    if isinstance(value, bool) or not isinstance(value, int | float | np.number):
        return False
    return bool(-fields.NUMBER_LIMIT < value < fields.NUMBER_LIMIT) and math.isfinite(value)


def _columns(wavelengths: Sequence[int]) -> dict[int, int]:
    """Give each wavelength its column in a picture: its own number, or else its rank."""
    used = sorted(set(wavelengths))
    if max(used, default=0) < _COLUMNS_PER_LIGHTPATH * len(wavelengths) + _SPARE_COLUMNS:
        return {wavelength: wavelength for wavelength in used}
    return {wavelength: rank for rank, wavelength in enumerate(used)}


@dataclass(frozen=True, eq=False, repr=False)
class Routed(Networked[S]):
    """An instance whose paths are given. Subclass it for a problem on links and paths.

    Attributes:
        links: Each link as a pair of nodes; or a networkx graph, its edges, or a data frame.
        paths: Each path as a list of two or more distinct nodes. A repeated path counts again.
        directed: Whether each link is two opposite arcs that do not interfere.
    """

    paths: Any
    directed: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        network = self.network
        listed = fields.items(self.paths, "paths")
        if fields.is_table(self.paths) and fields.end_columns(self.paths):
            if any(len(path) > 2 for path in listed):
                raise InputError(
                    "paths: this data frame has ends and further columns, and no paths"
                )
        limits.within(len(listed), limits.PATHS, "paths")
        walks = [network.walk(path, f"paths[{i}]") for i, path in enumerate(listed)]
        limits.within(sum(len(walk) - 1 for walk in walks), limits.HOPS, "hops of all paths")
        for i, walk in enumerate(walks):
            if len(set(walk)) < len(walk):
                raise InputError(f"paths[{i}]: the path visits a node twice")
        paths = tuple(tuple(network.names(walk)) for walk in walks)
        self.normalize(paths=paths, _numbered=tuple(walks))

    @derived
    def walks(self) -> list[tuple[int, ...]]:
        """Each path as the numbers of its nodes."""
        return list(self.__dict__["_numbered"])

    @derived
    def routes(self) -> list[tuple[int, ...]]:
        """Each path as the numbers of its arcs."""
        return [self.network.arcs_of(walk) for walk in self.walks]

    @derived
    def users(self) -> list[list[int]]:
        """For each arc, the numbers of the paths that take it."""
        users: list[list[int]] = [[] for _ in self.network.ends]
        for path, route in enumerate(self.routes):
            for arc in route:
                users[arc].append(path)
        return users

    @derived
    def loads(self) -> list[int]:
        """The load of each arc, which is the number of paths that take it."""
        return [len(paths) for paths in self.users]

    @property
    def load(self) -> int:
        """L, the most paths on one link or, if the network is directed, on one arc."""
        return max(self.loads, default=0)

    @property
    def size(self) -> int:
        """The number of paths."""
        return len(self.paths)

    @property
    def density(self) -> float:
        """The mean load as a share of the highest."""
        if not self.paths:
            return 0.0
        return sum(self.loads) / (len(self.loads) * self.load)

    def summary(self) -> str:
        """Give the size of the network, the number of paths and the load in words."""
        return f"{super().summary()}, {self.size} paths, load {self.load}"


@dataclass(frozen=True, eq=False, repr=False)
class Requested(Networked[S]):
    """An instance whose requests still need routes. Subclass it for a problem on such requests.

    Attributes:
        links: Each link as a pair of nodes; or a networkx graph, its edges, or a data frame.
        requests: A list of ``[source, target]``, in which a repeated request counts again; or
            ``"all"`` for every ordered pair of nodes.
    """

    requests: Any

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.requests, str):
            if self.requests != "all":
                raise InputError(f'requests: expected a list or "all", got {show(self.requests)}')
            node_count = len(self.nodes)
            limits.within(node_count * (node_count - 1), limits.PATHS, "requests")
            self.normalize(_numbered=tuple(permutations(range(node_count), 2)))
        else:
            network = self.network
            endpoints = _read_requests(self.requests, network)
            requests = tuple(tuple(network.names(ends)) for ends in endpoints)
            self.normalize(requests=requests, _numbered=tuple(endpoints))

    @classmethod
    def from_demands(cls, demands: Sequence[Mapping[str, float]], **options: Any) -> JsonObject:
        """Derive further fields of an instance from what a file says of each request.

        A problem that defines this gets one request for each bit rate in the file.

        Args:
            demands: For each request, whichever of ``slots``, ``reach`` and ``rate`` are known.
            **options: Those of ``modulations``, ``guard`` and ``demand_unit`` that ``load`` got.

        Returns:
            The further fields by name. By default there are none.
        """
        return {}

    @derived
    def endpoints(self) -> list[tuple[int, int]]:
        """The source and the target of each request, as node numbers."""
        return list(self.__dict__["_numbered"])

    def route(self, request: int, path: object) -> tuple[int, ...]:
        """Check that a path can serve a request.

        Args:
            request: The number of the request.
            path: The names of the nodes that the path passes.

        Returns:
            The arcs of the path.

        Raises:
            InputError: It is no path of the network. ``check`` reports that as an invalid solution.
            InvalidSolution: It does not join the request's ends, or it takes an arc twice.
        """
        place = f"paths[{request}]"
        walk = self.network.walk(path, place)
        if (walk[0], walk[-1]) != self.endpoints[request]:
            raise InvalidSolution(f"{place} does not run from its source to its target")
        arcs = self.network.arcs_of(walk)
        if len(set(arcs)) < len(arcs):
            raise InvalidSolution(f"{place} takes a link twice")
        return arcs

    @property
    def pairs(self) -> list[tuple[Node, Node]]:
        """The source and the target of each request by name, with ``"all"`` written out."""
        return [(self.nodes[source], self.nodes[target]) for source, target in self.endpoints]

    @property
    def size(self) -> int:
        """The number of requests."""
        return len(self.endpoints)

    @property
    def density(self) -> float:
        """The mean number of requests for an ordered pair of nodes."""
        node_count = len(self.nodes)
        return self.size / max(1, node_count * (node_count - 1))

    def summary(self) -> str:
        """Give the size of the network and the number of requests in words."""
        return f"{super().summary()}, {self.size} requests"


def _read_requests(requests: object, network: Network) -> list[tuple[int, int]]:
    listed = fields.items(requests, "requests")
    limits.within(len(listed), limits.PATHS, "requests")
    endpoints = []
    for i, request in enumerate(listed):
        place = f"requests[{i}]"
        source, target = (network.find(end, place) for end in fields.items(request, place, 2))
        if source == target:
            raise InputError(f"{place}: {show(request)} starts and ends at the same node")
        endpoints.append((source, target))
    return endpoints
