"""The cheap bound of each problem: counting arguments that take about linear time."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from wavebound.bounds.rounding import divide_up
from wavebound.problems.coloring import PathColoring
from wavebound.problems.fibers import FiberProblem
from wavebound.problems.pls import PLS, legal_triples
from wavebound.problems.rsa import RSA
from wavebound.problems.rwa import Rounds, RoutingProblem
from wavebound.problems.slr import RouterProblem, terminals


def open_lines(square: PLS) -> int:
    """Bound the cells that can be added to a square from above, by rows, columns or symbols.

    Within one row, the additions are a matching between columns and symbols. So they number at most
    the columns, and at most the symbols, that still have a legal triple in that row. The same holds
    within one column, and for one symbol.
    """
    legal = legal_triples(square.grid)  # indexed by row, column and symbol
    open_cells = legal.any(axis=2)
    open_row_symbols = legal.any(axis=1)
    open_column_symbols = legal.any(axis=0)
    by_row = np.minimum(open_cells.sum(axis=1), open_row_symbols.sum(axis=1))
    by_column = np.minimum(open_cells.sum(axis=0), open_column_symbols.sum(axis=1))
    by_symbol = np.minimum(open_row_symbols.sum(axis=0), open_column_symbols.sum(axis=0))
    return int(min(by_row.sum(), by_column.sum(), by_symbol.sum()))


def load(instance: PathColoring) -> int:
    """Bound the wavelengths from below by the load, since the paths on one arc must all differ."""
    return instance.load


def least_fibers(instance: FiberProblem) -> int:
    """Bound the cost from below by the fibers that the loads alone need.

    Each link needs ceil(load / capacity) fibers, and no conversion is counted.
    """
    return instance.tariff.cost(instance.least_fibers, 0)


def ports(instance: RouterProblem) -> int:
    """Bound the lightpaths from above by how many can start, or end, at each node.

    A lightpath starts at an *access port*, which is a port without a fiber. A router's table
    connects each access port to each fiber on just one wavelength. So a node with s access ports
    and d fibers starts at most s * d lightpaths, and it ends at most as many. For a switch, the
    number of wavelengths takes the place of s.
    """
    component = instance.network.component
    connected = [(s, t) for s, t in instance.endpoints if component[s] == component[t]]

    def most_served(requests_at: Counter[int]) -> int:
        served = 0
        for node, requests in requests_at.items():
            fibers = len(instance.ports[node][0])
            served += min(requests, terminals(instance, node) * fibers)
        return served

    sources = Counter(source for source, _ in connected)
    targets = Counter(target for _, target in connected)
    return min(most_served(sources), most_served(targets))


def forced_load(instance: RoutingProblem) -> int:
    """Bound the wavelengths from below by the load that some arc carries under any routing."""
    return _forced_weight(instance, [1] * instance.size)


def forced_rounds(instance: Rounds) -> int:
    """Bound the rounds from below, since a link carries at most ``capacity`` paths per round."""
    return divide_up(forced_load(instance), instance.capacity)


def forced_slots(instance: RSA) -> int:
    """Bound the slots from below by the widest request, and by the slots that some arc carries.

    Each request counts with the least width that any of its routes needs.
    """
    least_widths = [min(slots for slots, _ in choices) for choices in instance.choices]
    return max(max(least_widths, default=0), _forced_weight(instance, least_widths))


def _forced_weight(instance: RoutingProblem, weights: Sequence[int]) -> int:
    """Return a total weight of requests that some arc carries under any routing.

    The requests that start or end at a node share that node's arcs. And all requests together,
    each with at least the hops of its shortest route, share all arcs.
    """
    if instance.size == 0:
        return 0
    network = instance.network
    leaving = [0] * len(network.nodes)
    entering = [0] * len(network.nodes)
    for (source, target), weight in zip(instance.endpoints, weights):
        leaving[source] += weight
        entering[target] += weight

    total = sum(weight * (len(walk) - 1) for weight, walk in zip(weights, instance.shortest))
    forced = divide_up(total, len(network.ends))
    for node, neighbors in enumerate(network.neighbors):
        if network.directed:
            at_node = max(leaving[node], entering[node])  # each direction has its own arcs
        else:
            at_node = leaving[node] + entering[node]
        if at_node > 0:
            forced = max(forced, divide_up(at_node, len(neighbors)))
    return forced
