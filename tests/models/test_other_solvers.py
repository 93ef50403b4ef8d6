"""SCIP, CBC, Gurobi and CPLEX are held to the same contract as HiGHS."""

import importlib
import importlib.util
import json
import math
import random
from pathlib import Path

import numpy as np
import pytest

import wavebound as wb
from tests.models.test_large_numbers import CASES, NUMBERS, random_program
from tests.support import brute, programs, tiny
from wavebound.catalog import declarations
from wavebound.models.milp import coloring
from wavebound.runtime import child
from wavebound.runtime.run import Run
from wavebound.solvers import external, highs, mip
from wavebound.solvers.drivers import cbc, serving
from wavebound.solvers.drivers.task import Report

# The cheap bound is 2, and the optimum is 3.
STAR = wb.PathColoring(**tiny.STAR)
WITH_A_MILP = [
    problem.name
    for problem in declarations.BUILT_IN
    if "milp" in problem.methods and problem.methods["milp"].backend
]


def need(solver):
    try:
        external.require(solver)
    except wb.InputError as error:
        pytest.skip(str(error))
    return solver


@pytest.fixture(params=["scip", "cbc", "gurobi", "cplex"])
def solver(request):
    return need(request.param)


@pytest.fixture
def in_process(monkeypatch):
    """Drivers run in this process, which saves the start of a child for each solve."""
    converse = child.converse

    def directly(perform, job, receive, stop, grace=0.0):
        if perform is not serving.perform_silently:
            return converse(perform, job, receive, stop, grace)
        return serving.perform(job, receive, stop)

    monkeypatch.setattr(child, "converse", directly)


@pytest.fixture
def fake_cbc(in_process, monkeypatch):
    """Replaces CBC's driver with a function of the task."""
    monkeypatch.setattr(cbc, "find_program", lambda: "cbc")
    return lambda answer: monkeypatch.setattr(cbc, "solve", lambda task, *rest: answer(task))


def minimize(program, solver, run=None, **more):
    return mip.minimize(program, run or Run(wb.PLS([[0]])), "the test", solver=solver, **more)


def market_split(rows=5, columns=40):
    """Solutions are easy to find, and a proof takes hours. The optimum is at most 100."""
    rng, program = random.Random(0), highs.Program()
    planted = [rng.randrange(2) for _ in range(columns)]
    for _ in planted:
        program.column(0, 0, 1, True)
    program.row([(program.column(1, 0, 1000, True), 1)], low=100)
    for _ in range(rows):
        weights = [rng.randrange(100) for _ in planted]
        total = sum(weight * x for weight, x in zip(weights, planted))
        slack = [(program.column(1, 0, 5000, True), sign) for sign in (1, -1)]
        program.row([*enumerate(weights), *slack], total, total)
    return program


