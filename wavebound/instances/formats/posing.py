"""From a network and its demands to an instance of some problem."""

import dataclasses
from collections import defaultdict
from itertools import permutations
from typing import Annotated, Any, Literal

import msgspec

from wavebound.instances.topology import Demand, Topology, lightpaths, shortest_paths
from wavebound.problems import limits, problem_type
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node
from wavebound.problems.networked import Networked, Requested, Routed

Pair = tuple[Node, Node]


class Options(msgspec.Struct, forbid_unknown_fields=True, kw_only=True):
    """The keywords of ``load``."""

    problem: str | None = None
    demands: str | None = None
    demands_as: Literal["pairs", "matrix", "paths"] | None = None
    demand_unit: Annotated[float, msgspec.Meta(gt=0, le=1e300)] | None = None
    capacity: int | None = None
    router_size: int | None = None
    multiplicity: int | None = None
    directed: bool | None = None
    switches: str | None = None
    zero: Literal["symbol", "empty"] | None = None
    encoding: str | None = None

    def instance_fields(self) -> dict[str, Any]:
        names = ("capacity", "router_size", "multiplicity", "directed", "switches")
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    def asks_for_network(self) -> bool:
        return self.problem != "pls" and bool(
            self.problem or self.demands or self.instance_fields()
        )


def requests(demands: list[Demand], unit: float | None, notes: list[str]) -> list[Pair]:
    """Traffic as lightpaths, rounded up; with no unit, each demand is one lightpath."""
    kept = [demand for demand in demands if demand[0] != demand[1] and demand[2] > 0]
    if len(kept) < len(demands):
        notes.append(f"{len(demands) - len(kept)} demand(s) of 0 or from a node to itself dropped")
    if unit is not None:
        return lightpaths(kept, unit)
    if any(traffic != 1 for _, _, traffic in kept):
        notes.append("each demand is one lightpath (--demand-unit scales them by their traffic)")
    return [(s, t) for s, t, _ in kept]


def all_pairs(topology: Topology, notes: list[str]) -> list[Pair] | str:
    part, members = topology.network().component, defaultdict(list)
    for name, first in zip(topology.nodes, part):
        members[first].append(name)
    n, count = len(part), sum(len(names) * (len(names) - 1) for names in members.values())
    limits.within(count, limits.PATHS, "requests")
    if len(members) <= 1:
        return "all"
    notes.append(f"{n * (n - 1) - count} ordered pairs with no route left out")
    return [pair for names in members.values() for pair in permutations(names, 2)]


def pose(topology: Topology, load: dict[str, Any], options: Options, notes: list[str]) -> Instance:
    """``load`` has "requests" or "paths", and any other fields that the file gave."""
    given: dict[str, Any] = {"directed": topology.directed} | load | options.instance_fields()
    if "router_size" in given:
        likely = "slr"
    else:
        likely = (
            "min-fiber" if "capacity" in given else "path-coloring" if "paths" in given else "rwa"
        )
    kind = problem_type(options.problem or load.get("problem", likely))
    if not issubclass(kind, Networked):
        raise InputError(
            f"the file holds a network, and the problem {kind.problem!r} needs a square"
        )
    if issubclass(kind, Routed) and "paths" not in given:
        pairs = given["requests"]
        pairs = list(permutations(topology.nodes, 2)) if pairs == "all" else pairs
        given["paths"] = shortest_paths(topology.network(), pairs)
    if issubclass(kind, Requested) and "requests" not in given:
        given["requests"] = [(path[0], path[-1]) for path in given["paths"]]
        notes.append("only the ends of the given paths were kept")
    declared = {field.name: field for field in dataclasses.fields(kind)}
    for name in ("capacity", "router_size"):
        if name in declared and name not in given:
            raise InputError(f"the problem {kind.problem!r} needs --{name.replace('_', '-')}")
    if unused := [name for name in options.instance_fields() if name not in declared]:
        notes.append(f"{kind.problem} has no {' or '.join(unused)}, so that was ignored")
    elif given["directed"] and "directed" not in declared and "router_size" not in declared:
        notes.append(f"{kind.problem} has undirected links, so the two directions were merged")
    return kind._from_dict(topology.fields() | {k: v for k, v in given.items() if k in declared})


def take_apart(instance: Networked) -> tuple[Topology, dict[str, Any]]:
    """An instance as a network and its other fields, so that options can change them."""
    data = instance.to_dict()
    places = {name: (x, y) for name, x, y in instance.positions or ()}
    topology = Topology(list(instance.nodes), list(instance.links), places)
    topology.directed = instance._network.directed
    return topology, {k: v for k, v in data.items() if k not in ("links", "nodes", "positions")}
