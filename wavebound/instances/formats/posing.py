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
    route_by: Literal["hops", "length"] | None = None
    cost_by: Literal["length"] | None = None
    converters: list[str | int] | str | None = None
    fields: dict[str, Any] | None = None

    def instance_fields(self) -> dict[str, Any]:
        names = ("capacity", "router_size", "multiplicity", "directed", "switches")
        named = {name: getattr(self, name) for name in names if getattr(self, name) is not None}
        return named | (self.fields or {})

    def asks_for_network(self) -> bool:
        return self.problem != "pls" and bool(
            self.problem
            or self.demands
            or self.instance_fields()
            or self.route_by
            or self.cost_by
            or self.converters is not None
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
    if "length" in (options.route_by, options.cost_by) and topology.lengths is None:
        raise InputError("the network has no lengths to route or to price by")
    if options.cost_by:
        given["link_costs"] = [round(km) for km in topology.lengths or ()]
        notes += ["a fiber's price is its length, rounded"] * (
            given["link_costs"] != topology.lengths
        )
    if (names := options.converters) is not None:
        words = (
            [word.strip() for word in names.split(",") if word.strip()]
            if isinstance(names, str)
            else names
        )
        given["converters"] = [topology.find(str(word)) for word in words]
    if "router_size" in given:
        likely = "slr"
    elif "converters" in given:
        likely = "fiber-conversion" if "link_costs" in given else "min-conversion"
    else:
        likely = (
            "min-fiber" if "capacity" in given else "path-coloring" if "paths" in given else "rwa"
        )
    kind = problem_type(options.problem or load.get("problem", likely))
    if not issubclass(kind, Networked):
        raise InputError(
            f"the file holds a network, and the problem {kind.problem!r} needs a square"
        )
    if options.route_by and not issubclass(kind, Routed):
        raise InputError(f"{kind.problem} chooses its own routes, so --route-by does not apply")
    if issubclass(kind, Routed) and (options.route_by or "paths" not in given):
        pairs = [(p[0], p[-1]) for p in given["paths"]] if "paths" in given else given["requests"]
        notes += ["the given paths were routed anew"] * ("paths" in given)
        pairs = list(permutations(topology.nodes, 2)) if pairs == "all" else pairs
        given["paths"] = shortest_paths(
            topology.network(), pairs, topology.lengths if options.route_by == "length" else None
        )
    if issubclass(kind, Requested) and "requests" not in given:
        given["requests"] = [(path[0], path[-1]) for path in given["paths"]]
        notes.append("only the ends of the given paths were kept")
    declared = {field.name: field for field in dataclasses.fields(kind)}
    for name in ("capacity", "router_size"):
        if name in declared and name not in given:
            raise InputError(f"the problem {kind.problem!r} needs --{name.replace('_', '-')}")
    asked = {
        *(options.fields or ()),
        *["link_costs"] * bool(options.cost_by),
        *["converters"] * (names is not None),
    }
    for name in sorted(asked - declared.keys()):
        raise InputError(f"the problem {kind.problem!r} has no field {name!r}")
    if lost := [
        name for name in ("link_costs", "converters") if name in load and name not in declared
    ]:
        notes.append(f"{kind.problem} has no {' or '.join(lost)}, so that was dropped")
    if unused := [name for name in options.instance_fields() if name not in declared]:
        notes.append(f"{kind.problem} has no {' or '.join(unused)}, so that was ignored")
    elif given["directed"] and "directed" not in declared and "router_size" not in declared:
        notes.append(f"{kind.problem} has undirected links, so the two directions were merged")
    return kind.from_dict(topology.fields() | {k: v for k, v in given.items() if k in declared})


def take_apart(instance: Networked) -> tuple[Topology, dict[str, Any]]:
    """An instance as a network and its other fields, so that options can change them."""
    data = instance.to_dict()
    places = {name: (x, y) for name, x, y in instance.positions or ()}
    topology = Topology(list(instance.nodes), list(instance.links), places)
    topology.lengths = instance.lengths and list(instance.lengths)
    topology.directed = instance.network.directed
    return topology, {
        k: v for k, v in data.items() if k not in ("links", "nodes", "positions", "lengths")
    }
