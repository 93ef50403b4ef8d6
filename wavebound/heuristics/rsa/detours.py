"""New routes for the RSA search, found while it runs.

Where a few requests fill a narrow spectrum, the route that fits is often a long way round, which no
list of short routes has. So the search can ask for the cheapest route of one block, under the costs
that the cells have at that moment.
"""

from typing import NamedTuple

import numpy as np

from wavebound.bounds.distances import distances
from wavebound.problems import limits
from wavebound.problems.rsa import RSA
from wavebound.runtime.jit import Array, helper, packed

# Lengths are scaled down until their sum is below this, so that sums of them are exact as floats.
_MOST_TOTAL_LENGTH = 2**50
_NOT_REACHED = -1


class Atlas(NamedTuple):
    """The network and the requests, as arrays that never change.

    Attributes:
        step_start: Node u is the tail of the steps ``step_start[u]:step_start[u + 1]``.
        head: The node that each step leads to.
        arc: The arc that each step takes.
        length: The length of each arc, rounded up if it had to be scaled.
        source: The source of each request.
        target: The target of each request.
        row: For each request, its row in ``to_target``.
        to_target: By row and node, the distance to a target.
        choice_start: Request i has the choices ``choice_start[i]:choice_start[i + 1]``.
        slots: The width of each choice.
        reach: The reach of each choice, rounded down if it had to be scaled.
    """

    step_start: Array
    head: Array
    arc: Array
    length: Array
    source: Array
    target: Array
    row: Array
    to_target: Array
    choice_start: Array
    slots: Array
    reach: Array


class Labels(NamedTuple):
    """The cheapest way that is known to each node.

    Attributes:
        cost: What the way costs.
        length: How long it is.
        previous: The node before the last.
        arc: Its last arc.
        frontier: The nodes that have been reached, and not yet left.
    """

    cost: Array
    length: Array
    previous: Array
    arc: Array
    frontier: Array


def atlas_of(instance: RSA) -> Atlas:
    network = instance.network
    scale = 1 + sum(instance.units) // _MOST_TOTAL_LENGTH
    length = np.array([-(-units // scale) for units in instance.units], dtype=np.float64)
    step_start, head = packed(network.neighbors)
    arcs = [network.arc[u, v] for u, neighbors in enumerate(network.neighbors) for v in neighbors]
    source, target = np.array(instance.endpoints, dtype=np.int64).reshape(-1, 2).T
    targets, row = np.unique(target, return_inverse=True)
    limits.table_fits(len(targets) * len(network.nodes), "targets by nodes")
    choices = [choice for own in instance.choices for choice in own]
    return Atlas(
        step_start=step_start,
        head=head,
        arc=np.array(arcs, dtype=np.int64),
        length=length,
        source=source.copy(),
        target=target.copy(),
        row=row,
        to_target=distances(network, length, targets.tolist()),
        choice_start=np.cumsum([0, *map(len, instance.choices)]),
        slots=np.array([slots for slots, _ in choices], dtype=np.int64),
        reach=np.array([reach // scale for _, reach in choices], dtype=np.float64),
    )


def empty_labels(nodes: int) -> Labels:
    return Labels(np.zeros(nodes), np.zeros(nodes), *np.zeros((3, nodes), dtype=np.int64))


@helper
def cheapest_way(
    atlas: Atlas,
    labels: Labels,
    cell_cost: Array,
    cell_toll: Array,
    request: int,
    choice: int,
    first_slot: int,
    limit: float,
) -> bool:
    """Look for a route on which a block costs less than the limit, and leave it in the labels.

    This is Dijkstra's algorithm, except that it takes no step after which the target is out of
    reach. It keeps one way to each node, and so may miss a route whose start is dearer and shorter.
    """
    width = atlas.slots[choice]
    to_target = atlas.to_target[atlas.row[request]]
    for node in range(len(labels.cost)):
        labels.cost[node] = limit
        labels.previous[node] = _NOT_REACHED
    source = atlas.source[request]
    labels.cost[source] = 0
    labels.length[source] = 0
    labels.frontier[0] = source
    waiting = 1
    while waiting > 0:
        node = _take_cheapest(labels, waiting)
        waiting -= 1
        if node == atlas.target[request]:
            return True
        for step in range(atlas.step_start[node], atlas.step_start[node + 1]):
            head = atlas.head[step]
            arc = atlas.arc[step]
            length = labels.length[node] + atlas.length[arc]
            cost = labels.cost[node] + width * cell_toll[arc]
            if cost >= labels.cost[head] or length + to_target[head] > atlas.reach[choice]:
                continue
            for slot in range(first_slot, first_slot + width):
                cost += cell_cost[arc, slot]
            if cost < labels.cost[head]:
                if labels.previous[head] == _NOT_REACHED:
                    labels.frontier[waiting] = head
                    waiting += 1
                labels.cost[head] = cost
                labels.length[head] = length
                labels.previous[head] = node
                labels.arc[head] = arc
    return False


@helper
def _take_cheapest(labels: Labels, waiting: int) -> int:
    """Remove the cheapest of the nodes that wait in the frontier, and return it."""
    frontier = labels.frontier
    cheapest = 0
    for place in range(1, waiting):
        if labels.cost[frontier[place]] < labels.cost[frontier[cheapest]]:
            cheapest = place
    node = frontier[cheapest]
    frontier[cheapest] = frontier[waiting - 1]
    return node
