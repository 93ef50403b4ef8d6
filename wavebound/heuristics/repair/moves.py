"""The compiled steps of the conflict-repair search, which the package's docstring describes.

A *channel* is one wavelength on one arc, and is *overfull* if it has more paths than the arc has
fibers. A path pays the *weight* of each channel that has no room for it. A *hop* is one arc of one
path, and a *placement* is a channel for each hop of a path. Weights *age* by losing half of what
they have gained.

The core is ``_cheapest_placement``. It is a shortest-path computation in a path's route graph, done
for all wavelengths at once, and it finds the route and the wavelengths that the path pays least
for. A step calls it for a few paths of an overfull channel, and carries out the best of the moves.
"""

from typing import NamedTuple

import numpy as np

from wavebound.heuristics.repair.indexed_set import random_member
from wavebound.heuristics.repair.route_graphs import RouteGraphs
from wavebound.heuristics.repair.table import (
    INITIAL_WEIGHT,
    NO_HOP,
    Table,
    changes_wavelength,
    enter_path,
    remove_path,
    set_weight,
)
from wavebound.runtime.jit import Array, below, helper, kernel

# The most steps for which a path stays out of a channel that it left. A longer tenure prevents
# more cycling, and also forbids more good moves.
_TABU_TENURE = 4
# The most paths of one channel that a step tries to move. More make a step better and slower.
_PATHS_TRIED = 4
# A price that no allowed move reaches. A few of them still add up within 32 bits.
_FORBIDDEN = 1 << 28


class Guidance(NamedTuple):
    """What steers the search, besides the weights of the channels.

    Attributes:
        conversion_weight: For each hop, what a conversion before it costs. It is empty where paths
            may not convert.
        tabu_channel: For each path, the channel that it last left.
        tabu_until: For each path, the step from which it may return to that channel.
        step: The number of steps so far, in an array of one entry.
        raises: How many weights have grown since the last aging, in an array of one entry.
        random: The state of the random numbers.
        growth: How much a weight grows at a time.
        aging_period: The number of raises after which all weights age.
    """

    conversion_weight: Array
    tabu_channel: Array
    tabu_until: Array
    step: Array
    raises: Array
    random: Array
    growth: int
    aging_period: int


class Scratch(NamedTuple):
    """Working memory, whose content means nothing between steps.

    Attributes:
        cost: For each node of a route graph and each wavelength, the least cost of getting there
            from the source. Row 0 belongs to the source, and stays 0.
        placements: Two rows, each with the channels of one placement from its last hop to its
            first. One row keeps the best placement so far while the other is overwritten.
    """

    cost: Array
    placements: Array


@kernel
def enter_paths(
    graphs: RouteGraphs, table: Table, guidance: Guidance, scratch: Scratch, paths: Array
) -> None:
    """Enter these paths in turn. One that has no hops yet goes where it pays least."""
    for path in paths:
        if table.hops.size[path] == 0:
            _, hop_count = _cheapest_placement(graphs, table, guidance, scratch, path, 0)
            _adopt_placement(table, scratch, path, 0, hop_count)
        enter_path(table, path)


@kernel
def repair(
    graphs: RouteGraphs,
    table: Table,
    guidance: Guidance,
    scratch: Scratch,
    most_conversions: int,
    steps: int,
) -> int:
    """Step until nothing is overfull and the conversions are few enough; return the steps taken."""
    for taken in range(steps):
        if is_repaired(table, most_conversions):
            return taken
        _step(graphs, table, guidance, scratch)
    return steps


@helper
def is_repaired(table: Table, most_conversions: int) -> bool:
    """Say whether all paths fit, with at most this many conversions."""
    return table.overfull.size[0] == 0 and table.conversions.size[0] <= most_conversions


@helper
def _step(graphs: RouteGraphs, table: Table, guidance: Guidance, scratch: Scratch) -> None:
    """Attack an overfull channel or, if there is none, a conversion.

    A move that gains is made. A move that changes nothing is made too, and the weight of what was
    attacked grows. If every move loses, only the weight grows.
    """
    guidance.step[0] += 1
    attacks_channel = table.overfull.size[0] > 0
    if attacks_channel:
        attacked = random_member(table.overfull, guidance.random)
        hop = table.channels.newest_hop[attacked]
        tries = _PATHS_TRIED
    else:
        # To undo a conversion, either the hop before it or the hop after it has to move.
        attacked = random_member(table.conversions, guidance.random)
        hop = attacked - below(guidance.random, 2)
        tries = 1

    best_change = _FORBIDDEN // 2
    best_hop = NO_HOP
    best_hop_count = 0
    best_row = 1
    while hop >= 0 and tries > 0:
        row = 1 - best_row
        change, hop_count = _try_move(graphs, table, guidance, scratch, hop, row)
        if change < best_change or (change == best_change and below(guidance.random, 2) == 1):
            best_change = change
            best_hop = hop
            best_hop_count = hop_count
            best_row = row
        hop = table.hops.next[hop]
        tries -= 1

    if best_change >= 0:
        if attacks_channel:
            set_weight(table.channels, attacked, table.channels.weight[attacked] + guidance.growth)
        else:
            guidance.conversion_weight[attacked] += guidance.growth
        guidance.raises[0] += 1
        if guidance.raises[0] > guidance.aging_period:
            _age_weights(table, guidance)
    if best_change <= 0:
        path = table.hops.path[best_hop]
        guidance.tabu_channel[path] = table.hops.channel[best_hop]
        guidance.tabu_until[path] = guidance.step[0] + 1 + below(guidance.random, _TABU_TENURE)
        remove_path(table, path)
        _adopt_placement(table, scratch, path, best_row, best_hop_count)
        enter_path(table, path)


