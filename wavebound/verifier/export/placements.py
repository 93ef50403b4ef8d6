"""A proof of the kind ``cell-prices`` as a VIPR refutation, where flows can express it.

The lightpaths that start at one source and are present in the same periods add up to one flow of
slots. A request adds its narrowest width to it, for each of its legs. That forgets all rules on
single routes. So the constraints hold for every solution, but prices that rely on such a rule may
fail to refute them.
"""

from collections import defaultdict

from wavebound.problems import placeable
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError
from wavebound.problems.placements.packing import Packing
from wavebound.verifier.export import flows
from wavebound.verifier.export.flows import Row, Sum
from wavebound.verifier.export.vipr import Refutation
from wavebound.verifier.placements import bounds, shortlist, witnesses
from wavebound.verifier.placements.pricing import Prices, Routes, transit_lanes
from wavebound.verifier.proof import Proof, never_give_up

_TOO_WEAK = (
    "this proof by prices rests on rules for single routes or slots, which a flow cannot express; "
    "ask for another proof with solve --proof lp or --proof drat"
)


def cell_prices(instance: Instance, proof: Proof, objective: int | None) -> Refutation:
    """Refute that flows carry a better solution, or with no objective any solution.

    Raises:
        InputError: The prices do not refute the flows.
    """
    packing = placeable.packing_of(instance)
    prices = witnesses.read_dual(Routes(packing), proof["prices"], objective, never_give_up).prices
    if prices.by_slot or len(packing.zones) != 1:
        raise InputError(_TOO_WEAK)
    built = _Flows(packing, prices)
    groups = defaultdict(list)
    for request, demand in enumerate(packing.demands):
        groups[demand.source, demand.periods].append(request)
    flows.require_writable(len(groups) * len(packing.network.arc))
    for (source, periods), requests in groups.items():
        built.add_flow(source, periods, requests)
    built.limit_loads()
    built.require_goal(objective)
    if not built.is_contradiction():
        raise InputError(_TOO_WEAK)
    return flows.refute(built.refutation, built.rows)


class _Flows:
    """The rows of the flows, each with its multiplier in the contradiction.

    Attributes:
        served: For each request, the variable that says whether it is served.
        paid: For each request, the least that it pays in the flows if it is served.
    """

    def __init__(self, packing: Packing, prices: Prices) -> None:
        self.packing = packing
        self.prices = prices
        self.refutation = Refutation()
        self.rows: list[Row] = []
        requests = range(len(packing.demands))
        self.served = [self.refutation.binary(f"served_{request}") for request in requests]
        self.paid = [0 for _ in requests]
        self._loads: dict[int, Sum] = defaultdict(list)
        # A target that cannot be reached counts as this far, which no solution could pay for.
        values = sum(demand.value for demand in packing.demands)
        self._far = 1 + bounds.supply(packing, prices, prices.slots) + prices.value * values

    def add_flow(self, source: int, periods: range, requests: list[int]) -> None:
        """Add the flow that carries those of these requests that are served."""
        packing, [cells] = self.packing, self.prices.cells
        outflow: dict[int, Sum] = defaultdict(list)  # what leaves a node, less what enters it
        edges = {}
        for (u, v), arc in packing.network.arc.items():
            name = flows.name_of("flow", source, periods.start, periods.stop, u, v)
            flow = self.refutation.continuous(name)
            outflow[u].append((1, flow))
            outflow[v].append((-1, flow))
            lanes = [period * packing.resources + arc for period in periods]
            if u != source:  # what leaves any other node has passed through it
                lanes += transit_lanes(packing, periods, [u])
            for lane in lanes:
                self._loads[lane].append((1, flow))
            edges[u, v] = sum(cells[lane] for lane in lanes)
        distance = flows.distances_up_to(
            self._far, source, edges, range(len(packing.network.nodes))
        )
        for request in requests:
            demand = packing.demands[request]
            slots = demand.legs * min((width for width, _ in demand.formats), default=1)
            outflow[demand.target].append((slots, self.served[request]))
            self.paid[request] = slots * distance[demand.target]
        for node, terms in outflow.items():
            if node != source:
                name = flows.name_of("balance", source, periods.start, periods.stop, node)
                self.rows.append(Row(name, terms, 0, distance[node]))

    def limit_loads(self) -> None:
        """Allow each lane, and each passage through a node, the cells that it has."""
        [zone], [cells] = self.packing.zones, self.prices.cells
        capacities = bounds.capacities(self.packing, zone, self.prices.slots)
        for lane, capacity in enumerate(capacities):
            self.rows.append(Row(f"load_{lane}", self._loads[lane], capacity, cells[lane]))

    def require_goal(self, objective: int | None) -> None:
        """Ask for more value than the objective, or else for every request to be served."""
        packing = self.packing
        if packing.optional:
            terms = [(-demand.value, one) for demand, one in zip(packing.demands, self.served)]
            goal = shortlist.next_value(packing, objective)
            self.rows.append(Row("goal", terms, -goal, self.prices.value))
            return
        for request, (served, paid) in enumerate(zip(self.served, self.paid)):
            self.rows.append(Row(f"serve_{request}", [(-1, served)], -1, paid))

    def is_contradiction(self) -> bool:
        """Tell whether the sum of the rows cannot hold, even if each surplus is earned.

        A request's *surplus* is its priced value minus what it pays, if that is positive.
        """
        surpluses = 0
        if self.packing.optional:
            for demand, paid in zip(self.packing.demands, self.paid):
                surpluses += max(0, self.prices.value * demand.value - paid)
        return sum(row.multiplier * row.most for row in self.rows) + surpluses < 0
