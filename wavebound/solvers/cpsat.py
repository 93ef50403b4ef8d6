"""One CP-SAT solve within a run's time limit.

The solver works in a thread of its own, so that the calling thread can watch the clock and see
Ctrl-C. Two of its answers are not taken as they come. Presolve can give a wrong INFEASIBLE, so that
answer is confirmed without presolve, and a bound that is too large for a double to hold exactly is
weakened.
"""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Mapping
from typing import TypeVar

from wavebound.problems.errors import InputError
from wavebound.runtime import threads
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.run import Basis, Run, cores
from wavebound.solvers.verdict import Figure, Status, Value, Verdict, whole

Parameters = Mapping[str, object]  # by their names in CP-SAT's ``SatParameters``
_News = TypeVar("_News")  # a solution or a bound

BASIS: Basis = "cp-sat"
# or-tools issue 5274 reports a wrong INFEASIBLE from presolve, in the version that we pin.
WITHOUT_PRESOLVE: Parameters = {"cp_model_presolve": False}
# The presolve of OR-Tools 9.15 fails on a few valid models, with an IndexError that says this.
_PRESOLVE_FAULT = "raw_hash_map"

# CP-SAT computes in integers, but scales and shifts its bounds in doubles. Below this size their
# rounding errors stay far under 1.
EXACT_BELOW = 2**48
# A larger bound is weakened by this many units in the last place of a double.
_ROUNDING_PLACES = 4

# CP-SAT runs its core-based and LP searches only with at least this many workers. They help enough
# to be worth starting more workers than the machine has processor cores.
_FULL_PORTFOLIO_WORKERS = 8
# or-tools issue 5295 reports a wrong INFEASIBLE from 10 workers on, without presolve.
_MOST_WORKERS_WITHOUT_PRESOLVE = 8
_SEED_LIMIT = 2**31  # CP-SAT's seed is a signed 32-bit integer

# How often the calling thread looks at the run. Shorter waits end a solve more promptly, and take
# more time from the solver.
_POLL_SECONDS = 0.01
# How often it repeats a request to stop.
_STOP_POLL_SECONDS = 0.005
# How long to wait for a solver that was told to stop. The time limit can be overrun by this much.
_GRACE_SECONDS = 1.5

_STATUS: dict[str, Status] = {
    "OPTIMAL": "optimal",
    "INFEASIBLE": "infeasible",
    "FEASIBLE": "stopped",
    "UNKNOWN": "stopped",
}


def search(
    model: cp_model.CpModel,
    run: Run,
    parameters: Parameters,
    on_solution: Callable[[Value], object] | None = None,
    on_bound: Callable[[Figure], object] | None = None,
    closes: Callable[[Figure], bool] = lambda bound: False,
) -> Verdict:
    """Solve the model, and pass on its solutions and bounds as they are found.

    INFEASIBLE is not taken from a solve with presolve, and neither are the bounds that led up to
    it. Such a solve therefore holds its bounds back until it has passed a solution to
    ``on_solution``, or has ended in some other way.

    Args:
        model: The model, with its objective if it has one.
        run: Gives the time limit, the seed and the number of workers.
        parameters: CP-SAT parameters that replace our defaults.
        on_solution: Is called with each improving solution.
        on_bound: Is called with each bound that can be trusted.
        closes: Says whether a bound would prove the run's best solution optimal. The solve is
            stopped early if it holds back such a bound.

    Raises:
        InputError: CP-SAT refuses the model.
    """
    run.checkpoint()
    solver = _configured_solver(run, parameters)
    call = _SolverCall(model, solver, run, on_solution, on_bound)
    try:
        status = call.solve(closes)
    except IndexError as error:
        if _PRESOLVE_FAULT not in str(error) or not solver.parameters.cp_model_presolve:
            raise
        return search(model, run, {**parameters, **WITHOUT_PRESOLVE}, on_solution, on_bound, closes)
    if status == cp_model.MODEL_INVALID:
        raise InputError(f"CP-SAT refuses the model: {solver.solution_info()}")
    if status == cp_model.INFEASIBLE and solver.parameters.cp_model_presolve:
        return search(model, run, {**parameters, **WITHOUT_PRESOLVE}, on_solution, on_bound, closes)
    call.release_bound()
    return _verdict(model, solver, status)


