"""A bound on the spectrum by the highest load, over all routings within reach.

An arc's *load* is the number of slots that the requests on it take. No solution needs fewer slots
than the least highest load. ``LoadBound`` finds it for requests that may be split among routes.
It also watches the load of what passes through some nodes (see ``lanes``).
"""

from typing import NamedTuple

from wavebound.bounds.rounding import divide_up, whole_prices
from wavebound.bounds.rsa.lanes import ArcPrices, Lanes
from wavebound.bounds.rsa.routes import PricedWalk, Walk, kinds, longest_reach, pareto_walks
from wavebound.problems.rsa import RSA
from wavebound.runtime.run import Run, Stop
from wavebound.solvers import highs

# Column generation ends once the LP's load is this close to the bound. Tighter gaps take more
# rounds, which the solver's own accuracy would not repay.
_RELATIVE_GAP = 1e-5
_ABSOLUTE_GAP = 1e-4
# An arc is in the window if its price is within this factor of the highest. A wider window bounds
# better, and has many more patterns.
_WINDOW_PRICE_RATIO = 100


class _CheapestRoute(NamedTuple):
    cost: int  # the request's width times the prices of the arcs
    walk: Walk


class LoadBound:
    """The least highest load of a fractional routing, by column generation.

    An LP spreads each kind of request over the routes known so far. Its duals price the lanes, and
    each kind's cheapest route at those prices joins the LP.

    Attributes:
        instance: The instance.
        kinds: The requests of each kind.
        routes: For each kind, its walks so far, as the keys of a dictionary that keeps their order.
        prices: For each arc, its price in the best bound so far, with a share of its ends' prices.
        value: That bound, before it is rounded up.
    """

    def __init__(self, instance: RSA, with_nodes: bool = True) -> None:
        self.instance = instance
        self._lanes = Lanes(instance.network, with_nodes)
        self.kinds = kinds(instance)
        self.routes = [dict.fromkeys([tuple(instance.nearest[kind[0]])]) for kind in self.kinds]
        self.prices = [1] * len(instance.units)
        self.value = 0.0

    def tighten(self, run: Run) -> None:
        """Prove ever better bounds, until the LP's optimum is reached.

        Under any prices, a spectrum of S slots is worth S times the price of all the room in one
        slot. Each request takes at least the worth of its cheapest route out of that. This is
        computed in integers, so the bound holds whatever the LP solver returns.
        """
        if not self.kinds:
            return
        prices = self.prices + [0] * len(self._lanes.nodes)
        while True:
            on_arcs = self._lanes.onto_arcs(prices)
            cheapest = self._cheapest_routes(on_arcs, run)
            needed = sum(len(kind) * route.cost for kind, route in zip(self.kinds, cheapest))
            one_slot = sum(price * room for price, room in zip(prices, self._lanes.room))
            if needed / one_slot > self.value:
                self.value = needed / one_slot
                self.prices = on_arcs.by_arc
            run.prove(divide_up(needed, one_slot))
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

    def _cheapest_routes(self, prices: ArcPrices, run: Run) -> list[_CheapestRoute]:
        """Find for each kind the least of width times price, over all routes within reach."""
        instance = self.instance
        reach_limit = longest_reach(instance)
        from_source: dict[int, dict[int, list[PricedWalk]]] = {}
        cheapest = []
        for kind in self.kinds:
            source, target = instance.endpoints[kind[0]]
            if source not in from_source:
                from_source[source] = pareto_walks(
                    instance, source, prices.by_arc, reach_limit, run
                )
            at_ends = prices.halves[source] + prices.halves[target]
            options = []
            for slots, reach in instance.choices[kind[0]]:
                for price, length, walk in from_source[source][target]:
                    if length <= reach:
                        options.append(_CheapestRoute(slots * (price - at_ends), walk))
            cheapest.append(min(options))
        return cheapest

    def _solve_lp(self, run: Run) -> tuple[float, list[int]]:
        """Return the least highest load on the known routes, and the duals as prices of lanes."""
        instance = self.instance
        program = highs.Program()
        highest_load = program.column(cost=1)
        spare_on_lane = [[(highest_load, room)] for room in self._lanes.room]
        for kind, walks in zip(self.kinds, self.routes):
            shares = [program.column() for _ in walks]
            program.row([(share, 1) for share in shares], low=len(kind), high=len(kind))
            for share, walk in zip(shares, walks):
                slots = instance.width(kind[0], instance.network.arcs_of(walk))
                assert slots is not None, "only routes within reach are generated"
                for lane in self._lanes.of(walk):
                    spare_on_lane[lane].append((share, -slots))
        load_rows = [program.row(terms, low=0) for terms in spare_on_lane]
        ending = highs.optimize(program, run, "the load bound", **highs.INTERIOR)
        if ending.duals is None or ending.values is None:
            raise Stop
        return float(ending.values[highest_load]), whole_prices(ending.duals[load_rows]).tolist()
