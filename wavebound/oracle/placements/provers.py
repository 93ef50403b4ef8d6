"""The stages of ``auto`` that raise the bound, from the cheapest to the complete one."""

import math

from wavebound.bounds.placements import fibers as fiber_bound
from wavebound.bounds.placements.relaxation import Dual, Leg, Relaxation, slots_to_beat
from wavebound.bounds.placements.shortlist import shortlist
from wavebound.heuristics.placements.search import Search
from wavebound.oracle.placements.program import PlacementProgram
from wavebound.oracle.stages import attempt
from wavebound.problems import placeable
from wavebound.problems.base import Instance
from wavebound.problems.errors import NotApplicable
from wavebound.runtime.run import Basis, Run, ceiling
from wavebound.solvers import mip
from wavebound.solvers.highs_job import Vector
from wavebound.solvers.verdict import Figure
from wavebound.verifier.placements import fibers

# The LP by slot is solved only up to this many cells. Beyond that, it would not end in time.
MOST_PRICED_CELLS = 30_000
# The limits on the shortlist and on its program. A larger program is seldom solved, and takes
# hundreds of megabytes. Both grow with each round, so that a long run can still settle an instance.
LISTED_PER_SECOND = 3000
LEAST_LISTED = 10_000
VARIABLES_PER_LISTED = 2
MOST_LISTED = 200_000
# The program by loads gets at most this share of a turn, so that the exact one has its turn too.
LOADS_SHARE = 0.5


class Provers:
    """The bounds on one instance. What they learn of good routes, they hand to the search."""

    def __init__(self, instance: Instance, search: Search) -> None:
        self.instance = instance
        self.search = search
        self.pool = search.pool
        self.known = search.pool.known
        self.packing = search.packing
        self.by_zone = Relaxation(self.known)
        self.by_slot = Relaxation(self.known, by_slot=True)
        # The objectives that the loads alone are known not to refute.
        self._loads_allow_beating: set[int | None] = set()

    def first_bound(self, run: Run) -> None:
        """Bound the fibers of each arc by itself, or solve the LP by zone."""
        if self.packing.adds_fibers:
            self._by_single_arcs(run)
            return
        if run.solution is not None:
            self.by_zone.add_plan(placeable.plan_of(self.instance, run.solution))
        self._tighten(self.by_zone, run)

    def take_turn(self, run: Run) -> None:
        """Try each stage that may still gain, and leave the rest of the turn to the search."""
        if not self.packing.adds_fibers:
            attempt(self._by_zones, run)
            attempt(self._by_slots, run)
            attempt(self._by_loads, run.phase(LOADS_SHARE * run.remaining))
        exact_applies = attempt(self._exactly, run)
        if not attempt(self.search.improve, run) and not exact_applies:
            raise NotApplicable("the instance is too large for every stage")

    def _by_single_arcs(self, run: Run) -> None:
        packing = self.packing
        by_lane, solvable = fibers.choices_by_lane(packing)
        if not solvable:
            run.refute()
            return
        crowded = fiber_bound.crowded_wavelengths(by_lane, run.checkpoint)
        self.search.least_fibers = fiber_bound.least_fibers(packing, by_lane, crowded)
        run.prove(fibers.objective_of(packing, self.search.least_fibers))

    def _tighten(self, relaxation: Relaxation, run: Run) -> None:
        try:
            relaxation.tighten(run)
        finally:  # what was found until the time ran out is of use too
            for kind, column in relaxation.support():
                self.pool.add(kind, (leg.option for leg in column))
            if relaxation.best is not None and not relaxation.by_slot:
                self.pool.steer(relaxation.best.prices)

    def _by_zones(self, run: Run) -> None:
        """Finish the LP by zone, and try harder on the requests whose quotes are not exact."""
        while not self.by_zone.is_solved(run) or self.by_zone.raise_effort():
            self._tighten(self.by_zone, run)

    def _by_slots(self, run: Run) -> None:
        """Price each slot by itself, which sees that a route needs one slot free on all links."""
        packing, relaxation = self.packing, self.by_slot
        slots = slots_to_beat(packing, run)
        if not packing.blocked or packing.lanes * slots > MOST_PRICED_CELLS:
            raise NotApplicable("prices by slot would gain little, or take too long")
        if relaxation.best is None:
            for kind, column in self.by_zone.support():
                if len(column) == 1:
                    for first in packing.first_slots(column[0].option, slots):
                        relaxation.add(kind, [Leg(column[0].option, first)])
        if not relaxation.is_solved(run):
            self._tighten(relaxation, run)

    def _by_loads(self, run: Run) -> None:
        """Route whole requests within the slots of each lane, but give them no blocks."""
        if run.objective in self._loads_allow_beating:
            raise NotApplicable("the loads cannot prove more")
        self._solve_shortlist(run, by_slot=False)

    def _exactly(self, run: Run) -> None:
        while not run.over:
            self._solve_shortlist(run, by_slot=True)

    def _best_dual(self, run: Run) -> Dual | None:
        if self.by_slot.is_solved(run):
            return self.by_slot.best
        return self.by_zone.best

    def _solve_shortlist(self, run: Run, by_slot: bool) -> None:
        """Look for a solution that beats the run's best, among the few placements that can."""
        most = int(min(MOST_LISTED, max(LEAST_LISTED, LISTED_PER_SECOND * run.remaining)))
        listed = shortlist(self.known, self._best_dual(run), run, most)
        built = PlacementProgram(self.packing, listed, by_slot, run, VARIABLES_PER_LISTED * most)
        cutoff = listed.cutoff

        def on_solution(values: Vector) -> None:
            plan = built.plan_of(values)
            self.pool.add_plan(plan)
            if by_slot:
                run.offer(placeable.solution_of(self.instance, plan))

        def on_bound(bound: Figure | None, basis: Basis) -> None:
            # The program holds only the solutions that beat the cutoff, which so caps its bound.
            if bound is None or not built.has_objective or not math.isfinite(bound):
                return
            proved = built.objective_of(ceiling(bound))
            if cutoff is not None and self.instance.better(cutoff, proved):
                proved = cutoff
            run.prove(proved, basis)

        outcome = mip.minimize(built.program, run, "the shortlist", on_solution, on_bound)
        if outcome.status != "infeasible":
            on_bound(outcome.bound, outcome.basis)
        elif cutoff is None:
            run.refute(outcome.basis)
        else:
            run.prove(cutoff, outcome.basis)
        if outcome.status == "optimal" and not by_slot:
            self._loads_allow_beating.add(cutoff)
        if outcome.status == "stopped":
            run.checkpoint()
            raise NotApplicable("the program was not solved")
