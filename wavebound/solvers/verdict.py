"""What a solver says about its model."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from wavebound.runtime.run import Basis

# Reads a variable or a linear expression of either modeling library in one solution.
Value = Callable[[Any], int]
# A bound or an objective. An integer or a fraction is exact. A float may be off by a solver's
# tolerance.
Figure = int | Fraction | float
Status = Literal["optimal", "infeasible", "stopped"]


@dataclass(frozen=True)
class Verdict:
    """The outcome of one solve. It speaks of the model, and not of the problem behind it.

    Attributes:
        status: Whether the model was solved to the optimum, has no solution, or is still open.
        basis: The solver that the status and the bound rest on.
        bound: A bound on the model's own objective, or None if none is known.
        objective: The model's own objective in its best solution, or None if it has none.
        value: Reads the variables of that solution, or is None if there is no solution.
    """

    status: Status
    basis: Basis
    bound: Figure | None = None
    objective: Figure | None = None
    value: Value | None = None


def whole(figure: Figure | None) -> int | float | None:
    """Return a whole number as an integer, any other finite number as a float, and else None."""
    if figure is None or not math.isfinite(figure):
        return None
    if figure == int(figure):
        return int(figure)
    return float(figure)
