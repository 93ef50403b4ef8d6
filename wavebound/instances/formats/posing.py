"""From a network and its demands to an instance of some problem."""

import dataclasses
import math
from collections import defaultdict
from itertools import permutations
from typing import Any

from wavebound.instances.formats.options import Options, takes_wants
from wavebound.instances.topology import Topology, lightpaths, shortest_paths
from wavebound.problems import limits, problem_type
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node
from wavebound.problems.networked import Networked, Requested, Routed

Pair = tuple[Node, Node]


def traffic(topology: Topology, options: Options, notes: list[str]) -> dict[str, Any]:
    """The topology's paths, or its demands as requests."""
    if options.demands == "all":
        return {"requests": all_pairs(topology, notes)}
    if topology.paths is not None:
        return {"paths": topology.paths}
    demands, unit = topology.demands, options.demand_unit
    kept = [demand for demand in demands if demand[0] != demand[1] and demand[2] > 0]
    if demands and not kept:
        raise InputError("every demand is 0, or from a node to itself")
    if len(kept) < len(demands):
        notes.append(f"{len(demands) - len(kept)} demand(s) of 0 or from a node to itself dropped")
    if topology.wants or options.takes_wants():
        return _with_wants(topology, options, notes)
    if unit is None and not topology.counted:
        if any(amount != 1 for _, _, amount in kept):
            notes.append(
                "each demand is one lightpath (--demand-unit scales them by their traffic)"
            )
        return {"requests": [(s, t) for s, t, _ in kept]}
    if unit is None and any(amount % 1 for _, _, amount in kept):
        notes.append("fractional demands were rounded up (--demand-unit sets the unit)")
    return {"requests": lightpaths(kept, unit or 1)}


def _with_wants(topology: Topology, options: Options, notes: list[str]) -> dict[str, Any]:
    """A count repeats a request. Traffic, or any amount with a unit, is the rate of one request."""
    demands, wants = topology.demands, topology.wants or [{}] * len(topology.demands)
    rates = not topology.counted or options.demand_unit or options.modulations is not None
    if not (topology.wants or rates) and any(amount not in (0, 1) for *_, amount in demands):
        raise InputError(
            "it is ambiguous what the amounts are: give --modulations default for Gb/s, "
            "or --demand-unit 1 for slots"
        )
    if not topology.wants and rates:
        notes += ["traffic taken as Gb/s"] * (not options.demand_unit and bool(demands))
        wants = [{"rate": amount} for _, _, amount in demands]
        demands = [(s, t, min(1, math.ceil(amount))) for s, t, amount in demands]
    kept = [(i, i, amount) for i, (s, t, amount) in enumerate(demands) if s != t]
    numbers = [int(i) for i, _ in lightpaths(kept, 1)]
    return {"requests": [demands[i][:2] for i in numbers], "wants": [wants[i] for i in numbers]}


def _of_wants(
    kind: Any, given: dict[str, Any], topology: Topology, options: Options, notes: list[str]
) -> dict[str, Any]:
    """The fields that a problem makes of its demands, as far as they are not given."""
    names = ("modulations", "guard", "demand_unit")
    chosen = {name: value for name in names if (value := getattr(options, name)) is not None}
    if not takes_wants(kind):
        if unused := sorted(chosen.keys() - {"demand_unit"}):
            raise InputError(f"the problem {kind.problem!r} takes no --{unused[0]}")
        return {}
    n, requests = len(topology.nodes), given["requests"]
    wants = given.get("wants") or [{}] * (n * (n - 1) if requests == "all" else len(requests))
    ranged = any("reach" in w or (w.keys() == {"rate"} and not options.demand_unit) for w in wants)
    if ranged and topology.lengths is None:
        raise InputError("the demands have a reach, and the network has no lengths to hold to it")
    made = {k: v for k, v in kind.from_demands(wants, **chosen).items() if k not in given}
    if chosen.keys() - {"demand_unit"} and not made:
        raise InputError("the instance has its widths, so --guard and --modulations do not apply")
    if made and wants and not all(want.keys() - {"reach"} for want in wants):
        notes.append(
            "demands without slots or a bit rate take one slot (--demand-columns names them)"
        )
    return made


def _direct(given: dict[str, Any], topology: Topology, options: Options, notes: list[str]) -> None:
    """Apply ``both_ways``, and say where the choice of direction changes the problem."""
    key = "paths" if "paths" in given else "requests"
    if options.both_ways and options.directed is None:
        given["directed"] = True
    directed = given["directed"] or "router_size" in given
    if topology.arcs and not directed and options.directed is None:
        notes.append("the file lists arcs, which were merged into links (--directed keeps both)")
    if isinstance(listed := given.get(key, "all"), str) or not (
        topology.demands or topology.paths or options.both_ways
    ):
        return
    ends = {(entry[0], entry[-1]) for entry in listed}
    mirrored = 2 * sum((t, s) in ends for s, t in ends) > len(ends)
    if options.both_ways:
        given[key] = [way for entry in listed for way in (entry, entry[::-1])]
        for name in (name for name in ("wants", "widths") if isinstance(given.get(name), list)):
            given[name] = [entry for entry in given[name] for _ in range(2)]
        notes += ["most demands were listed both ways already, and now count twice"] * mirrored
    elif mirrored and not directed and options.directed is None:
        notes.append(
            "most demands are listed in both directions, and the two compete for each link "
            "(--directed gives each direction its own fiber)"
        )
    elif topology.two_way_demands and directed and not mirrored and listed:
        notes.append("each demand runs one way, where SNDlib means both (--both-ways adds those)")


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
    _direct(given, topology, options, notes)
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
    elif "wants" in given or "widths" in given or options.takes_wants():
        likely = "rsa"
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
    given |= _of_wants(kind, given, topology, options, notes)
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
        name
        for name in ("link_costs", "converters", "widths")
        if name in load and name not in declared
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
