"""The arrays of the compiled search, and putting a request on its cells or taking it off.

``moves`` explains the search. Leg j of request i has the number ``2 * i + j``.
"""

from typing import NamedTuple

from wavebound.runtime.jit import Array, helper

UNIT = 64  # the weight that each cell starts with, and the unit of tolls
CLOSED = 1 << 20  # the weight of a cell that may not be used
HEAVIEST = 1 << 14  # no open cell gets a higher weight, so sums stay far below CLOSED
IMPOSSIBLE = 1 << 50
NONE = -1

# The entries of ``State.counters``.
SIZE = 0  # the slots that may be used
OVERLOADED = 1  # the length of ``Cells.overloaded``
WAITING = 2  # the length of ``State.waiting``
VALUE = 3  # of the requests that are served
TARGET = 4  # the value to reach
BEST = 5  # the value in ``State.best_option`` and ``State.best_first``
RAISED = 6  # the weights raised since they last decayed
COUNTERS = 7


class Tuning(NamedTuple):
    """The settings of one attempt."""

    optional: bool
    value_step: int  # by how much the target rises when it is reached
    value_bound: int  # the search ends at this value
    idle_percent: int  # the steps that move a request which overloads nothing
    raise_by: int
    decay_period: int  # the weights decay after this many were raised
    rivals: int  # the waiting requests that one step tries in place of its own
    sampled: int  # the waiting requests that are looked at to find each of those


class Pool(NamedTuple):
    """The requests and their options. Ragged rows are packed as ``jit.packed`` does."""

    kind: Array  # by request
    legs: Array  # by request
    value: Array  # by request
    credit: Array  # by request
    ranked_start: Array  # by kind
    ranked: Array  # the options of each kind, in the order of their tolls
    lane_start: Array  # by option
    lane: Array
    use_start: Array  # by option
    use_stock: Array
    use_amount: Array
    width: Array  # by option
    toll: Array  # by option
    cost: Array  # by option: what it takes off the request's value
    low: Array  # by option: the first slot of its zone
    high: Array  # by option: the end of its zone
    risks: Array  # [option, word]: its risks as bits
    band_start: Array  # by slot
    band_end: Array  # by slot; 0 for a slot that is in no band


class Cells(NamedTuple):
    """What the lightpaths take. Cell ``lane * slots + slot``; the stocks follow the last cell."""

    room: Array  # [lane, slot]: the lightpaths that still fit, or minus the excess
    weight: Array  # [lane, slot]
    penalty: Array  # [lane, slot]: what one more lightpath pays there
    stock_room: Array
    stock_weight: Array
    overloaded: Array  # the cells and stocks whose room is negative
    position: Array  # by cell or stock: where it is in ``overloaded``
    head: Array  # [lane, slot]: the first entry of the list of legs whose block starts there
    following: Array  # by entry; leg l on its h-th lane is the entry ``l * most_lanes + h``
    most_lanes: int
    widest: int


class State(NamedTuple):
    """Where each request is."""

    option: Array  # by leg; NONE while the request waits
    first: Array  # by leg
    best_option: Array  # as they were at the best value
    best_first: Array
    waiting: Array  # the requests that are not served
    waiting_position: Array  # by request
    counters: Array
    random: Array


class Scratch(NamedTuple):
    row: Array  # by slot: the penalties along one route
    costs: Array  # by rank within a kind: the least cost of that option
    firsts: Array  # by rank within a kind: its first slot at that cost
    choice: Array  # the option and the first slot of each leg, as ``choose`` found them
    kept: Array  # the best such choice of this step


@helper
def _mark(cells: Cells, state: State, cell: int, overloaded: bool) -> None:
    """Add a cell to the overloaded ones, or take it off their list."""
    count = state.counters[OVERLOADED]
    if overloaded:
        cells.overloaded[count] = cell
        cells.position[cell] = count
        state.counters[OVERLOADED] = count + 1
    else:
        last = cells.overloaded[count - 1]
        cells.overloaded[cells.position[cell]] = last
        cells.position[last] = cells.position[cell]
        state.counters[OVERLOADED] = count - 1


@helper
def _book_leg(pool: Pool, cells: Cells, state: State, leg: int, change: int) -> None:
    """Put a leg on its cells and stock (1), or take it off them (-1)."""
    option, first = state.option[leg], state.first[leg]
    slots = cells.room.shape[1]
    for index in range(pool.lane_start[option], pool.lane_start[option + 1]):
        lane = pool.lane[index]
        _link(cells, lane, first, leg * cells.most_lanes + index - pool.lane_start[option], change)
        for slot in range(first, first + pool.width[option]):
            before = cells.room[lane, slot]
            after = before - change
            cells.room[lane, slot] = after
            cells.penalty[lane, slot] = cells.weight[lane, slot] * max(0, 1 - after)
            if (before < 0) != (after < 0):
                _mark(cells, state, lane * slots + slot, after < 0)
    for index in range(pool.use_start[option], pool.use_start[option + 1]):
        stock = pool.use_stock[index]
        before = cells.stock_room[stock]
        after = before - change * pool.use_amount[index]
        cells.stock_room[stock] = after
        if (before < 0) != (after < 0):
            _mark(cells, state, cells.room.shape[0] * slots + stock, after < 0)
    state.counters[VALUE] -= change * pool.cost[option]


@helper
def _link(cells: Cells, lane: int, first: int, entry: int, change: int) -> None:
    """Add an entry to the list of the blocks that start in a cell, or remove it."""
    if change > 0:
        cells.following[entry] = cells.head[lane, first]
        cells.head[lane, first] = entry
    elif cells.head[lane, first] == entry:
        cells.head[lane, first] = cells.following[entry]
    else:
        previous = cells.head[lane, first]
        while cells.following[previous] != entry:
            previous = cells.following[previous]
        cells.following[previous] = cells.following[entry]


@helper
def book(pool: Pool, cells: Cells, state: State, request: int, change: int) -> None:
    for leg in range(2 * request, 2 * request + pool.legs[request]):
        _book_leg(pool, cells, state, leg, change)
    state.counters[VALUE] += change * pool.value[request]


@helper
def reject(state: State, request: int) -> None:
    """Make a request wait. It must be off its cells."""
    state.option[2 * request] = NONE
    state.option[2 * request + 1] = NONE
    state.waiting[state.counters[WAITING]] = request
    state.waiting_position[request] = state.counters[WAITING]
    state.counters[WAITING] += 1


@helper
def serve(pool: Pool, cells: Cells, state: State, request: int, choice: Array) -> None:
    """Put a request, which waits or has been taken off its cells, where the choice says."""
    if state.option[2 * request] == NONE:
        state.counters[WAITING] -= 1
        last = state.waiting[state.counters[WAITING]]
        state.waiting[state.waiting_position[request]] = last
        state.waiting_position[last] = state.waiting_position[request]
    for leg in range(pool.legs[request]):
        state.option[2 * request + leg] = choice[2 * leg]
        state.first[2 * request + leg] = choice[2 * leg + 1]
    book(pool, cells, state, request, 1)
