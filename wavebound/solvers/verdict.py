"""What a solver says about its model."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from wavebound.runtime.run import Basis

Value = Callable[[Any], int]
# An integer or a fraction is exact. A float may be off by a solver's tolerance.
Figure = int | Fraction | float


@dataclass(frozen=True)
class Verdict:
    """The ``status`` is optimal, infeasible or stopped, and ``basis`` is whose word that is.

    ``bound`` and ``objective`` are in the model's own objective, and ``value`` gives the variables
    of the model's own best solution. Each is None if it is not known.
    """

    status: str
    basis: Basis
    bound: Figure | None = None
    objective: Figure | None = None
    value: Value | None = None


def whole(figure: Figure | None) -> int | float | None:
    """A whole number as an integer, and any other finite number as a float."""
    if figure is None or not math.isfinite(figure):
        return None
    return int(figure) if figure == int(figure) else float(figure)
