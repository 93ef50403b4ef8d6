"""LONCA, the local search in Figure 5 of Banerjee and Frank, in the terms of ``wiring``.

A *step* of LONCA draws a router, tries all *swaps* of two of its input ports or two of its output
ports (the rows and columns of its table), and makes the best one. That takes long on a large
router, so the compiled loop works in smaller units and can pause after each: a *scan* tries one
port against all later ports on its side. On routers of size K, a step is 2K scans, first those of
the inputs and then those of the outputs.

The name stands for Local-search Optical Network Configuration Algorithm.
"""

from typing import NamedTuple

import numpy as np

from wavebound.heuristics.slr.wiring import (
    NO_FIBER,
    Routers,
    Swap,
    as_wiring,
    drop_swap,
    make_swap,
    save_ports,
    try_swap,
    wired_routers,
)
from wavebound.problems.slr import SLR, Wiring
from wavebound.runtime.jit import Array, below, helper, kernel, random_state
from wavebound.runtime.options import Count
from wavebound.runtime.run import Run

# The entries of ``_Search.counters``.
_SATISFIED = 0  # the requests that the current wiring satisfies
_MOST_SATISFIED = 1  # the same, for the best wiring
_SCANS_DONE = 2  # within the current step

# The entries of ``_Search.candidate``.
_SIDE = 0
_NODE = 1
_PORT = 2
_OTHER_PORT = 3
_GAIN = 4
_TIES = 5  # the swaps of this step with that gain; 0 before any is tried


class _Search(NamedTuple):
    """What the search keeps besides the current wiring."""

    best_port: Array  # the best wiring, laid out as ``Routers.port``
    candidate: Array  # the best swap so far of the current step
    counters: Array
    random: Array


def lonca(instance: SLR, run: Run, *, steps: Count = 500) -> Wiring:
    """Wire at random; then, ``steps`` times, make a random router's best row or column swap.

    Ties are broken at random, and the best swap is made even if it loses. The best wiring met on
    the way is returned. There is no guarantee.
    """
    routers, satisfied = wired_routers(instance, run.rng)
    search = _Search(
        best_port=routers.port.copy(),
        candidate=np.zeros(6, dtype=np.int64),
        counters=np.zeros(3, dtype=np.int64),
        random=random_state(run.rng),
    )
    search.counters[_SATISFIED] = search.counters[_MOST_SATISFIED] = satisfied
    if instance.links:
        for scans in run.slices(steps * 2 * instance.router_size, first=1):
            _do_scans(routers, search, instance.size, scans)
            if search.counters[_MOST_SATISFIED] == instance.size:
                break
    return as_wiring(instance, search.best_port)


@kernel
def _do_scans(routers: Routers, search: _Search, goal: int, scans: int) -> None:
    """Do this many scans, unless a wiring satisfies ``goal`` requests first."""
    _, node_count, size = routers.fiber_at.shape
    counters = search.counters
    for _ in range(scans):
        if counters[_MOST_SATISFIED] == goal:
            return
        scan = counters[_SCANS_DONE]
        if scan == 0:
            search.candidate[_NODE] = below(search.random, node_count)
            search.candidate[_TIES] = 0

        side = scan // size
        port = scan % size
        for other_port in range(port + 1, size):
            swap = Swap(side, search.candidate[_NODE], port, other_port)
            _consider(search, swap, _gain_of(routers, swap))

        counters[_SCANS_DONE] += 1
        if counters[_SCANS_DONE] == 2 * size:
            counters[_SCANS_DONE] = 0
            _make_best_swap(routers, search)


@helper
def _gain_of(routers: Routers, swap: Swap) -> int:
    """Return the gain of a swap in satisfied requests, and leave the routers as they are."""
    side, node, port, other_port = swap
    if routers.fiber_at[side, node, port] == routers.fiber_at[side, node, other_port] == NO_FIBER:
        return 0  # Access ports are all alike.
    gain = try_swap(routers, swap)
    drop_swap(routers)
    return gain


@helper
def _consider(search: _Search, swap: Swap, gain: int) -> None:
    """Make the swap the step's candidate if it is the best so far, or wins the draw of a tie."""
    candidate = search.candidate
    if candidate[_TIES] == 0 or gain > candidate[_GAIN]:
        candidate[_GAIN] = gain
        candidate[_TIES] = 0
    if gain == candidate[_GAIN]:
        # Taking the i-th of the tied swaps with probability 1 / i gives each the same chance.
        candidate[_TIES] += 1
        if below(search.random, candidate[_TIES]) == 0:
            candidate[_SIDE] = swap.side
            candidate[_PORT] = swap.port
            candidate[_OTHER_PORT] = swap.other_port


@helper
def _make_best_swap(routers: Routers, search: _Search) -> None:
    """End a step by making its candidate, and save the wiring if it is the best so far."""
    candidate = search.candidate
    counters = search.counters
    swap = Swap(candidate[_SIDE], candidate[_NODE], candidate[_PORT], candidate[_OTHER_PORT])
    counters[_SATISFIED] += try_swap(routers, swap)
    make_swap(routers, swap)
    if counters[_SATISFIED] > counters[_MOST_SATISFIED]:
        counters[_MOST_SATISFIED] = counters[_SATISFIED]
        save_ports(routers, search.best_port)
