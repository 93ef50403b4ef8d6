"""``hunt``: searching instance space for a method's worst ratio, with the oracle in the loop."""

import json
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import Any

from wavebound.catalog import declarations
from wavebound.harness.execute.sandbox import Sandbox
from wavebound.harness.hunting.search import Hunter
from wavebound.harness.hunting.spaces import of_problem
from wavebound.harness.plan.methods import contender
from wavebound.problems.base import Instance
from wavebound.problems.copying import renamed
from wavebound.problems.errors import (
    InputError,
    NotProved,
)
from wavebound.problems.fields import callback, integer, unknown
from wavebound.problems.pls import PLS
from wavebound.runtime import clock, interrupts, options
from wavebound.runtime.run import Run
from wavebound.solving import calls, running
from wavebound.solving.certifying import certify
from wavebound.verifier.certificate import Certificate


@dataclass(frozen=True)
class Finding:
    """The worst instance found. ``certificate`` is None only if no proof was found in time."""

    instance: Instance
    objective: int
    optimum: int
    ratio: float
    certificate: Certificate | None
    tried: int
    interrupted: bool


def hunt(
    problem: str,
    method: Any,
    size: int,
    *,
    time_limit: float = running.TIME_LIMIT,
    seed: int = 0,
    min_optimum: int = 0,
    against: str = "optimum",
    fields: Mapping[str, Any] | None = None,
    progress: Callable[[float, int], None] | None = None,
    **settings: Any,
) -> Finding:
    """Anneal over instances of at most this size, shrink the worst, and certify its optimum.

    The method runs with seed 0 and the given options. ``against="bound"`` divides by the cheap
    bound, such as the load, and not by the optimum. The search ends early once it meets a proved
    guarantee or an infinite ratio. Every instance has the given ``fields``.
    """
    declared = declarations.named(problem)
    candidates = of_problem(declared, integer(size, "size"), fields)
    if not isinstance(against, str) or against not in ("optimum", "bound"):
        raise InputError(unknown("reference", against, ["optimum", "bound"]))
    entry = contender({"name": method, **settings})
    if not entry.own:
        options.checked(declared.method(entry.name).function, settings, entry.name)
    seconds = running.seconds_of(time_limit)
    run = running.start_run(PLS([]), 0.85 * seconds, seed)
    callback(progress, "progress")
    with interrupts.held():
        with closing(Sandbox(1)) as sandbox:
            hunter = Hunter(entry, sandbox, integer(min_optimum, "min optimum"), against, progress)
            try:
                with interrupts.raising():
                    hunter.search(candidates, run)
                    run.deadline = clock.now() + min(30, run.remaining + 0.1 * seconds)
                    hunter.shrink(run)
            except KeyboardInterrupt:
                run.interrupt()
        return _finding(hunter, run, 1.0 if run.interrupted else max(2, 0.1 * seconds))


def _finding(hunter: "Hunter", run: Run, seconds: float) -> Finding:
    if (worst := hunter.worst) is None:
        raise NotProved(f"no instance with a proved optimum of {hunter.least} or more was found")
    name = f"worst {worst.instance.problem} for {hunter.entry.label}"
    instance, proof = renamed(worst.instance, name), None
    exact: Any = calls.solve(instance, time_limit=min(30, seconds))
    if exact.status != "optimal" and hunter.against == "bound":
        raise NotProved(
            f"the optimum of the worst instance is unproved: {json.dumps(instance.to_dict())}"
        )
    try:
        if exact.stopped == "interrupted":
            raise KeyboardInterrupt
        with suppress(NotProved, InputError):
            proof = certify(instance, exact, time_limit=min(60, seconds))
    except KeyboardInterrupt:
        run.interrupt()
    optimum = worst.reference if hunter.against == "optimum" else exact.objective
    return Finding(
        instance, worst.objective, optimum, worst.score, proof, hunter.tried, run.interrupted
    )
