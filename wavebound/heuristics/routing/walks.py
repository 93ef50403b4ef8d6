"""Oblivious routing by random walks (section 2.2)."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np
from scipy.sparse import diags_array
from scipy.sparse.linalg import eigsh

from wavebound.heuristics.coloring.tree import require_connected
from wavebound.heuristics.routing.routes import adjacency, first_fit_routing, without_loops
from wavebound.problems import limits
from wavebound.problems.network import Network
from wavebound.problems.routing import RWA, Routing
from wavebound.runtime.jit import Array, kernel, packed, random_state, uniform
from wavebound.runtime.run import Run


def random_walk(instance: RWA, run: Run) -> Routing:
    """Join two random walks, from both ends to a random node; erase loops, and use first fit.

    With high probability a k-relation takes O(k L^2) wavelengths (Theorem 2), where L is the
    length of the walks. That is no ratio to the optimum.
    """
    walker = Walker(instance._network, relation_degree(instance._pairs))
    run.notes["walk_length"] = walker.length
    return first_fit_routing(instance, walker.routes(instance._pairs, run))


def relation_degree(pairs: Sequence[tuple[int, int]]) -> int:
    """The least k for which the requests are a k-relation."""
    return max(Counter(end for pair in pairs for end in enumerate(pair)).values(), default=1)


class Walker:
    """Lazy random walks of length L = -3 log(kn) / log(lambda), conditioned on both ends."""

    def __init__(self, network: Network, k: int) -> None:
        require_connected(network, "connected")
        self.start, self.neighbors = packed(network.neighbors)
        self.nodes = n = len(network.nodes)
        self.length = 1
        if n > 2:  # on two nodes, lambda is 0
            scale = diags_array(np.diff(self.start) ** -0.5)
            moves = scale @ adjacency(network) @ scale
            if n <= 2000:
                second = np.linalg.eigvalsh(moves.toarray())[-2]
            else:
                second = eigsh(moves, 2, which="LA", v0=np.cos(np.arange(n)), tol=1e-6)[0].min()
            self.length = math.ceil(-3 * math.log(k * n) / math.log((1 + second) / 2) - 1e-6)
        limits.table_fits(2 * n * self.length, "walk probabilities")

    def routes(self, pairs: Sequence[tuple[int, int]], run: Run) -> list[list[int]]:
        by_middle = defaultdict(list)
        for i in range(len(pairs)):
            by_middle[int(run.rng.integers(self.nodes))].append(i)
        random, walks = random_state(run.rng), [list[int]() for _ in pairs]
        for middle, members in by_middle.items():
            reach = _reach(self.start, self.neighbors, middle, self.length)
            for i in members:
                run.checkpoint()
                out, back = (_walk(self.start, self.neighbors, reach, v, random) for v in pairs[i])
                walks[i] = without_loops([*out.tolist(), *back[::-1].tolist()])
        return walks


@kernel
def _reach(start: Array, neighbors: Array, goal: int, length: int) -> Array:
    """``reach[t, v]``: the chance that a walk from v is at the goal after t steps."""
    reach = np.zeros((length + 1, len(start) - 1))
    reach[0, goal] = 1
    for t in range(length):
        for v in range(len(start) - 1):
            moved = 0.0
            for at in range(start[v], start[v + 1]):
                moved += reach[t, neighbors[at]]
            reach[t + 1, v] = (reach[t, v] + moved / (start[v + 1] - start[v])) / 2
    return reach


@kernel
def _walk(start: Array, neighbors: Array, reach: Array, v: int, random: Array) -> Array:
    """One walk to the goal, with its loops erased."""
    walk, place = np.empty(reach.shape[1], np.int64), np.zeros(reach.shape[1], np.int64)
    walk[0], size = v, 1
    for t in range(len(reach) - 2, -1, -1):
        # Each step is weighted by its chance of still ending at the goal.
        degree = start[v + 1] - start[v]
        luck = (2 * uniform(random) * reach[t + 1, v] - reach[t, v]) * degree
        at, here = start[v], v
        while luck > 0 and at < start[here + 1]:
            if reach[t, neighbors[at]] > 0:
                v = neighbors[at]
                luck -= reach[t, v]
            at += 1
        if place[v] >= size or walk[place[v]] != v:
            place[v], walk[size] = size, v
        size = place[v] + 1
    return walk[:size]
