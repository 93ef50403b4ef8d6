"""Running a CP-SAT model within a run's time limit."""

import math
import threading
from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model

from wavebound.models.formulation import Formulation, Verdict, conclude, prover
from wavebound.problems.errors import InputError
from wavebound.runtime import clock
from wavebound.runtime.run import Run, cores

_GRACE_SECONDS = 1.0
_STATUS = {
    cp_model.OPTIMAL: "optimal",
    cp_model.INFEASIBLE: "infeasible",
    cp_model.FEASIBLE: "stopped",
    cp_model.UNKNOWN: "stopped",
}


def set_objective(built: Formulation, maximize: bool) -> None:
    (built.model.maximize if maximize else built.model.minimize)(built.objective)


def fingerprint(built: Formulation) -> str:
    return str(built.model.proto)


def solve(built: Formulation, run: Run, **parameters: Any) -> None:
    """Solve a model of the run's whole instance, asking only for better than the incumbent."""
    maximize, cutoff = run.instance.maximize, run.objective
    set_objective(built, maximize)
    if cutoff is not None:
        built.model.add(built.objective > cutoff if maximize else built.objective < cutoff)

    conclude(search(built, run, prover(run, cutoff), **parameters), run, cutoff)


def search(
    built: Formulation, run: Run, on_bound: Callable[[int], None] | None = None, **parameters: Any
) -> Verdict:
    """Offer every solution to the run. The verdict is about the model, whatever it stands for."""
    run.checkpoint()
    solver = _solver(run, parameters)
    maximize = run.instance.maximize
    failures: list[Exception] = []
    statuses = []

    def guarded(action: Callable[[], object]) -> None:
        try:
            action()
        except Exception as error:  # it must not unwind through the solver's threads
            failures.append(error)
        if failures or run.closed:
            solver.stop_search()

    class Offer(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            guarded(lambda: run.offer(built.decode(self.value)))

    def rounded(bound: float) -> int:
        return math.floor(bound + 1e-4) if maximize else math.ceil(bound - 1e-4)

    if on_bound:
        solver.best_bound_callback = lambda bound: guarded(lambda: on_bound(rounded(bound)))

    def work() -> None:
        guarded(lambda: statuses.append(solver.solve(built.model, Offer())))

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    try:
        while thread.is_alive() and not run.over:
            thread.join(0.01)
    finally:
        give_up = clock.now() + _GRACE_SECONDS
        while thread.is_alive() and clock.now() < give_up:
            solver.stop_search()
            thread.join(0.005)
    if failures:
        raise failures[0]
    if not statuses:
        return Verdict("stopped")
    if statuses[0] == cp_model.MODEL_INVALID:
        raise InputError(f"CP-SAT refuses the model: {solver.solution_info()}")
    # After UNKNOWN, best_objective_bound can be a plain 0.0 that bounds nothing.
    bounded = statuses[0] in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return Verdict(_STATUS[statuses[0]], rounded(solver.best_objective_bound) if bounded else None)


def _solver(run: Run, parameters: dict[str, Any]) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    # The core-based and LP searches join only from 8 workers on, and are worth sharing cores for.
    whole_machine = run.workers > 1 and run.workers >= cores()
    settings = {
        "num_workers": max(8, run.workers) if whole_machine else run.workers,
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
