"""The rule for trusting HiGHS on an integer program: only while all its numbers are small.

HiGHS rounds its bounds up with a fixed tolerance, which the errors of large numbers outgrow. It
gave false optima from coefficients of about 4,000. A program with large numbers may still have a
form with small ones, such as one in which every cost is a million, and this module finds it.

The other MILP solvers work with like tolerances, and are held to the same rule.
"""

import copy
import math
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wavebound.solvers.mip_numbers import Row, Sum, common_divisor, magnitude
from wavebound.solvers.program import Program

# Lower limits are safer, and send more programs to CP-SAT.
LARGEST_COEFFICIENT = 1000
LARGEST_VALUE = 10_000  # of a column, a row or the objective


def in_small_numbers(program: Program, objective: Sum, unit: Fraction) -> Program | None:
    """Return the same program with small whole coefficients, or None if it has no such form.

    Its objective is the given one without its constant, divided by ``unit``. A row is divided by
    the common divisor of its coefficients, and a column that can take only one value counts as a
    constant.
    """
    costs = _scaled_costs(objective, unit, len(program.cost))
    if costs is None:
        return None
    large_columns = _is_large(program.low) | _is_large(program.high)
    free_columns = np.array(program.low, float) != np.array(program.high, float)
    if (large_columns & free_columns).any():
        return None

    scaled = copy.copy(program)
    scaled.cost = costs
    scaled.value = list(program.value)
    scaled.row_low = list(program.row_low)
    scaled.row_high = list(program.row_high)
    for number in _rows_to_divide(program, large_columns):
        if not _divide_row(scaled, number, Row.of(program, number)):
            return None
    return scaled


def _scaled_costs(objective: Sum, unit: Fraction, column_count: int) -> list[float] | None:
    """Return each column's cost in units, or None if one of them is large."""
    in_units = {}  # dividing fractions is slow, so each distinct cost is divided once
    for cost in set(objective.terms.values()):
        if magnitude(cost) > LARGEST_COEFFICIENT * unit:
            return None
        in_units[cost] = float(cost / unit)
    costs = [0.0] * column_count
    for column, cost in objective.terms.items():
        costs[column] = in_units[cost]
    return costs


def _is_large(limits: ArrayLike) -> NDArray[np.bool_]:
    """Mark the limits that are large. An infinite one is no limit, and so is not large."""
    sizes = np.abs(np.array(limits, float))
    return np.isfinite(sizes) & (sizes > LARGEST_VALUE)


def _rows_to_divide(program: Program, large_columns: NDArray[np.bool_]) -> list[int]:
    """List the rows with a large limit, a large column, or a large or fractional coefficient."""
    coefficients = np.array(program.value, float)
    bad_entries = abs(coefficients) > LARGEST_COEFFICIENT
    bad_entries |= coefficients != np.rint(coefficients)
    bad_entries |= large_columns[np.array(program.index, int)]
    bad_rows = _is_large(program.row_low) | _is_large(program.row_high)
    rows_of_entries = np.searchsorted(program.start, np.flatnonzero(bad_entries), side="right") - 1
    bad_rows[rows_of_entries] = True
    return np.flatnonzero(bad_rows).tolist()


def _divide_row(scaled: Program, number: int, row: Row) -> bool:
    """Write the row in its least whole coefficients. Return False if a number is still large."""
    divisor = common_divisor(row.terms.values())
    largest = max(map(magnitude, row.terms.values()), default=0)
    if largest > LARGEST_COEFFICIENT * divisor:
        return False
    for entry in range(scaled.start[number], scaled.start[number + 1]):
        scaled.value[entry] = float(row.terms.get(scaled.index[entry], 0) / divisor)

    # Whole coefficients on integer columns give a whole sum, so its limits can be rounded inward.
    is_whole = all(scaled.integer[column] for column in row.terms)
    low, high = -math.inf, math.inf
    if row.low is not None:
        exact_low = row.low / divisor
        low = float(math.ceil(exact_low) if is_whole else exact_low)
    if row.high is not None:
        exact_high = row.high / divisor
        high = float(math.floor(exact_high) if is_whole else exact_high)
    scaled.row_low[number] = low
    scaled.row_high[number] = high
    return not _is_large([low, high]).any()