def _configured_solver(run: Run, parameters: Parameters) -> cp_model.CpSolver:
    """Make a solver with our defaults, and with these parameters on top of them."""
    defaults = {
        "num_workers": _worker_count(run, parameters),
        "random_seed": run.seed % _SEED_LIMIT,
        # Otherwise CP-SAT swallows Ctrl-C.
        "catch_sigint_signal": False,
        # The gap is taken in doubles, in which two large objectives can look the same.
        "absolute_gap_limit": 0,
        # The Boolean constraints go into the LP too, which most of our proofs depend on.
        "linearization_level": 2,
        # or-tools issue 5293 reports a wrong OPTIMAL from this presolve step.
        "presolve_inclusion_work_limit": 0,
    }
    solver = cp_model.CpSolver()
    for name, value in {**defaults, **parameters}.items():
        if isinstance(value, list):
            getattr(solver.parameters, name).extend(value)
        else:
            setattr(solver.parameters, name, value)
    return solver


def _worker_count(run: Run, parameters: Parameters) -> int:
    """Return the run's workers, or more where the run has the whole machine to itself."""
    workers = run.workers
    if workers > 1 and workers >= cores():
        workers = max(workers, _FULL_PORTFOLIO_WORKERS)
    if not parameters.get("cp_model_presolve", True):
        workers = min(workers, _MOST_WORKERS_WITHOUT_PRESOLVE)
    return workers


def _verdict(
    model: cp_model.CpModel, solver: cp_model.CpSolver, status: cp_model.CpSolverStatus
) -> Verdict:
    """Read the outcome of a solve that has ended."""
    outcome = _STATUS[status.name]
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        # After UNKNOWN, best_objective_bound can be a plain 0.0 that bounds nothing.
        return Verdict(outcome, BASIS)
    objective = _exact_objective(model, solver)
    bound = _safe_bound(model, solver.best_objective_bound)
    if objective is None:
        return Verdict(outcome, BASIS, bound, solver.objective_value, solver.value)
    if status == cp_model.OPTIMAL:
        bound = objective
    return Verdict(outcome, BASIS, bound, objective, solver.value)


def _exact_objective(model: cp_model.CpModel, solver: cp_model.CpSolver) -> int | None:
    """Add up the solution's objective in integers. Return None if the model has no such form.

    The model stores its objective as ``scaling_factor * (sum of terms + offset)``.
    """
    if not model.proto.has_objective():
        return None
    objective = model.proto.objective
    factor = objective.scaling_factor or 1
    offset = objective.offset
    if abs(factor) != 1 or offset != int(offset) or abs(offset) >= EXACT_BELOW:
        return None
    solution = solver.response_proto.solution
    total = int(offset)
    for variable, coefficient in zip(objective.vars, objective.coeffs):
        if variable >= 0:
            total += coefficient * solution[variable]
        else:  # the index -1 - i stands for the negative of variable i
            total -= coefficient * solution[-1 - variable]
    return int(factor) * total


def _safe_bound(model: cp_model.CpModel, bound: float) -> Figure | None:
    """Weaken a bound that CP-SAT reports by as much as doubles may have rounded it."""
    if not math.isfinite(bound) or not model.proto.has_objective():
        return whole(bound)
    objective = model.proto.objective
    size = max(abs(bound), abs(objective.offset))
    if size < EXACT_BELOW:
        return whole(bound)
    margin = math.ceil(_ROUNDING_PLACES * math.ulp(size))
    maximizes = objective.scaling_factor < 0
    if maximizes:
        return math.ceil(bound) + margin
    return math.floor(bound) - margin


