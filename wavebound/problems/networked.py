"""What the problems on a network share: links, and either given paths or requests."""

import logging
import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import permutations
from typing import Any

import numpy as np

from wavebound.problems import fields, limits
from wavebound.problems.base import Instance, S
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node, show
from wavebound.problems.network import Network


def _simple_links(graph: Any) -> list[tuple[Node, Node]]:
    """The links of a networkx graph, without loops, parallels or reverse copies."""
    links = {frozenset((u, v)): (u, v) for u, v in reversed(list(graph.edges())) if u != v}
    if dropped := graph.number_of_edges() - len(links):
        logging.getLogger("wavebound").warning(
            "%d edges of the graph are loops or repeat a link, and were merged or dropped", dropped
        )
    return list(reversed(links.values()))


def _position(entry: Any, place: str, network: Network) -> tuple[Node, float, float]:
    name, x, y = fields.items(entry, place, 3)
    for value in (x, y):
        number = isinstance(value, int | float | np.number) and not isinstance(value, bool)
        if not (number and abs(value) < 1e15 and math.isfinite(value)):
            raise InputError(f"{place}: expected a coordinate, got {show(value)}")
    return network.nodes[network.find(name, place)], float(x), float(y)


@dataclass(frozen=True, eq=False, repr=False)
class Networked(Instance[S]):
    """``links`` is a list of pairs or a networkx graph.

    ``nodes`` is needed only for nodes without a link, and ``positions``, a list of
    ``[node, x, y]``, only for drawing.
    """

    links: Any
    nodes: Any = field(default=None, kw_only=True)
    positions: Any = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        links, nodes = self.links, self.nodes
        if hasattr(links, "number_of_edges"):
            links, nodes = _simple_links(self.links), list(self.links.nodes)
        network = Network(links, self._directed(), () if nodes is None else nodes)
        named = tuple(tuple(network.names(link)) for link in network.links)
        if all(network.neighbors):
            # The links alone say it all, so equal content gets one numbering.
            network = network if nodes is None else Network(named, network.directed)
        self._set(links=named, nodes=network.nodes, _built=network)
        if self.positions is not None:
            entries = enumerate(fields.items(self.positions, "positions"))
            self._set(positions=tuple(_position(e, f"positions[{i}]", network) for i, e in entries))

    def _directed(self) -> bool:
        directed = getattr(self, "directed", False)
        if not isinstance(directed, bool | np.bool_):
            raise InputError(f"directed: expected true or false, got {show(directed)}")
        return bool(directed)

    @property
    def _network(self) -> Network:
        return self.__dict__["_built"]

    def to_dict(self) -> dict[str, Any]:
        data = super().to_dict()
        if all(self._network.neighbors):
            del data["nodes"]
        return data

    def _summary(self) -> str:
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
        walks = [self._network.walk(path, f"paths[{i}]") for i, path in enumerate(paths)]
        limits.within(sum(map(len, walks)) - len(walks), limits.HOPS, "hops of all paths")
        for i, walk in enumerate(walks):
            if len(set(walk)) < len(walk):
                raise InputError(f"paths[{i}]: the path visits a node twice")
        self._set(paths=tuple(tuple(self._network.names(w)) for w in walks), _numbered=walks)

    @property
    def _walks(self) -> list[tuple[int, ...]]:
        """Each path as node numbers."""
        return self.__dict__["_numbered"]

    @cached_property
    def _routes(self) -> list[tuple[int, ...]]:
        """Each path as arc numbers."""
        return [self._network.arcs_of(walk) for walk in self._walks]

    @cached_property
    def _users(self) -> list[list[int]]:
        """For each arc, the paths on it."""
        users: list[list[int]] = [[] for _ in self._network.ends]
        for p, route in enumerate(self._routes):
            for arc in route:
                users[arc].append(p)
        return users

    @cached_property
    def _loads(self) -> list[int]:
        return [len(paths) for paths in self._users]

    @property
    def load(self) -> int:
        """L, the most paths on one link or, if the network is directed, one arc."""
        return max(self._loads, default=0)

    @property
    def size(self) -> int:
        return len(self.paths)

    @property
    def density(self) -> float:
        """The mean load as a share of the highest."""
        return sum(self._loads) / (len(self._loads) * self.load) if self.paths else 0.0

    def _summary(self) -> str:
        return f"{super()._summary()}, {self.size} paths, load {self.load}"


@dataclass(frozen=True, eq=False, repr=False)
class Requested(Networked[S]):
    """A network with requests: a list of ``[source, target]``, or ``"all"`` ordered pairs."""

    requests: Any

    def __post_init__(self) -> None:
        super().__post_init__()
        network = self._network
        if isinstance(self.requests, str):
            if self.requests != "all":
                raise InputError(f'requests: expected a list or "all", got {show(self.requests)}')
            limits.within(len(self.nodes) * (len(self.nodes) - 1), limits.PATHS, "requests")
            self._set(_numbered=list(permutations(range(len(self.nodes)), 2)))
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
        self._set(requests=tuple(tuple(network.names(p)) for p in pairs), _numbered=pairs)

    @property
    def _pairs(self) -> list[tuple[int, int]]:
        """Each request as node numbers."""
        return self.__dict__["_numbered"]

    @property
    def pairs(self) -> list[tuple[Node, Node]]:
        """The requests in order, with ``"all"`` written out."""
        return [(self.nodes[s], self.nodes[t]) for s, t in self._pairs]

    @property
    def size(self) -> int:
        return len(self._pairs)

    @property
    def density(self) -> float:
        """Requests for each ordered pair of nodes."""
        return self.size / max(1, len(self.nodes) * (len(self.nodes) - 1))

    def _summary(self) -> str:
        return f"{super()._summary()}, {self.size} requests"
