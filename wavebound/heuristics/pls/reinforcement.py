"""Belief propagation for a large packing, with each triple's belief fed back ever more strongly.

The beliefs harden into a packing. On squares of order 50 and more, a third of a second of this
does better than many seconds of annealing.
"""

import numpy as np

from wavebound.heuristics.pls.annealing import Annealer
from wavebound.heuristics.pls.packing import Incidence, Packing
from wavebound.runtime.jit import Array, helper, kernel
from wavebound.runtime.run import Run

_SWEEPS, _WEAKEST, _STRONGEST = 3000, 0.1, 0.9


def reinforce(packing: Packing, run: Run) -> None:
    """Again and again, with other parameters, and often with a liking for the best so far."""
    kept, rng = packing.holds(run.solution), run.rng
    while not run.over:
        worth, cavity = 10 ** rng.uniform(7, 9), rng.uniform(0.965, 0.99)
        liking = kept * rng.choice([0, rng.uniform(0.01, 0.08)]) + rng.uniform(0, 0.02, len(kept))
        base = worth * np.exp(liking)
        field, odds, done = base.copy(), np.full((len(base), 3), worth**-0.5), 0
        for sweeps in run.slices(_SWEEPS, first=1):
            _sweep(packing.incidence, base, field, odds, cavity, done, sweeps)
            done += sweeps
        annealer = Annealer(packing, run)
        annealer.adopt(np.argsort(-field * odds.prod(1)))
        annealer.walk(300 * len(base), 0.0)
        if annealer.added >= run.objective:
            kept = np.isin(np.arange(len(base)), annealer.best)


@helper
def _pass_line(incidence: Incidence, field: Array, odds: Array, cavity: float, line: int) -> None:
    """``odds[t, side]`` is 1 over the odds that the line is free or holds a rival of the triple."""
    lines, first, members = incidence
    t = members[first[line]]
    side = (lines[t, 1] == line) + 2 * (lines[t, 2] == line)
    one, other, total = (side + 1) % 3, (side + 2) % 3, 1.0
    for at in range(first[line], first[line + 1]):
        t = members[at]
        total += field[t] * odds[t, one] * odds[t, other]
    for at in range(first[line], first[line + 1]):
        t = members[at]
        odds[t, side] = 1 / max(1.0, total - cavity * field[t] * odds[t, one] * odds[t, other])


@kernel
def _sweep(
    incidence: Incidence,
    base: Array,
    field: Array,
    odds: Array,
    cavity: float,
    done: int,
    sweeps: int,
) -> None:
    for sweep in range(done, done + sweeps):
        for line in range(len(incidence.first) - 1):
            _pass_line(incidence, field, odds, cavity, line)
        strength = _WEAKEST + (_STRONGEST - _WEAKEST) * sweep / _SWEEPS
        for t in range(len(base) if sweep % 4 == 0 else 0):
            belief = field[t] * odds[t, 0] * odds[t, 1] * odds[t, 2]
            field[t] = base[t] * np.exp(-strength / (1 + belief))
