"""The steps of the cluster search, which looks for wavelengths with few conversions.

A *hop* is one arc of one path, and its *color* is its wavelength. A *place* is one wavelength on
one fiber of an arc, and holds at most one hop. *Joint* h lies between the hops h - 1 and h of a
path, and *converts* if they differ in color. The module ``state`` describes the arrays.

A step picks a hop and a second wavelength, and exchanges the two wavelengths on a *cluster* of
places, which grows from that hop:

1. The hop's place is paired with a place of the other wavelength on the same arc. The two will
   exchange their hops, so the arc stays valid.
2. A joint that does not convert is a *bond*. For each hop in the cluster, each of its bonds either
   holds, and pulls the neighboring hop into the cluster with a pair of its own, or *breaks*.
3. All pairs exchange their hops. A broken bond becomes a conversion, and a conversion on the
   boundary of the cluster may vanish.

No step is ever rejected. The chance that a bond breaks plays the part of the temperature.
"""

from typing import NamedTuple

import numpy as np

from wavebound.heuristics.clusters.state import (
    BARRED_JOINT,
    BEST_COST,
    CONVERSION_COUNT,
    COST,
    EMPTY,
    NO_JOINT,
    NO_PLACE,
    NOT_LISTED,
    STEP,
    State,
)
from wavebound.runtime.jit import below, helper, kernel, uniform

# The cost of a conversion at a node that may not convert. It outweighs all others together.
BARRED = 1 << 32

# This share of the steps starts beside a conversion. The others start anywhere, which stirs the
# parts of the network without conversions, and mostly changes no cost.
_SHARE_BESIDE_CONVERSION = 0.9
# This share of all steps starts beside a conversion and gives the hop the wavelength of the hop
# across it. That removes the conversion, unless the cluster grows to include the other hop too.
# The other steps take a random wavelength, and explore more.
_SHARE_AIMED = 0.3
# Half of the steps beside a conversion draw up to this many more conversions, to find one at a node
# with more conversions than it needs. More draws find rarer ones, and are wasted where there are
# none.
_DRAWS_FOR_SURPLUS = 30


class BreakRates(NamedTuple):
    """The rates at which bonds break, at nodes that may convert (``plain``) and that may not.

    A bond with the rate r breaks with probability 1 - exp(-r), which is about r.
    """

    plain: float
    barred: float


@kernel
def lay_out(state: State, wavelengths: int) -> None:
    """Give every hop a place, and list the conversions.

    A hop keeps its color if there is room. Each of the others takes the first wavelength with room,
    counting from that of the hop before it. Every arc must have enough places for its hops.
    """
    hops = state.hops
    for hop in range(len(hops.color)):
        if hops.color[hop] < wavelengths:
            _try_to_place(state, hop, hops.color[hop])

    for hop in range(len(hops.color)):
        has_joint = state.paths.joint_kind[hop] != NO_JOINT
        wavelength = hops.color[hop - 1] if has_joint else 0
        while hops.place[hop] == NO_PLACE:
            _try_to_place(state, hop, wavelength)
            wavelength = (wavelength + 1) % wavelengths
        if has_joint:
            _update_joint(state, hop)
    _save_best(state)


@kernel
def advance(state: State, wavelengths: int, rates: BreakRates, goal: int, steps: int) -> int:
    """Take this many steps, unless the cost falls to ``goal`` first. Return the steps taken."""
    counters = state.counters
    for done in range(steps):
        if counters[COST] <= goal:
            return done
        hop, other_color = _draw_start(state, wavelengths)
        _exchange(state, hop, other_color, rates)
        if counters[COST] < counters[BEST_COST]:
            _save_best(state)
    return steps


@helper
def _save_best(state: State) -> None:
    state.counters[BEST_COST] = state.counters[COST]
    for hop in range(len(state.hops.color)):
        state.hops.best_color[hop] = state.hops.color[hop]


@helper
def _try_to_place(state: State, hop: int, wavelength: int) -> None:
    """Put the hop on the first fiber of its arc where the wavelength is free, if there is one."""
    places = state.places
    arc = state.paths.arc[hop]
    first = places.first[arc] + wavelength * places.fibers[arc]
    for place in range(first, first + places.fibers[arc]):
        if places.holder[place] == EMPTY:
            places.holder[place] = hop
            state.hops.place[hop] = place
            state.hops.color[hop] = wavelength
            return


@helper
def _update_joint(state: State, joint: int) -> None:
    """Bring the list of conversions, and the cost, up to date at one joint."""
    conversions = state.conversions
    counters = state.counters
    converts = state.hops.color[joint] != state.hops.color[joint - 1]
    position = conversions.position[joint]
    is_listed = position != NOT_LISTED
    if converts == is_listed:
        return

    cost = BARRED if state.paths.joint_kind[joint] == BARRED_JOINT else 1
    node = state.paths.node[joint]
    if converts:
        conversions.joints[counters[CONVERSION_COUNT]] = joint
        conversions.position[joint] = counters[CONVERSION_COUNT]
        counters[CONVERSION_COUNT] += 1
        counters[COST] += cost
        conversions.surplus[node] += 1
    else:
        counters[CONVERSION_COUNT] -= 1
        counters[COST] -= cost
        conversions.surplus[node] -= 1
        # The last joint of the list fills the gap.
        last = conversions.joints[counters[CONVERSION_COUNT]]
        conversions.joints[position] = last
        conversions.position[last] = position
        conversions.position[joint] = NOT_LISTED


