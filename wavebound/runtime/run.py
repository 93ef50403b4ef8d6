"""One call of one method: its deadline, its best solution and its best bound."""

import copy
import math
import numbers
import os
import threading
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from wavebound.problems.base import Instance, Solution, copy_of
from wavebound.problems.errors import SoundnessError
from wavebound.runtime import clock

Progress = Callable[[int | None, int | None], None]
_SLICE_SECONDS = 0.01
_ADVICE = (
    "so a model or a bound disagrees with the checker. Unless the problem is your own, "
    "please report this with the instance"
)


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def tolerance(figure: float | Fraction) -> float | Fraction:
    """How far a model's figure may be off. Only a float's error grows with its size."""
    least = Fraction(1, 10_000)
    return least + 1e-9 * abs(figure) if isinstance(figure, float) else least


def ceiling(bound: float | Fraction) -> int:
    """A lower bound on an integer, rounded toward the safe side."""
    return math.ceil(bound - tolerance(bound))


def whole_bound(bound: float | None, maximize: bool) -> int | None:
    """A bound as an integer, rounded toward the safe side. One that is not finite is none."""
    if bound is None or not math.isfinite(bound):
        return None
    if isinstance(bound, numbers.Integral):
        return int(bound)
    return -ceiling(-bound) if maximize else ceiling(bound)


def luby(attempt: int) -> int:
    """Counting from 1, most attempts are short, and every 2^i-th is 2^i times as long."""
    return attempt & -attempt


class Stop(Exception):
    """Unwinds a method whose run is over."""


# What a bound may rest on, the most trusted first. A "bound" is one that we recompute.
Basis = Literal["certificate", "bound", "search", "highs", "cp-sat"]
BASES: tuple[Basis, ...] = get_args(Basis)


class Standing(NamedTuple):
    """What a run knows at one moment. It is replaced whole, so its fields belong together."""

    solution: Any = None
    objective: Any = None
    bound: Any = None
    proved_by: Any = None
    infeasible: bool = False

    @property
    def closed(self) -> bool:
        return self.infeasible or (self.objective is not None and self.objective == self.bound)


@dataclass
class _Best:
    standing: Standing = Standing()
    finder: object = None  # the ``author`` of the run that offered the solution
    lock: threading.Lock = field(default_factory=threading.Lock)


