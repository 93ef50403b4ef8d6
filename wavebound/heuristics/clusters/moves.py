"""The steps of the search."""

from typing import NamedTuple

import numpy as np

from wavebound.runtime.jit import Array, below, helper, kernel, uniform

STAMP, LISTED, COST, BEST = range(4)
BARRED = 1 << 32  # what a conversion counts at a node that may not convert
_NEAR, _HEAL = 0.9, 0.3  # the shares of steps that start beside a conversion, and that aim at it
_TRIES = 30  # for half of those steps: draws to find a conversion that its node does not need


class Sheet(NamedTuple):
    """A *place* is one wavelength on one fiber: ``base[arc] + wavelength * fibers[arc] + fiber``.

    The *joint* h lies between the hops h - 1 and h, and exists if ``joined[h]``: that is 1, or 2
    where the node may not convert.
    """

    arc: Array
    joined: Array
    node: Array  # of each joint
    surplus: Array  # for each node: its conversions, less those that it is known to need
    color: Array
    place: Array
    base: Array
    fibers: Array
    holder: Array  # for each place: its hop, or -1,
    mark: Array  # and the last step whose cluster took it
    members: Array  # the joints that convert, as a set
    at: Array
    pairs: Array  # the places of the cluster, two by two
    edges: Array  # the joints that may change with it
    best: Array  # the colors with the fewest conversions so far
    random: Array
    state: Array


@helper
def _review(sheet: Sheet, joint: int) -> None:
    """Bring the set of conversions up to date at one joint."""
    converts, at = sheet.color[joint] != sheet.color[joint - 1], sheet.at[joint]
    sheet.state[COST] += (int(converts) - int(at >= 0)) * (
        BARRED if sheet.joined[joint] == 2 else 1
    )
    if converts and at < 0:
        sheet.members[sheet.state[LISTED]], sheet.at[joint] = joint, sheet.state[LISTED]
        sheet.state[LISTED] += 1
        sheet.surplus[sheet.node[joint]] += 1
    elif at >= 0 and not converts:
        sheet.state[LISTED] -= 1
        sheet.surplus[sheet.node[joint]] -= 1
        last = sheet.members[sheet.state[LISTED]]
        sheet.members[at], sheet.at[last] = last, at
        sheet.at[joint] = -1


@helper
def _seat(sheet: Sheet, hop: int, w: int) -> bool:
    first = sheet.base[sheet.arc[hop]] + w * sheet.fibers[sheet.arc[hop]]
    for place in range(first, first + sheet.fibers[sheet.arc[hop]]):
        if sheet.holder[place] < 0:
            sheet.holder[place], sheet.place[hop], sheet.color[hop] = hop, place, w
            return True
    return False


@kernel
def lay_out(sheet: Sheet, wavelengths: int) -> None:
    """Each hop keeps its color if there is room, and otherwise takes the next one that has."""
    for hop in range(len(sheet.arc)):
        if not (sheet.color[hop] < wavelengths and _seat(sheet, hop, sheet.color[hop])):
            sheet.place[hop] = -1
    for hop in range(len(sheet.arc)):
        w = sheet.color[hop - 1] if sheet.joined[hop] else 0
        while sheet.place[hop] < 0 and not _seat(sheet, hop, w):
            w = (w + 1) % wavelengths
        if sheet.joined[hop]:
            _review(sheet, hop)


@helper
def _join(sheet: Sheet, hop: int, w: int, size: int) -> None:
    """Add the hop to the cluster, with a place of the wavelength w on its arc, empty if any is."""
    arc, stamp = sheet.arc[hop], sheet.state[STAMP]
    fibers = sheet.fibers[arc]
    first = partner = sheet.base[arc] + w * fibers
    if fibers > 1:
        f = below(sheet.random, fibers)
        for _ in range(fibers):
            f = f + 1 if f + 1 < fibers else 0
            if sheet.mark[first + f] != stamp:
                partner = first + f
                if sheet.holder[partner] < 0:
                    break
    sheet.pairs[size], sheet.pairs[size + 1] = sheet.place[hop], partner
    sheet.mark[sheet.place[hop]] = sheet.mark[partner] = stamp


@helper
def _exchange(sheet: Sheet, hop: int, b: int, rate: float, barred_rate: float) -> None:
    """Exchange the hop's wavelength and b on a cluster."""
    sheet.state[STAMP] += 1
    both, stamp, size, done, edges = sheet.color[hop] + b, sheet.state[STAMP], 2, 0, 0
    holding = -np.log(uniform(sheet.random))  # the rates of the bonds until the next one breaks
    _join(sheet, hop, b, 0)
    while done < size:
        hop, done = sheet.holder[sheet.pairs[done]], done + 1
        if hop < 0:
            continue
        for side in range(2):
            joint, other = hop + side, hop + 2 * side - 1
            if not sheet.joined[joint]:
                continue
            if sheet.color[other] == sheet.color[hop]:
                if sheet.mark[sheet.place[other]] == stamp:
                    continue
                holding -= rate if sheet.joined[joint] == 1 else barred_rate
                if holding >= 0:
                    _join(sheet, other, both - sheet.color[hop], size)
                    size += 2
                    continue
                holding = -np.log(uniform(sheet.random))
            sheet.edges[edges] = joint
            edges += 1
    for i in range(0, size, 2):
        one, other = sheet.holder[sheet.pairs[i]], sheet.holder[sheet.pairs[i + 1]]
        sheet.holder[sheet.pairs[i]], sheet.holder[sheet.pairs[i + 1]] = other, one
        sheet.place[one], sheet.color[one] = sheet.pairs[i + 1], both - sheet.color[one]
        if other >= 0:
            sheet.place[other], sheet.color[other] = sheet.pairs[i], both - sheet.color[other]
    for i in range(edges):
        _review(sheet, sheet.edges[i])


@kernel
def advance(
    sheet: Sheet, wavelengths: int, rate: float, barred_rate: float, goal: int, steps: int
) -> int:
    """Step until at most ``goal`` conversions are left; returns the steps taken.

    A bond breaks with a chance of about ``rate``, or ``barred_rate`` where none may.
    """
    state, random = sheet.state, sheet.random
    for done in range(steps):
        if state[COST] <= goal:
            return done
        luck = uniform(random)
        if luck < _NEAR:
            joint, side = sheet.members[below(random, state[LISTED])], below(random, 2)
            for _ in range(_TRIES * below(random, 2)):
                if sheet.surplus[sheet.node[joint]] > 0:
                    break
                joint = sheet.members[below(random, state[LISTED])]
            hop, b = joint - side, sheet.color[joint - 1 + side]
        else:
            hop, b = below(random, len(sheet.arc)), 0
        if luck >= _HEAL:
            b = below(random, wavelengths - 1)
            b += b >= sheet.color[hop]
        _exchange(sheet, hop, b, rate, barred_rate)
        if state[COST] < state[BEST]:
            state[BEST] = state[COST]
            for hop in range(len(sheet.arc)):
                sheet.best[hop] = sheet.color[hop]
    return steps
