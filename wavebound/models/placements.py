"""What a model of declared placements must span: its slots, and the routes that are listed.

The CP-SAT model and the MILP share this and nothing else. A request's route is a flow where the
declaration is data only. Where it has functions, or the request has given routes, each allowed
route is listed instead.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from wavebound.heuristics.placements.first_fit import first_plan
from wavebound.problems import placeable
from wavebound.problems.base import Instance
from wavebound.problems.errors import NotApplicable
from wavebound.problems.placements import checker
from wavebound.problems.placements.packing import Format, Goal, Option, Plan, Walk
from wavebound.runtime.run import Run
from wavebound.verifier.placements.pricing import Routes

# The partial routes that the listing may try, for all requests together. More would admit larger
# networks, whose models are seldom solved, and delay the refusal.
_MOST_PARTIAL_ROUTES = 300_000


class Budget(NamedTuple):
    """The amounts on the arcs of a route add up to ``most`` at most."""

    on_arcs: Sequence[int]
    most: int


class Scope:
    """The formats, routes and slots among which a model chooses.

    Attributes:
        formats: For each request, the formats that reach as far as its shortest route.
        listed: For each request, all its options, or None if its route is a flow.
        slots: The model has the slots below this number.
        bands: The bands, in the order of their declaration, cut off at ``slots``.
    """

    def __init__(
        self, instance: Instance, run: Run, palette: int | None, spare: int | None
    ) -> None:
        self.packing = placeable.packing_of(instance)
        self.run = run
        self._distances: dict[tuple[int, int], dict[int, int]] = {}
        self._partial_routes = 0
        requests = range(len(self.packing.demands))
        self.formats = [self._useful_formats(request) for request in requests]
        self.listed: list[list[Option] | None] = [None for _ in requests]
        for kind in self.packing.kinds:
            options = self._options(kind[0])
            for request in kind:
                self.listed[request] = options

        self.slots = self.packing.end
        if self.packing.goal in (Goal.SPAN, Goal.COUNT):
            enough = palette or run.objective or self._enough_slots(instance)
            self.slots = min(self.slots, enough + (spare or 0))
        self.bands = [range(band.start, min(band.stop, self.slots)) for band in self.packing.bands]

    @cached_property
    def first_fit(self) -> Plan | None:
        """A solution of the placements, unless first fit finds none."""
        return first_plan(Routes(self.packing))

    def widest(self, request: int) -> int:
        """Find the most slots that a lightpath of this request may need."""
        options = self.listed[request]
        if options is None:
            return max((width for width, _ in self.formats[request]), default=0)
        return max((option.width for option in options), default=0)

    def limits_of(self, request: int) -> list[Budget]:
        """List the limits on a request's route, apart from its reach."""
        return list(map(Budget, self.packing.amounts, self.packing.demands[request].most))

    def distances(self, node: int, on_arcs: Sequence[int]) -> dict[int, int]:
        """Find the least total between this node and each one that it is connected to.

        The amounts must be the packing's own. They are the same in both directions of a link.
        """
        key = (node, id(on_arcs))
        if key not in self._distances:
            tree = self.packing.network.nearest(node, on_arcs)
            self._distances[key] = {v: distance for v, (distance, _) in tree.items()}
        return self._distances[key]

    def _useful_formats(self, request: int) -> list[Format]:
        demand = self.packing.demands[request]
        distance = self.distances(demand.target, self.packing.units).get(demand.source)
        if distance is None:
            return []
        return [choice for choice in demand.formats if choice.reach >= distance]

    def _options(self, request: int) -> list[Option] | None:
        packing = self.packing
        walks = packing.demands[request].routes
        if walks is None:
            if not packing.opaque:
                return None
            walks = tuple(self._simple_walks(request))
        options = []
        for walk in walks:
            self.run.checkpoint()
            in_zones = (packing.option(request, walk, zone) for zone in range(len(packing.zones)))
            options += [option for option in in_zones if option]
        return options

    def _simple_walks(self, request: int) -> Iterator[Walk]:
        """Search depth first, as long as the target can be reached within every limit."""
        if not self.formats[request]:
            return
        network, demand = self.packing.network, self.packing.demands[request]
        budgets = [Budget(self.packing.units, self.formats[request][-1].reach)]
        budgets += self.limits_of(request)
        to_target = [self.distances(demand.target, budget.on_arcs) for budget in budgets]
        stack: list[tuple[Walk, list[int]]] = [((demand.source,), [most for _, most in budgets])]
        while stack:
            walk, left = stack.pop()
            if any(needed[walk[-1]] > most for needed, most in zip(to_target, left)):
                continue
            if walk[-1] == demand.target:
                yield walk
                continue
            self._count_partial_route()
            for head in network.neighbors[walk[-1]]:
                if head not in walk:
                    arc = network.arc[walk[-1], head]
                    after = [most - budget.on_arcs[arc] for budget, most in zip(budgets, left)]
                    stack.append(((*walk, head), after))

    def _count_partial_route(self) -> None:
        self.run.checkpoint()
        self._partial_routes += 1
        if self._partial_routes > _MOST_PARTIAL_ROUTES:
            raise NotApplicable(
                "the placements have functions, so the model must list every route, and there are "
                "too many; limit them by max_hops, limits or routes, or use the method 'auto'"
            )

    def _enough_slots(self, instance: Instance) -> int:
        """Find a number of slots within which some optimum lies, if there is any solution."""
        packing = self.packing
        plan = self.first_fit
        if plan is not None:
            # The checker of the placements vouches for it. Further rules come with a palette.
            solution = placeable.solution_of(instance, plan)
            return checker.score(packing, placeable.plan_of(instance, solution))
        # Each block of a solution can be pushed down until it rests on another block, on a blocked
        # slot or on the start of its band.
        closed = [slot + 1 for slots in packing.blocked.values() for slot in slots]
        closed += [band.start for band in packing.bands]
        widths = (demand.legs * self.widest(i) for i, demand in enumerate(packing.demands))
        return max(closed, default=0) + sum(widths)


def runs_of(slots: frozenset[int], below: int) -> list[range]:
    """Join adjacent slots into ranges, and leave out those from ``below`` on."""
    runs: list[range] = []
    for slot in sorted(slots):
        if slot >= below:
            break
        if runs and runs[-1].stop == slot:
            runs[-1] = range(runs[-1].start, slot + 1)
        else:
            runs.append(range(slot, slot + 1))
    return runs
