"""A solver that fails is tried another way, and what it said before is not believed."""

import threading

import numpy as np
import pytest
from ortools.sat.python import cp_model

import wavebound as wb
from tests.support import tiny
from wavebound.bounds.rsa.loads import LoadBound
from wavebound.oracle.stages import attempt
from wavebound.runtime import child
from wavebound.runtime.run import Run
from wavebound.solvers import highs, highs_job

# The cheap bound is 2, and the optimum is 3.
STAR = wb.PathColoring(**tiny.STAR)
RING = [[0, 1], [1, 2], [2, 3], [3, 0]]
CROWDED = wb.RSA(RING, [[0, 1]] * 6, [2] * 6)  # half go each way round, in 6 slots


def test_a_bound_before_a_wrong_infeasible_is_dropped(monkeypatch):
    def faulty(solver, model, callback=None, solve=cp_model.CpSolver.solve):
        if not solver.parameters.cp_model_presolve:
            return solve(solver, model, callback)
        solver.best_bound_callback(4.0)
        return cp_model.INFEASIBLE

    monkeypatch.setattr(cp_model.CpSolver, "solve", faulty)
    for start in (None, {"wavelengths": [0, 1, 2]}):
        result = wb.solve(STAR, "cpsat", start=start)
        assert (result.status, result.objective) == ("optimal", 3)


@pytest.fixture
def stalling(monkeypatch):
    """CP-SAT reports the bound 3 and then waits to be stopped. Gives whether it was."""
    stopped, answers = threading.Event(), []

    def stall(solver, model, callback=None):
        solver.best_bound_callback(3.0)
        answers.append(stopped.wait(30))
        return cp_model.UNKNOWN

    monkeypatch.setattr(cp_model.CpSolver, "solve", stall)
    monkeypatch.setattr(cp_model.CpSolver, "stop_search", lambda solver: stopped.set())
    return answers


def test_a_bound_that_was_held_back_survives_the_time_limit(stalling):
    result = wb.solve(STAR, "cpsat", time_limit=1)
    assert (result.stopped, result.bound) == ("time-limit", 3)


def test_a_bound_that_is_held_back_still_ends_a_finished_run(stalling):
    result = wb.solve(STAR, "cpsat", time_limit=None, start={"wavelengths": [0, 1, 2]})
    assert (result.status, stalling) == ("optimal", [True])


FAULTS = {
    "kUnknown": {"status": "kUnknown", "values": None, "duals": None},
    "kInfeasible": {"status": "kInfeasible", "values": None, "duals": None},
    "kSolveError": {"status": "kSolveError"},
    "no duals": {"duals": np.array([np.nan])},
}


def spoil(monkeypatch, fault, when=lambda solver: True):
    def report(solver, report=highs_job.report):
        return report(solver) | (FAULTS[fault] if when(solver) else {})

    monkeypatch.setattr(highs_job, "report", report)


@pytest.mark.parametrize("fault", FAULTS)
def test_simplex_takes_over_from_the_interior_point_method(fault, monkeypatch):
    spoil(monkeypatch, fault, lambda solver: solver.getOptionValue("solver")[1] == "ipm")
    run = Run(CROWDED)
    LoadBound(CROWDED).tighten(run)
    assert (run.bound, run.notes) == (6, {})


@pytest.mark.parametrize("fault", FAULTS)
def test_an_incremental_program_is_retried_and_keeps_its_options(fault, monkeypatch):
    spoil(monkeypatch, fault, lambda solver: solver.getOptionValue("presolve")[1] == "off")
    program = highs.Program()
    program.row([(program.column(3), 2)], low=4)
    master = highs.Incremental(program, Run(STAR), "the test")
    assert [list(vector) for vector in master.solve()] == [[2], [1.5]]
    assert master.lp.getOptionValue("presolve")[1] == "off"


def test_an_integer_program_is_retried_without_presolve(monkeypatch):
    spoil(monkeypatch, "kUnknown", lambda solver: solver.getOptionValue("presolve")[1] != "off")
    details = wb.build_model(STAR, "milp").solve().details
    assert details["model_status"] == "optimal" and "lost_stages" not in details


def test_a_dead_process_is_replaced_and_then_given_up(monkeypatch):
    deaths = [1]

    def converse(perform, job, receive, stop):
        return deaths.pop() if deaths else perform(job, receive, stop)

    monkeypatch.setattr(highs, "_ENTRIES_FOR_OWN_PROCESS", 0)
    monkeypatch.setattr(child, "converse", converse)
    assert wb.solve(STAR, "milp").status == "optimal"
    deaths += [-9, -9]
    result = wb.solve(STAR, "milp")
    assert (result.status, result.bound) == ("unknown", 2)
    assert result.details["lost_stages"] == ["the MILP: the HiGHS process died with code -9"]


@pytest.mark.parametrize(
    ("instance", "best", "stage"),
    [
        (CROWDED, 6, "the load bound"),
        # The flow bound runs in a phase of a run on another instance.
        (wb.Rounds([*RING, [0, 2]], [[0, 1], [3, 2], [0, 2], [3, 1]] * 3, 1), 4, "the flow bound"),
    ],
)
def test_a_lost_stage_is_named_and_the_run_goes_on(instance, best, stage, monkeypatch):
    spoil(monkeypatch, "kUnknown")
    result = wb.solve(instance, workers=1)
    assert (result.status, result.objective) == ("optimal", best)
    assert result.details["lost_stages"] == [f"{stage}: HiGHS ended with the status kUnknown"]


def test_a_lost_stage_is_not_given_another_turn(monkeypatch):
    spoil(monkeypatch, "kSolveError")
    assert not attempt(LoadBound(CROWDED).tighten, Run(CROWDED))


def test_an_unbounded_model_is_an_error():
    model = wb.build_model(STAR, "milp")
    model.native.setObjective(-1 * model.native.add_variable("free", 0))
    with pytest.raises(wb.WaveboundError, match="has no bound"):
        model.solve()
