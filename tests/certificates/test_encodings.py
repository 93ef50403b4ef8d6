"""Each encoding against brute force: satisfiable at the optimum, unsatisfiable one better."""

import random
from itertools import product

import pytest
from pysat.solvers import Cadical195

import wavebound as wb
from tests.support import brute, tiny
from wavebound.problems.registry import problem_type
from wavebound.verifier import clausal, encodings
from wavebound.verifier.system import System

ENCODED = [p for p in tiny.MAKERS if encodings.of_class(problem_type(p))]


def satisfiable(formula, assumptions=()):
    if [] in formula:
        return False
    with Cadical195(bootstrap_with=formula) as solver:
        return solver.solve(list(assumptions))


@pytest.mark.parametrize("problem", ENCODED)
def test_both_directions(problem):
    for seed in range(150):
        data = tiny.instance(problem, seed)
        instance, best = wb.from_dict(data), brute.optimum(data)
        choices = {"clique": max(instance.users, key=len)} if problem == "path-coloring" else {}
        for objective, expected in ((best + (-1 if instance.maximize else 1), True), (best, False)):
            system = encodings.one_better(instance, objective, choices, lambda: None)
            assert satisfiable(clausal.clauses(system)) == expected, data


@pytest.mark.parametrize("seed", range(60))
def test_a_row_and_its_clauses_allow_the_same_assignments(seed):
    rng, system = random.Random(seed), System(lambda: None)
    top = rng.choice([1, 1, 5])
    terms = [(rng.randint(1, top), v * rng.choice([1, -1])) for v in system.new(rng.randint(1, 5))]
    system.weighted(terms, most := rng.randint(-1, 3 * top))
    formula = clausal.clauses(system)
    for signs in product((1, -1), repeat=len(terms)):
        literals = [sign * (v + 1) for v, sign in enumerate(signs)]
        assert satisfiable(formula, literals) == (sum(w for w, x in terms if x in literals) <= most)
