"""The compiled steps of the local search for RSA, which repairs overlaps in a fixed spectrum.

**State.** A *cell* is one slot on one arc. Every request always has a route from its pool and a
block of slots, even where blocks overlap. Each cell has a weight. A request pays the toll of its
route, and for each of its cells the weight times the number of other requests there.

**Moves.** A step takes one request off the grid, and puts it back on the route and block where it
pays least. If that gains nothing, it may look for a new route (see ``detours``), which takes the
place of one of the request's *spare* routes. Failing that, the cells that it shared get heavier, so
that overlaps which persist become ever more expensive. From time to time all weights age toward
their initial value.
"""

from typing import NamedTuple

from wavebound.heuristics.repair.indexed_set import random_member
from wavebound.heuristics.rsa.detours import Atlas, Labels, cheapest_way
from wavebound.heuristics.rsa.grid import (
    INITIAL_WEIGHT,
    Cells,
    Pool,
    State,
    empty_grid,
    put_on_grid,
    take_off_grid,
)
from wavebound.runtime.jit import below, helper, kernel

# How much a weight grows at a time. More escapes a local optimum sooner, and more crudely.
_WEIGHT_GROWTH = 4
# The percentage of its gain that a weight keeps when it ages.
_PERCENT_KEPT = 75
# The percentage of steps that move any request, overlapping or not. They repair nothing directly,
# but shift the gaps in the spectrum.
_PERCENT_FREE_MOVES = 25
# Of this many steps that gain nothing, one looks for a new route. It costs dozens of plain steps.
_STEPS_PER_DETOUR = 50
# A new route is sought for at most this many positions of a block, since each takes a search.
_MOST_DETOUR_POSITIONS = 24
_NO_ROUTE = -1
_INFINITE_COST = 1 << 60


class Scout(NamedTuple):
    """What it takes to look for new routes.

    Attributes:
        atlas: The network and the requests.
        labels: Working memory for the search of a route.
    """

    atlas: Atlas
    labels: Labels


@kernel
def lay_out(pool: Pool, state: State, spectrum: int) -> None:
    """Put all requests on an empty grid of ``spectrum`` slots. The weights are kept.

    A request keeps its block if that lies within the spectrum, and else goes where it pays least.
    """
    state.spectrum[0] = spectrum
    empty_grid(state)
    requests = state.requests
    for request in range(len(requests.route)):
        if requests.first_slot[request] + pool.slots[requests.route[request]] > spectrum:
            requests.route[request] = _NO_ROUTE
        else:
            put_on_grid(pool, state, request)
    for request in range(len(requests.route)):
        if requests.route[request] == _NO_ROUTE:
            _choose_cheapest(pool, state, request)
            put_on_grid(pool, state, request)


@kernel
def update_tolls(pool: Pool) -> None:
    """Compute the toll of every route anew, after ``pool.cell_toll`` has changed."""
    for route in range(len(pool.toll)):
        _update_toll(pool, route)


@helper
def _update_toll(pool: Pool, route: int) -> None:
    toll = 0.0
    for hop in range(pool.arc_start[route], pool.arc_end[route]):
        toll += pool.cell_toll[pool.arc[hop]]
    pool.toll[route] = int(toll * pool.slots[route] + 0.5)


@kernel
def repair(pool: Pool, state: State, scout: Scout, steps: int) -> int:
    """Step until no blocks overlap, and return the steps taken."""
    for taken in range(steps):
        if state.overlapping.size[0] == 0:
            return taken
        _step(pool, state, scout)
    return steps


@helper
def _step(pool: Pool, state: State, scout: Scout) -> None:
    """Move one request to where it pays least, and raise weights if that gains nothing."""
    if below(state.random, 100) < _PERCENT_FREE_MOVES:
        request = below(state.random, len(state.requests.route))
    else:
        request = random_member(state.overlapping, state.random)
    take_off_grid(pool, state, request)
    old_route = state.requests.route[request]
    old_first_slot = state.requests.first_slot[request]
    old_cost = _block_cost(pool, state.cells, old_route, old_first_slot)
    gains = _choose_cheapest(pool, state, request) < old_cost
    if not gains and pool.spares > 0 and below(state.random, _STEPS_PER_DETOUR) == 0:
        gains = _choose_detour(pool, state, scout, request, old_cost)
    if not gains:
        _raise_weights(pool, state, old_route, old_first_slot)
        if state.raises[0] > state.aging_period:
            _age_weights(state)
    put_on_grid(pool, state, request)


@helper
def _block_cost(pool: Pool, cells: Cells, route: int, first_slot: int) -> int:
    """Return what a request that is off the grid would pay for this route and block."""
    cost = pool.toll[route]
    for hop in range(pool.arc_start[route], pool.arc_end[route]):
        for slot in range(first_slot, first_slot + pool.slots[route]):
            cost += cells.cost[pool.arc[hop], slot]
    return cost


