"""One HiGHS solve. Run as a script, it reads a job on standard input and streams its events.

It imports nothing of the package, so that a child process starts quickly.
"""

import os
import pickle
import sys
import threading
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

Job = dict[str, Any]
Send = Callable[[str, Any], None]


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


def perform(job: Job, send: Send, stop: Callable[[], bool]) -> None:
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
    info, found = highs.getInfo(), highs.getSolution()
    feasible = info.primal_solution_status == highspy.kSolutionStatusFeasible
    ending = {
        "status": highs.getModelStatus().name,
        "values": np.array(found.col_value) if feasible else None,
        "duals": np.array(found.row_dual) if found.dual_valid else None,
        "bound": info.mip_dual_bound,
    }
    send("end", ending)


def _serve() -> None:
    job = pickle.load(sys.stdin.buffer)
    events = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever HiGHS prints must not mix with the events

    def send(kind: str, content: Any) -> None:
        pickle.dump((kind, content), events)
        events.flush()

    def die_with_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    threading.Thread(target=die_with_parent, daemon=True).start()
    perform(job, send, lambda: False)


if __name__ == "__main__":
    _serve()
