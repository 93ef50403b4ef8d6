"""Declared placements: a route for each lightpath, and slots that no two of them share.

Request i has one lightpath, and a backup if it is protected. Nodes and arcs go by their numbers.
The formats of a request are those that reach as far as its shortest route, the narrowest first.

Variables:
    served[i]: Request i is served. It is fixed at 1 unless requests may be rejected.
    format[i, c]: Request i uses its format c.
    takes[i, c, u, v]: Request i uses format c, and its route goes from node u to node v. A step
        that no allowed route takes may have no variable.
    first[i]: The lowest slot of request i, or its wavelength, or 0 if it is rejected.

Variables of rsa, max-throughput and their variants:
    backup_format, backup_takes, backup_first: The same for the backup of a protected request.
    top: For rsa, the number of slots in use, which is the objective.

Variables of all other problems:
    wavelength[i, w]: Request i has the wavelength w. In a square, that is the symbol w + 1.
    used[w]: Where wavelengths are counted, some request may have the wavelength w.
    fibers[arc], peak: Where fibers are counted, those of an arc, and those of the busiest.
"""

from collections import defaultdict
from itertools import pairwise

from wavebound.models.cpsat.common import Expression, Family, Variable, total
from wavebound.models.cpsat.placements_routes import Leg
from wavebound.models.cpsat.placements_slots import Blocks, Families, Wavelengths
from wavebound.models.formulation import Formulation, Value
from wavebound.models.placements import Scope
from wavebound.problems import limits, placeable
from wavebound.problems.base import Instance, Solution
from wavebound.problems.placements.packing import Goal, Lightpath, Plan
from wavebound.problems.rsa_base import SpectrumProblem
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.options import Positive
from wavebound.runtime.run import Run

# What the names of the variables start with, for the working route and for the backup.
_PREFIXES = ("", "backup_")
# For each format and step there are a Boolean, an interval and their constraints, which together
# take about as much memory as this many plain variables.
_VARIABLES_PER_STEP = 4


def build(
    instance: Instance,
    run: Run,
    symmetry: bool = True,
    palette: int | None = None,
    *,
    spare: Positive | None = None,
) -> Formulation:
    """Use a flow or a list of all allowed routes, and intervals or a Boolean for each slot."""
    scope = Scope(instance, run, palette, spare)
    has_blocks = isinstance(instance, SpectrumProblem)
    limits.model_fits(_size(scope, has_blocks))

    placements = _PlacementModel(instance, scope, has_blocks, symmetry)
    for i in range(len(scope.packing.demands)):
        run.checkpoint()
        placements.add_request(i)
    placements.limit_stock()
    placements.hint_flows()
    if symmetry:
        placements.order_backups()
        placements.order_equal_requests()
    return placements.formulation()


def _size(scope: Scope, has_blocks: bool) -> int:
    """Estimate the variables, where each use of one in a further period counts as another."""
    size = 0
    for demand, formats, options in zip(scope.packing.demands, scope.formats, scope.listed):
        if options is None:
            lanes = len(formats) * len(scope.packing.network.arc) * len(demand.periods)
        else:
            lanes = len({lane for option in options for lane in option.lanes})
            size += demand.legs * len(options)
        size += demand.legs * lanes * (_VARIABLES_PER_STEP if has_blocks else scope.slots)
    return size


