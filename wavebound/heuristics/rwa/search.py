"""Local search for routes and wavelengths together."""

from functools import partial
from itertools import count

import numpy as np

from wavebound.heuristics.coloring.search import descend
from wavebound.heuristics.repair import route_graphs
from wavebound.heuristics.repair.search import RepairSearch
from wavebound.heuristics.rwa.k_shortest import shortest_first_fit
from wavebound.problems.rwa import RWA, Routing
from wavebound.runtime.jit import Array
from wavebound.runtime.options import Count
from wavebound.runtime.run import Run

_SLACKS = (3, 6, 2, 12)  # the longest detour, in hops, of one attempt after another
_PRICED = ((4, 3, 25), (10, 5, 25), (4, 3, 15))  # the dearest arc's length, the detour, a mean toll
_LONG = ((1, 2.1, 25), (0.5, 2.1, 25))  # on long routes prices add up, and would bar too much


def local_search(instance: RWA, run: Run, *, steps: Count | None = None) -> None:
    """Drop a wavelength, then reroute and recolor under weights that grow at conflicts."""
    run.offer(shortest_first_fit(instance, run))
    budget = RepairSearch.default_steps(instance.size) if steps is None else steps
    improve(instance, run, budget, pinned=True)


def improve(
    instance: RWA,
    run: Run,
    steps: int | None,
    scarcity: Array | None = None,
    attempts: int | None = None,
    pinned: bool = False,
) -> None:
    """Beat the run's best solution. ``scarcity``, in 0..1, says which arcs to spare."""
    network = instance.network
    jams = np.zeros(len(network.ends))
    for attempt in count() if attempts is None else range(attempts):
        if run.over or steps == 0:
            return
        turn = attempt if attempt < 2 else int(run.rng.integers(len(_SLACKS)))
        length = 1 + 0.2 * min(attempt, 1) * run.rng.random(len(network.ends))
        if scarcity is not None:
            length += scarcity * (1, 8, 1, 3)[turn]
        length += jams * run.rng.uniform(0.3, 1) * _SLACKS[turn]
        routes = route_graphs.near_shortest(
            network, instance.endpoints, length, _SLACKS[turn], 120, pinned
        )
        search = RepairSearch(routes, len(network.ends), run, steps)
        search.toll[:] = np.rint(length * 10 / length.mean())
        search.growths = (2, 4, 8)
        patience = 200 * instance.size * 2 ** (attempt // 2)
        descend(search, partial(_routing, instance), patience)
        jams = np.maximum(0.8 * jams, _jams(search))
        steps = None if steps is None else search.steps


def improve_by_prices(instance: RWA, run: Run, prices: Array) -> None:
    """Beat the run's best solution on the routes that are cheap at these prices, each in 0..1."""
    long = sum(len(walk) - 1 for walk in instance.shortest) > 6 * instance.size
    for attempt in count():
        run.checkpoint()
        weight, slack, toll = run.rng.choice(_LONG if long else _PRICED)
        length = 1 + weight * prices
        routes = route_graphs.near_shortest(
            instance.network, instance.endpoints, length, slack, 120
        )
        search = RepairSearch(routes, len(prices), run)
        search.toll[:] = np.rint(length * toll / length.mean())
        # Long routes need weights that grow fast, and short ones on a full network slow ones.
        wide = len(routes.arc) > 40 * instance.size
        search.growths = (16,) if long else (8, 16) if wide else (1, 2, 4)
        patience = 400 * instance.size * 2 ** (attempt // 2)
        descend(search, partial(_routing, instance), patience, halving=True)


def _jams(search: RepairSearch) -> Array:
    """The few arcs that hold most of the weight, if there are such, each in 0..1.

    Their items lack a way around them, so the next attempt counts them as longer.
    """
    pressure = search.pressure() if search.alive else np.zeros(len(search.toll))
    top = np.sort(pressure)[-1 - len(pressure) // 20 :]
    return pressure / top[-1] if 0 < pressure.sum() < 1.5 * top.sum() else np.zeros(len(pressure))


def _routing(instance: RWA, search: RepairSearch) -> Routing:
    ends, walks = instance.network.ends, []
    for (source, _), route in zip(instance.endpoints, search.routes()):
        walks.append([source])
        for arc in route:
            walks[-1].append(sum(ends[arc]) - walks[-1][-1])
    return Routing(instance.network.paths(walks), search.item_colors.tolist())
