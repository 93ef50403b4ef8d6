"""Solving a task with SCIP, through ``pyscipopt``. Its search uses one core."""

import math

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING
from pyscipopt.scip import Event

from wavebound.runtime.child import Halt, Send
from wavebound.solvers.drivers.task import Report, RisingBound, Status, Task
from wavebound.solvers.highs_job import Vector

STATUS: dict[str, Status] = {
    "optimal": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "unbounded",
    "timelimit": "stopped",
    "userinterrupt": "stopped",
    "unknown": "failed",
    "gaplimit": "failed",
    "memlimit": "failed",
    "nodelimit": "failed",
    "totalnodelimit": "failed",
    "stallnodelimit": "failed",
    "sollimit": "failed",
    "bestsollimit": "failed",
    "restartlimit": "failed",
    "primallimit": "failed",
    "duallimit": "failed",
}

_MAX_LP_THREADS = 64  # SCIP refuses more


def solve(task: Task, send: Send, halt: Halt) -> Report:
    """Solve a task, and send each solution and bound as it is found."""
    model = pyscipopt.Model()
    send("version", f"{model.getMajorVersion()}.{model.getMinorVersion()}.{model.getTechVersion()}")
    _set_parameters(model, task)
    variables = _load(model, task)
    rising = RisingBound(send)

    def best_values() -> Vector:
        best = model.getBestSol()
        return np.array([model.getSolVal(best, variable) for variable in variables])

    def on_event(model: pyscipopt.Model, event: Event) -> None:
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            send("solution", best_values())
        else:
            rising.update(model.getDualbound())

    events = [SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.LPSOLVED, SCIP_EVENTTYPE.NODESOLVED]
    model.attachEventHandlerCallback(on_event, events)
    model.optimizeNogil()  # so that the thread which watches the parent can end this process
    status = model.getStatus()
    if STATUS.get(status) not in ("optimal", "stopped"):
        return Report(status)
    values = best_values() if model.getNSols() else None
    return Report(status, values, model.getDualbound())


def _set_parameters(model: pyscipopt.Model, task: Task) -> None:
    model.hideOutput()
    model.setParam("misc/catchctrlc", False)
    model.setParam("limits/gap", 0.0)
    model.setParam("limits/absgap", 0.0)
    model.setParam("lp/threads", min(task.workers, _MAX_LP_THREADS))
    model.setParam("randomization/randomseedshift", task.seed)
    if math.isfinite(task.seconds):
        model.setParam("limits/time", min(task.seconds, model.infinity()))
    if not task.presolve:
        model.setPresolve(SCIP_PARAMSETTING.OFF)


def _load(model: pyscipopt.Model, task: Task) -> list[pyscipopt.Variable]:
    variables = []
    for column in task.columns:
        low = max(column.low, -model.infinity())
        high = min(column.high, model.infinity())
        kind = "I" if column.integer else "C"
        variables.append(model.addVar(vtype=kind, lb=low, ub=high, obj=column.cost))
    for row in task.rows:
        terms = zip(row.columns, row.coefficients)
        total = pyscipopt.quicksum(coefficient * variables[j] for j, coefficient in terms)
        if row.sense == "L":
            model.addCons(total <= row.limit)
        elif row.sense == "G":
            model.addCons(total >= row.limit)
        else:
            model.addCons(total == row.limit)
    if task.start:
        is_complete = len(task.start) == len(variables)
        start = model.createSol() if is_complete else model.createPartialSol()
        for j, value in task.start.items():
            model.setSolVal(start, variables[j], value)
        model.addSol(start)
    return variables
