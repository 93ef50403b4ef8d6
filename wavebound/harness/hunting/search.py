"""Simulated annealing over instances, toward a high ratio of one method.

The search starts from a random instance and moves to neighbors until its score stops rising, and
then starts again. Before a neighbor is measured, the score that it needs to be accepted is drawn.
Most neighbors miss that score even against the cheap bound, and are never solved exactly.

The *cheap bound* takes only counting or shortest paths, and comes with every run. The *oracle* is
the method ``auto``, which proves the optimum.
"""

import json
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from wavebound.catalog import declarations
from wavebound.harness.execute.performing import perform
from wavebound.harness.execute.sandbox import Sandbox
from wavebound.harness.plan.methods import StudyMethod
from wavebound.harness.plan.tasks import Task
from wavebound.harness.results.rows import Row
from wavebound.harness.results.scoring import ratio
from wavebound.instances.spaces import Space
from wavebound.problems.base import Instance
from wavebound.problems.errors import HeuristicError, NotApplicable, SoundnessError
from wavebound.runtime.run import Run
from wavebound.solving import calls

# A neighbor whose score is lower by the share x is accepted with probability exp(-x / this).
# A higher temperature leaves local maxima more easily, and holds on to good instances less.
_TEMPERATURE = 0.035
# The n-th start is given up after n times this many moves without a new best score, up to a cap.
# So the first starts sample all spaces quickly, and the later ones search deeply.
_STALLED_MOVES_PER_START = 20
_MOST_STALLED_MOVES = 600
# If the method still refuses its instance at this start, and nothing is found, the hunt gives up.
_STARTS_BEFORE_GIVING_UP = 100
# The seconds for the hunted method and for the oracle on one instance. An instance that needs more
# is passed over, since many easy instances can be tried in the same time.
_METHOD_SECONDS = 10.0
_ORACLE_SECONDS = 1.0
# The ratio of an instance whose optimum is too small counts at most this much toward its score,
# so that the search is not trapped among tiny instances with huge ratios.
_RATIO_CAP_WHILE_TOO_SMALL = 1.5
# Allows for the rounding of floats when a ratio is compared with a guarantee.
_GUARANTEE_TOLERANCE = 1e-9


class Goal(NamedTuple):
    """What a hunt looks for.

    Attributes:
        method: The method whose ratio is to be high.
        min_optimum: The least reference of an instance that may be reported.
        against_bound: Whether the reference is the cheap bound, and not the optimum.
    """

    method: StudyMethod
    min_optimum: int
    against_bound: bool


class Trial(NamedTuple):
    """A measured instance.

    Attributes:
        objective: The method's objective.
        reference: What the objective is compared with: the optimum, or the cheap bound.
        large_enough: Whether the reference is at least the goal's ``min_optimum``.
        score: The ratio if the instance is large enough, and otherwise less.
    """

    instance: Instance
    objective: int
    reference: int
    large_enough: bool
    score: float


