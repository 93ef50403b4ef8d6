"""The integer program on a shortlist of placements, which settles whether a better solution exists.

By slot, it has a variable for each option and first slot, and is exact. By zone, it only counts the
slots that each lane carries. That is a relaxation, but one without the symmetry among the slots, so
it often proves what the exact program cannot.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from wavebound.bounds.placements.relaxation import shares_of_block
from wavebound.models.cpsat.common import Expression, Variable, total
from wavebound.problems.errors import NotApplicable
from wavebound.problems.placements.packing import Goal, Lightpath, Packing, Plan
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.run import Run
from wavebound.solvers.verdict import Value
from wavebound.verifier.placements import bounds
from wavebound.verifier.placements.pricing import transit_lanes
from wavebound.verifier.placements.shortlist import Leg, Shortlist


class PlacementProgram:
    """The program as a CP-SAT model, which holds only the solutions that beat the cutoff.

    Attributes:
        objective: The problem's objective. It is None where slots are minimized, since the
            program then only asks whether its slots suffice.
    """

    def __init__(
        self, packing: Packing, listed: Shortlist, by_slot: bool, run: Run, most_variables: int
    ) -> None:
        self.packing, self.listed, self.by_slot = packing, listed, by_slot
        self.model = cp_model.CpModel()
        self._odd_nodes = bounds.odd_nodes(packing)
        self._slots = self._slots_needed()
        # The requests that share variables, each group with its legs and their counts.
        self._groups: list[tuple[list[int], list[tuple[Leg, Variable]]]] = []
        self._on_cells: dict[tuple[int, int], list[Expression]] = defaultdict(list)
        self._on_stock: dict[int, list[Expression]] = defaultdict(list)
        self._worth: list[Expression] = []

        groups = self._groups_of_requests(run, most_variables)
        for requests, legs, must_serve in groups:
            run.checkpoint()
            self._serve(requests, legs, must_serve)
        for stock, terms in self._on_stock.items():
            self.model.add(total(terms) <= packing.supplies[stock])
        self.objective: Expression | None = None
        if packing.adds_fibers:
            self._minimize_fibers()
        else:
            self._limit_cells(run)
        if packing.optional:
            self._maximize_value()

    def _groups_of_requests(
        self, run: Run, most_variables: int
    ) -> list[tuple[list[int], list[Leg], bool]]:
        """Let equal requests share their variables, unless each needs a backup of its own."""
        groups = []
        for kind, legs, served in zip(self.packing.kinds, self.listed.legs, self.listed.served):
            run.checkpoint()
            placed = list(islice(self._in_slots(legs), most_variables + 1))
            is_protected = self.packing.demands[kind[0]].legs > 1
            for requests in [[request] for request in kind] if is_protected else [kind]:
                groups.append((requests, placed, served))
                most_variables -= len(placed)
            if most_variables < 0:
                raise NotApplicable("the integer program would be too large")
        return groups

    def _slots_needed(self) -> int:
        """Where no solution is known yet, every listed block may have slots of its own."""
        packing, listed = self.packing, self.listed
        if packing.sufficient == packing.end:
            return listed.slots
        apart = max((max(blocked) + 1 for blocked in packing.blocked.values()), default=0)
        for kind, legs in zip(packing.kinds, listed.legs):
            widest = max((leg.option.width for leg in legs), default=0)
            apart += len(kind) * packing.demands[kind[0]].legs * widest
        return min(listed.slots, apart)

    def _in_slots(self, legs: list[Leg]) -> Iterator[Leg]:
        if not self.by_slot:
            yield from dict.fromkeys(Leg(leg.option, None) for leg in legs)
            return
        for leg in legs:
            if leg.first is None:
                firsts = self.packing.first_slots(leg.option, self._slots)
                yield from (Leg(leg.option, first) for first in firsts)
            elif leg.first + leg.option.width <= self._slots:
                yield leg

    def _serve(self, requests: list[int], legs: list[Leg], must_serve: bool) -> None:
        """Each served request of a group takes one leg, or two that share no risk."""
        model = self.model
        demand, count = self.packing.demands[requests[0]], len(requests)
        served = model.new_int_var(count if must_serve else 0, count, "")
        chosen = [(leg, model.new_int_var(0, count, "")) for leg in legs]
        model.add(total(taken for _, taken in chosen) == demand.legs * served)
        self._worth.append(demand.value * served)
        on_risk = defaultdict(list)
        for leg, taken in chosen:
            self._occupy(leg, taken, demand.periods)
            if leg.option.cost:
                self._worth.append(-leg.option.cost * taken)
            for risk in range(leg.option.risks.bit_length()):
                if leg.option.risks >> risk & 1:
                    on_risk[risk].append(taken)
        for terms in on_risk.values():
            model.add(total(terms) <= served)
        self._groups.append((requests, chosen))

    def _occupy(self, leg: Leg, taken: Variable, periods: range) -> None:
        lanes = leg.option.lanes
        if not self.packing.adds_fibers:
            passed = self._odd_nodes.intersection(leg.option.walk[1:-1])
            lanes += tuple(transit_lanes(self.packing, periods, passed))
        for group, cells in shares_of_block(leg):
            term = taken if cells == 1 else cells * taken
            for lane in lanes:
                self._on_cells[group, lane].append(term)
        for stock, amount in leg.option.uses:
            self._on_stock[stock].append(amount * taken)

    def _limit_cells(self, run: Run) -> None:
        groups = bounds.price_groups(self.packing, self._slots, self.by_slot)
        capacities = [bounds.capacities(self.packing, bands, self._slots) for bands in groups]
        for (group, lane), terms in self._on_cells.items():
            run.checkpoint()
            self.model.add(total(terms) <= capacities[group][lane])

    def _minimize_fibers(self) -> None:
        packing, model = self.packing, self.model
        most = len(packing.demands)
        if packing.goal is Goal.PEAK:
            self.objective = model.new_int_var(0, most, "")
            fibers = [self.objective] * packing.resources
        else:
            fibers = [model.new_int_var(0, most, "") for _ in packing.fiber_prices]
            self.objective = total(price * n for price, n in zip(packing.fiber_prices, fibers))
        for (_, lane), terms in self._on_cells.items():
            model.add(total(terms) <= fibers[lane % packing.resources])
        model.minimize(self.objective)
        if self.listed.cutoff is not None:
            model.add(self.objective < self.listed.cutoff)

    def _maximize_value(self) -> None:
        self.objective = total(self._worth)
        self.model.maximize(self.objective)
        if self.listed.cutoff is not None:
            self.model.add(self.objective > self.listed.cutoff)

    def plan_of(self, value: Value) -> Plan:
        """Read a plan from a solution of the program. By zone, all its first slots are 0."""
        plan: Plan = [() for _ in self.packing.demands]
        for requests, chosen in self._groups:
            lightpaths = [
                Lightpath(leg.option, leg.first or 0)
                for leg, taken in chosen
                for _ in range(value(taken))
            ]
            if self.packing.demands[requests[0]].legs > 1:
                plan[requests[0]] = tuple(lightpaths)
            else:
                for request, lightpath in zip(requests, lightpaths):
                    plan[request] = (lightpath,)
        return plan
