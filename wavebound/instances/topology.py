"""A bare network: what a generator or a file gives before it is made into an instance."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node
from wavebound.problems.network import Network

Demand = tuple[Node, Node, float]


@dataclass
class Topology:
    nodes: list[Node]
    links: list[tuple[Node, Node]]
    positions: dict[Node, tuple[float, float]] = field(default_factory=dict)
    demands: list[Demand] = field(default_factory=list)

    def network(self) -> Network:
        return Network(self.links, False, self.nodes)

    def fields(self) -> dict[str, Any]:
        """The fields that every instance on this network has."""
        positions = [[name, *place] for name, place in self.positions.items()]
        return {"links": self.links, "nodes": self.nodes, "positions": positions or None}


def lightpaths(demands: Iterable[Demand], unit: float) -> list[tuple[Node, Node]]:
    """Each demand's traffic as requests of ``unit`` each, rounded up."""
    # Decimal fractions divide exactly, where floats would make 2.1 / 0.3 into 8 requests.
    size = Fraction(str(unit))
    counts = [(s, t, math.ceil(Fraction(str(traffic)) / size)) for s, t, traffic in demands]
    total = sum(count for _, _, count in counts)
    if total > limits.PATHS:
        raise InputError(
            f"the demands come to {fields.show(total)} lightpaths, past the limit of "
            f"{limits.PATHS:,}; give a larger demand unit (--demand-unit)"
        )
    return [(s, t) for s, t, count in counts for _ in range(count)]


def shortest_paths(network: Network, pairs: list[tuple[Node, Node]]) -> list[list[Node]]:
    """A fewest-hop path for each pair, by breadth-first search from its source."""
    numbered = [(network.find(s, "demands"), network.find(t, "demands")) for s, t in pairs]
    for (s, t), pair in zip(numbered, pairs):
        if network.component[s] != network.component[t]:
            source, target = map(fields.show, pair)
            raise InputError(f"there is no route from {source} to {target}: they are disconnected")
    return [network.names(walk) for walk in network.shortest_walks(numbered)]
