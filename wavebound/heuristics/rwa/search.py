"""Local search for routes and wavelengths together, by the conflict-repair search.

An attempt gives each arc a length, allows each request the routes that are nearly shortest under
those lengths, and asks the repair search for ever fewer wavelengths until it fails. The lengths are
also the search's *tolls*, which a path always pays, besides the *weights* that grow where conflicts
persist (see ``heuristics.repair``). Attempts differ in their lengths and detours. Their *patience*,
which is the steps after which a repair is given up, grows.

``improve`` needs no knowledge of the instance. ``improve_by_prices`` suits large networks, on which
prices from ``congestion`` tell the routes which arcs to avoid.
"""

from functools import partial
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from wavebound.heuristics.coloring.search import descend
from wavebound.heuristics.repair import route_graphs
from wavebound.heuristics.repair.search import RepairSearch
from wavebound.heuristics.rwa.k_shortest import shortest_first_fit
from wavebound.problems.rwa import RWA, Routing
from wavebound.runtime.jit import Array
from wavebound.runtime.options import Count
from wavebound.runtime.run import Run


class _Style(NamedTuple):
    """How an attempt of ``improve`` chooses routes.

    Attributes:
        slack: The longest detour, in hops.
        scarcity_length: What the scarcest arc adds to its length of one hop.
    """

    slack: int
    scarcity_length: int


class _PricedStyle(NamedTuple):
    """How an attempt of ``improve_by_prices`` chooses routes.

    Attributes:
        price_length: What the most expensive arc adds to its length of one hop.
        slack: The longest detour, in the unit of those lengths.
        mean_toll: The toll of an arc of average length.
    """

    price_length: float
    slack: float
    mean_toll: float


# The most nodes in one request's route graph. More allow more routes, and slow every step.
_MOST_GRAPH_NODES = 120

# Longer detours reach more solutions, and make the steps slower. The first attempts take the first
# styles in order, and the later ones draw a style at random.
_STYLES = (_Style(3, 1), _Style(6, 8), _Style(2, 1), _Style(12, 3))
_ATTEMPTS_IN_ORDER = 2
# After the first attempt, up to this much is added to each length, so that route graphs differ.
_LENGTH_NOISE = 0.2
# The toll of an arc of average length. A higher one keeps routes short at the cost of conflicts.
_MEAN_TOLL = 10
# The paces at which weights may grow. They have to outgrow the tolls before a path takes a detour.
_WEIGHT_GROWTHS = (2, 4, 8)
# The steps for each request after which the first attempts give up. More finish harder repairs.
_PATIENCE_PER_REQUEST = 200
_PRICED_PATIENCE_PER_REQUEST = 400
# The patience doubles after this many attempts.
_ATTEMPTS_PER_DOUBLING = 2

# An attempt has met a bottleneck if the worst 1 / _ARCS_PER_BOTTLENECK of the arcs hold more than
# 1 / _BOTTLENECK_SPREAD of all gained weight.
_ARCS_PER_BOTTLENECK = 20
_BOTTLENECK_SPREAD = 1.5
# The worst bottleneck is lengthened by a random share of the slack, in this range. More sends more
# requests around it.
_BOTTLENECK_DETOUR = (0.3, 1)
# The share of its severity, from 0 to 1, that a bottleneck keeps from one attempt to the next.
_BOTTLENECK_MEMORY = 0.8

# Routes count as long if they have more hops than this on average. Prices add up along them, and
# would rule out too many routes, so they count for less there.
_LONG_ROUTE_HOPS = 6
_SHORT_ROUTE_STYLES = (_PricedStyle(4, 3, 25), _PricedStyle(10, 5, 25), _PricedStyle(4, 3, 15))
_LONG_ROUTE_STYLES = (_PricedStyle(1, 2.1, 25), _PricedStyle(0.5, 2.1, 25))
# Long routes and wide route graphs need weights that grow fast. Short routes with few alternatives
# fill the network tightly, and need slow ones. A graph is wide above this many edges.
_WIDE_GRAPH_EDGES = 40
_LONG_ROUTE_GROWTHS = (16,)
_WIDE_GRAPH_GROWTHS = (8, 16)
_NARROW_GRAPH_GROWTHS = (1, 2, 4)


def local_search(instance: RWA, run: Run, *, steps: Count | None = None) -> None:
    """Drop a wavelength, then reroute and recolor under weights that grow at conflicts."""
    run.offer(shortest_first_fit(instance, run))
    if steps is None:
        steps = RepairSearch.default_steps(instance.size)
    improve(instance, run, steps, pinned=True)


