"""Solving a task with CPLEX, through its package ``cplex``."""

import math
import threading

import cplex
import numpy as np

from wavebound.runtime.child import Halt, Send
from wavebound.solvers.drivers.task import (
    INTEGER_TOLERANCE,
    LicenseRefused,
    Report,
    RisingBound,
    Status,
    Task,
)

# The statuses of linear and integer programs. The others come from calls that we never make.
STATUS: dict[str, Status] = {
    "optimal": "optimal",
    "MIP_optimal": "optimal",
    "optimal_tolerance": "optimal",  # within the gaps, which are zero
    "infeasible": "infeasible",
    "MIP_infeasible": "infeasible",
    "unbounded": "unbounded",
    "MIP_unbounded": "unbounded",
    "relaxation_unbounded": "unbounded",
    "infeasible_or_unbounded": "unbounded",
    "MIP_infeasible_or_unbounded": "unbounded",
    "abort_time_limit": "stopped",
    "abort_user": "stopped",
    "MIP_time_limit_feasible": "stopped",
    "MIP_time_limit_infeasible": "stopped",  # "infeasible" means that no solution was found yet
    "MIP_abort_feasible": "stopped",
    "MIP_abort_infeasible": "stopped",
    "optimal_infeasible": "failed",  # optimal only until the scaling is undone
    "MIP_optimal_infeasible": "failed",
    "optimal_face_unbounded": "failed",
    "num_best": "failed",
    "fail_feasible": "failed",
    "fail_infeasible": "failed",
    "fail_feasible_no_tree": "failed",
    "fail_infeasible_no_tree": "failed",
    "mem_limit_feasible": "failed",
    "mem_limit_infeasible": "failed",
    "node_limit_feasible": "failed",
    "node_limit_infeasible": "failed",
    "solution_limit": "failed",
    "MIP_dettime_limit_feasible": "failed",
    "MIP_dettime_limit_infeasible": "failed",
    "abort_dettime_limit": "failed",
    "abort_iteration_limit": "failed",
    "abort_obj_limit": "failed",
    "abort_primal_obj_limit": "failed",
    "abort_dual_obj_limit": "failed",
}

# The size limit of the Community Edition, and a license that cannot be had.
_LICENSE_ERRORS = (1016, 32201)


def solve(task: Task, send: Send, halt: Halt) -> Report:
    """Solve a task, and send each solution and bound as it is found.

    Raises:
        LicenseRefused: There is no license, or the program is too large for it.
    """
    try:
        with cplex.Cplex() as model:
            send("version", model.get_version())
            _set_parameters(model, task)
            _load(model, task)
            if task.has_integers:
                model.set_callback(_Progress(send), cplex.callbacks.Context.id.global_progress)
            model.solve()
            return _report(model, task)
    except cplex.exceptions.CplexSolverError as error:
        message, _, code = error.args
        if code in _LICENSE_ERRORS:
            raise LicenseRefused(message) from None
        raise


def _set_parameters(model: cplex.Cplex, task: Task) -> None:
    model.set_log_stream(None)
    model.set_results_stream(None)
    model.set_warning_stream(None)
    model.set_error_stream(None)
    parameters = model.parameters
    parameters.mip.tolerances.mipgap.set(0)
    parameters.mip.tolerances.absmipgap.set(0)
    parameters.mip.tolerances.integrality.set(INTEGER_TOLERANCE)
    parameters.threads.set(task.workers)
    parameters.randomseed.set(task.seed)
    if math.isfinite(task.seconds):
        parameters.timelimit.set(min(task.seconds, parameters.timelimit.max()))
    if not task.presolve:
        parameters.preprocessing.presolve.set(0)


def _load(model: cplex.Cplex, task: Task) -> None:
    model.variables.add(
        obj=[column.cost for column in task.columns],
        lb=[max(column.low, -cplex.infinity) for column in task.columns],
        ub=[min(column.high, cplex.infinity) for column in task.columns],
    )
    model.linear_constraints.add(
        lin_expr=[[row.columns, row.coefficients] for row in task.rows],
        senses=[row.sense for row in task.rows],
        rhs=[row.limit for row in task.rows],
    )
    if not task.has_integers:
        return
    integer = model.variables.type.integer
    model.variables.set_types(
        [(j, integer) for j, column in enumerate(task.columns) if column.integer]
    )
    if task.start:
        start = [list(task.start), list(task.start.values())]
        model.MIP_starts.add(start, model.MIP_starts.effort_level.auto)


class _Progress:
    """Is called by CPLEX as the search goes on, from any of its threads."""

    def __init__(self, send: Send) -> None:
        self._send = send
        self._rising = RisingBound(send)
        self._best_objective = math.inf
        self._lock = threading.Lock()

    def invoke(self, context: cplex.callbacks.Context) -> None:
        """Send the best solution and the bound, if they have moved."""
        with self._lock:
            if context.get_int_info(context.info.feasible):
                objective = context.get_incumbent_objective()
                if objective < self._best_objective:
                    self._best_objective = objective
                    self._send("solution", np.array(context.get_incumbent()))
            self._rising.update(context.get_double_info(context.info.best_bound))


def _report(model: cplex.Cplex, task: Task) -> Report:
    solution = model.solution
    code = solution.get_status()
    names = {getattr(solution.status, name, None): name for name in STATUS}
    status = names.get(code, str(code))
    if STATUS.get(status) not in ("optimal", "stopped"):
        return Report(status)
    values = None
    if solution.is_primal_feasible():
        values = np.array(solution.get_values())
    if task.has_integers:
        return Report(status, values, solution.MIP.get_best_objective())
    return Report(status, values)
