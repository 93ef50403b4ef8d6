"""No verdict rests on floating point where the numbers are large."""

import itertools
import math
import random
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import pytest

import wavebound as wb
from tests.support import tiny
from wavebound.bounds.fibers.remedies import Remedies
from wavebound.models.backends import cpsat
from wavebound.models.formulation import Formulation, offer
from wavebound.problems.errors import SoundnessError
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.run import Run, ceiling
from wavebound.solvers import cpsat as cpsat_call
from wavebound.solvers import highs, highs_job, mip

CASES = Path(__file__).parent / "cases"
TRIANGLE = [["x", "c", "y"], ["y", "c", "z"], ["z", "c", "x"]]
STAR = [("c", "x"), ("c", "y"), ("c", "z")]


def minimize(program, on_bound=lambda bound, basis: None):
    return mip.minimize(program, Run(wb.PLS([[0]])), "the test", on_bound=on_bound)


@pytest.fixture
def lying_highs(monkeypatch):
    """HiGHS calls every program infeasible, so any true answer is CP-SAT's."""

    def perform(job, send, stop):
        send("bound", 1e15)
        send("end", {"status": "kInfeasible", "values": None, "duals": None, "bound": 1e15})

    monkeypatch.setattr(highs_job, "perform", perform)


@pytest.mark.parametrize(("name", "best"), [("false_optimum", 9500), ("soundness_error", 4000)])
def test_wide_requests_have_their_true_optimum(name, best):
    instance = wb.load(CASES / f"milp_{name}.json")
    native = wb.build_model(instance, "milp").solve(workers=1)
    for result in (wb.solve(instance, "milp", workers=1), native):
        assert (result.status, result.objective) == ("optimal", best)
        assert result.details["proved_by"] == "cp-sat"
    assert (native.details["model_status"], native.details["model_bound"]) == ("optimal", best)


def test_a_large_total_of_equal_prices_is_left_to_highs_and_closes():
    paths = TRIANGLE + [["p", "q"]] * 2200
    instance = wb.MinFiber([*STAR, ("p", "q")], paths, 2, link_costs=[10**6] * 4)
    result = wb.solve(instance, "milp", workers=1)
    assert (result.status, result.objective) == ("optimal", 1104 * 10**6)
    assert result.details["proved_by"] == "highs"


def cheapest_fibers(data):
    instance = wb.from_dict(data)
    colorings = itertools.product(range(instance.capacity), repeat=instance.size)
    return min(instance.check(instance.solution_from({"wavelengths": list(c)})) for c in colorings)


@pytest.mark.parametrize("method", ["milp", "auto"])
def test_large_link_costs_agree_with_brute_force(method):
    for seed in range(25):
        data, rng = tiny.instance("min-fiber", seed), random.Random(seed)
        data["link_costs"] = [10**6 - rng.randrange(4) for _ in data["links"]]
        result = wb.solve(wb.from_dict(data), method, workers=1)
        assert (result.status, result.objective) == ("optimal", cheapest_fibers(data)), data


def test_remedies_with_large_costs_take_no_bound_from_highs(lying_highs):
    costs = [10**6, 10**6 - 1, 10**6 - 2]
    instance = wb.MinFiber(STAR, TRIANGLE, 2, link_costs=costs)
    run = Run(instance)
    Remedies(instance).prove(run)
    assert (run.bound, run.standing.proved_by) == (sum(costs) + min(costs), "cp-sat")


def random_program(rng, number):
    """Three integer columns and a continuous one, which is the excess of the first row."""
    program = highs.Program()
    cost = [number() for _ in range(3)]
    for price in cost:
        program.column(float(price), -1, 2, True)
    penalty = rng.choice([0, abs(number()) + 1])
    excess = program.column(float(penalty))
    rows = [([number() for _ in range(3)], number()) for _ in range(3)]
    for i, (coefficients, most) in enumerate(rows):
        terms = list(enumerate(map(float, coefficients)))
        if i == 0:
            program.row([*terms, (excess, -7001)], high=float(most))
        else:
            program.row([(j, -c) for j, c in terms], low=-float(most))
    values = []
    for point in itertools.product(range(-1, 3), repeat=3):
        over = [sum(c * x for c, x in zip(row, point)) - most for row, most in rows]
        if max(over[1:]) <= 0:
            paid = penalty * Fraction(max(0, over[0]), 7001)
            values.append(sum(c * x for c, x in zip(cost, point)) + paid)
    return program, min(values, default=None)


NUMBERS = {
    "whole": lambda rng: rng.randint(-9000, 9000),
    "decimal": lambda rng: Fraction(rng.randint(-90000, 90000), 100),
    "any double": lambda rng: Fraction(rng.uniform(-9000, 9000)),
}


