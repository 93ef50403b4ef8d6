"""Simulated annealing over the extensions of a square, in the terms of ``packing``.

A *triple* (row, column, symbol) is an entry that may be added. It lies on three *lines*: its cell,
its symbol in its row, and its symbol in its column. Triples that share a line are *rivals*, and a
*packing* is a set of triples without rivals.

The state is always a valid packing. A line is *held* by the triple of the packing that lies on it,
and is otherwise *free*. A move draws a free line and a triple on it, puts that triple into the
packing, and pushes out its rivals. There are at most two, since one of its lines is free:

- With no rival, the packing gains a cell.
- With one, it keeps its size.
- With two, it loses a cell. Such a move is made only with a small ``chance``, which plays the part
  of the temperature.

``_State`` holds the current packing and the best one. It lists the free lines, so that one can be
drawn in constant time, and the lines that have changed since the best packing was saved, so that
saving the next one copies only those.

A *cooling* is a series of moves over which the chance falls, and a *walk* is one at a fixed chance.
"""

from typing import NamedTuple

import numpy as np

from wavebound.heuristics.pls.packing import Incidence, Packing
from wavebound.problems.pls import PLS
from wavebound.runtime.jit import Array, below, helper, kernel, random_state, uniform
from wavebound.runtime.options import Count
from wavebound.runtime.run import Run

# The default number of steps grows with the square of the number of triples, between these two
# limits. More steps cool more slowly, which finds more cells.
_LEAST_STEPS = 1000
_MOST_STEPS = 2 * 10**9
_STEPS_PER_SQUARED_TRIPLE = 60
# Before cooling, this many steps without losses give a fair answer at once.
_OPENING_STEPS_PER_TRIPLE = 10

# A cooling begins with this chance of a loss, divided by the mean number of triples on a line: more
# triples make more ways to lose a cell, so each must be rarer. A higher chance escapes from deeper
# local optima, and spends more steps far from any good packing.
_CHANCE_SCALE = 0.022
_HIGHEST_CHANCE = 0.005
# From a given start, the chance is this many times lower, so that the start is not forgotten.
_RESUME_DIVISOR = 3
# Over a cooling, the chance falls geometrically to this share of its initial value.
_FINAL_CHANCE_SHARE = 0.1
# In the last 1 / _QUENCH_RATE of a cooling the chance also fades to zero, so that the cooling ends
# in a local optimum.
_QUENCH_RATE = 10
# A step is very quick, so a walk may take this many before it first looks at the clock.
_FIRST_SLICE = 1 << 15

_FREE = -1  # the holder of a free line

# The entries of ``_State.counters``.
_FREE_COUNT = 0  # the entries of ``free_lines`` in use
_CHANGED_COUNT = 1  # the entries of ``changed_lines`` in use
_SIZE = 2  # the triples of the current packing
_BEST_SIZE = 3  # the triples of the best packing


class _State(NamedTuple):
    """The current packing and the best one."""

    holder: Array  # [line]: the triple that holds it, or _FREE
    best_holder: Array  # [line]: the same, in the best packing
    free_lines: Array  # the free lines, in any order
    free_index: Array  # [line]: where a free line stands in ``free_lines``
    changed_lines: Array  # the lines whose holder may differ from that in the best packing
    is_changed: Array  # [line]: 1 if it is among ``changed_lines``
    counters: Array
    random: Array


def local_search(square: PLS, run: Run, *, steps: Count | None = None) -> None:
    """Anneal over extensions: add an entry, and push out the one or, rarely, two in its way."""
    packing = Packing(square)
    triple_count = len(packing.triples)
    if steps is None:
        steps = min(_MOST_STEPS, _LEAST_STEPS + _STEPS_PER_SQUARED_TRIPLE * triple_count**2)
    annealer = Annealer(packing, run)
    annealer.advance(_OPENING_STEPS_PER_TRIPLE * triple_count, chance=0.0)
    annealer.cool(steps)


