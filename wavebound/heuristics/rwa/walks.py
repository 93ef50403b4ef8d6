"""Oblivious routing by random walks (section 2.2)."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from wavebound.heuristics.coloring.tree import require_connected
from wavebound.heuristics.rwa.k_shortest import adjacency, first_fit_routing, without_loops
from wavebound.problems import limits
from wavebound.problems.network import Network
from wavebound.problems.rwa import RWA, Routing
from wavebound.runtime.jit import Array, below, helper, kernel, packed, random_state, uniform
from wavebound.runtime.libraries import linalg, sparse
from wavebound.runtime.run import Run


def random_walk(instance: RWA, run: Run) -> Routing:
    """Join two random walks, from both ends to a random node; erase loops, and use first fit.

    With high probability a k-relation takes O(k L^2) wavelengths (Theorem 2), where L is the
    length of the walks. That is no ratio to the optimum.
    """
    walker = Walker(instance.network, relation_degree(instance.endpoints))
    run.notes["walk_length"] = walker.length
    return first_fit_routing(instance, walker.routes(instance.endpoints, run))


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
            scale = sparse.diags_array(np.diff(self.start) ** -0.5)
            moves = scale @ adjacency(network) @ scale
            if n <= 2000:
                second = np.linalg.eigvalsh(moves.toarray())[-2]
            else:
                second = linalg.eigsh(moves, 2, which="LA", v0=np.cos(np.arange(n)), tol=1e-6)[
                    0
                ].min()
            self.length = math.ceil(-3 * math.log(k * n) / math.log((1 + second) / 2) - 1e-6)
        limits.table_fits(n * self.length // 4, "walk probabilities")

    def routes(self, pairs: Sequence[tuple[int, int]], run: Run) -> list[list[int]]:
        by_middle = defaultdict(list)
        for i in range(len(pairs)):
            by_middle[int(run.rng.integers(self.nodes))].append(i)
        random, walks = random_state(run.rng), [list[int]() for _ in pairs]
        for middle, members in by_middle.items():
            reach = _reach(self.start, self.neighbors, middle, self.length)
            for i in members:
                run.checkpoint()
                out, back = (self._sample(reach, v, random, run) for v in pairs[i])
                walks[i] = without_loops([*out, *reversed(back)])
        return walks

    def _sample(self, reach: Array, source: int, random: Array, run: Run) -> list[int]:
        """Walk freely until ``reach`` takes over, and keep that start in proportion to its chance.

        This is the conditioned distribution exactly. A lazy walk moves on half of its steps.
        """
        while True:
            moves = run.rng.binomial(self.length - len(reach) + 1, 0.5)
            walk = _wander(self.start, self.neighbors, source, moves, random).tolist()
            if len(reach) > self.length or run.rng.random() * reach[-1].max() < reach[-1, walk[-1]]:
                return walk + _walk(self.start, self.neighbors, reach, walk[-1], random).tolist()


@kernel
def _reach(start: Array, neighbors: Array, goal: int, length: int) -> Array:
    """``reach[t, v]``: the chance that a walk from v is at the goal after t steps.

    The table ends early where that chance is nearly the same from everywhere.
    """
    reach = np.zeros((length + 1, len(start) - 1))
    reach[0, goal] = 1
    for t in range(length):
        for v in range(len(start) - 1):
            moved = 0.0
            for at in range(start[v], start[v + 1]):
                moved += reach[t, neighbors[at]]
            reach[t + 1, v] = (reach[t, v] + moved / (start[v + 1] - start[v])) / 2
        least, most = 1.0, 0.0
        for chance in reach[t + 1]:
            least, most = min(least, chance), max(most, chance)
        if least > 0.7 * most:
            return reach[: t + 2]
    return reach


@helper
def _step(walk: Array, place: Array, size: int, v: int) -> int:
    """Go on to v, erasing the loop if the walk has been there; returns the new size."""
    if place[v] >= size or walk[place[v]] != v:
        place[v], walk[size] = size, v
    return place[v] + 1


@kernel
def _wander(start: Array, neighbors: Array, v: int, moves: int, random: Array) -> Array:
    walk, place = np.empty(len(start), np.int64), np.zeros(len(start), np.int64)
    walk[0], size = v, 1
    for _ in range(moves):
        v = neighbors[start[v] + below(random, start[v + 1] - start[v])]
        size = _step(walk, place, size, v)
    return walk[:size]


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
        size = _step(walk, place, size, v)
    return walk[:size]
