"""What a formulation hands to its back end."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from wavebound.problems.errors import InvalidSolution, SoundnessError
from wavebound.runtime.run import Basis, Run, ceiling

Value = Callable[[Any], int]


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


@dataclass(frozen=True)
class Verdict:
    """What a solver says about its model: optimal, infeasible or stopped.

    ``bound`` and ``objective`` are in the model's own objective, and ``value`` gives the variables
    of the model's own best solution. Each is None if it is not known.
    """

    status: str
    bound: float | None = None
    objective: float | None = None
    value: Value | None = None


def whole(figure: float | None) -> float | None:
    """A whole number as an integer, which a bound is not rounded from."""
    if figure is None or not math.isfinite(figure):
        return None
    return int(figure) if figure == int(figure) else figure


def offer(built: Formulation, run: Run, value: Value, claimed: float | None = None) -> None:
    """Offer a solution of the model, for which the model claims this objective."""
    disagreement = f"the model and the checker of {run.instance.problem} disagree"
    try:
        found = run.offer(built.decode(value))
    except InvalidSolution as error:
        raise SoundnessError(f"{disagreement}: the model allows a solution where {error}") from None
    slack = -1e-4 if run.instance.maximize else 1e-4
    if claimed is not None and run.instance.better(claimed + slack, found):
        raise SoundnessError(
            f"{disagreement}: a solution has {claimed:g} in the model, and {found} by the checker"
        )


def cutoff_of(run: Run, matching: bool) -> int | None:
    """What a model is to beat. If ``matching``, it must hold the incumbent's equal."""
    if run.objective is None:
        return None
    return run.objective + matching * (-1 if run.instance.maximize else 1)


def prover(run: Run, cutoff: int | None, by: Basis) -> Callable[[float | None], None]:
    """Passes on the bounds of a model that holds only the solutions that beat ``cutoff``."""
    sign = -1 if run.instance.maximize else 1

    def prove(bound: float | None) -> None:
        if bound is not None and math.isfinite(bound):
            least = ceiling(sign * bound)
            run.prove(sign * (least if cutoff is None else min(least, sign * cutoff)), by)

    return prove


def conclude(verdict: Verdict, run: Run, cutoff: int | None, by: Basis) -> None:
    if verdict.status == "infeasible":
        if cutoff is None:
            run.refute(by)
        else:
            run.prove(cutoff, by)
    else:
        prover(run, cutoff, by)(verdict.bound)
