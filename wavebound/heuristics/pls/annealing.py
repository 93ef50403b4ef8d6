"""Simulated annealing over legal extensions."""

import numpy as np

from wavebound.heuristics.pls.packing import Incidence, Packing
from wavebound.problems.pls import PLS
from wavebound.runtime.jit import Array, below, helper, kernel, random_state, uniform
from wavebound.runtime.options import Count
from wavebound.runtime.run import Run

_FREE, _SIZE, _BEST, _CHANGED = range(4)


def local_search(square: PLS, run: Run, *, steps: Count | None = None) -> None:
    """Anneal: put a symbol on a free line, pushing out one entry or, rarely, two."""
    packing = Packing(square)
    default = min(2 * 10**9, 1000 + 60 * len(packing.triples) ** 2)
    annealer = Annealer(packing, run)
    annealer.advance(10 * len(packing.triples), 0.0)
    annealer.cool(default if steps is None else steps)


class Annealer:
    def __init__(self, packing: Packing, run: Run) -> None:
        self.packing, self.run, lines = packing, run, packing.line_count
        # For each line: its triple now, and in the best packing. Then the free lines, as a set.
        self.holder, self.best = np.full((2, lines), -1, dtype=np.int32)
        self.changed = np.zeros((2, lines), dtype=np.int32)
        self.free = np.tile(np.arange(lines, dtype=np.int32), (2, 1))
        self.state, self.random = np.array([lines, 0, 0, 0]), random_state(run.rng)
        # More triples on a line make more ways to lose a cell, so each must be rarer.
        self.initial_chance = min(0.005, 0.022 * lines / max(1, 3 * len(packing.triples)))
        if run.start is not None:
            self.adopt(np.flatnonzero(packing.holds(run.solution)))
            self.initial_chance /= 3

    @property
    def added(self) -> int:
        """The cells that the best packing so far adds to the square."""
        return len(self.packing.forced) + int(self.state[_BEST])

    def adopt(self, order: Array) -> None:
        """Before any step, begin with each of these triples that fits."""
        lines, holder = self.packing.incidence.lines, [-1] * len(self.holder)
        for t, (a, b, c) in zip(order.tolist(), lines[order].tolist()):
            if holder[a] == holder[b] == holder[c] == -1:
                holder[a] = holder[b] = holder[c] = t
        self.holder[:] = self.best[:] = holder
        free = np.flatnonzero(self.holder < 0)
        self.free[0, : len(free)], self.free[1, free] = free, np.arange(len(free))
        self.state[[_FREE, _SIZE, _BEST]] = len(free), *[(len(holder) - len(free)) // 3] * 2

    def walk(self, steps: int, chance: float) -> None:
        """At one temperature: ``chance`` is that of a move that loses a cell."""
        for count in self.run.slices(steps, first=1 << 15):
            self.advance(count, chance)

    def cool(self, steps: int | None) -> None:
        for count, progress in self.run.schedule(steps):
            self.advance(count, self.initial_chance * 0.1**progress * min(1, 10 * (1 - progress)))

    def advance(self, steps: int, chance: float) -> None:
        """Take these steps whatever the clock says, and offer the best packing so far."""
        run, forced = self.run, len(self.packing.forced)
        arrays = self.holder, self.best, self.changed, self.free, self.state, self.random
        _anneal(self.packing.incidence, *arrays, chance, run.bound - forced, steps)
        if run.objective is None or self.added > run.objective:
            run.offer(self.packing.extension(np.unique(self.best[self.best >= 0])))


@helper
def _touch(changed: Array, state: Array, line: int) -> None:
    """Note that the line may differ from the best packing, so that saving one stays cheap."""
    if not changed[1, line]:
        changed[0, state[_CHANGED]], changed[1, line] = line, 1
        state[_CHANGED] += 1


@kernel
def _anneal(
    incidence: Incidence,
    holder: Array,
    best: Array,
    changed: Array,
    free: Array,
    state: Array,
    random: Array,
    chance: float,
    goal: int,
    steps: int,
) -> None:
    lines, first, members = incidence
    count, size = state[_FREE], state[_SIZE]
    for _ in range(steps):
        if count == 0 or size >= goal:
            break
        line = free[0, below(random, count)]
        t = members[first[line] + below(random, first[line + 1] - first[line])]
        rivals = (
            (holder[lines[t, 0]] >= 0) + (holder[lines[t, 1]] >= 0) + (holder[lines[t, 2]] >= 0)
        )
        if rivals == 2 and uniform(random) >= chance:
            continue
        for side in range(3):
            rival = holder[lines[t, side]]
            if rival >= 0:
                for other in range(3):
                    line = lines[rival, other]
                    holder[line], free[0, count], free[1, line] = -1, line, count
                    count += 1
                    _touch(changed, state, line)
        for side in range(3):
            line, count = lines[t, side], count - 1
            holder[line], last, at = t, free[0, count], free[1, line]
            free[0, at], free[1, last] = last, at
            _touch(changed, state, line)
        size += 1 - rivals
        if size > state[_BEST]:
            for line in changed[0, : state[_CHANGED]]:
                best[line], changed[1, line] = holder[line], 0
            state[_BEST], state[_CHANGED] = size, 0
    state[_FREE], state[_SIZE] = count, size
