"""What every method in the declarations promises, held against brute force."""

import json

import pytest

import wavebound as wb
from tests.support import brute, tiny
from tests.support.declared import PROBLEMS, cheap_bound
from wavebound.catalog import declarations

METHODS = [(p, method) for p in PROBLEMS for method in declarations.named(p).methods.values()]
# These get fewer instances, to keep the suite quick.
SLOW = {("slr", "cpsat-table"), ("rounds", "milp"), ("alr", "milp"), ("wrs", "milp")}


def cases(kind):
    return [pytest.param(p, m, id=f"{p}-{m.name}") for p, m in METHODS if kind in (m.kind, None)]


@pytest.mark.parametrize(("problem", "method"), cases("exact"))
def test_exact_methods_agree_with_brute_force(problem, method):
    for seed in range(40 if (problem, method.name) in SLOW else 200):
        data = tiny.instance(problem, seed)
        result = wb.solve(wb.from_dict(data), method.name, workers=1 + (seed % 10 == 0))
        expected = brute.optimum(data)
        assert (result.status, result.objective, result.bound) == ("optimal", expected, expected), (
            data
        )


@pytest.mark.parametrize("problem", PROBLEMS)
def test_tiny_instances_often_miss_the_cheap_bound(problem):
    """Otherwise the test above would hardly test a proof."""
    instances = [tiny.instance(problem, seed) for seed in range(200)]
    assert sum(cheap_bound(wb.from_dict(d)) != brute.optimum(d) for d in instances) >= 8


@pytest.mark.parametrize(("problem", "method"), cases("heuristic"))
def test_heuristics_are_valid_repeatable_and_bounded(problem, method):
    for seed in range(25):
        data = tiny.instance(problem, seed)
        instance, best = wb.from_dict(data), brute.optimum(data)
        try:
            result = wb.solve(instance, method.name, seed=seed)
        except wb.NotApplicable:
            continue
        low, high = (result.objective, result.bound)[:: 1 if instance.maximize else -1]
        assert low <= best <= high
        assert (result.status == "optimal") == (low == high)
        assert wb.check(instance, json.loads(json.dumps(result.to_dict()))) == result.objective
        assert wb.solve(instance, method.name, seed=seed).solution == result.solution


@pytest.mark.parametrize(("problem", "method"), cases(None))
def test_empty_instances(problem, method):
    data = tiny.instance(problem, 0)
    emptied = {key: [] for key in ("grid", "paths", "requests", "widths", "values") if key in data}
    without_links = {**emptied, "links": [], "lengths": []} if "links" in data else {"grid": [[1]]}
    for change in (emptied, without_links):
        try:
            result = wb.solve(wb.from_dict({**data, **change}), method.name)
        except wb.NotApplicable:
            assert method.kind == "heuristic"
        else:
            assert (result.status, result.objective) == ("optimal", 0)


@pytest.mark.parametrize(("problem", "method"), cases(None))
def test_a_run_cut_short_claims_nothing_false(problem, method):
    for seed in range(12):
        data = tiny.instance(problem, seed)
        instance, best = wb.from_dict(data), brute.optimum(data)
        try:
            result = wb.solve(instance, method.name, time_limit=seed % 4 * 0.002)
        except wb.NotApplicable:
            continue
        assert result.bound >= best if instance.maximize else result.bound <= best
        assert result.status != "optimal" or result.objective == best
        if result.status == "unknown":
            assert method.name != "auto"
            assert (result.objective, result.solution, result.stopped) == (None, None, "time-limit")
        elif method.kind == "exact" and result.status == "feasible":
            assert result.stopped == "time-limit"
