"""The encoding of spectrum assignment by pairs: of two requests that meet, one is below the other.

It is far smaller than the encoding by slots in ``rsa``, and its clauses speak of all positions of
a block at once. A number is written in *unary*, as a list whose k-th literal says "at least k".

Each row holds for every solution whose routes are simple and whose requests take the narrowest
choice that reaches. Every solution can be made so, since that only frees slots. The reach is stated
in full only where few routes are within it, so the system may have more solutions than the problem.
"""

from collections import defaultdict
from itertools import combinations, pairwise
from typing import NamedTuple

from wavebound.problems import limits
from wavebound.problems.rsa import RSA
from wavebound.problems.rsa_base import Choices
from wavebound.verifier.proof import distances
from wavebound.verifier.rwa import Steps
from wavebound.verifier.system import System

# The routes within a reach are listed if that takes at most this many partial routes. This number
# is part of the certificate format.
_MOST_PARTIAL_ROUTES = 2000


class Request(NamedTuple):
    """The literals of one request.

    Attributes:
        choices: Those of its choices that fit into the goal.
        choice: The number of the one that it takes, in unary.
        takes: For each step within reach, whether its route takes it.
        uses: The same for each arc.
        first: The lowest slot of its block, in unary.
        end: One more than the highest slot, in unary.
    """

    choices: Choices
    choice: list[int]
    takes: Steps
    uses: dict[int, int]
    first: list[int]
    end: list[int]


def encode(system: System, instance: RSA, goal: int) -> list[Request]:
    """State that ``goal`` slots suffice, and return the literals of each request."""
    if goal < 0 or any(choices[0][0] > goal for choices in instance.choices):
        system.either()
        return []
    limits.model_fits(instance.size**2 * (len(instance.units) + goal))
    requests = [_new_request(system, instance, number, goal) for number in range(instance.size)]
    for one, other in combinations(requests, 2):
        _keep_apart(system, one, other, goal)
    if requests:
        # Symmetry: the spectrum can be turned upside down. So one block may be taken to have no
        # more slots below it than above it, which is then at most half of what it leaves free.
        widest = max(requests, key=lambda request: request.choices[0][0])
        system.either(-widest.first[(goal - widest.choices[0][0]) // 2 + 1])
    return requests


def _unary(system: System, most: int) -> list[int]:
    """Add a number from 0 to ``most``. Its first literal is true, and its last one is false."""
    at_least = system.counter(most + 2)
    system.either(at_least[0])
    system.either(-at_least[-1])
    return at_least


def _new_request(system: System, instance: RSA, number: int, goal: int) -> Request:
    choices = tuple(choice for choice in instance.choices[number] if choice[0] <= goal)
    choice = _unary(system, len(choices) - 1)
    takes = _new_route(system, instance, number, [reach for _, reach in choices], choice)
    uses: dict[int, int] = {}
    for step, taken in takes.items():
        arc = instance.network.arc[step]
        if arc not in uses:
            [uses[arc]] = system.new(1)
        system.either(-taken, uses[arc])
    first = _unary(system, goal - choices[0][0])
    end = _unary(system, goal)
    for (width, _), at_least_as_wide in zip(choices, choice):
        for slot, at_least_as_high in enumerate(first[:-1]):
            system.either(-at_least_as_wide, -at_least_as_high, end[min(slot + width, goal + 1)])
    return Request(choices, choice, takes, uses, first, end)


def _keep_apart(system: System, one: Request, other: Request, goal: int) -> None:
    common = [arc for arc in one.uses if arc in other.uses]
    if not common:
        return
    meet, one_is_below, other_is_below = system.new(3)
    for arc in common:
        system.either(-one.uses[arc], -other.uses[arc], meet)
    # Blocks that are too wide together cannot meet. The rows below imply this, but only by search.
    for (width, _), one_is_as_wide in zip(one.choices, one.choice):
        fitting = sum(width + other_width <= goal for other_width, _ in other.choices)
        system.either(-meet, -one_is_as_wide, -other.choice[fitting])
    system.either(-meet, one_is_below, other_is_below)
    for is_below, lower, upper in ((one_is_below, one, other), (other_is_below, other, one)):
        # The lower block ends at its least width or later. Once the upper one can start no higher,
        # the remaining rows would follow from the last.
        highest = len(upper.first) - 1
        for slot in range(min(lower.choices[0][0], highest), highest + 1):
            system.either(-is_below, -lower.end[slot], upper.first[slot])


def _new_route(
    system: System, instance: RSA, number: int, reaches: list[int], choice: list[int]
) -> Steps:
    """Add a simple path, and require a choice that may reach as far as the path is long."""
    network = instance.network
    source, target = instance.endpoints[number]

    def edges(u: int) -> list[tuple[int, int]]:
        return [(v, instance.units[network.arc[u, v]]) for v in network.neighbors[u]]

    from_source, to_target = distances(source, edges), distances(target, edges)
    takes: Steps = {}
    for (u, v), arc in network.arc.items():
        if u in from_source and u != target and v != source:
            shortest = from_source[u] + instance.units[arc] + to_target[v]
            too_short = sum(reach < shortest for reach in reaches)
            if too_short < len(reaches):
                [takes[u, v]] = system.new(1)
                system.either(-takes[u, v], choice[too_short])
    _require_path(system, takes, source, target)
    for reach, wider in zip(reaches, choice[1:]):
        walks = _walks_within(instance, source, target, reach, to_target)
        if walks is not None:
            listed = system.new(len(walks))
            system.either(wider, *listed)
            for walk, is_taken in zip(walks, listed):
                for step in pairwise(walk):
                    system.either(-is_taken, takes[step])
    return takes


def _require_path(system: System, takes: Steps, source: int, target: int) -> None:
    """Require the steps to hold a simple path. No step enters the source or leaves the target."""
    entering, leaving = defaultdict(list), defaultdict(list)
    for (u, v), taken in takes.items():
        leaving[u].append(taken)
        entering[v].append(taken)
    system.either(*leaving[source])
    system.either(*entering[target])
    for steps in (*leaving.values(), *entering.values()):
        system.at_most(steps, 1)
    for (u, v), taken in takes.items():
        back = takes.get((v, u))
        if v != target:
            system.either(-taken, *(step for step in leaving[v] if step != back))
        if u != source:
            system.either(-taken, *(step for step in entering[u] if step != back))


def _walks_within(
    instance: RSA, source: int, target: int, reach: int, to_target: dict[int, int]
) -> list[tuple[int, ...]] | None:
    """List the simple paths within a reach, or return None if there are too many to look at."""
    network = instance.network
    walks = []
    partial: list[tuple[tuple[int, ...], int]] = [((source,), 0)]
    for walk, length in partial:
        if len(partial) > _MOST_PARTIAL_ROUTES:
            return None
        if walk[-1] == target:
            walks.append(walk)
            continue
        for v in network.neighbors[walk[-1]]:
            longer = length + instance.units[network.arc[walk[-1], v]]
            if v not in walk and longer + to_target[v] <= reach:
                partial.append(((*walk, v), longer))
    return walks
