"""What the problems on a network share: links, and either given paths or requests."""

import copy
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count, permutations
from typing import Any, NamedTuple

import numpy as np

from wavebound.problems import fields, given_links, limits
from wavebound.problems.base import Instance, S
from wavebound.problems.errors import InputError, InvalidSolution
from wavebound.problems.fields import Node, show
from wavebound.problems.network import Network
from wavebound.problems.readonly import derived


class Lit(NamedTuple):
    """A lightpath for a picture: node numbers, each hop's wavelength, and its slots."""

    walk: Sequence[int]
    wavelengths: Sequence[int]
    width: int = 1


def _position(entry: Any, place: str, network: Network) -> tuple[Node, float, float]:
    name, x, y = fields.items(entry, place, 3)
    for value in (x, y):
        number = isinstance(value, int | float | np.number) and not isinstance(value, bool)
        if not (number and abs(value) < 1e15 and math.isfinite(value)):
            raise InputError(f"{place}: expected a coordinate, got {show(value)}")
    return network.nodes[network.find(name, place)], float(x), float(y)


@dataclass(frozen=True, eq=False, repr=False)
class Networked(Instance[S]):
    """``links`` is a list of pairs, a networkx graph, its edges, or a data frame.

    ``nodes`` is needed only for nodes without a link, and ``positions``, a list of
    ``[node, x, y]``, only for drawing. ``lengths`` has each link's km.
    """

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
        named = tuple(tuple(network.names(link)) for link in network.links)
        if all(network.neighbors):
            # The links alone say it all, so equal content gets one numbering.
            network = network if nodes is None else Network(named, network.directed)
        self.normalize(links=named, nodes=network.nodes, _built=network)
        if lengths is not None:
            listed = enumerate(fields.items(lengths, "lengths", len(named)))
            self.normalize(lengths=tuple(fields.length(km, f"lengths[{i}]") for i, km in listed))
        if self.positions is not None:
            entries = enumerate(fields.items(self.positions, "positions"))
            self.normalize(
                positions=tuple(_position(e, f"positions[{i}]", network) for i, e in entries)
            )

    def __setstate__(self, state: dict[str, Any]) -> None:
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
        try:
            return self.__dict__["_built"]
        except KeyError:
            name = type(self).__name__
            raise InputError(
                f"{name}.__post_init__ must call super().__post_init__() first"
            ) from None

    def graph(self) -> Any:
        """A new networkx graph, whose edges have their ``arc`` and, if it is known, ``length``."""
        import networkx as nx

        graph, network = nx.DiGraph() if self.network.directed else nx.Graph(), self.network
        graph.add_nodes_from(self.nodes)
        lengths = network.by_arc(self.lengths or ())
        for arc, ends in enumerate(network.ends):
            known = {"length": lengths[arc]} if lengths else {}
            graph.add_edge(*network.names(ends), arc=arc, **known)
        return graph

    def lit(self, solution: Any) -> list[Lit]:
        """What pictures show of a valid solution. By default: ``paths`` with ``wavelengths``."""
        paths = getattr(solution, "paths", getattr(self, "paths", ()))
        pairs = [(p, w) for p, w in zip(paths, getattr(solution, "wavelengths", ())) if p]
        pairs = [(path, w) for path, w in pairs if isinstance(w, int | np.integer)]
        colors = sorted({w for _, w in pairs})
        # Labels can be any numbers; only a chart of absurd width gets their ranks.
        shown = dict(zip(colors, colors if max([0, *colors]) < 3 * len(pairs) + 9 else count()))
        return [Lit(self.network.walk(p, "path"), [int(shown[w])] * (len(p) - 1)) for p, w in pairs]

    def to_dict(self) -> dict[str, Any]:
        data = super().to_dict()
        if all(self.network.neighbors):
            del data["nodes"]
        return data

    def summary(self) -> str:
        return f"{len(self.nodes)} nodes, {len(self.links)} links"