@helper
def _choose_cheapest(pool: Pool, state: State, request: int) -> int:
    """Give a request that is off the grid its cheapest route and block, and return their cost."""
    spectrum = state.spectrum[0]
    slot_cost = state.slot_cost
    best_cost = _INFINITE_COST
    ties = 0
    for route in range(pool.route_start[request], pool.route_start[request + 1]):
        width = pool.slots[route]
        if pool.toll[route] > best_cost or width > spectrum:
            continue
        _sum_slot_costs(pool, state, route)

        # Slide the block up through the spectrum, and keep its cost as a running sum.
        cost = pool.toll[route]
        for slot in range(width - 1):
            cost += slot_cost[slot]
        for first in range(spectrum - width + 1):
            end = first + width
            cost += slot_cost[end - 1]
            # A block must touch an end of the spectrum or another block. Anywhere else it would
            # only cut up the free slots.
            if cost <= best_cost and (
                first == 0 or end == spectrum or slot_cost[first - 1] + slot_cost[end] > 0
            ):
                if cost < best_cost:
                    ties = 0
                ties += 1
                # This chooses uniformly among the cheapest blocks (reservoir sampling).
                if ties == 1 or below(state.random, ties) == 0:
                    best_cost = cost
                    state.requests.route[request] = route
                    state.requests.first_slot[request] = first
            cost -= slot_cost[first]
    return best_cost


@helper
def _choose_detour(pool: Pool, state: State, scout: Scout, request: int, old_cost: int) -> bool:
    """Give a request that is off the grid a new route that beats its old cost, if one is found."""
    atlas = scout.atlas
    spare = pool.route_start[request] + below(state.random, pool.spares)
    limit = old_cost - 1.0  # tolls are rounded, so the old route may seem a little cheaper
    found = False
    if spare == state.requests.route[request]:
        return False
    for choice in range(atlas.choice_start[request], atlas.choice_start[request + 1]):
        positions = state.spectrum[0] - atlas.slots[choice] + 1
        for tried in range(min(positions, _MOST_DETOUR_POSITIONS)):
            first = tried
            if positions > _MOST_DETOUR_POSITIONS:
                first = below(state.random, positions)
            costs, tolls = state.cells.cost, pool.cell_toll
            if not cheapest_way(atlas, scout.labels, costs, tolls, request, choice, first, limit):
                continue
            if _fill_spare(pool, scout, request, spare):
                limit = scout.labels.cost[atlas.target[request]]
                state.requests.route[request] = spare
                state.requests.first_slot[request] = first
                found = True
    return found


@helper
def _fill_spare(pool: Pool, scout: Scout, request: int, spare: int) -> bool:
    """Copy the route in the labels to a spare route, and return whether there was room."""
    atlas, labels = scout.atlas, scout.labels
    source, target = atlas.source[request], atlas.target[request]
    hops = 0
    node = target
    while node != source:
        hops += 1
        node = labels.previous[node]
    if hops > pool.arc_start[spare + 1] - pool.arc_start[spare]:
        return False
    pool.arc_end[spare] = pool.arc_start[spare] + hops
    node = target
    for hop in range(pool.arc_start[spare], pool.arc_end[spare]):
        pool.arc[hop] = labels.arc[node]
        node = labels.previous[node]
    choice = atlas.choice_start[request]
    while atlas.reach[choice] < labels.length[target]:
        choice += 1
    pool.slots[spare] = atlas.slots[choice]
    _update_toll(pool, spare)
    return True


@helper
def _sum_slot_costs(pool: Pool, state: State, route: int) -> None:
    """Fill ``slot_cost`` with what each slot costs on all arcs of a route together."""
    spectrum = state.spectrum[0]
    slot_cost = state.slot_cost
    for slot in range(spectrum):
        slot_cost[slot] = 0
    for hop in range(pool.arc_start[route], pool.arc_end[route]):
        on_arc = state.cells.cost[pool.arc[hop]]
        for slot in range(spectrum):
            slot_cost[slot] += on_arc[slot]


@helper
def _raise_weights(pool: Pool, state: State, route: int, first_slot: int) -> None:
    """Make the cells heavier that other requests use within this block."""
    cells = state.cells
    for hop in range(pool.arc_start[route], pool.arc_end[route]):
        arc = pool.arc[hop]
        for slot in range(first_slot, first_slot + pool.slots[route]):
            if cells.users[arc, slot] > 0:
                cells.weight[arc, slot] += _WEIGHT_GROWTH
                cells.cost[arc, slot] += cells.users[arc, slot] * _WEIGHT_GROWTH
                state.raises[0] += 1


@helper
def _age_weights(state: State) -> None:
    """Shrink what the weights have gained, so that old overlaps are forgotten."""
    cells = state.cells
    for arc in range(cells.users.shape[0]):
        for slot in range(state.spectrum[0]):
            gained = cells.weight[arc, slot] - INITIAL_WEIGHT
            cells.weight[arc, slot] = INITIAL_WEIGHT + gained * _PERCENT_KEPT // 100
            cells.cost[arc, slot] = cells.weight[arc, slot] * cells.users[arc, slot]
    state.raises[0] = 0
