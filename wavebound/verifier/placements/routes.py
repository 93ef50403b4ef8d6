"""Simple routes between two nodes, in the order of their prices."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from wavebound.problems.network import Network
from wavebound.problems.placements.packing import Walk

# A price is an integer. The one float that occurs is infinity, for what cannot be had at all.
Price = int | float


class Weights:
    """A weight of 0 or more on each arc, and on passing through each node."""

    def __init__(
        self, network: Network, on_arcs: Sequence[Price], on_nodes: Sequence[Price] | None = None
    ) -> None:
        self.network = network
        self.on_arcs = on_arcs
        self.on_nodes = on_nodes or [0] * len(network.nodes)
        self._distances: dict[int, list[Price]] = {}

    def step(self, tail: int, head: int, target: int) -> Price:
        """The weight of an arc, with that of passing its head unless the route ends there."""
        weight = self.on_arcs[self.network.arc[tail, head]]
        if head == target:
            return weight
        return weight + self.on_nodes[head]

    def to(self, target: int) -> list[Price]:
        """The least weight from each node to the target, by Dijkstra's algorithm."""
        if target not in self._distances:
            distance: list[Price] = [math.inf] * len(self.network.nodes)
            distance[target] = 0
            heap: list[tuple[Price, int]] = [(0, target)]
            neighbors = self.network.neighbors
            while heap:
                reached, head = heapq.heappop(heap)
                if reached > distance[head]:
                    continue
                for tail in neighbors[head]:
                    through = reached + self.step(tail, head, target)
                    if through < distance[tail]:
                        distance[tail] = through
                        heapq.heappush(heap, (through, tail))
            self._distances[target] = distance
        return self._distances[target]


class Budget(NamedTuple):
    """A route's weight may be at most ``most``. Passing a node weighs nothing here."""

    weights: Weights
    most: int


def by_price(
    prices: Weights, source: int, target: int, budgets: Sequence[Budget], cheapest_only: bool
) -> Iterator[tuple[Price, Walk | None]]:
    """List the simple routes that keep to the budgets, the cheapest first (the A* algorithm).

    It yields once for each partial route that it takes up: a floor on the price of every route
    that is still to come, and the route itself if it is complete. So a caller may stop at any
    point, and knows that the routes which it has not seen cost at least the last floor.

    With ``cheapest_only``, a partial route is dropped if one that was taken up before ends at the
    same node and has spent no more of any budget. That one costs no more either, so a cheapest
    route is still listed: its continuation may cross itself, but cutting the loop only saves.
    """
    network = prices.network
    arc_of, neighbors = network.arc, network.neighbors
    to_target = prices.to(target)
    if to_target[source] == math.inf:
        return
    yield to_target[source], None
    still_needed = [budget.weights.to(target) for budget in budgets]
    taken_up: dict[int, list[tuple[Price, ...]]] = defaultdict(list)
    # Of two partial routes with the same floor, the one that has paid more is nearer the target.
    heap: list[tuple[Price, Price, tuple[Price, ...], Walk]] = [
        (to_target[source], to_target[source], (0,) * len(budgets), (source,))
    ]
    while heap:
        floor, remaining, spent, walk = heapq.heappop(heap)
        tail = walk[-1]
        if cheapest_only:
            if any(_covers(earlier, spent) for earlier in taken_up[tail]):
                continue
            taken_up[tail].append(spent)
        if tail == target:
            yield floor, walk
            continue
        yield floor, None
        for head in neighbors[tail]:
            if head in walk:
                continue
            onward = floor - remaining + prices.step(tail, head, target) + to_target[head]
            if onward == math.inf:
                continue
            totals = []
            for so_far, budget, needed in zip(spent, budgets, still_needed):
                total = so_far + budget.weights.on_arcs[arc_of[tail, head]]
                if total + needed[head] > budget.most:
                    break
                totals.append(total)
            if len(totals) == len(budgets):
                heapq.heappush(heap, (onward, to_target[head], tuple(totals), (*walk, head)))


def _covers(one: tuple[Price, ...], other: tuple[Price, ...]) -> bool:
    return all(mine <= theirs for mine, theirs in zip(one, other))


def cheapest_pair(prices: Weights, source: int, target: int) -> tuple[Price, list[Walk]]:
    """Find the two routes of least total price that share no link (Suurballe's algorithm).

    This is a cheapest flow of two units with one unit on each arc. The second unit takes a
    shortest path in the residual network, where it may undo a step of the first. Any two routes
    that share no link are such a flow, so none cost less. The price is infinite if there is none.
    """
    routes = (walk for _, walk in by_price(prices, source, target, (), True) if walk)
    first = next(routes, None)
    if first is None:
        return math.inf, []
    first_steps = set(pairwise(first))
    potential = prices.to(target)  # it makes every residual price 0 or more
    parent: dict[int, int] = {}
    heap: list[tuple[Price, int, int]] = [(0, source, source)]
    while heap and target not in parent:
        reached, tail, before = heapq.heappop(heap)
        if tail in parent:
            continue
        parent[tail] = before
        for head in prices.network.neighbors[tail]:
            if head in parent or (tail, head) in first_steps:
                continue
            if (head, tail) in first_steps:
                heapq.heappush(heap, (reached, head, tail))
                continue
            reduced = prices.step(tail, head, target) + potential[head] - potential[tail]
            if reduced != math.inf:
                heapq.heappush(heap, (reached + reduced, head, tail))
    if target not in parent:
        return math.inf, []
    second = [target]
    while second[-1] != source:
        second.append(parent[second[-1]])
    second_steps = set(pairwise(reversed(second)))
    steps = first_steps | second_steps
    flow = [step for step in sorted(steps) if step[::-1] not in steps]
    return 2 * potential[source] + reached, _two_walks(flow, source, target)


def _two_walks(flow: list[tuple[int, int]], source: int, target: int) -> list[Walk]:
    """Split a flow of two units into two simple routes."""
    leaving = defaultdict(list)
    for tail, head in flow:
        leaving[tail].append(head)
    walks = []
    for _ in range(2):
        walk = [source]
        while walk[-1] != target:
            head = leaving[walk[-1]].pop()
            if head in walk:
                del walk[walk.index(head) :]
            walk.append(head)
        walks.append(tuple(walk))
    return walks
