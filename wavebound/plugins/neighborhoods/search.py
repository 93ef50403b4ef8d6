"""Large neighborhood search on a variant's own model.

Each step opens a few pieces or labels, and solves that part for a solution that is no worse. Most
objectives here are flat: a wavelength is saved only when its last path has moved. So a step also
*presses* on one column of the objective, such as ``used[w]``, ``extra[arc]``, ``top`` or one of the
user's. It counts the rows that keep that column from being one less, and lowers their number.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from wavebound.framework.methods import Method
from wavebound.models.formulation import Formulation
from wavebound.plugins.extending import Extended
from wavebound.plugins.neighborhoods import matrix as matrices
from wavebound.plugins.neighborhoods import repair
from wavebound.plugins.neighborhoods.choosing import Chooser, Opening, Size
from wavebound.plugins.neighborhoods.decisions import NONE, Decisions
from wavebound.plugins.neighborhoods.matrix import Indices, Mask
from wavebound.plugins.neighborhoods.part import Part
from wavebound.problems.base import Solution
from wavebound.problems.errors import InvalidSolution, NotApplicable
from wavebound.runtime import clock
from wavebound.runtime.run import Run, Stop
from wavebound.solvers import highs
from wavebound.solvers.highs_job import Vector

# The solver's time for one part. Longer steps solve larger parts, and fewer of them.
_STEP_SECONDS = 0.3
# The pieces, or the labels, of the first part.
_FIRST_PIECES = 10
_FIRST_LABELS = 4
# In a part's cost, a row that holds up the pressed column weighs as much as this many route steps.
_PRESSURE_WEIGHT = 8
# After this many steps in vain, a column counts as twice as hard to lower as its rows suggest.
_STEPS_TO_DOUBT = 5
# Decoding a large model is slow, so the search works this many times as long between two of them.
_WORK_PER_DECODING = 4
# A search is still gaining if its last gain lies within this share of its time.
_RECENT_SHARE = 0.2
_TOLERANCE = 1e-6


class _Target(NamedTuple):
    """A column of the objective, and the rows that keep it from being one less."""

    column: int
    tight_rows: Indices


class Search:
    """A variant's model on some palette, and a solution of it that only gets better.

    Raises:
        NotApplicable: The model is too large, or cannot be cut into parts.
    """

    def __init__(self, method: Method, palette: int | None, run: Run) -> None:
        self.built: Formulation = method.call(
            run.instance, run, {}, symmetry=False, palette=palette
        )
        self.matrix = matrices.read(self.built, run)
        self.inherited = self.built.inherited if isinstance(self.built, Extended) else None
        self.decisions = Decisions(self.built, self.matrix, is_ours=self.inherited is not None)
        if not self.decisions.owner_count:
            raise NotApplicable("the model names no variables that a search could change")
        self.chooser = Chooser(self.decisions, run.rng)
        self.values = np.zeros(len(self.matrix.low))
        self._by_pieces = Size(_FIRST_PIECES, least=1)
        self._by_labels = Size(_FIRST_LABELS, least=2)
        self._steps_in_vain: Counter[int] = Counter()
        self._offered_cost = np.inf
        self._next_offer = 0.0

    @property
    def cost(self) -> float:
        """The objective of the current solution in the model, as a minimum without its constant."""
        return float((self.matrix.cost * self.values).sum())

    def start(self, solution: Solution | None, run: Run, is_valid: bool) -> bool:
        """Take a solution of the parent problem, and repair it. Without one, build one.

        Returns:
            False if the model has no solution on its palette.
        """
        decisions = self.decisions
        whole = Part(self.matrix, self.matrix.low, self.matrix.high)
        if not whole.propagate():
            return False
        self.matrix.low, self.matrix.high = whole.low, whole.high

        values = np.zeros(len(self.values))
        unplaced = set(range(decisions.owner_count))
        if solution is not None and self.inherited is not None:
            values, unplaced = decisions.encode(run.instance, solution)
            if not is_valid:
                values = repair.renamed(decisions, values)
                dropped = repair.conflicts(decisions, values, self.inherited, run)
                values, in_conflict = repair.without(decisions, values, dropped)
                unplaced |= in_conflict
        found = repair.completed(self.chooser, values, unplaced, run)
        if found is None:
            return False
        self.values = found
        self._offer(run)
        return True

    def improve(self, run: Run, patience: float) -> bool:
        """Solve parts until the run is over, a part was the whole model, or the gains have ended.

        The gains have ended after ``patience`` seconds without one, and at least as long as it
        took to reach the last.

        Returns:
            Whether the search was still gaining at its end.
        """
        started = last_gain = clock.now()
        has_labels = (self.decisions.labels(self.values) != NONE).any()
        steps = 0
        try:
            while not run.over and clock.now() - last_gain < max(patience, last_gain - started):
                cost = self.cost
                steps += 1
                if self._step(run, by_labels=has_labels and steps % 2 == 1):
                    break
                if self.cost < cost - _TOLERANCE:
                    last_gain = clock.now()
                if clock.now() >= self._next_offer:
                    self._offer(run)
        except Stop:
            pass
        self._offer(run)
        return clock.now() - last_gain < _RECENT_SHARE * (clock.now() - started)

    def _step(self, run: Run, by_labels: bool) -> bool:
        """Solve one part, and tell whether it was the whole model and was solved to the end."""
        target = self._target(run)
        seed = self._seed(target)
        if by_labels:
            size = self._by_labels
            opening = self.chooser.by_labels(seed, size.count, self.values)
            most = int(self.decisions.labels(self.values).max()) + 1
        else:
            size = self._by_pieces
            opening = self.chooser.by_pieces(seed, size.count, self.values)
            most = len(self.values)

        part, start = self._part(opening, target)
        outcome = part.solve(run.phase(_STEP_SECONDS), start, is_solution=True)
        size.adapt(outcome.finished, most)
        if outcome.values is not None:
            self.values = outcome.values
        if target and self.values[target.column] >= start[target.column]:
            if len(self._tight_rows(target.column)) >= len(target.tight_rows):
                self._steps_in_vain[target.column] += 1
        is_held = self.decisions.is_decision & ~opening.released & (start[: len(self.values)] != 0)
        return (
            outcome.finished
            and not is_held.any()
            and opening.rising[self.decisions.is_decision].all()
        )

    def _part(self, opening: Opening, target: _Target | None) -> tuple[Part, Vector]:
        """Cut out a part that allows no worse solution. Return it with its current values."""
        matrix, values = self.matrix, self.values
        part = opening.part(self.decisions, values)
        costly = np.flatnonzero((matrix.cost != 0) & (part.low < part.high))
        start = values
        if target:
            start = np.append(values, _press(part, target.column, values))
        limit = np.array([(matrix.cost[costly] * values[costly]).sum()])
        row = np.zeros(len(costly), np.int64)
        part.add_rows(row, costly, matrix.cost[costly], np.array([-np.inf]), limit)
        return part, start

    def _target(self, run: Run) -> _Target | None:
        """Choose the column of the objective that seems easiest to lower, if there is any."""
        matrix = self.matrix
        can_fall = (matrix.cost > 0) & matrix.integer & (self.values > matrix.low)
        columns = np.flatnonzero(can_fall & ~self.decisions.is_decision)
        if not len(columns):
            return None
        entries = matrix.by_column[:, columns].tocoo()
        is_tight = self._is_tight(entries.row, entries.data)
        tight_counts = np.bincount(entries.col[is_tight], minlength=len(columns))
        doubts = np.array([self._steps_in_vain[column] for column in columns.tolist()])
        ties = run.rng.random(len(columns))
        easiest = np.argmin((tight_counts + ties) * (1 + doubts / _STEPS_TO_DOUBT))
        return _Target(int(columns[easiest]), entries.row[is_tight & (entries.col == easiest)])

    def _tight_rows(self, column: int) -> Indices:
        entries = self.matrix.by_column[:, [column]].tocoo()
        return entries.row[self._is_tight(entries.row, entries.data)]

    def _is_tight(self, rows: Indices, factors: Vector) -> Mask:
        """Tell for some entries whether their row would break if their column were one less."""
        matrix = self.matrix
        sums = (matrix.rows @ self.values)[rows] - factors
        return (sums < matrix.row_low[rows] - _TOLERANCE) | (
            sums > matrix.row_high[rows] + _TOLERANCE
        )

    def _seed(self, target: _Target | None) -> int:
        """Choose the decision to build a part around: one that holds up the target, or any."""
        chooser, decisions = self.chooser, self.decisions
        if target and len(target.tight_rows):
            seed = chooser.decision_near(chooser.pick(target.tight_rows), self.values)
            if seed is not None:
                return seed
        idle = decisions.idle_owners(self.values)
        if len(idle):
            return chooser.any_of(chooser.pick(idle))
        return chooser.pick(np.flatnonzero(decisions.is_decision & (self.values != 0)))

    def _offer(self, run: Run) -> None:
        """Give the run the current solution, if the model has gained since the last one.

        Raises:
            StageLost: The checker refuses it. A model on a smaller palette may mean something else
                than the user intended, so only the full model is held to agree with the checker.
        """
        if self.cost > self._offered_cost - _TOLERANCE:
            return
        started = clock.now()
        self._offered_cost = self.cost
        try:
            run.offer(self.built.decode(self.matrix.reader(self.values)))
        except InvalidSolution as error:
            cause = f"the model allows a solution where {error}"
            raise highs.lose(run, "the search in parts of the model", cause) from None
        self._next_offer = clock.now() + _WORK_PER_DECODING * (clock.now() - started)


def _press(part: Part, column: int, values: Vector) -> Vector:
    """Charge each row of a column that could not do with that column being one less.

    Each such row is repeated with its own copy of the column, which is either the column's value
    or one less. Return the value that each copy needs in the current solution.
    """
    rows = np.unique(part.row[part.column == column])
    value = values[column]
    copies = part.add_columns(len(rows), value - 1, value, _PRESSURE_WEIGHT)
    in_rows = np.isin(part.row, rows)
    row = np.searchsorted(rows, part.row[in_rows])
    columns, factors = part.column[in_rows], part.factor[in_rows]
    low, high = part.row_low[rows], part.row_high[rows]
    part.add_rows(row, np.where(columns == column, copies[row], columns), factors, low, high)
    sums = np.bincount(row, factors * (values[columns] - (columns == column)), len(rows))
    return np.where((sums < low - _TOLERANCE) | (sums > high + _TOLERANCE), value, value - 1)
