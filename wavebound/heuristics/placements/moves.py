"""The compiled search: it repairs overloaded cells, under weights that grow where they persist.

The search works toward a goal that the best solution misses: fewer slots, fewer fibers, or more
value. Lightpaths may overload cells and stock on the way. Each step takes a request off an
overloaded cell, and gives it the options and first slots that cost least. Where requests are
optional, a waiting request may take its place instead. A step that gains nothing raises the weights
of the overloaded cells, which drives the search out of that state.

The cost of a lightpath is its option's *toll*, plus the weights of the full cells that it takes.
Tolls come from the LP's prices, and a request's *credit* is its value on the same scale. So toll
less credit is a reduced cost, and the search prefers the requests and routes that the LP prefers.
"""

from wavebound.heuristics.placements.choosing import choose, present_cost
from wavebound.heuristics.placements.state import (
    BEST,
    CLOSED,
    HEAVIEST,
    IMPOSSIBLE,
    NONE,
    OVERLOADED,
    RAISED,
    SIZE,
    TARGET,
    UNIT,
    VALUE,
    WAITING,
    Cells,
    Pool,
    Scratch,
    State,
    Tuning,
    book,
    reject,
    serve,
)
from wavebound.runtime.jit import below, helper, kernel


@helper
def _raise_weights(pool: Pool, cells: Cells, state: State, tuning: Tuning, request: int) -> None:
    """Raise the weights of what a request overloaded before it was taken off its cells."""
    for leg in range(2 * request, 2 * request + pool.legs[request]):
        option = state.option[leg]
        for index in range(pool.lane_start[option], pool.lane_start[option + 1]):
            lane = pool.lane[index]
            for slot in range(state.first[leg], state.first[leg] + pool.width[option]):
                if cells.room[lane, slot] <= 0 and cells.weight[lane, slot] < HEAVIEST:
                    cells.weight[lane, slot] += tuning.raise_by
                    cells.penalty[lane, slot] += tuning.raise_by * (1 - cells.room[lane, slot])
                    state.counters[RAISED] += 1
        for index in range(pool.use_start[option], pool.use_start[option + 1]):
            if pool.use_amount[index] > cells.stock_room[pool.use_stock[index]]:
                cells.stock_weight[pool.use_stock[index]] += tuning.raise_by
    if state.counters[RAISED] > tuning.decay_period:
        state.counters[RAISED] = 0
        _decay(cells, state.counters[SIZE])


@helper
def _decay(cells: Cells, size: int) -> None:
    """Take a quarter off what each weight has gained, so that old conflicts are forgotten."""
    for lane in range(cells.room.shape[0]):
        for slot in range(size):
            if cells.weight[lane, slot] < CLOSED:
                weight = UNIT + (cells.weight[lane, slot] - UNIT) * 3 // 4
                cells.weight[lane, slot] = weight
                cells.penalty[lane, slot] = weight * max(0, 1 - cells.room[lane, slot])
    for stock in range(len(cells.stock_weight)):
        cells.stock_weight[stock] = UNIT + (cells.stock_weight[stock] - UNIT) * 3 // 4


@helper
def _overloading_request(pool: Pool, cells: Cells, state: State) -> int:
    """Pick an overloaded cell or stock at random, and one of the requests that take it."""
    cell = cells.overloaded[below(state.random, state.counters[OVERLOADED])]
    lanes, slots = cells.room.shape
    picked, seen = NONE, 0
    if cell >= lanes * slots:
        for leg in range(len(state.option)):
            if state.option[leg] != NONE and _uses(pool, state.option[leg], cell - lanes * slots):
                seen += 1
                if below(state.random, seen) == 0:
                    picked = leg
        return picked // 2
    lane, slot = cell // slots, cell % slots
    for first in range(max(0, slot - cells.widest + 1), slot + 1):
        entry = cells.head[lane, first]
        while entry != NONE:
            leg = entry // cells.most_lanes
            if first + pool.width[state.option[leg]] > slot:
                seen += 1
                if below(state.random, seen) == 0:
                    picked = leg
            entry = cells.following[entry]
    return picked // 2


@helper
def _uses(pool: Pool, option: int, stock: int) -> bool:
    found = False
    for index in range(pool.use_start[option], pool.use_start[option + 1]):
        found = found or pool.use_stock[index] == stock
    return found


