"""Running a CP-SAT model within a run's time limit."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from typing import Any

from wavebound.models.formulation import (
    Formulation,
    Value,
    Verdict,
    conclude,
    cutoff_of,
    offer,
    prover,
    whole,
)
from wavebound.problems.errors import InputError
from wavebound.runtime import threads
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.run import Basis, Run, cores

BASIS: Basis = "cp-sat"
_GRACE_SECONDS = 1.5
# or-tools issue 5274 reports a wrong INFEASIBLE from presolve, in the version that we pin.
_WITHOUT_PRESOLVE = {"cp_model_presolve": False}
_STATUS = {
    "OPTIMAL": "optimal",
    "INFEASIBLE": "infeasible",
    "FEASIBLE": "stopped",
    "UNKNOWN": "stopped",
}


def set_objective(built: Formulation, maximize: bool) -> None:
    (built.model.maximize if maximize else built.model.minimize)(built.objective)


def fingerprint(built: Formulation) -> str:
    return str(built.model.proto)


def solve(built: Formulation, run: Run, matching: bool = False, **parameters: Any) -> None:
    """Solve a model of the run's whole instance, asking only for better than the incumbent."""
    maximize, cutoff = run.instance.maximize, cutoff_of(run, matching)
    set_objective(built, maximize)
    if cutoff is not None:
        built.model.add(built.objective > cutoff if maximize else built.objective < cutoff)
    if cutoff is not None and not matching:
        # "Nothing better" is the likely answer, and it is not taken from presolve.
        parameters |= _WITHOUT_PRESOLVE

    def found(value: Value) -> None:
        offer(built, run, value, value(built.objective))

    verdict = _search(built.model, run, found, prover(run, cutoff, BASIS), parameters)
    conclude(verdict, run, cutoff, BASIS)


def search(built: Formulation, run: Run) -> Verdict:
    """Solve the model as it stands. The verdict is about the model, whatever it stands for."""
    # A solver that is slow to stop must not see what the caller changes next.
    return _search(built.model.clone(), run, None, None, {"absolute_gap_limit": 0})


def _search(
    model: cp_model.CpModel,
    run: Run,
    on_solution: Callable[[Value], None] | None,
    on_bound: Callable[[float], None] | None,
    parameters: dict[str, Any],
) -> Verdict:
    run.checkpoint()
    solver = _solver(run, parameters)
    status = _Call(solver, run).make(model, on_solution, on_bound)
    if status == cp_model.MODEL_INVALID:
        raise InputError(f"CP-SAT refuses the model: {solver.solution_info()}")
    if status == cp_model.INFEASIBLE and solver.parameters.cp_model_presolve:
        return _search(model, run, on_solution, on_bound, parameters | _WITHOUT_PRESOLVE)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        # After UNKNOWN, best_objective_bound can be a plain 0.0 that bounds nothing.
        return Verdict(_STATUS[status.name])
    return Verdict(
        _STATUS[status.name],
        whole(solver.best_objective_bound),
        solver.objective_value,
        solver.value,
    )


class _Call:
    """One solve in a thread of its own, which is stopped when the run is over."""

    def __init__(self, solver: cp_model.CpSolver, run: Run) -> None:
        self.solver, self.run = solver, run
        self.failures: list[Exception] = []
        self.listening, self.lock = True, threading.Lock()

    def _tell(self, handler: Callable[[Any], None], news: Any) -> None:
        with self.lock:
            try:
                if self.listening:
                    handler(news)
            except Exception as error:  # it must not unwind through the solver's threads
                self.failures.append(error)
        if self.failures or self.run.closed or not self.listening:
            self.solver.stop_search()

    def make(self, model: cp_model.CpModel, on_solution: Any, on_bound: Any) -> Any:
        solver, tell, statuses = self.solver, self._tell, []

        class Offer(cp_model.CpSolverSolutionCallback):
            def on_solution_callback(self) -> None:
                tell(on_solution, self.value)

        def work() -> None:
            try:
                if self.listening:
                    statuses.append(solver.solve(model, Offer() if on_solution else None))
            except Exception as error:
                self.failures.append(error)

        if on_bound:
            solver.best_bound_callback = lambda bound: tell(on_bound, whole(bound))
        thread = threads.start(work)
        try:
            while thread.is_alive() and not self.run.over:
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
