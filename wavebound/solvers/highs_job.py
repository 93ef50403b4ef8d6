"""One HiGHS solve, in this process or in a child; it imports little, so that one starts quickly."""

from typing import Any

import numpy as np

from wavebound.runtime.child import Halt, Send
from wavebound.runtime.libraries import highspy

Job = dict[str, Any]
Report = dict[str, Any]


def load(job: Job) -> Any:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, **job.get("options", {})}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses the option {name} = {value!r}")
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(job["cost"]), len(job["row_low"])
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = job["cost"], job["low"], job["high"]
    lp.row_lower_, lp.row_upper_ = job["row_low"], job["row_high"]
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = job["rows"]
    if np.any(job["integer"]):
        lp.integrality_ = [highspy.HighsVarType(int(flag)) for flag in job["integer"]]
    if highs.passModel(lp) == highspy.HighsStatus.kError:
        raise ValueError("HiGHS refuses the model")
    if (start := job.get("start")) is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    return highs


def run(highs: Any) -> None:
    """HiGHS keeps a thread pool for each calling thread, and refuses a run of another size.

    The caller may use HiGHS too, so ours neither meets their pool nor outlives the run.
    """
    highspy.Highs.resetGlobalScheduler(True)
    try:
        highs.run()
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def perform(job: Job, send: Send, stop: Halt) -> None:
    """Send each "solution" and "bound" as it is found, and then "end"."""
    highs = load(job)
    last = [-np.inf]

    def poll(event: Any) -> None:
        if stop():
            event.interrupt()

    def poll_mip(event: Any) -> None:
        if last[0] < event.data_out.mip_dual_bound < np.inf:
            last[0] = event.data_out.mip_dual_bound
            send("bound", last[0])
        poll(event)

    if np.any(job["integer"]):
        highs.cbMipInterrupt += poll_mip
        highs.cbMipImprovingSolution += lambda e: send(
            "solution", np.array(e.data_out.mip_solution)
        )
    else:
        highs.cbSimplexInterrupt += poll
        highs.cbIpmInterrupt += poll
    run(highs)
    send("end", report(highs))


def report(highs: Any) -> Report:
    """The status of the last solve, with its values, duals and bound."""
    info, found = highs.getInfo(), highs.getSolution()
    feasible = info.primal_solution_status == highspy.kSolutionStatusFeasible
    return {
        "status": highs.getModelStatus().name,
        "values": np.array(found.col_value) if feasible else None,
        "duals": np.array(found.row_dual) if found.dual_valid else None,
        "bound": info.mip_dual_bound,
    }
