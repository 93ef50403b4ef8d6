import random

import networkx as nx
import pytest

import wavebound as wb
from tests.support import brute, forging, tiny


@pytest.mark.parametrize("problem", tiny.MAKERS)
def test_a_start_is_never_made_worse_and_proves_nothing(problem):
    names = [
        m["name"]
        for m in wb.methods(problem)
        if m["kind"] == "exact" or m["name"] == "local-search"
    ]
    for seed in range(6):
        data = tiny.instance(problem, seed)
        instance = wb.from_dict(data)
        best = brute.optimum(data)
        poor = forging.worse_solution(instance, best, random.Random(seed))
        good = wb.solve(instance)
        for name in names:
            assert wb.solve(instance, name, start=good, time_limit=0).objective == best
            result = wb.solve(instance, name, start=poor)
            assert result.objective == best or (name, result.status) == ("local-search", "feasible")


@pytest.mark.parametrize(
    ("family", "settings"),
    [("pls-random", {"order": 30, "density": 0.6}), ("slr-biconnected", {"nodes": 20})],
)
def test_local_search_goes_on_from_a_start(family, settings):
    instance = wb.generate(family, **settings)
    start = wb.solve(instance, "local-search", steps=3000)
    further = wb.solve(instance, "local-search", steps=1500, seed=1, start=start).objective
    assert (
        further > start.objective
        or further > wb.solve(instance, "local-search", steps=1500, seed=1).objective
    )


def test_bad_starts():
    square = wb.PLS([[1, 0], [0, 0]])
    with pytest.raises(wb.InvalidSolution, match="the start is invalid"):
        wb.solve(square, start={"grid": [[2, 0], [0, 0]]})
    with pytest.raises(wb.InputError, match="takes no start"):
        wb.solve(square, "greedy", start={"grid": square.grid})


@pytest.mark.parametrize("method", ["cpsat", "milp"])
def test_the_values_of_ones_own_variables(method):
    model = wb.build_model(wb.PLS([[1, 0], [0, 0]]), method)
    put = model.variables["put"][1, 1, 1]
    if method == "cpsat":
        mine = model.native.new_int_var(0, 9, "")
        model.native.add(mine == 7 * put)
    else:
        mine = model.native.add_variable("m", 0, 9, "Integer")
        model.native.addConstraint(mine == 7 * put)
    with pytest.raises(wb.InputError, match="call solve first"):
        model.value(mine)
    model.solve()
    assert (model.value(mine), model.value(2 * mine + 1)) == (7, 15)


def test_lengths_are_kept_and_count_only_where_they_are_used():
    graph = nx.cycle_graph(4)
    bare = wb.RWA(graph, [(0, 1)])
    nx.set_edge_attributes(graph, {(0, 1): 90.5, (1, 2): 1, (2, 3): 2, (0, 3): 3}, "length")
    measured = wb.RWA(graph, [(0, 1)])
    assert measured.digest == bare.digest and measured.graph().edges[0, 1]["length"] == 90.5
    options = {"problem": "min-fiber", "capacity": 8}
    by_hops, by_km = (
        wb.load("topohub:sndlib/polska", **options, route_by=by) for by in ("hops", "length")
    )
    assert by_hops == wb.load("topohub:sndlib/polska", **options) != by_km
    for path in by_km.paths:
        shortest = nx.dijkstra_path_length(by_km.graph(), path[0], path[-1], "length")
        assert nx.path_weight(by_km.graph(), path, "length") == pytest.approx(shortest)
    priced = wb.load("topohub:sndlib/polska", **options, cost_by="length")
    assert priced.link_costs == tuple(map(round, priced.lengths)) and priced != by_hops
