"""The few placements that a better solution can take, by their reduced costs.

Under any prices, a solution's requests pay at most the supply. So a solution that beats the best
one can pay only a *slack* above the requests' quotes, in all. A placement that by itself costs more
than that above its request's quote is in no such solution.
"""

import math
from typing import NamedTuple

from wavebound.bounds.placements.relaxation import Dual, Leg, slots_to_beat
from wavebound.problems.errors import NotApplicable
from wavebound.runtime.run import Run
from wavebound.verifier.placements import bounds
from wavebound.verifier.placements.pricing import Prices, Pricing, Routes
from wavebound.verifier.placements.routes import Price

# The partial routes that the listing may take up for each placement that it may list.
_EFFORT_PER_PLACEMENT = 10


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


def shortlist(known: Routes, dual: Dual | None, run: Run, most: int) -> Shortlist:
    """List the placements of all solutions that beat the run's best. Without prices, list all.

    Raises:
        NotApplicable: There are more than ``most``.
    """
    packing = known.packing
    cutoff = run.objective
    slots = packing.end if packing.adds_fibers else slots_to_beat(packing, run)
    if dual is None or dual.prices.slots < slots:
        dual = _no_prices(known, slots)
        slack: Price = math.inf
    else:
        slack = _slack(known, dual, slots, cutoff)
    pricing = Pricing(known, dual.prices._replace(slots=slots), run.checkpoint)
    effort = _EFFORT_PER_PLACEMENT * most
    legs, served = [], []
    for (request, *_), least in zip(packing.kinds, dual.least):
        # An optional request gives up its surplus if it is rejected.
        ceiling = min(least, bounds.enough(packing, dual.prices, request)) + slack
        served.append(
            not packing.optional or ceiling < bounds.enough(packing, dual.prices, request)
        )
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


def _slack(known: Routes, dual: Dual, slots: int, cutoff: int | None) -> Price:
    packing = known.packing
    if packing.optional:
        goal = 0 if cutoff is None else cutoff + bounds.value_step(packing)
        return bounds.most_value(packing, dual.prices, dual.least) - goal * dual.prices.value
    return bounds.supply(packing, dual.prices, slots) - bounds.payments(packing, dual.least)


def _no_prices(known: Routes, slots: int) -> Dual:
    packing = known.packing
    passages = packing.periods * len(packing.network.nodes)
    cells = [[1] * packing.lanes + [0] * passages for _ in packing.zones]
    prices = Prices(slots, False, cells, [0] * len(packing.supplies), 1)
    return Dual(prices, [0] * len(packing.kinds), 0)
