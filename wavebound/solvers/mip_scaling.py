"""When HiGHS's word on an integer program is taken: only while all its numbers are small."""

import copy
import math
from fractions import Fraction

import numpy as np

from wavebound.solvers.highs import Program
from wavebound.solvers.mip_numbers import Row, Sum, common_divisor, magnitude

# HiGHS rounds its bounds up with a fixed tolerance, which the errors of large numbers outgrow. It
# gave false optima from coefficients of about 4,000. Lower limits send more programs to CP-SAT.
LARGEST_COEFFICIENT = 1000
LARGEST_VALUE = 10_000  # of a column, a row or the objective


def in_small_numbers(program: Program, objective: Sum, unit: Fraction) -> Program | None:
    """The same program with small whole coefficients, or None if it has no such form.

    Its objective lacks the constant, and counts in ``unit``. A row is divided by the common
    divisor of its coefficients, and a column that can take only one value counts as a constant.
    """
    small = copy.copy(program)
    costs = {c: c / unit for c in set(objective.terms.values())}
    if max(map(abs, costs.values()), default=0) > LARGEST_COEFFICIENT:
        return None
    as_floats = {c: float(scaled) for c, scaled in costs.items()}
    small.cost = [as_floats.get(objective.terms.get(j, 0), 0.0) for j in range(len(program.cost))]
    low, high = np.array(program.low, float), np.array(program.high, float)
    large = _large(low) | _large(high)
    if (large & (low != high)).any():
        return None
    small.value = list(program.value)
    small.row_low, small.row_high = list(program.row_low), list(program.row_high)
    for number in _rows_to_divide(program, large):
        if not _divide(small, number, Row.of(program, number)):
            return None
    return small


def _large(limits: np.ndarray) -> np.ndarray:
    return np.isfinite(limits) & (abs(limits) > LARGEST_VALUE)


def _rows_to_divide(program: Program, large_columns: np.ndarray) -> list[int]:
    """The rows with a large limit, a large column, or a coefficient that is large or not whole."""
    value = np.array(program.value, float)
    entries = (abs(value) > LARGEST_COEFFICIENT) | (value != np.rint(value))
    entries |= large_columns[np.array(program.index, int)]
    rows = _large(np.array(program.row_low, float)) | _large(np.array(program.row_high, float))
    rows[np.searchsorted(program.start, np.flatnonzero(entries), side="right") - 1] = True
    return np.flatnonzero(rows).tolist()


def _divide(small: Program, number: int, row: Row) -> bool:
    """Write the row in its least whole coefficients. False if it still has a large number."""
    divisor = common_divisor(row.terms.values())
    if any(magnitude(c) > LARGEST_COEFFICIENT * divisor for c in row.terms.values()):
        return False
    for entry in range(small.start[number], small.start[number + 1]):
        small.value[entry] = float(row.terms.get(small.index[entry], 0) / divisor)
    whole = all(small.integer[column] for column in row.terms)
    low, high = -math.inf, math.inf
    if row.low is not None:
        low = float(math.ceil(row.low / divisor) if whole else row.low / divisor)
    if row.high is not None:
        high = float(math.floor(row.high / divisor) if whole else row.high / divisor)
    small.row_low[number], small.row_high[number] = low, high
    return not _large(np.array([low, high])).any()
