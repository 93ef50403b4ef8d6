import pytest

import wavebound as wb
from tests.support import brute, tiny


@pytest.mark.parametrize("seed", range(60))
def test_the_exact_curve_against_brute_force(seed):
    data = tiny.instance("fiber-conversion", seed)
    states, least = brute.fiber_states(data, True)
    curve = wb.tradeoff(wb.from_dict(data))
    for point in curve:
        fewest = min(c for f, c in states if sum(f) - sum(least) <= point["extra_fibers"])
        assert point["heuristic"] >= point["best"] == point["bound"] == fewest
    assert curve[-1]["heuristic"] == 0
    assert min(point["best_cost"] for point in curve) == brute.optimum(data)


def test_add_fibers_picks_the_cheapest_mix():
    for price, extra in ((10, 0), (0, 1)):
        result = wb.solve(
            wb.FiberConversion(**tiny.STAR, capacity=2, fiber_cost=price), "add-fibers"
        )
        assert (result.details["curve"], result.details["extra_fibers"]) == ([1, 0], extra)
