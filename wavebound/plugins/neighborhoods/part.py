"""What is left of a model when most of its columns are fixed, and solving that.

A solver would find the same reductions itself, but only after it has loaded the whole model, which
takes far longer than solving the part.
"""

import re
from typing import NamedTuple

import numpy as np

from wavebound.plugins.neighborhoods.matrix import (
    LARGEST_NUMBER,
    VARIABLE_FIELD,
    Indices,
    Mask,
    Matrix,
    Opaque,
)
from wavebound.runtime.libraries import cp_model, sparse
from wavebound.runtime.run import Run
from wavebound.solvers import cpsat, highs
from wavebound.solvers.highs_job import Vector

# Each round of propagation passes a limit on by one row. The solver does what is left.
_PROPAGATION_ROUNDS = 8
_TOLERANCE = 1e-6
_NO_LIMIT = 2**62  # for CP-SAT
# In the text of a CP-SAT constraint, these fields name an interval.
_INTERVAL_FIELD = re.compile(r"\b(intervals|x_intervals|y_intervals): (\d+)")
# A part is solved within a moment, so the slow kinds of reasoning would take most of its time.
_CPSAT_PARAMETERS = {
    "num_workers": 1,
    "linearization_level": 1,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "max_presolve_iterations": 1,
    "use_sat_inprocessing": False,
    "cut_level": 0,
    "max_size_to_create_precedence_literals_in_disjunctive": 0,
}


class Outcome(NamedTuple):
    """The best values that were found for the model's columns, and whether the solver finished."""

    values: Vector | None
    finished: bool


