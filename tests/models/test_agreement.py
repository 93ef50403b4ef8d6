"""The separately written models agree where brute force cannot go."""

import highspy
import pytest

import wavebound as wb

LARGER = [
    ("pls-random", {"order": 10, "density": 0.6}),
    ("slr-network", {"network": "ladder:2", "requests": 10, "router_size": 3}),
    ("tree-full", {"depth": 3, "load": 4}),
    ("tree-random", {"nodes": 12, "paths": 30, "directed": False}),
    ("fiber-saturated", {"network": "ring:9", "capacity": 4}),
    ("fiber-saturated", {"network": "petersen", "capacity": 2, "fibers": 2}),
    ("fiber-saturated", {"network": "ring:8", "capacity": 3, "problem": "min-conversion"}),
    ("fiber-saturated", {"network": "petersen", "capacity": 3, "problem": "min-conversion"}),
    ("fiber-saturated", {"network": "ring:8", "capacity": 3, "problem": "fiber-conversion"}),
    ("fiber-saturated", {"network": "petersen", "fibers": 2, "problem": "min-per-link"}),
    ("rwa-random", {"network": "ring:7", "requests": 12}),
    ("rwa-relation", {"network": "mesh:2x3", "k": 2, "directed": True}),
]


@pytest.mark.parametrize(("family", "settings"), LARGER, ids=str)
def test_exact_methods_agree(family, settings):
    for seed in range(3):
        instance = wb.generate(family, seed=seed, **settings)
        exact = [m["name"] for m in wb.methods(instance.problem) if m["kind"] == "exact"]
        results = [wb.solve(instance, name) for name in exact]
        assert {(r.status, r.objective) for r in results} == {("optimal", results[0].objective)}


@pytest.mark.parametrize("method", ["cpsat", "milp", "branch-bound", "auto"])
@pytest.mark.parametrize("limit", [0.05, 0.7])
def test_bound_of_a_stopped_search_on_a_completable_square(method, limit):
    square = wb.generate("pls-holes", order=36, density=0.5)
    result = wb.solve(square, method, time_limit=limit)
    assert result.bound == (square.grid == 0).sum()
    assert (result.status == "optimal") == (result.objective == result.bound)
    assert result.stopped == ("finished" if result.status == "optimal" else "time-limit")


def test_a_large_program_is_solved_in_a_child_process(monkeypatch):
    square = wb.generate("pls-random", order=10, density=0.6)
    expected = wb.solve(square, "cpsat").objective
    monkeypatch.setattr("wavebound.solvers.highs._ENTRIES_FOR_OWN_PROCESS", 0)
    result = wb.solve(square, "milp")
    assert (result.status, result.objective) == ("optimal", expected)


def test_an_oversized_model_is_refused():
    with pytest.raises(wb.NotApplicable, match="past the limit"):
        wb.solve(wb.PLS([[0] * 200] * 200), "cpsat")


def test_the_callers_own_use_of_highs_is_no_obstacle():
    for _ in range(2):
        theirs = highspy.Highs()
        theirs.setOptionValue("output_flag", False)
        theirs.setOptionValue("threads", 2)
        theirs.minimize(theirs.addVariable(1, 2))
        assert theirs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        assert wb.solve(wb.PLS([[1, 0], [0, 0]]), "milp").objective == 3
