import random
import subprocess
import sys
from collections import Counter
from itertools import product
from math import ceil

import pulp
import pytest

import wavebound as wb
from tests.support import brute, tiny

MODELS = [(m["problem"], m["name"]) for m in wb.methods() if m["name"][:4] in ("cpsa", "milp")]


def require(model, constraint):
    (getattr(model.native, "addConstraint", None) or model.native.add)(constraint)


@pytest.mark.parametrize(("problem", "method"), MODELS)
def test_models_without_symmetry_breaking_have_the_same_optimum(problem, method):
    for seed in range(12):
        data = tiny.instance(problem, seed)
        result = wb.build_model(wb.from_dict(data), method).solve(workers=1)
        assert result.status == result.details["model_status"] == "optimal"
        assert result.objective == result.details["model_bound"] == brute.optimum(data)


@pytest.mark.parametrize("method", ["cpsat", "milp"])
def test_a_restricted_optimum_is_not_called_optimal(method):
    model = wb.build_model(wb.PLS([[0, 0], [0, 0]]), method)
    for key in ((0, 0, 1), (1, 1, 2)):
        require(model, model.variables["put"][key] == 1)
    result = model.solve()
    assert (result.status, result.objective, result.bound) == ("feasible", 2, 4)
    assert result.details["model_status"] == "optimal"
    assert result.solution.grid == [[1, 0], [0, 2]]
    require(model, model.variables["put"][0, 1, 1] == 1)
    result = model.solve()
    assert (result.status, result.details["model_status"]) == ("unknown", "infeasible")


@pytest.mark.parametrize("method", ["cpsat", "milp"])
def test_any_wavelength_can_be_asked_for(method):
    model = wb.build_model(wb.PathColoring(**tiny.STAR), method)
    require(model, model.variables["color"][0, 2] == 1)
    assert model.solve().solution.wavelengths[0] == 2


def minimize(model, expression):
    (getattr(model.native, "setObjective", None) or model.native.minimize)(expression)


@pytest.mark.parametrize("method", ["cpsat", "milp"])
def test_the_solution_is_the_best_by_the_users_objective(method):
    for seed in range(20):
        data = {**tiny.instance("min-fiber", seed), "directed": False}
        model, rng = wb.build_model(wb.from_dict(data), method), random.Random(seed)
        km = {frozenset(link): rng.choice([0.5, 1, 40, 900]) for link in data["links"]}
        prices, extra = list(km.values()), model.variables["extra"]
        minimize(model, sum(prices[arc] * more for arc, more in extra.items()) + 7)

        def price(colors, data=data, km=km):
            uses = Counter(
                (s, w) for p, w in zip(data["paths"], colors) for s in brute.steps(p, data)
            )
            counts = {s: [uses[s, w] for w in range(data["capacity"])] for s in km}
            return 7 + sum(km[s] * (max(c) - ceil(sum(c) / len(c))) for s, c in counts.items())

        best = min(map(price, product(range(data["capacity"]), repeat=len(data["paths"]))))
        result = model.solve(workers=1)
        assert price(result.solution.wavelengths) == best
        figures = [result.details[f"model_{key}"] for key in ("status", "objective", "bound")]
        assert figures == ["optimal", pytest.approx(best), pytest.approx(best)]


@pytest.mark.parametrize("method", ["cpsat", "milp"])
def test_the_users_objective_may_oppose_the_problems(method):
    model = wb.build_model(wb.PLS([[0, 0], [0, 0]]), method)
    put = model.variables["put"]
    require(model, put[0, 0, 1] == 1)
    minimize(model, 0.5 * sum(put.values()))
    result = model.solve()
    assert (result.status, result.objective, result.bound) == ("feasible", 1, 4)
    assert (result.details["model_objective"], result.details["model_bound"]) == (0.5, 0.5)


def test_a_pulp_model_may_be_maximized_and_may_have_a_constant():
    model = wb.build_model(wb.PathColoring(**tiny.STAR), "milp", spare=1)
    model.native.setObjective(sum(model.variables["used"].values()) + 10)
    assert model.solve().details["model_bound"] == 13
    model.native.sense = pulp.LpMaximize
    result = model.solve()
    assert (result.details["model_objective"], result.details["model_bound"]) == (14, 14)
    assert (result.bound, result.details["proved_by"]) == (2, "bound")


def test_a_solver_that_is_slow_to_stop_is_reported_and_awaited(tmp_path):
    code = """
import time, wavebound as wb
from ortools.sat.python import cp_model
solve = cp_model.CpSolver.solve
def slow(*arguments):
    time.sleep(2.5)
    print("the thread ended", solve(*arguments).name)
cp_model.CpSolver.solve = slow
print(wb.build_model(wb.PLS([[0]])).solve(time_limit=0.2).status)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "unknown\nthe thread ended OPTIMAL\n")
    assert "slow to stop" in done.stderr
