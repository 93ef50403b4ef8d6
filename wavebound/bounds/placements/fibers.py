"""The fewest fibers that each arc needs by itself, where paths may not take every wavelength."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from wavebound.problems.placements.packing import Packing
from wavebound.runtime.libraries import csgraph, sparse
from wavebound.verifier.placements import fibers
from wavebound.verifier.placements.fibers import Wavelengths

_SOURCE, _SINK, _FIRST_GROUP = 0, 1, 2


def crowded_wavelengths(
    by_lane: dict[int, Counter[Wavelengths]], tick: Callable[[], None]
) -> dict[int, Wavelengths]:
    """Find, for each lane, the set of wavelengths that forces the most fibers on it.

    The paths fit on f fibers if a flow takes each to an allowed wavelength, with at most f paths
    on one wavelength. If there is no such flow, a minimum cut names wavelengths to which more
    than f paths each are confined (Hall's theorem).
    """
    crowded = {}
    for lane, paths in by_lane.items():
        tighter: Wavelengths | None = frozenset().union(*paths)
        while tighter is not None:
            tick()
            crowded[lane] = tighter
            tighter = _overfull(paths, fibers.fibers_needed(paths, tighter))
    return crowded


def least_fibers(
    packing: Packing, by_lane: dict[int, Counter[Wavelengths]], crowded: dict[int, Wavelengths]
) -> list[int]:
    """Count the fibers that these wavelengths force on each arc."""
    least = [0] * packing.resources
    for lane, wavelengths in crowded.items():
        arc = lane % packing.resources
        least[arc] = max(least[arc], fibers.fibers_needed(by_lane[lane], wavelengths))
    return least


def _overfull(paths: Counter[Wavelengths], fiber_count: int) -> Wavelengths | None:
    """Find wavelengths whose confined paths do not fit on this many fibers, if there are any."""
    total = sum(paths.values())
    wavelengths = sorted(frozenset().union(*paths))
    node_of = {w: _FIRST_GROUP + len(paths) + rank for rank, w in enumerate(wavelengths)}
    edges = [(node, _SINK, fiber_count) for node in node_of.values()]
    for group, (allowed, count) in enumerate(paths.items(), _FIRST_GROUP):
        edges.append((_SOURCE, group, count))
        edges += [(group, node_of[w], total + 1) for w in allowed]
    tails, heads, capacities = np.array(edges, dtype=np.int32).T
    nodes = _FIRST_GROUP + len(paths) + len(wavelengths)
    graph = sparse.csr_array((capacities, (tails, heads)), shape=(nodes, nodes))
    flow = csgraph.maximum_flow(graph, _SOURCE, _SINK)
    if flow.flow_value == total:
        return None
    residual = (graph - flow.flow) > 0
    reached = set(csgraph.breadth_first_order(residual, _SOURCE, return_predecessors=False))
    return frozenset(w for w in wavelengths if node_of[w] in reached)
