"""One call of one method: its deadline, its best solution and its best bound.

A method reports to its ``Run``, which checks every solution and compares it with every bound. A
method that has several stages gives each a ``phase`` of the run, with an earlier deadline. To solve
another instance on the way, such as a relaxation, it starts a ``sub`` run.
"""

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
from wavebound.runtime import clock, pacing

# Is called with the best objective and the best bound, whenever one of them moves.
Progress = Callable[[int | None, int | None], None]
# What a bound may rest on, the most trusted first: a verified certificate, a bound that our own
# code computes, an exhaustive search of ours, or a solver's word.
Basis = Literal[
    "certificate", "bound", "search", "highs", "cp-sat", "cadical", "gurobi", "cplex", "scip", "cbc"
]
BASES: tuple[Basis, ...] = get_args(Basis)

# The largest seed that a caller may give.
MAX_SEED = 2**63 - 1
# How far a solver's figure may be off. Larger values are safer, and give weaker bounds.
_ABSOLUTE_TOLERANCE = Fraction(1, 10_000)
_RELATIVE_TOLERANCE = 1e-9
# A phase's seed is below this, so that every solver accepts it.
_PHASE_SEEDS = 2**31
_ADVICE = (
    "so a model or a bound disagrees with the checker. Unless the problem is your own, "
    "please report this with the instance"
)


