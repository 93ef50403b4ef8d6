"""Networks by name, such as ``ring:30`` or ``topohub:sndlib/germany50``."""

from __future__ import annotations

import math
import re
from collections.abc import Callable

from numpy.random import Generator

from wavebound.instances.formats.networks.graphs import read_topohub
from wavebound.instances.topology import Topology
from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError
from wavebound.runtime.libraries import nx


def _at_least(value: int, low: int, what: str) -> int:
    return fields.integer(value, what, low, limits.NODES)


def _ring(rng: Generator, nodes: int) -> nx.Graph:
    return nx.cycle_graph(_at_least(nodes, 3, "nodes of a ring"))


def _star(rng: Generator, leaves: int) -> nx.Graph:
    return nx.star_graph(_at_least(leaves, 1, "leaves of a star"))


def _ladder(rng: Generator, rungs: int) -> nx.Graph:
    return nx.ladder_graph(_at_least(rungs, 1, "rungs of a ladder"))


def _tree(rng: Generator, nodes: int, max_degree: int = limits.NODES) -> nx.Graph:
    """Each new node hangs from a random earlier one that has room."""
    _at_least(max_degree, 2, "highest degree")
    graph, open_nodes = nx.empty_graph(_at_least(nodes, 2, "nodes of a tree")), [0]
    for v in range(1, nodes):
        at = int(rng.integers(len(open_nodes)))
        graph.add_edge(open_nodes[at], v)
        if graph.degree[open_nodes[at]] == max_degree:
            open_nodes.pop(at)
        open_nodes.append(v)
    return graph


def _biconnected(rng: Generator, nodes: int) -> nx.Graph:
    """Degrees uniform in 2..7 (Banerjee and Frank): a random cycle, plus random chords."""
    wanted = rng.integers(2, 8, _at_least(nodes, 3, "nodes of a biconnected network"))
    graph = nx.empty_graph(nodes)
    nx.add_cycle(graph, rng.permutation(nodes).tolist())
    stubs = [v for v in range(nodes) for _ in range(wanted[v] - 2)]
    for _ in range(30):
        shuffled = rng.permutation(stubs).tolist()
        stubs = shuffled[len(shuffled) // 2 * 2 :]
        for u, v in zip(shuffled[::2], shuffled[1::2]):
            if u == v or graph.has_edge(u, v):
                stubs += [u, v]
            else:
                graph.add_edge(u, v)
    return graph


def _mesh(rng: Generator, *sides: int) -> nx.Graph:
    limits.within(math.prod(_at_least(side, 2, "side") for side in sides), limits.NODES, "nodes")
    return nx.convert_node_labels_to_integers(nx.grid_graph(sides), ordering="sorted")


def _tree_of_rings(rng: Generator, rings: int, size: int) -> nx.Graph:
    """Each new ring shares one random node with those before it."""
    limits.within(_at_least(rings, 1, "rings") * size, limits.NODES, "nodes")
    graph = _ring(rng, size)
    for _ in range(rings - 1):
        n = len(graph)
        nx.add_cycle(graph, [int(rng.integers(n)), *range(n, n + size - 1)])
    return graph


def expander(rng: Generator, nodes: int, degree: int = 3) -> nx.Graph:
    """A connected random regular graph, which is an expander with high probability."""
    if not 3 <= degree < _at_least(nodes, 4, "nodes of an expander") or nodes * degree % 2:
        raise InputError("an expander needs 3 <= degree < nodes, and nodes * degree even")
    limits.within(nodes * degree // 2, limits.LINKS, "links")
    while True:
        graph = nx.random_regular_graph(degree, nodes, seed=int(rng.integers(2**31)))
        if nx.is_connected(graph):
            return graph


_SHAPES: dict[str, tuple[Callable[..., nx.Graph], str, range]] = {
    "ring": (_ring, "ring:NODES", range(1, 2)),
    "star": (_star, "star:LEAVES", range(1, 2)),
    "ladder": (_ladder, "ladder:RUNGS", range(1, 2)),
    "mesh": (_mesh, "mesh:SIDExSIDE, with a side for each dimension", range(1, 17)),
    "rings": (_tree_of_rings, "rings:RINGSxSIZE", range(2, 3)),
    "expander": (expander, "expander:NODES or expander:NODESxDEGREE", range(1, 3)),
    "petersen": (lambda rng: nx.petersen_graph(), "petersen", range(1)),
    "tree": (_tree, "tree:NODES or tree:NODESxMAXDEGREE", range(1, 3)),
    "biconnected": (_biconnected, "biconnected:NODES", range(1, 2)),
}


def named(spec: str, rng: Generator) -> Topology:
    shape, _, rest = spec.partition(":")
    if shape == "topohub":
        return read_topohub(rest, [])
    if shape not in _SHAPES:
        raise InputError(fields.unknown("network", shape, [*_SHAPES, "topohub"]))
    build, usage, arity = _SHAPES[shape]
    sizes = rest.split("x") if rest else []
    if len(sizes) not in arity or not all(re.fullmatch("[0-9]{1,9}", size) for size in sizes):
        raise InputError(f"network {fields.show(spec)}: write it as {usage}")
    graph = build(rng, *map(int, sizes))
    return Topology(list(graph.nodes), list(graph.edges))
