"""The routes that each path may take, as one small acyclic graph for each path.

A fixed route is a graph that is a single line. For a request that may choose its route, the graph
holds the nodes that lie on a near-shortest route, ordered by their *progress*, which is the
distance from the source minus that to the target. It also holds the arcs that lead forward in that
order. One sweep over its edges then finds the cheapest route under any prices.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wavebound.bounds.distances import distances
from wavebound.problems import limits
from wavebound.problems.network import Network
from wavebound.runtime.jit import Array, kernel, packed

# The requests whose graphs are built together. More take fewer calls, and more memory.
_BATCH_SIZE = 256
# Numba sorts up to this many values by insertion, which keeps ties in order as a stable sort does.
_STABLE_UP_TO = 15
# Lengths that differ by less than this count as equal.
_TOLERANCE = 1e-6
# More than any progress, and less than the infinity that marks the nodes left out.
_EXTREME_PROGRESS = 1e18
# About how many table entries a node of a graph takes, for the check against the limit on memory.
_ENTRIES_PER_NODE = 4


class RouteGraphs(NamedTuple):
    """An acyclic graph for each path, whose ways from source to target are the allowed routes.

    Each graph numbers its own nodes. Its source is 0, its target has the highest number, and every
    edge leads to a higher number.

    Attributes:
        start: Path p has the edges ``start[p]:start[p + 1]``, which are sorted by head.
        tail: For each edge, the node that it leaves.
        head: For each edge, the node that it enters.
        arc: For each edge, the network's arc that it stands for.
    """

    start: Array
    tail: Array
    head: Array
    arc: Array


class _IncomingSteps(NamedTuple):
    """The network's steps from node to node. Those into v are ``start[v]:start[v + 1]``."""

    start: Array
    tail: Array
    arc: Array
    length: Array


class _Corridors(NamedTuple):
    """For each request of a batch, its *corridor*: the nodes that its routes may visit.

    Attributes:
        from_source: For each request and node, the distance from the request's source.
        to_target: For each request and node, the distance to the request's target.
        longest: For each request, the greatest length that a route may have.
        nodes: For each request, all nodes. Those of its corridor come first, by their progress.
        size: For each request, the number of nodes in its corridor.
    """

    from_source: Array
    to_target: Array
    longest: Array
    nodes: Array
    size: Array


class _Edges(NamedTuple):
    """The edges of the graphs of one batch, as in ``RouteGraphs``, and how many each graph has."""

    count_by_request: Array
    tail: Array
    head: Array
    arc: Array


def fixed(routes: Sequence[Sequence[int]]) -> RouteGraphs:
    """Return the graphs that allow each path only its given arcs."""
    start, arcs = packed(routes)
    first_of_route = np.repeat(start[:-1], np.diff(start))
    tails = (np.arange(len(arcs)) - first_of_route).astype(np.int32)
    return RouteGraphs(start, tails, tails + np.int32(1), arcs)


def near_shortest(
    network: Network,
    pairs: Sequence[tuple[int, int]],
    length: Array,
    slack: float,
    most_nodes: int,
    pinned: bool = False,
) -> RouteGraphs:
    """Return for each request the arcs on routes at most ``slack`` longer than its shortest.

    Args:
        network: The network.
        pairs: The source and the target of each request.
        length: The length of each arc.
        slack: The longest detour, in the unit of ``length``.
        most_nodes: About the most nodes of one graph. Those on the longest detours stay out.
        pinned: Whether to break ties as Dijkstra's sums and Numba's quicksort do. That loads SciPy
            and Numba, and keeps the solution of ``local-search`` for a seed the same in every
            release.
    """
    n = len(network.nodes)
    graph_entries = _ENTRIES_PER_NODE * len(pairs) * min(n, most_nodes)
    limits.table_fits(max(2 * n * n, graph_entries), "candidate routes")
    steps = _incoming_steps(network, length)
    distance = distances(network, length, dijkstra=pinned)
    ends = np.array(pairs)
    batches = []
    for first in range(0, len(ends), _BATCH_SIZE):
        batch = ends[first : first + _BATCH_SIZE]
        corridors = _corridors(distance, batch, slack, most_nodes, pinned)
        batches.append(_edges(steps, corridors))
    edge_counts = np.concatenate([edges.count_by_request for edges in batches])
    return RouteGraphs(
        start=np.concatenate(([0], edge_counts.cumsum())),
        tail=np.concatenate([edges.tail for edges in batches]),
        head=np.concatenate([edges.head for edges in batches]),
        arc=np.concatenate([edges.arc for edges in batches]),
    )