class Hunter:
    """The state of one hunt.

    Attributes:
        worst: The trial with the highest ratio so far, among those that are large enough.
        tried: The number of instances that the method was run on.
    """

    def __init__(
        self, goal: Goal, sandbox: Sandbox, run: Run, progress: Callable[[float, int], None] | None
    ) -> None:
        """Take the goal, a sandbox for a user's heuristic, and a run for time and randomness."""
        self.worst: Trial | None = None
        self.tried = 0
        self._goal = goal
        self._sandbox = sandbox
        self._run = run
        self._progress = progress
        self._space_of_worst: Space | None = None
        self._highest_possible = math.inf  # the method's guarantee, once a run has shown one
        self._last_refusal: str | None = None  # why the method last skipped an instance

    def search(self, spaces: Sequence[Space]) -> None:
        """Anneal from random instances, until time runs out or no ratio can be higher."""
        rng = self._run.rng
        starts = 0
        while not self._run.over and not self._cannot_get_worse():
            starts += 1
            space = spaces[int(rng.integers(len(spaces)))]
            start = self.measure(space.fresh(rng), needed_score=0)
            if start is not None:
                patience = min(_MOST_STALLED_MOVES, _STALLED_MOVES_PER_START * starts)
                self._anneal(space, start, patience)
            elif starts == _STARTS_BEFORE_GIVING_UP and self.worst is None and self._last_refusal:
                raise NotApplicable(
                    f"the method takes none of the instances tried: {self._last_refusal}"
                )

    def _cannot_get_worse(self) -> bool:
        return self.worst is not None and self.worst.score >= self._highest_possible

    def _anneal(self, space: Space, current: Trial, patience: int) -> None:
        """Move from neighbor to neighbor, until ``patience`` moves in a row bring no new peak."""
        rng = self._run.rng
        peak = 0.0
        stalled_moves = 0
        while stalled_moves < patience and not self._run.over:
            if self._is_new_worst(current):
                self._record_worst(current, space)
                if self._cannot_get_worse():
                    return
            if current.score > peak:
                peak = current.score
                stalled_moves = 0
            else:
                stalled_moves += 1

            # This is the Metropolis rule, solved for the score that the random number allows.
            needed_score = current.score * (1 + _TEMPERATURE * math.log(1 - rng.random()))
            neighbor = self.measure(space.neighbor(current.instance, rng), needed_score)
            if neighbor is not None:
                current = neighbor

    def _is_new_worst(self, trial: Trial) -> bool:
        return trial.large_enough and (self.worst is None or trial.score > self.worst.score)

    def _record_worst(self, trial: Trial, space: Space) -> None:
        self._space_of_worst = space
        self.worst = trial
        if self._progress:
            self._progress(trial.score, self.tried)

    def shrink(self) -> None:
        """Replace the worst instance by a smaller one that is as bad, for as long as one exists."""
        if self.worst is None or self._space_of_worst is None:
            return
        while smaller := self._smaller_and_as_bad(self.worst, self._space_of_worst):
            self.worst = smaller

    def _smaller_and_as_bad(self, worst: Trial, space: Space) -> Trial | None:
        for instance in space.smaller(worst.instance):
            if self._run.over:
                return None
            try:
                trial = self.measure(instance, worst.score)
            except HeuristicError:
                continue  # a failure here must not cost the finding
            if trial is not None and trial.large_enough:
                return trial
        return None

    def measure(self, instance: Instance, needed_score: float) -> Trial | None:
        """Run the method on an instance, and score the instance.

        Returns:
            The trial. None if its score is below the needed one, if the method does not apply or
            does not finish, or if the optimum is not proved in time.
        """
        row = self._run_method(instance)
        if row.objective is None or row.stopped != "finished":
            return None

        # The ratio to a bound is at least the ratio to the optimum. If even that ratio is too low,
        # the oracle need not run.
        bound = self._cheap_bound(instance, row)
        if bound is not None and ratio(row.objective, bound, instance.maximize) < needed_score:
            return None
        if self._goal.against_bound or row.status == "optimal":
            reference = bound
        else:
            reference = _quick_optimum(instance)
        if reference is None:
            return None

        score = ratio(row.objective, reference, instance.maximize)
        if row.guarantee and not self._goal.against_bound:
            self._highest_possible = row.guarantee
            if score > row.guarantee + _GUARANTEE_TOLERANCE:
                raise SoundnessError(f"{row.method} broke its guarantee on {_as_json(instance)}")
        large_enough = reference >= self._goal.min_optimum
        if not large_enough:
            score = self._score_while_too_small(score, reference)
        if score < needed_score:
            return None
        return Trial(instance, row.objective, reference, large_enough, score)

    def _run_method(self, instance: Instance) -> Row:
        self.tried += 1
        task = Task(instance, self._goal.method, seed=0, time_limit=_METHOD_SECONDS)
        row = perform(task, self._sandbox, workers=1)
        if row.status == "error":
            raise HeuristicError(f"{row.reason}, on the instance {_as_json(instance)}")
        if row.reason:
            self._last_refusal = row.reason
        return row

    def _cheap_bound(self, instance: Instance, row: Row) -> int | None:
        """Return the problem's own bound if that is the reference, and otherwise the run's."""
        if not self._goal.against_bound:
            return row.bound
        bound = declarations.of(instance).bound(instance)
        if bound is None:
            raise NotApplicable(f"{instance.problem} declares no bound to hunt against")
        return bound

    def _score_while_too_small(self, true_ratio: float, reference: int) -> float:
        """Lower a ratio by how far the reference falls short, to steer toward larger optima.

        Adding 0.5 keeps the score above 0 where the reference is 0. The factor stays below 1, since
        the reference is below ``min_optimum``.
        """
        capped = min(true_ratio, _RATIO_CAP_WHILE_TOO_SMALL)
        return capped * (reference + 0.5) / (self._goal.min_optimum + 1)


def _quick_optimum(instance: Instance) -> int | None:
    """Return the optimum if the oracle proves it within its short time."""
    exact = calls.solve(instance, time_limit=_ORACLE_SECONDS, workers=1)
    if exact.stopped == "interrupted":
        raise KeyboardInterrupt
    if exact.status != "optimal":
        return None
    return exact.objective


def _as_json(instance: Instance) -> str:
    return json.dumps(instance.to_dict())