class _PlacementModel:
    """The model while it is built, with a method for each family of constraints."""

    def __init__(self, instance: Instance, scope: Scope, has_blocks: bool, symmetry: bool) -> None:
        self.instance = instance
        self.scope = scope
        self.packing = scope.packing
        self.model = cp_model.CpModel()
        self.prefixes = _PREFIXES if has_blocks else _PREFIXES[:1]
        self.spectrum: Blocks | Wavelengths
        if has_blocks:
            self.spectrum = Blocks(self.model, scope)
        else:
            self.spectrum = Wavelengths(self.model, scope, symmetry)
        self.served: dict[int, Variable] = {}
        self.legs: list[list[Leg]] = []  # by request
        self.first: dict[Leg, Variable] = {}
        self.worth: list[Expression] = []

    def add_request(self, i: int) -> None:
        """Give a request that is served its lightpaths, which may not cost more than its value."""
        model, demand = self.model, self.packing.demands[i]
        served = self.served[i] = model.new_bool_var(f"served[{i}]")
        if not self.packing.optional:
            model.add(served == 1)
        legs = [Leg(model, self.scope, i, served, prefix) for prefix in _PREFIXES[: demand.legs]]
        self.legs.append(legs)
        for leg in legs:
            self.first[leg] = model.new_int_var(0, self.scope.slots, f"{leg.prefix}first[{i}]")
            self.spectrum.place(leg, self.first[leg])
        if len(legs) == 2:
            self._share_no_risk(*legs)
        worth = demand.value * served - total(leg.penalty for leg in legs)
        self.worth.append(worth)
        if self.packing.functions.cost:
            model.add(worth >= 0)

    def _share_no_risk(self, working: Leg, backup: Leg) -> None:
        """Leave each link, and each shared-risk group, to one of the two routes."""
        of_working, of_backup = working.steps_by_link(), backup.steps_by_link()
        for link, steps in of_working.items():
            self.model.add_at_most_one(steps + of_backup.get(link, []))
        for group in self.packing.groups:
            for_working = self.model.new_bool_var("")
            for link in sorted(group):
                for taken in of_working.get(link, ()):
                    self.model.add_implication(taken, for_working)
                for taken in of_backup.get(link, ()):
                    self.model.add_implication(taken, ~for_working)

    def limit_stock(self) -> None:
        """Use no more of a stock in any period than there is."""
        users = defaultdict(list)
        for leg in self.first:
            for stock, amount in leg.uses:
                users[stock].append(amount)
        for stock, amounts in users.items():
            self.model.add(total(amounts) <= self.packing.supplies[stock])

    def hint_flows(self) -> None:
        """Start the search from the routes of first fit. A hint rules nothing out."""
        flows = [i for i, options in enumerate(self.scope.listed) if options is None]
        if not flows or self.scope.first_fit is None:
            return
        for i in flows:
            for leg, lightpath in zip(self.legs[i], self.scope.first_fit[i]):
                leg.hint(lightpath.option.walk)

    def order_backups(self) -> None:
        """Start no backup below its working route. No rule tells them apart, so they can swap."""
        for legs in self.legs:
            for working, backup in pairwise(legs):
                self.model.add(self.first[working] <= self.first[backup])

    def order_equal_requests(self) -> None:
        """Serve the earlier of equal requests first and on lower slots. They can trade places."""
        if self.packing.goal is Goal.COUNT:
            return  # the wavelengths are renamed instead
        for equal_requests in self.packing.kinds:
            for i, j in pairwise(equal_requests):
                self.model.add_implication(self.served[j], self.served[i])
                in_order = self.first[self.legs[i][0]] <= self.first[self.legs[j][0]]
                self.model.add(in_order).only_enforce_if(self.served[j])

    def decode(self, value: Value) -> Solution:
        plan: Plan = []
        for served, legs in zip(self.served.values(), self.legs):
            lit = legs if value(served) else []
            plan.append(tuple(Lightpath(leg.option(value), value(self.first[leg])) for leg in lit))
        return placeable.solution_of(self.instance, plan)

    def formulation(self) -> Formulation:
        objective = self.spectrum.finish()
        if self.packing.optional:
            objective = total(self.worth)
        families: Families = {"served": self.served, **self.spectrum.families}
        for prefix in self.prefixes:
            families |= self._families_of_legs(prefix)
        return Formulation(self.model, dict(families), objective, self.decode)

    def _families_of_legs(self, prefix: str) -> Families:
        """Index the variables of all working routes, or of all backups, by their requests."""
        takes: Family = {}
        formats: Family = {}
        first = {}
        for leg in self.first:
            if leg.prefix == prefix:
                i = leg.request
                takes.update({(i, *index): taken for index, taken in leg.takes.items()})
                formats.update({(i, c): in_use for c, in_use in enumerate(leg.formats)})
                first[i] = self.first[leg]
        return {f"{prefix}takes": takes, f"{prefix}format": formats, f"{prefix}first": first}
