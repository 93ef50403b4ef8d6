"""The two-phase algorithm for elementary switches on a mesh (Theorem 7)."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations_with_replacement, count

from wavebound.heuristics.coloring.shannon import edge_coloring
from wavebound.heuristics.rwa.mesh import Mesh
from wavebound.problems.errors import NotApplicable
from wavebound.problems.rwa import Rounds, Schedule
from wavebound.runtime.run import Run

Round = list[list[int]]  # groups of requests; no two groups touch the same column
Traffic = dict[tuple[int, int], list[int]]  # the requests between two columns


def mesh_rounds(instance: Rounds, run: Run) -> Schedule:
    """On a two-dimensional mesh, match busy pairs of columns; then group the columns at random.

    Each pair or group of columns gets a row of its own, so its paths meet no others.
    """
    grid, w, pairs = Mesh(instance.network), instance.capacity, instance.endpoints
    if len(grid.sides) != 2:
        raise NotApplicable(f"the mesh has {len(grid.sides)} dimension(s), not 2")
    walks, colors, rounds = [list[int]() for _ in pairs], [0] * len(pairs), [0] * len(pairs)
    number = count()
    for k, part in _relations(pairs, max(1, w // 24)):
        traffic: Traffic = defaultdict(list)
        for i in part:
            a, b = sorted(grid.point[end][0] for end in pairs[i])
            traffic[a, b].append(i)
        f = max(2, math.isqrt(w // (6 * k)))
        first = _match_columns(traffic, min(k * f, w))
        for groups in (*first, *_group_columns(traffic, grid.sides[0], f, w, run)):
            current = next(number)
            for row, group in enumerate(groups):
                for color, i in enumerate(group):
                    column, height = grid.point[pairs[i][1]]
                    walks[i] = grid.walk(pairs[i][0], [(1, row), (0, column), (1, height)])
                    colors[i], rounds[i] = color, current
    return Schedule(instance.network.paths(walks), colors, rounds)


def _relations(pairs: list[tuple[int, int]], most: int) -> Iterator[tuple[int, list[int]]]:
    """Split the requests into k-relations with k at most ``most``, as the proof does."""
    left = list(range(len(pairs)))
    while left:
        uses, part, rest = Counter[tuple[int, int]](), [], []
        for i in left:
            s, t = pairs[i]
            if uses[0, s] < most and uses[1, t] < most:
                uses.update(((0, s), (1, t)))
                part.append(i)
            else:
                rest.append(i)
        yield max(uses.values()), part
        left = rest


def _match_columns(traffic: Traffic, batch: int) -> list[Round]:
    """Phase 1: each full batch is an edge between two columns, and each edge color a round."""
    edges, batches = [], []
    for (a, b), requests in traffic.items():
        while len(requests) >= batch:
            batches.append([requests.pop() for _ in range(batch)])
            edges.append((a, b if a != b else -len(batches)))
    rounds = defaultdict(list)
    for color, group in zip(edge_coloring(edges), batches):
        rounds[color].append(group)
    return list(rounds.values())


def _group_columns(traffic: Traffic, columns: int, f: int, w: int, run: Run) -> Iterator[Round]:
    """Phase 2: random sets of f columns. A set with more than w requests sends w of them."""
    while any(traffic.values()):
        run.checkpoint()
        order, groups = run.rng.permutation(columns).tolist(), []
        for first in range(0, columns, f):
            group: list[int] = []
            for a, b in combinations_with_replacement(sorted(order[first : first + f]), 2):
                while traffic[a, b] and len(group) < w:
                    group.append(traffic[a, b].pop())
            groups += [group] if group else []
        if groups:
            yield groups
