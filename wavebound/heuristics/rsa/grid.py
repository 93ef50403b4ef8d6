"""The arrays of the local search for RSA, and putting a request on the grid or taking it off.

A *cell* is one slot on one arc, and the *grid* is all cells. ``Pool`` holds the routes.
``Requests`` says where each request is, ``Cells`` is the same seen from the cells, and ``State``
joins the two with the search's counters. ``moves`` explains the search, and its weights and tolls.
"""

from typing import NamedTuple

import numpy as np

from wavebound.heuristics.repair.indexed_set import IndexedSet, add_member, empty_set, remove_member
from wavebound.runtime.jit import Array, helper

# The weight of a fresh cell. Tolls are measured against it.
INITIAL_WEIGHT = 16
# The weights age after this many raises for each cell. A longer period remembers hard cells better.
_AGING_PERIOD_PER_CELL = 2


class Pool(NamedTuple):
    """The routes that the requests may take.

    Attributes:
        route_start: Request i has the routes ``route_start[i]:route_start[i + 1]``.
        spares: How many of these, from the first on, are spare. An unfilled one is too wide to fit.
        arc_start: Route r has the arcs ``arc[arc_start[r]:arc_end[r]]``, from its target backward
            if it is a spare one. It has room up to the start of the next route.
        arc_end: See ``arc_start``.
        arc: The arcs of all routes.
        slots: For each route, the width of its request's block.
        toll: For each route, what it costs even on an empty grid.
        cell_toll: For each arc, what one cell adds to the toll.
    """

    route_start: Array
    spares: int
    arc_start: Array
    arc_end: Array
    arc: Array
    slots: Array
    toll: Array
    cell_toll: Array


class Requests(NamedTuple):
    """Where each request is.

    Attributes:
        route: Its route in the pool.
        first_slot: The lowest slot of its block.
        shared_cells: How many of its cells another request uses too.
    """

    route: Array
    first_slot: Array
    shared_cells: Array


class Cells(NamedTuple):
    """The state of each cell, indexed by ``[arc, slot]``.

    Attributes:
        users: The number of requests on it.
        user_sum: The sum of their numbers. Where only one is left, this names it.
        weight: What a request pays for each other request on the cell.
        cost: The weight times the users, which is what one more request would pay.
    """

    users: Array
    user_sum: Array
    weight: Array
    cost: Array


class State(NamedTuple):
    """Everything that the steps change.

    Attributes:
        requests: Where each request is.
        cells: Who is on each cell.
        overlapping: The requests that share a cell.
        spectrum: The number of slots that may be used, in an array of one entry.
        raises: How many weights have grown since the last aging, in an array of one entry.
        slot_cost: Working memory for the cost of each slot along one route.
        random: The state of the random numbers.
        aging_period: The number of raises after which all weights age.
    """

    requests: Requests
    cells: Cells
    overlapping: IndexedSet
    spectrum: Array
    raises: Array
    slot_cost: Array
    random: Array
    aging_period: int


def initial_state(route: Array, first_slot: Array, arcs: int, slots: int, random: Array) -> State:
    """Return the state for these routes and blocks. ``lay_out`` has to put them on the grid."""
    shape = (arcs, slots)
    cells = Cells(
        users=np.zeros(shape, dtype=np.int32),
        user_sum=np.zeros(shape, dtype=np.int32),
        weight=np.full(shape, INITIAL_WEIGHT, dtype=np.int32),
        cost=np.zeros(shape, dtype=np.int32),
    )
    return State(
        requests=Requests(route, first_slot, shared_cells=np.zeros(len(route), dtype=np.int64)),
        cells=cells,
        overlapping=empty_set(len(route)),
        spectrum=np.zeros(1, dtype=np.int64),
        raises=np.zeros(1, dtype=np.int64),
        slot_cost=np.zeros(slots + 1, dtype=np.int32),
        random=random,
        aging_period=_AGING_PERIOD_PER_CELL * arcs * slots,
    )


@helper
def put_on_grid(pool: Pool, state: State, request: int) -> None:
    """Add a request to the cells of its route and block."""
    cells = state.cells
    route = state.requests.route[request]
    first_slot = state.requests.first_slot[request]
    for hop in range(pool.arc_start[route], pool.arc_end[route]):
        arc = pool.arc[hop]
        for slot in range(first_slot, first_slot + pool.slots[route]):
            others = cells.users[arc, slot]
            if others > 0:
                _add_shared_cell(state, request)
            if others == 1:
                _add_shared_cell(state, cells.user_sum[arc, slot])
            cells.users[arc, slot] = others + 1
            cells.user_sum[arc, slot] += request
            cells.cost[arc, slot] += cells.weight[arc, slot]


@helper
def take_off_grid(pool: Pool, state: State, request: int) -> None:
    """Remove a request from its cells. It remembers its route and block."""
    cells = state.cells
    route = state.requests.route[request]
    first_slot = state.requests.first_slot[request]
    for hop in range(pool.arc_start[route], pool.arc_end[route]):
        arc = pool.arc[hop]
        for slot in range(first_slot, first_slot + pool.slots[route]):
            others = cells.users[arc, slot] - 1
            cells.users[arc, slot] = others
            cells.user_sum[arc, slot] -= request
            cells.cost[arc, slot] -= cells.weight[arc, slot]
            if others > 0:
                _remove_shared_cell(state, request)
            if others == 1:
                _remove_shared_cell(state, cells.user_sum[arc, slot])


@helper
def _add_shared_cell(state: State, request: int) -> None:
    state.requests.shared_cells[request] += 1
    if state.requests.shared_cells[request] == 1:
        add_member(state.overlapping, request)


@helper
def _remove_shared_cell(state: State, request: int) -> None:
    state.requests.shared_cells[request] -= 1
    if state.requests.shared_cells[request] == 0:
        remove_member(state.overlapping, request)


@helper
def empty_grid(state: State) -> None:
    cells = state.cells
    for arc in range(cells.users.shape[0]):
        for slot in range(cells.users.shape[1]):
            cells.users[arc, slot] = 0
            cells.user_sum[arc, slot] = 0
            cells.cost[arc, slot] = 0
    for request in range(len(state.requests.route)):
        state.requests.shared_cells[request] = 0
    state.overlapping.size[0] = 0
