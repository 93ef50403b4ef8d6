"""A wiring of shift Latin routers as arrays, with the incremental evaluation of a port swap."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from wavebound.problems import limits
from wavebound.problems.slr import SLR, Wiring, plugs_of, wire
from wavebound.runtime.jit import Array, helper, kernel

INPUTS, OUTPUTS = 0, 1


class Board(NamedTuple):
    fiber_at: Array  # [side, node, port]: the fiber, or -1 for an access port
    port: Array  # [side, fiber]: its port at its head (INPUTS) and at its tail (OUTPUTS)
    node: Array  # [side, fiber]: its head and its tail
    unmet: Array  # [source, target]: requests minus lightpaths
    swapped: Array  # for each wavelength, the ends that the swap under trial exchanges


def random_board(
    instance: SLR, rng: np.random.Generator, given: Wiring | None = None
) -> tuple[Board, int]:
    """Every fiber on a random port or as ``given``, and the requests that this satisfies."""
    n, size, fibers = len(instance.nodes), instance.router_size, len(instance.fibers)
    limits.table_fits(n * max(n, 2 * size), "node pairs")
    ends = np.array(instance.fibers, dtype=np.int32).reshape(fibers, 2)
    board = Board(
        np.full((2, n, size), -1, dtype=np.int32),
        np.zeros((2, fibers), dtype=np.int32),
        np.ascontiguousarray(ends.T[::-1]),
        np.zeros((n, n), dtype=np.int32),
        np.zeros((size, 4), dtype=np.int32),
    )
    plugged = defaultdict(list)
    for (tail, start), (head, end) in plugs_of(instance, given).items() if given else ():
        plugged[tail, head].append((end, start))
    known = np.array([plugged[ends].pop() for ends in instance.fibers if given]).reshape(-1, 2)
    for v, sides in enumerate(instance.ports):
        for side, attached in enumerate(sides):
            ports = known[attached, side] if len(known) else rng.permutation(size)[: len(attached)]
            board.port[side, attached] = ports
            board.fiber_at[side, v, ports] = attached
    np.add.at(board.unmet, tuple(np.array(instance.endpoints, np.int64).reshape(-1, 2).T), 1)
    return board, _light_up(board)


def wiring(instance: SLR, port: Array) -> Wiring:
    return wire(instance, port[OUTPUTS].tolist(), port[INPUTS].tolist())


@helper
def wrap(value: int, size: int) -> int:
    return value + size * (value < 0) - size * (value >= size)


@helper
def follow(board: Board, side: int, v: int, port: int, shift: int, stop: int) -> int:
    """The node where light ends (OUTPUTS, shift k) or starts (INPUTS, shift -k).

    It is -1 if the light comes back to this port, or to the port ``stop`` of the same router.
    """
    size = board.fiber_at.shape[2]
    home, first = v, port
    while board.fiber_at[side, v, port] >= 0:
        fiber = board.fiber_at[side, v, port]
        v, port = board.node[1 - side, fiber], wrap(board.port[1 - side, fiber] + shift, size)
        if v == home and (port == first or port == stop):  # noqa: SIM109
            return -1
    return v


@helper
def _count(board: Board, source: int, target: int, change: int) -> int:
    """Add (1) or remove (-1) a lightpath, and return the change in requests satisfied."""
    before = board.unmet[source, target]
    board.unmet[source, target] = before - change
    return max(before, 0) - max(before - change, 0)


@kernel
def _light_up(board: Board) -> int:
    _, n, size = board.fiber_at.shape
    satisfied = 0
    for v in range(n):
        for port in range(size):
            if board.fiber_at[INPUTS, v, port] < 0:
                for k in range(size):
                    target = follow(board, OUTPUTS, v, wrap(port + k, size), k, -1)
                    satisfied += _count(board, v, target, 1)
    return satisfied


@helper
def _exchange(board: Board, k: int, sign: int) -> int:
    a, b, x, y = board.swapped[k, 0], board.swapped[k, 1], board.swapped[k, 2], board.swapped[k, 3]
    if a < 0:
        return 0
    lost = _count(board, a, x, -sign) + _count(board, b, y, -sign)
    return lost + _count(board, a, y, sign) + _count(board, b, x, sign)


@helper
def try_swap(board: Board, side: int, v: int, p: int, q: int) -> int:
    """The gain from swapping two ports. ``keep_swap`` or ``drop_swap`` must follow.

    On each wavelength, the two lightpaths through the ports exchange their tails. If they are one
    and the same, or one is a closed loop, only a loop is cut off or joined, and no end changes.
    """
    size = board.fiber_at.shape[2]
    gain = 0
    for k in range(size):
        in_p, in_q = wrap(p - k * side, size), wrap(q - k * side, size)
        out_p, out_q = wrap(in_p + k, size), wrap(in_q + k, size)
        a = follow(board, INPUTS, v, in_p, -k, in_q)
        b = follow(board, INPUTS, v, in_q, -k, in_p)
        board.swapped[k, 0] = -1
        if a >= 0 and b >= 0 and a != b:
            board.swapped[k, 0], board.swapped[k, 1] = a, b
            board.swapped[k, 2] = follow(board, OUTPUTS, v, out_p, k, out_q)
            board.swapped[k, 3] = follow(board, OUTPUTS, v, out_q, k, out_p)
            gain += _exchange(board, k, 1)
    return gain


@helper
def drop_swap(board: Board) -> None:
    for k in range(len(board.swapped)):
        _exchange(board, k, -1)


@helper
def keep_swap(board: Board, side: int, v: int, p: int, q: int) -> None:
    one, other = board.fiber_at[side, v, p], board.fiber_at[side, v, q]
    board.fiber_at[side, v, p], board.fiber_at[side, v, q] = other, one
    if one >= 0:
        board.port[side, one] = q
    if other >= 0:
        board.port[side, other] = p


@helper
def save_ports(board: Board, saved: Array) -> None:
    for side in range(2):
        for fiber in range(saved.shape[1]):
            saved[side, fiber] = board.port[side, fiber]
