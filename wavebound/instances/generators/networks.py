"""Networks by name, such as ``ring:30`` or ``topohub:sndlib/germany50``."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import NamedTuple

from numpy.random import Generator

from wavebound.instances.formats.networks.graphs import read_topohub
from wavebound.instances.topology import Topology
from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError
from wavebound.runtime.libraries import nx

# The degrees in the networks of Banerjee and Frank lie between 2 and this.
HIGHEST_BICONNECTED_DEGREE = 7
# After this many tries to pair the open ends of chords, those that are left are dropped.
_PAIRING_ROUNDS = 30
# A mesh of more dimensions would pass the limit on nodes.
_MOST_DIMENSIONS = 16


def _at_least(value: int, low: int, what: str) -> int:
    return fields.integer(value, what, low, limits.NODES)


def _ring(rng: Generator, nodes: int) -> nx.Graph:
    return nx.cycle_graph(_at_least(nodes, 3, "nodes of a ring"))


def _star(rng: Generator, leaves: int) -> nx.Graph:
    return nx.star_graph(_at_least(leaves, 1, "leaves of a star"))


def _ladder(rng: Generator, rungs: int) -> nx.Graph:
    return nx.ladder_graph(_at_least(rungs, 1, "rungs of a ladder"))


def _tree(rng: Generator, nodes: int, max_degree: int = limits.NODES) -> nx.Graph:
    """Hang each new node from a random earlier one that has room."""
    _at_least(max_degree, 2, "highest degree")
    graph = nx.empty_graph(_at_least(nodes, 2, "nodes of a tree"))
    with_room = [0]
    for v in range(1, nodes):
        chosen = int(rng.integers(len(with_room)))
        parent = with_room[chosen]
        graph.add_edge(parent, v)
        if graph.degree[parent] == max_degree:
            del with_room[chosen]
        with_room.append(v)
    return graph


def _biconnected(rng: Generator, nodes: int) -> nx.Graph:
    """Draw a cycle through all nodes, and add chords until the degrees are uniform in 2..7."""
    _at_least(nodes, 3, "nodes of a biconnected network")
    degrees = rng.integers(2, HIGHEST_BICONNECTED_DEGREE + 1, nodes)
    graph = nx.empty_graph(nodes)
    nx.add_cycle(graph, rng.permutation(nodes).tolist())
    # A node stands here once for each chord that it lacks.
    open_ends = [v for v in range(nodes) for _ in range(degrees[v] - 2)]
    for _ in range(_PAIRING_ROUNDS):
        ends = rng.permutation(open_ends).tolist()
        open_ends = []
        if len(ends) % 2 == 1:
            open_ends.append(ends.pop())
        for u, v in zip(ends[::2], ends[1::2]):
            if u == v or graph.has_edge(u, v):
                open_ends += [u, v]
            else:
                graph.add_edge(u, v)
    return graph


def _petersen(rng: Generator) -> nx.Graph:
    return nx.petersen_graph()


def _mesh(rng: Generator, *sides: int) -> nx.Graph:
    for side in sides:
        _at_least(side, 2, "side")
    limits.within(math.prod(sides), limits.NODES, "nodes")
    return nx.convert_node_labels_to_integers(nx.grid_graph(sides), ordering="sorted")


def _tree_of_rings(rng: Generator, rings: int, size: int) -> nx.Graph:
    """Let each new ring share one random node with those before it."""
    _at_least(rings, 1, "rings")
    limits.within(rings * size, limits.NODES, "nodes")
    graph = _ring(rng, size)
    for _ in range(rings - 1):
        shared = int(rng.integers(len(graph)))
        new_nodes = range(len(graph), len(graph) + size - 1)
        nx.add_cycle(graph, [shared, *new_nodes])
    return graph


def expander(rng: Generator, nodes: int, degree: int = 3) -> nx.Graph:
    """Draw a connected random regular graph, which is an expander with high probability."""
    if degree >= 3:
        _at_least(nodes, 4, "nodes of an expander")
    if not 3 <= degree < nodes or nodes * degree % 2 == 1:
        raise InputError("an expander needs 3 <= degree < nodes, and nodes * degree even")
    limits.within(nodes * degree // 2, limits.LINKS, "links")
    while True:
        graph = nx.random_regular_graph(degree, nodes, seed=int(rng.integers(2**31)))
        if nx.is_connected(graph):
            return graph


class _Shape(NamedTuple):
    """A kind of network. ``build`` takes the generator and the numbers that follow the colon."""

    build: Callable[..., nx.Graph]
    usage: str
    least_numbers: int = 1
    most_numbers: int = 1


_SHAPES = {
    "ring": _Shape(_ring, "ring:NODES"),
    "star": _Shape(_star, "star:LEAVES"),
    "ladder": _Shape(_ladder, "ladder:RUNGS"),
    "mesh": _Shape(_mesh, "mesh:SIDExSIDE, with a side for each dimension", 1, _MOST_DIMENSIONS),
    "rings": _Shape(_tree_of_rings, "rings:RINGSxSIZE", 2, 2),
    "expander": _Shape(expander, "expander:NODES or expander:NODESxDEGREE", 1, 2),
    "petersen": _Shape(_petersen, "petersen", 0, 0),
    "tree": _Shape(_tree, "tree:NODES or tree:NODESxMAXDEGREE", 1, 2),
    "biconnected": _Shape(_biconnected, "biconnected:NODES"),
}


def named(spec: str, rng: Generator) -> Topology:
    """Build the network that a name such as ``mesh:4x4`` stands for, or raise ``InputError``."""
    name, _, rest = spec.partition(":")
    if name == "topohub":
        return read_topohub(rest, [])
    if name not in _SHAPES:
        raise InputError(fields.unknown("network", name, [*_SHAPES, "topohub"]))
    shape = _SHAPES[name]
    numbers = rest.split("x") if rest else []
    are_numbers = all(re.fullmatch("[0-9]{1,9}", number) for number in numbers)
    if not (are_numbers and shape.least_numbers <= len(numbers) <= shape.most_numbers):
        raise InputError(f"network {fields.show(spec)}: write it as {shape.usage}")
    graph = shape.build(rng, *map(int, numbers))
    return Topology(list(graph.nodes), list(graph.edges))
