"""Simulated annealing over wirings, in the terms of ``wiring``.

A *wiring* says which port of its router each end of a fiber is plugged into, and a *swap* exchanges
what is plugged into two input ports, or two output ports, of one router. A *cooling* is one pass of
annealing, from hot to cold.

The state is a wiring, with the table of ``light_ends``. A move draws one end of a fiber, and swaps
its port with another port on the same side of that router. A move that loses is made with the usual
probability exp(gain / temperature). Temperatures are measured in requests.

Near a bound there is a second mode, with *penalties*. The bound names pairs of nodes that a wiring
must get right to reach it. The temperature then stays constant, and the penalty of each such pair
grows for as long as the wiring gets it wrong, which drives the search out of local optima.
"""

from typing import NamedTuple

import numpy as np

from wavebound.heuristics.slr.light_ends import (
    REQUEST_WEIGHT,
    UNMET,
    LightEnds,
    count_swap,
    make_and_record_swap,
    tabulate_ends,
)
from wavebound.heuristics.slr.wiring import (
    APPLY,
    UNDO,
    Routers,
    Swap,
    as_wiring,
    save_ports,
    wired_routers,
)
from wavebound.problems.slr import SLR
from wavebound.runtime.jit import Array, below, helper, kernel, random_state, uniform
from wavebound.runtime.options import Count
from wavebound.runtime.run import Run

# The default number of steps grows with the square of the number of fibers, up to a limit. More
# steps cool more slowly, which satisfies more requests.
_STEPS_PER_SQUARED_FIBER = 1000
_MOST_STEPS = 30_000_000

# The temperature falls geometrically between these. A wider range suits more networks, and spends
# fewer steps at the temperatures where a wiring takes shape.
_FIRST_TEMPERATURE = 0.55
_LAST_TEMPERATURE = 0.17
# From a given start, it begins lower, so that the start is not forgotten.
_RESUME_TEMPERATURE = 1.5 * _LAST_TEMPERATURE
# In the last 1 / _QUENCH_RATE of a cooling it fades to zero, to end in a local optimum.
_QUENCH_RATE = 20

# With penalties the temperature is low, since they do the work of leaving local optima.
_PENALTY_TEMPERATURE = 0.15
# At each update, a penalty keeps this share of itself.
_PENALTY_DECAY = 0.995
# It then gains this much if its pair is wrong; one request weighs ``REQUEST_WEIGHT``. Faster growth
# leaves a local optimum sooner, and disturbs the good parts of a wiring more.
_PENALTY_GROWTH = 60

# Checking a wiring is slow compared with a slice of steps, so this share of the cooling must pass
# before another wiring is offered. A time-out loses nothing by it, but progress is reported later.
_PROGRESS_BETWEEN_OFFERS = 0.02

# The entries of ``_Search.counters``.
_SATISFIED = 0  # the requests that the current wiring satisfies
_MOST_SATISFIED = 1  # the same, for the best wiring
_STEPS_SINCE_UPDATE = 2  # the steps since the penalties were updated


class _Search(NamedTuple):
    """What the search keeps besides the current wiring."""

    best_port: Array  # the best wiring, laid out as ``Routers.port``
    penalized_pairs: Array  # rows of (source, target, kind of penalty)
    counters: Array
    random: Array


def local_search(instance: SLR, run: Run, *, steps: Count | None = None) -> None:
    """Anneal over the swaps that LONCA uses, trying one at a time."""
    if steps is None:
        steps = min(_MOST_STEPS, _STEPS_PER_SQUARED_FIBER * len(instance.fibers) ** 2)
    anneal(instance, run, steps)


