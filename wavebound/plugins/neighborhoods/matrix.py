"""A built model as arrays, from which parts can be cut without touching the native model again.

A *column* is a variable, and a *row* is a linear constraint. CP-SAT's Boolean and conditional
constraints are rows too. Its other constraints, such as intervals, are kept as text.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wavebound.models.backends import cpsat, milp
from wavebound.models.formulation import Formulation, Value
from wavebound.problems.errors import NotApplicable
from wavebound.runtime.libraries import cp_model, pulp, sparse
from wavebound.runtime.run import Run
from wavebound.solvers.highs_job import Vector

if TYPE_CHECKING:
    from ortools.sat.python.cp_model_helper import ConstraintProto

Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]

# In the text of a CP-SAT constraint, these fields name a variable. -1 - i is the opposite of i.
VARIABLE_FIELD = re.compile(
    r"\b(vars|literals|enforcement_literal|active_literals|f_direct|f_inverse): (-?\d+)"
)
# The arrays hold doubles. Below this size, a sum of thousands of integers is still exact.
LARGEST_NUMBER = 2.0**40
# CP-SAT writes a missing limit as an integer beyond this.
_UNLIMITED = 2**62


class Opaque(NamedTuple):
    """A constraint of CP-SAT that is no row.

    Attributes:
        number: Its number in the native model, by which other constraints name an interval.
        text: The constraint in the text format of protocol buffers.
        columns: The variables that it names.
        conditions: The literals that must all be true for it to apply.
        is_interval: Whether it only defines an interval.
    """

    number: int
    text: str
    columns: list[int]
    conditions: list[int]
    is_interval: bool


@dataclass
class Matrix:
    """Minimize ``cost . x`` with ``low <= x <= high`` and ``row_low <= rows x <= row_high``.

    Attributes:
        origins: For each row, the number of the native constraint that it comes from.
        opaque: The constraints that hold besides.
        column_of: Gives the column of a native variable, or None if the model does not use it.
        reader: Turns the values of all columns into the ``value`` that ``decode`` takes.
    """

    rows: sparse.csr_array
    row_low: Vector
    row_high: Vector
    low: Vector
    high: Vector
    integer: Mask
    cost: Vector
    origins: Indices
    opaque: list[Opaque]
    column_of: Callable[[object], int | None]
    reader: Callable[[Vector], Value]

    def __post_init__(self) -> None:
        self.rows.sum_duplicates()
        self.rows.eliminate_zeros()
        if (abs(self.rows.data) > LARGEST_NUMBER).any() or (abs(self.cost) > LARGEST_NUMBER).any():
            raise NotApplicable("the numbers of the model are too large to be held in doubles")
        self.by_column = self.rows.tocsc()

    def rows_of(self, column: int) -> Indices:
        """List the rows in which a column occurs."""
        starts = self.by_column.indptr
        return self.by_column.indices[starts[column] : starts[column + 1]]

    def columns_of(self, row: int) -> Indices:
        """List the columns that occur in a row."""
        return self.rows.indices[self.rows.indptr[row] : self.rows.indptr[row + 1]]


def read(built: Formulation, run: Run) -> Matrix:
    """Read a model of either back end, with the problem's objective."""
    if isinstance(built.model, cp_model.CpModel):
        cpsat.set_objective(built, run.instance.maximize)
        return _CpSatReader(built.model).matrix(run)
    milp.set_objective(built, run.instance.maximize)
    return _of_milp(built, run)


def _of_milp(built: Formulation, run: Run) -> Matrix:
    program, columns = milp.matrix(built, run)
    shape = (len(program.row_low), len(program.cost))

    def reader(values: Vector) -> Value:
        numbers = [int(x) if whole else x for x, whole in zip(values.tolist(), program.integer)]

        def value(term: pulp.LpVariable | pulp.LpAffineExpression) -> int:
            if hasattr(term, "constant"):  # an expression
                return term.constant + sum(factor * value(part) for part, factor in term.items())
            return numbers[columns[term.name]] if term.name in columns else 0

        return value

    return Matrix(
        sparse.csr_array((np.array(program.value, float), program.index, program.start), shape),
        row_low=np.array(program.row_low, float),
        row_high=np.array(program.row_high, float),
        low=np.array(program.low, float),
        high=np.array(program.high, float),
        integer=np.array(program.integer, bool),
        cost=np.array(program.cost, float),
        origins=np.arange(shape[0]),
        opaque=[],
        column_of=lambda variable: columns.get(getattr(variable, "name", "")),
        reader=reader,
    )


class _Sum(NamedTuple):
    """``low <= the sum of factors * variables <= high``."""

    variables: list[int]
    factors: Sequence[float]
    low: float
    high: float


