"""Turning a solution of the parent problem into one of the variant's model, with few changes.

First the wavelengths are renamed, so that few decisions land on a variable that the model rules
out. Then the user's constraints alone say which decisions have to go. Their owners are *unplaced*,
and are put back a few at a time while all else stays.
"""

import numpy as np

from wavebound.plugins.neighborhoods.choosing import Chooser, Opening, Size
from wavebound.plugins.neighborhoods.decisions import NONE, Decisions
from wavebound.plugins.neighborhoods.matrix import Indices, Mask, Matrix, Opaque
from wavebound.plugins.neighborhoods.part import Outcome, Part
from wavebound.runtime.libraries import optimize
from wavebound.runtime.run import Run
from wavebound.solvers.highs_job import Vector

# There are at most two tries at finding the decisions that have to go. Each gets this share of the
# time that is left.
_CONFLICT_SHARE = 0.15
# The first part puts back this many owners, in this many seconds. Larger parts give a better
# solution to start the search from, and delay it.
_FIRST_BATCH = 8
_BATCH_SECONDS = 0.3
# A batch that has no solution is tried again with this many times as many pieces around it, and a
# batch that ran out of time with this many times as long.
_WIDENING = 2


def renamed(decisions: Decisions, values: Vector) -> Vector:
    """Permute the labels so that the fewest decisions land on a column that is fixed at 0."""
    labeled = np.flatnonzero(decisions.label != NONE)
    if not len(labeled):
        return values
    twins, labels = decisions.twin[labeled], decisions.label[labeled]
    column_at = np.full((twins.max() + 1, labels.max() + 1), NONE)
    column_at[twins, labels] = labeled
    if (column_at == NONE).any():  # the labels are not all alike, as the symbols of a square
        return values
    is_set = labeled[values[labeled] != 0]
    is_ruled_out = decisions.matrix.high[column_at[decisions.twin[is_set]]] == 0
    label_count = column_at.shape[1]
    misfits = np.zeros((label_count, label_count))  # by the old label and the new one
    np.add.at(misfits, decisions.label[is_set], is_ruled_out)
    # Among the best permutations, one that leaves most labels alone wins.
    _, new_label = optimize.linear_sum_assignment(misfits - np.eye(label_count) / (label_count + 1))
    result = np.where(decisions.label == NONE, values, 0)
    result[column_at[decisions.twin[is_set], new_label[decisions.label[is_set]]]] = values[is_set]
    return result


def conflicts(decisions: Decisions, values: Vector, inherited: int, run: Run) -> Mask:
    """Mark few decisions whose change would satisfy the user's constraints.

    Most of the parent's constraints are left out, so that a path may simply be dropped. If no
    answer is found in time, all decisions are marked.

    Args:
        decisions: The model.
        values: The decisions of a solution of the parent problem.
        inherited: The number of native constraints that are the parent's. The user's follow them.
        run: Gives the time.
    """
    matrix = decisions.matrix
    rows, opaque, is_named = _users_constraints(decisions, inherited)
    is_ruled_out = decisions.is_decision & ((values < matrix.low) | (values > matrix.high))
    kept = np.clip(values, matrix.low, matrix.high)
    is_set = values != 0
    # The first try only drops decisions. That is a far smaller problem, and is enough for a rule
    # that forbids something. The second try may also make new decisions.
    for is_open in (is_named & (is_set | ~decisions.is_decision), is_named):
        low, high = np.where(is_open, matrix.low, kept), np.where(is_open, matrix.high, kept)
        part = Part(matrix, low, high, rows, opaque)
        _charge_changes(part, np.flatnonzero(decisions.is_decision & (low < high)), kept)
        near = np.append(kept, np.zeros(len(part.low) - len(kept)))
        found = part.solve(run.phase(_CONFLICT_SHARE * run.remaining), near).values
        if found is not None:
            return is_ruled_out | (decisions.is_decision & (found != values))
    return decisions.is_decision