class Part:
    """A model under narrower limits on its columns, with a cost of its own.

    The columns keep their numbers, and further ones may be added after them. Entry k puts
    ``factor[k]`` into ``row[k]`` and ``column[k]``. Fixed columns have no entries: they are part
    of the rows' limits.

    Args:
        matrix: The model.
        low: The lower limit of each column.
        high: The upper limit. A column is *open* if the two differ.
        rows: The rows that apply. By default, all those with an open column do.
        opaque: The same for the opaque constraints.
    """

    def __init__(
        self,
        matrix: Matrix,
        low: Vector,
        high: Vector,
        rows: Indices | None = None,
        opaque: list[Opaque] | None = None,
    ) -> None:
        self.model_width = len(low)
        self.low = low.copy()
        self.high = high.copy()
        self.integer = matrix.integer
        self.cost = np.zeros(len(low))
        is_open = low < high
        open_columns = np.flatnonzero(is_open)
        entries = matrix.by_column[:, open_columns].tocoo()
        applies = np.zeros(len(matrix.row_low), bool)
        applies[entries.row if rows is None else rows] = True
        kept = applies[entries.row]
        self.row = (np.cumsum(applies) - 1)[entries.row[kept]]
        self.column = open_columns[entries.col[kept]]
        self.factor = entries.data[kept]
        of_fixed = (matrix.rows @ np.where(is_open, 0, low))[applies]
        self.row_low = matrix.row_low[applies] - of_fixed
        self.row_high = matrix.row_high[applies] - of_fixed
        if opaque is None:
            opaque = _affected(matrix.opaque, is_open)
        self.opaque = opaque

    def add_columns(self, count: int, low: float, high: float, cost: float) -> Indices:
        """Add integer columns, and return their numbers."""
        added = len(self.low) + np.arange(count)
        self.low = np.append(self.low, np.full(count, low))
        self.high = np.append(self.high, np.full(count, high))
        self.cost = np.append(self.cost, np.full(count, cost))
        self.integer = np.append(self.integer, np.ones(count, bool))
        return added

    def add_rows(
        self, row: Indices, column: Indices, factor: Vector, low: Vector, high: Vector
    ) -> None:
        """Add rows by their entries and limits. Here the new rows are numbered from 0."""
        self.row = np.append(self.row, row + len(self.row_low))
        self.column = np.append(self.column, column)
        self.factor = np.append(self.factor, factor)
        self.row_low = np.append(self.row_low, low)
        self.row_high = np.append(self.row_high, high)

    def propagate(self) -> bool:
        """Narrow the integer columns by the rows, and drop each row that can no longer be broken.

        Returns:
            False if some row cannot be met.
        """
        for rounds_left in range(_PROPAGATION_ROUNDS, -1, -1):
            self._absorb_fixed_columns()
            at_low = self.factor * self.low[self.column]
            at_high = self.factor * self.high[self.column]
            least = self._by_row(np.minimum(at_low, at_high))
            most = self._by_row(np.maximum(at_low, at_high))
            room_above = self.row_high - least + _TOLERANCE
            room_below = most - self.row_low + _TOLERANCE
            if (room_above < 0).any() or (room_below < 0).any() or (self.low > self.high).any():
                return False
            can_break = (least < self.row_low) | (most > self.row_high)
            self._keep_entries(can_break[self.row])
            if not rounds_left or not self._narrow(room_above, room_below):
                break
        return True

    def _by_row(self, terms: Vector) -> Vector:
        return np.bincount(self.row, terms, len(self.row_low)).astype(float)

    def _keep_entries(self, kept: Mask) -> None:
        """Drop the other entries, which must be all the entries of their rows."""
        has_entries = np.zeros(len(self.row_low), bool)
        has_entries[self.row[kept]] = True
        self.row_low[~has_entries] = -np.inf
        self.row_high[~has_entries] = np.inf
        self.row, self.column, self.factor = self.row[kept], self.column[kept], self.factor[kept]

    def _absorb_fixed_columns(self) -> None:
        values = self.low[self.column]
        is_open = values < self.high[self.column]
        of_fixed = self._by_row(self.factor * np.where(is_open, 0, values))
        self.row_low -= of_fixed
        self.row_high -= of_fixed
        self.row = self.row[is_open]
        self.column = self.column[is_open]
        self.factor = self.factor[is_open]

    def _narrow(self, room_above: Vector, room_below: Vector) -> bool:
        """Let no column use more than the room in one of its rows. Tell whether a limit moved."""
        low, high = self.low[self.column], self.high[self.column]
        above, below = room_above[self.row], room_below[self.row]
        is_positive = self.factor > 0
        rise = np.floor(np.where(is_positive, above, below) / abs(self.factor))
        fall = np.floor(np.where(is_positive, below, above) / abs(self.factor))
        is_integer = self.integer[self.column]
        capped = is_integer & (rise < high - low)
        lifted = is_integer & (fall < high - low)
        np.minimum.at(self.high, self.column[capped], low[capped] + rise[capped])
        np.maximum.at(self.low, self.column[lifted], high[lifted] - fall[lifted])
        return bool(capped.any() or lifted.any())

    def solve(self, run: Run, near: Vector, is_solution: bool = False) -> Outcome:
        """Minimize the cost until the run is over. The run is told nothing.

        Args:
            run: Gives the time limit and the seed.
            near: Values for all columns. A column that nothing decides stays nearest to its own.
            is_solution: Whether those values meet every constraint, so that a solver can start
                from them.
        """
        if not self.propagate():
            return Outcome(None, finished=True)
        opaque = [constraint for constraint in self.opaque if self._may_apply(constraint)]
        named = [column for constraint in opaque for column in constraint.columns]
        columns = np.union1d(self.column, np.array(named, np.int64))
        # A column in no constraint goes to its cheaper limit.
        values = np.clip(near, self.low, self.high)
        cheaper = np.where(self.cost > 0, self.low, self.high)
        start = values[columns] if is_solution else None
        values = np.where((self.cost != 0) & np.isfinite(cheaper), cheaper, values)
        outcome = Outcome(np.zeros(0), finished=True)
        if len(columns) or opaque:
            program = self._program(columns)
            if opaque or _is_whole(program):
                outcome = _by_cpsat(program, _renumbered(opaque, columns), run, start)
            else:
                outcome = _by_highs(program, run, start)
        if outcome.values is None:
            return outcome
        values[columns] = outcome.values
        return Outcome(values[: self.model_width], outcome.finished)

    def _may_apply(self, constraint: Opaque) -> bool:
        """Tell whether all conditions of a constraint can be true."""
        for literal in constraint.conditions:
            is_false = self.high[literal] == 0 if literal >= 0 else self.low[-1 - literal] == 1
            if is_false:
                return False
        return True

    def _program(self, columns: Indices) -> highs.Program:
        """Write the rows that are left, over these columns alone."""
        rows, row = np.unique(self.row, return_inverse=True)
        entries = (self.factor, (row, np.searchsorted(columns, self.column)))
        by_row = sparse.csr_array(entries, (len(rows), len(columns)))
        program = highs.Program()
        program.cost = self.cost[columns].tolist()
        program.low = self.low[columns].tolist()
        program.high = self.high[columns].tolist()
        program.integer = self.integer[columns].tolist()
        program.row_low = self.row_low[rows].tolist()
        program.row_high = self.row_high[rows].tolist()
        program.start = by_row.indptr.tolist()
        program.index = by_row.indices.tolist()
        program.value = by_row.data.tolist()
        return program


