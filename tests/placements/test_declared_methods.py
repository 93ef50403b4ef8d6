"""The checker and every method of declared placements, held against brute force."""

import random

import pytest

import wavebound as wb
from tests.placements.cases import FAMILIES, draws, expected, is_bound, verdict
from wavebound.bounds.placements.quick import quick_bound

pytestmark = [pytest.mark.usefixtures("own_problems"), pytest.mark.parametrize("family", FAMILIES)]


@pytest.mark.parametrize("method", ["auto", "cpsat", "milp"])
def test_exact_methods_agree_with_brute_force(family, method):
    for seed, case, instance in draws(family, 32):
        result = wb.solve(instance, method, workers=1)
        assert verdict(result) == expected(case.optimum), seed


@pytest.mark.parametrize("method", ["ksp-first-fit", "first-fit-ksp", "local-search"])
def test_heuristics_give_a_valid_solution_or_refuse(family, method):
    solved = 0
    for seed, case, instance in draws(family, 16):
        try:
            result = wb.solve(instance, method, seed=seed, workers=1)
        except wb.NotApplicable:
            continue
        assert is_bound(instance, result.bound, case.optimum), seed
        if result.solution is None:
            assert result.status == "unknown" or case.optimum is None, seed
        else:
            solved += 1
            assert case.optimum is not None, seed
            assert not instance.better(result.objective, case.optimum), seed
    assert solved >= 4


def test_the_quick_bound_holds(family):
    for seed, case, instance in draws(family, 32):
        assert is_bound(instance, quick_bound(instance), case.optimum), seed


def _random_lightpath(rules, request, rng):
    paths = rules.paths(request)
    return [(rng.choice(paths), rng.randrange(5))] if paths else []


def _mutated(rules, answer, rng):
    """Change the lightpaths of one request: move one, reroute one, drop one or add one."""
    request = rng.choice(rules.requests)
    held = list(answer[request])
    rng.shuffle(held)
    other = _random_lightpath(rules, request, rng)
    changes = [other + held[1:], held[1:]]
    if held:
        path, first = held[0]
        changes += [[(path, first + step), *held[1:]] for step in (-1, 1) if first + step >= 0]
        changes += [[(other[0][0], first), *held[1:]]]
    if len(held) == 1 and rules.problem in ("rsa", "max-throughput"):
        changes.append(held + other)
    return [*answer[:request], rng.choice(changes), *answer[request + 1 :]]


def test_the_checker_agrees_with_brute_force(family):
    verdicts = set()
    for seed, (rules, best, optimum), instance in draws(family, 32):
        rng = random.Random(seed)
        if best is None:
            best = [_random_lightpath(rules, request, rng) for request in rules.requests]
        else:
            assert instance.check(rules.solution(best)) == optimum, seed
        for _ in range(20):
            answer = _mutated(rules, best, rng)
            solution = rules.solution(answer)
            if solution == {"grid": rules.solution(best).get("grid")}:
                continue  # a square cannot say that a given cell is filled again
            try:
                checked = instance.check(solution)
            except wb.InvalidSolution:
                checked = None
            assert checked == rules.score(answer), (seed, solution)
            verdicts.add(checked is None)
            if checked is not None:
                best = answer
    assert verdicts == {True, False}
