"""Requests for spectrum on a backbone, perhaps with given routes, lit slots and backups."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, pairwise
from typing import Annotated, NamedTuple, TypeVar

import msgspec
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from wavebound.instances import k_shortest
from wavebound.instances.generators import networks
from wavebound.instances.generators.traffic import Capacity, DemandCount, random_pairs
from wavebound.instances.topology import Topology
from wavebound.problems import limits, rsa_modulation
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node
from wavebound.problems.max_throughput import MaxThroughput
from wavebound.problems.rsa import RSA
from wavebound.problems.rsa_base import SpectrumProblem
from wavebound.runtime.libraries import nx
from wavebound.runtime.options import Count, Share

SpectrumT = TypeVar("SpectrumT", bound=SpectrumProblem)
Rates = str | float | list[float]
Km = Annotated[float, msgspec.Meta(gt=0, le=1e9)]
RouteCount = Annotated[int, msgspec.Meta(ge=1, le=k_shortest.MOST_ROUTES)]

_HIGHEST_RATE = 1e15  # refuses infinity, and numbers too large to count slots for


class _Planning(NamedTuple):
    """The options that add the fields ``occupied``, ``protected`` and ``routes``."""

    occupied_share: float
    slots: int  # those below this number may be occupied
    protected_share: float
    k_routes: int | None
    route_by: k_shortest.By


def backbone(
    rng: Generator,
    *,
    network: str = "topohub:sndlib/nobel-us",
    requests: DemandCount = 30,
    rates: Rates = "100,200,400",
    modulations: str | list[list[float]] = rsa_modulation.TABLE,
    guard: Count = 1,
    directed: bool = False,
    km: Km = 400,
    occupied_share: Share = 0,
    occupied_below: Capacity = 80,
    protected_share: Share = 0,
    k_routes: RouteCount | None = None,
    route_by: k_shortest.By = "length",
) -> RSA:
    """Random pairs, each with one of the ``rates`` in Gb/s. Links without a length have ``km``."""
    topology = _with_lengths(network, km, rng)
    choices = _read_rates(rates)
    pairs = random_pairs(topology, requests, rng)
    widths = rsa_modulation.widths(_demands(choices, requests, rng), modulations, guard)
    instance = RSA(**topology.fields(), requests=pairs, widths=widths, directed=directed)
    planning = _Planning(occupied_share, occupied_below, protected_share, k_routes, route_by)
    return _planned(instance, planning, rng)


def throughput(
    rng: Generator,
    *,
    network: str = "topohub:sndlib/nobel-us",
    requests: DemandCount = 60,
    capacity: Capacity = 4,
    rates: Rates | None = None,
    modulations: str | list[list[float]] = rsa_modulation.TABLE,
    guard: Count = 1,
    directed: bool = False,
    km: Km = 400,
    occupied_share: Share = 0,
    protected_share: Share = 0,
    k_routes: RouteCount | None = None,
    route_by: k_shortest.By = "length",
) -> MaxThroughput:
    """Random pairs that each need one slot, or have one of the ``rates`` and are worth its Gb/s."""
    topology = _with_lengths(network, km, rng)
    pairs = random_pairs(topology, requests, rng)
    sized = {}
    if rates is not None:
        demands = _demands(_read_rates(rates), requests, rng)
        sized = MaxThroughput.from_demands(demands, modulations=modulations, guard=guard)
    instance = MaxThroughput(
        **topology.fields(), requests=pairs, capacity=capacity, directed=directed, **sized
    )
    planning = _Planning(occupied_share, capacity, protected_share, k_routes, route_by)
    return _planned(instance, planning, rng)


def _with_lengths(network: str, km: float, rng: Generator) -> Topology:
    topology = networks.named(network, rng)
    if not topology.lengths:
        topology.lengths = [km] * len(topology.links)
    return topology


def _read_rates(rates: Rates) -> list[float]:
    if not isinstance(rates, list):
        rates = rsa_modulation.numbers(str(rates), ",", "rates")
    if not rates or not all(0 < rate < _HIGHEST_RATE for rate in rates):
        raise InputError("rates: expected one or more bit rates above 0")
    return rates


def _demands(rates: Sequence[float], count: int, rng: Generator) -> list[dict[str, float]]:
    return [{"rate": rates[i]} for i in rng.integers(len(rates), size=count)]


def _planned(instance: SpectrumT, planning: _Planning, rng: Generator) -> SpectrumT:
    """Add the planning fields. They are drawn last, so that they leave the requests as they are."""
    network = instance.network
    if planning.k_routes is not None:
        routes = k_shortest.routes(
            network, instance.pairs, planning.k_routes, instance.lengths, planning.route_by
        )
        instance = replace(instance, routes=routes)
    if planning.protected_share:
        is_drawn = rng.random(instance.size) < planning.protected_share
        instance = replace(instance, protected=(is_drawn & _can_have_backups(instance)).tolist())
    if planning.occupied_share:
        limits.within(len(network.ends) * planning.slots, limits.CELLS, "slots of all links")
        is_lit = rng.random((len(network.ends), planning.slots)) < planning.occupied_share
        lit = np.argwhere(is_lit).tolist()
        occupied = [(*network.names(network.ends[arc]), slot) for arc, slot in lit]
        instance = replace(instance, occupied=occupied)
    return instance


def _can_have_backups(instance: SpectrumProblem) -> NDArray[np.bool_]:
    """Tell for each request whether two of its allowed routes share no link."""
    if instance.routes is not None:
        return np.array([_has_disjoint_pair(routes) for routes in instance.routes], dtype=bool)
    graph = nx.Graph(instance.links)
    graph.remove_edges_from(list(nx.bridges(graph)))
    part = {node: i for i, nodes in enumerate(nx.connected_components(graph)) for node in nodes}
    return np.array([part[source] == part[target] for source, target in instance.pairs], dtype=bool)


def _has_disjoint_pair(routes: Sequence[Sequence[Node]]) -> bool:
    links = [{frozenset(step) for step in pairwise(route)} for route in routes]
    return any(one.isdisjoint(other) for one, other in combinations(links, 2))
