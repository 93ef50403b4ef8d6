"""Spaces of small networks with paths or requests. Either is called a *demand* here.

A move changes the demands and keeps the network, so that a ring stays a ring.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

from numpy.random import Generator

from wavebound.instances.generators import networks
from wavebound.instances.generators.traffic import random_pairs
from wavebound.instances.spaces.space import Space, pick
from wavebound.instances.topology import Topology
from wavebound.problems import fields
from wavebound.problems.base import Instance, InstanceT
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node
from wavebound.problems.networked import Networked, Requested, Routed
from wavebound.problems.rwa import SWITCHES
from wavebound.runtime.libraries import nx

# The fields that these spaces make up, where a class has them.
DRAWN = {"links", "paths", "requests", "capacity", "router_size", "switches", "directed"}

_SHAPES = ("tree", "binary", "ring", "rings", "mesh", "any")
_LEAST_NODES = 3
_MOST_NODES = 200
# More demands allow worse cases, but make each optimum slower. These are for each node of ``size``.
_LEAST_FRESH_DEMANDS = 3
_MOST_FRESH_DEMANDS_PER_NODE = 3
_MOST_DEMANDS_PER_NODE = 4
# Few wavelengths and few spare ports make an instance tight. The upper ends are excluded.
_CAPACITIES = (2, 5)
_SPARE_PORTS = (1, 3)

# Each entry is equally likely.
_MOVES = ("remove", "reorder", "replace", "replace", "add")
# A demand that is put in has new ends with this probability, and is otherwise a copy of another.
_NEW_ENDS_PROBABILITY = 0.75
# Random lengths are raised to this power, so that some routes take long detours.
_LENGTH_SKEW = 3


class _Demand(NamedTuple):
    """A path or a request, and the demand of the instance whose other entries it inherits."""

    nodes: Sequence[Node]
    origin: int


def of_networks(
    kind: type[InstanceT], nodes: int, given: Mapping[str, object] | None = None
) -> list[Space[InstanceT]]:
    """Return a space for each shape of network. The ``given`` fields replace the drawn ones."""
    fields.integer(nodes, "size", _LEAST_NODES, _MOST_NODES)
    neighbor = partial(near_network, nodes)
    return [
        Space(partial(_fresh, kind, shape, nodes, given or {}), neighbor, lighter)
        for shape in _SHAPES
    ]


def _fresh(
    kind: type[InstanceT], shape: str, size: int, given: Mapping[str, object], rng: Generator
) -> InstanceT:
    nodes = int(rng.integers(max(_LEAST_NODES, size // 2 + 1), size + 1))
    topology = networks.named(_network_name(shape, nodes), rng)
    count = int(rng.integers(_LEAST_FRESH_DEMANDS, _MOST_FRESH_DEMANDS_PER_NODE * size + 1))
    pairs = random_pairs(topology, count, rng)
    data: dict[str, object] = {"links": topology.links}
    if issubclass(kind, Routed):
        data["paths"] = [_random_route(topology.links, pair, rng) for pair in pairs]
    else:
        data["requests"] = pairs
    data |= _further_fields(kind, topology, rng)
    return kind.from_dict({**data, **given})


def _network_name(shape: str, nodes: int) -> str:
    """Name a network of this shape that has at most this many nodes."""
    names = {
        "tree": f"tree:{nodes}",
        "binary": f"tree:{nodes}x3",
        "ring": f"ring:{nodes}",
        "rings": f"rings:{(nodes - 1) // 2}x3",
        "mesh": f"mesh:2x{nodes // 2}" if nodes > 3 else "mesh:3",
        "any": f"biconnected:{nodes}",
    }
    return names[shape]


def _further_fields(kind: type[Instance], topology: Topology, rng: Generator) -> dict[str, object]:
    declared = kind.__dataclass_fields__
    drawn: dict[str, object] = {}
    if "router_size" in declared:
        drawn["router_size"] = topology.highest_degree() + int(rng.integers(*_SPARE_PORTS))
    elif "capacity" in declared:
        drawn["capacity"] = int(rng.integers(*_CAPACITIES))
        if "switches" in declared:
            drawn["switches"] = pick(SWITCHES, rng)
    elif "directed" in declared:
        drawn["directed"] = bool(rng.integers(2))
    return drawn


def _random_route(
    links: Sequence[Sequence[Node]], ends: Sequence[Node], rng: Generator
) -> list[Node]:
    """Find a shortest path under random lengths."""
    graph = nx.Graph()
    for (u, v), length in zip(links, rng.random(len(links)) ** _LENGTH_SKEW):
        graph.add_edge(u, v, weight=length)
    return nx.dijkstra_path(graph, *ends)


def random_ends(instance: Networked, rng: Generator) -> list[Node]:
    """Choose two different nodes."""
    return [instance.nodes[v] for v in rng.permutation(len(instance.nodes))[:2]]


def _demands(instance: Instance) -> list[_Demand]:
    if isinstance(instance, Routed):
        return [_Demand(path, i) for i, path in enumerate(instance.paths)]
    assert isinstance(instance, Requested)
    return [_Demand(pair, i) for i, pair in enumerate(instance.pairs)]


def _with_demands(instance: InstanceT, demands: list[_Demand], carried: Sequence[str]) -> InstanceT:
    changes: dict[str, Any] = {}
    for name in carried:
        changes[name] = [getattr(instance, name)[demand.origin] for demand in demands]
    field = "paths" if isinstance(instance, Routed) else "requests"
    changes[field] = [demand.nodes for demand in demands]
    return replace(instance, **changes)


def near_network(
    size: int, instance: InstanceT, rng: Generator, carried: Sequence[str] = ()
) -> InstanceT:
    """Remove a demand, move it to another place in the list, replace it, or add one.

    The ``carried`` fields have an entry for each demand, which goes along with it.
    """
    demands = _demands(instance)
    move = pick(_MOVES, rng)
    added = pick(demands, rng)

    is_full = len(demands) >= _MOST_DEMANDS_PER_NODE * size
    would_be_empty = move == "remove" and len(demands) == 1
    if is_full or (move != "add" and not would_be_empty):
        removed = demands.pop(rng.integers(len(demands)))
        if move == "reorder":
            added = removed
    if move in ("replace", "add") and rng.random() < _NEW_ENDS_PROBABILITY:
        added = _Demand(_random_demand(instance, rng), added.origin)
    if move != "remove" or not demands:
        demands.insert(rng.integers(len(demands) + 1), added)
    return _with_demands(instance, demands, carried)


def _random_demand(instance: Instance, rng: Generator) -> list[Node]:
    assert isinstance(instance, Networked)
    ends = random_ends(instance, rng)
    if isinstance(instance, Routed):
        return _random_route(instance.links, ends, rng)
    return ends


def lighter(instance: InstanceT, carried: Sequence[str] = ()) -> Iterator[InstanceT]:
    """Yield the instance without one demand, with one path a hop shorter, or without an idle link.

    What the instance's class refuses is passed over.
    """
    for demands in _simpler_demands(_demands(instance)):
        with suppress(InputError):
            yield _with_demands(instance, demands, carried)
    for links in _fewer_links(instance):
        changes: dict[str, Any] = {"links": links, "nodes": None}
        with suppress(InputError):
            yield replace(instance, **changes)


def _simpler_demands(demands: list[_Demand]) -> Iterator[list[_Demand]]:
    if len(demands) > 1:
        for i in range(len(demands)):
            yield demands[:i] + demands[i + 1 :]
    for i, (path, origin) in enumerate(demands):
        if len(path) > 2:
            for shorter in (path[1:], path[:-1]):
                yield [*demands[:i], _Demand(shorter, origin), *demands[i + 1 :]]


def _fewer_links(instance: Instance) -> Iterator[list[tuple[Node, Node]]]:
    """Yield the links without one that no path takes, if the rest still connects all demands."""
    assert isinstance(instance, Networked)
    in_use = set()
    if isinstance(instance, Routed):
        in_use = {frozenset(step) for path in instance.paths for step in pairwise(path)}
    needed_nodes = {node for demand in _demands(instance) for node in demand.nodes}
    for link in instance.links:
        if frozenset(link) in in_use:
            continue
        others = [other for other in instance.links if other != link]
        rest = nx.Graph(others)
        if needed_nodes <= set(rest) and nx.is_connected(rest):
            yield others
