"""Who is in which slot, and what each slot would cost one more item."""

from typing import NamedTuple

import numpy as np

from wavebound.runtime.jit import Array, helper

UNIT = 32  # the weight of a fresh slot
OVERFULL, CONVERSIONS = 0, 1


class Table(NamedTuple):
    """Item i has the hops ``first[i]:first[i] + size[i]``. A slot is arc * wavelengths + w."""

    first: Array
    size: Array
    owner: Array  # for each hop: its item,
    slot: Array  # its slot,
    later: Array  # and its neighbors in the slot's list
    earlier: Array
    newest: Array  # for each slot: the head of its list,
    room: Array  # how many more items fit, which is negative if it is overfull,
    weight: Array
    price: Array  # and its arc's toll, plus its weight if there is no room
    # Two sets, of overfull slots and of hops that follow a conversion.
    members: Array
    place: Array
    listed: Array


def empty(most_hops: Array, fibers: Array, toll: Array, wavelengths: int) -> Table:
    first = np.concatenate(([0], most_hops.cumsum()))
    hops, slots = int(first[-1]), len(fibers) * wavelengths

    def ints(*shape: int, fill: int = 0) -> Array:
        return np.full(shape, fill, dtype=np.int32)

    return Table(
        first,
        ints(len(most_hops)),
        np.repeat(np.arange(len(most_hops), dtype=np.int32), most_hops),
        ints(hops),
        ints(hops),
        ints(hops),
        ints(slots, fill=-1),
        np.repeat(fibers, wavelengths).astype(np.int32),
        ints(slots, fill=UNIT),
        np.repeat(toll, wavelengths).astype(np.int32),
        ints(2, max(hops, slots)),
        ints(2, max(hops, slots)),
        ints(2),
    )


@helper
def enlist(table: Table, kind: int, member: int) -> None:
    table.members[kind, table.listed[kind]] = member
    table.place[kind, member] = table.listed[kind]
    table.listed[kind] += 1


@helper
def delist(table: Table, kind: int, member: int) -> None:
    table.listed[kind] -= 1
    last, at = table.members[kind, table.listed[kind]], table.place[kind, member]
    table.members[kind, at], table.place[kind, last] = last, at


@helper
def put(table: Table, item: int, wavelengths: int, converts: bool) -> None:
    """Enter the item into the slots that its hops name."""
    for hop in range(table.first[item], table.first[item] + table.size[item]):
        slot = table.slot[hop]
        table.later[hop], table.earlier[hop] = table.newest[slot], -1
        if table.newest[slot] >= 0:
            table.earlier[table.newest[slot]] = hop
        table.newest[slot] = hop
        table.room[slot] -= 1
        if table.room[slot] == 0:
            table.price[slot] += table.weight[slot]
        elif table.room[slot] == -1:
            enlist(table, OVERFULL, slot)
        if converts and hop > table.first[item] and (slot - table.slot[hop - 1]) % wavelengths:
            enlist(table, CONVERSIONS, hop)


@helper
def lift(table: Table, item: int, wavelengths: int, converts: bool) -> None:
    for hop in range(table.first[item], table.first[item] + table.size[item]):
        slot, later, earlier = table.slot[hop], table.later[hop], table.earlier[hop]
        if earlier >= 0:
            table.later[earlier] = later
        else:
            table.newest[slot] = later
        if later >= 0:
            table.earlier[later] = earlier
        table.room[slot] += 1
        if table.room[slot] == 1:
            table.price[slot] -= table.weight[slot]
        elif table.room[slot] == 0:
            delist(table, OVERFULL, slot)
        if converts and hop > table.first[item] and (slot - table.slot[hop - 1]) % wavelengths:
            delist(table, CONVERSIONS, hop)


@helper
def reweigh(table: Table, slot: int, weight: int) -> None:
    if table.room[slot] <= 0:
        table.price[slot] += weight - table.weight[slot]
    table.weight[slot] = weight
