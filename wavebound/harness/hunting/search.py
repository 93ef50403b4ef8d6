"""``hunt``: searching instance space for a method's worst ratio, with the oracle in the loop."""

import json
import math
from contextlib import suppress
from typing import Any, NamedTuple

from wavebound.catalog import declarations
from wavebound.harness.execute.sandbox import Sandbox
from wavebound.harness.execute.task import Task, perform
from wavebound.harness.plan.methods import Contender
from wavebound.harness.results.rows import ratio
from wavebound.instances.spaces import Space
from wavebound.problems.base import Instance
from wavebound.problems.errors import (
    HeuristicError,
    NotApplicable,
    SoundnessError,
)
from wavebound.runtime.run import Run
from wavebound.solving import calls

_HEAT, _STALL, _RUN_SECONDS = 0.035, 600, 1.0


class _Trial(NamedTuple):
    score: float  # the ratio, marked down while the optimum is too small
    counts: bool
    instance: Any
    objective: int
    reference: int


class Hunter:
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
