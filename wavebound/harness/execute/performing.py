"""Making one run. Whatever goes wrong in it is recorded in its row, except a false result.

A *row* is the record of a run. A *declared* method is one that its problem lists, as opposed to a
heuristic that the user passes in. The work of a run has two steps, so that loading and compiling
are not timed: a function ``_prepare_...`` gets everything ready, and returns the function that runs
the method.
"""

import functools
import importlib
import json
import math
import platform
from collections.abc import Callable
from importlib import metadata
from typing import NamedTuple

import msgspec

from wavebound.catalog import declarations
from wavebound.framework.methods import Guarantee
from wavebound.harness.execute.sandbox import Sandbox, SandboxError
from wavebound.harness.plan.tasks import Task
from wavebound.harness.results.rows import JsonObject, Row
from wavebound.problems.base import Instance, as_json
from wavebound.problems.errors import (
    InvalidSolution,
    NotApplicable,
    SoundnessError,
    WaveboundError,
)
from wavebound.problems.networked import Networked
from wavebound.runtime import clock, jit
from wavebound.runtime.run import cores
from wavebound.solving import calls
from wavebound.version import __version__

# A run counts as hung after _OVERRUN_FACTOR * time limit + _OVERRUN_SECONDS. That is the
# overrun which ``solve`` allows itself.
_OVERRUN_FACTOR = 1.1
_OVERRUN_SECONDS = 2
# A declared method gets these seconds more, since it may have to compile its kernels first.
_COMPILE_SECONDS = 300.0
# An error's message is cut off here, so that a user's exception cannot bloat the stored runs.
_LONGEST_REASON = 1000
_DECIMALS_OF_SECONDS = 6
# The libraries whose versions can change a result.
_RECORDED_LIBRARIES = ("ortools", "highspy", "numba", "numpy")


class _Answer(NamedTuple):
    """What a user's heuristic returned, still unchecked, and how long it took."""

    solution_json: str
    seconds: float


def perform(task: Task, sandbox: Sandbox, workers: int, isolate: bool = False) -> Row:
    """Make one run, and return its row without ratios.

    Args:
        task: What to run.
        sandbox: The child process in which a user's heuristic always runs.
        workers: The number of cores that a declared method may use.
        isolate: Whether a declared method runs in the sandbox too, or else in this process.

    Raises:
        SoundnessError: The run shows a bound, a model or a guarantee to be false.
        KeyboardInterrupt: Ctrl-C ended the run.
    """
    row = error_row(task)
    try:
        if task.planted is not None:
            row.kind = "exact"
            _record_result(row, calls.as_planted(task.instance, task.planted).to_dict())
        elif task.method.users_heuristic is not None:
            prepare = functools.partial(_prepare_users_heuristic, task)
            _record_answer(row, task.instance, sandbox.call(prepare, _seconds_until_hung(task)))
        else:
            _run_declared_method(row, task, workers, sandbox if isolate else None)
    except SoundnessError:
        raise
    except NotApplicable as error:
        row.status = "skipped"
        row.reason = _message_of(error)
    except InvalidSolution as error:
        row.reason = f"invalid solution: {_message_of(error)}"
    except (WaveboundError, SandboxError) as error:
        row.reason = _message_of(error)
    except Exception as error:
        row.reason = f"{type(error).__name__}: {_message_of(error)}"
    return row


def error_row(task: Task) -> Row:
    """Make the row of a failed run, without a reason. A run that succeeds overwrites its status."""
    instance = task.instance
    versions = dict(_versions())
    if task.plugin_hash:
        versions["plugin"] = task.plugin_hash
    return Row(
        instance=instance.name,
        problem=instance.problem,
        method=task.method.label,
        seed=task.seed,
        status="error",
        size=instance.size,
        density=instance.density,
        instance_hash=instance.digest,
        method_hash=task.method_hash,
        time_limit=task.time_limit if math.isfinite(task.time_limit) else None,
        versions=versions,
        machine=_machine(),
    )


def _seconds_until_hung(task: Task) -> float:
    return _OVERRUN_FACTOR * task.time_limit + _OVERRUN_SECONDS


