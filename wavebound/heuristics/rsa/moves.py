"""Repairing overlaps in a fixed spectrum, under weights that grow where they persist."""

from typing import NamedTuple

import numpy as np

from wavebound.runtime.jit import Array, below, helper, kernel

SIZE, CLASHING, RAISED, IDLE, PERIOD = range(5)
UNIT = 16


class Pool(NamedTuple):
    options: Array  # request i has the routes options[i] to options[i + 1]
    hops: Array  # route r has the arcs arc[hops[r]:hops[r + 1]]
    arc: Array
    slots: Array  # by route
    toll: Array  # by route


class Grid(NamedTuple):
    route: Array  # by request; -1 while it has no place
    first: Array
    users: Array  # [arc, slot]: the requests there
    owners: Array  # [arc, slot]: the sum of their numbers, which names a lone one
    weight: Array  # [arc, slot]
    cost: Array  # [arc, slot]: weight times users
    shared: Array  # by request: its cells that another has too
    clashing: Array  # the requests with such cells
    place: Array  # by request: where it is in that list
    row: Array  # scratch, by slot
    state: Array
    random: Array


@helper
def _share(grid: Grid, i: int, change: int) -> None:
    grid.shared[i] += change
    if change > 0 and grid.shared[i] == 1:
        grid.place[i] = grid.state[CLASHING]
        grid.clashing[grid.state[CLASHING]] = i
        grid.state[CLASHING] += 1
    elif grid.shared[i] == 0:
        grid.state[CLASHING] -= 1
        last = grid.clashing[grid.state[CLASHING]]
        grid.clashing[grid.place[i]], grid.place[last] = last, grid.place[i]


@helper
def _lay(pool: Pool, grid: Grid, i: int, sign: int) -> None:
    """Put a request on its cells (1), or take it off (-1)."""
    r = grid.route[i]
    for h in range(pool.hops[r], pool.hops[r + 1]):
        a = pool.arc[h]
        for s in range(grid.first[i], grid.first[i] + pool.slots[r]):
            others = grid.users[a, s] - (sign < 0)
            if others > 0:
                _share(grid, i, sign)
            if others == 1:
                _share(grid, grid.owners[a, s] - i * (sign < 0), sign)
            grid.users[a, s] += sign
            grid.owners[a, s] += sign * i
            grid.cost[a, s] += sign * grid.weight[a, s]


@helper
def _choose(pool: Pool, grid: Grid, i: int) -> int:
    """Give a request that is off the grid its cheapest route and block, and return the cost."""
    size, row = grid.state[SIZE], grid.row
    best, ties = 1 << 60, 0
    for r in range(pool.options[i], pool.options[i + 1]):
        slots, toll = pool.slots[r], pool.toll[r]
        if toll > best:
            break  # the routes come in the order of their tolls
        if slots > size:
            continue
        for s in range(size):
            row[s] = 0
        for h in range(pool.hops[r], pool.hops[r + 1]):
            costs = grid.cost[pool.arc[h]]
            for s in range(size):
                row[s] += costs[s]
        total = toll
        for s in range(slots - 1):
            total += row[s]
        for s in range(size - slots + 1):
            total += row[s + slots - 1]
            # A block that touches nothing would only cut up the free spectrum.
            if total <= best and (s == 0 or s + slots == size or row[s - 1] + row[s + slots] > 0):
                ties = 1 if total < best else ties + 1
                if ties == 1 or below(grid.random, ties) == 0:
                    best, grid.route[i], grid.first[i] = total, r, s
            total -= row[s]
    return best


@kernel
def settle(pool: Pool, grid: Grid, size: int) -> None:
    """Empty the grid and lay all requests in this many slots; those beyond choose anew."""
    grid.state[SIZE], grid.state[CLASHING] = size, 0
    for a in range(grid.users.shape[0]):
        for s in range(grid.users.shape[1]):
            grid.users[a, s] = grid.owners[a, s] = grid.cost[a, s] = 0
    for i in range(len(grid.route)):
        grid.shared[i] = 0
    for i in range(len(grid.route)):
        if grid.first[i] + pool.slots[grid.route[i]] > size:
            grid.route[i] = -1
        else:
            _lay(pool, grid, i, 1)
    for i in range(len(grid.route)):
        if grid.route[i] < 0:
            _choose(pool, grid, i)
            _lay(pool, grid, i, 1)


@kernel
def repair(pool: Pool, grid: Grid, steps: int) -> int:
    """Returns the steps taken, which are fewer once nothing overlaps."""
    for step in range(steps):
        if grid.state[CLASHING] == 0:
            return step
        # Moving a request that is in nobody's way shifts the gaps.
        if below(grid.random, 100) < grid.state[IDLE]:
            i = below(grid.random, len(grid.route))
        else:
            i = grid.clashing[below(grid.random, grid.state[CLASHING])]
        _lay(pool, grid, i, -1)
        r, first = grid.route[i], grid.first[i]
        before = np.int64(pool.toll[r])
        for h in range(pool.hops[r], pool.hops[r + 1]):
            for s in range(first, first + pool.slots[r]):
                before += grid.cost[pool.arc[h], s]
        if _choose(pool, grid, i) >= before:
            _raise(pool, grid, r, first)
        _lay(pool, grid, i, 1)
    return steps


@helper
def _raise(pool: Pool, grid: Grid, r: int, first: int) -> None:
    for h in range(pool.hops[r], pool.hops[r + 1]):
        a = pool.arc[h]
        for s in range(first, first + pool.slots[r]):
            if grid.users[a, s] > 0:
                grid.weight[a, s] += UNIT // 4
                grid.cost[a, s] += grid.users[a, s] * (UNIT // 4)
                grid.state[RAISED] += 1
    if grid.state[RAISED] > grid.state[PERIOD]:
        grid.state[RAISED] = 0
        for a in range(grid.users.shape[0]):
            for s in range(grid.state[SIZE]):
                grid.weight[a, s] = UNIT + (grid.weight[a, s] - UNIT) * 3 // 4
                grid.cost[a, s] = grid.weight[a, s] * grid.users[a, s]