@pytest.mark.parametrize("kind", NUMBERS)
def test_mixed_programs_agree_with_brute_force(kind):
    for seed in range(60):
        rng = random.Random(seed)
        program, best = random_program(rng, lambda rng=rng: NUMBERS[kind](rng))
        outcome = minimize(program)
        assert outcome.basis == "cp-sat"
        if best is None:
            assert outcome.status == "infeasible"
        else:
            assert outcome.status == "optimal", seed
            assert outcome.bound <= best
            assert float(outcome.bound) == pytest.approx(float(best), rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("kind", NUMBERS)
def test_the_restatement_cuts_off_no_solution_whatever_highs_says(kind, lying_highs):
    bounded = 0
    for seed in range(60):
        rng = random.Random(seed)
        program, best = random_program(rng, lambda rng=rng: NUMBERS[kind](rng))
        program.high[-1] = 100
        bounds, status = [], "stopped"
        with suppress(highs.StageLost):  # without HiGHS, the continuous column may get no value
            status = minimize(program, lambda bound, basis, seen=bounds: seen.append(bound)).status
        assert (status == "infeasible") == (best is None)
        if best is not None:
            assert best - Fraction(1, 10) < max(bounds) <= best
            bounded += 1
    assert bounded > 30


def test_rows_and_costs_with_a_common_divisor_stay_with_highs():
    for seed in range(40):
        rng, program = random.Random(seed), highs.Program()
        scale = rng.choice([10**6, Fraction(1, 10), Fraction(1, 3)])
        costs, weights = ([rng.randint(1, 9) for _ in range(4)] for _ in range(2))
        need = Fraction(rng.randint(1, 16), 2)
        for cost in costs:
            program.column(float(cost * scale), 0, 2, True)
        program.row([(j, float(w * scale)) for j, w in enumerate(weights)], float(need * scale))
        best = min(
            sum(c * x for c, x in zip(costs, point))
            for point in itertools.product(range(3), repeat=4)
            if sum(w * x for w, x in zip(weights, point)) >= need
        )
        outcome = minimize(program)
        assert (outcome.status, outcome.basis, outcome.bound) == ("optimal", "highs", best * scale)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_large_objective_of_small_coefficients_is_confirmed(sign):
    program = highs.Program()
    for cost in (999, 1000):
        program.column(sign * cost, 30, 40, True)
    outcome = minimize(program)
    best = min(sign * 1999 * 30, sign * 1999 * 40)
    assert (outcome.status, outcome.basis, outcome.bound) == ("optimal", "cp-sat", best)


def test_a_model_that_cannot_be_confirmed_keeps_its_solution_and_says_why():
    model = wb.build_model(wb.PathColoring(**tiny.STAR), "milp")
    x, y = (model.native.add_variable(name) for name in "xy")
    model.native.addConstraint(5001 * x - 5000 * y >= 1)
    model.native.setObjective(5001 * x - 5000 * y)
    result = model.solve(workers=1)
    assert result.details["model_objective"] == pytest.approx(1)
    assert (result.details["model_status"], result.details["model_bound"]) == ("stopped", None)
    assert "a variable of the objective has no bound" in result.details["lost_stages"][0]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("least", [2**53 + 1, 2**53 + 3, 2**60 + 200])
def test_cp_sat_bounds_are_safe_beyond_the_doubles(least, sign):
    model, bounds = cp_model.CpModel(), []
    x, y = model.new_int_var(least - 1, least + 9, ""), model.new_bool_var("")
    model.add(x + y >= least)
    (model.minimize if sign == 1 else model.maximize)(sign * (x + 2 * y))
    verdict = cpsat_call.search(model, Run(wb.PLS([[0]])), {}, None, bounds.append)
    assert (verdict.status, verdict.bound) == ("optimal", sign * least)
    assert bounds and all(sign * bound <= least for bound in bounds)


class Dear(wb.PLS):
    """A square whose objective is too large for a double."""

    def check(self, solution):
        return super().check(solution) + 2**60


def test_a_large_constant_neither_hides_a_disagreement_nor_makes_one():
    square, model = Dear([[0]]), cp_model.CpModel()
    put = model.new_bool_var("")
    built = Formulation(model, {}, put + 2**60, lambda value: {"grid": [[value(put)]]})
    run = Run(square)
    cpsat.solve(built, run)
    assert run.objective == run.bound == 2**60 + 1
    with pytest.raises(SoundnessError, match="disagree"):
        offer(built, Run(square), lambda variable: 1, 2**60 + 2)


def test_rounding_a_bound_is_exact_for_integers_and_safe_for_floats():
    assert ceiling(2**60 + 1) == ceiling(2**60 + Fraction(1, 2)) == 2**60 + 1
    assert ceiling(10000.000001) == 10000
    assert ceiling(math.nextafter(1e15, math.inf)) <= 10**15
    assert ceiling(float(2**53 + 3)) <= 2**53 + 3
