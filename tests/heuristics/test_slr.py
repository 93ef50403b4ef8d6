"""The heuristics for networks of shift Latin routers."""

from statistics import fmean

import numpy as np
import pytest

import wavebound as wb
from tests.support import tiny
from wavebound.heuristics.slr import wiring
from wavebound.heuristics.slr.annealing import anneal
from wavebound.heuristics.slr.light_ends import UNMET
from wavebound.runtime.run import Run


def test_lonca_is_near_the_papers_single_hop_count():
    networks = [wb.generate("slr-biconnected", nodes=50, seed=seed) for seed in range(5)]
    mean = fmean(wb.solve(network, "lonca").objective for network in networks)
    assert mean / 50 == pytest.approx(11.4, abs=0.6)


@pytest.mark.parametrize("multiplicity", [1, 2])
def test_incremental_gains_match_the_checker(multiplicity):
    rng = np.random.default_rng(0)
    instance = wb.generate("slr-network", network="ring:4", multiplicity=multiplicity)
    instance = wb.SLR(instance.links, instance.pairs * 2, instance.router_size, multiplicity)
    routers, satisfied = wiring.wired_routers(instance, rng)
    for _ in range(300):
        side = rng.integers(2)
        node = rng.integers(4)
        port, other_port = rng.permutation(instance.router_size)[:2]
        swap = wiring.Swap(side, node, port, other_port)
        gain = wiring.try_swap(routers, swap)
        if rng.random() < 0.5:
            wiring.drop_swap(routers)
        else:
            wiring.make_swap(routers, swap)
            satisfied += gain
        assert instance.check(wiring.as_wiring(instance, routers.port)) == satisfied


@pytest.mark.parametrize("seed", range(25))
def test_cheaper_routers_satisfy_no_more(seed):
    data = tiny.instance("slr", seed)
    optima = [wb.optimum(wb.from_dict({**data, "problem": p})) for p in ("slr", "alr", "wrs")]
    assert optima == sorted(optima)


def test_penalties_satisfy_what_annealing_leaves():
    instance = wb.generate("slr-biconnected", nodes=50, requests=90)
    found = []
    for penalized_pairs in (None, np.array([[*pair, UNMET] for pair in instance.endpoints])):
        run = Run(instance)
        run.prove(90)
        anneal(instance, run, 1_000_000, penalized_pairs)
        found.append(run.objective)
    assert found[0] < found[1] == 90
