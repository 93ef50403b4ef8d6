"""The multicommodity flow bound on the wavelengths, as prices that anyone can check.

A route *transits* the nodes between its ends, and takes two links at each. So in an undirected
network, one wavelength has room for only (d - 1) / 2 transits at a node of odd degree d. The loads
of the links alone miss that, and it matters most where nodes have three links.
"""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wavebound.bounds.distances import distances
from wavebound.bounds.rounding import divide_up, whole_prices
from wavebound.problems import limits
from wavebound.problems.network import Network
from wavebound.problems.rwa import RoutingProblem
from wavebound.runtime.run import Run, Stop
from wavebound.solvers import highs

Lengths = NDArray[np.int64]
_Terms = list[tuple[int, float]]  # the columns of a row, each with its coefficient


class FlowPrices(NamedTuple):
    """What a route pays.

    Attributes:
        lengths: For each arc, a positive length.
        half_transits: For each node, half the price of a transit.
    """

    lengths: Lengths
    half_transits: Lengths

    def with_transits(self, network: Network) -> Lengths:
        """Return the lengths with half a transit added for each end of an arc."""
        ends = np.array(network.ends, dtype=np.int64).reshape(-1, 2)
        return self.lengths + self.half_transits[ends].sum(axis=1)


def length_bound(instance: RoutingProblem, lengths: Lengths) -> int:
    """Bound the wavelengths from below, given any positive length for each arc."""
    free_transits = np.zeros(len(instance.network.nodes), dtype=np.int64)
    return price_bound(instance, FlowPrices(lengths, free_transits))


def price_bound(instance: RoutingProblem, prices: FlowPrices) -> int:
    """Bound the wavelengths from below, given any prices.

    The routes on one wavelength pay at most for every arc once, and for all transits that the nodes
    have room for. Each request pays at least for its cheapest route, so the sum of those payments,
    divided by that of one wavelength, is a bound. The prices are integers whose sum is far below
    2^53, so the bound is exact, however they were found.
    """
    network = instance.network
    half_transit = prices.half_transits.tolist()
    demand = Counter(instance.endpoints)
    sources = sorted({source for source, _ in demand})
    distance_from = dict(zip(sources, distances(network, prices.with_transits(network), sources)))
    needed = 0
    for (source, target), count in demand.items():
        distance = int(distance_from[source][target])
        needed += count * (distance - half_transit[source] - half_transit[target])
    supplied = int(prices.lengths.sum())
    for neighbors, price in zip(network.neighbors, half_transit):
        most_transits = len(neighbors) if network.directed else len(neighbors) // 2
        supplied += 2 * price * most_transits
    return divide_up(needed, supplied)


def best_prices(instance: RoutingProblem, run: Run, transits: bool = True) -> FlowPrices:
    """Find the prices that give the best ``price_bound``, with or without those of ``transits``.

    They are the duals of the LP that minimizes the wavelengths of a fractional routing. The
    requests of one source share one flow, which keeps the LP small.

    Raises:
        Stop: The LP was not solved within the run.
    """
    network = instance.network
    demand_from: dict[int, Counter[int]] = defaultdict(Counter)
    for source, target in instance.endpoints:
        demand_from[source][target] += 1
    limits.model_fits(len(demand_from) * len(network.arc))

    program = highs.Program()
    wavelengths = program.column(cost=1)
    unused = [program.column() for _ in network.ends]  # the wavelengths that each arc has left
    on_arc: list[_Terms] = [[(wavelengths, 1), (column, -1)] for column in unused]
    for source, demand in demand_from.items():
        run.checkpoint()
        _add_flow(program, network, source, demand, on_arc)
    load_rows = [program.row(terms, low=0, high=0) for terms in on_arc]
    transit_rows = _limit_transits(program, instance, wavelengths, unused) if transits else {}

    duals = highs.optimize(program, run, "the flow bound", **highs.INTERIOR).duals
    if duals is None:
        raise Stop
    half_transits = np.zeros(len(network.nodes), dtype=np.int64)
    half_transits[list(transit_rows)] = whole_prices(duals[list(transit_rows.values())]) - 1
    # The dual of an arc's row includes the halves of the transits at its ends.
    in_transits = FlowPrices(np.zeros(len(unused), np.int64), half_transits).with_transits(network)
    lengths = np.maximum(1, whole_prices(duals[load_rows]) - in_transits)
    return FlowPrices(lengths, half_transits)


def _limit_transits(
    program: highs.Program, instance: RoutingProblem, wavelengths: int, unused: list[int]
) -> dict[int, int]:
    """Add a row for each node of odd degree, and return the rows by node.

    Transits use a node's links in pairs. So each wavelength leaves one of these links unused,
    unless a request starts or ends there on that wavelength.
    """
    network = instance.network
    if network.directed:
        return {}
    ending_at = Counter(node for pair in instance.endpoints for node in pair)
    rows = {}
    for node, neighbors in enumerate(network.neighbors):
        if len(neighbors) > 1 and len(neighbors) % 2 == 1:
            terms = [(unused[network.arc[node, neighbor]], 1.0) for neighbor in neighbors]
            rows[node] = program.row([*terms, (wavelengths, -1)], low=-ending_at[node])
    return rows


def _add_flow(
    program: highs.Program,
    network: Network,
    source: int,
    demand: Counter[int],
    on_arc: list[_Terms],
) -> None:
    """Add a flow from one source that leaves its demand at each node, and charge it to the arcs."""
    net_inflow: list[_Terms] = [[] for _ in network.nodes]
    for (tail, head), arc in network.arc.items():
        if head == source:
            continue  # flow back into the source could only run in a cycle
        flow = program.column()
        on_arc[arc].append((flow, -1))
        net_inflow[tail].append((flow, -1))
        net_inflow[head].append((flow, 1))
    for node, terms in enumerate(net_inflow):
        if node != source:
            program.row(terms, low=demand[node], high=demand[node])
