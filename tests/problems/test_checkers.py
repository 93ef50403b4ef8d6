import copy

import networkx as nx
import numpy as np
import pytest

import wavebound as wb
from tests.support import tiny

LINE = {"links": [[0, 1], [1, 2]]}


@pytest.mark.parametrize("problem", tiny.MAKERS)
def test_instances_round_trip(problem):
    instance = wb.from_dict(tiny.instance(problem, 1))
    assert wb.from_dict(instance.to_dict()) == instance != wb.from_dict(tiny.instance(problem, 2))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"problem": "pls", "grid": [[1, 1], [0, 0]]}, "row 1: the symbol 1 is repeated"),
        ({"problem": "pls", "grid": [[0, 2], [0, 2]]}, "column 2: the symbol 2 is repeated"),
        ({"problem": "pls", "grid": [[3, 0], [0, 0]]}, "row 1, column 1: must be at most 2"),
        ({"problem": "pls", "grid": [[0, 0], [0]]}, "row 2: expected 2 entries"),
        ({"problem": "pls", "grid": [[True]]}, "expected an integer"),
        ({"problem": "pls", "gird": []}, "did you mean 'grid'"),
        ({"problem": "pls", "grid": [], "format": 2}, "format 2 is newer"),
        ({"problem": "sudoku"}, "unknown problem"),
        ({"problem": "path-coloring", **LINE, "paths": [[0, 2]]}, "no link between 0 and 2"),
        ({"problem": "path-coloring", **LINE, "paths": [[0, "1"]]}, "'1' is not a node"),
        ({"problem": "path-coloring", **LINE, "paths": [[0, 1, 0]]}, "visits a node twice"),
        ({"problem": "path-coloring", **LINE, "paths": [], "directed": "no"}, "true or false"),
        ({"problem": "path-coloring", "links": [[0, 1], [1, 0]], "paths": []}, "listed twice"),
        ({"problem": "min-fiber", **LINE, "paths": [], "capacity": 0}, "capacity: must be at"),
        ({"problem": "min-fiber", **LINE, "paths": []}, "'capacity' is missing"),
        ({"problem": "slr", **LINE, "requests": "all", "router_size": 2}, "at least 3"),
        ({"problem": "slr", **LINE, "requests": [[0, 0]], "router_size": 3}, "same node"),
    ],
)
def test_bad_instances_name_their_cause(data, message):
    with pytest.raises(wb.InputError, match=message):
        wb.from_dict(data)


def test_arrays_and_graphs_go_straight_in():
    grid = np.zeros((3, 3), dtype=np.int8)
    square = wb.PLS(grid)
    grid[0, 0] = 1
    assert wb.optimum(square) == 9
    assert wb.optimum(wb.PathColoring(nx.path_graph(3), np.array([[0, 1], [1, 0]]))) == 2
    both_ways = nx.path_graph(3).to_directed()
    assert wb.optimum(wb.PathColoring(both_ways, [[0, 1], [1, 0]], directed=True)) == 1


@pytest.mark.parametrize(
    ("instance", "solution", "message"),
    [
        (wb.PLS([[1, 0], [0, 0]]), {"grid": [[2, 1], [1, 2]]}, "given cell was changed"),
        (wb.PLS([[1, 0], [0, 0]]), {"grid": [[1, 2], [1, 0]]}, "repeated"),
        (wb.PLS([[1, 0], [0, 0]]), {"grid": [[1]]}, "expected 2 entries"),
        (wb.PathColoring(**tiny.STAR), {"wavelengths": [0, 1, 0]}, "paths 0 and 2 share"),
        (wb.PathColoring(**tiny.STAR), {"wavelengths": [0, 1]}, "expected 3 entries"),
        (wb.PathColoring(**tiny.STAR), None, "expected an object"),
        (wb.MinFiber(**tiny.STAR, capacity=2), {"wavelengths": [0, 1, 2]}, "at most 1"),
        (wb.MinConversion(**tiny.STAR, capacity=2), {"wavelengths": [[0, 0]] * 3}, "2 times"),
    ],
)
def test_bad_solutions_name_their_cause(instance, solution, message):
    with pytest.raises(wb.InvalidSolution, match=message):
        instance.check(solution)


def test_router_solutions():
    instance = wb.SLR([[0, 1], [1, 2]], "all", 3)
    result = wb.solve(instance)
    good = result.solution.to_dict()
    assert instance.check({"fibers": good["fibers"]}) == len(good["lightpaths"]) == result.objective
    assert 0 < result.details["two_hop_share"] <= 1
    shared_port, wrong_link, false_claim = (copy.deepcopy(good) for _ in range(3))
    shared_port["fibers"][2]["out_port"] = good["fibers"][1]["out_port"]
    wrong_link["fibers"][0] = good["fibers"][2]
    false_claim["lightpaths"].append(good["lightpaths"][0])
    for bad in (shared_port, wrong_link, false_claim, {"fibers": good["fibers"][1:]}):
        with pytest.raises(wb.InvalidSolution):
            instance.check(bad)
