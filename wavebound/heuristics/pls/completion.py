"""Looking for a packing that covers every line, led by belief propagation.

Annealing stalls two cells short on squares near the edge of completability. Estimating how many
completions hold each triple, and backtracking on the likeliest, does not.
"""

import numpy as np

from wavebound.heuristics.pls.packing import DROPPED, OPEN, TAKEN, Incidence, Packing, close, take
from wavebound.runtime.jit import Array, helper, kernel, random_state, uniform
from wavebound.runtime.run import Run

_MOST_TRIPLES, _SWEEPS, _NOISE = 12_000, 8, 0.3
_DEPTH, _SOLVED = range(2)


def complete(packing: Packing, run: Run) -> None:
    """Dive again and again, with ever more backtracking allowed now and then."""
    triples, lines, random = len(packing.triples), packing.line_count, random_state(run.rng)
    if triples > _MOST_TRIPLES:
        return
    states = np.full((lines // 3 + 2, triples), OPEN, dtype=np.int8)
    sizes, covered = np.zeros((2, len(states), lines), dtype=np.int16)
    dive = 0
    while not run.over:
        dive += 1
        states[0], sizes[0], covered[0] = OPEN, np.diff(packing.incidence.first), 0
        stack, odds = (states, sizes, covered), np.ones((triples, 3))
        at = np.zeros(2, dtype=np.int64)
        cavity = run.rng.uniform(0.92, 0.99)
        for nodes in run.slices(200 * (dive & -dive), first=1):
            _descend(packing.incidence, stack, odds, at, random, cavity, nodes)
            if at[_SOLVED]:
                run.offer(packing.extension(states[at[_DEPTH]] == TAKEN))
            if at[_SOLVED] or at[_DEPTH] < 0:
                return


@helper
def _cover(incidence: Incidence, state: Array, size: Array, covered: Array, t: int) -> None:
    take(incidence, state, size, t)
    for side in range(3):
        covered[incidence.lines[t, side]] = 1


@helper
def _propagate(incidence: Incidence, state: Array, size: Array, covered: Array) -> bool:
    """Take the last triple of each line; False if some line has none left."""
    changed = True
    while changed:
        changed = False
        for line in range(len(size)):
            if size[line] <= 1 and not covered[line]:
                if size[line] == 0:
                    return False
                at = incidence.first[line]
                while state[incidence.members[at]] != OPEN:
                    at += 1
                _cover(incidence, state, size, covered, incidence.members[at])
                changed = True
    return True


@helper
def _believe(incidence: Incidence, state: Array, size: Array, odds: Array, cavity: float) -> None:
    """``odds[t, side]`` is what that line makes of the triple: 1 over its rivals' other odds.

    A ``cavity`` below 1 leaves a little of the triple among its rivals, which steadies the beliefs.
    """
    lines, first, members = incidence
    for line in range(len(size)):
        if size[line]:
            t = members[first[line]]
            side = (lines[t, 1] == line) + 2 * (lines[t, 2] == line)
            one, other, total = (side + 1) % 3, (side + 2) % 3, 0.0
            for at in range(first[line], first[line + 1]):
                t = members[at]
                total += odds[t, one] * odds[t, other] * (state[t] == OPEN)
            for at in range(first[line], first[line + 1]):
                t = members[at]
                rivals = total - cavity * odds[t, one] * odds[t, other] * (state[t] == OPEN)
                odds[t, side] = 1 / min(max(rivals, 1e-40), 1e40)


@kernel
def _descend(
    incidence: Incidence,
    stack: tuple,
    odds: Array,
    at: Array,
    random: Array,
    cavity: float,
    nodes: int,
) -> None:
    states, sizes, covered = stack
    for _ in range(nodes):
        depth = at[_DEPTH]
        if depth < 0:
            return
        state, size = states[depth], sizes[depth]
        if not _propagate(incidence, state, size, covered[depth]):
            at[_DEPTH] -= 1
            continue
        for _ in range(_SWEEPS):
            _believe(incidence, state, size, odds, cavity)
        likeliest, most = -1, -1.0
        for t in range(len(state)):
            states[depth + 1, t] = state[t]
            if state[t] == OPEN:
                belief = odds[t, 0] * odds[t, 1] * odds[t, 2] * (1 + _NOISE * uniform(random))
                if belief > most:
                    likeliest, most = t, belief
        if likeliest < 0:
            at[_SOLVED] = 1
            return
        for line in range(len(size)):
            sizes[depth + 1, line], covered[depth + 1, line] = size[line], covered[depth, line]
        close(incidence, state, size, likeliest, DROPPED)
        _cover(incidence, states[depth + 1], sizes[depth + 1], covered[depth + 1], likeliest)
        at[_DEPTH] += 1
