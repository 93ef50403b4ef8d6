"""Solving a task with the program ``cbc``, through files in a temporary folder.

CBC gives its solution only when it ends. So at the time limit it is interrupted, and has a moment
to write one. CBC mistakes an interrupted linear program for an infeasible one, so nothing that it
calls optimal or infeasible after that is believed.
"""

import importlib
import importlib.util
import math
import re
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from wavebound.runtime.child import Halt, Send
from wavebound.runtime.libraries import pulp
from wavebound.solvers.drivers.task import INTEGER_TOLERANCE, Report, Status, Task
from wavebound.solvers.highs_job import Vector

# By the words with which the file of the solution begins.
STATUS: dict[str, Status] = {
    "Optimal": "optimal",
    "Optimal (within gap tolerance)": "optimal",  # the gaps are zero
    "Infeasible": "infeasible",
    "Integer infeasible": "infeasible",
    "Unbounded": "unbounded",
    "Stopped on time": "stopped",
    "Stopped on ctrl-c": "stopped",
    "Stopped on iterations": "failed",
    "Stopped on difficulties": "failed",
    "Status unknown": "failed",
}

# How long CBC has to write its solution once it is interrupted. Then it is killed.
WRITING_SECONDS = 1.0
_POLL_SECONDS = 0.01
# CBC's own time limit is this much later than the task's. It only ends a CBC that was orphaned.
_TIME_LIMIT_MARGIN_SECONDS = 10.0
_LONGEST_TIME_LIMIT_SECONDS = 1e8
# A bound in the log is rounded, and so is lowered by this share of its size.
_PRINTED_PRECISION = 1e-5
_NO_SOLUTION = " (no integer solution - continuous used)"
# The only bound that is taken from a stopped search. CBC 2 prints it. Development versions do not,
# and the "Lower bound" that they print in its place can be false.
_PARTIAL_SEARCH = re.compile(r"Partial search - best objective (\S+) \(best possible (\S+)\)")
_VERSION = re.compile(r"^Version: (\S+)|^CBC (\S+)", re.MULTILINE)
_MODEL, _START, _LOG, _ENDING, _VALUES = "model.mps", "start.txt", "log", "ending.txt", "values.bin"


def find_program() -> str | None:
    """Find ``cbc`` on the PATH, or else in PuLP 3, or else in the package ``cbcbox``."""
    if on_path := shutil.which("cbc"):
        return str(Path(on_path).absolute())
    with suppress(AttributeError):  # PuLP 4 comes without it
        if bundled := shutil.which(pulp.PULP_CBC_CMD.pulp_cbc_path):
            return bundled
    if importlib.util.find_spec("cbcbox"):
        return shutil.which(importlib.import_module("cbcbox").cbc_bin_path())
    return None


def solve(task: Task, send: Send, halt: Halt, program: str) -> Report:
    """Solve a task with the CBC at this path, until it ends or ``halt()`` is true.

    Raises:
        RuntimeError: CBC ended without an answer.
    """
    with tempfile.TemporaryDirectory(prefix="wavebound-") as name:
        folder = Path(name)
        with (folder / _MODEL).open("w") as file:
            for line in _as_mps(task):
                if halt():
                    return Report("Stopped on ctrl-c")
                print(line, file=file)
        (folder / _START).write_text(_as_start(task))
        exit_code = _run([program, *_arguments(task)], folder, halt)
        log = (folder / _LOG).read_text(errors="replace")
        if version := _VERSION.search(log):
            send("version", version[1] or version[2])
        if exit_code == 0 and (folder / _VALUES).exists():
            return _report(task, folder, log, interrupted=halt())
    if halt():
        return Report("Stopped on ctrl-c")
    raise RuntimeError(f"it gave no answer, and ended with the code {exit_code}")


