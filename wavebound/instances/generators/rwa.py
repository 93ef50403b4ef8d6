"""Requests that need routes, for the problems ``rwa`` and ``rounds``."""

from itertools import product
from typing import Annotated, Literal

import msgspec
import numpy as np
from numpy.random import Generator

from wavebound.instances.generators import networks
from wavebound.instances.generators.traffic import Capacity, DemandCount, random_pairs
from wavebound.instances.topology import Topology
from wavebound.problems import limits
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node
from wavebound.problems.rwa import RWA, Rounds
from wavebound.runtime.libraries import nx
from wavebound.runtime.options import Positive

Problem = Literal["rwa", "rounds"]
Switches = Literal["generalized", "elementary"]

# A terminal of ``rwa-crossing`` is an expander of this degree, or a complete graph if too small.
_TERMINAL_DEGREE = 4


def k_relation(
    rng: Generator,
    *,
    network: str = "mesh:4x4",
    k: Positive = 1,
    directed: bool = False,
    problem: Problem = "rwa",
    capacity: Capacity = 4,
    switches: Switches = "generalized",
) -> Instance:
    """Every node sends k requests and receives k: k random permutations without fixed points."""
    topology = networks.named(network, rng)
    nodes = topology.nodes
    pairs: list[tuple[Node, Node]] = []
    limits.within(k * len(nodes), limits.PATHS, "requests")
    while len(pairs) < k * len(nodes):
        targets = rng.permutation(len(nodes))
        has_fixed_point = (targets == np.arange(len(nodes))).any()
        if not has_fixed_point:
            pairs += [(source, nodes[target]) for source, target in zip(nodes, targets)]
    return _instance(topology, pairs, directed, problem, capacity, switches)


def random_requests(
    rng: Generator,
    *,
    network: str = "ring:8",
    requests: DemandCount = 16,
    directed: bool = False,
    problem: Problem = "rwa",
    capacity: Capacity = 4,
    switches: Switches = "generalized",
) -> Instance:
    """Requests between random pairs of nodes."""
    topology = networks.named(network, rng)
    pairs = random_pairs(topology, requests, rng)
    return _instance(topology, pairs, directed, problem, capacity, switches)


def crossing(
    rng: Generator,
    *,
    side: Annotated[int, msgspec.Meta(ge=1, le=150)] = 3,
    k: Positive = 1,
    problem: Problem = "rwa",
    capacity: Capacity = 4,
    switches: Switches = "generalized",
) -> Instance:
    """A k-relation of k * side^2 requests in which every two routes share a link (Theorem 1).

    The core is a plane grid whose crossings are links, so no node has degree above 3. Senders on
    its left and receivers on its bottom alternate around it: any two routes cross, and so share
    a link. Each terminal is an expander of ``side`` nodes that hangs on by one link.
    """
    limits.within(k * side**2, limits.PATHS, "requests")
    graph = _crossing_grid(side)
    pairs: list[tuple[Node, Node]] = []
    for i in range(side):
        _add_terminal(graph, f"s{i}", f"a{i}.0", side, rng)
        _add_terminal(graph, f"t{i}", f"b{side - 1}.{i}", side, rng)
        for _ in range(k):
            pairs += [(f"s{i}.{j}", f"t{i}.{j}") for j in range(side)]
    topology = Topology(list(graph.nodes), list(graph.edges))
    return _instance(topology, pairs, False, problem, capacity, switches)


def _crossing_grid(side: int) -> "nx.Graph":
    """Build a grid in which each crossing is a link from an "a" node to a "b" node."""
    graph = nx.Graph()
    for row, column in product(range(side), repeat=2):
        exit_node = f"b{row}.{column}"
        graph.add_edge(f"a{row}.{column}", exit_node)
        if row + 1 < side:
            graph.add_edge(exit_node, f"a{row + 1}.{column}")
        if column + 1 < side:
            graph.add_edge(exit_node, f"a{row}.{column + 1}")
    return graph


def _add_terminal(graph: "nx.Graph", name: str, anchor: str, nodes: int, rng: Generator) -> None:
    """Hang a well-connected group of nodes from the grid's node ``anchor``."""
    if nodes > _TERMINAL_DEGREE:
        terminal = networks.expander(rng, nodes, _TERMINAL_DEGREE)
    else:
        terminal = nx.complete_graph(nodes)
    graph.add_edges_from((f"{name}.{u}", f"{name}.{v}") for u, v in terminal.edges)
    graph.add_edge(anchor, f"{name}.0")


def _instance(
    topology: Topology,
    pairs: list[tuple[Node, Node]],
    directed: bool,
    problem: str,
    capacity: int,
    switches: str,
) -> Instance:
    """Pose the problem. Only ``rounds`` takes the capacity and the switches."""
    if problem == "rwa":
        return RWA(**topology.fields(), requests=pairs, directed=directed)
    if directed:
        raise InputError("the problem 'rounds' has undirected links")
    return Rounds(**topology.fields(), requests=pairs, capacity=capacity, switches=switches)
