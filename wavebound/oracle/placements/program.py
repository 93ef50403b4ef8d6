"""The integer program on a shortlist of placements, which settles whether a better solution exists.

By slot, it has a variable for each option and first slot, and is exact. By zone, it only counts the
slots that each lane carries. That is a relaxation, but one without the symmetry among the slots, so
it often proves what the exact program cannot.
"""

from collections import defaultdict
from collections.abc import Iterator

from wavebound.bounds.placements.relaxation import Leg, shares_of_block
from wavebound.bounds.placements.shortlist import Shortlist
from wavebound.problems.errors import NotApplicable
from wavebound.problems.placements.packing import Goal, Lightpath, Packing, Plan
from wavebound.runtime.run import Run
from wavebound.solvers.highs_job import Vector
from wavebound.solvers.program import Program
from wavebound.verifier.placements import bounds
from wavebound.verifier.placements.pricing import transit_lanes

Terms = dict[int, float]


class PlacementProgram:
    """The program, as a minimum. Its objective is the problem's, or minus the value in steps.

    Attributes:
        groups: The requests that share variables. A protected request has its own.
        chosen: For each group, its legs with the variables that count them.
    """

    def __init__(
        self, packing: Packing, listed: Shortlist, by_slot: bool, run: Run, most_variables: int
    ) -> None:
        self.packing, self.listed, self.by_slot = packing, listed, by_slot
        self.program = Program()
        self.step = bounds.value_step(packing) if packing.optional else 1
        self._odd_nodes = bounds.odd_nodes(packing)
        self.slots = self._slots_needed()
        self.groups: list[list[int]] = []
        self.chosen: list[list[tuple[Leg, int]]] = []
        self._on_cells: dict[tuple[int, int], Terms] = defaultdict(lambda: defaultdict(float))
        self._on_stock: dict[int, Terms] = defaultdict(lambda: defaultdict(float))
        for kind, legs, served in zip(packing.kinds, listed.legs, listed.served):
            run.checkpoint()
            placed = []
            for leg in self._in_slots(legs):
                placed.append(leg)
                if len(self.program.cost) + len(placed) > most_variables:
                    raise NotApplicable("the integer program would be too large")
            is_protected = packing.demands[kind[0]].legs > 1
            for group in [[request] for request in kind] if is_protected else [kind]:
                self._serve(group, placed, served)
        for stock, terms in self._on_stock.items():
            self.program.row(terms.items(), high=packing.supplies[stock])
        if packing.adds_fibers:
            self._count_fibers()
        else:
            self._limit_cells(run)
        self._beat_cutoff()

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
                firsts = self.packing.first_slots(leg.option, self.slots)
                yield from (Leg(leg.option, first) for first in firsts)
            else:
                yield leg

    def _serve(self, group: list[int], legs: list[Leg], must_serve: bool) -> None:
        """Each served request of the group takes one leg, or two that share no risk."""
        packing, program = self.packing, self.program
        demand, count = packing.demands[group[0]], len(group)
        worth = demand.value // self.step if packing.optional else 0
        served = program.column(-worth, count if must_serve else 0, count, integer=True)
        chosen = [(leg, program.column(leg.option.cost, 0, count, integer=True)) for leg in legs]
        program.row([(served, -demand.legs), *((variable, 1) for _, variable in chosen)], 0, 0)
        on_risk = defaultdict(list)
        for leg, variable in chosen:
            self._occupy(leg, variable, demand.periods)
            risks = leg.option.risks
            while risks:
                on_risk[risks.bit_length()].append((variable, 1))
                risks ^= 1 << (risks.bit_length() - 1)
        for terms in on_risk.values():
            program.row([(served, -1), *terms], high=0)
        self.groups.append(group)
        self.chosen.append(chosen)

    def _occupy(self, leg: Leg, variable: int, periods: range) -> None:
        lanes = leg.option.lanes
        if not self.packing.adds_fibers:
            lanes += tuple(transit_lanes(self.packing, periods, self._odd_part(leg.option.walk)))
        for group, cells in shares_of_block(leg):
            for lane in lanes:
                self._on_cells[group, lane][variable] += cells
        for stock, amount in leg.option.uses:
            self._on_stock[stock][variable] += amount

    def _odd_part(self, walk: tuple[int, ...]) -> tuple[int, ...]:
        return (walk[0], *(node for node in walk[1:-1] if node in self._odd_nodes), walk[-1])

    def _limit_cells(self, run: Run) -> None:
        packing, program = self.packing, self.program
        groups = bounds.price_groups(packing, self.slots, self.by_slot)
        capacities = [bounds.capacities(packing, bands, self.slots) for bands in groups]
        for (group, lane), terms in self._on_cells.items():
            run.checkpoint()
            program.row(terms.items(), high=capacities[group][lane])

    def _count_fibers(self) -> None:
        packing, program = self.packing, self.program
        most = len(packing.demands)
        if packing.goal is Goal.PEAK:
            fibers = [program.column(1, 0, most, integer=True)] * packing.resources
        else:
            fibers = [program.column(price, 0, most, True) for price in packing.fiber_prices]
        for (_, lane), terms in self._on_cells.items():
            program.row([*terms.items(), (fibers[lane % packing.resources], -1)], high=0)

    @property
    def has_objective(self) -> bool:
        """Where slots are minimized, the program only asks whether its slots suffice."""
        return self.packing.optional or self.packing.adds_fibers

    def objective_of(self, figure: int) -> int:
        """Turn a value of the program's objective into one of the problem's."""
        return -figure * self.step if self.packing.optional else figure

    def _beat_cutoff(self) -> None:
        cutoff = self.listed.cutoff
        if cutoff is None or not self.has_objective:
            return
        most = -(cutoff // self.step + 1) if self.packing.optional else cutoff - 1
        terms = [(column, cost) for column, cost in enumerate(self.program.cost) if cost]
        self.program.row(terms, high=most)

    def legs_of(self, values: Vector) -> list[tuple[Leg, ...]]:
        """Read the legs of each request from a solution of the program."""
        found: list[tuple[Leg, ...]] = [() for _ in self.packing.demands]
        for group, chosen in zip(self.groups, self.chosen):
            taken = [leg for leg, variable in chosen for _ in range(round(values[variable]))]
            if self.packing.demands[group[0]].legs > 1:
                found[group[0]] = tuple(taken)
            else:
                for request, leg in zip(group, taken):
                    found[request] = (leg,)
        return found

    def plan_of(self, values: Vector) -> Plan:
        """Read a plan from a solution of the program. By zone, all its first slots are 0."""
        return [
            tuple(Lightpath(leg.option, leg.first or 0) for leg in legs)
            for legs in self.legs_of(values)
        ]
