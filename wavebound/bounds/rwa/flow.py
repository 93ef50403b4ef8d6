"""The multicommodity flow bound on routing, as lengths that anyone can check."""

from collections import Counter, defaultdict

import numpy as np
from numpy.typing import NDArray

from wavebound.bounds.distances import distances
from wavebound.problems import limits
from wavebound.problems.rwa import RoutingProblem
from wavebound.runtime.run import Run, Stop
from wavebound.solvers import highs

Lengths = NDArray[np.int64]
_SCALE = 10**8


def length_bound(instance: RoutingProblem, lengths: Lengths) -> int:
    """Under any arc lengths, one wavelength carries routes of at most the total length.

    The requests need at least their shortest distances. The lengths are integers whose sum is far
    below 2^53, so this is exact, however they were found.
    """
    network, wanted = instance.network, Counter(instance.endpoints)
    sources = sorted({s for s, _ in wanted})
    distance = dict(zip(sources, distances(network, lengths, sources)))
    needed = sum(count * int(distance[s][t]) for (s, t), count in wanted.items())
    return -(-needed // int(lengths.sum()))


def best_lengths(instance: RoutingProblem, run: Run) -> Lengths:
    """The duals of the least congestion of a fractional routing, with one flow for each source."""
    network, program = instance.network, highs.Program()
    supply: dict[int, Counter[int]] = defaultdict(Counter)
    for s, t in instance.endpoints:
        supply[s][t] += 1
    limits.model_fits(len(supply) * len(network.arc))
    congestion = program.column(1)
    on_arc = [[(congestion, 1.0)] for _ in network.ends]
    for s, targets in supply.items():
        run.checkpoint()
        balance: list[list[tuple[int, float]]] = [[] for _ in network.nodes]
        for (u, v), arc in network.arc.items():
            if v != s:
                flow = program.column()
                on_arc[arc].append((flow, -1))
                balance[u].append((flow, -1))
                balance[v].append((flow, 1))
        for v, terms in enumerate(balance):
            if v != s:
                program.row(terms, targets[v], targets[v])
    rows = [program.row(terms, low=0) for terms in on_arc]
    duals = highs.optimize(program, run, "the flow bound", **highs.INTERIOR).duals
    if duals is None:
        raise Stop
    return np.rint(duals[rows].clip(0, 1) * _SCALE).astype(np.int64) + 1
