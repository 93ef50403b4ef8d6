"""Finding obstructions that span several nodes: the cluster search shows where to look."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from wavebound.bounds.fibers.crowding import crowding
from wavebound.bounds.fibers.remedies import Remedies, Remedy
from wavebound.heuristics.clusters.search import ClusterSearch
from wavebound.problems.errors import NotApplicable
from wavebound.problems.fibers import FiberProblem
from wavebound.runtime.libraries import nx
from wavebound.runtime.run import Run, Stop, luby

_SNAPSHOTS = 30


def tighten(remedies: Remedies, run: Run) -> None:
    """Add windows that the cheapest remedy leaves crowded, and prove its cost, until time is up."""
    instance, attempt = remedies.instance, 0
    if instance.tariff.peak:
        raise NotApplicable("only the busiest link counts, so remedies do not add up")
    hopeless: set[tuple[frozenset[int], int]] = set()
    while True:
        remedy, attempt = remedies.prove(run), attempt + 1
        run.checkpoint()
        if 1 not in instance.least_fibers:
            raise NotApplicable("windows are made of links with one fiber")
        for arcs in _windows(remedies, remedy, _stubborn(instance, remedy, run, luby(attempt))):
            planned = sum(remedy.conversions[turn] for turn in remedies.inside(set(arcs)))
            if (frozenset(arcs), planned) not in hopeless:
                found = None
                with suppress(NotApplicable, Stop):
                    part = run.phase(len(arcs) ** 2 / 400 * luby(attempt))
                    found = crowding(instance, arcs, part, planned)
                    hopeless.add((frozenset(arcs), planned))
                run.checkpoint()
                if found:
                    remedies.windows.append(found)
                    break


def _stubborn(instance: FiberProblem, remedy: Remedy, run: Run, effort: int) -> list[int]:
    """The nodes where more paths convert than the remedy has, those with most first."""
    search, goal = ClusterSearch(instance, run), remedy.conversions.total()
    fibers, excess = instance.least_fibers + remedy.extra, np.zeros(len(instance.nodes))
    search.start(fibers, instance.capacity, np.zeros(len(search.arc)), remedy.by_node)
    search.cool(100 * instance.size * effort, goal)
    for _ in range(_SNAPSHOTS):
        search.cool(5 * instance.size, goal)
        converting = np.bincount(search.node[search.joints], minlength=len(excess))
        excess += (converting - remedy.by_node).clip(min=0)
    return np.argsort(-excess)[: np.count_nonzero(excess)].tolist()


def _windows(remedies: Remedies, remedy: Remedy, nodes: list[int]) -> Iterator[list[int]]:
    """The connected sets of single-fiber arcs at ever more of the nodes, and then all of them."""
    instance, network = remedies.instance, remedies.instance.network
    single = np.flatnonzero(instance.least_fibers + remedy.extra == 1).tolist()
    for chosen in (*(nodes[:size] for size in (2, 3, 4, 6, 8, 11, 15)), range(len(network.nodes))):
        graph = nx.Graph(network.ends[a] for a in single if set(network.ends[a]) & set(chosen))
        for part in map(graph.subgraph, nx.connected_components(graph)):
            # Depth first keeps few shapes open at a time, and so the graph of patterns small.
            order = nx.dfs_preorder_nodes(part, min(part, key=part.degree))
            place = {v: i for i, v in enumerate(order)}
            arcs = [arc for arc in single if part.has_edge(*network.ends[arc])]
            yield sorted(arcs, key=lambda arc: sorted(place[v] for v in network.ends[arc])[::-1])
