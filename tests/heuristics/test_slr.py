from statistics import fmean

import numpy as np
import pytest

import wavebound as wb
from tests.support import tiny
from wavebound.heuristics.slr import wiring


def test_lonca_is_near_the_papers_single_hop_count():
    networks = [wb.generate("slr-biconnected", nodes=50, seed=seed) for seed in range(5)]
    mean = fmean(wb.solve(network, "lonca").objective for network in networks)
    assert mean / 50 == pytest.approx(11.4, abs=0.6)


@pytest.mark.parametrize("multiplicity", [1, 2])
def test_incremental_gains_match_the_checker(multiplicity):
    rng = np.random.default_rng(0)
    instance = wb.generate("slr-network", network="ring:4", multiplicity=multiplicity)
    instance = wb.SLR(instance.links, instance.pairs * 2, instance.router_size, multiplicity)
    board, satisfied = wiring.random_board(instance, rng)
    for _ in range(300):
        swap = rng.integers(2), rng.integers(4), *rng.permutation(instance.router_size)[:2]
        gain = wiring.try_swap(board, *swap)
        if rng.random() < 0.5:
            wiring.drop_swap(board)
        else:
            wiring.keep_swap(board, *swap)
            satisfied += gain
        assert instance.check(wiring.wiring(instance, board.port)) == satisfied


@pytest.mark.parametrize("seed", range(25))
def test_cheaper_routers_satisfy_no_more(seed):
    data = tiny.instance("slr", seed)
    optima = [wb.optimum(wb.from_dict({**data, "problem": p})) for p in ("slr", "alr", "wrs")]
    assert optima == sorted(optima)
