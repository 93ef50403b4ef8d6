"""The stages of ``auto`` that raise the bound, from the cheapest to the complete one.

A request's *quote* is a price that none of its allowed placements undercuts.
"""

import dataclasses

from wavebound.bounds.placements import fibers as fiber_bound
from wavebound.bounds.placements.relaxation import Relaxation, slots_to_beat
from wavebound.bounds.placements.shortlist import shortlist
from wavebound.heuristics.placements.search import Search
from wavebound.models.formulation import Proofs
from wavebound.oracle.placements.program import PlacementProgram
from wavebound.oracle.stages import attempt
from wavebound.problems import placeable
from wavebound.problems.base import Instance
from wavebound.problems.errors import NotApplicable
from wavebound.runtime.run import Run
from wavebound.solvers import cpsat
from wavebound.solvers.verdict import Figure, Value
from wavebound.verifier.placements import fibers
from wavebound.verifier.placements.pricing import Routes
from wavebound.verifier.placements.shortlist import Leg, Shortlist

# The LP by slot is solved only up to this many cells. Beyond that, it would not end in time.
MOST_PRICED_CELLS = 30_000
# The limits on the shortlist and on its program. A larger program is seldom solved, and takes
# hundreds of megabytes. Both grow with each round, so that a long run can still settle an instance.
LISTED_PER_SECOND = 1000
LEAST_LISTED = 10_000
VARIABLES_PER_LISTED = 2
MOST_LISTED = 200_000
# A shortlist that was too long is tried again once it may be this many times as long.
RETRY_GROWTH = 4
# The program by loads gets at most this share of a turn, so that the exact one has its turn too.
LOADS_SHARE = 0.5
# The LP that ignores the functions ``uses`` and ``occupies`` gets at most this share of the time
# for the first bound.
HIDDEN_NEEDS_SHARE = 0.5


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
        # The objectives that some routing beats if only loads count. ``_by_loads`` skips them.
        self._loads_allow_beating: set[int | None] = set()
        self._listed: Shortlist | None = None
        # By the objective to beat, the length that its shortlist is known to exceed.
        self._failed_to_list: dict[int | None, int] = {}

    def first_bound(self, run: Run) -> None:
        """Bound the fibers of each arc by itself, or solve the LP by zone."""
        if self.packing.adds_fibers:
            self._by_single_arcs(run)
            return
        attempt(self._without_hidden_needs, run.phase(HIDDEN_NEEDS_SHARE * run.remaining))
        if run.solution is not None:
            self.by_zone.add_plan(placeable.plan_of(self.instance, run.solution))
        self._tighten(self.by_zone, run)

    def _without_hidden_needs(self, run: Run) -> None:
        """Solve the LP as if no function made a placement use or occupy anything more.

        The full LP puts its prices on what is scarce. If only a function says who needs that, the
        quotes cannot rule out a route that needs none of it, and the bound may say nothing.
        """
        functions = self.packing.functions
        if functions.uses or functions.occupies:
            fewer = dataclasses.replace(functions, uses=(), occupies=())
            Relaxation(Routes(dataclasses.replace(self.packing, functions=fewer))).tighten(run)

    def take_turn(self, run: Run) -> None:
        """Try each stage that may still gain, and leave the rest of the turn to the search."""
        if not self.packing.adds_fibers:
            attempt(self._by_zones, run)
        attempt(self.pool.list_cheapest, run)
        if not self.packing.adds_fibers:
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
        if not packing.blocked:
            raise NotApplicable("all slots of a zone are alike, so their prices would be too")
        if packing.lanes * slots > MOST_PRICED_CELLS:
            raise NotApplicable("prices by slot would take too long")
        if not any(relaxation.columns):
            relaxation.rival_bound = run.bound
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

    def _shortlist(self, run: Run) -> Shortlist:
        """List the placements that a better solution can take, unless that has just failed."""
        if self._listed is not None and self._listed.cutoff == run.objective:
            return self._listed
        dual = self.by_zone.best
        if self.by_slot.is_solved(run) and self.by_slot.best is not None:
            dual = self.by_slot.best
        most = _most_listed(run)
        if most < RETRY_GROWTH * self._failed_to_list.get(run.objective, 0):
            raise NotApplicable("the shortlist is known to be too long")
        cutoff = run.objective
        try:
            self._listed = shortlist(self.known, dual, run, most)
        except NotApplicable:
            self._failed_to_list[cutoff] = most
            raise
        return self._listed

    def _solve_shortlist(self, run: Run, by_slot: bool) -> None:
        """Look for a solution that beats the run's best, among the few placements that can."""
        listed = self._shortlist(run)
        most_variables = VARIABLES_PER_LISTED * _most_listed(run)
        built = PlacementProgram(self.packing, listed, by_slot, run, most_variables)
        proofs = Proofs(run, listed.cutoff)

        def on_solution(value: Value) -> None:
            plan = built.plan_of(value)
            self.pool.add_plan(plan)
            if by_slot:
                run.offer(placeable.solution_of(self.instance, plan))

        def on_bound(bound: Figure) -> None:
            # A bound that reaches the cutoff says that the program has no solution. That is
            # believed only from the solver's last word, which is confirmed without presolve.
            if listed.cutoff is None or self.instance.better(float(bound), listed.cutoff):
                proofs.prove(bound, cpsat.BASIS)

        if built.objective is None:
            verdict = cpsat.search(built.model, run, {}, on_solution)
            verdict = dataclasses.replace(verdict, bound=None)
        else:
            verdict = cpsat.search(built.model, run, {}, on_solution, on_bound)
        proofs.conclude(verdict)
        if verdict.status == "optimal" and not by_slot:
            self._loads_allow_beating.add(listed.cutoff)
        if verdict.status == "stopped":
            run.checkpoint()
            raise NotApplicable("the program was not solved")


def _most_listed(run: Run) -> int:
    return int(min(MOST_LISTED, max(LEAST_LISTED, LISTED_PER_SECOND * run.remaining)))