@helper
def _try_move(
    graphs: RouteGraphs, table: Table, guidance: Guidance, scratch: Scratch, hop: int, row: int
) -> tuple[int, int]:
    """Find the best move that takes a hop out of its channel, and write it into a scratch row.

    Return the change in what the hop's path pays, and the path's new number of hops. The table is
    left as it was.
    """
    hops = table.hops
    channels = table.channels
    path = hops.path[hop]
    first = hops.first[path]
    end = first + hops.size[path]

    # Price the channels as if the path were gone: one that is exactly full would then have room.
    current_cost = 0
    for own in range(first, end):
        channel = hops.channel[own]
        if channels.room[channel] == 0:
            channels.price[channel] -= channels.weight[channel]
        current_cost += channels.price[channel]
        if table.converts and own > first and changes_wavelength(table, own):
            current_cost += guidance.conversion_weight[own]

    leaving = hops.channel[hop]
    tabu = leaving
    if guidance.tabu_until[path] > guidance.step[0]:
        tabu = guidance.tabu_channel[path]
    channels.price[leaving] += _FORBIDDEN
    channels.price[tabu] += _FORBIDDEN
    new_cost, hop_count = _cheapest_placement(graphs, table, guidance, scratch, path, row)
    channels.price[leaving] -= _FORBIDDEN
    channels.price[tabu] -= _FORBIDDEN

    for own in range(first, end):
        channel = hops.channel[own]
        if channels.room[channel] == 0:
            channels.price[channel] += channels.weight[channel]
    return new_cost - current_cost, hop_count


@helper
def _cheapest_placement(
    graphs: RouteGraphs, table: Table, guidance: Guidance, scratch: Scratch, path: int, row: int
) -> tuple[int, int]:
    """Write a path's cheapest channels into a scratch row, and return their cost and number."""
    cost = scratch.cost
    first = graphs.start[path]
    end = graphs.start[path + 1]
    _fill_costs(graphs, table, guidance, cost, first, end)

    # Trace a cheapest way back from the target.
    node = graphs.head[end - 1]
    wavelength = _random_minimum(cost[node], guidance.random)
    total = cost[node, wavelength]
    hop_count = 0
    for edge in range(end - 1, first - 1, -1):
        if graphs.head[edge] != node:
            continue
        tail = graphs.tail[edge]
        channel = graphs.arc[edge] * table.wavelengths + wavelength
        is_tight = cost[node, wavelength] == cost[tail, wavelength] + table.channels.price[channel]
        # With conversions this is the only edge into the node. If it does not explain the cost
        # on this wavelength, the path converts at its tail.
        if is_tight or table.converts:
            scratch.placements[row, hop_count] = channel
            hop_count += 1
            node = tail
            if not is_tight:
                wavelength = _random_minimum(cost[tail], guidance.random)
    return total, hop_count


@helper
def _fill_costs(
    graphs: RouteGraphs, table: Table, guidance: Guidance, cost: Array, first: int, end: int
) -> None:
    """Compute the least cost of each node and wavelength in the graph of the edges first:end.

    The edges are sorted by head, so a tail's costs are final when they are read. Paths convert only
    on fixed routes, where an edge has the number of its hop. The casts keep the sums in 32 bits, so
    that the processor can work on more wavelengths at once.
    """
    wavelengths = cost.shape[1]
    for edge in range(first, end):
        at_tail = cost[graphs.tail[edge]]
        at_head = cost[graphs.head[edge]]
        arc = graphs.arc[edge]
        price = table.channels.price[arc * wavelengths : (arc + 1) * wavelengths]
        if table.converts and edge > first:
            least = np.int32(_FORBIDDEN)
            for w in range(wavelengths):
                least = min(least, at_tail[w])
            converted = np.int32(least + guidance.conversion_weight[edge])
            for w in range(wavelengths):
                at_head[w] = np.int32(min(at_tail[w], converted) + price[w])
        elif edge == first or graphs.head[edge] != graphs.head[edge - 1]:
            # The first edge into a node overwrites what an earlier call left there.
            for w in range(wavelengths):
                at_head[w] = np.int32(at_tail[w] + price[w])
        else:
            for w in range(wavelengths):
                at_head[w] = min(at_head[w], np.int32(at_tail[w] + price[w]))


@helper
def _random_minimum(costs: Array, random: Array) -> int:
    """Return the position of a least entry: the first one from a random position on."""
    least = costs[0]
    for w in range(len(costs)):
        least = min(least, costs[w])
    position = below(random, len(costs))
    while costs[position] != least:
        position += 1
        if position == len(costs):
            position = 0
    return position


@helper
def _adopt_placement(table: Table, scratch: Scratch, path: int, row: int, hop_count: int) -> None:
    """Give a path that is not entered in the table the channels of a scratch row."""
    hops = table.hops
    hops.size[path] = hop_count
    for i in range(hop_count):
        hops.channel[hops.first[path] + i] = scratch.placements[row, hop_count - 1 - i]


@helper
def _age_weights(table: Table, guidance: Guidance) -> None:
    """Halve what the weights have gained, so that old conflicts are forgotten."""
    channels = table.channels
    for channel in range(len(channels.weight)):
        set_weight(channels, channel, (channels.weight[channel] + INITIAL_WEIGHT) // 2)
    for hop in range(len(guidance.conversion_weight)):
        guidance.conversion_weight[hop] = (guidance.conversion_weight[hop] + INITIAL_WEIGHT) // 2
    guidance.raises[0] = 0
