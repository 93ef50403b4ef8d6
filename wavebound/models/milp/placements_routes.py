"""The route of one lightpath in the MILP of declared placements: a flow, or one from a list."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from wavebound.models.formulation import Value
from wavebound.models.milp.common import Builder, Expression, Family, Variable, total
from wavebound.models.placements import Scope
from wavebound.problems.errors import InvalidSolution
from wavebound.problems.placements.packing import Option
from wavebound.runtime.libraries import nx

# Totals along a route are compared in this base, so that no tolerance can hide an excess. A larger
# base needs fewer rows, and has larger coefficients than HiGHS is trusted with.
_DIGIT_BASE = 1000


class Leg(ABC):
    """The variables that route one lightpath. All are 0 if its request is rejected.

    Attributes:
        prefix: What the names of its variables start with.
        takes: Whether the route of request i goes from u to v, by ``(i, u, v)``.
        format: Whether request i uses its format c, by ``(i, c)``.
        first: The lowest slot of its block.
        width: The number of slots in its block.
        holds: For each resource that it may hold, 1 if it does.
        in_zone: For each zone, 1 if its block lies there.
        uses: What it takes of each stock in each period.
        penalty: What it takes off the value of its request.
    """

    takes: Family
    width: Expression
    holds: dict[int, Expression]
    in_zone: list[Expression]
    uses: list[tuple[int, Expression]]
    penalty: Expression

    def __init__(self, lp: Builder, scope: Scope, i: int, served: Variable, prefix: str) -> None:
        self.lp = lp
        self.scope = scope
        self.network = scope.packing.network
        self.demand = scope.packing.demands[i]
        self.request = i
        self.served = served
        self.prefix = prefix
        self.first = lp.variable(f"{prefix}first_{i}", high=scope.slots)
        formats = ((i, c) for c in range(len(scope.formats[i])))
        self.format: Family = lp.family(f"{prefix}format", formats)
        lp.require(total(self.format.values()) == served)

    @abstractmethod
    def slots_held(self, resource: int) -> Expression:
        """Return an expression that is at least the slots which it holds on a resource."""

    @abstractmethod
    def option(self, value: Value) -> Option:
        """Read the route of a lightpath that is served."""

    def on_link(self, link: int) -> Expression:
        """Count the steps of the route over a link, in both directions."""
        u, v = self.network.links[link]
        steps = ((self.request, u, v), (self.request, v, u))
        return total(self.takes[step] for step in steps if step in self.takes)


class FlowLeg(Leg):
    """A lightpath that may take any route which the data allows."""

    def __init__(self, lp: Builder, scope: Scope, i: int, served: Variable, prefix: str) -> None:
        super().__init__(lp, scope, i, served, prefix)
        packing = scope.packing
        self.takes = lp.family(f"{prefix}takes", ((i, u, v) for u, v in self.network.arc))
        self.widths = [width for width, _ in scope.formats[i]]
        self.width = total(n * in_use for n, in_use in zip(self.widths, self.format.values()))
        self.holds = {node: total([served]) for node in self.demand.occupies}
        for (u, v), arc in self.network.arc.items():
            self.holds[arc] = self.holds.get(arc, 0) + self.takes[i, u, v]
        self.in_zone = [total([served])]
        self.uses = [(stock, amount * served) for stock, amount in packing.by_period(self.demand)]
        self.penalty = total([])

        self._conserve_flow()
        reaches = [reach for _, reach in scope.formats[i]]
        self._limit_total("reach", packing.units, list(zip(reaches, self.format.values())))
        for number, (amounts, most) in enumerate(scope.limits_of(i)):
            self._limit_total(f"limit{number}", amounts, [(most, served)])

    def _conserve_flow(self) -> None:
        """Send one unit, over each link once at most. Under data alone, a loop never gains."""
        i = self.request
        supply = {self.demand.source: 1, self.demand.target: -1}
        for v, neighbors in enumerate(self.network.neighbors):
            if neighbors:
                leaving = total(self.takes[i, v, u] - self.takes[i, u, v] for u in neighbors)
                self.lp.require(leaving == supply.get(v, 0) * self.served)
        for link in range(len(self.network.links)):
            self.lp.require(self.on_link(link) <= self.served)

    def _limit_total(
        self, name: str, amounts: Sequence[int], limits: list[tuple[int, Variable]]
    ) -> None:
        """Keep the total of these amounts along the route within the limit whose variable is 1.

        The two are compared as on paper, from the lowest digit up. What exceeds a digit of the
        limit is carried to the next, and nothing may be carried out of the highest.
        """
        if all(most >= sum(amounts) for most, _ in limits):
            return
        largest = max(*amounts, *(most for most, _ in limits))
        carry = total([])
        unit = 1
        position = 0
        while unit <= largest:
            spent = total(n // unit % _DIGIT_BASE * self.holds[a] for a, n in enumerate(amounts))
            allowed = total(most // unit % _DIGIT_BASE * applies for most, applies in limits)
            excess = spent + carry - allowed
            unit *= _DIGIT_BASE
            position += 1
            carry = total([])
            if unit <= largest:
                label = f"{self.prefix}{name}_carry_{self.request}_{position}"
                carry = total([self.lp.variable(label, high=len(amounts) + 1)])
            self.lp.require(excess <= _DIGIT_BASE * carry)

    def slots_held(self, resource: int) -> Expression:
        narrowest, widest = min(self.widths, default=0), max(self.widths, default=0)
        if narrowest == widest:
            return widest * self.holds[resource]
        label = f"{self.prefix}held_{self.request}_{resource}"
        held = self.lp.variable(label, high=widest, integer=False)
        self.lp.require(held >= narrowest * self.holds[resource])
        self.lp.require(held >= self.width - widest * (1 - self.holds[resource]))
        return total([held])

    def option(self, value: Value) -> Option:
        """Take the route as a shortest path within the flow, which drops the flow's cycles."""
        taken = nx.DiGraph((u, v) for (_, u, v), step in self.takes.items() if value(step))
        walk = nx.shortest_path(taken, self.demand.source, self.demand.target)
        found = self.scope.packing.judge(self.request, tuple(walk), 0)
        if isinstance(found, str):
            raise InvalidSolution(f"the route of request {self.request} {found}")
        return found