def cores() -> int:
    """Count the cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def tolerance(figure: float | Fraction) -> float | Fraction:
    """Return how far a model's figure may be off. Only a float's error grows with its size."""
    if isinstance(figure, float):
        return _ABSOLUTE_TOLERANCE + _RELATIVE_TOLERANCE * abs(figure)
    return _ABSOLUTE_TOLERANCE


def ceiling(bound: float | Fraction) -> int:
    """Round a lower bound on an integer up, unless only a rounding error may have lifted it."""
    return math.ceil(bound - tolerance(bound))


def whole_bound(bound: float | None, maximize: bool) -> int | None:
    """Round a bound to an integer that is still a bound. One that is not finite gives None."""
    if bound is None or not math.isfinite(bound):
        return None
    if isinstance(bound, numbers.Integral):
        return int(bound)
    if maximize:
        return -ceiling(-bound)
    return ceiling(bound)


def luby(attempt: int) -> int:
    """Return the relative length of a restarted search: 1, 2, 1, 4, 1, 2, 1, 8, ... from attempt 1.

    This is the largest power of two that divides ``attempt``. As in Luby's sequence, each length
    gets about the same share of the time.
    """
    return attempt & -attempt


class Stop(Exception):
    """Unwinds a method whose run is over."""


class Standing(NamedTuple):
    """What a run knows at one moment. It is replaced whole, so its fields belong together."""

    solution: Solution | None = None
    objective: int | None = None
    bound: int | None = None
    proved_by: Basis | None = None  # what the bound, or "infeasible", rests on
    infeasible: bool = False

    @property
    def closed(self) -> bool:
        """Whether the solution is proved optimal, or there is proved to be none."""
        return self.infeasible or (self.objective is not None and self.objective == self.bound)


@dataclass
class _Shared:
    """What a run shares with its phases, which may be in other threads."""

    standing: Standing = Standing()
    finder: object = None  # the ``author`` of the phase that offered the solution
    lock: threading.Lock = field(default_factory=threading.Lock)


class Run:
    """One call of a method: it takes solutions and bounds, and tells the method when to stop.

    ``solve`` makes the run, and passes it to each method that has a second parameter.

    Args:
        instance: The instance to solve.
        seconds: The time limit, from now.
        seed: The seed of ``rng``.
        workers: The number of cores that the method may use.
        progress: Is called as ``progress(objective, bound)`` whenever one of the two moves.

    Attributes:
        instance: The instance against which solutions are checked.
        seed: The seed of ``rng``, which may also be passed to a solver.
        workers: The number of cores that the method may use.
        start: The solution that the caller gave to go on from, or None.
        notes: Figures by name, which become part of ``Result.details``.
        deadline: When the run ends, on a clock that leaves out loading and compiling.
        interrupted: Whether ``interrupt`` was called, as it is on Ctrl-C.
        timed_out: Whether the deadline had passed when ``over`` last looked at the clock.
        author: Any label for the search that uses this run; see ``finder``.

    Example:
        >>> import wavebound as wb
        >>> run = wb.Run(wb.PLS([[1, 0], [0, 0]]))
        >>> run.offer({"grid": [[1, 2], [2, 1]]})
        3
        >>> run.over
        False
        >>> run.prove(3)
        >>> run.over
        True
    """

    def __init__(
        self,
        instance: Instance,
        seconds: float = math.inf,
        seed: int = 0,
        workers: int = 1,
        progress: Progress | None = None,
    ) -> None:
        self.instance = instance
        self.seed = seed
        self.workers = workers
        self.start: Solution | None = None
        self.notes: dict[str, Any] = {}
        self.deadline = clock.now() + seconds
        self.interrupted = False
        self.timed_out = False
        self.author: object = None
        self._shared = _Shared()
        self._progress = progress
        self._parent: Run | None = None
        # The best solution as it was last asked for, and the copy that was handed out.
        self._copied: Solution | None = None
        self._copy: Solution | None = None

    @cached_property
    def rng(self) -> np.random.Generator:
        """The NumPy generator, made from ``seed``, for all of a method's random choices."""
        return np.random.default_rng(self.seed)

    @property
    def standing(self) -> Standing:
        """The best solution, its objective and the best bound, all read at one moment."""
        return self._shared.standing

    # Most stages run only once there is a solution and a bound. So that they need not test for
    # None at each use, the next three types leave that case unchecked; ``standing`` is strict.

    @property
    def solution(self) -> Any:
        """A copy of the best solution, which a method may change, or None if there is none."""
        best = self.standing.solution
        if best is not None and best is not self._copied:
            self._copy = copy_of(best)
            self._copied = best
        return self._copy

    @property
    def objective(self) -> int | Any:
        """The checker's objective of the best solution, or None if there is none."""
        return self.standing.objective

    @property
    def bound(self) -> int | Any:
        """The best bound for the whole problem, or None if there is none."""
        return self.standing.bound

    @property
    def closed(self) -> bool:
        """Whether the best solution is proved optimal, or there is proved to be none."""
        return self.standing.closed

    @property
    def finder(self) -> object:
        """The ``author`` of the phase that offered the best solution."""
        return self._shared.finder

    @property
    def outermost(self) -> "Run":
        """The run of the whole call, which this one may be a part of."""
        if self._parent is None:
            return self
        return self._parent.outermost

    def offer(self, solution: Solution | Mapping[str, object]) -> int:
        """Check a solution, and keep a copy if it is the best so far.

        Args:
            solution: A solution of the run's instance, as an object or in its JSON form.

        Returns:
            The solution's objective, whether or not it is the best.

        Raises:
            InvalidSolution: The solution breaks a rule.
            SoundnessError: The solution is valid, and contradicts what was proved.
        """
        private = copy_of(self.instance.solution_from(solution))
        objective = self.instance.check(private)
        with self._shared.lock:
            if self.objective is None or self.instance.better(objective, self.objective):
                self._advance(self.standing._replace(solution=private, objective=objective))
                self._shared.finder = self.author
        return objective

    def prove(self, bound: float | None, by: Basis = "bound") -> None:
        """Record that no solution of the whole problem is better than a bound.

        Args:
            bound: The bound, which is rounded to an integer. None and infinity are ignored.
            by: What the bound rests on, for ``details["proved_by"]`` of the result. Of equal
                bounds, the one with the more trusted basis is kept.

        Raises:
            SoundnessError: A valid solution beats the bound.
        """
        bound = whole_bound(bound, self.instance.maximize)
        with self._shared.lock:
            known = self.standing
            if bound is None or known.infeasible:
                return
            if known.bound is None or self.instance.better(known.bound, bound):
                self._advance(known._replace(bound=bound, proved_by=by))
            elif bound == known.bound and BASES.index(by) < BASES.index(known.proved_by):
                self._shared.standing = known._replace(proved_by=by)

    def refute(self, by: Basis = "bound") -> None:
        """Record that the instance has no solution at all.

        Args:
            by: What that verdict rests on, as for ``prove``.

        Raises:
            SoundnessError: A solution was offered, or the problem always has one.
        """
        with self._shared.lock:
            self._advance(self.standing._replace(bound=None, proved_by=by, infeasible=True))

    def _advance(self, standing: Standing) -> None:
        """Put a new standing in force, unless it contradicts itself. The caller holds the lock."""
        if standing.infeasible and (standing.solution is not None or self.instance.always_solvable):
            raise SoundnessError(
                f"{self.instance!r} has a solution, but is called infeasible "
                f"(by: {standing.proved_by}); {_ADVICE}"
            )
        objective, bound = standing.objective, standing.bound
        if objective is not None and bound is not None and self.instance.better(objective, bound):
            # The false bound is dropped, in case a method catches the error and goes on.
            self._shared.standing = standing._replace(bound=None, proved_by=None)
            raise SoundnessError(
                f"{self.instance!r}: a valid solution with objective {objective} beats the bound "
                f"{bound} (proved by: {standing.proved_by}); {_ADVICE}"
            )
        self._shared.standing = standing
        if self._progress:
            self._progress(objective, bound)

    def interrupt(self) -> None:
        """End the run and all its parts, as Ctrl-C does."""
        self.interrupted = True

    @property
    def remaining(self) -> float:
        """The seconds that are left, or infinity if there is no time limit."""
        return max(0.0, self.deadline - clock.now())

    @property
    def over(self) -> bool:
        """Whether the method should stop: the run is closed, interrupted or out of time."""
        if self.closed or self.interrupted:
            return True
        if self._parent is not None and self._parent.over:
            return True
        self.timed_out = clock.now() >= self.deadline
        return self.timed_out

    def checkpoint(self) -> None:
        """End the method if the run is ``over``, by an exception that ``solve`` catches."""
        if self.over:
            raise Stop

    def slices(self, steps: int | None = None, first: int = pacing.FIRST_STEPS) -> Iterator[int]:
        """Split a search's steps into slices of about 10 ms, until the run is over.

        Args:
            steps: The number of steps in all, or None for no end.
            first: The number of steps in the first slice.

        Returns:
            The number of steps to take in each slice.
        """
        return pacing.slices(self, steps, first)

    def schedule(self, steps: int | None) -> Iterator[tuple[int, float]]:
        """Split a search's steps into slices, and tell how far along its cooling schedule each is.

        A cooling schedule lowers the temperature of simulated annealing as the progress grows.
        Progress is counted in steps. It is measured by the clock if ``steps`` is None, or once the
        clock is so far ahead that the steps cannot be taken in time.

        Args:
            steps: The number of steps in all, or None for no end.

        Returns:
            For each slice, its number of steps and the progress so far, from 0 to 1.
        """
        return pacing.schedule(self, steps)

    def phase(self, seconds: float = math.inf, workers: int | None = None) -> "Run":
        """Start a part of this run, which shares its solution and its bound and may end sooner.

        Args:
            seconds: The phase's time limit. It ends with this run at the latest.
            workers: The cores that the phase may use; by default, those of this run.

        Returns:
            The phase, with a seed that is drawn from ``rng``.
        """
        phase = copy.copy(self)
        phase._parent = self
        phase._copied = None
        phase._copy = None
        phase.timed_out = False
        phase.deadline = min(self.deadline, clock.now() + seconds)
        phase.workers = workers or self.workers
        phase.seed = int(self.rng.integers(_PHASE_SEEDS))
        vars(phase).pop("rng", None)  # it is made again from the new seed
        return phase

    def sub(
        self, instance: Instance, seconds: float = math.inf, progress: Progress | None = None
    ) -> "Run":
        """Start a run on another instance, with a solution and a bound of its own.

        Args:
            instance: The other instance, such as a relaxation.
            seconds: The new run's time limit. It ends with this run at the latest.
            progress: Is called whenever the new run's objective or bound moves.

        Returns:
            The new run, with a seed that is drawn from ``rng``.
        """
        sub = self.phase(seconds)
        sub.instance = instance
        sub.start = None
        sub._shared = _Shared()
        sub._progress = progress
        return sub
