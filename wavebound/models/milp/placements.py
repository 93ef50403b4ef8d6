"""Declared placements: a route for each lightpath, and an order of blocks or a row for each cell.

Request i has one lightpath, and a backup if it is protected. Nodes and arcs go by their numbers.
The formats of a request are those that reach as far as its shortest route, the narrowest first.

Variables:
    served[i]: Request i is served. It is fixed at 1 unless requests may be rejected.
    takes[i, u, v]: The route of request i goes from node u to node v. Outside rsa and
        max-throughput, a step that no allowed route takes may have no variable.
    format[i, c]: Request i uses its format c.
    first[i]: The lowest slot of request i, or its wavelength, or 0 if it is rejected.

Variables of rsa, max-throughput and their variants:
    backup_takes, backup_format, backup_first: The same for the backup of a protected request.
    below[i, j]: The block of request i lies below that of request j, whose time it shares.
    top: For rsa, the number of slots in use, which is the objective.

Variables of all other problems:
    wavelength[i, w]: Request i has the wavelength w. In a square, that is the symbol w + 1.
    used[w]: Where wavelengths are counted, some request may have the wavelength w.
    fibers[arc], peak: Where fibers are counted, those of an arc, and those of the busiest.
"""

from collections import defaultdict
from itertools import pairwise

from wavebound.models.formulation import Formulation, Value
from wavebound.models.milp.common import Builder, Expression, Family, Variable, total
from wavebound.models.milp.placements_routes import FlowLeg, Leg, ListedLeg
from wavebound.models.milp.placements_slots import Blocks, Families, Wavelengths
from wavebound.models.placements import Scope
from wavebound.problems import limits, placeable
from wavebound.problems.base import Instance, Solution
from wavebound.problems.errors import NotApplicable
from wavebound.problems.placements.packing import Lightpath, Plan
from wavebound.problems.rsa_base import SpectrumProblem
from wavebound.runtime.options import Positive
from wavebound.runtime.run import Run

# What the names of the variables start with, for the working route and for the backup.
_PREFIXES = ("", "backup_")
# The number of slots is the big-M. Beyond this, the solver's tolerances would let blocks overlap.
_MOST_SLOTS = 100_000


def build(
    instance: Instance,
    run: Run,
    symmetry: bool = True,
    palette: int | None = None,
    *,
    spare: Positive | None = None,
) -> Formulation:
    """Use a flow or a list of all allowed routes, and a big-M order or a row for each cell."""
    scope = Scope(instance, run, palette, spare)
    has_blocks = isinstance(instance, SpectrumProblem)
    if has_blocks and scope.slots > _MOST_SLOTS:
        raise NotApplicable(
            f"{scope.slots:,} slots are too many for the solver's tolerances; use cpsat"
        )
    limits.model_fits(_size(scope, has_blocks))

    lp = Builder(run)
    routing = _Routing(lp, instance, scope, has_blocks)
    for i in range(len(scope.packing.demands)):
        routing.add_request(i)
    routing.limit_stock()
    if symmetry and has_blocks:
        routing.order_alike_blocks()
    spectrum = Blocks(lp, scope) if has_blocks else Wavelengths(lp, scope, symmetry)
    objective = spectrum.place(routing.all_legs)
    if scope.packing.optional:
        objective = total(routing.worth)
    return Formulation(
        lp.model, {**routing.families(), **spectrum.families}, objective, routing.decode
    )


