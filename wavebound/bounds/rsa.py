"""Bounds on the spectrum by the highest load, over all routings within reach.

An arc's *load* is the number of slots that the requests on it take. No solution needs fewer slots
than the least highest load. ``LoadBound`` finds it for requests that may be split among routes.
``patterns`` prepares a model in which they may not, and which watches only a *window* of arcs.

Requests are of one *kind* if they have the same ends and the same choices of width and reach.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from wavebound.bounds.rounding import divide_up, whole_prices
from wavebound.problems.rsa import RSA
from wavebound.runtime.run import Run, Stop
from wavebound.solvers import highs

Walk = tuple[int, ...]

# Column generation ends once the LP's load is this close to the bound. Tighter gaps take more
# rounds, which the solver's own accuracy would not repay.
_RELATIVE_GAP = 1e-5
_ABSOLUTE_GAP = 1e-4
# An arc is in the window if its price is within this factor of the highest. A wider window bounds
# better, and has many more patterns.
_WINDOW_PRICE_RATIO = 100


class Pattern(NamedTuple):
    """A way to load a window: ``slots`` on some ``arcs``, given as bits by their place in it."""

    slots: int
    arcs: int


class _PricedWalk(NamedTuple):
    price: int
    length: int
    walk: Walk


class _WindowWalk(NamedTuple):
    length: int
    arcs: int  # the arcs of the window that it takes, as bits
    walk: Walk


class _CheapestRoute(NamedTuple):
    cost: int  # the request's width times the prices of the arcs
    walk: Walk


def kinds(instance: RSA) -> list[list[int]]:
    """Group the requests by kind."""
    groups = defaultdict(list)
    for request, kind in enumerate(zip(instance.endpoints, instance.choices)):
        groups[kind].append(request)
    return list(groups.values())


class LoadBound:
    """The least highest load of a fractional routing, by column generation.

    An LP spreads each kind of request over the routes known so far. Its duals price the arcs, and
    each kind's cheapest route at those prices joins the LP.

    Attributes:
        instance: The instance.
        kinds: The requests of each kind.
        routes: For each kind, its walks so far, as the keys of a dictionary that keeps their order.
        prices: For each arc, its price in the best bound so far.
        value: That bound, before it is rounded up.
    """

    def __init__(self, instance: RSA) -> None:
        self.instance = instance
        self.kinds = kinds(instance)
        self.routes = [dict.fromkeys([tuple(instance.nearest[kind[0]])]) for kind in self.kinds]
        self.prices = [1] * len(instance.units)
        self.value = 0.0

    def tighten(self, run: Run) -> None:
        """Prove ever better bounds, until the LP's optimum is reached.

        Under any prices, a spectrum of S slots on all arcs is worth S times their sum. Each request
        takes at least the worth of its cheapest route out of that. This is computed in integers, so
        the bound holds whatever the LP solver returns.
        """
        if not self.kinds:
            return
        prices = self.prices
        while True:
            cheapest = self._cheapest_routes(prices, run)
            needed = sum(len(kind) * route.cost for kind, route in zip(self.kinds, cheapest))
            if needed / sum(prices) > self.value:
                self.value = needed / sum(prices)
                self.prices = prices
            run.prove(divide_up(needed, sum(prices)))
            for known, route in zip(self.routes, cheapest):
                known[route.walk] = None
            highest_load, prices = self._solve_lp(run)
            if highest_load < self.value * (1 + _RELATIVE_GAP) + _ABSOLUTE_GAP:
                return

    def window(self) -> list[int]:
        """Return the arcs whose price is not negligible, the most expensive first."""
        prices = self.prices
        highest = max(prices, default=0)
        arcs = [arc for arc, price in enumerate(prices) if _WINDOW_PRICE_RATIO * price > highest]
        return sorted(arcs, key=lambda arc: -prices[arc])

    def _cheapest_routes(self, prices: Sequence[int], run: Run) -> list[_CheapestRoute]:
        """Find for each kind the least of width times price, over all routes within reach."""
        instance = self.instance
        longest_reach = _longest_reach(instance)
        from_source: dict[int, dict[int, list[_PricedWalk]]] = {}
        cheapest = []
        for kind in self.kinds:
            source, target = instance.endpoints[kind[0]]
            if source not in from_source:
                from_source[source] = _pareto_walks(instance, source, prices, longest_reach, run)
            options = []
            for slots, reach in instance.choices[kind[0]]:
                for price, length, walk in from_source[source][target]:
                    if length <= reach:
                        options.append(_CheapestRoute(slots * price, walk))
            cheapest.append(min(options))
        return cheapest

    def _solve_lp(self, run: Run) -> tuple[float, list[int]]:
        """Return the least highest load on the known routes, and the duals as arc prices."""
        instance = self.instance
        program = highs.Program()
        highest_load = program.column(cost=1)
        spare_on_arc = [[(highest_load, 1.0)] for _ in instance.units]
        for kind, walks in zip(self.kinds, self.routes):
            shares = [program.column() for _ in walks]
            program.row([(share, 1) for share in shares], low=len(kind), high=len(kind))
            for share, walk in zip(shares, walks):
                arcs = instance.network.arcs_of(walk)
                slots = instance.width(kind[0], arcs)
                assert slots is not None, "only routes within reach are generated"
                for arc in arcs:
                    spare_on_arc[arc].append((share, -slots))
        load_rows = [program.row(terms, low=0) for terms in spare_on_arc]
        ending = highs.optimize(program, run, "the load bound", **highs.INTERIOR)
        if ending.duals is None or ending.values is None:
            raise Stop
        return float(ending.values[highest_load]), whole_prices(ending.duals[load_rows]).tolist()


def _longest_reach(instance: RSA) -> int:
    return max(reach for choices in instance.choices for _, reach in choices)


def _pareto_walks(
    instance: RSA, source: int, prices: Sequence[int], reach: int, run: Run
) -> dict[int, list[_PricedWalk]]:
    """Find for each node the walks within reach that no other beats in both price and length.

    Walks leave the heap by rising price. So one is worth keeping only if it is shorter than the
    last one that was kept at its end.
    """
    network = instance.network
    units = instance.units
    kept: dict[int, list[_PricedWalk]] = defaultdict(list)

    def is_dominated(node: int, length: int) -> bool:
        return bool(kept[node]) and kept[node][-1].length <= length

    heap = [_PricedWalk(0, 0, (source,))]
    while heap:
        current = heapq.heappop(heap)
        node = current.walk[-1]
        if is_dominated(node, current.length):
            continue
        run.checkpoint()
        kept[node].append(current)
        for neighbor in network.neighbors[node]:
            arc = network.arc[node, neighbor]
            length = current.length + units[arc]
            if length <= reach and not is_dominated(neighbor, length):
                price = current.price + prices[arc]
                heapq.heappush(heap, _PricedWalk(price, length, (*current.walk, neighbor)))
    return kept


def patterns(instance: RSA, window: Sequence[int], run: Run) -> list[dict[Pattern, Walk]]:
    """Find for each kind the minimal ways to load a window of arcs, each with a walk that does so.

    A pattern is left out if another one takes no other arcs and no more slots. A routing can always
    swap it for that one without raising any load in the window.
    """
    bit_of_arc = {arc: 1 << place for place, arc in enumerate(window)}
    longest_reach = _longest_reach(instance)
    from_source: dict[int, dict[int, list[_WindowWalk]]] = {}
    found = []
    for kind in kinds(instance):
        source, target = instance.endpoints[kind[0]]
        if source not in from_source:
            from_source[source] = _window_walks(instance, source, bit_of_arc, longest_reach, run)
        options = _options_within_reach(instance, kind[0], from_source[source][target])
        found.append(_minimal_patterns(options))
    return found


def _window_walks(
    instance: RSA, source: int, bit_of_arc: dict[int, int], reach: int, run: Run
) -> dict[int, list[_WindowWalk]]:
    """Find for each node the walks within reach that are minimal in length and arcs of the window.

    Walks leave the heap by rising length. So one is dropped if a walk that was kept at its end
    takes no other arcs of the window.
    """
    network = instance.network
    units = instance.units
    kept: dict[int, list[_WindowWalk]] = defaultdict(list)
    heap = [_WindowWalk(0, 0, (source,))]
    while heap:
        current = heapq.heappop(heap)
        node = current.walk[-1]
        unused = ~current.arcs
        if not all(other.arcs & unused for other in kept[node]):
            continue
        run.checkpoint()
        kept[node].append(current)
        for neighbor in network.neighbors[node]:
            arc = network.arc[node, neighbor]
            length = current.length + units[arc]
            if length <= reach:
                arcs = current.arcs | bit_of_arc.get(arc, 0)
                heapq.heappush(heap, _WindowWalk(length, arcs, (*current.walk, neighbor)))
    return kept


def _options_within_reach(
    instance: RSA, request: int, walks: list[_WindowWalk]
) -> Iterator[tuple[Pattern, Walk]]:
    for slots, reach in instance.choices[request]:
        for length, arcs, walk in walks:
            if length <= reach:
                yield Pattern(slots, arcs), walk


def _minimal_patterns(options: Iterator[tuple[Pattern, Walk]]) -> dict[Pattern, Walk]:
    """Drop the patterns that another makes needless. Such another one always sorts earlier."""

    def size(option: tuple[Pattern, Walk]) -> tuple[int, int]:
        pattern, _ = option
        return pattern.arcs.bit_count(), pattern.slots

    minimal: dict[Pattern, Walk] = {}
    for pattern, walk in sorted(options, key=size):
        if pattern.arcs == 0:
            # A walk around the window loads nothing, whatever its width.
            return {Pattern(slots=0, arcs=0): walk}
        unused = ~pattern.arcs
        if not any(kept.arcs & unused == 0 and kept.slots <= pattern.slots for kept in minimal):
            minimal[pattern] = walk
    return minimal
