from itertools import pairwise

import numpy as np
import pytest

import wavebound as wb
from tests.support import tiny
from wavebound.heuristics.fibers import greedy
from wavebound.heuristics.fibers.passes import Passes

ORDERINGS = ["greedy-length", "greedy-load", "greedy-random", "greedy-coloring"]


@pytest.mark.parametrize("method", ORDERINGS)
def test_the_star(method):
    fibers = wb.solve(wb.MinFiber(**tiny.STAR, capacity=2), method)
    assert (fibers.objective, fibers.details["extra_fibers"]) == (4, 1)
    assert wb.solve(wb.MinConversion(**tiny.STAR, capacity=2), method).objective == 1


def test_orderings():
    paths = [[0, 1], [2, 3, 4], [0, 1], [0, 1]]
    instance = wb.MinFiber(list(pairwise(range(5))), paths, 2)
    assert greedy.by_length(instance).tolist() == [1, 0, 2, 3]
    assert greedy.by_load(instance).tolist() == [0, 2, 3, 1]


def test_greedy_conversion_takes_the_wavelength_that_reaches_furthest():
    instance = wb.MinConversion(list(pairwise(range(4))), [[1, 2], [2, 3], [0, 1, 2, 3]], 2)
    outcome = Passes(instance).run(np.arange(3), True, preset=np.array([0, 1, -1]))
    assert (outcome.colors.tolist(), outcome.conversions) == ([0, 1, 1, 1, 0], 1)


@pytest.mark.parametrize("problem", ["min-fiber", "min-conversion"])
def test_bubble_search_improves_on_its_orderings(problem):
    instance = wb.generate("fiber-saturated", network="petersen", capacity=12, problem=problem)
    start = min(wb.solve(instance, method).objective for method in ORDERINGS)
    assert wb.solve(instance, "bubble-search", steps=0).objective == start
    assert wb.solve(instance, "bubble-search").objective < start


def test_more_tries_and_other_orders_after_coloring():
    instance = wb.generate(
        "fiber-saturated", network="ring:20", capacity=16, problem="min-conversion"
    )
    once, often = (wb.solve(instance, "greedy-random", tries=n).objective for n in (1, 100))
    assert often < once
    found = [wb.solve(instance, "greedy-coloring", then=o) for o in ("length", "random")]
    assert found[0].solution == wb.solve(instance, "greedy-coloring").solution != found[1].solution
