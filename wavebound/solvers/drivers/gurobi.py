"""Solving a task with Gurobi, through ``gurobipy``."""

import math

import gurobipy
import numpy as np
from gurobipy import GRB

from wavebound.runtime.child import Halt, Send
from wavebound.solvers.drivers.task import (
    INTEGER_TOLERANCE,
    LicenseRefused,
    Report,
    RisingBound,
    Status,
    Task,
)

STATUS: dict[str, Status] = {
    "OPTIMAL": "optimal",
    "INFEASIBLE": "infeasible",
    "UNBOUNDED": "unbounded",
    "INF_OR_UNBD": "unbounded",
    "TIME_LIMIT": "stopped",
    "INTERRUPTED": "stopped",
    "LOADED": "failed",
    "INPROGRESS": "failed",
    "NUMERIC": "failed",
    "SUBOPTIMAL": "failed",
    "LOCALLY_OPTIMAL": "failed",
    "LOCALLY_INFEASIBLE": "failed",
    "CUTOFF": "failed",
    "ITERATION_LIMIT": "failed",
    "MEM_LIMIT": "failed",
    "NODE_LIMIT": "failed",
    "SOLUTION_LIMIT": "failed",
    "USER_OBJ_LIMIT": "failed",
    "WORK_LIMIT": "failed",
}

_SENSES = {"L": GRB.LESS_EQUAL, "G": GRB.GREATER_EQUAL, "E": GRB.EQUAL}
_LICENSE_ERRORS = (
    GRB.Error.NO_LICENSE,
    GRB.Error.SIZE_LIMIT_EXCEEDED,
    GRB.Error.NETWORK,
    GRB.Error.JOB_REJECTED,
    GRB.Error.CLOUD,
    GRB.Error.CSWORKER,
)


def solve(task: Task, send: Send, halt: Halt) -> Report:
    """Solve a task, and send each solution and bound as it is found.

    Raises:
        LicenseRefused: There is no license, or the program is too large for it.
    """
    send("version", ".".join(map(str, gurobipy.gurobi.version())))
    try:
        with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as model:
            _set_parameters(model, task)
            return _optimize(model, _load(model, task), send)
    except gurobipy.GurobiError as error:
        if error.errno in _LICENSE_ERRORS:
            raise LicenseRefused(str(error)) from None
        raise


def _set_parameters(model: gurobipy.Model, task: Task) -> None:
    model.resetParams()  # a file gurobi.env in the working folder may have loosened any of them
    model.setParam("OutputFlag", 0)
    model.setParam("MIPGap", 0)
    model.setParam("MIPGapAbs", 0)
    model.setParam("IntFeasTol", INTEGER_TOLERANCE)
    model.setParam("Threads", task.workers)
    model.setParam("Seed", task.seed)
    if math.isfinite(task.seconds):
        model.setParam("TimeLimit", task.seconds)
    if not task.presolve:
        model.setParam("Presolve", 0)
        model.setParam("DualReductions", 0)  # they blur infeasible and unbounded


def _load(model: gurobipy.Model, task: Task) -> list[gurobipy.Var]:
    variables = []
    for column in task.columns:
        kind = GRB.INTEGER if column.integer else GRB.CONTINUOUS
        variables.append(model.addVar(column.low, column.high, column.cost, kind))
    for row in task.rows:
        total = gurobipy.LinExpr(row.coefficients, [variables[j] for j in row.columns])
        model.addLConstr(total, _SENSES[row.sense], row.limit)
    for j, value in task.start.items():
        variables[j].Start = value
    return variables


def _optimize(model: gurobipy.Model, variables: list[gurobipy.Var], send: Send) -> Report:
    rising = RisingBound(send)

    def on_event(model: gurobipy.Model, where: int) -> None:
        if where == GRB.Callback.MIPSOL:
            send("solution", np.array(model.cbGetSolution(variables)))
        elif where == GRB.Callback.MIP:
            rising.update(model.cbGet(GRB.Callback.MIP_OBJBND))

    model.optimize(on_event)
    names = {getattr(GRB.Status, name, None): name for name in STATUS}
    status = names.get(model.Status, str(model.Status))
    values = None
    if model.SolCount:
        values = np.array(model.getAttr("X", variables))
    if model.IsMIP and STATUS.get(status) in ("optimal", "stopped"):
        return Report(status, values, model.ObjBound)
    return Report(status, values)
