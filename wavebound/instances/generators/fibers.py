"""Paths on a network, for the problems of fibers and conversions, and for path coloring."""

from itertools import permutations
from typing import Annotated

import msgspec
from numpy.random import Generator

from wavebound.instances.generators import networks
from wavebound.instances.generators.traffic import Capacity, DemandCount, random_pairs
from wavebound.instances.topology import Topology, lightpaths, shortest_paths
from wavebound.problems import limits
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError
from wavebound.problems.fibers import FiberProblem
from wavebound.problems.fields import Node
from wavebound.problems.network import Network
from wavebound.problems.networked import Routed
from wavebound.problems.registry import problem_type
from wavebound.runtime.options import Positive


def routed(
    rng: Generator,
    *,
    network: str = "ring:12",
    paths: DemandCount = 40,
    capacity: Capacity = 4,
    problem: str = "min-fiber",
) -> Instance:
    """Random pairs on shortest paths."""
    topology = networks.named(network, rng)
    routes = shortest_paths(topology.network(), random_pairs(topology, paths, rng))
    return on_paths(problem, topology, routes, capacity)


def backbone(
    rng: Generator,
    *,
    network: str = "topohub:sndlib/polska",
    demand_unit: Annotated[float, msgspec.Meta(gt=0, le=1e300)] | None = None,
    capacity: Capacity = 8,
    problem: str = "min-fiber",
) -> Instance:
    """A real backbone's own demands on shortest paths; by default the mean demand is the unit.

    ``demand_unit`` is the traffic that one path carries. Each demand gets as many paths as it
    needs, rounded up.
    """
    topology = networks.named(network, rng)
    if not topology.demands:
        raise InputError(f"the network {network!r} has no demands of its own")
    mean = sum(traffic for _, _, traffic in topology.demands) / len(topology.demands)
    routes = shortest_paths(topology.network(), lightpaths(topology.demands, demand_unit or mean))
    return on_paths(problem, topology, routes, capacity)


def saturated(
    rng: Generator,
    *,
    network: str = "ring:12",
    capacity: Capacity = 4,
    fibers: Positive = 1,
    problem: str = "min-fiber",
) -> Instance:
    """Random shortest paths of two or more hops, added until none fits on ``fibers`` a link.

    Each link has room for ``capacity * fibers`` paths. Only loads count here, so the paths may
    still need extra fibers or conversions.
    """
    topology = networks.named(network, rng)
    numbered = topology.network()
    # Each path takes room on at least two links, which limits how many can fit.
    limits.within(len(numbered.links) * capacity * fibers // 2, limits.PATHS, "paths")
    candidates = long_walks(numbered)
    room = [capacity * fibers] * len(numbered.ends)
    paths = []
    while candidates:
        chosen = int(rng.integers(len(candidates)))
        arcs = numbered.arcs_of(candidates[chosen])
        if all(room[arc] > 0 for arc in arcs):
            paths.append(numbered.names(candidates[chosen]))
            for arc in arcs:
                room[arc] -= 1
        else:  # it will never fit again, so the last candidate takes its place
            candidates[chosen] = candidates[-1]
            candidates.pop()
    return on_paths(problem, topology, paths, capacity)


def long_walks(network: Network) -> list[list[int]]:
    """List a shortest walk for each ordered pair of nodes that are two or more hops apart.

    A *walk* lists the numbers of its nodes, where a path lists their names.
    """
    count = len(network.nodes)
    limits.within(count * (count - 1), limits.PATHS, "node pairs")
    component = network.component
    pairs = [(s, t) for s, t in permutations(range(count), 2) if component[s] == component[t]]
    return [walk for walk in network.shortest_walks(pairs) if len(walk) > 2]


def on_paths(problem: str, topology: Topology, paths: list[list[Node]], capacity: int) -> Instance:
    """Pose a problem on these paths. Only the problems of fibers take the capacity."""
    kind = problem_type(problem)
    if not issubclass(kind, Routed):
        raise InputError(f"this family makes paths, and the problem {problem!r} takes none")
    data = {**topology.fields(), "paths": paths}
    if issubclass(kind, FiberProblem):
        data["capacity"] = capacity
    return kind.from_dict(data)
