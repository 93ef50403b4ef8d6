"""The kinds ``cell-prices`` and ``crowded``, which hold for every problem with placements."""

import math

from wavebound.problems import fields, placeable
from wavebound.problems.base import Instance
from wavebound.problems.errors import InvalidProof
from wavebound.problems.placements.packing import Goal
from wavebound.verifier.placements import bounds, fibers
from wavebound.verifier.placements.pricing import Prices, Pricing, Routes
from wavebound.verifier.placements.shortlist import Dual, slots_within
from wavebound.verifier.proof import LARGEST, Bound, Proof, Tick, require_fields

# The most partial routes that a proof may ask for in one quote. More could keep a verifier busy.
MOST_EFFORT = 100_000


def cell_prices(instance: Instance, proof: Proof, objective: int | None, tick: Tick) -> Bound:
    """Bound the objective by prices on the cells of the spectrum and on the stock."""
    require_fields(proof, "prices")
    packing = placeable.packing_of(instance)
    prices, least, _ = read_dual(Routes(packing), proof["prices"], objective, tick)
    bound = bounds.bound(packing, prices, least)
    if packing.optional:
        return Bound(
            bound,
            "the price of all cells and stock, plus what each request is worth beyond its cheapest "
            f"placement, is {bounds.most_value(packing, prices, least)}; one unit of value is "
            f"priced at {prices.value}, so no solution is worth more than {bound}",
        )
    unit = "wavelengths" if packing.goal is Goal.COUNT else "slots"
    needed = bounds.payments(packing, least)
    if isinstance(needed, float):  # infinity
        request = packing.kinds[least.index(math.inf)][0]
        argument = f"request {request} has no allowed placement"
        if bound > packing.sufficient:
            return Bound(None, argument)
        argument += f" within {max(0, bound - 1)} {unit}"
    else:
        argument = (
            f"at the given prices the requests cost at least {needed} in any allowed placements, "
            f"and {max(0, bound - 1)} {unit} with the stock are worth "
            f"{bounds.supply(packing, prices, bound - 1)}"
        )
    if bound > packing.sufficient:
        return Bound(None, f"{argument}; more {unit} are not there, or would not help")
    return Bound(bound, argument)


def read_dual(known: Routes, given: object, objective: int | None, tick: Tick) -> Dual:
    """Read the prices of a proof, and compute the quote of each kind of request under them.

    The slots that the prices must cover follow from the objective, and are not the proof's choice.
    """
    packing = known.packing
    if packing.adds_fibers:
        raise InvalidProof("prices say nothing where fibers can be added")
    record = fields.record(given, "prices", ("by", "cells", "stock", "value", "effort"))
    by_slot = is_by_slot(record["by"])
    slots = slots_within(packing, objective)
    groups = max(0, slots) if by_slot else len(packing.zones)
    columns = packing.lanes + packing.periods * len(packing.network.nodes)
    rows = fields.items(record["cells"], "cells", groups)
    prices = Prices(
        slots,
        by_slot,
        cells=[_read_prices(row, "cells", columns) for row in rows],
        stock=_read_prices(record["stock"], "stock", len(packing.supplies)),
        value=fields.integer(record["value"], "value", 1, LARGEST),
    )
    effort = fields.integer(record["effort"], "effort", 0, MOST_EFFORT)
    pricing = Pricing(known, prices, tick)
    least = []
    for request, *_ in packing.kinds:
        enough = bounds.enough(packing, prices, request)
        least.append(pricing.quote(request, effort, enough).least)
    return Dual(prices, least, effort)


def is_by_slot(by: object) -> bool:
    """Read whether each slot stands by itself, or the slots of a zone are taken together."""
    if fields.text(by, "by") not in ("slot", "zone"):
        raise InvalidProof(fields.unknown("choice", by, ["slot", "zone"]))
    return by == "slot"


def _read_prices(given: object, place: str, count: int) -> list[int]:
    return [fields.integer(price, place, 0, LARGEST) for price in fields.items(given, place, count)]


def crowded(instance: Instance, proof: Proof, objective: int | None, tick: Tick) -> Bound:
    """Bound the fibers of each arc by the paths that are confined to some of its wavelengths."""
    require_fields(proof, "lanes")
    packing = placeable.packing_of(instance)
    if not packing.adds_fibers:
        raise InvalidProof("crowded wavelengths say nothing where no fiber can be added")
    by_lane, solvable = fibers.choices_by_lane(packing)
    if not solvable:
        return Bound(None, "one path is allowed on no wavelength")
    least = [0] * packing.resources
    for entry in fields.items(proof["lanes"], "lanes"):
        tick()
        lane, listed = fields.items(entry, "lanes", 2)
        lane = fields.integer(lane, "lane", 0, packing.lanes - 1)
        wavelengths = [fields.integer(w, "wavelength") for w in fields.items(listed, "wavelengths")]
        arc = lane % packing.resources
        least[arc] = max(least[arc], fibers.fibers_needed(by_lane[lane], wavelengths))
    return Bound(
        fibers.objective_of(packing, least),
        f"the paths that can take none but the listed wavelengths need {sum(least)} fibers in "
        f"all, and {max(least, default=0)} on one link",
    )