class _SolverCall:
    """One solve in a thread of its own, which is stopped when the run is over.

    Attributes:
        status: CP-SAT's status, which is UNKNOWN until the solve returns.
        failures: What the solver or a callback raised, to be raised again in the calling thread.
        listening: Whether solutions and bounds are still passed on. A solver that is slow to
            stop must not change the run after ``solve`` has returned.
        holding_back: Whether bounds are kept in ``held_bound`` instead of being passed on.
    """

    def __init__(
        self,
        model: cp_model.CpModel,
        solver: cp_model.CpSolver,
        run: Run,
        on_solution: Callable[[Value], object] | None,
        on_bound: Callable[[Figure], object] | None,
    ) -> None:
        self.model = model
        self.solver = solver
        self.run = run
        self.on_solution = on_solution
        self.on_bound = on_bound
        self.status = cp_model.UNKNOWN
        self.failures: list[Exception] = []
        self.lock = threading.Lock()
        self.listening = True
        self.holding_back = solver.parameters.cp_model_presolve
        self.held_bound: Figure | None = None

    def solve(self, closes: Callable[[Figure], bool]) -> cp_model.CpSolverStatus:
        """Wait until the solver is done, the run is over, or a held bound ``closes`` the run."""
        if self.on_bound:
            self.solver.best_bound_callback = lambda bound: self._relay(self._take_bound, bound)
        thread = threads.start(self._solve_in_thread)
        try:
            while thread.is_alive() and not self.run.over:
                held = self.held_bound
                if held is not None and closes(held):
                    break
                thread.join(_POLL_SECONDS)
        finally:
            self._stop(thread)
        if self.failures:
            raise self.failures[0]
        return self.status

    def release_bound(self) -> None:
        """Pass on the bound that was held back, and each later one as it comes."""
        bound = self.held_bound
        self.held_bound = None
        self.holding_back = False
        if bound is not None and self.on_bound:
            self.on_bound(bound)

    def _solve_in_thread(self) -> None:
        try:
            if self.listening:
                self.status = self.solver.solve(self.model, self._solution_callback())
        except Exception as error:
            self.failures.append(error)

    def _solution_callback(self) -> cp_model.CpSolverSolutionCallback | None:
        if not self.on_solution:
            return None
        call = self

        # The class is defined here so that importing this module does not load CP-SAT.
        class Callback(cp_model.CpSolverSolutionCallback):
            def on_solution_callback(self) -> None:
                call._relay(call._take_solution, self.value)

        return Callback()

    def _relay(self, handler: Callable[[_News], None], news: _News) -> None:
        """Call a handler from one of the solver's threads, and stop the solver if it is done."""
        with self.lock:
            try:
                if self.listening:
                    handler(news)
            except Exception as error:  # it must not unwind through the solver's threads
                self.failures.append(error)
        if self.failures or self.run.closed or not self.listening:
            self.solver.stop_search()

    def _take_bound(self, bound: float) -> None:
        safe_bound = _safe_bound(self.model, bound)
        if safe_bound is not None:
            self.held_bound = safe_bound
        if not self.holding_back:
            self.release_bound()

    def _take_solution(self, value: Value) -> None:
        if self.on_solution:
            self.on_solution(value)
        # With a solution in hand, the solve can no longer end in a wrong INFEASIBLE.
        self.release_bound()

    def _stop(self, thread: threading.Thread) -> None:
        """Ask the solver to stop until it does, or until the grace period is over.

        CP-SAT does not look for a stop while it loads a large model, so its thread may have to
        be left behind.
        """
        give_up = time.monotonic() + _GRACE_SECONDS
        try:
            while thread.is_alive() and time.monotonic() < give_up:
                self.solver.stop_search()
                thread.join(_STOP_POLL_SECONDS)
        finally:
            self.solver.stop_search()
            with self.lock:
                self.listening = False
            threads.leave(thread, "CP-SAT")
