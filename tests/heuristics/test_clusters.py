import numpy as np
import pytest

import wavebound as wb
from wavebound.heuristics.clusters.search import ClusterSearch
from wavebound.heuristics.pls.packing import Packing
from wavebound.heuristics.pls.reinforcement import reinforce
from wavebound.heuristics.rwa.congestion import congestion
from wavebound.heuristics.slr.annealing import anneal
from wavebound.runtime.run import Run


@pytest.mark.parametrize("fibers", [1, 3])
def test_every_link_stays_valid_and_the_count_is_true(fibers):
    settings = {"network": "petersen", "capacity": 5, "fibers": fibers}
    instance = wb.generate("fiber-saturated", problem="min-conversion", **settings)
    search = ClusterSearch(instance, Run(instance))
    search.start(np.array(instance.least_fibers), 5, np.full(len(search.arc), 7))
    for _ in range(20):
        rows = np.split(search.colors, search.first[1:-1])
        assert instance.check({"wavelengths": rows}) == search.conversions
        search.cool(16)


@pytest.mark.parametrize("problem", ["min-fiber", "min-conversion", "fiber-conversion"])
def test_full_links_of_a_real_network(problem):
    settings = {"network": "topohub:sndlib/cost266", "capacity": 40, "problem": problem}
    instance = wb.generate("fiber-saturated", **settings)
    found = wb.solve(instance, "cluster-search", steps=200_000)
    assert found.objective == wb.optimum(instance)
    assert found.objective < wb.solve(instance, "local-search", steps=200_000).objective


def test_a_full_tree_and_slices(monkeypatch):
    tree = wb.generate("tree-full", depth=5, load=40)
    found = wb.solve(tree, "cluster-search", steps=150_000)
    assert found.objective == wb.optimum(tree) < wb.solve(tree, "dsatur").objective
    monkeypatch.setattr("wavebound.runtime.pacing._SLICE_SECONDS", 0.0003)
    assert wb.solve(tree, "cluster-search", steps=150_000).solution == found.solution


def test_reinforced_beliefs_complete_a_square():
    square = wb.generate("pls-holes", order=25, density=0.45)
    run = Run(square, 60)
    run.offer(wb.solve(square, "greedy").solution)
    run.prove(int((square.grid == 0).sum()))
    reinforce(Packing(square), run)
    assert run.closed


def test_weights_satisfy_what_annealing_leaves():
    instance = wb.generate("slr-biconnected", nodes=50, requests=90)
    found = []
    for blame in (None, np.array([[s, t, 0] for s, t in instance.endpoints])):
        run = Run(instance)
        run.prove(90)
        anneal(instance, run, 1_000_000, blame)
        found.append(run.objective)
    assert found[0] < found[1] == 90


def test_congestion_prices_the_bottleneck():
    links = [[0, 1], [1, 2], [2, 0], [2, 3], [3, 4], [4, 5], [5, 3]]
    instance = wb.RWA(links, "all")
    assert congestion(instance, Run(instance)).round(1).tolist() == [0, 0, 0, 1, 0, 0, 0]
