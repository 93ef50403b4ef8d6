"""The steps of the search."""

from typing import NamedTuple

import numpy as np

from wavebound.heuristics.repair.route_graphs import RouteGraphs
from wavebound.heuristics.repair.table import CONVERSIONS, OVERFULL, UNIT, Table, lift, put, reweigh
from wavebound.runtime.jit import Array, below, helper, kernel

STEP, ADDED, BUDGET, CONVERTS, PATIENCE, GROWTH = range(6)
_TENURE = 4  # the most steps for which an item stays out of a slot that it left
_SAMPLE = 4  # the most items of one slot that a step tries
_BARRED = 1 << 28


class Work(NamedTuple):
    cost: Array  # [node, wavelength]: the cheapest way there
    trial: Array  # [2, hop]: the slots of the move under trial, and of the best one, backward
    joint: Array  # for each hop, the weight of a conversion before it
    barred: Array  # [item, 2]: the slot that it last left, and the step until which it stays out
    random: Array
    state: Array


@helper
def _cheapest(row: Array, random: Array) -> int:
    """The place of a least entry, chosen at random."""
    least = row[0]
    for w in range(len(row)):
        least = min(least, row[w])
    w = below(random, len(row))
    while row[w] != least:
        w = w + 1 if w + 1 < len(row) else 0
    return w


@helper
def _route(lanes: RouteGraphs, table: Table, work: Work, item: int, out: int) -> tuple[int, int]:
    """The cheapest slots for a lifted item, on all wavelengths at once; (cost, hops)."""
    cost, k, converts = work.cost, work.cost.shape[1], work.state[CONVERTS]
    first, end = lanes.start[item], lanes.start[item + 1]
    for edge in range(first, end):
        source, target = cost[lanes.tail[edge]], cost[lanes.head[edge]]
        price = table.price[lanes.arc[edge] * k : (lanes.arc[edge] + 1) * k]
        if converts and edge > first:
            switch = np.int32(_BARRED)
            for w in range(k):
                switch = min(switch, source[w])
            switch = np.int32(switch + work.joint[edge])
            for w in range(k):
                target[w] = np.int32(min(source[w], switch) + price[w])
        elif edge == first or lanes.head[edge] != lanes.head[edge - 1]:
            for w in range(k):
                target[w] = np.int32(source[w] + price[w])
        else:
            for w in range(k):
                target[w] = min(target[w], np.int32(source[w] + price[w]))
    node = lanes.head[end - 1]
    w = _cheapest(cost[node], work.random)
    total, hops = cost[node, w], 0
    for edge in range(end - 1, first - 1, -1):
        if lanes.head[edge] == node:
            slot, tail = lanes.arc[edge] * k + w, lanes.tail[edge]
            stays = cost[node, w] == cost[tail, w] + table.price[slot]
            if stays or converts:
                work.trial[out, hops] = slot
                node, hops = tail, hops + 1
                if not stays:
                    w = _cheapest(cost[tail], work.random)
    return total, hops


@helper
def _adopt(table: Table, work: Work, item: int, out: int, hops: int) -> None:
    table.size[item] = hops
    for h in range(hops):
        table.slot[table.first[item] + h] = work.trial[out, hops - 1 - h]


@kernel
def settle(lanes: RouteGraphs, table: Table, work: Work, items: Array) -> None:
    """Enter these items: each where its hops say or, if it has none, where it is cheapest."""
    for item in items:
        if table.size[item] == 0:
            _adopt(table, work, item, 0, _route(lanes, table, work, item, 0)[1])
        put(table, item, work.cost.shape[1], work.state[CONVERTS])


@helper
def _try(lanes: RouteGraphs, table: Table, work: Work, hop: int, out: int) -> tuple[int, int]:
    """The best move that takes this hop out of its slot; (change in weight, hops)."""
    item, slot, k, converts = (
        table.owner[hop],
        table.slot[hop],
        work.cost.shape[1],
        work.state[CONVERTS],
    )
    first, now = table.first[item], 0
    for h in range(first, first + table.size[item]):
        at = table.slot[h]
        if table.room[at] == 0:  # the item's own presence fills it; undone below
            table.price[at] -= table.weight[at]
        now += table.price[at]
        if converts and h > first and (at - table.slot[h - 1]) % k:
            now += work.joint[h]
    recent = work.barred[item, 0] if work.barred[item, 1] > work.state[STEP] else slot
    table.price[slot] += _BARRED
    table.price[recent] += _BARRED
    total, hops = _route(lanes, table, work, item, out)
    table.price[slot] -= _BARRED
    table.price[recent] -= _BARRED
    for h in range(first, first + table.size[item]):
        if table.room[table.slot[h]] == 0:
            table.price[table.slot[h]] += table.weight[table.slot[h]]
    return total - now, hops


@helper
def _age(table: Table, work: Work) -> None:
    """Halve what the weights have learned, so that old trouble is forgotten."""
    for slot in range(len(table.weight)):
        reweigh(table, slot, (table.weight[slot] + UNIT) // 2)
    for hop in range(len(work.joint)):
        work.joint[hop] = (work.joint[hop] + UNIT) // 2
    work.state[ADDED] = 0


@kernel
def repair(lanes: RouteGraphs, table: Table, work: Work, steps: int) -> int:
    """Step until no slot is overfull and the conversions are within budget; returns the steps."""
    state, random, k = work.state, work.random, work.cost.shape[1]
    for done in range(steps):
        overfull = table.listed[OVERFULL]
        if overfull == 0 and table.listed[CONVERSIONS] <= state[BUDGET]:
            return done
        state[STEP] += 1
        slot = joint = -1
        if overfull:
            slot = table.members[OVERFULL, below(random, overfull)]
            hop, tries = table.newest[slot], _SAMPLE
        else:
            joint = table.members[CONVERSIONS, below(random, table.listed[CONVERSIONS])]
            hop, tries = joint - below(random, 2), 1
        best, best_hop, best_hops, out = _BARRED // 2, -1, 0, 0
        while hop >= 0 and tries > 0:
            change, hops = _try(lanes, table, work, hop, out)
            if change < best or (change == best and below(random, 2)):
                best, best_hop, best_hops, out = change, hop, hops, 1 - out
            hop, tries = table.later[hop], tries - 1
        if best >= 0:
            if overfull:
                reweigh(table, slot, table.weight[slot] + state[GROWTH])
            else:
                work.joint[joint] += state[GROWTH]
            state[ADDED] += 1
            if state[ADDED] > state[PATIENCE]:
                _age(table, work)
        if best <= 0:
            item = table.owner[best_hop]
            work.barred[item, 0] = table.slot[best_hop]
            work.barred[item, 1] = state[STEP] + 1 + below(random, _TENURE)
            lift(table, item, k, state[CONVERTS])
            _adopt(table, work, item, 1 - out, best_hops)
            put(table, item, k, state[CONVERTS])
    return steps
