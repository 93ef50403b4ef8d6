"""The fractional coloring bound on small windows of a network.

A *window* is the links at a few adjacent nodes. Seen through it, many paths look the same and few
sets of paths fit on one wavelength, so all such sets can be listed. Any coloring of the instance
colors the window, so the window's bound holds for the whole.
"""

import heapq
import math
from collections import Counter
from collections.abc import Iterator
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from wavebound.problems.coloring import PathColoring
from wavebound.runtime.libraries import nx
from wavebound.runtime.run import Run
from wavebound.solvers import highs

_MOST_KINDS, _MOST_SETS, _SCALE = 80, 4000, 720720  # every small denominator divides this


class Window(NamedTuple):
    bound: int
    fraction: float  # what the bound rounds up
    arcs: set[int]
    weights: dict[int, int]  # for one path of each kind
    heaviest: int  # the most weight on one wavelength


class Windows:
    """Tries every pair of adjacent inner nodes, and then grows the most crowded windows."""

    def __init__(self, instance: PathColoring) -> None:
        self.instance, neighbors = instance, instance.network.neighbors
        self.inner = {v for v, adjacent in enumerate(neighbors) if len(adjacent) > 1}
        self.best: Window | None = None
        self._seen: set[frozenset[int]] = set()
        self._queue: list[tuple[float, list[int]]] = [(-np.inf, [v]) for v in sorted(self.inner)]

    def arcs(self, nodes: frozenset[int]) -> set[int]:
        network = self.instance.network
        return {
            network.arc[s] for v in nodes for u in network.neighbors[v] for s in ((u, v), (v, u))
        }

    def tighten(self, run: Run, largest: int) -> None:
        """Go on until the run is over, or no window of at most ``largest`` nodes is left."""
        later = []
        while self._queue and not run.over:
            entry = heapq.heappop(self._queue)
            if len(nodes := frozenset(entry[1])) > largest:
                later.append(entry)
            elif found := self._fractional(nodes, run):
                if self.best is None or found.bound > self.best.bound:
                    self.best = found
                    run.prove(found.bound)
                for larger in self._grown(nodes):
                    promise = -np.inf if len(nodes) == 1 else 0.2 * len(nodes) - found.fraction
                    heapq.heappush(self._queue, (promise, sorted(larger)))
        self._queue = sorted(self._queue + later)

    def _grown(self, nodes: frozenset[int]) -> Iterator[frozenset[int]]:
        for u in {u for v in nodes for u in self.instance.network.neighbors[v]} & self.inner:
            if u not in nodes and (larger := nodes | {u}) not in self._seen:
                self._seen.add(larger)
                yield larger

    def _fractional(self, nodes: frozenset[int], run: Run) -> Window | None:
        """None if the window is too large, or its program was not solved."""
        arcs, instance = self.arcs(nodes), self.instance
        paths = {p for arc in arcs for p in instance.users[arc]}
        seen = {p: frozenset(arcs.intersection(instance.routes[p])) for p in sorted(paths)}
        kinds, example = Counter(seen.values()), {kind: p for p, kind in seen.items()}
        if not 0 < len(kinds) <= _MOST_KINDS:
            return None
        fits = nx.empty_graph(len(kinds))
        fits.add_edges_from(
            (i, j) for (i, a), (j, b) in combinations(enumerate(kinds), 2) if not a & b
        )
        sets = list(islice(nx.find_cliques(fits), _MOST_SETS + 1))
        if len(sets) > _MOST_SETS:
            return None
        # Weigh the paths so that no wavelength carries more than 1.
        program = highs.Program()
        for copies in kinds.values():
            program.column(-copies)
        for members in sets:
            program.row(((i, 1) for i in members), high=1)
        try:
            values = highs.optimize(program, run, "the bound of a window", presolve="off").values
        except highs.StageLost:  # the other windows may still be solved
            return None
        if values is None:
            return None
        # The bound is recomputed in integers, and holds whatever the solver returned.
        weights = np.rint(values.clip(0, 1) * _SCALE).astype(np.int64).tolist()
        common = math.gcd(*weights) or 1
        weights = [w // common for w in weights]
        heaviest = max(1, *(sum(weights[i] for i in members) for members in sets))
        weight = sum(w * copies for w, copies in zip(weights, kinds.values()))
        by_path = dict(zip(example.values(), weights))
        return Window(-(-weight // heaviest), weight / heaviest, arcs, by_path, heaviest)
