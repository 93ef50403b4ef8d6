"""Choosing the decisions that a part leaves open, and how many."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wavebound.plugins.neighborhoods.decisions import NONE, Decisions
from wavebound.plugins.neighborhoods.matrix import Indices, Mask
from wavebound.plugins.neighborhoods.part import Part
from wavebound.solvers.highs_job import Vector

# A part grows by the first factor when it was solved in time, and shrinks by the second when it was
# not. So about three parts of four are solved.
_GROWTH = 1.12
_SHRINKAGE = 1.4
# The search for an owner's neighbor passes through at most this many rows, and is tried this often
# for each piece that is wanted. The rest are drawn at random.
_MOST_HOPS = 4
_TRIES_PER_PIECE = 3
# A label that nothing has is drawn with this weight, and any other with 1. Moving to it seldom
# gains anything.
_UNUSED_LABEL_WEIGHT = 0.1
# A part has this many idle owners for each owner that is in use, since any of them may fit.
_IDLE_PER_OWNER = 1.0
# In a part's cost, a step of a route costs 1 and a unit of the objective costs this much. Short
# routes leave room for others.
_OBJECTIVE_WEIGHT = 1000


class Opening(NamedTuple):
    """The decisions that may take any value, and those that may at least rise above their own."""

    released: Mask
    rising: Mask

    def part(self, decisions: Decisions, values: Vector) -> Part:
        """Cut out this part, in which all columns that are no decisions are open too."""
        matrix = decisions.matrix
        is_free = self.released | ~decisions.is_decision
        low = np.where(self.rising, np.maximum(values, matrix.low), values)
        high = np.where(self.rising | is_free, matrix.high, values)
        part = Part(matrix, np.where(is_free, matrix.low, low), high)
        part.cost = _OBJECTIVE_WEIGHT * matrix.cost + decisions.is_step
        return part


class Size:
    """The number of pieces, owners or labels in a part. It adapts to what the solver finishes."""

    def __init__(self, start: float, least: int) -> None:
        self._size = start
        self._least = least

    @property
    def count(self) -> int:
        return math.ceil(self._size)

    def adapt(self, finished: bool, most: int) -> None:
        """Grow after a part that was solved in time, and shrink after any other."""
        factor = _GROWTH if finished else 1 / _SHRINKAGE
        self._size = max(self._least, min(self._size * factor, most))


class Chooser:
    """Draws pieces or labels around a decision, as they are in one solution."""

    def __init__(self, decisions: Decisions, rng: Generator) -> None:
        self.decisions = decisions
        self.matrix = decisions.matrix
        self.rng = rng
        self._by_owner = np.argsort(decisions.owner, kind="stable")
        owners = np.arange(decisions.owner_count + 1)
        self._starts = np.searchsorted(decisions.owner[self._by_owner], owners)

    def pick(self, among: Indices | list[int]) -> int:
        return int(among[self.rng.integers(len(among))])

    def decision_near(self, row: int, values: Vector, other_than: int = NONE) -> int | None:
        """Find a decision that is not 0, in a row or a few rows away, and not of a given owner."""
        owner = self.decisions.owner
        for _ in range(_MOST_HOPS):
            columns = self.matrix.columns_of(row)
            is_set = values[columns] != 0
            follows = owner[columns] == NONE
            found = columns[is_set & ~follows & (owner[columns] != other_than)]
            if len(found):
                return self.pick(found)
            onward = columns[follows & is_set] if (follows & is_set).any() else columns[follows]
            if not len(onward):
                break
            row = self.pick(self.matrix.rows_of(self.pick(onward)))
        return None

    def around(self, seeds: list[int], count: int, values: Vector) -> list[int]:
        """Add decisions that are in the way of the seeds' owners, or of those added.

        Each of them stands for its *piece*, which is all that its owner has on its label. There
        are ``count`` in the end, unless there are fewer pieces.
        """
        pieces = self.decisions.piece
        chosen = list(seeds)
        taken = set(pieces[seeds].tolist())
        for _ in range(_TRIES_PER_PIECE * count):
            if len(chosen) >= count:
                break
            # Squaring favors the early decisions, which are nearest to the seeds.
            neighbor = self._neighbor(chosen[int(len(chosen) * self.rng.random() ** 2)], values)
            if neighbor is not None and pieces[neighbor] not in taken:
                taken.add(pieces[neighbor])
                chosen.append(neighbor)
        others = np.flatnonzero(self.decisions.is_decision & (values != 0))
        others = others[np.unique(pieces[others], return_index=True)[1]]
        others = self.rng.permutation(others[~np.isin(pieces[others], list(taken))])
        return chosen + others[: max(0, count - len(chosen))].tolist()

    def any_of(self, owner: int) -> int:
        """Draw one of an owner's decisions."""
        return self.pick(self._by_owner[self._starts[owner] : self._starts[owner + 1]])

    def _neighbor(self, decision: int, values: Vector) -> int | None:
        """Find another owner's decision in a row that this one's owner could use."""
        owner = self.decisions.owner[decision]
        rows = self.matrix.rows_of(self.any_of(owner))
        if not len(rows):
            return None
        return self.decision_near(self.pick(rows), values, other_than=owner)

    def by_pieces(self, seed: int, count: int, values: Vector) -> Opening:
        """Release the pieces around the seed. Their owners may take any label in their place."""
        decisions = self.decisions
        chosen = self.around([seed], count, values)
        idle = self._idle(len(chosen), values)
        released = decisions.of_pieces(chosen) | idle
        return Opening(released, decisions.of_owners(decisions.owner[chosen]) | idle)

    def by_labels(self, seed: int, count: int, values: Vector) -> Opening:
        """Release the decisions on the seed's label, and on others."""
        labels = self.decisions.labels(values)
        label_count = labels.max() + 1
        if (self.decisions.label != NONE).any():
            weights = np.full(label_count, _UNUSED_LABEL_WEIGHT)
            weights[labels[(values != 0) & (labels != NONE)]] = 1
            drawn = self.rng.choice(
                label_count, min(count, label_count), replace=False, p=weights / weights.sum()
            )
            is_open = np.isin(labels, [labels[seed], *drawn[drawn != labels[seed]][: count - 1]])
            return Opening(is_open, is_open)
        # The labels are positions. Blocks can only make room for each other if they are adjacent.
        lowest = self.rng.integers(max(1, label_count - count + 1))
        is_open = (labels >= lowest) & (labels < lowest + count)
        is_open &= ~self.decisions.of_owners(self.decisions.idle_owners(values))
        owners = np.union1d(self.decisions.owner[is_open], [self.decisions.owner[seed]])
        is_open = self.decisions.of_owners(owners) | self._idle(len(owners), values)
        return Opening(is_open, is_open)

    def _idle(self, owner_count: int, values: Vector) -> Mask:
        idle = self.rng.permutation(self.decisions.idle_owners(values))
        return self.decisions.of_owners(idle[: math.ceil(_IDLE_PER_OWNER * owner_count)])
