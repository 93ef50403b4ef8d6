"""A linear or integer program in matrix form, built one column and one row at a time."""

import math
from collections.abc import Iterable

import numpy as np

from wavebound.solvers.highs_job import Job, Options, Vector


class Program:
    """Minimize ``cost . x``, subject to ``low <= x <= high`` and ``row_low <= A x <= row_high``.

    ``cost``, ``low``, ``high`` and ``integer`` have an element for each column. The matrix A is
    stored by rows: row i has the entries ``start[i]`` up to ``start[i + 1]``, and entry k puts the
    coefficient ``value[k]`` into the column ``index[k]``.
    """

    def __init__(self) -> None:
        self.cost: list[float] = []
        self.low: list[float] = []
        self.high: list[float] = []
        self.integer: list[bool] = []
        self.row_low: list[float] = []
        self.row_high: list[float] = []
        self.start: list[int] = [0]
        self.index: list[int] = []
        self.value: list[float] = []

    def column(
        self, cost: float = 0, low: float = 0, high: float = math.inf, integer: bool = False
    ) -> int:
        """Add a variable, and return the number of its column."""
        self.cost.append(cost)
        self.low.append(low)
        self.high.append(high)
        self.integer.append(integer)
        return len(self.cost) - 1

    def row(
        self, terms: Iterable[tuple[int, float]], low: float = -math.inf, high: float = math.inf
    ) -> int:
        """Keep a sum of (column, coefficient) terms between two limits. Return the row's number."""
        for column, coefficient in terms:
            self.index.append(column)
            self.value.append(coefficient)
        self.start.append(len(self.index))
        self.row_low.append(low)
        self.row_high.append(high)
        return len(self.row_low) - 1

    def job(self, options: Options, first_solution: Vector | None = None) -> Job:
        """Copy the program into the arrays that HiGHS takes."""
        return Job(
            cost=np.array(self.cost, np.float64),
            low=np.array(self.low, np.float64),
            high=np.array(self.high, np.float64),
            integer=np.array(self.integer, np.bool_),
            row_low=np.array(self.row_low, np.float64),
            row_high=np.array(self.row_high, np.float64),
            row_start=np.array(self.start, np.int32),
            entry_column=np.array(self.index, np.int32),
            entry_value=np.array(self.value, np.float64),
            options=options,
            first_solution=first_solution,
        )
