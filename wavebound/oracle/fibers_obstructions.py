"""Finding obstructions that span several nodes: the cluster search shows where to look.

An *obstruction* is a set of links whose paths cannot all keep their wavelengths on the fibers that
the loads alone need. The cheapest *remedy* for the known obstructions says where extra fibers and
conversions should go. If the cluster search cannot make do with those, the nodes where it keeps
converting probably lie in an obstruction that is not known yet. A *window*, which is a connected
set of single-fiber arcs around those nodes, is *crowded* if its paths need more conversions than
the remedy has there. Each crowded window is a new obstruction, and the next remedy has to lift it
too.

Each *round* looks for one such window. Its *effort*, which runs 1, 2, 1, 4, ..., scales its steps
and its time. A *cooling* is one pass of the cluster search, over which the conversions settle.
"""

from collections.abc import Collection, Iterator
from itertools import count

import numpy as np

from wavebound.bounds.fibers.crowding import crowding, narrowed
from wavebound.bounds.fibers.remedies import Remedies, Remedy
from wavebound.heuristics.clusters.search import ClusterSearch
from wavebound.problems.errors import NotApplicable
from wavebound.problems.fibers import FiberProblem
from wavebound.problems.network import Network
from wavebound.runtime.libraries import nx
from wavebound.runtime.run import Run, Stop, luby

# The search first cools for this many steps per path, times the round's effort. A longer cooling
# leaves fewer conversions that are mere accidents.
COOLING_STEPS_PER_PATH = 100
# The conversions are then counted this many times, with a short cooling before each count. More
# counts tell the nodes that must convert from those that happen to.
SNAPSHOTS = 30
SNAPSHOT_STEPS_PER_PATH = 5
# Windows are tried around this many of the suspect nodes. Small ones are quick to decide, and
# large ones are more often crowded.
WINDOW_NODE_COUNTS = (2, 3, 4, 6, 8, 11, 15)
# A window gets this time, times the square of its arcs and the round's effort. More would decide
# more of the hard windows, and reach the others later.
SECONDS_PER_SQUARED_ARC = 1 / 400

# The arcs of a window, and a number of conversions that it was found to need no more than.
_Decided = set[tuple[frozenset[int], int]]


def tighten(remedies: Remedies, run: Run) -> None:
    """Prove the cheapest remedy's cost, add a window that it leaves crowded, and repeat.

    Raises:
        NotApplicable: The problem or the instance can have no such windows.
        Stop: The run is over, which is the only other way that this ends.
    """
    instance = remedies.instance
    if instance.tariff.peak:
        raise NotApplicable("only the busiest link counts, so remedies do not add up")
    decided: _Decided = set()
    for round_number in count(1):
        remedy = remedies.prove(run)
        run.checkpoint()
        if 1 not in instance.least_fibers:
            raise NotApplicable("windows are made of links with one fiber")
        _add_crowded_window(remedies, remedy, decided, luby(round_number), run)


def _add_crowded_window(
    remedies: Remedies, remedy: Remedy, decided: _Decided, effort: int, run: Run
) -> None:
    """Try ever larger windows around the suspect nodes, and add the first that is crowded."""
    instance = remedies.instance
    suspects = _suspect_nodes(instance, remedy, effort, run)
    for arcs in _windows(instance, remedy, suspects):
        planned = sum(remedy.conversions[turn] for turn in remedies.inside(set(arcs)))
        question = (frozenset(arcs), planned)
        if question in decided:
            continue
        seconds = SECONDS_PER_SQUARED_ARC * len(arcs) ** 2 * effort
        try:
            crowded = crowding(instance, arcs, run.phase(seconds), planned)
            decided.add(question)
        except (NotApplicable, Stop):  # a later round may have more time for this window
            crowded = None
        run.checkpoint()
        if crowded:
            if not instance.tariff.converts:
                crowded = narrowed(instance, crowded, run)
            remedies.windows.append(crowded)
            return


def _suspect_nodes(instance: FiberProblem, remedy: Remedy, effort: int, run: Run) -> list[int]:
    """List the nodes where the search converts more than the remedy does, the worst first."""
    search = ClusterSearch(instance, run)
    goal = remedy.conversions.total()
    fibers = instance.least_fibers + remedy.extra
    search.start(fibers, instance.capacity, np.zeros(len(search.arc)), remedy.by_node)
    search.cool(COOLING_STEPS_PER_PATH * instance.size * effort, goal)
    excess = np.zeros(len(instance.nodes))
    for _ in range(SNAPSHOTS):
        search.cool(SNAPSHOT_STEPS_PER_PATH * instance.size, goal)
        conversions = np.bincount(search.node[search.joints], minlength=len(excess))
        excess += (conversions - remedy.by_node).clip(min=0)
    return np.argsort(-excess)[: np.count_nonzero(excess)].tolist()


def _windows(instance: FiberProblem, remedy: Remedy, suspects: list[int]) -> Iterator[list[int]]:
    """Yield the windows at ever more of the suspect nodes, and last those at all nodes."""
    network = instance.network
    single_fiber_arcs = np.flatnonzero(instance.least_fibers + remedy.extra == 1).tolist()
    if not instance.tariff.converts and len(network.links) <= len(network.nodes):
        # A ring is crowded as a whole or not at all, even if extra fibers have cut it into pieces.
        whole = _windows_at(network, list(range(len(network.ends))), range(len(network.nodes)))
        yield from ([arc for arc in arcs if arc in single_fiber_arcs] for arcs in whole)
    for node_count in WINDOW_NODE_COUNTS:
        yield from _windows_at(network, single_fiber_arcs, set(suspects[:node_count]))
    yield from _windows_at(network, single_fiber_arcs, range(len(network.nodes)))


def _windows_at(network: Network, arcs: list[int], nodes: Collection[int]) -> Iterator[list[int]]:
    """Yield each connected part of those of the arcs that touch the nodes."""
    ends = [network.ends[arc] for arc in arcs]
    graph = nx.Graph((u, v) for u, v in ends if u in nodes or v in nodes)
    for component in nx.connected_components(graph):
        yield _in_depth_first_order(network, arcs, graph.subgraph(component))


def _in_depth_first_order(network: Network, arcs: list[int], window: "nx.Graph") -> list[int]:
    """List the window's arcs in the order in which a depth-first search has seen both their ends.

    ``crowding`` sweeps over the arcs in this order. Few paths are then half swept at any time,
    which keeps its graph of patterns small.
    """
    root = min(window, key=window.degree)
    position = {v: i for i, v in enumerate(nx.dfs_preorder_nodes(window, root))}

    def later_end_first(arc: int) -> list[int]:
        return sorted((position[v] for v in network.ends[arc]), reverse=True)

    inside = [arc for arc in arcs if window.has_edge(*network.ends[arc])]
    return sorted(inside, key=later_end_first)
