"""What a formulation hands to its back end."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from wavebound.problems.base import Solution

Value = Callable[[Any], int]


@dataclass(frozen=True)
class Formulation:
    """A native model, its named variables, and the way back to a solution.

    ``objective`` is the problem's own objective as an expression without a constant; the back end
    sets its direction. The optimum of the model is the optimum of the instance, and a decoded
    solution is at least as good as the model says. Builders take ``symmetry=False`` to leave out
    whatever assumes that labels are interchangeable, since a user's constraint may tell them apart.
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
