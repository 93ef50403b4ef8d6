"""Certificates of variants and users' problems, which need no proof code from the user."""

import itertools
import json
import random
import runpy
from pathlib import Path

import pulp
import pytest
from ortools.sat.python import cp_model

import wavebound as wb
from tests.framework.test_variants import RING, forbidding
from tests.placements import cases
from tests.support import forging, tiny

pytestmark = pytest.mark.usefixtures("own_problems")
EXAMPLES = Path(__file__).parents[2] / "examples"


def verified(instance, **options):
    return wb.verify(json.loads(json.dumps(wb.certify(instance, **options).to_dict())), instance)


@pytest.mark.parametrize("family", cases.FAMILIES)
def test_every_tiny_instance_with_placements_is_certified(family):
    for seed, drawn, instance in cases.draws(family, 16):
        assert verified(instance).objective == drawn.optimum, seed


@pytest.mark.parametrize("group", ["lp", "drat"])
@pytest.mark.parametrize("family", cases.FAMILIES)
def test_the_encoding_of_placements_is_exact(family, group):
    """It refutes a better solution, and does not refute the optimum."""
    for seed, drawn, instance in cases.draws(family, 6):
        assert verified(instance, proof=group).objective == drawn.optimum, seed
        if drawn.optimum is None:
            continue
        for claim in forging.false_claims(instance, drawn.optimum, random.Random(seed)):
            with pytest.raises(wb.NotProved):
                wb.certify(instance, claim["solution"] or {"status": "infeasible"}, proof=group)


def test_a_rule_that_costs_nothing_gets_the_parents_proof():
    checked = verified(forbidding()(**RING, forbidden=[0]))
    assert (checked.kind, checked.objective) == ("parent", 3)
    assert "trusts" not in checked.argument


def test_a_rule_that_binds_gets_a_proof_from_the_model_and_says_so():
    kind = forbidding(wb.MinFiber)
    instance = kind(**RING, capacity=3, forbidden=[0])
    checked = verified(instance)
    assert checked.objective > wb.optimum(wb.MinFiber(**RING, capacity=3))
    assert "trusts that model" in str(checked)


def test_infeasible_states_its_palette():
    instance = forbidding()(**RING, forbidden=list(range(2, 99)))
    certificate = wb.certify(instance).to_dict()
    assert (certificate["solution"], certificate["palette"]) == (None, instance.palette)
    checked = wb.verify(certificate, instance)
    assert checked.status == "infeasible" and f"palette of {instance.palette}" in str(checked)
    with pytest.raises(wb.InvalidProof, match="palette"):
        wb.verify(certificate | {"palette": 1000})


def test_the_command_certifies_infeasible_and_exits_as_without_a_certificate(cli):
    instance = wb.MinConversion(**tiny.STAR, capacity=2, converters=[])
    Path("none.json").write_text(json.dumps(instance.to_dict()))
    plain = cli("solve", "none.json")[0]
    assert cli("solve", "none.json", "--certificate", "none.cert")[0] == plain
    code, output, _ = cli("verify", "none.cert", "--instance", "none.json")
    assert code == 0 and "has no solution" in output


def test_a_proof_that_cannot_apply_is_refused_before_solving(cli, monkeypatch):
    instance = wb.generate("slr-biconnected", nodes=8)
    Path("routers.json").write_text(json.dumps(instance.to_dict()))
    monkeypatch.setattr(wb, "solve", None)
    code, _, errors = cli("solve", "routers.json", "--certificate", "c", "--proof", "lp")
    assert code == 2 and "cannot apply" in errors


@pytest.mark.parametrize("group", ["lp", "drat"])
def test_a_proof_holds_neither_for_an_easier_instance_nor_for_another_plugin(group):
    kind = forbidding(wb.MinFiber)
    hard = kind(**RING, capacity=3, forbidden=[0])
    certificate = wb.certify(hard, proof=group).to_dict()
    easy = kind(**RING, capacity=3, forbidden=[])
    claim = certificate | {"instance": easy.to_dict()}
    wrapped = {"kind": "parent", "proof": certificate["proof"]}
    proofs = [certificate["proof"], wrapped, *forging.proofs_of(easy)]
    assert forging.attempts(claim, proofs, random.Random(0), mutations=20)[0] == []

    class Lenient(wb.MinFiber):
        problem = "forbidding"
        forbidden: tuple = (0,)

    wb.declare_variant(Lenient, cpsat=lambda *_: None, milp=lambda *_: None)
    with pytest.raises(wb.InvalidProof):
        wb.verify(certificate)


def test_another_objective_inherits_no_proof():
    class Highest(wb.PathColoring):
        problem = "highest"

        def objective(self, solution):
            return max(solution.wavelengths)

    wb.declare_variant(Highest)
    honest = wb.certify(wb.PathColoring(**RING)).to_dict()
    instance = Highest(**RING)
    solution = {"wavelengths": [w + 1 for w in honest["solution"]["wavelengths"]]}
    claim = honest | {"instance": instance.to_dict(), "solution": solution}
    assert instance.check(solution) == claim["objective"]
    for proof in (honest["proof"], {"kind": "parent", "proof": honest["proof"]}):
        with pytest.raises(wb.InvalidProof, match="says nothing about"):
            wb.verify(claim | {"proof": proof})


