"""Each reduction on its own, from a poor incumbent, so that cutting off the optimum would show."""

import numpy as np
import pytest

import wavebound as wb
from tests.support import brute, tiny
from wavebound.heuristics.pls.completion import complete
from wavebound.heuristics.pls.packing import Packing
from wavebound.oracle import pls, pls_small
from wavebound.oracle.stages import attempt
from wavebound.problems.pls import extend
from wavebound.runtime.run import Run


def test_dominant_triples_keep_an_optimum():
    forced = 0
    for seed in range(200):
        data = tiny.instance("pls", seed)
        packing = Packing(wb.from_dict(data))
        rest = {"problem": "pls", "grid": packing.extension(np.arange(0)).grid}
        assert len(packing.forced) + brute.optimum(rest) == brute.optimum(data)
        forced += len(packing.forced)
    assert forced > 200


def test_branch_and_bound_from_nothing():
    for seed in range(200):
        data = tiny.instance("pls", seed)
        packing = Packing(square := wb.from_dict(data))
        run = Run(square)
        run.prove(square.order**2 + 1)
        run.offer(packing.extension(np.arange(0)))
        pls_small.settle(packing, run, 10**6)
        assert run.objective == run.bound == brute.optimum(data)


def test_an_unfinished_search_proves_nothing():
    packing = Packing(square := wb.generate("pls-random", order=8, density=0.4))
    run = Run(square)
    run.prove(99)
    run.offer(packing.extension(np.arange(0)))
    pls_small.settle(packing, run, 5)
    assert run.bound == 99


@pytest.mark.parametrize("prover", ["by_cpsat", "by_highs"])
@pytest.mark.parametrize("seed", range(20))
def test_the_provers_keep_the_optimum_when_it_is_one_better(seed, prover):
    square = wb.generate("pls-random", order=11, density=0.6, seed=seed)
    best = wb.solve(square, "milp")
    grid = np.array(best.solution.grid)
    added = [(r, c, grid[r, c] - 1) for r, c in np.argwhere(grid != square.grid)]
    run, provers = Run(square), pls._Provers(Packing(square))
    run.offer(extend(square, added[1:]))
    provers.by_lp(run)
    attempt(getattr(provers, prover), run)
    assert run.objective == run.bound == best.objective


def test_belief_propagation_completes_what_can_be_completed():
    square = wb.generate("pls-holes", order=22, density=0.56)
    run = Run(square, 30)
    complete(Packing(square), run)
    assert run.objective == (square.grid == 0).sum()
