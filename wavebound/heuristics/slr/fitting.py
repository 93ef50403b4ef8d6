"""Wiring the routers for given routes. On a sparse network most routings have such a wiring."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from wavebound.heuristics.slr.wiring import (
    INPUTS,
    OUTPUTS,
    Board,
    keep_swap,
    random_board,
    save_ports,
    wiring,
)
from wavebound.problems.slr import SLR
from wavebound.runtime.jit import Array, below, helper, kernel, packed, random_state, uniform
from wavebound.runtime.run import Run

_HOT, _COLD = 0.3, 0.12
_FAULTS, _FEWEST = range(2)


def fit(instance: SLR, routes: Sequence[Sequence[int]], run: Run, steps: int) -> None:
    """Anneal the ports and the routes' wavelengths, and offer the wiring with the fewest faults.

    A *visit* is a route at a router. It is a fault unless the router does what the route needs.
    """
    visits = [(p, e, f) for p, route in enumerate(routes) for e, f in pairwise([-1, *route, -1])]
    at_node: list[list[int]] = [[] for _ in instance.nodes]
    of_route: list[list[int]] = [[] for _ in routes]
    for i, (p, e, f) in enumerate(visits):
        at_node[instance.fibers[f][0] if f >= 0 else instance.fibers[e][1]].append(i)
        of_route[p].append(i)
    board, random = random_board(instance, run.rng)[0], random_state(run.rng)
    plan = np.array(visits, dtype=np.int32), *packed(at_node + of_route)
    color, best = np.zeros(len(routes), dtype=np.int32), board.port.copy()
    state = np.full(2, -1)
    for count, progress in run.schedule(steps if routes else 0):
        _anneal(board, plan, color, best, state, random, _HOT * (_COLD / _HOT) ** progress, count)
        if state[_FEWEST] == 0:
            break
    run.offer(wiring(instance, best))


@helper
def _faults(board: Board, plan: tuple, color: Array, group: int) -> int:
    """Among the visits of a router or, counting on from the routers, of a route."""
    visits, start, members = plan
    size, faults = board.fiber_at.shape[2], 0
    for at in range(start[group], start[group + 1]):
        k, e, f = color[visits[members[at], 0]], visits[members[at], 1], visits[members[at], 2]
        if e < 0:
            port = board.port[OUTPUTS, f] - k
            faults += board.fiber_at[INPUTS, board.node[OUTPUTS, f], port + size * (port < 0)] >= 0
            continue
        port = board.port[INPUTS, e] + k
        faults += board.fiber_at[OUTPUTS, board.node[INPUTS, e], port - size * (port >= size)] != f
    return faults


@kernel
def _anneal(
    board: Board,
    plan: tuple,
    color: Array,
    best: Array,
    state: Array,
    random: Array,
    heat: float,
    steps: int,
) -> None:
    _, n, size = board.fiber_at.shape
    if state[_FAULTS] < 0:
        state[_FAULTS] = 0
        for v in range(n):
            state[_FAULTS] += _faults(board, plan, color, v)
        state[_FEWEST] = state[_FAULTS]
    for _ in range(steps):
        if state[_FEWEST] == 0:
            return
        allowed = -heat * np.log(uniform(random))
        if below(random, 2):
            p = below(random, len(color))
            before, k = _faults(board, plan, color, n + p), color[p]
            color[p] = below(random, size)
            change = _faults(board, plan, color, n + p) - before
            if change > allowed:
                color[p] = k
                continue
        else:
            side, fiber = below(random, 2), below(random, board.port.shape[1])
            v, p, q = board.node[side, fiber], board.port[side, fiber], below(random, size)
            before = _faults(board, plan, color, v)
            keep_swap(board, side, v, p, q)
            change = _faults(board, plan, color, v) - before
            if change > allowed:
                keep_swap(board, side, v, p, q)
                continue
        state[_FAULTS] += change
        if state[_FAULTS] < state[_FEWEST]:
            state[_FEWEST] = state[_FAULTS]
            save_ports(board, best)
