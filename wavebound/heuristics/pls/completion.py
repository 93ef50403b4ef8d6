"""A search for a packing that covers every line, led by belief propagation.

Annealing stalls two cells short on squares near the edge of completability. This search does not,
because it estimates how many completions hold each triple, and branches on the likeliest.

A *triple* (row, column, symbol) is an entry that may be added. It lies on three *lines*: its cell,
its symbol in its row, and its symbol in its column. Triples that share a line are *rivals*, and a
*packing* is a set of triples without rivals. A *completion* has a triple on every line. A triple is
*open* while it is undecided, and its *sides* are its three lines (see ``packing``).

A *dive* is a depth-first search with a limited number of nodes. At each node it

1. takes every triple that is the last one on an uncovered line, and backtracks if such a line has
   none left;
2. updates the beliefs;
3. takes the likeliest open triple in a child node, and drops it in this one for when it returns.

``_Dive`` keeps a whole partial packing for each depth, so backtracking has nothing to undo.

The beliefs are messages from lines to triples. ``odds[triple, side]`` is how much the line on that
side favors the triple: 1 over the summed weights of its rivals there, where a rival's weight is the
product of the odds from its two other lines. The belief in a triple is the product of its three
odds. Each node goes on from the odds that the last one left.
"""

from typing import NamedTuple

import numpy as np

from wavebound.heuristics.pls.packing import (
    DROPPED,
    OPEN,
    TAKEN,
    Incidence,
    Packing,
    close,
    side_of,
    take,
)
from wavebound.runtime.jit import Array, helper, kernel, random_state, uniform
from wavebound.runtime.run import Run, luby

# Larger packings are not tried: the stack, and the time of a dive, grow with triples times lines.
_MOST_TRIPLES = 12_000
# The nodes of the shortest dives. More allow more backtracking, and fewer allow more fresh starts.
_NODES_PER_DIVE = 200
# The passes over all lines at each node. More give better beliefs, and slower nodes.
_SWEEPS_PER_NODE = 8
# Each belief is raised by a random share of up to this, so that dives differ.
_NOISE = 0.3
# Each dive draws from this range its *cavity*: the share of a triple's own weight that is taken out
# of its line's total. Exact belief propagation takes all of it; leaving a little steadies the odds.
_CAVITY_RANGE = (0.92, 0.99)
# The rivals' weight is kept between these, so that products of odds stay finite and positive.
_LEAST_WEIGHT = 1e-40
_MOST_WEIGHT = 1e40

_NO_TRIPLE = -1

# The entries of ``_Dive.counters``.
_DEPTH = 0  # -1 once the dive has shown that there is no completion
_SOLVED = 1  # 1 once the packing at the current depth covers every line


class _Dive(NamedTuple):
    """A stack of partial packings, and the beliefs."""

    status: Array  # [depth, triple]: OPEN, TAKEN or DROPPED
    open_count: Array  # [depth, line]: its open triples
    covered: Array  # [depth, line]: 1 if a taken triple lies on it
    odds: Array  # [triple, side]
    counters: Array
    random: Array


def complete(packing: Packing, run: Run) -> None:
    """Dive until a completion is offered, there is shown to be none, or the run is over.

    Most dives are short, and now and then one is allowed ever more backtracking.
    """
    random = random_state(run.rng)
    if len(packing.triples) > _MOST_TRIPLES:
        return
    dive = _allocate(packing, random)
    attempt = 0
    while not run.over:
        attempt += 1
        _restart(dive, packing.incidence)
        cavity = run.rng.uniform(*_CAVITY_RANGE)
        for nodes in run.slices(_NODES_PER_DIVE * luby(attempt), first=1):
            _descend(packing.incidence, dive, cavity, nodes)
            depth = dive.counters[_DEPTH]
            if dive.counters[_SOLVED]:
                run.offer(packing.extension(dive.status[depth] == TAKEN))
                return
            if depth < 0:
                return


def _allocate(packing: Packing, random: Array) -> _Dive:
    # Each level covers three more lines. The root and the child of the deepest node come on top.
    levels = packing.line_count // 3 + 2
    return _Dive(
        status=np.full((levels, len(packing.triples)), OPEN, dtype=np.int8),
        open_count=np.zeros((levels, packing.line_count), dtype=np.int16),
        covered=np.zeros((levels, packing.line_count), dtype=np.int16),
        odds=np.ones((len(packing.triples), 3)),
        counters=np.zeros(2, dtype=np.int64),
        random=random,
    )


