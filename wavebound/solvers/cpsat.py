"""One CP-SAT solve within a run's time limit."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from typing import Any

from wavebound.problems.errors import InputError
from wavebound.runtime import threads
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.run import Basis, Run, cores
from wavebound.solvers.verdict import Figure, Value, Verdict, whole

BASIS: Basis = "cp-sat"
# or-tools issue 5274 reports a wrong INFEASIBLE from presolve, in the version that we pin.
WITHOUT_PRESOLVE = {"cp_model_presolve": False}
# CP-SAT computes in integers, but scales and shifts its bounds in doubles. Below this size their
# rounding errors stay far under 1. Above it, a bound is weakened by this many last places.
EXACT_BELOW = 2**48
_ROUNDING_PLACES = 4
_GRACE_SECONDS = 1.5
_STATUS = {
    "OPTIMAL": "optimal",
    "INFEASIBLE": "infeasible",
    "FEASIBLE": "stopped",
    "UNKNOWN": "stopped",
}


def search(
    model: cp_model.CpModel,
    run: Run,
    parameters: dict[str, Any],
    on_solution: Callable[[Value], object] | None = None,
    on_bound: Callable[[Figure], object] | None = None,
    closes: Callable[[Figure], bool] = lambda bound: False,
) -> Verdict:
    """Solve the model, and pass on its solutions and bounds.

    INFEASIBLE is not taken from a solve with presolve, and neither are the bounds that led up to
    it. Such a solve therefore holds its bounds back until it has a solution or has ended in some
    other way. It is stopped early if a bound that it holds back ``closes`` the run.
    """
    run.checkpoint()
    solver = _solver(run, parameters)
    call = _Call(model, solver, run, on_solution, on_bound)
    status = call.make(closes)
    if status == cp_model.MODEL_INVALID:
        raise InputError(f"CP-SAT refuses the model: {solver.solution_info()}")
    if status == cp_model.INFEASIBLE and solver.parameters.cp_model_presolve:
        return search(model, run, parameters | WITHOUT_PRESOLVE, on_solution, on_bound, closes)
    call.release_bound()
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        # After UNKNOWN, best_objective_bound can be a plain 0.0 that bounds nothing.
        return Verdict(_STATUS[status.name], BASIS)
    objective = _exact_objective(model, solver)
    bound = _safe_bound(model, solver.best_objective_bound)
    if objective is None:
        return Verdict(_STATUS[status.name], BASIS, bound, solver.objective_value, solver.value)
    if status == cp_model.OPTIMAL:
        bound = objective
    return Verdict(_STATUS[status.name], BASIS, bound, objective, solver.value)


def _exact_objective(model: cp_model.CpModel, solver: cp_model.CpSolver) -> int | None:
    """The objective of the solution, if the model states it in integers."""
    if not model.proto.has_objective():
        return None
    objective, solution = model.proto.objective, solver.response_proto.solution
    factor, offset = objective.scaling_factor or 1, objective.offset
    if abs(factor) != 1 or offset != int(offset) or abs(offset) >= EXACT_BELOW:
        return None
    total = 0
    for variable, coefficient in zip(objective.vars, objective.coeffs):
        # A negative index stands for the negative of a variable.
        total += coefficient * (solution[variable] if variable >= 0 else -solution[~variable])
    return int(factor) * (total + int(offset))


def _safe_bound(model: cp_model.CpModel, bound: float) -> Figure | None:
    """A bound that CP-SAT reports, weakened by as much as doubles may have rounded it."""
    if not math.isfinite(bound) or not model.proto.has_objective():
        return whole(bound)
    objective = model.proto.objective
    size = max(abs(bound), abs(objective.offset))
    if size < EXACT_BELOW:
        return whole(bound)
    margin = math.ceil(_ROUNDING_PLACES * math.ulp(size))
    if objective.scaling_factor < 0:  # a maximum
        return math.ceil(bound) + margin
    return math.floor(bound) - margin


class _Call:
    """One solve in a thread of its own, which is stopped when the run is over."""

    def __init__(
        self,
        model: cp_model.CpModel,
        solver: cp_model.CpSolver,
        run: Run,
        on_solution: Callable[[Value], object] | None,
        on_bound: Callable[[Figure], object] | None,
    ) -> None:
        self.model, self.solver, self.run = model, solver, run
        self.on_solution, self.on_bound = on_solution, on_bound
        self.failures: list[Exception] = []
        self.listening, self.lock = True, threading.Lock()
        self.holding_back = solver.parameters.cp_model_presolve
        self.held_bound: Figure | None = None

    def release_bound(self) -> None:
        """Pass on the bound that was held back, and each later one as it comes."""
        bound, self.held_bound, self.holding_back = self.held_bound, None, False
        if bound is not None and self.on_bound:
            self.on_bound(bound)

    def _take_bound(self, bound: float) -> None:
        if (safe := _safe_bound(self.model, bound)) is not None:
            self.held_bound = safe
        if not self.holding_back:
            self.release_bound()

    def _take_solution(self, value: Value) -> None:
        if self.on_solution:
            self.on_solution(value)
        self.release_bound()

    def _tell(self, handler: Callable[[Any], None], news: Any) -> None:
        with self.lock:
            try:
                if self.listening:
                    handler(news)
            except Exception as error:  # it must not unwind through the solver's threads
                self.failures.append(error)
        if self.failures or self.run.closed or not self.listening:
            self.solver.stop_search()

    def make(self, closes: Callable[[Figure], bool]) -> Any:
        """Solve, and return CP-SAT's status."""
        call, solver, statuses = self, self.solver, []

        class Offer(cp_model.CpSolverSolutionCallback):
            def on_solution_callback(self) -> None:
                call._tell(call._take_solution, self.value)

        def work() -> None:
            try:
                if self.listening:
                    statuses.append(solver.solve(self.model, Offer() if self.on_solution else None))
            except Exception as error:
                self.failures.append(error)

        if self.on_bound:
            solver.best_bound_callback = lambda bound: self._tell(self._take_bound, bound)
        thread = threads.start(work)
        try:
            while thread.is_alive() and not self.run.over:
                held = self.held_bound
                if held is not None and closes(held):
                    break
                thread.join(0.01)
        finally:
            self._stop(thread)
        if self.failures:
            raise self.failures[0]
        return statuses[0] if statuses else cp_model.UNKNOWN

    def _stop(self, thread: threading.Thread) -> None:
        """CP-SAT does not look for a stop while it loads a large model."""
        give_up = time.monotonic() + _GRACE_SECONDS
        try:
            while thread.is_alive() and time.monotonic() < give_up:
                self.solver.stop_search()
                thread.join(0.005)
        finally:
            self.solver.stop_search()
            with self.lock:
                self.listening = False
            threads.leave(thread, "CP-SAT")


def _solver(run: Run, parameters: dict[str, Any]) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    # The core-based and LP searches join only from 8 workers on, and are worth sharing cores for.
    whole_machine = run.workers > 1 and run.workers >= cores()
    workers = max(8, run.workers) if whole_machine else run.workers
    settings = {
        # or-tools issue 5295 reports a wrong INFEASIBLE from 10 workers on, without presolve.
        "num_workers": workers if parameters.get("cp_model_presolve", True) else min(8, workers),
        "random_seed": run.seed % 2**31,
        "catch_sigint_signal": False,
        # The gap is taken in doubles, in which two large objectives can look the same.
        "absolute_gap_limit": 0,
        "linearization_level": 2,
        # or-tools issue 5293 reports a wrong OPTIMAL from this presolve step.
        "presolve_inclusion_work_limit": 0,
    }
    for name, value in (settings | parameters).items():
        if isinstance(value, list):
            getattr(solver.parameters, name).extend(value)
        else:
            setattr(solver.parameters, name, value)
    return solver
