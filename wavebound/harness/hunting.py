"""``hunt``: searching instance space for a method's worst ratio, with the oracle in the loop."""

import json
import math
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from wavebound.catalog import declarations
from wavebound.harness.execute.sandbox import Sandbox
from wavebound.harness.execute.task import Task, perform
from wavebound.harness.hunt_spaces import of_problem
from wavebound.harness.plan.methods import Contender, contender
from wavebound.harness.results.rows import ratio
from wavebound.instances.spaces import Space
from wavebound.problems.base import Instance, renamed
from wavebound.problems.errors import (
    HeuristicError,
    InputError,
    NotApplicable,
    NotProved,
    SoundnessError,
)
from wavebound.problems.fields import callback, integer, unknown
from wavebound.problems.pls import PLS
from wavebound.runtime import clock, interrupts, options
from wavebound.runtime.run import Run
from wavebound.solving import calls
from wavebound.solving.certifying import certify
from wavebound.verifier.certificate import Certificate

_HEAT, _STALL, _RUN_SECONDS = 0.035, 600, 1.0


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


class _Trial(NamedTuple):
    score: float  # the ratio, marked down while the optimum is too small
    counts: bool
    instance: Any
    objective: int
    reference: int


def hunt(
    problem: str,
    method: Any,
    size: int,
    *,
    time_limit: float = calls.TIME_LIMIT,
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
    seconds = calls.seconds(time_limit)
    run = calls.begin(PLS([]), 0.85 * seconds, seed)
    callback(progress, "progress")
    with interrupts.held():
        with closing(Sandbox(1)) as sandbox:
            hunter = _Hunter(entry, sandbox, integer(min_optimum, "min optimum"), against, progress)
            try:
                with interrupts.raising():
                    hunter.search(candidates, run)
                    run.deadline = clock.now() + min(30, run.remaining + 0.1 * seconds)
                    hunter.shrink(run)
            except KeyboardInterrupt:
                run.interrupt()
        return _finding(hunter, run, 1.0 if run.interrupted else max(2, 0.1 * seconds))


def _finding(hunter: "_Hunter", run: Run, seconds: float) -> Finding:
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


class _Hunter:
    def __init__(
        self, entry: Contender, sandbox: Sandbox, least: int, against: str, progress: Any
    ) -> None:
        self.entry, self.sandbox, self.least, self.against = entry, sandbox, least, against
        self.progress, self.tried, self.limit = progress, 0, math.inf
        self.worst: _Trial | None = None
        self.refusal: str | None = None

    def measure(self, instance: Instance, needed: float) -> _Trial | None:
        """None unless the method applies, the optimum is proved, and it scores ``needed``."""
        self.tried += 1
        row = perform(Task(instance, self.entry, 0, 10 * _RUN_SECONDS), self.sandbox, 1)
        if row.status == "error":
            raise HeuristicError(f"{row.reason}, on the instance {json.dumps(instance.to_dict())}")
        self.refusal = row.reason or self.refusal
        if row.objective is None or row.stopped != "finished":
            return None
        reference: Any = (
            declarations.of(instance).bound(instance) if self.against == "bound" else row.bound
        )
        if reference is None and self.against == "bound":
            raise NotApplicable(f"{instance.problem} declares no bound to hunt against")
        # The cheap bound caps the ratio, which spares most calls of the oracle.
        if reference is not None and ratio(row.objective, reference, instance.maximize) < needed:
            return None
        if self.against == "optimum" and row.status != "optimal":
            exact = calls.solve(instance, time_limit=_RUN_SECONDS, workers=1)
            if exact.stopped == "interrupted":
                raise KeyboardInterrupt
            if exact.status != "optimal":
                return None
            reference = exact.objective
        score = ratio(row.objective, reference, instance.maximize)
        if row.guarantee and self.against == "optimum":
            self.limit = row.guarantee
            if score > row.guarantee + 1e-9:
                raise SoundnessError(
                    f"{row.method} broke its guarantee on {json.dumps(instance.to_dict())}"
                )
        if reference < self.least:
            score = min(score, 1.5) * (reference + 0.5) / (self.least + 1)
        found = _Trial(score, reference >= self.least, instance, row.objective, reference)
        return found if score >= needed else None

    def search(self, candidates: list[Space], run: Run) -> None:
        """Anneal from a fresh instance until that stalls, and again; at first, briefly."""
        rng, starts = run.rng, 0
        while not run.over and not (self.worst and self.worst.score >= self.limit):
            starts += 1
            space = candidates[rng.integers(len(candidates))]
            current, stalled, peak = self.measure(space.fresh(rng), 0), 0, 0.0
            if current is None and starts == 100 and not self.worst and self.refusal:
                raise NotApplicable(f"the method takes none of the instances tried: {self.refusal}")
            while current and stalled < min(_STALL, 20 * starts) and not run.over:
                if current.counts and (self.worst is None or current.score > self.worst.score):
                    self.worst, self.space = current, space
                    if self.progress:
                        self.progress(current.score, self.tried)
                    if current.score >= self.limit:
                        return
                stalled = 0 if current.score > peak else stalled + 1
                peak = max(peak, current.score)
                needed = current.score * (1 + _HEAT * math.log(1 - rng.random()))
                current = self.measure(space.neighbor(current.instance, rng), needed) or current

    def shrink(self, run: Run) -> None:
        """Take any smaller instance that is as bad, until there is none."""
        while self.worst and (smaller := self._smaller(self.worst, run)):
            self.worst = smaller

    def _smaller(self, worst: _Trial, run: Run) -> _Trial | None:
        for instance in self.space.smaller(worst.instance):
            if run.over:
                break
            with suppress(HeuristicError):  # a failure here must not cost the finding
                trial = self.measure(instance, worst.score)
                if trial and trial.counts:
                    return trial
        return None
