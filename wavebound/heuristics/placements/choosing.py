"""The cheapest options and first slots for one request, in the compiled search of ``moves``."""

from wavebound.heuristics.placements.state import (
    CLOSED,
    IMPOSSIBLE,
    NONE,
    SIZE,
    Cells,
    Pool,
    Scratch,
    State,
)
from wavebound.runtime.jit import Array, below, helper


@helper
def _fixed_cost(pool: Pool, cells: Cells, option: int) -> int:
    """An option's toll, and the weights of the stocks that it would overdraw."""
    cost = pool.toll[option]
    for index in range(pool.use_start[option], pool.use_start[option + 1]):
        stock, amount = pool.use_stock[index], pool.use_amount[index]
        if amount > cells.stock_room[stock]:
            cost += cells.stock_weight[stock] * pool.width[option]
    return cost


@helper
def _best_block(
    pool: Pool, cells: Cells, state: State, row: Array, option: int, ceiling: int
) -> tuple[int, int]:
    """Find an option's least cost and its first slot, or IMPOSSIBLE if all exceed the ceiling."""
    width, low = pool.width[option], pool.low[option]
    count = min(pool.high[option], state.counters[SIZE]) - low
    fixed = _fixed_cost(pool, cells, option)
    if count < width or fixed > ceiling:
        return IMPOSSIBLE, NONE
    for slot in range(count):
        row[slot] = 0
    for index in range(pool.lane_start[option], pool.lane_start[option + 1]):
        penalties = cells.penalty[pool.lane[index], low:]
        for slot in range(count):
            row[slot] += penalties[slot]

    best, best_first, ties = min(ceiling - fixed, CLOSED - 1), NONE, 0
    total = 0
    for slot in range(width - 1):
        total += row[slot]
    for slot in range(count - width + 1):
        total += row[slot + width - 1]
        if total <= best and _may_start(pool, row, low, count, slot, width):
            ties = 1 if total < best else ties + 1
            if ties == 1 or below(state.random, ties) == 0:
                best, best_first = total, low + slot
        total -= row[slot]
    if best_first == NONE:
        return IMPOSSIBLE, NONE
    return fixed + best, best_first


@helper
def _may_start(pool: Pool, row: Array, low: int, count: int, slot: int, width: int) -> bool:
    """Whether a block lies in one band, and does not cut up free spectrum by touching nothing."""
    start, end = low + slot, low + slot + width
    if end > pool.band_end[start]:
        return False
    if width == 1 or start == pool.band_start[start] or end == pool.band_end[start]:
        return True
    return slot + width == count or row[slot - 1] + row[slot + width] > 0


@helper
def choose(
    pool: Pool, cells: Cells, state: State, scratch: Scratch, request: int, ceiling: int
) -> int:
    """Find the least cost of serving a request, and put that choice into the scratch space.

    The cost is IMPOSSIBLE if every choice exceeds the ceiling. A working route and its backup are
    chosen together. They share no link, so their costs add up.
    """
    start = pool.ranked_start[pool.kind[request]]
    count = pool.ranked_start[pool.kind[request] + 1] - start
    is_protected = pool.legs[request] == 2
    best, ties = IMPOSSIBLE, 0
    for rank in range(count):
        option = pool.ranked[start + rank]
        allowance = min(best, ceiling)
        if is_protected:
            allowance -= pool.toll[pool.ranked[start]]
        if pool.toll[option] > allowance:
            break  # the later options have higher tolls
        cost, first = _best_block(pool, cells, state, scratch.row, option, allowance)
        scratch.costs[rank], scratch.firsts[rank] = cost, first
        # A protected request pairs this option with each earlier one. Any other takes it alone.
        for partner in range(rank if is_protected else 1):
            total = cost + scratch.costs[partner] if is_protected else cost
            other = pool.ranked[start + partner]
            if total > min(best, ceiling) or (is_protected and _share_a_risk(pool, option, other)):
                continue
            ties = 1 if total < best else ties + 1
            if ties == 1 or below(state.random, ties) == 0:
                best = total
                scratch.choice[0], scratch.choice[1] = option, first
                scratch.choice[2], scratch.choice[3] = other, scratch.firsts[partner]
    return best


@helper
def _share_a_risk(pool: Pool, one: int, other: int) -> bool:
    shared = 0
    for word in range(pool.risks.shape[1]):
        shared |= pool.risks[one, word] & pool.risks[other, word]
    return shared != 0


@helper
def present_cost(pool: Pool, cells: Cells, state: State, request: int) -> int:
    """What a request that was taken off its cells would pay for going back."""
    cost = 0
    for leg in range(2 * request, 2 * request + pool.legs[request]):
        option = state.option[leg]
        cost += _fixed_cost(pool, cells, option)
        for index in range(pool.lane_start[option], pool.lane_start[option + 1]):
            for slot in range(state.first[leg], state.first[leg] + pool.width[option]):
                cost += cells.penalty[pool.lane[index], slot]
    return cost