@dataclass(frozen=True, eq=False, repr=False)
class Routed(Networked[S]):
    """A network with given paths, each a list of distinct nodes."""

    paths: Any
    directed: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        paths = fields.items(self.paths, "paths")
        limits.within(len(paths), limits.PATHS, "paths")
        walks = [self.network.walk(path, f"paths[{i}]") for i, path in enumerate(paths)]
        limits.within(sum(map(len, walks)) - len(walks), limits.HOPS, "hops of all paths")
        for i, walk in enumerate(walks):
            if len(set(walk)) < len(walk):
                raise InputError(f"paths[{i}]: the path visits a node twice")
        named = tuple(tuple(self.network.names(walk)) for walk in walks)
        self.normalize(paths=named, _numbered=tuple(walks))

    @derived
    def walks(self) -> list[tuple[int, ...]]:
        """Each path as node numbers."""
        return list(self.__dict__["_numbered"])

    @derived
    def routes(self) -> list[tuple[int, ...]]:
        """Each path as arc numbers."""
        return [self.network.arcs_of(walk) for walk in self.walks]

    @derived
    def users(self) -> list[list[int]]:
        """For each arc, the paths on it."""
        users: list[list[int]] = [[] for _ in self.network.ends]
        for p, route in enumerate(self.routes):
            for arc in route:
                users[arc].append(p)
        return users

    @derived
    def loads(self) -> list[int]:
        return [len(paths) for paths in self.users]

    @property
    def load(self) -> int:
        """L, the most paths on one link or, if the network is directed, one arc."""
        return max(self.loads, default=0)

    @property
    def size(self) -> int:
        return len(self.paths)

    @property
    def density(self) -> float:
        """The mean load as a share of the highest."""
        return sum(self.loads) / (len(self.loads) * self.load) if self.paths else 0.0

    def summary(self) -> str:
        return f"{super().summary()}, {self.size} paths, load {self.load}"


@dataclass(frozen=True, eq=False, repr=False)
class Requested(Networked[S]):
    """A network with requests: a list of ``[source, target]``, or ``"all"`` ordered pairs."""

    requests: Any

    def __post_init__(self) -> None:
        super().__post_init__()
        network = self.network
        if isinstance(self.requests, str):
            if self.requests != "all":
                raise InputError(f'requests: expected a list or "all", got {show(self.requests)}')
            limits.within(len(self.nodes) * (len(self.nodes) - 1), limits.PATHS, "requests")
            self.normalize(_numbered=tuple(permutations(range(len(self.nodes)), 2)))
            return
        listed = fields.items(self.requests, "requests")
        limits.within(len(listed), limits.PATHS, "requests")
        pairs = []
        for i, request in enumerate(listed):
            place = f"requests[{i}]"
            source, target = (network.find(end, place) for end in fields.items(request, place, 2))
            if source == target:
                raise InputError(f"{place}: {show(request)} starts and ends at the same node")
            pairs.append((source, target))
        named = tuple(tuple(network.names(pair)) for pair in pairs)
        self.normalize(requests=named, _numbered=tuple(pairs))

    @classmethod
    def from_demands(cls, demands: Sequence[Mapping[str, Any]], **options: Any) -> dict[str, Any]:
        """Further fields, from what a file says of each request: ``slots``, ``reach``, ``rate``.

        A problem that defines this gets one request for each bit rate, and the options of ``load``
        for it: ``modulations``, ``guard`` and ``demand_unit``.
        """
        return {}

    @derived
    def endpoints(self) -> list[tuple[int, int]]:
        """Each request as node numbers."""
        return list(self.__dict__["_numbered"])

    def route(self, request: int, path: Any) -> tuple[int, ...]:
        """The arcs of a path, which must join the request's ends and take no arc twice."""
        walk = self.network.walk(path, place := f"paths[{request}]")
        if (walk[0], walk[-1]) != self.endpoints[request]:
            raise InvalidSolution(f"{place} does not run from its source to its target")
        if len(set(arcs := self.network.arcs_of(walk))) < len(arcs):
            raise InvalidSolution(f"{place} takes a link twice")
        return arcs

    @property
    def pairs(self) -> list[tuple[Node, Node]]:
        """The requests in order, with ``"all"`` written out."""
        return [(self.nodes[s], self.nodes[t]) for s, t in self.endpoints]

    @property
    def size(self) -> int:
        return len(self.endpoints)

    @property
    def density(self) -> float:
        """Requests for each ordered pair of nodes."""
        return self.size / max(1, len(self.nodes) * (len(self.nodes) - 1))

    def summary(self) -> str:
        return f"{super().summary()}, {self.size} requests"
