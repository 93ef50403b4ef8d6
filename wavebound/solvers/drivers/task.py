"""What every driver is given, and what it gives back. Both can be pickled."""

import math
from typing import Literal, NamedTuple

from wavebound.runtime.child import Send
from wavebound.solvers.highs_job import Vector

# "failed" also covers the limits that we never set, which a solver may read from a user's file.
Status = Literal["optimal", "infeasible", "stopped", "unbounded", "failed"]

# How far from whole an integer column may be. This is the value of HiGHS, for which the limits in
# ``mip_scaling`` were chosen. Gurobi and CPLEX would allow ten times as much.
INTEGER_TOLERANCE = 1e-6
# Solvers write infinity as a number of at least this size.
_INFINITY = 1e20


class Row(NamedTuple):
    """A sum that is at most (L), at least (G) or equal to (E) its limit. It has terms."""

    columns: list[int]
    coefficients: list[float]
    sense: Literal["L", "G", "E"]
    limit: float


class Column(NamedTuple):
    """A variable. Its limits may be infinite, and are in order."""

    cost: float
    low: float
    high: float
    integer: bool


class Task(NamedTuple):
    """A program to minimize, and how to go about it.

    Attributes:
        start: Values to begin from, by column. It may lack any of the columns.
        seconds: The time limit, which may be infinite.
        presolve: Whether the solver may simplify the program first.
    """

    columns: list[Column]
    rows: list[Row]
    start: dict[int, float]
    seconds: float
    workers: int
    seed: int
    presolve: bool

    @property
    def has_integers(self) -> bool:
        """Whether the program is more than a linear program."""
        return any(column.integer for column in self.columns)


class Report(NamedTuple):
    """What a solver says after a solve. None of it is checked yet.

    Attributes:
        status: The solver's own name for how it ended.
        values: The columns of its best solution, if it has one.
        bound: Its dual bound on an integer program.
    """

    status: str
    values: Vector | None = None
    bound: float = -math.inf


class LicenseRefused(Exception):
    """The solver has no license, or none for a program of this size."""


def is_finite(bound: float) -> bool:
    """Say whether a solver's bound is a number, and not its way to write infinity."""
    return abs(bound) < _INFINITY


class RisingBound:
    """Sends a solver's bound whenever it has risen."""

    def __init__(self, send: Send) -> None:
        self._send = send
        self._best = -math.inf

    def update(self, bound: float) -> None:
        """Take the solver's present bound."""
        if is_finite(bound) and bound > self._best:
            self._best = bound
            self._send("bound", bound)
