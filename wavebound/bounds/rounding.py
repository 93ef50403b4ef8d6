"""Turning fractions and a solver's floats into the integers that bounds are computed in."""

import numpy as np
from numpy.typing import NDArray

# The integer that a dual value of 1 becomes. A larger one loses less to rounding, but the sums over
# all routes must stay far below 2^53.
_DUAL_SCALE = 10**8


def divide_up(dividend: int, divisor: int) -> int:
    """Divide and round up, exactly."""
    return -(-dividend // divisor)


def whole_prices(duals: NDArray[np.float64]) -> NDArray[np.int64]:
    """Scale dual values from 0 to 1 to integers. All are positive, so that no arc is free."""
    return np.rint(duals.clip(0, 1) * _DUAL_SCALE).astype(np.int64) + 1
