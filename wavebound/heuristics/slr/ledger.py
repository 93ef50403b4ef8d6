"""The ends of the light at every port, from which a swap's gain is read without following any."""

from typing import NamedTuple

import numpy as np

from wavebound.heuristics.slr.wiring import INPUTS, OUTPUTS, Board, follow, keep_swap, wrap
from wavebound.problems import limits
from wavebound.runtime.jit import Array, helper, kernel

UNIT = 1024  # the weight of a request
_LOW = 1 << 16  # a gain is the weight gained, times this, plus the requests gained


class Ledger(NamedTuple):
    ends: Array  # [node, input port, wavelength, side]: the source and the target, or -1 in a loop
    weight: Array  # [source, target, 2]: added for an unmet request, and for a needless lightpath


def ledger_of(board: Board) -> Ledger:
    _, n, size = board.fiber_at.shape
    limits.table_fits(2 * n * max(size * size, n), "the ends of all light")
    ledger = Ledger(np.zeros((n, size, size, 2), np.int32), np.zeros((n, n, 2), np.int32))
    # Light from an access port straight to another is no needless lightpath.
    board.unmet[np.diag_indices(n)] += (board.fiber_at[INPUTS] < 0).sum(1, dtype=np.int32) ** 2
    _enter_all(board, ledger)
    return ledger


@helper
def _enter(board: Board, ledger: Ledger, v: int, port: int, k: int) -> None:
    """Write the ends of the light that enters here at every input port on its way."""
    size = board.fiber_at.shape[2]
    source = follow(board, INPUTS, v, port, -k, -1)
    target = follow(board, OUTPUTS, v, wrap(port + k, size), k, -1)
    for side in range(2):
        u, p = v, port
        while True:
            ledger.ends[u, p, k, 0], ledger.ends[u, p, k, 1] = source, target
            fiber = board.fiber_at[side, u, wrap(p + side * k, size)]
            if fiber < 0:
                break
            u, p = (
                board.node[1 - side, fiber],
                wrap(board.port[1 - side, fiber] + (side - 1) * k, size),
            )
            if u == v and p == port:
                break


@kernel
def _enter_all(board: Board, ledger: Ledger) -> None:
    _, n, size = board.fiber_at.shape
    for v in range(n):
        for port in range(size):
            for k in range(size):
                _enter(board, ledger, v, port, k)


@helper
def _tally(board: Board, ledger: Ledger, source: int, target: int, change: int) -> int:
    before = board.unmet[source, target]
    board.unmet[source, target] = before - change
    met = max(before, 0) - max(before - change, 0)
    heavy = met * (UNIT + ledger.weight[source, target, 0])
    return met + _LOW * (heavy + (met - change) * ledger.weight[source, target, 1])


@helper
def count_swap(board: Board, ledger: Ledger, side: int, v: int, p: int, q: int, sign: int) -> int:
    """Count the lightpaths as if these ports were swapped (sign 1), or take that back (-1)."""
    size, gain = board.fiber_at.shape[2], 0
    for k in range(size):
        in_p, in_q = wrap(p - k * side, size), wrap(q - k * side, size)
        a, b = ledger.ends[v, in_p, k, 0], ledger.ends[v, in_q, k, 0]
        if a >= 0 and b >= 0:
            x, y = ledger.ends[v, in_p, k, 1], ledger.ends[v, in_q, k, 1]
            gain += _tally(board, ledger, a, x, -sign) + _tally(board, ledger, b, y, -sign)
            gain += _tally(board, ledger, a, y, sign) + _tally(board, ledger, b, x, sign)
    return gain


@helper
def split(gain: int) -> tuple[int, int]:
    """The requests gained, and the weight."""
    weight = (gain + _LOW // 2) >> 16
    return gain - weight * _LOW, weight


@helper
def make_swap(board: Board, ledger: Ledger, side: int, v: int, p: int, q: int) -> None:
    keep_swap(board, side, v, p, q)
    size = board.fiber_at.shape[2]
    for k in range(size):
        _enter(board, ledger, v, wrap(p - k * side, size), k)
        _enter(board, ledger, v, wrap(q - k * side, size), k)
