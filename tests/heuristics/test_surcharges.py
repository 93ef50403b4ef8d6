"""Surcharges follow the loads, and change at step counts that do not depend on the clock."""

import numpy as np
import pytest

import wavebound as wb
from wavebound.heuristics import surcharges

INSTANCE = wb.RWA([(0, 1)], [(0, 1)])


def test_only_a_lane_whose_load_is_above_the_bound_pays_more():
    by_lane = np.array([1.0, 1.0, 1.0, 0.0])
    surcharges.adapt(by_lane, free_slots=np.array([0, 4, 9, 9]), gap=4)
    too_full, at_the_bound, with_room, free = by_lane
    assert too_full > at_the_bound == 1 > with_room
    assert free == 0


@pytest.mark.parametrize(("needed", "steps"), [(7000, 10_000), (10_000, 7000), (6000, 10_000)])
def test_the_periods_have_equal_length_wherever_the_slices_end(needed, steps):
    taken = 0
    starts = []

    def take_steps(count):
        nonlocal taken
        count = min(count, needed - taken)
        taken += count
        return count

    spent = surcharges.repair(take_steps, lambda: starts.append(taken), 1, steps, wb.Run(INSTANCE))
    assert spent == taken == min(needed, steps)
    assert starts == [0, 3000, 6000]
