"""What a formulation hands to its back end."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from wavebound.problems.errors import InvalidSolution, SoundnessError
from wavebound.runtime.run import Basis, Run, ceiling, tolerance
from wavebound.solvers.verdict import Figure, Value, Verdict

__all__ = ["Formulation", "Proofs", "Value", "cutoff_of", "offer"]


@dataclass(frozen=True)
class Formulation:
    """A native model, its named variables, and the way back to a solution.

    ``objective`` is the problem's own objective as an expression, and the
    back end sets its direction. The optimum of the model is the optimum of the instance, and a
    decoded solution is at least as good as the model says. Builders take ``symmetry=False`` to
    leave out whatever assumes that labels are interchangeable, since a user's constraint may tell
    them apart.
    """

    model: Any
    variables: dict[str, dict[Any, Any]]
    objective: Any
    decode: Callable[[Value], Any]  # gives a solution, or its JSON form


def offer(built: Formulation, run: Run, value: Value, claimed: float | None = None) -> None:
    """Offer a solution of the model, for which the model claims this objective."""
    disagreement = f"the model and the checker of {run.instance.problem} disagree"
    try:
        found = run.offer(built.decode(value))
    except InvalidSolution as error:
        raise SoundnessError(f"{disagreement}: the model allows a solution where {error}") from None
    if claimed is None:
        return
    # Integers are subtracted exactly, whatever their size. A float has its rounding errors.
    shortfall = claimed - found if run.instance.maximize else found - claimed
    if shortfall > tolerance(claimed):
        raise SoundnessError(
            f"{disagreement}: a solution has {claimed} in the model, and {found} by the checker"
        )


def cutoff_of(run: Run, matching: bool) -> int | None:
    """What a model is to beat. If ``matching``, it must hold the incumbent's equal."""
    if run.objective is None:
        return None
    return run.objective + matching * (-1 if run.instance.maximize else 1)


@dataclass(frozen=True)
class Proofs:
    """Passes on what is proved of a model that holds only the solutions that beat ``cutoff``."""

    run: Run
    cutoff: int | None = None

    def _for_the_problem(self, bound: Figure) -> int:
        sign = -1 if self.run.instance.maximize else 1
        least = ceiling(sign * bound)
        return sign * (least if self.cutoff is None else min(least, sign * self.cutoff))

    def prove(self, bound: Figure | None, by: Basis) -> None:
        if bound is not None and math.isfinite(bound):
            self.run.prove(self._for_the_problem(bound), by)

    def closes(self, bound: Figure) -> bool:
        """Whether this bound of the model leaves no room above the run's best solution."""
        best = self.run.objective
        return best is not None and not self.run.instance.better(self._for_the_problem(bound), best)

    def conclude(self, verdict: Verdict) -> None:
        if verdict.status != "infeasible":
            self.prove(verdict.bound, verdict.basis)
        elif self.cutoff is None:
            self.run.refute(verdict.basis)
        else:
            self.run.prove(self.cutoff, verdict.basis)
