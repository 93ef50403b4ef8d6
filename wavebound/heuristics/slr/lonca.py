"""LONCA, the local search of Figure 5."""

import numpy as np

from wavebound.heuristics.slr.wiring import (
    Board,
    drop_swap,
    keep_swap,
    random_board,
    save_ports,
    try_swap,
    wiring,
)
from wavebound.problems.slr import SLR, Wiring
from wavebound.runtime.jit import Array, below, kernel, random_state
from wavebound.runtime.options import Count
from wavebound.runtime.run import Run

_SATISFIED, _BEST, _ROW, _GAIN, _TIES, _NODE, _SIDE, _P, _Q = range(9)


def lonca(instance: SLR, run: Run, *, steps: Count = 500) -> Wiring:
    """Wire at random; then, ``steps`` times, make a random router's best row or column swap.

    Ties are broken at random, and the best swap is made even if it loses. The best wiring met on
    the way is returned.
    """
    board, satisfied = random_board(instance, run.rng)
    best, state = board.port.copy(), np.zeros(9, dtype=np.int64)
    state[[_SATISFIED, _BEST]] = satisfied
    random = random_state(run.rng)
    # A slice counts rows of swaps, since one step takes long on a large router.
    for rows in run.slices(steps * 2 * instance.router_size if instance.links else 0, first=1):
        _climb(board, best, state, random, instance.size, rows)
        if state[_BEST] == instance.size:
            break
    return wiring(instance, best)


@kernel
def _climb(board: Board, best: Array, state: Array, random: Array, goal: int, rows: int) -> None:
    _, n, size = board.fiber_at.shape
    for _ in range(rows):
        if state[_BEST] == goal:
            return
        if state[_ROW] == 0:
            state[_NODE], state[_TIES] = below(random, n), 0
        v, side, p = state[_NODE], state[_ROW] // size, state[_ROW] % size
        for q in range(p + 1, size):
            gain = 0
            if board.fiber_at[side, v, p] >= 0 or board.fiber_at[side, v, q] >= 0:
                gain = try_swap(board, side, v, p, q)
                drop_swap(board)
            if state[_TIES] == 0 or gain > state[_GAIN]:
                state[_GAIN], state[_TIES] = gain, 0
            if gain == state[_GAIN]:
                state[_TIES] += 1
                if below(random, state[_TIES]) == 0:
                    state[_SIDE], state[_P], state[_Q] = side, p, q
        state[_ROW] = (state[_ROW] + 1) % (2 * size)
        if state[_ROW] == 0:
            state[_SATISFIED] += try_swap(board, state[_SIDE], v, state[_P], state[_Q])
            keep_swap(board, state[_SIDE], v, state[_P], state[_Q])
            if state[_SATISFIED] > state[_BEST]:
                state[_BEST] = state[_SATISFIED]
                save_ports(board, best)
