"""Annealing over port swaps, and the same under weights that grow where a bound is missed."""

import numpy as np

from wavebound.heuristics.slr.ledger import UNIT, Ledger, count_swap, ledger_of, make_swap, split
from wavebound.heuristics.slr.wiring import Board, random_board, save_ports, wiring
from wavebound.problems.slr import SLR
from wavebound.runtime.jit import Array, below, helper, kernel, random_state, uniform
from wavebound.runtime.options import Count
from wavebound.runtime.run import Run

_HOT, _COLD = 0.55, 0.17  # temperatures, in requests
_STEADY, _GROWTH, _FADING = 0.15, 60, 0.995
_NOW, _BEST, _STEP = range(3)


def local_search(instance: SLR, run: Run, *, steps: Count | None = None) -> None:
    """Anneal over the swaps that LONCA uses, trying one at a time."""
    default = min(30_000_000, 1000 * len(instance.fibers) ** 2)
    anneal(instance, run, default if steps is None else steps)


def anneal(instance: SLR, run: Run, steps: int | None, blame: Array | None = None) -> None:
    """One cooling from a random wiring or a start; without ``steps``, over the run's time.

    ``blame`` has rows of (source, target, kind): where an unmet request (0) or a needless lightpath
    (1) keeps a wiring from the bound. Those gain weight, and the temperature stays the same.
    """
    start = None if run.start is None else run.solution
    board, satisfied = random_board(instance, run.rng, start)
    best, state, random = board.port.copy(), np.array([satisfied] * 2 + [0]), random_state(run.rng)
    if run.objective is None:
        run.offer(wiring(instance, best))
    run.checkpoint()
    tables = board, ledger_of(board), np.zeros((0, 3), np.int64) if blame is None else blame
    # Checking a wiring is slow beside a slice, so it is done at most once a stage.
    shown, hot = -1.0, _HOT if run.start is None else 1.5 * _COLD
    for count, progress in run.schedule(steps):
        heat = hot * (_COLD / hot) ** progress * min(1, 20 * (1 - progress))
        _anneal(*tables, best, state, random, heat if blame is None else _STEADY, run.bound, count)
        if state[_BEST] > run.objective and (progress > shown + 0.02 or state[_BEST] >= run.bound):
            run.offer(wiring(instance, best))
            shown = progress
    if state[_BEST] > run.objective:
        run.offer(wiring(instance, best))


@helper
def _reweigh(board: Board, ledger: Ledger, blame: Array) -> None:
    for i in range(len(blame)):
        s, t, kind = blame[i, 0], blame[i, 1], blame[i, 2]
        faulty = board.unmet[s, t] * (1 - 2 * kind) > 0
        ledger.weight[s, t, kind] = int(ledger.weight[s, t, kind] * _FADING) + _GROWTH * faulty


@kernel
def _anneal(
    board: Board,
    ledger: Ledger,
    blame: Array,
    best: Array,
    state: Array,
    random: Array,
    heat: float,
    goal: int,
    steps: int,
) -> None:
    size, fibers = board.fiber_at.shape[2], board.port.shape[1]
    for _ in range(steps):
        if state[_BEST] >= goal:
            return
        state[_STEP] += 1
        if state[_STEP] == 2 * fibers * size:
            state[_STEP] = 0
            _reweigh(board, ledger, blame)
        side, fiber, q = below(random, 2), below(random, fibers), below(random, size - 1)
        v, p = board.node[side, fiber], board.port[side, fiber]
        q += q >= p
        gain, weight = split(count_swap(board, ledger, side, v, p, q, 1))
        if weight < 0 and weight < UNIT * heat * np.log(uniform(random)):
            count_swap(board, ledger, side, v, p, q, -1)
            continue
        make_swap(board, ledger, side, v, p, q)
        state[_NOW] += gain
        if state[_NOW] > state[_BEST]:
            state[_BEST] = state[_NOW]
            save_ports(board, best)