def _affected(opaque: list[Opaque], is_open: Mask) -> list[Opaque]:
    """Keep the constraints with an open column, and all that may concern intervals."""
    if not opaque:
        return []
    open_columns = set(np.flatnonzero(is_open).tolist())
    return [
        constraint
        for constraint in opaque
        if constraint.is_interval
        or not open_columns.isdisjoint(constraint.columns)
        or _INTERVAL_FIELD.search(constraint.text)
    ]


def _renumbered(opaque: list[Opaque], columns: Indices) -> list[str]:
    """Write the constraints for a model that starts with them, and has only these columns.

    An interval that is not among them is absent, so no constraint needs to name it. A constraint
    that pairs its intervals with a second list would lose that pairing, and gets an absent one.
    """
    position = {column: i for i, column in enumerate(columns.tolist())}
    intervals = {each.number: i for i, each in enumerate(opaque) if each.is_interval}
    absent = len(opaque)

    def variable(match: re.Match[str]) -> str:
        reference = int(match[2])
        if reference >= 0:
            return f"{match[1]}: {position[reference]}"
        return f"{match[1]}: {-1 - position[-1 - reference]}"

    def interval_or_nothing(match: re.Match[str]) -> str:
        number = intervals.get(int(match[2]))
        return "" if number is None else f"{match[1]}: {number}"

    def interval_or_absent(match: re.Match[str]) -> str:
        return f"{match[1]}: {intervals.get(int(match[2]), absent)}"

    texts = []
    for constraint in opaque:
        interval = interval_or_nothing if "no_overlap {" in constraint.text else interval_or_absent
        texts.append(_INTERVAL_FIELD.sub(interval, VARIABLE_FIELD.sub(variable, constraint.text)))
    never = len(columns)  # ``_by_cpsat`` adds this variable, and fixes it at 0
    return [*texts, f"enforcement_literal: {never} interval {{ start {{}} size {{}} end {{}} }}"]


def _is_whole(program: highs.Program) -> bool:
    """Tell whether CP-SAT takes a program as it is. On small parts it is the quicker solver."""
    numbers = np.array([*program.cost, *program.low, *program.high, *program.value])
    if not all(program.integer) or not np.isfinite(numbers).all():
        return False
    return bool(
        (numbers == np.rint(numbers)).all() and (abs(numbers) <= LARGEST_NUMBER**1.25).all()
    )


def _by_cpsat(program: highs.Program, opaque: list[str], run: Run, start: Vector | None) -> Outcome:
    """Solve a program of integers. It goes to CP-SAT as text, which is the quickest way."""
    domains = zip(_integers(program.low), _integers(program.high))
    lines = [f"variables {{ domain: [{low}, {high}] }}" for low, high in [*domains, (0, 0)]]
    lines += [f"constraints {{ {text} }}" for text in opaque]
    factors = _integers(program.value)
    row_low = _integers(np.ceil(np.array(program.row_low) - _TOLERANCE))
    row_high = _integers(np.floor(np.array(program.row_high) + _TOLERANCE))
    for row, limits in enumerate(zip(row_low, row_high)):
        entries = slice(program.start[row], program.start[row + 1])
        terms = f"vars: {program.index[entries]} coeffs: {factors[entries]}"
        lines.append(f"constraints {{ linear {{ {terms} domain: {list(limits)} }} }}")
    costly = np.flatnonzero(program.cost)
    if len(costly):
        costs = _integers(np.array(program.cost)[costly])
        lines.append(f"objective {{ vars: {costly.tolist()} coeffs: {costs} }}")
    if start is not None:
        hint = [*_integers(start), 0]
        lines.append(f"solution_hint {{ vars: {list(range(len(hint)))} values: {hint} }}")

    model = cp_model.CpModel()
    model.proto.parse_text_format("\n".join(lines))
    verdict = cpsat.search(model, run, _CPSAT_PARAMETERS)
    finished = verdict.status != "stopped"
    if verdict.value is None:
        return Outcome(None, finished)
    variables = map(model.get_int_var_from_proto_index, range(len(program.cost)))
    return Outcome(np.array([verdict.value(variable) for variable in variables], float), finished)


def _integers(numbers: Vector | list[float]) -> list[int]:
    return np.clip(np.array(numbers), -_NO_LIMIT, _NO_LIMIT).astype(np.int64).tolist()


def _by_highs(program: highs.Program, run: Run, start: Vector | None) -> Outcome:
    found: list[Vector] = []  # a solve in a process of its own is ended without a last word
    ending = highs.solve_with_retries(program, run, {}, found.append, start=start)
    if ending.status == "optimal" and ending.values is not None:
        found.append(ending.values)
    finished = ending.status in ("optimal", "infeasible")
    if not found:
        return Outcome(None, finished)
    return Outcome(np.where(program.integer, np.rint(found[-1]), found[-1]), finished)
