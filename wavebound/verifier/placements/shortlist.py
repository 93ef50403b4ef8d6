"""The few placements that a better solution can take, by their reduced costs.

Under any prices, a solution's requests pay at most the supply. So a solution that beats the best
one can pay only a *slack* above the requests' quotes, in all. A placement that by itself costs more
than that above its request's quote is in no such solution.
"""

import math
from typing import NamedTuple

from wavebound.problems.errors import NotApplicable
from wavebound.problems.placements.packing import Option, Packing
from wavebound.verifier.placements import bounds
from wavebound.verifier.placements.pricing import Prices, Pricing, Routes
from wavebound.verifier.placements.routes import Price
from wavebound.verifier.proof import Tick

# The partial routes that the listing may take up for each placement that it may list.
_EFFORT_PER_PLACEMENT = 10


class Leg(NamedTuple):
    """An option with its first slot, or with None if it may lie anywhere in its zone."""

    option: Option
    first: int | None


class Dual(NamedTuple):
    """Prices, with the quote of each kind of request under them and the effort that it took."""

    prices: Prices
    least: list[Price]
    effort: int


class Shortlist(NamedTuple):
    """Every solution that beats ``cutoff`` lies within ``slots``, and takes only these legs.

    Attributes:
        legs: For each kind of request, its options, with a first slot if the prices were by slot.
        served: For each kind, whether such a solution must serve all its requests.
    """

    legs: list[list[Leg]]
    served: list[bool]
    slots: int
    cutoff: int | None


def slots_within(packing: Packing, cutoff: int | None) -> int:
    """Count the slots within which a solution beats ``cutoff``, if any solution does.

    For the goal ``COUNT`` all wavelengths are alike, so a solution can be moved to the lowest.
    """
    if packing.optional or packing.adds_fibers or cutoff is None:
        return packing.sufficient
    return min(packing.sufficient, cutoff - 1)


def to_beat(
    known: Routes, dual: Dual | None, cutoff: int | None, most: int, tick: Tick
) -> Shortlist:
    """List the placements of all solutions that beat ``cutoff``. Without prices, list all.

    Raises:
        NotApplicable: There are more than ``most``.
    """
    packing = known.packing
    slots = slots_within(packing, cutoff)
    if dual is None or dual.prices.slots < slots:
        dual = _no_prices(packing, slots)
        slack: Price = math.inf
    else:
        slack = _slack(packing, dual, slots, cutoff)
    if slack < 0:  # the prices alone show that there is no such solution
        return Shortlist([[] for _ in packing.kinds], [True] * len(packing.kinds), slots, cutoff)
    pricing = Pricing(known, dual.prices._replace(slots=slots), tick)
    effort = _EFFORT_PER_PLACEMENT * most
    legs, served = [], []
    for (request, *_), least in zip(packing.kinds, dual.least):
        # An optional request gives up its surplus if it is rejected.
        worth = bounds.enough(packing, dual.prices, request)
        ceiling = min(least, worth) + slack
        served.append(not packing.optional or ceiling < worth)
        own: list[Leg] = []
        other_leg: Price = 0 if packing.demands[request].legs == 1 else math.inf
        for floor, offer in pricing.offers(request, cheapest_only=False):
            other_leg = min(other_leg, floor)  # the first floor holds for the backup too
            if floor + other_leg > ceiling:
                break
            effort -= 1
            if offer and offer.price + other_leg <= ceiling:
                own.append(Leg(offer.option, offer.first))
                most -= 1
            if effort < 0 or most < 0:
                raise NotApplicable("too many placements may be in a better solution")
        legs.append(own)
    return Shortlist(legs, served, slots, cutoff)


def next_value(packing: Packing, cutoff: int | None) -> int:
    """Find the least value above ``cutoff`` that a solution can have."""
    if cutoff is None:
        return 0
    step = bounds.value_step(packing)
    return (cutoff // step + 1) * step


def _slack(packing: Packing, dual: Dual, slots: int, cutoff: int | None) -> Price:
    if packing.optional:
        goal = next_value(packing, cutoff)
        return bounds.most_value(packing, dual.prices, dual.least) - goal * dual.prices.value
    return bounds.supply(packing, dual.prices, slots) - bounds.payments(packing, dual.least)


def _no_prices(packing: Packing, slots: int) -> Dual:
    passages = packing.periods * len(packing.network.nodes)
    cells = [[1] * packing.lanes + [0] * passages for _ in packing.zones]
    prices = Prices(slots, False, cells, [0] * len(packing.supplies), 1)
    return Dual(prices, [0] * len(packing.kinds), 0)
