"""Performing one run. Whatever goes wrong in it becomes a row, except a false result."""

import functools
import importlib
import json
import math
import pickle
import platform
from collections.abc import Callable
from dataclasses import dataclass
from importlib import metadata
from typing import Any

import msgspec

from wavebound.catalog import declarations
from wavebound.harness.execute import shipping
from wavebound.harness.execute.sandbox import Lost, Sandbox
from wavebound.harness.plan.methods import Contender
from wavebound.harness.results.rows import Row
from wavebound.plugins import fingerprints, sources
from wavebound.problems.base import Instance, Solution, as_json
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

_COMPILE_SECONDS = 300.0


@dataclass(frozen=True)
class Task:
    instance: Instance
    method: Contender
    seed: int
    time_limit: float
    planted: Solution | None = None  # to be checked, in place of running a method
    plugin: str = ""  # the hash of what a user's class makes of the instance; empty for ours

    @property
    def method_hash(self) -> str:
        unhashed = fingerprints.of_unhashed(self.instance) if self.method.own else ""
        return self.method.digest + self.plugin + unhashed

    def __reduce__(self) -> tuple:
        """A user's problem goes along, so that the other process can read the instance."""
        if declarations.of(self.instance).origin is None:
            return Task, tuple(vars(self).values())
        planted = self.planted and self.planted.to_dict()
        rest = self.seed, self.time_limit, planted, self.plugin
        return _unpacked, (shipping.Parcel.of(self.instance), sources.pickled(self.method), *rest)


def _unpacked(parcel: shipping.Parcel, method: bytes, *rest: Any) -> Task:
    return Task(parcel.open(), pickle.loads(method), *rest)


def blank_row(task: Task) -> Row:
    """A failed run, until something else is known."""
    instance, entry, plugin = task.instance, task.method, task.plugin
    return Row(
        instance=instance.name,
        problem=instance.problem,
        method=entry.label,
        seed=task.seed,
        status="error",
        size=instance.size,
        density=instance.density,
        instance_hash=instance.digest,
        method_hash=task.method_hash,
        time_limit=task.time_limit if math.isfinite(task.time_limit) else None,
        versions=_versions() | ({"plugin": plugin} if plugin else {}),
        machine=_machine(),
    )


def perform(task: Task, sandbox: Sandbox, workers: int, isolate: bool = False) -> Row:
    """A user's heuristic always runs in the sandbox; our own methods do if ``isolate``."""
    instance, entry = task.instance, task.method
    row = blank_row(task)
    patience = 1.1 * task.time_limit + 2
    try:
        if task.planted:
            row.kind = "exact"
            _record(row, calls.as_planted(instance, task.planted).to_dict())
        elif entry.own:
            _score(row, instance, *sandbox.call(functools.partial(_own, task), patience))
        elif (method := entry.builtin(instance.problem)) is None:
            raise NotApplicable(f"{entry.name} is not a method of {instance.problem}")
        else:
            row.kind, prepare = method.kind, functools.partial(_builtin, task, workers)
            found = sandbox.call(prepare, patience + _COMPILE_SECONDS) if isolate else prepare()()
            _record(row, found)
            _hold_to_guarantee(row, instance, method.guarantee)
    except SoundnessError:
        raise
    except NotApplicable as error:
        row.status, row.reason = "skipped", _printable(error)
    except InvalidSolution as error:
        row.reason = f"invalid solution: {_printable(error)}"
    except (WaveboundError, Lost) as error:
        row.reason = _printable(error)
    except Exception as error:
        row.reason = f"{type(error).__name__}: {_printable(error)}"
    return row


def _record(row: Row, result: dict[str, Any]) -> None:
    if result["stopped"] == "interrupted":
        raise KeyboardInterrupt
    for name in ("status", "stopped", "objective", "bound", "seconds", "details"):
        setattr(row, name, result[name])
    row.solution = msgspec.Raw(msgspec.json.encode(result["solution"]))


def _printable(error: Exception) -> str:
    return str(error)[:1000].encode(errors="replace").decode()


def _builtin(task: Task, workers: int) -> Callable[[], dict[str, Any]]:
    jit.always_compile()
    limits: dict[str, Any] = {"time_limit": task.time_limit, "seed": task.seed, "workers": workers}
    method = task.method
    return lambda: calls.solve(task.instance, method.name, **limits, **method.settings).to_dict()


def _own(task: Task) -> Callable[[], tuple[str, float]]:
    theirs: Any = task.method.own
    jit.always_compile()
    theirs.prepare()
    # What it calls of ours is loaded and compiled off the clock.
    declarations.of(task.instance)
    if isinstance(task.instance, Networked):
        importlib.import_module("networkx")

    def work() -> tuple[str, float]:
        started = clock.now()
        found = theirs.call(task.instance, task.seed, task.time_limit, task.method.settings)
        seconds = clock.now() - started
        return json.dumps(as_json(found), default=repr), seconds

    return work


def _score(row: Row, instance: Instance, text: str, seconds: float) -> None:
    """The check is made outside the heuristic's process, on an instance that it never held."""
    solution = instance.solution_from(json.loads(text))
    row.objective, row.bound = instance.check(solution), declarations.of(instance).bound(instance)
    row.status = "optimal" if row.objective == row.bound else "feasible"
    row.stopped, row.seconds, row.details = (
        "finished",
        round(seconds, 6),
        instance.details(solution) | {"proved_by": "bound"},
    )
    row.solution = msgspec.Raw(text.encode())


def _hold_to_guarantee(row: Row, instance: Instance, promise: Any) -> None:
    if promise and row.objective is not None and promise.holds(instance):
        row.guarantee = float(promise.ratio)
        if promise.ceiling and row.objective > promise.ceiling(instance):
            raise SoundnessError(
                f"{instance!r}: {row.method} broke its guarantee ({promise.text}) "
                f"with objective {row.objective}"
            )


@functools.cache
def _versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in ("ortools", "highspy", "numba", "numpy")}
    return {"wavebound": __version__, "python": platform.python_version(), **libraries}


@functools.cache
def _machine() -> str:
    return f"{platform.node()} ({platform.system()} {platform.machine()}, {cores()} cores)"
