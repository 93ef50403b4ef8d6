"""Which paths are in which channel, and what each channel would cost one more path.

A *channel* is one wavelength on one arc, and has room for one path per fiber. An arc's *toll* is
what every path pays for using it. A *hop* is one arc of one path.

The hops of all paths are numbered together, path after path. Wavelength w on arc a is the channel
with the number ``a * wavelengths + w``.
"""

from typing import NamedTuple

import numpy as np

from wavebound.heuristics.repair.indexed_set import IndexedSet, add_member, empty_set, remove_member
from wavebound.runtime.jit import Array, helper

# The weight of a fresh channel. Tolls and the growth of weights are measured against it.
INITIAL_WEIGHT = 32
NO_HOP = -1


class Hops(NamedTuple):
    """The hops of all paths. Path p has ``size[p]`` of them, from number ``first[p]`` on.

    Each path has numbers set aside for its longest route, so some may be unused.

    Attributes:
        first: For each path, the number of its first hop.
        size: For each path, its number of hops. It is 0 while the path has no route.
        path: For each hop, the path that it belongs to.
        channel: For each hop, the channel that it uses.
        next: For each hop, the next one in its channel's doubly linked list, or ``NO_HOP``.
        previous: For each hop, the previous one in that list, or ``NO_HOP``.
    """

    first: Array
    size: Array
    path: Array
    channel: Array
    next: Array
    previous: Array


class Channels(NamedTuple):
    """The state of each channel.

    Attributes:
        newest_hop: The head of the list of its hops, or ``NO_HOP``.
        room: How many more paths fit. It is negative if the channel is overfull.
        weight: What a path pays for using the channel when it has no room.
        price: What one more path would pay: the arc's toll, plus the weight if there is no room.
    """

    newest_hop: Array
    room: Array
    weight: Array
    price: Array


class Table(NamedTuple):
    """An assignment of paths to channels, which may overfill some of them.

    Attributes:
        hops: The channels of each path.
        channels: The paths in each channel.
        overfull: The channels that hold too many paths.
        conversions: The hops whose wavelength differs from that of the hop before.
        wavelengths: The number of wavelengths.
        converts: Whether a path may change its wavelength on the way.
    """

    hops: Hops
    channels: Channels
    overfull: IndexedSet
    conversions: IndexedSet
    wavelengths: int
    converts: bool


def empty_table(
    most_hops: Array, fibers: Array, toll: Array, wavelengths: int, converts: bool
) -> Table:
    """Return a table in which no path is entered yet.

    ``most_hops`` has an entry for each path, and ``fibers`` and ``toll`` have one for each arc.
    """
    paths = len(most_hops)
    first = np.concatenate(([0], most_hops.cumsum()))
    hop_total = int(first[-1])
    channel_total = len(fibers) * wavelengths
    hops = Hops(
        first=first,
        size=np.zeros(paths, dtype=np.int32),
        path=np.repeat(np.arange(paths, dtype=np.int32), most_hops),
        channel=np.zeros(hop_total, dtype=np.int32),
        next=np.zeros(hop_total, dtype=np.int32),
        previous=np.zeros(hop_total, dtype=np.int32),
    )
    channels = Channels(
        newest_hop=np.full(channel_total, NO_HOP, dtype=np.int32),
        room=np.repeat(fibers, wavelengths).astype(np.int32),
        weight=np.full(channel_total, INITIAL_WEIGHT, dtype=np.int32),
        price=np.repeat(toll, wavelengths).astype(np.int32),
    )
    return Table(
        hops=hops,
        channels=channels,
        overfull=empty_set(channel_total),
        conversions=empty_set(hop_total),
        wavelengths=int(wavelengths),
        converts=bool(converts),
    )


@helper
def changes_wavelength(table: Table, hop: int) -> bool:
    """Say whether a hop, which is not the first of its path, follows a conversion."""
    return (table.hops.channel[hop] - table.hops.channel[hop - 1]) % table.wavelengths != 0


@helper
def enter_path(table: Table, path: int) -> None:
    """Enter a path into the channels that its hops name."""
    hops = table.hops
    channels = table.channels
    first = hops.first[path]
    for hop in range(first, first + hops.size[path]):
        channel = hops.channel[hop]
        head = channels.newest_hop[channel]
        hops.next[hop] = head
        hops.previous[hop] = NO_HOP
        if head >= 0:
            hops.previous[head] = hop
        channels.newest_hop[channel] = hop

        channels.room[channel] -= 1
        if channels.room[channel] == 0:
            channels.price[channel] += channels.weight[channel]
        elif channels.room[channel] == -1:
            add_member(table.overfull, channel)
        if table.converts and hop > first and changes_wavelength(table, hop):
            add_member(table.conversions, hop)


@helper
def remove_path(table: Table, path: int) -> None:
    """Take a path out of its channels. This undoes ``enter_path``."""
    hops = table.hops
    channels = table.channels
    first = hops.first[path]
    for hop in range(first, first + hops.size[path]):
        channel = hops.channel[hop]
        following = hops.next[hop]
        preceding = hops.previous[hop]
        if preceding >= 0:
            hops.next[preceding] = following
        else:
            channels.newest_hop[channel] = following
        if following >= 0:
            hops.previous[following] = preceding

        channels.room[channel] += 1
        if channels.room[channel] == 1:
            channels.price[channel] -= channels.weight[channel]
        elif channels.room[channel] == 0:
            remove_member(table.overfull, channel)
        if table.converts and hop > first and changes_wavelength(table, hop):
            remove_member(table.conversions, hop)


@helper
def set_weight(channels: Channels, channel: int, weight: int) -> None:
    """Change a channel's weight, and keep its price in step."""
    if channels.room[channel] <= 0:
        channels.price[channel] += weight - channels.weight[channel]
    channels.weight[channel] = weight