def _as_mps(task: Task) -> Iterator[str]:
    """Write the program in free MPS, with every limit of every column spelled out."""
    yield from ("NAME model FREE", "ROWS", " N cost")
    entries: list[list[str]] = [[f"cost {column.cost!r}"] for column in task.columns]
    for i, row in enumerate(task.rows):
        yield f" {row.sense} r{i}"
        for j, coefficient in zip(row.columns, row.coefficients):
            entries[j].append(f"r{i} {coefficient!r}")
    yield "COLUMNS"
    for j, column in enumerate(task.columns):
        if column.integer:
            yield " marker 'MARKER' 'INTORG'"
        yield from (f" x{j} {entry}" for entry in entries[j])
        if column.integer:
            yield " marker 'MARKER' 'INTEND'"
    yield "RHS"
    yield from (f" rhs r{i} {row.limit!r}" for i, row in enumerate(task.rows))
    yield "BOUNDS"
    for j, column in enumerate(task.columns):
        yield f" LO limit x{j} {column.low!r}" if math.isfinite(column.low) else f" MI limit x{j}"
        yield f" UP limit x{j} {column.high!r}" if math.isfinite(column.high) else f" PL limit x{j}"
    yield "ENDATA"


def _as_start(task: Task) -> str:
    return "".join(f"{j} x{j} {value!r}\n" for j, value in task.start.items())


def _arguments(task: Task) -> list[str]:
    seconds = min(task.seconds + _TIME_LIMIT_MARGIN_SECONDS, _LONGEST_TIME_LIMIT_SECONDS)
    seed = task.seed + 1  # 0 would mean the time of day
    options: dict[str, object] = {
        "ratioGap": 0,
        "allowableGap": 0,
        "integerTolerance": INTEGER_TOLERANCE,
        # With its integer preprocessing, CBC 2.10 gives false optima even on five variables.
        "preprocess": "off",
        "timeMode": "elapsed",
        "seconds": seconds,
        "randomSeed": seed,
        "randomCbcSeed": seed,
    }
    if task.workers > 1:
        options["threads"] = task.workers
    if not task.presolve:
        options["presolve"] = "off"
    if task.start and task.has_integers:
        options["mipStart"] = _START
    arguments = [_MODEL]
    for name, value in options.items():
        arguments += [f"-{name}", str(value)]
    return [*arguments, "-solve", "-solution", _ENDING, "-saveSolution", _VALUES]


def _run(command: list[str], folder: Path, halt: Halt) -> int:
    """Run CBC in the folder, interrupt it once ``halt()`` is true, and return its exit code."""
    with (folder / _LOG).open("w") as log:
        cbc = subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=subprocess.STDOUT
        )
    try:
        while not halt():
            with suppress(subprocess.TimeoutExpired):
                return cbc.wait(_POLL_SECONDS)
        cbc.send_signal(signal.SIGINT)
        with suppress(subprocess.TimeoutExpired):
            cbc.wait(WRITING_SECONDS)
    finally:
        cbc.kill()
        cbc.wait()
    return cbc.returncode


def _report(task: Task, folder: Path, log: str, interrupted: bool) -> Report:
    with (folder / _ENDING).open() as file:
        heading, _, objective = file.readline().partition(" - objective value ")
    status = heading.removesuffix(_NO_SOLUTION)
    has_solution = not heading.endswith(_NO_SOLUTION)
    values = None
    if has_solution and status.startswith(("Optimal", "Stopped")):
        values = _read_values(folder / _VALUES, task)
    if interrupted:
        return Report("Stopped on ctrl-c", values, _bound_of_stopped_search(log))
    if STATUS.get(status) == "optimal":
        return Report(status, values, float(objective))  # a finished search has no other bound
    return Report(status, values)


def _read_values(path: Path, task: Task) -> Vector:
    """Read the columns from the binary solution, since the text has only eight digits of each.

    After two 32-bit counts, the file has doubles: the objective, the rows, their duals, the
    columns and their reduced costs.
    """
    row_count, column_count = np.fromfile(path, np.int32, count=2).tolist()
    if column_count != len(task.columns):
        raise RuntimeError(f"it solved {column_count} of {len(task.columns)} variables")
    doubles = np.fromfile(path, np.float64, offset=2 * np.dtype(np.int32).itemsize)
    first = 1 + 2 * row_count
    return doubles[first : first + column_count]


def _bound_of_stopped_search(log: str) -> float:
    """Read the last bound in the log. One that meets the best solution is not believed.

    The search would then have been complete, so its open nodes were only dropped.
    """
    searches = _PARTIAL_SEARCH.findall(log)
    if not searches:
        return -math.inf
    objective, bound = map(float, searches[-1])
    if bound >= objective:
        return -math.inf
    return bound - _PRINTED_PRECISION * max(1.0, abs(bound))
