"""The fractional coloring bound on small windows of a network.

A *window* is the links at a few adjacent nodes. Paths that use the same arcs of the window are of
one *kind*. There are few kinds, and few sets of them fit on one wavelength, so all such sets can be
listed. Give each kind a weight: then a coloring needs at least the total weight of the paths,
divided by the most weight that fits on one wavelength. A linear program finds the best weights.

Every coloring of the instance colors the window, so the window's bound holds for the whole.
"""

import heapq
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from wavebound.problems.coloring import PathColoring
from wavebound.runtime.libraries import nx
from wavebound.runtime.run import Run
from wavebound.solvers import highs

Kind = frozenset[int]  # the arcs of a window that a path uses

# A window with more kinds, or more maximal sets of them, is skipped and not grown. Higher limits
# reach larger windows, and leave time for fewer.
_MOST_KINDS = 80
_MOST_SETS = 4000
# The weights are rounded to multiples of 1 / _WEIGHT_SCALE. Every number up to 16 divides the
# scale, so weights with a small denominator stay exact.
_WEIGHT_SCALE = 720720
# Windows are grown in the order of their bounds, minus this much for each node. A higher penalty
# tries more small windows before large ones, which are slower.
_PENALTY_PER_NODE = 0.2

# The rank of the windows of one or two nodes, which are all tried before any larger one.
_BEFORE_ALL = -math.inf


class Window(NamedTuple):
    """The bound of one window, with the weights that prove it."""

    bound: int
    fraction: float  # the bound before it is rounded up
    arcs: set[int]
    weights: dict[int, int]  # by path, for one path of each kind
    heaviest: int  # the most weight on one wavelength


class _Candidate(NamedTuple):
    """A window to try. The lowest rank comes first."""

    rank: float
    nodes: list[int]


class Windows:
    """A search for the window with the best bound.

    It tries every *inner* node, which is one with several links, and every pair of adjacent ones.
    Then it grows the windows with the highest bounds, one node at a time.

    Attributes:
        best: The window with the best bound so far, or None.
    """

    def __init__(self, instance: PathColoring) -> None:
        self.instance = instance
        self.best: Window | None = None
        # A leaf adds no link to a window that has its neighbor.
        neighbors = instance.network.neighbors
        self._inner_nodes = {node for node in range(len(neighbors)) if len(neighbors[node]) > 1}
        self._seen: set[frozenset[int]] = set()
        self._heap = [_Candidate(_BEFORE_ALL, [node]) for node in sorted(self._inner_nodes)]

    def tighten(self, run: Run, largest: int) -> None:
        """Prove bounds until the run is over, or no window of at most ``largest`` nodes is left.

        A later call goes on where this one ends.
        """
        too_large = []
        while self._heap and not run.over:
            candidate = heapq.heappop(self._heap)
            if len(candidate.nodes) > largest:
                too_large.append(candidate)
            else:
                self._try(frozenset(candidate.nodes), run)
        self._heap = sorted(self._heap + too_large)  # A sorted list is a heap.

    def _try(self, nodes: frozenset[int], run: Run) -> None:
        """Prove the bound of one window, and queue the windows that have one node more."""
        window = _bound_window(self.instance, self._arcs_at(nodes), run)
        if window is None:
            return
        if self.best is None or window.bound > self.best.bound:
            self.best = window
            run.prove(window.bound)

        rank = _BEFORE_ALL
        if len(nodes) > 1:
            rank = _PENALTY_PER_NODE * len(nodes) - window.fraction
        for larger in self._grown(nodes):
            if larger not in self._seen:
                self._seen.add(larger)
                heapq.heappush(self._heap, _Candidate(rank, sorted(larger)))

    def _grown(self, nodes: frozenset[int]) -> Iterator[frozenset[int]]:
        """Yield the nodes with each adjacent inner node added."""
        for node in nodes:
            for neighbor in self.instance.network.neighbors[node]:
                if neighbor in self._inner_nodes and neighbor not in nodes:
                    yield nodes | {neighbor}

    def _arcs_at(self, nodes: frozenset[int]) -> set[int]:
        network = self.instance.network
        arcs = set()
        for node in nodes:
            for neighbor in network.neighbors[node]:
                arcs.add(network.arc[neighbor, node])
                arcs.add(network.arc[node, neighbor])
        return arcs


def _bound_window(instance: PathColoring, arcs: set[int], run: Run) -> Window | None:
    """Return the bound of these arcs, or None if its LP is empty, too large or not solved."""
    path_count: Counter[Kind] = Counter()
    example: dict[Kind, int] = {}
    for path in sorted({path for arc in arcs for path in instance.users[arc]}):
        kind = frozenset(arcs.intersection(instance.routes[path]))
        path_count[kind] += 1
        example[kind] = path
    if not 0 < len(path_count) <= _MOST_KINDS:
        return None

    disjoint_sets = _maximal_disjoint_sets(list(path_count))
    if disjoint_sets is None:
        return None
    counts = list(path_count.values())
    weights = _best_weights(counts, disjoint_sets, run)
    if weights is None:
        return None

    # The bound is computed in integers, and holds whatever weights the solver returned.
    set_weights = [sum(weights[kind] for kind in members) for members in disjoint_sets]
    heaviest = max(1, *set_weights)
    total = sum(weight * count for weight, count in zip(weights, counts))
    return Window(
        bound=-(-total // heaviest),  # rounded up
        fraction=total / heaviest,
        arcs=arcs,
        weights=dict(zip(example.values(), weights)),
        heaviest=heaviest,
    )


def _maximal_disjoint_sets(kinds: Sequence[Kind]) -> list[list[int]] | None:
    """List the maximal sets of kinds that fit on one wavelength, or return None for too many."""
    compatible = nx.empty_graph(len(kinds))
    for i, j in combinations(range(len(kinds)), 2):
        if kinds[i].isdisjoint(kinds[j]):
            compatible.add_edge(i, j)
    sets = list(islice(nx.find_cliques(compatible), _MOST_SETS + 1))
    if len(sets) > _MOST_SETS:
        return None
    return sets


def _best_weights(counts: list[int], disjoint_sets: list[list[int]], run: Run) -> list[int] | None:
    """Return whole weights for kinds with these numbers of paths, or None if the LP is not solved.

    The LP maximizes the total weight, such that no wavelength can carry more than 1.
    """
    program = highs.Program()
    for count in counts:
        program.column(-count)
    for members in disjoint_sets:
        program.row(((kind, 1) for kind in members), high=1)
    try:
        values = highs.optimize(program, run, "the bound of a window", presolve="off").values
    except highs.StageLost:  # The other windows may still be solved.
        return None
    if values is None:
        return None
    weights = np.rint(values.clip(0, 1) * _WEIGHT_SCALE).astype(np.int64).tolist()
    divisor = max(1, math.gcd(*weights))
    return [weight // divisor for weight in weights]