class ListedLeg(Leg):
    """A lightpath that takes one of the listed options, from which all else follows."""

    def __init__(
        self, lp: Builder, scope: Scope, i: int, served: Variable, prefix: str, every_step: bool
    ) -> None:
        super().__init__(lp, scope, i, served, prefix)
        options = scope.listed[i] or []
        chosen = lp.family(f"{prefix}route", ((i, r) for r in range(len(options))))
        self.routes = dict(zip(options, chosen.values()))
        routes = self.routes.items()
        self.width = total(option.width * taken for option, taken in routes)
        self.in_zone = [
            total(taken for option, taken in routes if option.zone == zone)
            for zone in range(len(scope.packing.zones))
        ]
        self.uses = [(stock, n * taken) for option, taken in routes for stock, n in option.uses]
        self.penalty = total(option.cost * taken for option, taken in routes)
        self._over: dict[int, list[Option]] = defaultdict(list)
        for option in options:
            for resource in sorted({lane % scope.packing.resources for lane in option.lanes}):
                self._over[resource].append(option)
        self.holds = {
            resource: total(self.routes[option] for option in over)
            for resource, over in self._over.items()
        }
        self._derive_formats()
        self._derive_steps(every_step)

    def _derive_formats(self) -> None:
        """Each route uses the narrowest format that reaches as far as it is long."""
        units = self.scope.packing.units
        lengths = {
            option: sum(units[arc] for arc in self.network.arcs_of(option.walk))
            for option in self.routes
        }
        shorter = -1
        for (_, reach), in_use in zip(self.scope.formats[self.request], self.format.values()):
            served_by = [option for option, km in lengths.items() if shorter < km <= reach]
            self.lp.require(total(self.routes[option] for option in served_by) == in_use)
            shorter = reach

    def _derive_steps(self, every_step: bool) -> None:
        routes_over: dict[tuple[int, ...], list[Variable]] = {}
        if every_step:
            routes_over = {(self.request, u, v): [] for u, v in self.network.arc}
        for option, taken in self.routes.items():
            for u, v in pairwise(option.walk):
                routes_over.setdefault((self.request, u, v), []).append(taken)
        self.takes = self.lp.family(f"{self.prefix}takes", routes_over)
        for step, routes in routes_over.items():
            self.lp.require(total(routes) == self.takes[step])

    def slots_held(self, resource: int) -> Expression:
        return total(option.width * self.routes[option] for option in self._over[resource])

    def option(self, value: Value) -> Option:
        return next(option for option, taken in self.routes.items() if value(taken))