def test_the_examples_with_models_are_certified():
    runpy.run_path(str(EXAMPLES / "converter_sites.py"))
    runpy.run_path(str(EXAMPLES / "max_rwa.py"))
    for seed in range(10):
        sites = tiny.instance("min-conversion", seed) | {"problem": "converter-sites"}
        served = tiny.instance("rwa", seed) | {"problem": "max-rwa", "capacity": 1}
        served.pop("directed", None)
        for instance in (wb.from_dict(sites), wb.from_dict(served)):
            assert verified(instance).objective == wb.optimum(instance)


class Point(wb.Solution):
    x: list


def random_problem(seed, backend, nonlinear=False):
    """Declare a random program over three integers, and return it with its optimum."""
    rng = random.Random(seed)
    domain = range(-2, 4)
    rows = [([rng.randint(-3, 3) for _ in range(3)], rng.randint(-4, 3)) for _ in range(3)]
    costs = [rng.randint(-2, 2) for _ in range(3)]

    def total(factors, x):
        return sum(factor * value for factor, value in zip(factors, x))

    def allowed(x):
        met = [total(factors, x) <= most for factors, most in rows]
        if backend == "cpsat":  # it also has a hole in a domain, and a condition
            return x[0] != 1 and met[0] and (met[1] or met[2])
        return all(met)

    class Program(wb.Instance):
        problem = "program"
        solution_type = Point
        maximize = bool(seed % 2)
        size = 3

        def score(self, solution):
            if not all(value in domain for value in solution.x) or not allowed(solution.x):
                raise wb.InvalidSolution("a row is broken")
            return 20 + total(costs, solution.x)

    def by_cpsat(instance):
        model = cp_model.CpModel()
        x = [model.new_int_var(-2, 3, "") for _ in range(3)]
        first = model.new_bool_var("")
        model.add(x[0] != 1)
        for (factors, most), conditions in zip(rows, ([], [first], [~first])):
            model.add(total(factors, x) <= most).only_enforce_if(conditions)
        if nonlinear:
            model.add_max_equality(model.new_int_var(-2, 3, ""), x)
        return formulation(model, x)

    def by_milp(instance):
        import pulp

        model = pulp.LpProblem()
        x = [model.add_variable(f"x{i}", -2, 3, "Integer") for i in range(3)]
        for factors, most in rows:
            model.addConstraint(0.5 * total(factors, x) <= 0.5 * most)
        return formulation(model, x)

    def formulation(model, x):
        objective = 20 + total(costs, x)
        return wb.Formulation(model, {}, objective, lambda value: {"x": list(map(value, x))})

    build = by_cpsat if backend == "cpsat" else by_milp
    wb.declare(Program, methods=[wb.Method(backend, build, backend=backend)])
    points = [list(x) for x in itertools.product(domain, repeat=3) if allowed(x)]
    points.sort(key=lambda x: total(costs, x), reverse=Program.maximize)
    return Program(), [{"x": x} for x in points]


@pytest.mark.parametrize("group", ["lp", "drat"])
@pytest.mark.parametrize("backend", ["cpsat", "milp"])
def test_a_linear_model_proves_its_optimum_and_no_other(backend, group):
    for seed in cases.seeds(15):
        instance, best_first = random_problem(seed, backend)
        claims = [*best_first, {"status": "infeasible"}]
        optimum = instance.check(claims[0]) if best_first else None
        assert verified(instance, result=claims[0], proof=group).objective == optimum
        worse = [c for c in claims[1:] if "x" not in c or instance.check(c) != optimum]
        for claim in worse[:1]:
            with pytest.raises(wb.NotProved):
                wb.certify(instance, claim, proof=group)


def test_a_model_that_is_not_linear_is_named():
    instance, _ = random_problem(0, "cpsat", nonlinear=True)
    with pytest.raises(wb.NotProved, match="lin_max, which is neither linear nor Boolean"):
        wb.certify(instance)


def test_a_variable_of_the_objective_is_not_merged_with_another_of_its_name():
    class Pair(wb.Solution):
        a: int
        b: int

    class Two(wb.Instance):
        problem = "two"
        maximize = True
        solution_type = Pair
        size = 2

        def score(self, solution):
            if solution.a != 0 or solution.b not in (0, 1):
                raise wb.InvalidSolution("a must be 0, and b must be 0 or 1")
            return solution.b

    def milp(instance):
        model = pulp.LpProblem("two")
        a, b = (model.add_variable(name, 0, 1, "Integer") for name in ("x-1", "x_1"))
        model.addConstraint(a <= 0)  # PuLP gives both variables the name x_1
        return wb.Formulation(model, {}, a + b, lambda value: {"a": value(a), "b": value(b)})

    wb.declare(Two, methods=[wb.Method("milp", milp, backend="milp")])
    with pytest.raises(wb.WaveboundError, match="have the name 'x_1'|no proof|not the optimum"):
        wb.certify(Two(), {"a": 0, "b": 0})
