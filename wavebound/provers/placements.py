"""Proofs for every problem with placements."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain

from wavebound.bounds.placements.fibers import crowded_wavelengths
from wavebound.bounds.placements.relaxation import Relaxation, prove, slots_to_beat
from wavebound.oracle.placements.provers import MOST_PRICED_CELLS
from wavebound.problems import placeable
from wavebound.problems.base import Instance
from wavebound.problems.errors import NotProved
from wavebound.problems.fields import JsonObject
from wavebound.provers.search import Proof, without_bound
from wavebound.runtime.run import Run, Stop
from wavebound.solvers.highs import StageLost
from wavebound.verifier.placements import bounds, fibers
from wavebound.verifier.placements.pricing import Prices, Routes
from wavebound.verifier.placements.shortlist import Leg

# The prices are rounded so that one unit of value, or else the highest price, is each of these in
# turn, and at last not at all. Small numbers are easier to read.
_COARSE_UNITS = (1, 2, 6, 60, 10_000)
# Each rounding is tried by quoting all requests again, so it is done only for this few kinds.
_MOST_KINDS_FOR_ROUNDING = 300
# A refutation waits at most this share of its turn for prices, which shorten its shortlist.
_PRICING_SHARE = 0.5


def crowded(instance: Instance, run: Run) -> Iterator[Proof]:
    """Yield, for each lane, the wavelengths that force the most fibers on it."""
    by_lane, _ = fibers.choices_by_lane(placeable.packing_of(instance))
    found = crowded_wavelengths(by_lane, run.checkpoint)
    yield {"kind": "crowded", "lanes": [[lane, sorted(found[lane])] for lane in sorted(found)]}


class ByPrices:
    """The provers that rest on the linear relaxation. Each turn goes on from the columns so far."""

    def __init__(self, instance: Instance) -> None:
        self._packing = placeable.packing_of(instance)
        known = Routes(self._packing)
        self._by_zone = Relaxation(known)
        self._by_slot = Relaxation(known, by_slot=True)
        self._has_solution_by: set[str] = set()

    def by_zone(self, instance: Instance, run: Run) -> Iterator[Proof]:
        """Yield prices that the slots of each zone share, if they settle the instance."""
        if self._tighten_by_zone(run):
            yield from self._witnesses(self._by_zone)

    def by_slot(self, instance: Instance, run: Run) -> Iterator[Proof]:
        """Yield prices for each slot, which see that a route needs one slot free on all links."""
        packing, relaxation = self._packing, self._by_slot
        slots = slots_to_beat(packing, run)
        if not packing.blocked or packing.lanes * slots > MOST_PRICED_CELLS:
            return
        self._tighten_by_zone(run)
        if not any(relaxation.columns):
            for kind, column in self._by_zone.support():
                if len(column) == 1:
                    for first in packing.first_slots(column[0].option, slots):
                        relaxation.add(kind, [Leg(column[0].option, first)])
        if self._tighten(relaxation, run):
            yield from self._witnesses(relaxation)

    def refutations(
        self, refute: Callable[..., Iterable[Proof]], by: str, instance: Instance, run: Run
    ) -> Iterator[Proof]:
        """Refute the system of the placements that the best prices leave, by zone or by slot."""
        if by in self._has_solution_by:
            return
        with suppress(Stop, StageLost):
            self._tighten_by_zone(run.phase(_PRICING_SHARE * run.remaining))
        choices: JsonObject = {"by": by}
        dual = self._by_zone.best
        if self._by_slot.is_solved(run) and self._by_slot.best is not None:
            dual = self._by_slot.best
        if dual is not None:
            choices["prices"] = _as_json(dual.prices, dual.effort)
        try:
            yield from refute(instance, run, placements=choices)
        except NotProved:
            if by == "slot":
                raise
            self._has_solution_by.add(by)  # the loads alone do not settle it

    def _tighten_by_zone(self, run: Run) -> bool:
        if run.solution is not None and not any(self._by_zone.columns):
            self._by_zone.add_plan(placeable.plan_of(run.instance, run.solution))
        return self._tighten(self._by_zone, run)

    def _tighten(self, relaxation: Relaxation, run: Run) -> bool:
        """Solve a relaxation at ever more effort, and tell whether it settles the instance."""
        search = without_bound(run, run.remaining)
        self._resume(search, relaxation)
        with suppress(Stop):
            while not search.closed:
                if relaxation.is_solved(search) and not relaxation.raise_effort():
                    break
                relaxation.tighten(search)
        if not search.closed:
            run.checkpoint()
        return search.closed

    def _resume(self, search: Run, relaxation: Relaxation) -> None:
        """Give a run the bound that the relaxation reached in earlier turns."""
        if relaxation.best is not None:
            prices, least, _ = relaxation.best
            prove(search, self._packing, bounds.bound(self._packing, prices, least))

    def _witnesses(self, relaxation: Relaxation) -> Iterator[Proof]:
        """Yield the best prices, coarsely rounded first."""
        if relaxation.best is None:
            return
        prices, _, effort = relaxation.best
        if len(self._packing.kinds) <= _MOST_KINDS_FOR_ROUNDING:
            old_unit = prices.value
            if not self._packing.optional:
                old_unit = max([1, *prices.stock, *chain.from_iterable(prices.cells)])
            for unit in _COARSE_UNITS:
                rounded = _rounded(prices, unit, old_unit)
                yield {"kind": "cell-prices", "prices": _as_json(rounded, effort)}
        yield {"kind": "cell-prices", "prices": _as_json(prices, effort)}


def _rounded(prices: Prices, unit: int, old_unit: int) -> Prices:
    """Scale the prices so that ``old_unit`` becomes ``unit``, and round them."""

    def scaled(row: Iterable[int]) -> list[int]:
        return [round(price * unit / old_unit) for price in row]

    return prices._replace(
        cells=list(map(scaled, prices.cells)), stock=scaled(prices.stock), value=unit
    )


def _as_json(prices: Prices, effort: int) -> JsonObject:
    return {
        "by": "slot" if prices.by_slot else "zone",
        "cells": [list(row) for row in prices.cells],
        "stock": list(prices.stock),
        "value": prices.value,
        "effort": effort,
    }
