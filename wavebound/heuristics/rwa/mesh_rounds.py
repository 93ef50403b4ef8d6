"""The two-phase algorithm for elementary switches on a mesh (Raghavan and Upfal, Theorem 7).

Requests are sent in *rounds*, one after another. An *elementary* switch cannot tell wavelengths
apart, so all paths of a round that a chain of shared links connects need different wavelengths. In
a *k-relation*, each node is the source of at most k requests and the target of at most k.

The letters are the paper's: the requests are a k-relation, a round has w wavelengths, and phase 2
takes the columns in sets of f.

In a round, the requests are sent in *groups*, and no two groups touch the same column. Each group
gets a row of its own. A request runs along its source's column to that row, along the row, and
along its target's column. So paths of different groups never share a link, and within a group all
wavelengths differ, as elementary switches require.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

from wavebound.heuristics.coloring.shannon import edge_coloring
from wavebound.heuristics.rwa.mesh import Mesh, Segment
from wavebound.problems.errors import NotApplicable
from wavebound.problems.rwa import Rounds, Schedule
from wavebound.runtime.run import Run

Group = list[int]  # requests that share a row
Round = list[Group]
Traffic = dict[tuple[int, int], list[int]]  # the unsent requests between two columns, lower first

# A node's coordinates are its column and its row. There are no more columns than rows.
_COLUMN_AXIS = 0
_ROW_AXIS = 1
# The proof sets f = sqrt(w / (6k)), so that a random set of f columns likely has at most w
# requests. It assumes w >= 24k, which makes f at least 2.
_SET_SIZE_DIVISOR = 6
_LEAST_WAVELENGTHS_PER_K = 24
_LEAST_SET_SIZE = 2


class _Relation(NamedTuple):
    """Requests that form a k-relation."""

    k: int
    requests: list[int]


def mesh_rounds(instance: Rounds, run: Run) -> Schedule:
    """On a two-dimensional mesh, match busy pairs of columns; then group the columns at random.

    Each pair or set of columns gets a row of its own, so its paths meet no others (Raghavan and
    Upfal, Theorem 7).

    Raises:
        NotApplicable: The network is not a mesh of two dimensions.
    """
    grid = Mesh(instance.network)
    if len(grid.sides) != 2:
        raise NotApplicable(f"the mesh has {len(grid.sides)} dimension(s), not 2")
    walks: list[list[int]] = [[] for _ in range(instance.size)]
    colors = [0] * instance.size
    rounds = [0] * instance.size
    for number, groups in enumerate(_plan_rounds(instance, grid, run)):
        for row, group in enumerate(groups):
            for color, request in enumerate(group):
                source, target = instance.endpoints[request]
                walks[request] = _walk_by_row(grid, source, target, row)
                colors[request] = color
                rounds[request] = number
    return Schedule(instance.network.paths(walks), colors, rounds)


def _plan_rounds(instance: Rounds, grid: Mesh, run: Run) -> Iterator[Round]:
    """Split the requests into relations with a small enough k, and run both phases on each."""
    w = instance.capacity
    largest_k = max(1, w // _LEAST_WAVELENGTHS_PER_K)
    for k, requests in _split_into_relations(instance.endpoints, largest_k):
        traffic: Traffic = defaultdict(list)
        for request in requests:
            low, high = sorted(grid.point[end][_COLUMN_AXIS] for end in instance.endpoints[request])
            traffic[low, high].append(request)
        f = max(_LEAST_SET_SIZE, math.isqrt(w // (_SET_SIZE_DIVISOR * k)))
        yield from _match_columns(traffic, batch_size=min(k * f, w))
        yield from _partition_columns(traffic, grid.sides[_COLUMN_AXIS], f, w, run)


def _split_into_relations(pairs: list[tuple[int, int]], largest_k: int) -> Iterator[_Relation]:
    """Split the requests greedily into k-relations with k at most ``largest_k``."""
    waiting = list(range(len(pairs)))
    while waiting:
        as_source: Counter[int] = Counter()
        as_target: Counter[int] = Counter()
        taken = []
        postponed = []
        for request in waiting:
            source, target = pairs[request]
            if as_source[source] < largest_k and as_target[target] < largest_k:
                as_source[source] += 1
                as_target[target] += 1
                taken.append(request)
            else:
                postponed.append(request)
        yield _Relation(max(*as_source.values(), *as_target.values()), taken)
        waiting = postponed


def _match_columns(traffic: Traffic, batch_size: int) -> list[Round]:
    """Phase 1: send the full batches between pairs of columns, and take them out of ``traffic``.

    Each batch is an edge of the paper's multigraph H on the columns. The edges of one color form a
    matching, and so a round.
    """
    edges = []
    batches = []
    for (low, high), requests in traffic.items():
        while len(requests) >= batch_size:
            batches.append([requests.pop() for _ in range(batch_size)])
            if low == high:
                # An edge coloring takes no loops, so the edge ends at a new node of its own.
                edges.append((low, -len(batches)))
            else:
                edges.append((low, high))
    by_color = defaultdict(list)
    for color, batch in zip(edge_coloring(edges), batches):
        by_color[color].append(batch)
    return list(by_color.values())


def _partition_columns(traffic: Traffic, columns: int, f: int, w: int, run: Run) -> Iterator[Round]:
    """Phase 2: split the columns into random sets of f, and send the requests within each set.

    This repeats until ``traffic`` is empty. A round in which nothing is sent does not count.
    """
    while any(traffic.values()):
        run.checkpoint()
        shuffled = run.rng.permutation(columns).tolist()
        groups = []
        for first in range(0, columns, f):
            group = _take_requests_within(traffic, shuffled[first : first + f], w)
            if group:
                groups.append(group)
        if groups:
            yield groups


def _take_requests_within(traffic: Traffic, columns: list[int], w: int) -> Group:
    """Take up to w requests between these columns. The paper takes none if there are more."""
    group: Group = []
    for low, high in combinations_with_replacement(sorted(columns), 2):
        requests = traffic[low, high]
        while requests and len(group) < w:
            group.append(requests.pop())
    return group


def _walk_by_row(grid: Mesh, source: int, target: int, row: int) -> list[int]:
    target_column, target_row = grid.point[target]
    segments = [
        Segment(_ROW_AXIS, row),
        Segment(_COLUMN_AXIS, target_column),
        Segment(_ROW_AXIS, target_row),
    ]
    return grid.walk(source, segments)
