"""The multicommodity flow bound on the wavelengths, as arc lengths that anyone can check."""

from collections import Counter, defaultdict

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


def length_bound(instance: RoutingProblem, lengths: Lengths) -> int:
    """Bound the wavelengths from below, given any positive length for each arc.

    The routes on one wavelength share no arc, so together they are at most as long as all arcs.
    Each request needs at least its shortest distance, so the sum of those distances, divided by the
    length of all arcs, is a bound. The lengths are integers whose sum is far below 2^53, so the
    bound is exact, however they were found.
    """
    demand = Counter(instance.endpoints)
    sources = sorted({source for source, _ in demand})
    distance_from = dict(zip(sources, distances(instance.network, lengths, sources)))
    needed = 0
    for (source, target), count in demand.items():
        needed += count * int(distance_from[source][target])
    return divide_up(needed, int(lengths.sum()))


def best_lengths(instance: RoutingProblem, run: Run) -> Lengths:
    """Find the lengths that give the best ``length_bound``.

    They are the duals of the LP that minimizes the highest load of a fractional routing. The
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
    highest_load = program.column(cost=1)
    spare_on_arc: list[_Terms] = [[(highest_load, 1.0)] for _ in network.ends]
    for source, demand in demand_from.items():
        run.checkpoint()
        _add_flow(program, network, source, demand, spare_on_arc)
    load_rows = [program.row(terms, low=0) for terms in spare_on_arc]

    duals = highs.optimize(program, run, "the flow bound", **highs.INTERIOR).duals
    if duals is None:
        raise Stop
    return whole_prices(duals[load_rows])


def _add_flow(
    program: highs.Program,
    network: Network,
    source: int,
    demand: Counter[int],
    spare_on_arc: list[_Terms],
) -> None:
    """Add a flow from one source that leaves its demand at each node, and charge it to the arcs."""
    net_inflow: list[_Terms] = [[] for _ in network.nodes]
    for (tail, head), arc in network.arc.items():
        if head == source:
            continue  # flow back into the source could only run in a cycle
        flow = program.column()
        spare_on_arc[arc].append((flow, -1))
        net_inflow[tail].append((flow, -1))
        net_inflow[head].append((flow, 1))
    for node, terms in enumerate(net_inflow):
        if node != source:
            program.row(terms, low=demand[node], high=demand[node])