def _restart(dive: _Dive, incidence: Incidence) -> None:
    """Go back to the root, with every triple open and no beliefs."""
    dive.status[0] = OPEN
    dive.open_count[0] = np.diff(incidence.first)
    dive.covered[0] = 0
    dive.odds[:] = 1
    dive.counters[:] = 0


@kernel
def _descend(incidence: Incidence, dive: _Dive, cavity: float, nodes: int) -> None:
    """Visit this many nodes, unless the dive finds a completion or is exhausted first."""
    for _ in range(nodes):
        depth = dive.counters[_DEPTH]
        if depth < 0:
            return
        status = dive.status[depth]
        open_count = dive.open_count[depth]
        if not _take_forced(incidence, status, open_count, dive.covered[depth]):
            dive.counters[_DEPTH] -= 1
            continue

        for _ in range(_SWEEPS_PER_NODE):
            for line in range(len(open_count)):
                if open_count[line] > 0:
                    _update_odds(incidence, status, dive.odds, cavity, line)
        triple = _likeliest(status, dive.odds, dive.random)
        if triple == _NO_TRIPLE:
            dive.counters[_SOLVED] = 1
            return

        child = depth + 1
        _copy_level(dive, depth, child)
        close(incidence, status, open_count, triple, DROPPED)
        _cover(incidence, dive.status[child], dive.open_count[child], dive.covered[child], triple)
        dive.counters[_DEPTH] = child


@helper
def _copy_level(dive: _Dive, source: int, target: int) -> None:
    for triple in range(dive.status.shape[1]):
        dive.status[target, triple] = dive.status[source, triple]
    for line in range(dive.covered.shape[1]):
        dive.open_count[target, line] = dive.open_count[source, line]
        dive.covered[target, line] = dive.covered[source, line]


@helper
def _cover(
    incidence: Incidence, status: Array, open_count: Array, covered: Array, triple: int
) -> None:
    """Take the triple, and mark its lines as covered."""
    take(incidence, status, open_count, triple)
    for side in range(3):
        covered[incidence.lines[triple, side]] = 1


@helper
def _take_forced(incidence: Incidence, status: Array, open_count: Array, covered: Array) -> bool:
    """Take the last open triple of each uncovered line. Return False if such a line has none."""
    changed = True
    while changed:
        changed = False
        for line in range(len(open_count)):
            if open_count[line] > 1 or covered[line]:
                continue
            if open_count[line] == 0:
                return False
            at = incidence.first[line]
            while status[incidence.members[at]] != OPEN:
                at += 1
            _cover(incidence, status, open_count, covered, incidence.members[at])
            changed = True
    return True


@helper
def _update_odds(
    incidence: Incidence, status: Array, odds: Array, cavity: float, line: int
) -> None:
    """Recompute the odds that one line gives to its triples. Only open triples have weight."""
    _, first, members = incidence
    side = side_of(incidence, line)
    second_side = (side + 1) % 3
    third_side = (side + 2) % 3

    total = 0.0
    for at in range(first[line], first[line + 1]):
        triple = members[at]
        weight = odds[triple, second_side] * odds[triple, third_side]
        total += weight * _presence(status, triple)
    for at in range(first[line], first[line + 1]):
        triple = members[at]
        own_weight = cavity * odds[triple, second_side] * odds[triple, third_side]
        rival_weight = total - own_weight * _presence(status, triple)
        odds[triple, side] = 1 / min(max(rival_weight, _LEAST_WEIGHT), _MOST_WEIGHT)


@helper
def _presence(status: Array, triple: int) -> float:
    """Return 1 for an open triple and 0 for any other. A factor is quicker here than a branch."""
    return 1.0 if status[triple] == OPEN else 0.0


@helper
def _likeliest(status: Array, odds: Array, random: Array) -> int:
    """Return the open triple with the highest belief after noise, or ``_NO_TRIPLE``."""
    likeliest = _NO_TRIPLE
    highest = -1.0
    for triple in range(len(status)):
        if status[triple] == OPEN:
            noise = 1 + _NOISE * uniform(random)
            belief = odds[triple, 0] * odds[triple, 1] * odds[triple, 2] * noise
            if belief > highest:
                likeliest = triple
                highest = belief
    return likeliest