class Run:
    """Methods ``offer`` solutions and ``prove`` bounds, and stop when the run is ``over``."""

    def __init__(
        self,
        instance: Instance,
        seconds: float = math.inf,
        seed: int = 0,
        workers: int = 1,
        progress: Progress | None = None,
    ) -> None:
        self.instance, self.seed, self.workers = instance, seed, workers
        self.deadline = clock.now() + seconds
        self.interrupted = self.timed_out = False
        self.notes: dict[str, Any] = {}  # figures for the result's details
        self.author: object = None
        self.start: Any = None  # the solution that the caller gave to go on from
        self._best = _Best()
        self._progress = progress
        self._parent: Run | None = None
        self._lent: tuple[Any, Any] = None, None  # the best solution, and this run's copy of it

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    @property
    def standing(self) -> Standing:
        return self._best.standing

    @property
    def solution(self) -> Any:
        """A copy of the best solution, which a method may change; or None."""
        best = self.standing.solution
        if best is not self._lent[0]:
            self._lent = best, copy_of(best)
        return self._lent[1]

    @property
    def objective(self) -> Any:
        """The checker's objective of the best solution, or None."""
        return self.standing.objective

    @property
    def bound(self) -> Any:
        """The best bound for the whole problem, or None."""
        return self.standing.bound

    @property
    def finder(self) -> object:
        return self._best.finder

    @property
    def outermost(self) -> "Run":
        """The run of the whole call, which this one may be a phase of."""
        return self if self._parent is None else self._parent.outermost

    def offer(self, solution: Solution | Mapping[str, Any]) -> int:
        """Check a solution, keep a copy if it is the best so far, and return its objective."""
        solution = copy_of(self.instance.solution_from(solution))
        value = self.instance.check(solution)
        with self._best.lock:
            if self.objective is None or self.instance.better(value, self.objective):
                self._advance(self.standing._replace(solution=solution, objective=value))
                self._best.finder = self.author
        return value

    def prove(self, bound: float | None, by: Basis = "bound") -> None:
        """Record that no solution of the whole problem is better than ``bound``, and why."""
        bound = whole_bound(bound, self.instance.maximize)
        with self._best.lock:
            if bound is None or self.standing.infeasible:
                return
            if self.bound is None or self.instance.better(self.bound, bound):
                self._advance(self.standing._replace(bound=bound, proved_by=by))
            elif bound == self.bound and BASES.index(by) < BASES.index(self.standing.proved_by):
                self._best.standing = self.standing._replace(proved_by=by)

    def refute(self, by: Basis = "bound") -> None:
        """Record that the instance has no solution at all, and why."""
        with self._best.lock:
            self._advance(self.standing._replace(bound=None, proved_by=by, infeasible=True))

    def _advance(self, standing: Standing) -> None:
        if standing.infeasible and (standing.solution is not None or self.instance.always_solvable):
            raise SoundnessError(
                f"{self.instance!r} has a solution, but is called infeasible "
                f"(by: {standing.proved_by}); {_ADVICE}"
            )
        objective, bound = standing.objective, standing.bound
        if None not in (objective, bound) and self.instance.better(objective, bound):
            self._best.standing = standing._replace(bound=None, proved_by=None)
            raise SoundnessError(
                f"{self.instance!r}: a valid solution with objective {objective} beats the bound "
                f"{bound} (proved by: {standing.proved_by}); {_ADVICE}"
            )
        self._best.standing = standing
        if self._progress:
            self._progress(objective, bound)

    @property
    def closed(self) -> bool:
        """The best solution is proved optimal, or there is proved to be none."""
        return self.standing.closed

    def interrupt(self) -> None:
        self.interrupted = True

    @property
    def remaining(self) -> float:
        return max(0.0, self.deadline - clock.now())

    @property
    def over(self) -> bool:
        if self.closed or self.interrupted or (self._parent is not None and self._parent.over):
            return True
        self.timed_out = clock.now() >= self.deadline
        return self.timed_out

    def checkpoint(self) -> None:
        if self.over:
            raise Stop

    def slices(self, steps: int | None = None, first: int = 16) -> Iterator[int]:
        """Split ``steps`` (None: no end) into counts that each take about 10 ms."""
        left, count = math.inf if steps is None else steps, first
        while left > 0 and not self.over:
            started = clock.now()
            yield int(min(count, left))
            left -= count
            ratio = _SLICE_SECONDS / max(clock.now() - started, 1e-9)
            count = max(1, int(min(count * min(4.0, ratio), 2**40)))

    def schedule(self, steps: int | None) -> Iterator[tuple[int, float]]:
        """Slices, each with how far along a cooling schedule is, from 0 to 1.

        Progress is by ``steps``. It is by the clock if there is no such budget, or once the clock
        is so far ahead that the steps cannot be done in time.
        """
        span, stages = max(self.remaining, 1e-9), 64

        def elapsed() -> float:
            return 1 - self.remaining / span if math.isfinite(span) else 0.0

        for stage in range(stages if steps is not None else 0):
            share = (steps or 0) * (stage + 1) // stages - (steps or 0) * stage // stages
            for count in self.slices(share, first=1024):
                if elapsed() > stage / stages + 0.25:
                    yield from ((count, elapsed()) for count in self.slices())
                    return
                yield count, stage / stages
        if steps is None:
            yield from ((count, elapsed()) for count in self.slices(first=1024))

    def phase(self, seconds: float = math.inf, workers: int | None = None) -> "Run":
        """A part of this run: it shares the solution and the bound, and may end sooner."""
        part = copy.copy(self)
        part._parent, part.timed_out, part._lent = self, False, (None, None)
        part.deadline = min(self.deadline, clock.now() + seconds)
        part.workers = workers or self.workers
        part.seed = int(self.rng.integers(2**31))
        part.__dict__.pop("rng", None)
        return part

    def sub(
        self, instance: Instance, seconds: float = math.inf, progress: Progress | None = None
    ) -> "Run":
        """A run on another instance, which ends with this one at the latest."""
        part = self.phase(seconds)
        part.instance, part._best, part._progress = instance, _Best(), progress
        part.start = None
        return part
