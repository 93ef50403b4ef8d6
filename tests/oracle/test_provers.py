"""Each prover alone, from a poor incumbent, on instances that the cheap bound does not settle.

Inside ``auto``, local search finds small optima at once, and would hide one that claims too much.
"""

import functools
import random
from itertools import islice

import numpy as np
import pytest
from ortools.sat.python import cp_model

import wavebound as wb
from tests.support import brute, forging, tiny
from tests.support.declared import cheap_bound
from wavebound.bounds import coloring
from wavebound.bounds.fibers import stars
from wavebound.bounds.rwa import flow
from wavebound.bounds.slr import turns
from wavebound.catalog import declarations
from wavebound.heuristics.pls.branch_bound import branch_bound
from wavebound.heuristics.pls.packing import Packing
from wavebound.models import formulation
from wavebound.oracle import fibers, pls, pls_small
from wavebound.oracle.stages import attempt
from wavebound.runtime.run import Run
from wavebound.solvers import highs_job
from wavebound.solvers.verdict import Verdict

FIBERS = ["min-fiber", "min-conversion", "min-per-link", "fiber-conversion"]


@functools.cache
def unsettled(problem):
    """(instance, optimum, a solution just short of it), where the cheap bound is not tight."""

    def cases():
        for seed in range(2000):
            instance = wb.from_dict(data := tiny.instance(problem, seed))
            best = brute.optimum(data)
            if best != cheap_bound(instance) and (
                poor := forging.worse_solution(instance, best, random.Random(seed))
            ):
                yield instance, best, poor

    found = list(islice(cases(), 8))
    assert len(found) == 8
    return found


def with_lp(name):
    def prove(square, run):
        provers = pls._Provers(Packing(square))
        provers.by_lp(run)
        getattr(provers, name)(run)

    return prove


def model(name):
    return lambda instance, run: declarations.named(instance.problem).method(name).perform(run, {})


EXACT = [
    *(
        pytest.param(m["problem"], model(m["name"]), basis, id=f"{m['problem']}-{m['name']}")
        for m in wb.methods()
        if (basis := {"cpsa": "cp-sat", "milp": "highs"}.get(m["name"][:4]))
    ),
    ("pls", branch_bound, "search"),
    ("pls", lambda square, run: pls_small.settle(Packing(square), run, 10**6), "search"),
    ("pls", with_lp("by_cpsat"), "cp-sat"),
    ("pls", with_lp("by_highs"), "highs"),
    *((problem, fibers._by_cores, "cp-sat") for problem in FIBERS),
    *((problem, fibers._by_highs, "highs") for problem in FIBERS),
]
BOUNDS = [
    ("pls", lambda square, run: pls._Provers(Packing(square)).by_lp(run)),
    ("path-coloring", lambda instance, run: coloring.Windows(instance).tighten(run, 8)),
    ("rwa", lambda i, run: run.prove(flow.price_bound(i, flow.best_prices(i, run)))),
    *((p, lambda i, run: turns.TurnBound(i).tighten(run, 300)) for p in ("slr", "alr", "wrs")),
    *((p, lambda i, run: run.prove(stars.star_bound(i))) for p in FIBERS),
]


def alone(prover, instance, incumbent):
    run = Run(instance)
    run.prove(cheap_bound(instance))
    run.offer(instance.solution_from(incumbent))
    attempt(functools.partial(prover, instance), run)
    return run


@pytest.mark.parametrize(("problem", "prover", "basis"), EXACT)
def test_an_exact_prover_finds_the_optimum_and_says_that_it_did(problem, prover, basis):
    for instance, best, poor in unsettled(problem):
        run = alone(prover, instance, poor)
        assert (run.objective, run.bound) == (best, best)
        assert run.standing.proved_by in (basis, *["bound"] * (problem == "pls"))


@pytest.mark.parametrize(("problem", "prover"), BOUNDS)
def test_a_bound_holds_and_bites(problem, prover):
    bounds = [(alone(prover, i, poor).bound, i, best) for i, best, poor in unsettled(problem)]
    assert not any(instance.better(best, bound) for bound, instance, best in bounds)
    assert any(bound != cheap_bound(instance) for bound, instance, _ in bounds)


@pytest.mark.parametrize("problem", tiny.MAKERS)
def test_a_planted_fault_is_caught_on_most_instances(problem, monkeypatch):
    """The fault: asking for a solution that is two better, where one better is right."""
    chosen = declarations.named(problem).method("cpsat")

    def greedy_prover(instance, run):
        built = chosen.function(instance, run)
        gain = (built.objective - run.objective) * (1 if instance.maximize else -1)
        built.model.add(gain >= 2)
        chosen.solver.solve(built, run)

    caught = [alone(greedy_prover, i, poor).bound != best for i, best, poor in unsettled(problem)]
    assert sum(caught) >= len(caught) / 2


@pytest.mark.parametrize("junk", [np.nan, np.inf, -1e300, 1e300])
@pytest.mark.parametrize(("problem", "prover"), BOUNDS[:3])
def test_duals_that_are_no_numbers_reach_no_bound(problem, prover, junk, monkeypatch):
    def spoiled(job, send, stop, perform=highs_job.perform):
        def spoil(kind, ending):
            for name in ("duals", "values"):
                ending[name][::2] = junk
            send(kind, ending)

        perform(job, spoil, stop)

    cases = unsettled(problem)
    monkeypatch.setattr(highs_job, "perform", spoiled)
    for instance, best, poor in cases:
        assert not instance.better(best, alone(prover, instance, poor).bound)


def test_a_solver_bound_that_is_no_number_is_none():
    run = Run(wb.PLS([[0]]))
    for junk in (np.nan, np.inf, -np.inf):
        formulation.Proofs(run, 0).conclude(Verdict("optimal", "highs", junk))
    assert run.bound is None


@pytest.mark.parametrize("problem", tiny.MAKERS)
def test_infeasible_is_never_taken_from_presolve(problem, monkeypatch):
    def faulty(solver, model, callback=None, solve=cp_model.CpSolver.solve):
        if solver.parameters.cp_model_presolve:
            model = model.clone()
            model.add_bool_or([])
        return solve(solver, model, callback)

    instance, best, poor = unsettled(problem)[0]
    monkeypatch.setattr(cp_model.CpSolver, "solve", faulty)
    assert alone(model("cpsat"), instance, poor).bound == best
    assert wb.solve(instance, "cpsat").objective == best
    assert wb.build_model(instance).solve().details["model_objective"] == best


def test_rounds_pass_on_what_the_bound_of_one_round_rests_on(monkeypatch):
    def by_solver(instance, run):
        model("cpsat")(instance, run)

    monkeypatch.setattr("wavebound.oracle.rwa.auto_rwa", by_solver)
    instance = next(i for i, _, _ in unsettled("rwa") if not i.directed)
    rounds = wb.Rounds(instance.links, instance.requests, 1)
    assert wb.solve(rounds).details["proved_by"] == "cp-sat"
