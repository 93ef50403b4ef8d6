"""Requests that need routes."""

from itertools import product
from typing import Annotated, Any, Literal

import msgspec
import numpy as np
from numpy.random import Generator

from wavebound.instances.generators import networks
from wavebound.instances.generators.fibers import Capacity
from wavebound.instances.generators.traffic import Many, random_pairs
from wavebound.instances.topology import Topology
from wavebound.problems import limits
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError
from wavebound.problems.rwa import RWA, Rounds
from wavebound.runtime.libraries import nx
from wavebound.runtime.options import Positive

Problem = Literal["rwa", "rounds"]
Switches = Literal["generalized", "elementary"]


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
    nodes, pairs = topology.nodes, list[Any]()
    limits.within(k * len(nodes), limits.PATHS, "requests")
    while len(pairs) < k * len(nodes):
        image = rng.permutation(len(nodes))
        if (image != np.arange(len(nodes))).all():
            pairs += [(s, nodes[t]) for s, t in zip(nodes, image)]
    return _instance(topology, pairs, directed, problem, capacity, switches)


def random_requests(
    rng: Generator,
    *,
    network: str = "ring:8",
    requests: Many = 16,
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
    graph, pairs = nx.Graph(), []
    for r, c in product(range(side), repeat=2):
        graph.add_edge(f"a{r}.{c}", f"b{r}.{c}")
        graph.add_edges_from(
            (f"b{r}.{c}", f"a{y}.{x}") for y, x in ((r + 1, c), (r, c + 1)) if max(x, y) < side
        )
    for i in range(side):
        for end, anchor in (("s", f"a{i}.0"), ("t", f"b{side - 1}.{i}")):
            inside = networks.expander(rng, side, 4) if side > 4 else nx.complete_graph(side)
            graph.add_edges_from((f"{end}{i}.{u}", f"{end}{i}.{v}") for u, v in inside.edges)
            graph.add_edge(anchor, f"{end}{i}.0")
        pairs += [(f"s{i}.{j}", f"t{i}.{j}") for j in range(side)] * k
    topology = Topology(list(graph.nodes), list(graph.edges))
    return _instance(topology, pairs, False, problem, capacity, switches)


def _instance(
    topology: Topology, pairs: list[Any], directed: bool, problem: str, capacity: int, switches: str
) -> Instance:
    if problem == "rwa":
        return RWA(**topology.fields(), requests=pairs, directed=directed)
    if directed:
        raise InputError("the problem 'rounds' has undirected links")
    return Rounds(**topology.fields(), requests=pairs, capacity=capacity, switches=switches)