def _users_constraints(decisions: Decisions, inherited: int) -> tuple[Indices, list[Opaque], Mask]:
    """Select the user's rows and opaque constraints, and mark the columns that they name.

    Where they name a column of the parent's that is no decision, such as ``used``, the parent's
    rows that tie it to the decisions are selected too.
    """
    matrix = decisions.matrix
    opaque = [each for each in matrix.opaque if each.number >= inherited]
    is_selected = matrix.origins >= inherited
    is_named = _named_by(matrix, is_selected, opaque)
    is_selected[matrix.by_column[:, np.flatnonzero(is_named & ~decisions.is_decision)].indices] = 1
    return np.flatnonzero(is_selected), opaque, _named_by(matrix, is_selected, opaque)


def _named_by(matrix: Matrix, is_selected: Mask, opaque: list[Opaque]) -> Mask:
    is_named = np.zeros(len(matrix.low), bool)
    is_named[matrix.rows[np.flatnonzero(is_selected)].indices] = True
    is_named[[column for constraint in opaque for column in constraint.columns]] = True
    return is_named


def _charge_changes(part: Part, columns: Indices, values: Vector) -> None:
    """Make the part's cost the number of these columns that leave their values."""
    spans = part.high[columns] - part.low[columns]
    two_valued = columns[spans == 1]
    part.cost[two_valued] = np.where(values[two_valued] == part.low[two_valued], 1, -1)
    # Any other column x gets a Boolean b, with |x - value| <= span * b.
    wide = columns[spans > 1]
    changes = part.add_columns(len(wide), 0, 1, cost=1)
    row = np.tile(np.arange(len(wide)), 2)
    for sign in (1, -1):
        factors = np.append(np.full(len(wide), sign), -spans[spans > 1])
        no_limit = np.full(len(wide), -np.inf)
        part.add_rows(row, np.append(wide, changes), factors, no_limit, sign * values[wide])


def without(decisions: Decisions, values: Vector, dropped: Mask) -> tuple[Vector, set[int]]:
    """Drop all that the owners of these decisions have on their labels, and list those owners."""
    goes = decisions.of_pieces(np.flatnonzero(dropped))
    return np.where(goes, 0, values), set(decisions.owner[dropped].tolist())


def completed(chooser: Chooser, values: Vector, unplaced: set[int], run: Run) -> Vector | None:
    """Put the unplaced owners back, and give all columns their values.

    Returns:
        A solution of the model, or None if it has none.

    Raises:
        Stop: The time is up.
    """
    decisions = chooser.decisions
    waiting = run.rng.permutation(sorted(unplaced)).astype(np.int64).tolist()
    size = Size(_FIRST_BATCH, least=1)
    while True:
        outcome, placed = _put_back(chooser, values, waiting, size, run)
        if outcome.values is None:
            return None
        values = outcome.values
        waiting = [owner for owner in waiting if owner not in placed]
        if not waiting:
            return values
        size.adapt(outcome.finished, decisions.owner_count)


def _put_back(
    chooser: Chooser, values: Vector, waiting: list[int], size: Size, run: Run
) -> tuple[Outcome, set[int]]:
    """Place the first waiting owners, and move others if that takes more room.

    Returns:
        The solver's outcome, and all the owners that it has placed, the moved ones included.
    """
    decisions = chooser.decisions
    batch = waiting[: size.count]
    moved: list[int] = []  # decisions whose pieces are released
    seconds = _BATCH_SECONDS
    while True:
        run.checkpoint()
        owners = [*batch, *decisions.owner[moved].tolist()]
        # The other waiting owners stay out, since a row with none but their columns does not apply.
        released = decisions.of_pieces(moved)
        # Their positions are released, since a position that is fixed at 0 would mean the slot 0.
        positions = decisions.position[waiting]
        released[positions[positions != NONE]] = True
        part = Opening(released, decisions.of_owners(owners)).part(decisions, values)
        outcome = part.solve(run.phase(seconds), values)
        if outcome.values is not None:
            return outcome, set(owners)
        if not outcome.finished:
            seconds *= _WIDENING
            size.adapt(False, decisions.owner_count)
            batch = batch[: size.count]
            continue
        centers = batch or [0]  # if nobody is waiting, the part is widened around any owner
        seeds = moved or [chooser.any_of(owner) for owner in centers]
        wider = chooser.around(seeds, _WIDENING * len(seeds), values)
        if len(wider) > len(moved):
            moved = wider
        elif len(batch) < decisions.owner_count:  # all is released, so the others may be needed
            batch = list(range(decisions.owner_count))
        else:
            return outcome, set()
