"""The route of one lightpath in the model of declared placements: a flow, or one from a list."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from wavebound.models.cpsat.common import Expression, Family, Model, Variable, total
from wavebound.models.cpsat.flows import Flow, Step
from wavebound.models.formulation import Value
from wavebound.models.placements import Budget, Scope
from wavebound.problems.errors import InvalidSolution
from wavebound.problems.placements.packing import Option, Walk

# A limit of this size could overflow the solver's sums, so it is compared digit by digit.
_LARGE_LIMIT = 10**12
_DIGIT_BASE = 10**9


class Shape(NamedTuple):
    """A width and a zone that a lightpath may have. One that is served has exactly one."""

    chosen: Variable
    width: int
    zone: int
    holds: dict[int, Variable]  # whether it has this shape and holds the resource


class Leg:
    """The variables that route one lightpath. All are false if its request is rejected.

    Attributes:
        formats: Whether it uses each format of its request.
        takes: Whether it uses format c and goes from u to v, by ``(c, u, v)``.
        routes: Whether it takes each listed option, or nothing if it is a flow.
        uses: What it takes of each stock in each period.
        penalty: What it takes off the value of its request.
    """

    def __init__(
        self, model: Model, scope: Scope, request: int, served: Variable, prefix: str
    ) -> None:
        self.model = model
        self.scope = scope
        self.request = request
        self.demand = scope.packing.demands[request]
        self.served = served
        self.prefix = prefix  # of the names of its variables
        count = len(scope.formats[request])
        self.formats = [model.new_bool_var(f"{prefix}format[{request},{c}]") for c in range(count)]
        model.add(total(self.formats) == served)
        self.takes: Family = {}
        self.routes: dict[Option, Variable] = {}
        self.shapes: list[Shape] = []
        self.uses: list[tuple[int, Expression]] = []
        self.penalty: Expression = 0
        self._flows: list[Flow] = []

        options = scope.listed[request]
        if options is None:
            for c in range(count):
                self._add_flow(c)
            self.uses = [(stock, n * served) for stock, n in scope.packing.by_period(self.demand)]
        else:
            self._choose_from(options)

    def _add_flow(self, c: int) -> None:
        """Send one unit within the reach and the limits, if the lightpath uses format c."""
        network, demand, in_use = self.scope.packing.network, self.demand, self.formats[c]
        width, reach = self.scope.formats[self.request][c]
        budgets = [Budget(self.scope.packing.units, reach), *self.scope.limits_of(self.request)]
        steps = [step for step in network.arc if all(self._may_take(step, b) for b in budgets)]
        name = f"{self.prefix}takes{self.request},{c}"
        flow = Flow(self.model, steps, demand.source, {demand.target: in_use}, name)
        self._flows.append(flow)

        entering, on_arc = defaultdict(list), defaultdict(list)
        for (u, v), taken in flow.takes.items():
            self.takes[c, u, v] = taken
            entering[v].append(taken)
            on_arc[network.arc[u, v]].append(taken)
        # Under data alone, cutting a loop out of a route only saves. So it enters each node once.
        for steps_in in entering.values():
            self.model.add_at_most_one([~in_use, *steps_in])
        for budget in budgets:
            self._keep_within(flow.takes, budget)
        holds = {arc: self._one_of(directions) for arc, directions in on_arc.items()}
        holds |= dict.fromkeys(demand.occupies, in_use)
        self.shapes.append(Shape(in_use, width, 0, holds))

    def _may_take(self, step: Step, budget: Budget) -> bool:
        """Tell whether a step does not leave the target, and lies on a walk within the budget."""
        u, v = step
        from_source = self.scope.distances(self.demand.source, budget.on_arcs)
        to_target = self.scope.distances(self.demand.target, budget.on_arcs)
        if u == self.demand.target or u not in from_source:
            return False
        amount = budget.on_arcs[self.scope.packing.network.arc[step]]
        return from_source[u] + amount + to_target[v] <= budget.most

    def _keep_within(self, takes: Mapping[Step, Variable], budget: Budget) -> None:
        """Limit a total along the route.

        Amounts may have more digits than the solver's integers. They are then added as on paper,
        from the lowest digit up, and what exceeds a digit of the limit is carried to the next.
        """
        amounts = [budget.on_arcs[self.scope.packing.network.arc[step]] for step in takes]
        most = budget.most
        if sum(amounts) <= most:
            return
        carry: Expression = 0
        while most >= _LARGE_LIMIT:
            next_carry = self.model.new_int_var(0, len(amounts) + 1, "")
            digits = total(n % _DIGIT_BASE * taken for n, taken in zip(amounts, takes.values()))
            self.model.add(digits + carry <= most % _DIGIT_BASE + _DIGIT_BASE * next_carry)
            amounts = [amount // _DIGIT_BASE for amount in amounts]
            most //= _DIGIT_BASE
            carry = next_carry
        self.model.add(
            total(n * taken for n, taken in zip(amounts, takes.values())) + carry <= most
        )

    def _choose_from(self, options: Sequence[Option]) -> None:
        """Take one of the listed options, and derive all other variables from that choice."""
        by_format, by_step, by_shape = defaultdict(list), defaultdict(list), defaultdict(list)
        for r, option in enumerate(options):
            self.scope.run.checkpoint()
            taken = self.model.new_bool_var(f"{self.prefix}route[{self.request},{r}]")
            self.routes[option] = taken
            c = self._format_on(option.walk)
            by_format[c].append(taken)
            for u, v in pairwise(option.walk):
                by_step[c, u, v].append(taken)
            by_shape[option.width, option.zone].append(option)
            self.uses += [(stock, amount * taken) for stock, amount in option.uses]
        self.penalty = total(option.cost * taken for option, taken in self.routes.items())
        for c, in_use in enumerate(self.formats):
            self.model.add(total(by_format[c]) == in_use)
        self.takes = {index: self._one_of(routes) for index, routes in by_step.items()}
        for (width, zone), alike in by_shape.items():
            on_resource = defaultdict(list)
            for option in alike:
                for resource in {lane % self.scope.packing.resources for lane in option.lanes}:
                    on_resource[resource].append(self.routes[option])
            holds = {resource: self._one_of(routes) for resource, routes in on_resource.items()}
            chosen = self._one_of([self.routes[option] for option in alike])
            self.shapes.append(Shape(chosen, width, zone, holds))

    def _format_on(self, walk: Walk) -> int:
        """Find the narrowest format that reaches as far as this allowed route."""
        packing = self.scope.packing
        length = sum(packing.units[arc] for arc in packing.network.arcs_of(walk))
        formats = self.scope.formats[self.request]
        return next(c for c, (_, reach) in enumerate(formats) if length <= reach)

    def _one_of(self, booleans: Sequence[Variable]) -> Variable:
        """Return whether one of these is true, and allow no more than one to be."""
        if len(booleans) == 1:
            return booleans[0]
        one = self.model.new_bool_var("")
        self.model.add(total(booleans) == one)
        return one

    def hint(self, walk: Walk) -> None:
        """Suggest an allowed route for a flow. On a large network, CP-SAT is slow to find any."""
        c = self._format_on(walk)
        steps = {(c, u, v) for u, v in pairwise(walk)}
        for index, taken in self.takes.items():
            self.model.add_hint(taken, index in steps)

    def steps_by_link(self) -> dict[int, list[Variable]]:
        """Collect the steps over each link, in both directions and all formats."""
        network = self.scope.packing.network
        steps = defaultdict(list)
        for (_, u, v), taken in self.takes.items():
            arc = network.arc[u, v]
            steps[arc // 2 if network.directed else arc].append(taken)
        return steps

    def option(self, value: Value) -> Option:
        """Read the route of a lightpath that is served."""
        for option, taken in self.routes.items():
            if value(taken):
                return option
        [walk] = [walk for flow in self._flows for walk in flow.walks(value)]
        found = self.scope.packing.judge(self.request, tuple(walk), 0)
        if isinstance(found, str):
            raise InvalidSolution(f"the route of request {self.request} {found}")
        return found
