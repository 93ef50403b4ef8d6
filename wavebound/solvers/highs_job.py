"""One HiGHS solve, in this process or in a child process.

A ``Job`` goes in and a ``Report`` comes out, and both can be pickled. This module imports little,
so that a child process starts quickly.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple, TypedDict

import numpy as np
from numpy.typing import NDArray

from wavebound.runtime.child import Halt, Send
from wavebound.runtime.libraries import highspy

Vector = NDArray[np.float64]
Option = str | int | float
Options = Mapping[str, Option]  # by their names in HiGHS


class Job(NamedTuple):
    """A ``highs.Program`` as arrays, with the options and the solution to start from."""

    cost: Vector
    low: Vector
    high: Vector
    integer: NDArray[np.bool_]
    row_low: Vector
    row_high: Vector
    row_start: NDArray[np.int32]
    entry_column: NDArray[np.int32]
    entry_value: Vector
    options: Options
    first_solution: Vector | None  # a column without a value is NaN


class Report(TypedDict):
    """What HiGHS says after a solve. None of it is checked yet."""

    status: str  # the name of a ``HighsModelStatus``
    values: Vector | None  # of the columns, if they are feasible
    duals: Vector | None  # of the rows
    bound: float  # of an integer program


def perform(job: Job, send: Send, stop: Halt) -> None:
    """Solve a job. Send each "solution" and "bound" as it is found, and then "end" with a report.

    The solve is interrupted as soon as HiGHS sees that ``stop()`` is true.
    """
    highs = load(job)
    best_bound = -np.inf

    def poll(event: highspy.HighsCallbackEvent) -> None:
        if stop():
            event.interrupt()

    def send_bound_and_poll(event: highspy.HighsCallbackEvent) -> None:
        nonlocal best_bound
        bound = event.data_out.mip_dual_bound
        if best_bound < bound < np.inf:
            best_bound = bound
            send("bound", bound)
        poll(event)

    def send_solution(event: highspy.HighsCallbackEvent) -> None:
        send("solution", np.array(event.data_out.mip_solution))

    if job.integer.any():
        highs.cbMipInterrupt += send_bound_and_poll
        highs.cbMipImprovingSolution += send_solution
    else:
        highs.cbSimplexInterrupt += poll
        highs.cbIpmInterrupt += poll
    run(highs)
    send("end", report(highs))


def load(job: Job) -> highspy.Highs:
    """Make a silent solver that holds the job.

    Raises:
        ValueError: HiGHS refuses an option or the model.
    """
    highs = highspy.Highs()
    for name, value in {"output_flag": False, **job.options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses the option {name} = {value!r}")
    if highs.passModel(_native_model(job)) == highspy.HighsStatus.kError:
        raise ValueError("HiGHS refuses the model")
    if job.first_solution is not None:
        columns = np.flatnonzero(np.isfinite(job.first_solution)).astype(np.int32)
        highs.setSolution(len(columns), columns, job.first_solution[columns])
    return highs


def _native_model(job: Job) -> highspy.HighsLp:
    lp = highspy.HighsLp()
    lp.num_col_ = len(job.cost)
    lp.num_row_ = len(job.row_low)
    lp.col_cost_ = job.cost
    lp.col_lower_ = job.low
    lp.col_upper_ = job.high
    lp.row_lower_ = job.row_low
    lp.row_upper_ = job.row_high
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_ = job.row_start
    lp.a_matrix_.index_ = job.entry_column
    lp.a_matrix_.value_ = job.entry_value
    if job.integer.any():
        kinds = highspy.HighsVarType
        lp.integrality_ = [kinds.kInteger if whole else kinds.kContinuous for whole in job.integer]
    return lp


def run(highs: highspy.Highs) -> None:
    """Solve the loaded model with a thread pool that lives only as long as this solve.

    HiGHS keeps one pool for each calling thread, and refuses a solve that asks for another size.
    The user may call HiGHS too, so our pool must neither meet theirs nor outlive the solve.
    """
    highspy.Highs.resetGlobalScheduler(True)
    try:
        highs.run()
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def report(highs: highspy.Highs) -> Report:
    """Read the status of the last solve, with its values, duals and bound."""
    info = highs.getInfo()
    solution = highs.getSolution()
    feasible = info.primal_solution_status == highspy.kSolutionStatusFeasible
    return Report(
        status=highs.getModelStatus().name,
        values=np.array(solution.col_value) if feasible else None,
        duals=np.array(solution.row_dual) if solution.dual_valid else None,
        bound=info.mip_dual_bound,
    )