def anneal(
    instance: SLR, run: Run, steps: int | None, penalized_pairs: Array | None = None
) -> None:
    """Cool once, and offer the best wiring.

    The search begins with the run's best wiring if the run was given a start, and otherwise with a
    random one.

    Args:
        instance: The network to wire.
        run: The run to offer wirings to. It must have a bound.
        steps: The number of moves to try, or None to use all the run's time.
        penalized_pairs: For the mode with penalties, the rows of ``TurnBound.penalized_pairs``.
    """
    given = None if run.start is None else run.solution
    routers, satisfied = wired_routers(instance, run.rng, given)
    search = _new_search(routers, satisfied, penalized_pairs, run)
    if run.objective is None:
        run.offer(as_wiring(instance, search.best_port))
    run.checkpoint()

    table = tabulate_ends(routers)
    last_offer = -np.inf
    for count, progress in run.schedule(steps):
        if penalized_pairs is None:
            temperature = _cooling_temperature(progress, resumed=run.start is not None)
        else:
            temperature = _PENALTY_TEMPERATURE
        _anneal(routers, table, search, temperature, run.bound, count)

        most_satisfied = search.counters[_MOST_SATISFIED]
        is_due = progress > last_offer + _PROGRESS_BETWEEN_OFFERS or most_satisfied >= run.bound
        if is_due and most_satisfied > run.objective:
            run.offer(as_wiring(instance, search.best_port))
            last_offer = progress
    if search.counters[_MOST_SATISFIED] > run.objective:
        run.offer(as_wiring(instance, search.best_port))


def _new_search(
    routers: Routers, satisfied: int, penalized_pairs: Array | None, run: Run
) -> _Search:
    if penalized_pairs is None:
        penalized_pairs = np.zeros((0, 3), dtype=np.int64)
    counters = np.zeros(3, dtype=np.int64)
    counters[_SATISFIED] = counters[_MOST_SATISFIED] = satisfied
    return _Search(routers.port.copy(), penalized_pairs, counters, random_state(run.rng))


def _cooling_temperature(progress: float, resumed: bool) -> float:
    """Return the temperature when a cooling is this far along, from 0 to 1."""
    first = _RESUME_TEMPERATURE if resumed else _FIRST_TEMPERATURE
    quench = min(1, _QUENCH_RATE * (1 - progress))
    return first * (_LAST_TEMPERATURE / first) ** progress * quench


@kernel
def _anneal(
    routers: Routers, table: LightEnds, search: _Search, temperature: float, goal: int, steps: int
) -> None:
    """Try this many moves, unless a wiring satisfies ``goal`` requests first."""
    counters = search.counters
    # The penalties are updated after about as many steps as there are different moves.
    steps_per_update = 2 * routers.port.shape[1] * routers.fiber_at.shape[2]
    for _ in range(steps):
        if counters[_MOST_SATISFIED] >= goal:
            return
        counters[_STEPS_SINCE_UPDATE] += 1
        if counters[_STEPS_SINCE_UPDATE] == steps_per_update:
            counters[_STEPS_SINCE_UPDATE] = 0
            _update_penalties(routers, table, search.penalized_pairs)

        swap = _draw_swap(routers, search.random)
        gain, weighted_gain = count_swap(routers, table, swap, APPLY)
        if weighted_gain < 0:
            least_gain = REQUEST_WEIGHT * temperature * np.log(uniform(search.random))
            if weighted_gain < least_gain:
                count_swap(routers, table, swap, UNDO)
                continue

        make_and_record_swap(routers, table, swap)
        counters[_SATISFIED] += gain
        if counters[_SATISFIED] > counters[_MOST_SATISFIED]:
            counters[_MOST_SATISFIED] = counters[_SATISFIED]
            save_ports(routers, search.best_port)


@helper
def _draw_swap(routers: Routers, random: Array) -> Swap:
    """Draw one end of a fiber, and another port for it."""
    side = below(random, 2)
    fiber = below(random, routers.port.shape[1])
    port = routers.port[side, fiber]
    other_port = below(random, routers.fiber_at.shape[2] - 1)
    if other_port >= port:
        other_port += 1
    return Swap(side, routers.node[side, fiber], port, other_port)


@helper
def _update_penalties(routers: Routers, table: LightEnds, penalized_pairs: Array) -> None:
    """Let every penalty fade, and raise those of the pairs that the wiring gets wrong."""
    for row in range(len(penalized_pairs)):
        source = penalized_pairs[row, 0]
        target = penalized_pairs[row, 1]
        kind = penalized_pairs[row, 2]
        unmet = routers.unmet[source, target]
        is_wrong = unmet > 0 if kind == UNMET else unmet < 0
        penalty = int(table.penalty[source, target, kind] * _PENALTY_DECAY)
        if is_wrong:
            penalty += _PENALTY_GROWTH
        table.penalty[source, target, kind] = penalty