def _message_of(error: Exception) -> str:
    """Return the start of an error's message, without characters that UTF-8 cannot store."""
    return str(error)[:_LONGEST_REASON].encode(errors="replace").decode()


def _run_declared_method(row: Row, task: Task, workers: int, sandbox: Sandbox | None) -> None:
    """Run a declared method in the sandbox, or in this process if there is none."""
    problem = task.instance.problem
    method = task.method.declared_for(problem)
    if method is None:
        raise NotApplicable(f"{task.method.name} is not a method of {problem}")
    row.kind = method.kind
    prepare = functools.partial(_prepare_declared_method, task, workers)
    if sandbox is None:
        run = prepare()
        result = run()
    else:
        result = sandbox.call(prepare, _seconds_until_hung(task) + _COMPILE_SECONDS)
    _record_result(row, result)
    if method.guarantee is not None:
        _record_guarantee(row, task.instance, method.guarantee)


def _prepare_declared_method(task: Task, workers: int) -> Callable[[], JsonObject]:
    jit.always_compile()  # an interpreted kernel would distort the time

    def run() -> JsonObject:
        result = calls.solve(
            task.instance,
            task.method.name,
            time_limit=task.time_limit,
            seed=task.seed,
            workers=workers,
            **task.method.options,
        )
        return result.to_dict()

    return run


def _record_result(row: Row, result: JsonObject) -> None:
    """Copy the JSON form of a ``Result``, which ``solve`` has already checked, into the row."""
    if result["stopped"] == "interrupted":
        raise KeyboardInterrupt
    row.status = result["status"]
    row.stopped = result["stopped"]
    row.objective = result["objective"]
    row.bound = result["bound"]
    row.seconds = result["seconds"]
    row.details = result["details"]
    row.solution = msgspec.Raw(msgspec.json.encode(result["solution"]))


def _record_guarantee(row: Row, instance: Instance, guarantee: Guarantee) -> None:
    """Record the guarantee if it holds on this instance, and refuse a run above its ceiling.

    The *ceiling* is the highest objective that the guarantee allows on this instance. The ratio
    itself is checked when the run is scored, since that needs the optimum.
    """
    if row.objective is None or not guarantee.holds(instance):
        return
    row.guarantee = float(guarantee.ratio)
    if guarantee.ceiling and row.objective > guarantee.ceiling(instance):
        raise SoundnessError(
            f"{instance!r}: {row.method} broke its guarantee ({guarantee.text}) "
            f"with objective {row.objective}"
        )


def _prepare_users_heuristic(task: Task) -> Callable[[], _Answer]:
    """Load a user's heuristic, and those parts of our code that it is likely to call."""
    heuristic = task.method.users_heuristic
    assert heuristic is not None
    jit.always_compile()
    heuristic.prepare()
    declarations.of(task.instance)
    if isinstance(task.instance, Networked):
        importlib.import_module("networkx")

    def run() -> _Answer:
        started = clock.now()
        solution = heuristic.call(task.instance, task.seed, task.time_limit, task.method.options)
        seconds = clock.now() - started
        return _Answer(json.dumps(as_json(solution), default=repr), seconds)

    return run


def _record_answer(row: Row, instance: Instance, answer: _Answer) -> None:
    """Check and record the answer of a user's heuristic.

    The check is made outside the heuristic's process, so the heuristic cannot have changed the
    instance or the checker.
    """
    solution = instance.solution_from(json.loads(answer.solution_json))
    objective = instance.check(solution)
    bound = declarations.of(instance).bound(instance)
    row.objective = objective
    row.bound = bound
    row.status = "optimal" if objective == bound else "feasible"
    row.details = instance.details(solution) | {"proved_by": "bound"}
    row.stopped = "finished"
    row.seconds = round(answer.seconds, _DECIMALS_OF_SECONDS)
    row.solution = msgspec.Raw(answer.solution_json.encode())


@functools.cache
def _versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in _RECORDED_LIBRARIES}
    return {"wavebound": __version__, "python": platform.python_version(), **libraries}


@functools.cache
def _machine() -> str:
    return f"{platform.node()} ({platform.system()} {platform.machine()}, {cores()} cores)"