@helper
def _pick(pool: Pool, cells: Cells, state: State, tuning: Tuning) -> int:
    """Pick the request of the next step: a waiting one while any is lacking, or a served one."""
    counters = state.counters
    lacking = not tuning.optional or counters[VALUE] < counters[TARGET]
    if below(state.random, 100) >= tuning.idle_percent:
        if lacking and counters[WAITING] > 0:
            return state.waiting[below(state.random, counters[WAITING])]
        if counters[OVERLOADED] > 0:
            return _overloading_request(pool, cells, state)
    # Moving a request that is in nobody's way shifts the gaps, and lowers the tolls.
    for _ in range(len(pool.kind)):
        request = below(state.random, len(pool.kind))
        if state.option[2 * request] != NONE:
            return request
    return below(state.random, len(pool.kind))


@helper
def _rival(pool: Pool, state: State, tuning: Tuning, least_value: int, net: int) -> int:
    """Sample the waiting requests for one of this value whose tolls alone stay below ``net``."""
    for _ in range(min(tuning.sampled, 2 * state.counters[WAITING])):
        request = state.waiting[below(state.random, state.counters[WAITING])]
        start = pool.ranked_start[pool.kind[request]]
        if pool.value[request] < least_value or start == pool.ranked_start[pool.kind[request] + 1]:
            continue
        if pool.legs[request] * pool.toll[pool.ranked[start]] - pool.credit[request] < net:
            return request
    return NONE


@helper
def _step(pool: Pool, cells: Cells, state: State, scratch: Scratch, tuning: Tuning) -> None:
    """Serve a waiting request; or take one off its cells, and move, replace or reject it.

    Choices compare by their *net* cost, which is their cost less their request's credit.
    """
    request = _pick(pool, cells, state, tuning)
    was_served = state.option[2 * request] != NONE
    winner, net_before, least_value = NONE, IMPOSSIBLE // 2, 1
    if was_served:
        book(pool, cells, state, request, -1)
        winner = request
        net_before = present_cost(pool, cells, state, request) - pool.credit[request]
        least_value = state.counters[TARGET] - state.counters[VALUE]
        for leg in range(2):
            scratch.kept[2 * leg] = state.option[2 * request + leg]
            scratch.kept[2 * leg + 1] = state.first[2 * request + leg]
    net = net_before
    if tuning.optional and least_value <= 0 and net > 0:  # the target is met without it
        winner, net = NONE, 0

    candidate = request
    for _ in range(1 + tuning.rivals):
        cost = choose(pool, cells, state, scratch, candidate, net + pool.credit[candidate])
        if cost < IMPOSSIBLE:
            winner, net = candidate, cost - pool.credit[candidate]
            for index in range(len(scratch.choice)):
                scratch.kept[index] = scratch.choice[index]
        candidate = _rival(pool, state, tuning, max(1, least_value), net) if tuning.rivals else NONE
        if candidate == NONE:
            break

    if was_served and net >= net_before:
        _raise_weights(pool, cells, state, tuning, request)
    if was_served and winner != request:
        reject(state, request)
    if winner != NONE:
        serve(pool, cells, state, winner, scratch.kept)


@kernel
def settle(pool: Pool, cells: Cells, state: State) -> None:
    """Put the requests on empty cells, where the state says. Those beyond the size wait."""
    for request in range(len(pool.kind)):
        fits = state.option[2 * request] != NONE
        for leg in range(2 * request, 2 * request + pool.legs[request]):
            fits = fits and state.first[leg] + pool.width[state.option[leg]] <= state.counters[SIZE]
        if fits:
            book(pool, cells, state, request, 1)
        else:
            reject(state, request)


@kernel
def repair(
    pool: Pool, cells: Cells, state: State, scratch: Scratch, tuning: Tuning, steps: int
) -> int:
    """Take steps, and return how many. They are fewer than asked for once the goal is reached.

    With optional requests, each value that is reached is saved, and the target then rises.
    """
    counters = state.counters
    for step in range(steps):
        if tuning.optional:
            if counters[OVERLOADED] == 0 and counters[VALUE] > counters[BEST]:
                _save_best(state)
                counters[TARGET] = max(counters[TARGET], counters[VALUE] + tuning.value_step)
                if counters[VALUE] >= tuning.value_bound:
                    return step
        elif counters[WAITING] == 0 and counters[OVERLOADED] == 0:
            return step
        _step(pool, cells, state, scratch, tuning)
    return steps


@helper
def _save_best(state: State) -> None:
    state.counters[BEST] = state.counters[VALUE]
    for leg in range(len(state.option)):
        state.best_option[leg] = state.option[leg]
        state.best_first[leg] = state.first[leg]
