"""The cheap bound of each problem: counting arguments that take about linear time."""

from collections import Counter

from wavebound.problems.coloring import PathColoring
from wavebound.problems.fibers import FiberProblem
from wavebound.problems.pls import PLS, legal_triples
from wavebound.problems.rsa import RSA
from wavebound.problems.rwa import Rounds, RoutingProblem
from wavebound.problems.slr import RouterProblem, terminals


def open_lines(square: PLS) -> int:
    """Each added cell uses up a cell, a symbol of its row and a symbol of its column.

    Within one row, one column or one symbol, the additions are a matching between the other two
    coordinates, so they number at most the smaller side that still has a legal triple.
    """
    legal = legal_triples(square.grid)
    cells, row_symbols, column_symbols = legal.any(2), legal.any(1), legal.any(0)
    by_row = cells.sum(1).clip(max=row_symbols.sum(1))
    by_column = cells.sum(0).clip(max=column_symbols.sum(1))
    by_symbol = row_symbols.sum(0).clip(max=column_symbols.sum(0))
    return int(min(by_row.sum(), by_column.sum(), by_symbol.sum()))


def load(instance: PathColoring) -> int:
    """The paths on one arc all differ."""
    return instance.load


def least_fibers(instance: FiberProblem) -> int:
    """The cost with ceil(load / capacity) fibers on every link and no conversion."""
    return instance.tariff.cost(instance.least_fibers, 0)


def ports(instance: RouterProblem) -> int:
    """A node with s access ports and d fibers starts, and ends, at most s * d lightpaths.

    Each takes the table entry of one access port and one fiber. A switch has K in place of s.
    """
    part = instance.network.component
    pairs = [(s, t) for s, t in instance.endpoints if part[s] == part[t]]
    return min(
        sum(
            min(wanted, terminals(instance, v) * len(instance.ports[v][0]))
            for v, wanted in Counter(pair[side] for pair in pairs).items()
        )
        for side in (0, 1)
    )


def forced_load(instance: RoutingProblem) -> int:
    """The load that some arc must carry under any routing: at a node, or on average."""
    network = instance.network
    if not instance.size:
        return 0
    sources, targets = (Counter(pair[side] for pair in instance.endpoints) for side in (0, 1))
    at_nodes = (sources | targets) if network.directed else (sources + targets)
    hops = sum(len(walk) - 1 for walk in instance.shortest)
    shares = [(count, len(network.neighbors[v])) for v, count in at_nodes.items()]
    return max(-(-paths // arcs) for paths, arcs in [*shares, (hops, len(network.ends))])


def forced_rounds(instance: Rounds) -> int:
    """A link carries at most ``capacity`` paths a round."""
    return -(-forced_load(instance) // instance.capacity)


def forced_slots(instance: RSA) -> int:
    """``forced_load`` with each request at its least width; and the widest of those."""
    network, ends = instance.network, Counter[tuple[int, int]]()
    least = [choices[0][0] for choices in instance.choices]
    for pair, slots in zip(instance.endpoints, least):
        for side, v in enumerate(pair):
            ends[v, side * network.directed] += slots
    shares = [(slots, len(network.neighbors[v])) for (v, _), slots in ends.items()]
    area = sum(slots * (len(walk) - 1) for slots, walk in zip(least, instance.shortest))
    return max([*least, *(-(-a // b) for a, b in [*shares, (area, len(network.ends) or 1)])])
