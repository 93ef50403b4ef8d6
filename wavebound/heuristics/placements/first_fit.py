"""First fit over the k shortest allowed routes: the baselines of the field's simulators."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import Literal

from wavebound.heuristics.placements.candidates import By, Candidates
from wavebound.problems import placeable
from wavebound.problems.base import Instance
from wavebound.problems.errors import NotApplicable
from wavebound.problems.placements.packing import Lightpath, Option, Packing, Plan
from wavebound.runtime.options import Positive
from wavebound.runtime.run import Run
from wavebound.verifier.placements.pricing import Routes

Order = Literal["given", "widest", "longest", "random"]
# One way to route a request: for each leg, the options of its route in the zones that allow it.
Way = Sequence[Sequence[Option]]
_NO_FIT = "first fit finds no room for a request; the method 'auto' searches further"


def ksp_first_fit(
    instance: Instance, run: Run, *, k: Positive = 5, by: By = "km", order: Order = "given"
) -> None:
    """Take the first of the k shortest allowed routes that has room, on its lowest free slots.

    Where the spectrum is to be minimized, the shortest route always has room higher up. Each size
    is then tried from the bound upward, and the result is the least that blocks no request.
    """
    packing = placeable.packing_of(instance)
    ways = shortest_ways(Routes(packing), k, by, run.checkpoint)
    requests = _ordered(ways, order, run)
    size = packing.end
    if not packing.optional and not packing.adds_fibers:
        size = run.bound or 0
    while size <= packing.end:
        run.checkpoint()
        spectrum = Spectrum(packing, size)
        plan = spectrum.fill(ways, requests, first_that_fits=True)
        if plan is not None:
            run.offer(placeable.solution_of(instance, plan))
            return
        # Until the size reaches the lowest block that was refused, every choice stays the same.
        size = spectrum.lowest_refused
    raise NotApplicable(_NO_FIT)


def first_fit_ksp(
    instance: Instance, run: Run, *, k: Positive = 5, by: By = "km", order: Order = "given"
) -> None:
    """Take, of the k shortest allowed routes, the one whose first free block starts lowest."""
    packing = placeable.packing_of(instance)
    ways = shortest_ways(Routes(packing), k, by, run.checkpoint)
    plan = Spectrum(packing, packing.end).fill(ways, _ordered(ways, order, run), False)
    if plan is None:
        raise NotApplicable(_NO_FIT)
    run.offer(placeable.solution_of(instance, plan))


def first_plan(known: Routes) -> Plan | None:
    """Put each request on its route of fewest hops, those first that are hardest or pay best."""
    packing = known.packing
    ways = shortest_ways(known, 1, "hops", lambda: None)  # a first solution ignores the clock

    def priority(request: int) -> float:
        if not ways[request]:
            return 0
        cells = sum(leg[0].width * len(leg[0].lanes) for leg in ways[request][0])
        return packing.demands[request].value / cells if packing.optional else cells

    requests = sorted(range(len(ways)), key=priority, reverse=True)
    return Spectrum(packing, packing.end).fill(ways, requests, first_that_fits=True)


def shortest_ways(known: Routes, k: int, by: By, tick: Callable[[], None]) -> list[list[Way]]:
    """List the ways to route each request, the shortest first."""
    packing = known.packing
    candidates = Candidates(known, by, tick)
    ways: list[list[Way]] = [[] for _ in packing.demands]
    for kind in packing.kinds:
        found: list[Way]
        if packing.demands[kind[0]].legs == 2:
            found = list(candidates.pairs(kind[0], k))
        else:
            found = [[route] for route in candidates.routes(kind[0], k)]
        for request in kind:
            ways[request] = found
    return ways


def _ordered(ways: Sequence[Sequence[Way]], order: Order, run: Run) -> list[int]:
    if order == "random":
        return run.rng.permutation(len(ways)).tolist()

    def size(request: int) -> int:
        if order == "given" or not ways[request]:
            return 0
        shortest = ways[request][0][0][0]
        return shortest.width if order == "widest" else len(shortest.walk)

    return sorted(range(len(ways)), key=lambda request: -size(request))


class Spectrum:
    """The slots and the stock that are taken, while requests are served one after another.

    Attributes:
        lowest_refused: The least size in which a block that did not fit would have fitted.
    """

    def __init__(self, packing: Packing, size: int) -> None:
        self.packing = packing
        self.size = size
        self.lowest_refused = packing.end + 1
        self._stock_left = list(packing.supplies)
        blocked = {arc: sum(1 << slot for slot in own) for arc, own in packing.blocked.items()}
        # For each lane, a bit for each slot that cannot be had.
        self._busy = [blocked.get(lane % packing.resources, 0) for lane in range(packing.lanes)]
        # Where fibers are added, the lightpaths in each cell, and the fibers on each arc.
        self._users: Counter[tuple[int, int]] = Counter()
        self._fibers: dict[int, int] = defaultdict(int)

    def fill(
        self, ways: Sequence[Sequence[Way]], requests: Sequence[int], first_that_fits: bool
    ) -> Plan | None:
        """Serve the requests in this order. Return None if one that must be served has no room."""
        plan: Plan = [() for _ in ways]
        for request in requests:
            best: tuple[Lightpath, ...] = ()
            for way in ways[request]:
                found = self._try(request, way)
                if found and (not best or _highest_start(found) < _highest_start(best)):
                    best = found
                if best and first_that_fits:
                    break
            if not best and not self.packing.optional:
                return None
            for lightpath in best:
                self._take(lightpath)
            plan[request] = best
        return plan

    def _try(self, request: int, way: Way) -> tuple[Lightpath, ...]:
        """Find the lowest lightpath of each leg, and leave the spectrum as it is."""
        if self.packing.adds_fibers:
            return self._fewest_new_fibers(way[0])
        found: list[Lightpath] = []
        for options in way:
            # Two legs share no link, but may occupy one node or use one stock.
            for lightpath in found:
                self._toggle(lightpath, 1)
            fitting = list(filter(None, map(self._lowest, options)))
            for lightpath in found:
                self._toggle(lightpath, -1)
            if not fitting:
                return ()
            found.append(min(fitting, key=lambda lightpath: lightpath.first))
        if self.packing.worth(request, found) < 0:
            return ()
        return tuple(found)

    def _lowest(self, option: Option) -> Lightpath | None:
        if not self._in_stock(option):
            return None
        busy = 0
        for lane in option.lanes:
            busy |= self._busy[lane]
        # A block cannot start where one of its slots is busy, so the busy bits are smeared down.
        covered = 1
        while covered < option.width:
            step = min(covered, option.width - covered)
            busy |= busy >> step
            covered += step
        for band in self.packing.zones[option.zone]:
            from_start = busy >> band.start
            first = band.start + (~from_start & (from_start + 1)).bit_length() - 1
            end = first + option.width
            if end <= min(band.stop, self.size):
                return Lightpath(option, first)
            if end <= band.stop:
                self.lowest_refused = min(self.lowest_refused, end)
        return None

    def _fewest_new_fibers(self, options: Sequence[Option]) -> tuple[Lightpath, ...]:
        """Take the lowest of the wavelengths whose new fibers cost least."""
        packing = self.packing

        def price(lightpath: Lightpath) -> int:
            full = {
                lane % packing.resources
                for lane in lightpath.option.lanes
                if self._users[lane, lightpath.first] >= self._fibers[lane % packing.resources]
            }
            return sum(packing.fiber_prices[arc] for arc in full)

        best: tuple[Lightpath, ...] = ()
        lowest_price = 0
        for option in filter(self._in_stock, options):
            for wavelength in packing.first_slots(option, packing.end):
                lightpath = Lightpath(option, wavelength)
                if not best or price(lightpath) < lowest_price:
                    best, lowest_price = (lightpath,), price(lightpath)
                if lowest_price == 0:
                    return best
        return best

    def _in_stock(self, option: Option) -> bool:
        return all(amount <= self._stock_left[stock] for stock, amount in option.uses)

    def _take(self, lightpath: Lightpath) -> None:
        if not self.packing.adds_fibers:
            self._toggle(lightpath, 1)
            return
        for stock, amount in lightpath.option.uses:
            self._stock_left[stock] -= amount
        for lane in lightpath.option.lanes:
            self._users[lane, lightpath.first] += 1
            arc = lane % self.packing.resources
            self._fibers[arc] = max(self._fibers[arc], self._users[lane, lightpath.first])

    def _toggle(self, lightpath: Lightpath, change: int) -> None:
        """Take a lightpath's free slots and its stock (1), or give them back (-1)."""
        block = ((1 << lightpath.option.width) - 1) << lightpath.first
        for lane in lightpath.option.lanes:
            self._busy[lane] ^= block
        for stock, amount in lightpath.option.uses:
            self._stock_left[stock] -= change * amount


def _highest_start(lightpaths: Sequence[Lightpath]) -> int:
    return max(lightpath.first for lightpath in lightpaths)
