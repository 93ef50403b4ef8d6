"""What the families share: the types of their options, and random demands on a network."""

from typing import Annotated, NamedTuple

import msgspec
from numpy.random import Generator

from wavebound.instances.topology import Topology
from wavebound.problems import limits
from wavebound.problems.base import Instance, Solution
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node

Many = Annotated[int, msgspec.Meta(ge=0, le=limits.PATHS)]
Nodes = Annotated[int, msgspec.Meta(ge=2, le=limits.NODES)]


class Planted(NamedTuple):
    """What a family returns if it knows an optimal solution."""

    instance: Instance
    solution: Solution


def random_pairs(
    topology: Topology, count: int, rng: Generator, repeat: bool = True
) -> list[tuple[Node, Node]]:
    """Uniform ordered pairs of different nodes."""
    nodes, n = topology.nodes, len(topology.nodes)
    if not repeat and count > n * (n - 1):
        raise InputError(f"{n} nodes have only {n * (n - 1)} ordered pairs, not {count}")
    drawn = (divmod(i, n - 1) for i in rng.choice(n * (n - 1), count, replace=repeat).tolist())
    return [(nodes[s], nodes[t + (t >= s)]) for s, t in drawn]
