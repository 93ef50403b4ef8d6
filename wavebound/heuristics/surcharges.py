"""Surcharges, which even out the loads while a search repairs a spectrum.

The LP gives every link of a tight cut the same price, so tolls from its prices draw the routes to
whichever of these links is nearest. Some then fill to the last slot while others have room, and
weights on single cells correct that only slowly. So each lane also has a *surcharge* on all its
cells. It rises while the lane's load is above the bound, and falls while the load is below, as a
Lagrange multiplier does in a subgradient method.
"""

from collections.abc import Callable

import numpy as np

from wavebound.runtime.jit import Array
from wavebound.runtime.run import Run

# The most that a surcharge changes at a time, as a share of a cell's first weight. More evens out
# the loads sooner, and makes the routes swing back and forth.
_PACE = 0.3
# The steps between two changes, for each request and at least. With fewer, the routes have not yet
# followed the last change.
_PERIOD_PER_REQUEST = 5
_LEAST_PERIOD = 3000


def adapt(surcharges: Array, free_slots: Array, gap: int) -> None:
    """Raise the surcharges of the lanes that are too full, and lower the others.

    Args:
        surcharges: For each lane, the surcharge on a cell, as a share of a cell's first weight.
            It is changed in place. Threads may share it, since any values at all are harmless.
        free_slots: For each lane, the slots of the spectrum minus its load.
        gap: The slots of the spectrum minus the bound. A lane with fewer free slots is too full.
    """
    excess = (gap - free_slots) / max(1, gap)
    surcharges[:] = np.maximum(0, surcharges + _PACE * np.clip(excess, -1, 1))


def repair(
    take_steps: Callable[[int], int],
    on_period: Callable[[], None],
    requests: int,
    steps: int,
    run: Run,
) -> int:
    """Take at most ``steps`` steps, in periods of equal length, and count them.

    ``take_steps`` takes fewer steps than it is asked for once the repair is done. ``on_period`` is
    called at fixed step counts, so the result does not depend on the clock.
    """
    period = max(_LEAST_PERIOD, _PERIOD_PER_REQUEST * requests)
    spent = 0
    for count in run.slices(steps):
        end_of_slice = spent + count
        while spent < end_of_slice:
            if spent % period == 0:
                on_period()
            allowed = min(end_of_slice - spent, period - spent % period)
            taken = take_steps(allowed)
            spent += taken
            if taken < allowed:
                return spent
    return spent