class Annealer:
    """One annealing search, which offers its improvements to the run.

    It begins with the run's best solution if the run was given a start, and otherwise empty.

    Attributes:
        initial_chance: The chance of a losing move with which a cooling begins.
    """

    def __init__(self, packing: Packing, run: Run) -> None:
        self.packing = packing
        self.run = run
        line_count = packing.line_count
        self._state = _State(
            holder=np.full(line_count, _FREE, dtype=np.int32),
            best_holder=np.full(line_count, _FREE, dtype=np.int32),
            free_lines=np.arange(line_count, dtype=np.int32),
            free_index=np.arange(line_count, dtype=np.int32),
            changed_lines=np.zeros(line_count, dtype=np.int32),
            is_changed=np.zeros(line_count, dtype=np.int32),
            counters=np.zeros(4, dtype=np.int64),
            random=random_state(run.rng),
        )
        self._state.counters[_FREE_COUNT] = line_count

        incidences = max(1, 3 * len(packing.triples))
        self.initial_chance = min(_HIGHEST_CHANCE, _CHANCE_SCALE * line_count / incidences)
        if run.start is not None:
            self.adopt(np.flatnonzero(packing.holds(run.solution)))
            self.initial_chance /= _RESUME_DIVISOR

    @property
    def added(self) -> int:
        """The number of cells that the best packing so far adds to the square."""
        return len(self.packing.forced) + int(self._state.counters[_BEST_SIZE])

    @property
    def best_triples(self) -> Array:
        """The triples of the best packing so far, as indices into ``packing.triples``."""
        holders = self._state.best_holder
        return np.unique(holders[holders != _FREE])

    def adopt(self, triples: Array) -> None:
        """Begin with each of these triples, in their order, that fits. Call it before any step."""
        holder = [_FREE] * self.packing.line_count
        size = 0
        lines = self.packing.incidence.lines[triples].tolist()
        for triple, (cell, in_row, in_column) in zip(triples.tolist(), lines):
            if holder[cell] == holder[in_row] == holder[in_column] == _FREE:
                holder[cell] = holder[in_row] = holder[in_column] = triple
                size += 1

        state = self._state
        state.holder[:] = state.best_holder[:] = holder
        state.counters[_SIZE] = state.counters[_BEST_SIZE] = size
        free_lines = np.flatnonzero(state.holder == _FREE)
        state.free_lines[: len(free_lines)] = free_lines
        state.free_index[free_lines] = np.arange(len(free_lines))
        state.counters[_FREE_COUNT] = len(free_lines)

    def walk(self, steps: int, chance: float) -> None:
        """Take these steps with one chance of a losing move, unless the run ends first."""
        for count in self.run.slices(steps, first=_FIRST_SLICE):
            self.advance(count, chance)

    def cool(self, steps: int | None) -> None:
        """Lower the chance of a losing move to zero, over these steps or else the run's time."""
        for count, progress in self.run.schedule(steps):
            quench = min(1, _QUENCH_RATE * (1 - progress))
            self.advance(count, self.initial_chance * _FINAL_CHANCE_SHARE**progress * quench)

    def advance(self, steps: int, chance: float) -> None:
        """Take these steps whatever the clock says, and offer the best packing so far."""
        run = self.run
        goal = run.bound - len(self.packing.forced)
        _anneal(self.packing.incidence, self._state, chance, goal, steps)
        if run.objective is None or self.added > run.objective:
            run.offer(self.packing.extension(self.best_triples))


@kernel
def _anneal(incidence: Incidence, state: _State, chance: float, goal: int, steps: int) -> None:
    """Try this many moves, unless no line is free or the packing has ``goal`` triples."""
    lines, first, members = incidence
    counters = state.counters
    for _ in range(steps):
        if counters[_FREE_COUNT] == 0 or counters[_SIZE] >= goal:
            break
        line = state.free_lines[below(state.random, counters[_FREE_COUNT])]
        triple = members[first[line] + below(state.random, first[line + 1] - first[line])]
        rival_count = 0
        for side in range(3):
            if state.holder[lines[triple, side]] != _FREE:
                rival_count += 1
        if rival_count == 2 and uniform(state.random) >= chance:
            continue

        for side in range(3):
            rival = state.holder[lines[triple, side]]
            if rival != _FREE:
                _remove(lines, state, rival)
        _insert(lines, state, triple)
        counters[_SIZE] += 1 - rival_count
        if counters[_SIZE] > counters[_BEST_SIZE]:
            _save_best(state)


@helper
def _remove(lines: Array, state: _State, triple: int) -> None:
    """Free the three lines of a triple of the packing."""
    free_count = state.counters[_FREE_COUNT]
    for side in range(3):
        line = lines[triple, side]
        state.holder[line] = _FREE
        state.free_lines[free_count] = line
        state.free_index[line] = free_count
        free_count += 1
        _note_change(state, line)
    state.counters[_FREE_COUNT] = free_count


@helper
def _insert(lines: Array, state: _State, triple: int) -> None:
    """Let a triple hold its three lines, which are free."""
    free_count = state.counters[_FREE_COUNT]
    for side in range(3):
        line = lines[triple, side]
        state.holder[line] = triple
        # The last of the free lines fills the gap in their list.
        free_count -= 1
        last = state.free_lines[free_count]
        gap = state.free_index[line]
        state.free_lines[gap] = last
        state.free_index[last] = gap
        _note_change(state, line)
    state.counters[_FREE_COUNT] = free_count


@helper
def _note_change(state: _State, line: int) -> None:
    """Note that the line may differ from the best packing."""
    if not state.is_changed[line]:
        state.is_changed[line] = 1
        state.changed_lines[state.counters[_CHANGED_COUNT]] = line
        state.counters[_CHANGED_COUNT] += 1


@helper
def _save_best(state: _State) -> None:
    """Make the current packing the best one."""
    for at in range(state.counters[_CHANGED_COUNT]):
        line = state.changed_lines[at]
        state.best_holder[line] = state.holder[line]
        state.is_changed[line] = 0
    state.counters[_CHANGED_COUNT] = 0
    state.counters[_BEST_SIZE] = state.counters[_SIZE]
