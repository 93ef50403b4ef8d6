"""The encoding of every problem with placements: a variable for each placement on the shortlist.

By slot, the system has a solution exactly if the problem has a better one. By zone, it only counts
the slots that each lane carries. That is a relaxation, and one without the symmetry among the
slots, so it can often be refuted where the exact system cannot.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from wavebound.problems import fields, limits, placeable
from wavebound.problems.base import Instance
from wavebound.problems.errors import InvalidProof
from wavebound.problems.placements.packing import Goal, Packing
from wavebound.verifier.placements import bounds, shortlist, witnesses
from wavebound.verifier.placements.pricing import Routes, transit_lanes
from wavebound.verifier.placements.shortlist import Leg
from wavebound.verifier.system import System, Term

# The longest shortlist that a proof may rest on. A longer one takes more time and memory.
_MOST_LISTED = 50_000


def encode(system: System, instance: Instance, objective: int | None, choices: object) -> None:
    """State that a solution beats ``objective``, or with None that there is any solution.

    ``choices`` is the field ``placements`` of the proof. It has ``by``, and may have ``prices``,
    which leave out the placements that no such solution can take.
    """
    record = fields.record(choices, "placements", ("by",), optional=("prices",))
    by_slot = witnesses.is_by_slot(record["by"])
    packing = placeable.packing_of(instance)
    if packing.adds_fibers and not by_slot:
        raise InvalidProof("where fibers can be added, the placements must be listed by slot")
    known = Routes(packing)
    dual = None
    if "prices" in record:
        dual = witnesses.read_dual(known, record["prices"], objective, system.tick)
    listed = shortlist.to_beat(known, dual, objective, _MOST_LISTED, system.tick)

    rows = _Rows(system, packing, listed.slots, by_slot)
    for requests, legs, must_serve in zip(packing.kinds, listed.legs, listed.served):
        if packing.demands[requests[0]].legs == 1:
            rows.serve(requests, legs, must_serve)
        else:  # a backup must avoid the risks of its own working route, and of no other
            for request in requests:
                rows.serve([request], legs, must_serve)
    rows.limit_stock()
    if packing.adds_fibers:
        rows.limit_fibers(objective)
        return
    rows.limit_cells()
    if packing.optional:
        system.signed(rows.losses, -shortlist.next_value(packing, objective))
    elif listed.slots < 0:
        system.either()  # even an instance without requests cannot do with fewer than no slots


class _Rows:
    """Adds the requests to a system, and collects what they take of each cell and stock.

    Attributes:
        losses: Signed terms whose sum is minus the value of a solution.
    """

    def __init__(self, system: System, packing: Packing, slots: int, by_slot: bool) -> None:
        self.system = system
        self.packing = packing
        self.slots = slots
        self.by_slot = by_slot
        self.losses: list[Term] = []
        self._odd_nodes = set() if packing.adds_fibers else bounds.odd_nodes(packing)
        self._on_cells: dict[tuple[int, int], list[Term]] = defaultdict(list)  # by group and lane
        self._on_stock: dict[int, list[Term]] = defaultdict(list)
        self._cell_terms = 0

    def serve(self, requests: Sequence[int], legs: Sequence[Leg], must_serve: bool) -> None:
        """Give each served one of some equal requests one leg, or two that share no risk."""
        system = self.system
        demand = self.packing.demands[requests[0]]
        served = system.counter(len(requests))
        if must_serve:
            system.at_least(served, len(served))
        self.losses += [(-demand.value, one) for one in served]

        # Two lightpaths cannot hold the same cells, unless fibers can be added.
        copies = 1 if self.by_slot and not self.packing.adds_fibers else len(requests)
        taken = []
        on_risk = defaultdict(list)
        for leg in self._in_order(legs):
            for takes in system.counter(copies):
                taken.append(takes)
                self._occupy(leg, takes, demand.periods)
                self.losses.append((leg.option.cost, takes))
                for risk in range(leg.option.risks.bit_length()):
                    if leg.option.risks >> risk & 1:
                        on_risk[risk].append(takes)

        balance = [(1, takes) for takes in taken] + [(-demand.legs, one) for one in served]
        system.signed(balance, 0)
        system.signed([(-weight, literal) for weight, literal in balance], 0)
        for risk in sorted(on_risk):
            system.at_most([*on_risk[risk], -served[0]], 1)

    def _in_order(self, legs: Sequence[Leg]) -> Iterator[Leg]:
        """List the legs by route, zone and first slot. That order is part of the format."""
        firsts = defaultdict(list)
        for option, first in legs:
            firsts[option].append(first)
        for option in sorted(firsts):
            given = [first for first in firsts[option] if first is not None]
            if not self.by_slot:
                yield Leg(option, None)
                continue
            limits.model_fits(self.slots)
            for first in sorted(given) or self.packing.first_slots(option, self.slots):
                yield Leg(option, first)

    def _occupy(self, leg: Leg, takes: int, periods: range) -> None:
        option = leg.option
        passed = self._odd_nodes.intersection(option.walk[1:-1])
        lanes = (*option.lanes, *transit_lanes(self.packing, periods, passed))
        if leg.first is None:
            shares = [(option.zone, option.width)]
        else:
            shares = [(slot, 1) for slot in range(leg.first, leg.first + option.width)]
        self.system.tick()
        self._cell_terms += len(shares) * len(lanes)
        limits.model_fits(self._cell_terms)
        for group, cells in shares:
            for lane in lanes:
                self._on_cells[group, lane].append((cells, takes))
        for stock, amount in option.uses:
            self._on_stock[stock].append((amount, takes))

    def limit_stock(self) -> None:
        for stock in sorted(self._on_stock):
            self.system.weighted(self._on_stock[stock], self.packing.supplies[stock])

    def limit_cells(self) -> None:
        """Allow each lane, and each passage through a node, the cells that it has."""
        groups = bounds.price_groups(self.packing, self.slots, self.by_slot)
        capacities = {
            group: bounds.capacities(self.packing, groups[group], self.slots)
            for group in {group for group, _ in self._on_cells}
        }
        for group, lane in sorted(self._on_cells):
            self.system.weighted(self._on_cells[group, lane], capacities[group][lane])

    def limit_fibers(self, objective: int | None) -> None:
        """Give each arc a fiber for each lightpath in its fullest cell, within the objective."""
        system, packing = self.system, self.packing
        if objective is None:
            return  # any number of fibers will do
        if packing.goal is Goal.PEAK:
            for cell in sorted(self._on_cells):
                system.weighted(self._on_cells[cell], objective - 1)
            system.weighted([], objective - 1)  # no arc has fewer than no fibers
            return
        most = [0] * packing.resources
        for (_, lane), terms in self._on_cells.items():
            arc = lane % packing.resources
            most[arc] = max(most[arc], len(terms))
        fibers = [system.counter(count) for count in most]
        for slot, lane in sorted(self._on_cells):
            provided = [(-1, fiber) for fiber in fibers[lane % packing.resources]]
            system.signed(self._on_cells[slot, lane] + provided, 0)
        costs = []
        for price, own in zip(packing.fiber_prices, fibers):
            costs += [(price, fiber) for fiber in own]
        system.weighted(costs, objective - 1)
