"""From a topology's demands to the requests or paths of an instance."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import permutations
from typing import Literal

from wavebound.instances.formats.options import Options
from wavebound.instances.topology import Topology, copies, lightpaths
from wavebound.problems import limits
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node

Pair = tuple[Node, Node]


@dataclass
class Traffic:
    """Requests or paths, and the other fields that an instance file gave."""

    requests: list[Pair] | Literal["all"] | None = None
    paths: list[list[Node]] | None = None
    requirements: list[dict[str, float]] | None = None  # slots, reach and rate, by request
    fields: dict[str, object] = field(default_factory=dict)


def of(topology: Topology, options: Options, notes: list[str]) -> Traffic:
    """Return the topology's paths, or its demands as one request for each lightpath."""
    if options.demands == "all":
        return Traffic(_all_pairs(topology, notes))
    if topology.paths is not None:
        return Traffic(paths=topology.paths)
    demands, unit = topology.demands, options.demand_unit
    kept = [(s, t, amount) for s, t, amount in demands if s != t and amount > 0]
    if demands and not kept:
        raise InputError("every demand is 0, or from a node to itself")
    if len(kept) < len(demands):
        notes.append(f"{len(demands) - len(kept)} demand(s) of 0 or from a node to itself dropped")
    if topology.requirements or options.takes_requirements():
        return _with_requirements(topology, options, notes)
    if unit is None and not topology.counted:
        if any(amount != 1 for *_, amount in kept):
            notes.append(
                "each demand is one lightpath (--demand-unit scales them by their traffic)"
            )
        return Traffic([(s, t) for s, t, _ in kept])
    if unit is None and any(amount % 1 for *_, amount in kept):
        notes.append("fractional demands were rounded up (--demand-unit sets the unit)")
    return Traffic(lightpaths(kept, unit or 1))


def _with_requirements(topology: Topology, options: Options, notes: list[str]) -> Traffic:
    """A count repeats a request. Traffic, or any amount with a unit, is the rate of one request."""
    amounts = [amount for *_, amount in topology.demands]
    are_rates = not topology.counted or options.demand_unit or options.modulations is not None
    if topology.requirements:
        requirements = topology.requirements
    elif are_rates:
        if amounts and not options.demand_unit:
            notes.append("traffic taken as Gb/s")
        requirements = [{"rate": amount} for amount in amounts]
        amounts = [min(1, math.ceil(amount)) for amount in amounts]
    elif all(amount in (0, 1) for amount in amounts):
        requirements = [{} for _ in amounts]
    else:
        raise InputError(
            "it is ambiguous what the amounts are: give --modulations default for Gb/s, "
            "or --demand-unit 1 for slots"
        )
    requests, repeated = [], []
    for (s, t, _), requirement, count in zip(topology.demands, requirements, copies(amounts, 1)):
        if s != t:
            requests += [(s, t)] * count
            repeated += [requirement] * count
    return Traffic(requests, requirements=repeated)


def _all_pairs(topology: Topology, notes: list[str]) -> list[Pair] | Literal["all"]:
    """Return every ordered pair of nodes that has a route."""
    components = defaultdict(list)
    for node, first in zip(topology.nodes, topology.network().component):
        components[first].append(node)
    count = sum(math.perm(len(nodes), 2) for nodes in components.values())
    limits.within(count, limits.PATHS, "requests")
    if len(components) <= 1:
        return "all"
    notes.append(
        f"{math.perm(len(topology.nodes), 2) - count} ordered pairs with no route left out"
    )
    return [pair for nodes in components.values() for pair in permutations(nodes, 2)]