def improve(
    instance: RWA,
    run: Run,
    steps: int | None,
    scarcity: Array | None = None,
    attempts: int | None = None,
    pinned: bool = False,
) -> None:
    """Try to beat the run's best solution.

    Args:
        instance: The instance.
        run: A run that has a solution and a bound.
        steps: The budget of all attempts together, or None for no limit.
        scarcity: For each arc, a number from 0 to 1. Routes spare the arcs with high numbers.
        attempts: The most attempts, or None for no limit.
        pinned: Whether ties between routes are broken in the same way in every release.
    """
    network = instance.network
    arcs = len(network.ends)
    bottlenecks = np.zeros(arcs)
    for attempt in islice(count(), attempts):
        if run.over or steps == 0:
            return
        style = _choose_style(attempt, run)
        noise = run.rng.random(arcs)
        length = np.ones(arcs)
        if attempt > 0:
            length += _LENGTH_NOISE * noise
        if scarcity is not None:
            length += scarcity * style.scarcity_length
        length += bottlenecks * run.rng.uniform(*_BOTTLENECK_DETOUR) * style.slack

        graphs = route_graphs.near_shortest(
            network, instance.endpoints, length, style.slack, _MOST_GRAPH_NODES, pinned
        )
        search = RepairSearch(graphs, arcs, run, steps)
        search.toll[:] = _tolls(length, _MEAN_TOLL)
        search.growths = _WEIGHT_GROWTHS
        patience = _patience(_PATIENCE_PER_REQUEST * instance.size, attempt)
        descend(search, partial(_routing, instance), patience)

        bottlenecks = np.maximum(_BOTTLENECK_MEMORY * bottlenecks, _find_bottlenecks(search))
        if steps is not None:
            steps = search.steps


def improve_by_prices(instance: RWA, run: Run, prices: Array) -> None:
    """Try to beat the run's best solution on routes that are cheap, until the run is over.

    ``prices`` has a number from 0 to 1 for each arc.
    """
    hops = sum(len(walk) - 1 for walk in instance.shortest)
    has_long_routes = hops > _LONG_ROUTE_HOPS * instance.size
    styles = _LONG_ROUTE_STYLES if has_long_routes else _SHORT_ROUTE_STYLES
    for attempt in count():
        run.checkpoint()
        style = styles[run.rng.choice(len(styles))]
        length = 1 + style.price_length * prices
        graphs = route_graphs.near_shortest(
            instance.network, instance.endpoints, length, style.slack, _MOST_GRAPH_NODES
        )
        search = RepairSearch(graphs, len(prices), run)
        search.toll[:] = _tolls(length, style.mean_toll)
        if has_long_routes:
            search.growths = _LONG_ROUTE_GROWTHS
        elif len(graphs.arc) > _WIDE_GRAPH_EDGES * instance.size:
            search.growths = _WIDE_GRAPH_GROWTHS
        else:
            search.growths = _NARROW_GRAPH_GROWTHS
        patience = _patience(_PRICED_PATIENCE_PER_REQUEST * instance.size, attempt)
        descend(search, partial(_routing, instance), patience, halving=True)


def _choose_style(attempt: int, run: Run) -> _Style:
    if attempt < _ATTEMPTS_IN_ORDER:
        return _STYLES[attempt]
    return _STYLES[run.rng.integers(len(_STYLES))]


def _tolls(length: Array, mean_toll: float) -> Array:
    """Scale the lengths to whole numbers with about this mean."""
    return np.rint(length * mean_toll / length.mean())


def _patience(at_first: int, attempt: int) -> int:
    return at_first * 2 ** (attempt // _ATTEMPTS_PER_DOUBLING)


def _find_bottlenecks(search: RepairSearch) -> Array:
    """Mark each arc from 0 to 1 by its weight, if a few arcs hold most of it; else return zeros.

    The requests on such arcs lack a way around them, so the next attempt counts them as longer.
    """
    unmarked = np.zeros(len(search.toll))
    if not search.alive:
        return unmarked
    pressure = search.pressure()
    few = 1 + len(pressure) // _ARCS_PER_BOTTLENECK
    on_the_worst = np.sort(pressure)[-few:].sum()
    if 0 < pressure.sum() < _BOTTLENECK_SPREAD * on_the_worst:
        return pressure / pressure.max()
    return unmarked


def _routing(instance: RWA, search: RepairSearch) -> Routing:
    """Turn the search's arcs and wavelengths into a solution."""
    ends = instance.network.ends
    walks = []
    for (source, _), arcs in zip(instance.endpoints, search.routes()):
        walk = [source]
        for arc in arcs:
            # An undirected link may be taken from either end.
            tail, head = ends[arc]
            walk.append(head if tail == walk[-1] else tail)
        walks.append(walk)
    return Routing(instance.network.paths(walks), search.path_colors.tolist())
