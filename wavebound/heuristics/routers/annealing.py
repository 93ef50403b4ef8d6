"""Simulated annealing over port swaps."""

import numpy as np

from wavebound.heuristics.routers.wiring import (
    Board,
    drop_swap,
    keep_swap,
    random_board,
    save_ports,
    try_swap,
    wiring,
)
from wavebound.problems.routers import SLR
from wavebound.runtime.jit import Array, below, kernel, random_state, uniform
from wavebound.runtime.options import Count
from wavebound.runtime.run import Run

_HOT, _COLD = 0.55, 0.17  # temperatures, in requests


def local_search(instance: SLR, run: Run, *, steps: Count | None = None) -> None:
    """Anneal over the swaps that LONCA uses, trying one at a time."""
    default = min(30_000_000, 1000 * len(instance._fibers) ** 2)
    anneal(instance, run, default if steps is None else steps)


def anneal(instance: SLR, run: Run, steps: int | None) -> None:
    """One cooling from a random wiring; without ``steps``, over the time that the run has."""
    board, satisfied = random_board(instance, run.rng)
    best, state, random = board.port.copy(), np.array([satisfied] * 2), random_state(run.rng)
    if run.objective is None:
        run.offer(wiring(instance, best))
    # Checking a wiring is slow beside a slice, so it is done at most once a stage.
    shown = -1.0
    for count, progress in run.schedule(steps):
        heat = _HOT * (_COLD / _HOT) ** progress * min(1, 20 * (1 - progress))
        _anneal(board, best, state, random, heat, run.bound, count)
        if state[1] > run.objective and (progress > shown + 0.02 or state[1] >= run.bound):
            run.offer(wiring(instance, best))
            shown = progress
    if state[1] > run.objective:
        run.offer(wiring(instance, best))


@kernel
def _anneal(
    board: Board, best: Array, state: Array, random: Array, heat: float, goal: int, steps: int
) -> None:
    """``state`` holds the requests satisfied now, and by the best wiring."""
    size, fibers = board.fiber_at.shape[2], board.port.shape[1]
    for _ in range(steps):
        if state[1] >= goal:
            return
        side, fiber, q = below(random, 2), below(random, fibers), below(random, size - 1)
        v, p = board.node[side, fiber], board.port[side, fiber]
        q += q >= p
        gain = try_swap(board, side, v, p, q)
        if gain < 0 and gain < heat * np.log(uniform(random)):
            drop_swap(board)
            continue
        keep_swap(board, side, v, p, q)
        state[0] += gain
        if state[0] > state[1]:
            state[1] = state[0]
            save_ports(board, best)
