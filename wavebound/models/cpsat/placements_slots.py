"""The slots of the lightpaths in the model of declared placements: blocks, or wavelengths."""

from collections import defaultdict

from wavebound.models.cpsat.common import (
    Expression,
    Family,
    Interval,
    Model,
    Variable,
    new_used_labels,
    total,
)
from wavebound.models.cpsat.placements_routes import Leg
from wavebound.models.placements import Scope, runs_of
from wavebound.problems.placements.packing import Goal
from wavebound.runtime.libraries import cp_model

Families = dict[str, Family | dict[int, Variable]]
Lane = tuple[int, int]  # a period and a resource


class Blocks:
    """An optional interval for each lightpath, width and resource. Those of a lane lie apart."""

    def __init__(self, model: Model, scope: Scope) -> None:
        self.model = model
        self.scope = scope
        self.families: Families = {}
        self.top: Expression = scope.slots
        if scope.packing.goal is Goal.SPAN:
            self.top = model.new_int_var(0, scope.slots, "top")
            self.families["top"] = {0: self.top}
        self._intervals: dict[Lane, list[Interval]] = defaultdict(list)
        self._loads: dict[Lane, list[Expression]] = defaultdict(list)

    def place(self, leg: Leg, first: Variable) -> None:
        """Put a lightpath's block within one band of its zone, and on all that it holds."""
        model = self.model
        model.add(first == 0).only_enforce_if(~leg.served)
        model.add(first + total(shape.width * shape.chosen for shape in leg.shapes) <= self.top)
        for chosen, width, zone, holds in leg.shapes:
            bands = self.scope.packing.zones[zone]
            starts = [[band.start, min(band.stop, self.scope.slots) - width] for band in bands]
            domain = cp_model.Domain.from_intervals([[a, b] for a, b in starts if a <= b])
            model.add_linear_expression_in_domain(first, domain).only_enforce_if(chosen)
            for resource, held in holds.items():
                interval = model.new_optional_fixed_size_interval_var(first, width, held, "")
                for period in leg.demand.periods:
                    self._intervals[period, resource].append(interval)
                    self._loads[period, resource].append(width * held)

    def finish(self) -> Expression:
        """Keep the blocks of each lane apart, and off its blocked slots. Return the top."""
        model, scope = self.model, self.scope
        for (period, resource), intervals in self._intervals.items():
            scope.run.checkpoint()
            blocked = scope.packing.blocked_on(resource)
            runs = runs_of(blocked, scope.slots)
            closed = [model.new_fixed_size_interval_var(run.start, len(run), "") for run in runs]
            model.add_no_overlap(intervals + closed)
            # These follow from the line above, and give the LP a bound.
            free = sum(len(band) - sum(slot in band for slot in blocked) for band in scope.bands)
            load = total(self._loads[period, resource])
            model.add(load <= free)
            model.add(load <= self.top)
        return self.top


class Wavelengths:
    """A Boolean for each lightpath and wavelength, and a limit on the lightpaths in each cell."""

    def __init__(self, model: Model, scope: Scope, symmetry: bool) -> None:
        self.model = model
        self.scope = scope
        # Only where wavelengths are counted are they all alike: none is blocked, and there is one
        # band. They can then be renamed in the order in which the requests first use them.
        self.renames = symmetry and scope.packing.goal is Goal.COUNT
        self.wavelength: Family = {}
        self.families: Families = {"wavelength": self.wavelength}
        self._users: dict[tuple[Lane, int], list[Variable]] = defaultdict(list)

    def place(self, leg: Leg, first: Variable) -> None:
        """Give a lightpath one wavelength of its zone, on all that it holds."""
        model, i = self.model, leg.request
        below = min(self.scope.slots, i + 1) if self.renames else self.scope.slots
        own: dict[int, Variable] = {}
        for chosen, _, zone, holds in leg.shapes:
            # Every width is 1, so each zone has one shape.
            in_zone = {}
            for band in self.scope.packing.zones[zone]:
                for w in range(band.start, min(band.stop, below)):
                    in_zone[w] = model.new_bool_var(f"wavelength[{i},{w}]")
            model.add(total(in_zone.values()) == chosen)
            for resource, held in holds.items():
                self._hold(leg, resource, held, in_zone, always=held is chosen)
            own |= in_zone
        model.add(first == total(w * taken for w, taken in own.items()))
        self.wavelength.update({(i, w): taken for w, taken in own.items()})

    def _hold(
        self, leg: Leg, resource: int, held: Variable, taken: dict[int, Variable], always: bool
    ) -> None:
        """If a lightpath holds a resource, put it in the cell of its wavelength, which is open."""
        blocked = self.scope.packing.blocked_on(resource)
        cells = {w: on_wavelength for w, on_wavelength in taken.items() if w not in blocked}
        if not always:
            for w in cells:
                cells[w] = self.model.new_bool_var("")
                self.model.add_implication(cells[w], taken[w])
        if blocked or not always:
            self.model.add(total(cells.values()) == held)
        for w, in_cell in cells.items():
            for period in leg.demand.periods:
                self._users[(period, resource), w].append(in_cell)

    def finish(self) -> Expression:
        """Limit the lightpaths in each cell. Return the wavelengths or fibers that this takes."""
        packing = self.scope.packing
        if packing.adds_fibers:
            return self._count_fibers()
        if packing.goal is Goal.VALUE:
            for users in self._users.values():
                self.model.add_at_most_one(users)
            return self.scope.slots
        used = new_used_labels(self.model, self.scope.slots, self.renames)
        self.families["used"] = used
        for (_, w), users in self._users.items():
            self.scope.run.checkpoint()
            self.model.add_at_most_one([~used[w], *users])
        return total(used.values())

    def _count_fibers(self) -> Expression:
        model, packing = self.model, self.scope.packing
        most = len(packing.demands)
        arcs = range(len(packing.network.ends))
        fibers = {arc: model.new_int_var(0, most, f"fibers[{arc}]") for arc in arcs}
        self.families["fibers"] = fibers
        for ((_, arc), _), users in self._users.items():
            self.scope.run.checkpoint()
            model.add(total(users) <= fibers[arc])
        if packing.goal is Goal.FIBERS:
            return total(packing.fiber_prices[arc] * fibers[arc] for arc in arcs)
        peak = model.new_int_var(0, most, "peak")
        self.families["peak"] = {0: peak}
        for count in fibers.values():
            model.add(count <= peak)
        return peak
