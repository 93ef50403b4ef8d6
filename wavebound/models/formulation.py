"""What a formulation hands to its back end."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from wavebound.problems.base import Solution
from wavebound.problems.errors import SoundnessError
from wavebound.runtime.run import Run

Value = Callable[[Any], int]


@dataclass(frozen=True)
class Formulation:
    """A native model, its named variables, and the way back to a solution.

    ``objective`` is the problem's own objective as an expression, in PuLP without a constant; the
    back end sets its direction. The optimum of the model is the optimum of the instance, and a
    decoded solution is at least as good as the model says. Builders take ``symmetry=False`` to
    leave out whatever assumes that labels are interchangeable, since a user's constraint may tell
    them apart.
    """

    model: Any
    variables: dict[str, dict[Any, Any]]
    objective: Any
    decode: Callable[[Value], Solution]


@dataclass(frozen=True)
class Verdict:
    """What a solver says about its model: optimal, infeasible or stopped, with a bound if any."""

    status: str
    bound: int | None = None


def prover(run: Run, cutoff: int | None) -> Callable[[int], None]:
    """Passes on the bounds of a model that holds only the solutions that beat ``cutoff``."""
    weaker = max if run.instance.maximize else min
    return lambda bound: run.prove(bound if cutoff is None else weaker(bound, cutoff))


def conclude(verdict: Verdict, run: Run, cutoff: int | None) -> None:
    if verdict.status == "infeasible":
        if cutoff is None:
            raise SoundnessError(f"the solver calls {run.instance!r} infeasible")
        run.prove(cutoff)
    elif verdict.bound is not None:
        prover(run, cutoff)(verdict.bound)
