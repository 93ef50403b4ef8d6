"""Oblivious routing by random walks (Raghavan and Upfal, section 2.2).

Routing is *oblivious* if no route depends on the other requests. In a *k-relation*, each node is
the source of at most k requests and the target of at most k.

A request draws a middle node at random. Its route joins a random walk from its source to that node
with one from its target, and each walk is conditioned on being at the middle after exactly L steps.
The walks are *lazy*: each step stays where it is with probability 1/2.

To draw a conditioned walk, each step is weighted by the chance of still arriving on time. Those
chances are tabulated backward from the middle. Far from the end they hardly depend on the node, so
the table stops there, and the first part of the walk is drawn by rejection sampling.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wavebound.heuristics.coloring.tree import require_connected
from wavebound.heuristics.rwa.k_shortest import adjacency, first_fit_routing, without_loops
from wavebound.problems import limits
from wavebound.problems.network import Network
from wavebound.problems.rwa import RWA, Routing
from wavebound.runtime.jit import Array, below, helper, kernel, packed, random_state, uniform
from wavebound.runtime.libraries import linalg, sparse
from wavebound.runtime.run import Run

# The paper's walks have the length L = -3 log(kn) / log(lambda), for a k-relation on n nodes. Here
# lambda is the second largest eigenvalue of the lazy walk.
_LENGTH_FACTOR = 3
# Up to this many nodes, all eigenvalues are computed, which is exact but takes cubic time.
_MOST_NODES_FOR_DENSE = 2000
# The accuracy of the iterative eigenvalue, and the rounding error that must not lengthen a walk.
_TOLERANCE = 1e-6
# The table of chances ends where the least chance is this share of the greatest. A higher share
# makes the table longer, and the rejection sampling quicker.
_MIXED_RATIO = 0.7
# The table's early end leaves about one row per this many steps, for the check against the limit on
# memory.
_STEPS_PER_TABLE_ROW = 4


class Adjacency(NamedTuple):
    """A network for kernels. The neighbors of node v are ``neighbors[start[v]:start[v + 1]]``."""

    start: Array
    neighbors: Array


def random_walk(instance: RWA, run: Run) -> Routing:
    """Join two random walks, from both ends to a random node; erase loops, and use first fit.

    With high probability a k-relation takes O(k L^2) wavelengths, where L is the length of the
    walks (Raghavan and Upfal, Theorem 2). That is no ratio to the optimum.

    Raises:
        NotApplicable: The network is not connected.
    """
    walker = Walker(instance.network, relation_degree(instance.endpoints))
    run.notes["walk_length"] = walker.length
    return first_fit_routing(instance, walker.routes(instance.endpoints, run))


def relation_degree(pairs: Sequence[tuple[int, int]]) -> int:
    """Return the least k for which the requests are a k-relation."""
    as_source = Counter(source for source, _ in pairs)
    as_target = Counter(target for _, target in pairs)
    return max([*as_source.values(), *as_target.values()], default=1)


class Walker:
    """Draws the routes for a k-relation on one network.

    Attributes:
        graph: The network as arrays.
        length: L, the number of steps of each walk.
    """

    def __init__(self, network: Network, k: int) -> None:
        require_connected(network, "connected")
        self.graph = Adjacency(*packed(network.neighbors))
        self.length = _walk_length(network, k)
        self._nodes = len(network.nodes)
        limits.table_fits(self._nodes * self.length // _STEPS_PER_TABLE_ROW, "walk probabilities")

    def routes(self, pairs: Sequence[tuple[int, int]], run: Run) -> list[list[int]]:
        """Draw a walk without loops for each pair of source and target."""
        by_middle = defaultdict(list)  # the requests with one middle share its table
        for request in range(len(pairs)):
            by_middle[int(run.rng.integers(self._nodes))].append(request)
        random = random_state(run.rng)
        walks: list[list[int]] = [[] for _ in pairs]
        for middle, requests in by_middle.items():
            chances = _arrival_chances(self.graph, middle, self.length)
            for request in requests:
                run.checkpoint()
                source, target = pairs[request]
                from_source = self._walk_to_middle(source, chances, random, run)
                from_target = self._walk_to_middle(target, chances, random, run)
                walks[request] = without_loops(from_source + from_target[::-1])
        return walks

    def _walk_to_middle(self, start: int, chances: Array, random: Array, run: Run) -> list[int]:
        """Draw a walk of L steps that ends at the middle node which ``chances`` was made for.

        The steps that the table does not cover are taken freely, and kept in proportion to the
        chance of arriving from where they end. This gives the conditioned distribution exactly.
        """
        free_steps = self.length - (len(chances) - 1)
        arrival = chances[-1]
        while True:
            moves = run.rng.binomial(free_steps, 0.5)  # a lazy walk moves on half of its steps
            walk = _free_walk(self.graph, start, moves, random).tolist()
            if free_steps == 0 or run.rng.random() * arrival.max() < arrival[walk[-1]]:
                return walk + _conditioned_walk(self.graph, chances, walk[-1], random).tolist()


def _walk_length(network: Network, k: int) -> int:
    """Return the paper's L, for n nodes and the lazy walk's second eigenvalue lambda."""
    n = len(network.nodes)
    if n <= 2:  # lambda is 0, and one step mixes perfectly
        return 1
    lazy_eigenvalue = (1 + _second_eigenvalue(network)) / 2
    return math.ceil(-_LENGTH_FACTOR * math.log(k * n) / math.log(lazy_eigenvalue) - _TOLERANCE)


def _second_eigenvalue(network: Network) -> float:
    """Return the second largest eigenvalue of the walk that moves at every step."""
    n = len(network.nodes)
    degrees = np.array([len(neighbors) for neighbors in network.neighbors])
    scale = sparse.diags_array(degrees**-0.5)
    symmetric = scale @ adjacency(network) @ scale  # it has the transition matrix's eigenvalues
    if n <= _MOST_NODES_FOR_DENSE:
        return np.linalg.eigvalsh(symmetric.toarray())[-2]
    fixed_start = np.cos(np.arange(n))  # SciPy's own start would be random
    largest_two, _ = linalg.eigsh(symmetric, 2, which="LA", v0=fixed_start, tol=_TOLERANCE)
    return largest_two.min()


@kernel
def _arrival_chances(graph: Adjacency, goal: int, length: int) -> Array:
    """Tabulate at ``[t, v]`` the chance that a lazy walk from v is at the goal after t steps.

    The table ends before t reaches ``length`` if the chance is nearly the same from everywhere.
    """
    start, neighbors = graph
    nodes = len(start) - 1
    chances = np.zeros((length + 1, nodes))
    chances[0, goal] = 1
    for t in range(length):
        for v in range(nodes):
            from_neighbors = 0.0
            for i in range(start[v], start[v + 1]):
                from_neighbors += chances[t, neighbors[i]]
            degree = start[v + 1] - start[v]
            chances[t + 1, v] = (chances[t, v] + from_neighbors / degree) / 2
        least = 1.0
        greatest = 0.0
        for chance in chances[t + 1]:
            least = min(least, chance)
            greatest = max(greatest, chance)
        if least > _MIXED_RATIO * greatest:
            return chances[: t + 2]
    return chances


@kernel
def _free_walk(graph: Adjacency, node: int, moves: int, random: Array) -> Array:
    """Move to a random neighbor ``moves`` times, and return the walk with its loops erased."""
    start, neighbors = graph
    walk = np.empty(len(start), np.int64)
    position = np.zeros(len(start), np.int64)
    walk[0] = node
    size = 1
    for _ in range(moves):
        degree = start[node + 1] - start[node]
        node = neighbors[start[node] + below(random, degree)]
        size = _extend(walk, position, size, node)
    return walk[:size]


@kernel
def _conditioned_walk(graph: Adjacency, chances: Array, node: int, random: Array) -> Array:
    """Take the steps that ``chances`` covers to its goal; return the walk with its loops erased."""
    start, neighbors = graph
    walk = np.empty(len(start), np.int64)
    position = np.zeros(len(start), np.int64)
    walk[0] = node
    size = 1
    for steps_left in range(len(chances) - 2, -1, -1):
        # Draw a share of the chance of arriving from here. Staying accounts for the first part of
        # that chance, and each neighbor for a further part. The scale makes a neighbor's part equal
        # to its entry in the table.
        first = start[node]
        end = start[node + 1]
        drawn = 2 * uniform(random) * chances[steps_left + 1, node]
        remaining = (drawn - chances[steps_left, node]) * (end - first)
        i = first
        while remaining > 0 and i < end:
            if chances[steps_left, neighbors[i]] > 0:
                node = neighbors[i]
                remaining -= chances[steps_left, node]
            i += 1
        size = _extend(walk, position, size, node)
    return walk[:size]


@helper
def _extend(walk: Array, position: Array, size: int, node: int) -> int:
    """Go on to a node, erase the loop if the walk has been there, and return the walk's new size.

    ``position`` says where each node last stood in ``walk``. An erased loop leaves stale entries.
    """
    is_on_walk = position[node] < size and walk[position[node]] == node
    if not is_on_walk:
        position[node] = size
        walk[size] = node
    return position[node] + 1