def test_a_solve_names_its_solver_and_leaves_no_trace(solver, capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    result = wb.solve(STAR, "milp", solver=solver, workers=2, seed=2**62, time_limit=None)
    assert (result.status, result.objective, result.details["proved_by"]) == ("optimal", 3, solver)
    assert result.details["solver_version"].lower().startswith(solver)
    assert capfd.readouterr() == ("", "")
    assert not list(tmp_path.iterdir())


def test_each_solver_agrees_with_brute_force(solver, in_process):
    for problem in WITH_A_MILP:
        for seed in range(2):
            data = tiny.instance(problem, seed)
            result = wb.solve(wb.from_dict(data), "milp", solver=solver, workers=1)
            best = brute.optimum(data)
            assert (result.status, result.objective, result.bound) == ("optimal", best, best), data


@pytest.mark.parametrize(("name", "best"), [("false_optimum", 9500), ("soundness_error", 4000)])
def test_large_numbers_are_left_to_cp_sat(solver, in_process, name, best):
    result = wb.solve(wb.load(CASES / f"milp_{name}.json"), "milp", solver=solver, workers=1)
    assert (result.status, result.objective) == ("optimal", best)
    assert result.details["proved_by"] == "cp-sat"


def test_mixed_programs_of_large_numbers_agree_with_brute_force(solver, in_process):
    for seed in range(6):
        rng = random.Random(seed)
        program, best = random_program(rng, lambda rng=rng: NUMBERS["decimal"](rng))
        outcome = minimize(program, solver)
        assert outcome.status == ("infeasible" if best is None else "optimal")
        assert best is None or best - 0.1 < outcome.bound <= best


def test_small_programs_agree_with_enumeration(solver, in_process):
    for seed in range(30):
        program, best = programs.draw(seed)
        outcome = minimize(program, solver)
        assert outcome.status == ("infeasible" if best is None else "optimal"), seed
        assert best is None or outcome.bound == pytest.approx(best, abs=0.25), seed


def test_infeasible_unbounded_and_linear_programs(solver, in_process):
    odd_cycle = highs.Program()
    for j in range(3):
        odd_cycle.column(1, 0, 1, True)
        odd_cycle.row([(j, 1), ((j + 1) % 3, 1)], 1, 1)
    outcome = minimize(odd_cycle, solver)
    assert (outcome.status, outcome.basis) == ("infeasible", solver)

    odd_cycle.integer = [False] * 3
    outcome = minimize(odd_cycle, solver)
    assert (outcome.status, outcome.basis, outcome.bound) == ("optimal", solver, 1.5)

    unbounded = highs.Program()
    unbounded.row([(unbounded.column(cost, -math.inf, integer=True), 1) for cost in (1, 0)], 0, 3)
    with pytest.raises(wb.WaveboundError, match="has no bound"):
        minimize(unbounded, solver)


def test_a_program_that_the_preprocessing_of_cbc_gets_wrong(solver, in_process):
    program = highs.Program()
    for cost, low, high in [(-3, 0, 1), (3, -1, 2), (20, 0, 1), (-5, -1, 2), (10, -1, 2)]:
        program.column(cost, low, high, True)
    program.row([(0, -16), (1, 18), (2, 20), (4, 7)], -20, -18)
    assert minimize(program, solver).bound == -13


def test_a_time_out_keeps_the_best_solution_and_a_valid_bound(solver, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    seconds = 0.4
    while True:  # a busy machine needs longer for the first solution
        run = Run(wb.PLS([[0]]), seconds)
        outcome = minimize(market_split(), solver, run)
        assert outcome.status == "stopped" and run.over and run.timed_out
        assert outcome.bound is None or outcome.bound <= 100
        if seconds > 5 or (outcome.values is not None and outcome.bound == 100):
            break
        seconds *= 3
    assert outcome.objective > 100
    assert outcome.bound == 100 or "devel" in run.notes["solver_version"]
    assert not list(tmp_path.iterdir())


def test_an_interrupt_ends_a_solve_without_a_time_limit():
    run = Run(wb.PLS([[0]]))
    outcome = minimize(market_split(), need("scip"), run, on_solution=lambda _: run.interrupt())
    assert outcome.status == "stopped" and outcome.values is not None


def test_a_native_model_takes_a_solver_and_initial_values(solver, in_process):
    model = wb.build_model(STAR, "milp", solver=solver)
    assert model.solve(workers=1).details["proved_by"] == solver
    variables = model.native.variables()
    for variable in variables[1:]:
        variable.setInitialValue(model.value(variable))
    for chosen in ("highs", solver):
        result = model.solve(workers=1, solver=chosen)
        assert (result.objective, result.details["proved_by"]) == (3, chosen)
    model.native.addConstraint(sum(model.variables["used"].values()) <= 2)
    assert model.solve(workers=1).details["model_status"] == "infeasible"


def test_the_limits_and_the_start_reach_the_solver(fake_cbc):
    tasks = []
    fake_cbc(lambda task: tasks.append(task) or Report("Stopped on time"))
    start = {"wavelengths": [0, 1, 2]}
    for given in (None, start):
        result = wb.solve(STAR, "milp", solver="cbc", time_limit=50, seed=3, workers=1, start=given)
    assert (result.status, result.objective, result.bound) == ("feasible", 3, 2)
    assert 0 < tasks[1].seconds < 51 and tasks[1].workers == 1
    assert len(tasks[1].rows) == len(tasks[0].rows) + 1  # the cutoff

    model = wb.build_model(STAR, "milp")
    model.native.variables()[2].setInitialValue(1)
    model.solve(solver="cbc", seed=4)
    assert tasks[2].start == {2: 1} and tasks[2].seed != tasks[1].seed


def test_an_unknown_status_raises_and_a_failure_is_retried(fake_cbc):
    fake_cbc(lambda task: Report("Splendid", np.zeros(len(task.columns)), 9.0))
    with pytest.raises(wb.WaveboundError, match="unknown status 'Splendid'"):
        wb.solve(STAR, "milp", solver="cbc")
    presolved = []
    fake_cbc(lambda task: presolved.append(task.presolve) or Report("Status unknown", bound=9.0))
    result = wb.solve(STAR, "milp", solver="cbc")
    assert (result.status, result.bound, presolved) == ("unknown", 2, [True, False])
    assert "CBC ended with the status Status unknown" in result.details["lost_stages"][0]


@pytest.mark.parametrize("heading", ["Optimal", "Integer infeasible"])
def test_an_interrupted_cbc_proves_nothing(heading, tmp_path):
    (tmp_path / cbc._ENDING).write_text(f"{heading} - objective value 7\n")
    (tmp_path / cbc._VALUES).write_bytes(bytes(16))
    log = "Partial search - best objective 7 (best possible 7)\nLower bound: 7"
    task = external.Task([], [], {}, 1.0, 1, 0, True)
    report = cbc._report(task, tmp_path, log, interrupted=True)
    assert (cbc.STATUS[report.status], report.bound) == ("stopped", -math.inf)


def test_a_study_catches_a_solver_that_lies(fake_cbc):
    """It calls the square optimal as it is."""
    square = wb.PLS([[1, 0, 0], [0, 1, 0], [0, 0, 2]])
    fake_cbc(lambda task: Report("Optimal", np.zeros(len(task.columns)), 0.0))
    assert wb.solve(square, "milp", solver="cbc").status == "optimal"
    with pytest.raises(wb.SoundnessError, match="solver=highs found .* solver=cbc claims"):
        wb.compare(square, "milp", solver=["highs", "cbc"], optimum_time_limit=0)


def test_a_study_keeps_solvers_apart_and_retries_a_missing_one(in_process, tmp_path, monkeypatch):
    study = tmp_path / "study.toml"
    (tmp_path / "star.json").write_text(json.dumps(STAR.to_dict()))
    study.write_text(
        'methods = ["first-fit", "milp"]\nsolver = ["highs", "cbc"]\noptimum_time_limit = 0\n'
        '[[instances]]\nfiles = ["star.json"]\n'
    )
    need("cbc")
    with monkeypatch.context() as patch:
        patch.setattr(cbc, "find_program", lambda: None)
        missing = list(wb.compare(study, out=tmp_path / "out"))[2]
    assert missing["status"] == "error" and "pip install" in missing["reason"]

    made = []
    runs = list(wb.compare(study, out=tmp_path / "out", progress=lambda *step: made.append(step)))
    assert [run["method"] for run in runs] == ["first-fit", "milp solver=highs", "milp solver=cbc"]
    assert [run["details"]["proved_by"] for run in runs[1:]] == ["highs", "cbc"]
    assert len(made) == 1
    assert "proved by: cbc 1" in str(wb.compare(study, solver="cbc", out=tmp_path / "out"))


@pytest.mark.parametrize("name", ["gurobi", "cplex"])
def test_a_license_limit_says_what_to_do(name, in_process):
    program = highs.Program()
    program.row([(program.column(1, 0, 1, True), 1) for _ in range(2500)], low=1)
    try:
        minimize(program, need(name))
    except wb.InputError as error:
        assert "2,500 variables" in str(error) and "highs, scip or cbc" in str(error)
    else:
        pytest.skip(f"{name} has a full license")


def test_a_missing_or_broken_solver_says_what_to_do(in_process, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(wb.InputError, match="gurobi is not installed; run: pip install gurobipy"):
        wb.solve(STAR, "milp", solver="gurobi")
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: True)
    monkeypatch.setattr(serving, "importlib", None)
    with pytest.raises(wb.InputError, match="cannot be loaded.*reinstall gurobipy"):
        wb.solve(STAR, "milp", solver="gurobi")


def test_variants_and_own_models_take_a_solver_unless_they_own_the_name(own_problems, in_process):
    seen = []

    def own(instance, run, *, solver="mine"):
        seen.append(solver)
        return coloring.build(instance, run)

    def plain(instance, run):
        return coloring.build(instance, run)

    class Same(wb.PathColoring):
        problem = "same-coloring"

    methods = [wb.Method(function.__name__, function, backend="milp") for function in (own, plain)]
    wb.declare_variant(Same, milp=lambda instance, built: None, methods=methods)
    star = Same(**tiny.STAR)
    for method in ("milp", "plain"):
        assert wb.solve(star, method, solver=need("cbc")).details["proved_by"] == "cbc"
    assert wb.solve(star, "own", solver="other").details["proved_by"] == "highs"
    assert seen == ["other"]


def test_the_commands_take_a_solver_and_refuse_a_wrong_one(cli, in_process):
    instance = STAR
    Path("star.json").write_text(json.dumps(instance.to_dict()))
    solve = ("solve", "star.json", "--json", "--solver")
    code, output, _ = cli(*solve, need("cbc"), "--method", "milp")
    assert (code, json.loads(output)["details"]["proved_by"]) == (0, "cbc")
    for arguments, message in [
        ((*solve, "glpk", "--method", "milp"), "one of highs, scip, cbc, gurobi, cplex"),
        ((*solve, "cbc"), "for a method with a MILP"),
        (("compare", "star.json", "--solver", "cbc"), "add milp to the methods"),
        (("compare", "star.json", "--methods", "milp", "--solver", "cbc,glpk"), "one of highs"),
    ]:
        code, _, errors = cli(*arguments)
        assert code == 2 and message in errors
