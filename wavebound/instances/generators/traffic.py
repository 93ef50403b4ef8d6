"""What the families share: the types of their options, and random demands on a network."""

from typing import Annotated, NamedTuple, TypeVar

import msgspec
from numpy.random import Generator

from wavebound.instances.topology import Topology
from wavebound.problems import limits
from wavebound.problems.base import Instance, Solution
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node

T = TypeVar("T")

DemandCount = Annotated[int, msgspec.Meta(ge=0, le=limits.PATHS)]
NodeCount = Annotated[int, msgspec.Meta(ge=2, le=limits.NODES)]
Capacity = Annotated[int, msgspec.Meta(ge=1, le=limits.CAPACITY)]


class Planted(NamedTuple):
    """What a generator returns in place of a bare instance, if it knows an optimal solution.

    The solution is not taken on trust. It must pass the checker and meet the problem's bound.

    Attributes:
        instance: The generated instance.
        solution: An optimal solution of it.
    """

    instance: Instance
    solution: Solution


def shuffled(items: list[T], rng: Generator) -> list[T]:
    """Return the items in a random order."""
    return [items[i] for i in rng.permutation(len(items)).tolist()]


def random_pairs(
    topology: Topology, count: int, rng: Generator, repeat: bool = True
) -> list[tuple[Node, Node]]:
    """Draw ordered pairs of different nodes uniformly."""
    nodes = topology.nodes
    possible = len(nodes) * (len(nodes) - 1)
    if not repeat and count > possible:
        raise InputError(f"{len(nodes)} nodes have only {possible} ordered pairs, not {count}")
    pairs = []
    for number in rng.choice(possible, count, replace=repeat).tolist():
        source, target = divmod(number, len(nodes) - 1)
        if target >= source:  # the targets are numbered without the source
            target += 1
        pairs.append((nodes[source], nodes[target]))
    return pairs
