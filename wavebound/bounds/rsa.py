"""The least highest load over routings within reach: its LP, and the ways to load a few arcs."""

import functools
import heapq
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from wavebound.problems.rsa import RSA
from wavebound.runtime.run import Run, Stop
from wavebound.solvers import highs

Walk = tuple[int, ...]
Pattern = tuple[int, int]  # slots, and the arcs of a window as bits
_SCALE = 10**8


def kinds(instance: RSA) -> list[list[int]]:
    """The requests, in groups that have the same ends and choices."""
    groups = defaultdict(list)
    for i, key in enumerate(zip(instance.endpoints, instance.choices)):
        groups[key].append(i)
    return list(groups.values())


def _fronts(
    instance: RSA, source: int, prices: Sequence[int], reach: int, run: Run
) -> dict[int, list[tuple[int, int, Walk]]]:
    """For each node, the price, length and walk of every route that no other beats in both."""
    network, units = instance.network, instance.units
    fronts: dict[int, list[tuple[int, int, Walk]]] = defaultdict(list)
    heap: list[tuple[int, int, Walk]] = [(0, 0, (source,))]
    while heap:
        price, length, walk = label = heapq.heappop(heap)
        if (front := fronts[walk[-1]]) and front[-1][1] <= length:
            continue
        run.checkpoint()
        front.append(label)
        for v in network.neighbors[walk[-1]]:
            arc = network.arc[walk[-1], v]
            far = length + units[arc]
            if far <= reach and not (fronts[v] and fronts[v][-1][1] <= far):
                heapq.heappush(heap, (price + prices[arc], far, (*walk, v)))
    return fronts


class LoadBound:
    """Column generation. ``routes`` has each kind's walks so far, and ``prices`` the best found."""

    def __init__(self, instance: RSA) -> None:
        self.instance, self.kinds = instance, kinds(instance)
        self.routes = [{tuple(instance.nearest[kind[0]]): None} for kind in self.kinds]
        self.prices, self.value = [1] * len(instance.units), 0.0

    def cheapest(self, prices: Sequence[int], run: Run) -> list[tuple[int, Walk]]:
        """For each kind, the least of width times price over all routes within reach."""
        instance, found = self.instance, dict[int, dict[int, list[tuple[int, int, Walk]]]]()
        reach, least = max(choices[-1][1] for choices in instance.choices), []
        for i, *_ in self.kinds:
            s, t = instance.endpoints[i]
            if s not in found:
                found[s] = _fronts(instance, s, prices, reach, run)
            least.append(
                min(
                    (slots * price, walk)
                    for slots, most in instance.choices[i]
                    for price, length, walk in found[s][t]
                    if length <= most
                )
            )
        return least

    def tighten(self, run: Run) -> None:
        """Under any prices, a slot of every arc costs their sum, and the requests need their least.

        That is computed in integers, so it holds whatever the LP solver returns.
        """
        prices = self.prices
        while self.kinds:
            least = self.cheapest(prices, run)
            needed = sum(len(kind) * cost for kind, (cost, _) in zip(self.kinds, least))
            if needed / sum(prices) > self.value:
                self.prices, self.value = prices, needed / sum(prices)
            run.prove(-(-needed // sum(prices)))
            for known, (_, walk) in zip(self.routes, least):
                known[walk] = None
            load, prices = self._master(run)
            if load < self.value * (1 + 1e-5) + 1e-4:
                return

    def window(self) -> list[int]:
        """The arcs that have a price to speak of, the dearest first."""
        dear = [a for a, price in enumerate(self.prices) if 100 * price > max(self.prices)]
        return sorted(dear, key=lambda a: -self.prices[a])

    def _master(self, run: Run) -> tuple[float, list[int]]:
        instance, program = self.instance, highs.Program()
        top = program.column(1)
        on_arc = [[(top, 1.0)] for _ in instance.units]
        for kind, walks in zip(self.kinds, self.routes):
            shares = [program.column() for _ in walks]
            program.row(((share, 1) for share in shares), len(kind), len(kind))
            for share, arcs in zip(shares, map(instance.network.arcs_of, walks)):
                slots = instance.width(kind[0], arcs) or 0
                for arc in arcs:
                    on_arc[arc].append((share, -slots))
        rows = [program.row(terms, low=0) for terms in on_arc]
        outcome = highs.optimize(program, run, "the load bound", **highs.INTERIOR)
        if outcome.duals is None or outcome.values is None:
            raise Stop
        prices = np.rint(outcome.duals[rows].clip(0, 1) * _SCALE).astype(np.int64) + 1
        return float(outcome.values[top]), prices.tolist()


def patterns(instance: RSA, window: Sequence[int], run: Run) -> list[dict[Pattern, Walk]]:
    """For each kind, the least ways to load a window of arcs within reach, each with a walk."""
    network, units, bit = (
        instance.network,
        instance.units,
        {a: 1 << i for i, a in enumerate(window)},
    )
    reach = max(choices[-1][1] for choices in instance.choices)

    @functools.cache
    def from_source(source: int) -> dict[int, list[tuple[int, int, Walk]]]:
        """A walk is dropped for one that is no longer, and takes no other arcs of the window."""
        kept: dict[int, list[tuple[int, int, Walk]]] = defaultdict(list)
        heap: list[tuple[int, int, Walk]] = [(0, 0, (source,))]
        while heap:
            length, taken, walk = label = heapq.heappop(heap)
            if all(other & ~taken for _, other, _ in kept[walk[-1]]):
                run.checkpoint()
                kept[walk[-1]].append(label)
                for v in network.neighbors[walk[-1]]:
                    if length + units[arc := network.arc[walk[-1], v]] <= reach:
                        heapq.heappush(
                            heap, (length + units[arc], taken | bit.get(arc, 0), (*walk, v))
                        )
        return kept

    found = []
    for i, *_ in kinds(instance):
        (s, t), least = instance.endpoints[i], dict[Pattern, Walk]()
        ways = (
            (slots, taken, walk)
            for slots, most in instance.choices[i]
            for length, taken, walk in from_source(s)[t]
            if length <= most
        )
        for slots, taken, walk in sorted(ways, key=lambda way: (way[1].bit_count(), way[0])):
            if all(other & ~taken or (other and size > slots) for size, other in least):
                least[slots * bool(taken), taken] = walk
        found.append(least)
    return found