def _size(scope: Scope, has_blocks: bool) -> int:
    """Estimate the variables and rows. Each lane of a lightpath meets each other one, or slot."""
    packing = scope.packing
    routes = 0
    lanes = 0
    for demand, options in zip(packing.demands, scope.listed):
        if options is None:
            lanes += demand.legs * packing.resources * len(demand.periods)
        else:
            routes += demand.legs * len(options)
            lanes += demand.legs * len({lane for option in options for lane in option.lanes})
    if has_blocks:
        legs = sum(demand.legs for demand in packing.demands)
        return routes + legs * (legs + lanes // packing.periods)
    return routes + lanes * scope.slots


class _Routing:
    """Whom the model serves, and on which routes."""

    def __init__(self, lp: Builder, instance: Instance, scope: Scope, has_blocks: bool) -> None:
        self.lp = lp
        self.instance = instance
        self.scope = scope
        self.packing = scope.packing
        self.has_blocks = has_blocks
        self.served: dict[int, Variable] = {}
        self.legs: list[list[Leg]] = []  # by request
        self.worth: list[Expression] = []

    @property
    def all_legs(self) -> list[Leg]:
        return [leg for legs in self.legs for leg in legs]

    def add_request(self, i: int) -> None:
        """Give a request that is served its lightpaths, which may not cost more than its value."""
        lp, demand = self.lp, self.packing.demands[i]
        served = lp.variable(f"served_{i}", low=0 if self.packing.optional else 1)
        self.served[i] = served
        legs: list[Leg] = []
        for prefix in _PREFIXES[: demand.legs]:
            if self.scope.listed[i] is None:
                legs.append(FlowLeg(lp, self.scope, i, served, prefix))
            else:
                legs.append(ListedLeg(lp, self.scope, i, served, prefix, self.has_blocks))
        self.legs.append(legs)
        if len(legs) == 2:
            self._share_no_risk(*legs)
        penalty = total(leg.penalty for leg in legs)
        self.worth.append(demand.value * served - penalty)
        if self.packing.functions.cost:
            lp.require(penalty <= demand.value * served)

    def _share_no_risk(self, working: Leg, backup: Leg) -> None:
        """Leave each link, and each shared-risk group, to one of the two routes."""
        lp = self.lp
        for link in range(len(self.packing.network.links)):
            lp.require(working.on_link(link) + backup.on_link(link) <= working.served)
        for number, group in enumerate(self.packing.groups):
            for_working = lp.variable(f"risk_{working.request}_{number}")
            for link in sorted(group):
                lp.require(working.on_link(link) <= for_working)
                lp.require(backup.on_link(link) <= 1 - for_working)

    def limit_stock(self) -> None:
        """Use no more of a stock in any period than there is."""
        users = defaultdict(list)
        for leg in self.all_legs:
            for stock, amount in leg.uses:
                users[stock].append(amount)
        for stock, amounts in users.items():
            self.lp.require(total(amounts) <= self.packing.supplies[stock])

    def order_alike_blocks(self) -> None:
        """Order what can trade places: the two routes of a request, and then equal requests.

        A rejected request has the first slot 0, so the rejected ones come first.
        """
        for legs in self.legs:
            for working, backup in pairwise(legs):
                self.lp.require(working.first <= backup.first)
        for equal_requests in self.packing.kinds:
            for i, j in pairwise(equal_requests):
                self.lp.require(self.served[i] <= self.served[j])
                self.lp.require(self.legs[i][0].first <= self.legs[j][0].first)

    def families(self) -> Families:
        """Name the variables of the working routes and, where there can be any, of the backups."""
        families: Families = {"served": self.served}
        for prefix in _PREFIXES if self.has_blocks else _PREFIXES[:1]:
            legs = [leg for leg in self.all_legs if leg.prefix == prefix]
            takes: Family = {}
            formats: Family = {}
            for leg in legs:
                takes.update(leg.takes)
                formats.update(leg.format)
            families[f"{prefix}takes"] = takes
            families[f"{prefix}format"] = formats
            families[f"{prefix}first"] = {leg.request: leg.first for leg in legs}
        return families

    def decode(self, value: Value) -> Solution:
        plan: Plan = []
        for served, legs in zip(self.served.values(), self.legs):
            lit = legs if value(served) else []
            plan.append(tuple(Lightpath(leg.option(value), value(leg.first)) for leg in lit))
        return placeable.solution_of(self.instance, plan)