def _incoming_steps(network: Network, length: Array) -> _IncomingSteps:
    by_head = sorted((head, tail, arc) for (tail, head), arc in network.arc.items())
    heads, tails, arcs = np.array(by_head).T.copy()
    start = np.searchsorted(heads, np.arange(len(network.nodes) + 1))
    return _IncomingSteps(start, tails, arcs, length[arcs])


def _corridors(
    distance: Array, pairs: Array, slack: float, most_nodes: int, pinned: bool
) -> _Corridors:
    """Choose the nodes for each request, and order them from its source to its target."""
    sources, targets = pairs.T
    requests = np.arange(len(pairs))
    from_source = distance[sources]
    to_target = np.ascontiguousarray(distance.T[targets])
    shortest_through = from_source + to_target

    longest = from_source[requests, targets] + slack
    if most_nodes < len(distance):
        longest = np.minimum(longest, np.partition(shortest_through, most_nodes)[:, most_nodes])
    inside = shortest_through <= longest[:, None] + _TOLERANCE
    size = inside.sum(axis=1)

    # Progress grows along every shortest route, so at least those routes lead forward.
    progress = np.full(from_source.shape, np.inf)
    np.subtract(from_source, to_target, out=progress, where=inside)
    progress[requests, sources] = -_EXTREME_PROGRESS
    progress[requests, targets] = _EXTREME_PROGRESS
    order = np.argsort(progress, kind="stable")
    if pinned:
        for request in np.flatnonzero(size > _STABLE_UP_TO):
            nodes = np.flatnonzero(inside[request])
            order[request, : len(nodes)] = nodes[_quicksort(progress[request, nodes])]
    return _Corridors(from_source, to_target, longest, order, size)


def _edges(steps: _IncomingSteps, corridors: _Corridors) -> _Edges:
    """Build the graphs of one batch."""
    in_degree = np.diff(steps.start)
    is_inside = np.arange(len(in_degree)) < corridors.size[:, None]
    most_edges = int(in_degree[corridors.nodes[is_inside]].sum())
    edges = _Edges(
        count_by_request=np.zeros(len(corridors.size), dtype=np.int64),
        tail=np.empty(most_edges, dtype=np.int32),
        head=np.empty(most_edges, dtype=np.int32),
        arc=np.empty(most_edges, dtype=np.int32),
    )
    total = _fill_edges(steps, corridors, edges)
    return edges._replace(
        tail=edges.tail[:total].copy(), head=edges.head[:total].copy(), arc=edges.arc[:total].copy()
    )


@kernel
def _quicksort(values: Array) -> Array:
    return np.argsort(values)


@kernel
def _fill_edges(steps: _IncomingSteps, corridors: _Corridors, edges: _Edges) -> int:
    """Write the forward steps that lie on a short enough route, and return their number.

    A node that no such step enters cannot be reached, and gets no number in the graph.
    """
    number = np.empty(len(steps.start), np.int64)  # each node's number in the graph, or -1
    total = 0
    for request in range(len(corridors.size)):
        for node in range(len(number)):
            number[node] = -1
        number[corridors.nodes[request, 0]] = 0
        numbered = 1
        longest = corridors.longest[request] + _TOLERANCE
        for rank in range(1, corridors.size[request]):
            head = corridors.nodes[request, rank]
            total_before = total
            for step in range(steps.start[head], steps.start[head + 1]):
                tail = steps.tail[step]
                if number[tail] < 0:
                    continue
                to_head = corridors.from_source[request, tail] + steps.length[step]
                if to_head + corridors.to_target[request, head] <= longest:
                    edges.tail[total] = number[tail]
                    edges.head[total] = numbered
                    edges.arc[total] = steps.arc[step]
                    total += 1
            if total > total_before:
                number[head] = numbered
                numbered += 1
                edges.count_by_request[request] += total - total_before
    return total