class _CpSatReader:
    """Collects the rows and the opaque constraints of a ``CpModel``."""

    def __init__(self, model: cp_model.CpModel) -> None:
        self.proto = model.proto
        self.low: list[int] = []
        self.high: list[int] = []
        self.sums: list[_Sum] = []
        self.origins: list[int] = []
        self.opaque: list[Opaque] = []

    def matrix(self, run: Run) -> Matrix:
        if self.proto.has_floating_point_objective():
            raise NotApplicable("the objective of the model has coefficients that are no integers")
        for column in range(len(self.proto.variables)):
            self._read_domain(column)
        for number in range(len(self.proto.constraints)):
            run.checkpoint()
            self._read_constraint(number, self.proto.constraints[number])

        starts = np.cumsum([0, *(len(row.variables) for row in self.sums)])
        columns = np.array([column for row in self.sums for column in row.variables], np.int64)
        factors = np.array([factor for row in self.sums for factor in row.factors], float)
        cost = np.zeros(len(self.low))
        cost[_listed(self.proto.objective.vars)] = _listed(self.proto.objective.coeffs)
        return Matrix(
            sparse.csr_array((factors, columns, starts), (len(self.sums), len(self.low))),
            row_low=np.array([row.low for row in self.sums], float),
            row_high=np.array([row.high for row in self.sums], float),
            # Leaving out huge values may lose solutions, and nothing is proved here.
            low=np.maximum(np.array(self.low, float), -LARGEST_NUMBER),
            high=np.minimum(np.array(self.high, float), LARGEST_NUMBER),
            integer=np.ones(len(self.low), bool),
            cost=cost,
            origins=np.array(self.origins, np.int64),
            opaque=self.opaque,
            column_of=_cpsat_column,
            reader=_cpsat_reader,
        )

    def _read_domain(self, column: int) -> None:
        domain = _listed(self.proto.variables[column].domain)
        self.low.append(domain[0])
        self.high.append(domain[-1])
        if len(domain) > 2:  # it has holes, which the column's limits do not tell
            text = f"linear {{ vars: {column} coeffs: 1 domain: {domain} }}"
            self.opaque.append(Opaque(len(self.proto.constraints), text, [column], [], False))

    def _read_constraint(self, number: int, constraint: ConstraintProto) -> None:
        conditions = _listed(constraint.enforcement_literal)
        row = _as_sum(constraint)
        if row is None:
            text = str(constraint)
            named = [int(reference) for _, reference in VARIABLE_FIELD.findall(text)]
            columns = [max(reference, -1 - reference) for reference in named]
            self.opaque.append(Opaque(number, text, columns, conditions, constraint.has_interval()))
            return
        rows = self._conditional(row, conditions) if conditions else [row]
        self.sums += rows
        self.origins += [number] * len(rows)

    def _conditional(self, row: _Sum, conditions: list[int]) -> list[_Sum]:
        """Write each limit of a row so that one false condition lifts it out of the sum's reach."""
        least = 0.0
        most = 0.0
        for column, factor in zip(row.variables, row.factors):
            ends = (factor * self.low[column], factor * self.high[column])
            least += min(ends)
            most += max(ends)
        met = _count_of(conditions, len(conditions), len(conditions))
        rows = []
        for limit, extreme, is_upper in ((row.low, least, False), (row.high, most, True)):
            excess = extreme - limit
            if excess > 0 if is_upper else excess < 0:
                factors = [*row.factors, *(excess * factor for factor in met.factors)]
                shifted = limit + excess * met.low
                limits = (-math.inf, shifted) if is_upper else (shifted, math.inf)
                rows.append(_Sum(row.variables + met.variables, factors, *limits))
        return rows


def _as_sum(constraint: ConstraintProto) -> _Sum | None:
    """Write a constraint as a row, without its conditions, or return None if it is no row."""
    if constraint.has_linear():
        linear = constraint.linear
        domain = _listed(linear.domain)
        if len(domain) != 2:
            return None
        low = domain[0] if domain[0] > -_UNLIMITED else -math.inf
        high = domain[1] if domain[1] < _UNLIMITED else math.inf
        return _Sum(_listed(linear.vars), _listed(linear.coeffs), low, high)
    if constraint.has_at_most_one():
        return _count_of(_listed(constraint.at_most_one.literals), -math.inf, 1)
    if constraint.has_exactly_one():
        return _count_of(_listed(constraint.exactly_one.literals), 1, 1)
    if constraint.has_bool_or():
        return _count_of(_listed(constraint.bool_or.literals), 1, math.inf)
    if constraint.has_bool_and():
        literals = _listed(constraint.bool_and.literals)
        return _count_of(literals, len(literals), math.inf)
    return None


def _count_of(literals: list[int], low: float, high: float) -> _Sum:
    """Limit the number of true literals. The opposite of x counts as 1 - x."""
    plain = [literal for literal in literals if literal >= 0]
    opposite = [-1 - literal for literal in literals if literal < 0]
    factors = [1] * len(plain) + [-1] * len(opposite)
    return _Sum(plain + opposite, factors, low - len(opposite), high - len(opposite))


def _listed(repeated: Sequence[int]) -> list[int]:
    """Copy a list of the native model. Iterating it would end in a slow C++ exception."""
    return list(map(repeated.__getitem__, range(len(repeated))))


def _cpsat_column(variable: object) -> int | None:
    return variable.index if isinstance(variable, cp_model.IntVar) else None


def _cpsat_reader(values: Vector) -> Value:
    numbers = values.astype(np.int64).tolist()
    response = cp_model.cmh.CpSolverResponse()
    response.solution.extend(numbers)

    def value(term: cp_model.LinearExpr | int) -> int:
        if isinstance(term, cp_model.IntVar):
            return numbers[term.index]
        return cp_model.cmh.ResponseHelper.value(response, term)

    return value