@helper
def _draw_start(state: State, wavelengths: int) -> tuple[int, int]:
    """Draw the hop that a step starts from, and the wavelength to exchange with the hop's own."""
    kind_of_step = uniform(state.random)
    if kind_of_step < _SHARE_BESIDE_CONVERSION:
        hop, hop_across = _draw_hops_at_conversion(state)
        if kind_of_step < _SHARE_AIMED:
            return hop, state.hops.color[hop_across]
    else:
        hop = below(state.random, len(state.hops.color))

    other_color = below(state.random, wavelengths - 1)
    if other_color >= state.hops.color[hop]:
        other_color += 1
    return hop, other_color


@helper
def _draw_hops_at_conversion(state: State) -> tuple[int, int]:
    """Draw a conversion, and return its two hops in a random order."""
    conversions = state.conversions
    count = state.counters[CONVERSION_COUNT]
    joint = conversions.joints[below(state.random, count)]
    earlier_hop_first = below(state.random, 2) == 1
    seeks_surplus = below(state.random, 2) == 1
    if seeks_surplus:
        for _ in range(_DRAWS_FOR_SURPLUS):
            if conversions.surplus[state.paths.node[joint]] > 0:
                break
            joint = conversions.joints[below(state.random, count)]
    if earlier_hop_first:
        return joint - 1, joint
    return joint, joint - 1


@helper
def _exchange(state: State, hop: int, other_color: int, rates: BreakRates) -> None:
    """Exchange the hop's wavelength and another one, on a cluster that grows from the hop."""
    state.counters[STEP] += 1
    # Subtracting one of the two wavelengths from their sum gives the other.
    color_sum = state.hops.color[hop] + other_color
    size, boundary_size = _grow_cluster(state, hop, color_sum, rates)
    for at in range(0, size, 2):
        _exchange_pair(state, state.cluster.places[at], state.cluster.places[at + 1], color_sum)
    for at in range(boundary_size):
        _update_joint(state, state.cluster.boundary[at])


@helper
def _grow_cluster(state: State, start: int, color_sum: int, rates: BreakRates) -> tuple[int, int]:
    """Grow a cluster breadth first, and return the sizes of its ``places`` and its ``boundary``."""
    cluster = state.cluster
    color = state.hops.color
    step = state.counters[STEP]
    # In place of one draw for each bond, one exponential draw is made for each break. Every bond
    # subtracts its rate from that draw, and the bond that takes it below 0 breaks.
    until_break = -np.log(uniform(state.random))
    _add_pair(state, start, color_sum - color[start], 0)
    size = 2
    boundary_size = 0
    done = 0
    while done < size:
        hop = state.places.holder[cluster.places[done]]
        done += 1
        if hop == EMPTY:
            continue
        for side in range(2):
            joint = hop + side  # the joint before the hop, and then the one after it
            neighbor = hop + 2 * side - 1  # the hop across that joint
            kind = state.paths.joint_kind[joint]
            if kind == NO_JOINT:
                continue
            is_bond = color[neighbor] == color[hop]
            if is_bond:
                if cluster.last_step[state.hops.place[neighbor]] == step:
                    continue  # the neighbor is in the cluster already
                until_break -= rates.barred if kind == BARRED_JOINT else rates.plain
                if until_break >= 0:
                    _add_pair(state, neighbor, color_sum - color[hop], size)
                    size += 2
                    continue
                until_break = -np.log(uniform(state.random))
            # The joint is a conversion or a broken bond.
            cluster.boundary[boundary_size] = joint
            boundary_size += 1
    return size, boundary_size


@helper
def _add_pair(state: State, hop: int, other_color: int, size: int) -> None:
    """Add the hop's place, and a partner of the other color, to a cluster of this size."""
    cluster = state.cluster
    place = state.hops.place[hop]
    partner = _draw_partner(state, state.paths.arc[hop], other_color)
    cluster.places[size] = place
    cluster.places[size + 1] = partner
    cluster.last_step[place] = cluster.last_step[partner] = state.counters[STEP]


@helper
def _draw_partner(state: State, arc: int, wavelength: int) -> int:
    """Draw a place of the wavelength on the arc, outside the cluster. Prefer an empty one.

    Such a place exists, since the cluster takes the places of its two wavelengths in pairs.
    """
    fibers = state.places.fibers[arc]
    first = state.places.first[arc] + wavelength * fibers
    if fibers == 1:
        return first
    partner = first
    fiber = below(state.random, fibers)
    for _ in range(fibers):
        fiber += 1
        if fiber == fibers:
            fiber = 0
        if state.cluster.last_step[first + fiber] != state.counters[STEP]:
            partner = first + fiber
            if state.places.holder[partner] == EMPTY:
                break
    return partner


@helper
def _exchange_pair(state: State, place: int, partner: int, color_sum: int) -> None:
    """Let two places exchange their hops. Only the partner can be empty."""
    holder = state.places.holder
    hops = state.hops
    hop = holder[place]
    other_hop = holder[partner]
    holder[place] = other_hop
    holder[partner] = hop
    hops.place[hop] = partner
    hops.color[hop] = color_sum - hops.color[hop]
    if other_hop != EMPTY:
        hops.place[other_hop] = place
        hops.color[other_hop] = color_sum - hops.color[other_hop]
