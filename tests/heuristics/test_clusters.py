"""The cluster search, on the problems of fibers and of path coloring."""

import numpy as np
import pytest

import wavebound as wb
from wavebound.heuristics.clusters.search import ClusterSearch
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
