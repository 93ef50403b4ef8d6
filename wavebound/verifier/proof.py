"""What the checks of all kinds of proof have in common.

A check takes the instance, the proof, the claimed objective and a ``Tick``. It returns a bound that
holds for all solutions, or raises. Some checks also take None as the objective, for the claim that
there is no solution. The proof comes from a file, so every value in it passes through ``fields``
before it is used.
"""

import heapq
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeVar

from wavebound.problems import fields
from wavebound.problems.network import Network

Proof = Mapping[str, object]
# Called now and then during a long check. It may raise, to give up when time is over.
Tick = Callable[[], None]
# From (instance, proof, objective, tick) to a ``Bound``, or to a plain pair of the same.
Check = Callable[[Any, Proof, int, Tick], tuple[int | None, str]]

# The largest weight, price or multiplier in a proof. It keeps the arithmetic quick.
LARGEST = 10**18

Vertex = TypeVar("Vertex", int, tuple[int, int])


class Bound(NamedTuple):
    """An objective that no solution beats, or None if there is no solution; and why, in words."""

    value: int | None
    argument: str


def never_give_up() -> None:
    """Serve as the ``Tick`` of a check that has no time limit."""


def require_fields(proof: Proof, *names: str) -> None:
    """Require a proof to have its ``kind``, these fields, and no other."""
    fields.record(proof, "proof", ("kind", *names))


def ceil_div(numerator: int, denominator: int) -> int:
    """Divide and round up, without a float."""
    return -(-numerator // denominator)


def read_arc(network: Network, ends: object) -> int:
    """Read a link, given as the names of its two ends, and return its arc."""
    tail, head = network.walk(fields.items(ends, "link", 2), "link")
    return network.arc[tail, head]


def read_arc_values(network: Network, entries: object, what: str) -> dict[int, int]:
    """Read a list of ``[u, v, value]`` as the value of each listed arc.

    ``what`` names a value in messages, such as "price". Of two entries for an arc, the last counts.
    """
    values = {}
    for entry in fields.items(entries, f"{what}s"):
        tail, head, value = fields.items(entry, what, 3)
        arc = read_arc(network, [tail, head])
        values[arc] = fields.integer(value, what, 0, LARGEST)
    return values


def read_node_values(network: Network, entries: object, what: str) -> dict[int, int]:
    """Read a list of ``[node, value]``, as ``read_arc_values`` does for arcs."""
    values = {}
    for entry in fields.items(entries, f"{what}s"):
        node, value = fields.items(entry, what, 2)
        values[network.find(node, what)] = fields.integer(value, what, 0, LARGEST)
    return values


def distances(
    source: Vertex, edges: Callable[[Vertex], Iterable[tuple[Vertex, int]]]
) -> dict[Vertex, int]:
    """Find the distance of every vertex that the source reaches, by Dijkstra's algorithm.

    ``edges(vertex)`` lists the successors of a vertex, each with a length of 0 or more.
    """
    settled: dict[Vertex, int] = {}
    heap = [(0, source)]
    while heap:
        distance, vertex = heapq.heappop(heap)
        if vertex not in settled:
            settled[vertex] = distance
            for successor, length in edges(vertex):
                heapq.heappush(heap, (distance + length, successor))
    return settled
