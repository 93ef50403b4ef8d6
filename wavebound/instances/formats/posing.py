"""From a network and its traffic to an instance of some problem."""

import dataclasses
from itertools import permutations
from typing import Any

from wavebound.instances.formats import lengths
from wavebound.instances.formats.options import Options, takes_requirements
from wavebound.instances.formats.planning import applying, carrying
from wavebound.instances.formats.traffic import Traffic
from wavebound.instances.topology import Topology, shortest_paths
from wavebound.problems import placeable, user_fields
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node
from wavebound.problems.max_throughput import MaxThroughput
from wavebound.problems.networked import Networked, Requested, Routed
from wavebound.problems.registry import problem_type
from wavebound.problems.rsa_base import PLANNING_FIELDS
from wavebound.problems.rwa import RWA

Fields = dict[str, Any]  # of an instance, as in its JSON; a user may give any
# The key of the demands' slots, reaches and rates among the fields. No field can have this name.
_REQUIREMENTS = "demand requirements"


def pose(topology: Topology, traffic: Traffic, options: Options, notes: list[str]) -> Instance:
    """Build the instance that the options ask for, or else the one that the data suggests."""
    listed = {
        "requests": traffic.requests,
        "paths": traffic.paths,
        _REQUIREMENTS: traffic.requirements,
    }
    given: Fields = {"directed": topology.directed, **traffic.fields}
    given |= {name: value for name, value in listed.items() if value is not None}
    given |= options.instance_fields()
    request_count = len(given.get("requests", ()))
    _set_direction(given, topology, options, notes)
    if options.cost_by:
        km = lengths.require(topology, "--cost-by length prices fibers by their km")
        given["link_costs"] = [round(length) for length in km]
        if given["link_costs"] != km:
            notes.append("a fiber's price is its length, rounded")
    if options.converters is not None:
        given["converters"] = [topology.find(word) for word in options.converter_names()]
    kind = problem_type(options.problem or traffic.fields.get("problem") or _likely(given, options))
    if not issubclass(kind, Networked):
        raise InputError(
            f"the file holds a network, and the problem {kind.problem!r} needs a square"
        )
    applying.require_fields(kind, kind.problem, options)
    if "problem" in traffic.fields:
        is_doubled = len(given.get("requests", ())) > request_count
        _carry_over(given, traffic.fields, kind, is_doubled, options, notes)
    if issubclass(kind, Routed):
        _route(given, topology, options, notes)
    elif options.route_by and not options.k_routes:
        raise InputError(f"{kind.problem} chooses its own routes, so --route-by does not apply")
    if issubclass(kind, Requested) and "requests" not in given:
        given["requests"] = [(path[0], path[-1]) for path in given["paths"]]
        notes.append("only the ends of the given paths were kept")
    if issubclass(kind, Requested) and takes_requirements(kind):
        given |= _from_requirements(kind, given, topology, options, notes)
    elif options.modulations is not None or options.guard is not None:
        option = "guard" if options.guard is not None else "modulations"
        raise InputError(f"the problem {kind.problem!r} takes no --{option}")
    declared = {field.name for field in dataclasses.fields(kind)}
    _check_fields(kind.problem, declared, given, options)
    if options.planning():
        _plan(given, topology, options, notes)
    notes += _unused_fields(kind.problem, declared, given, traffic, options)
    instance = kind.from_dict(topology.fields() | {k: v for k, v in given.items() if k in declared})
    if options.occupied:
        notes += _slots_past_the_end(instance)
    return instance


def take_apart(instance: Networked) -> tuple[Topology, Traffic]:
    """Return an instance's network and its other fields, so that options can change them."""
    data = instance.to_dict()
    topology = Topology(list(instance.nodes), list(instance.links))
    topology.positions = {node: (x, y) for node, x, y in instance.positions or ()}
    topology.directed = instance.network.directed
    if instance.lengths:
        topology.lengths = list(instance.lengths)
        # Where no reach depends on them, rsa writes 1 for lengths that it was not given.
        if set(instance.lengths) == {1} and "widths" in data and not _has_reach(data["widths"]):
            topology.why_no_lengths = "each is 1, which stands for none; give the links their km"
    others = {name: value for name, value in data.items() if name not in topology.fields()}
    return topology, Traffic(fields=others)


def _likely(given: Fields, options: Options) -> str:
    """Return the problem that these fields suggest."""
    if "router_size" in given:
        return "slr"
    if _REQUIREMENTS in given or "widths" in given or options.takes_requirements():
        return "rsa"
    if "converters" in given:
        return "fiber-conversion" if "link_costs" in given else "min-conversion"
    if "capacity" in given:
        return "min-fiber"
    return "path-coloring" if "paths" in given else "rwa"


def _set_direction(given: Fields, topology: Topology, options: Options, notes: list[str]) -> None:
    """Apply ``both_ways``, and say where the choice of direction changes the problem."""
    if options.both_ways and options.directed is None:
        given["directed"] = True
    directed = given["directed"] or "router_size" in given
    undirected_by_default = not directed and options.directed is None
    if topology.arcs and undirected_by_default:
        notes.append("the file lists arcs, which were merged into links (--directed keeps both)")
    key = "paths" if "paths" in given else "requests"
    listed = given.get(key, "all")
    if isinstance(listed, str) or not (topology.demands or topology.paths or options.both_ways):
        return
    ends = {(entry[0], entry[-1]) for entry in listed}
    mostly_mirrored = 2 * sum((t, s) in ends for s, t in ends) > len(ends)
    if options.both_ways:
        given[key] = [way for entry in listed for way in (entry, entry[::-1])]
        for name in (_REQUIREMENTS, "widths"):
            if isinstance(given.get(name), list):
                given[name] = [entry for entry in given[name] for _ in range(2)]
        if mostly_mirrored:
            notes.append("most demands were listed both ways already, and now count twice")
    elif mostly_mirrored and undirected_by_default:
        notes.append(
            "most demands are listed in both directions, and the two compete for each link "
            "(--directed gives each direction its own fiber)"
        )
    elif topology.two_way_demands and directed and listed and not mostly_mirrored:
        notes.append("each demand runs one way, where SNDlib means both (--both-ways adds those)")


def _carry_over(
    given: Fields, own: Fields, kind: type, is_doubled: bool, options: Options, notes: list[str]
) -> None:
    """Fit the planning fields and values of an instance file to the new requests and problem."""
    source = problem_type(own["problem"])
    own = {name: value for name, value in own.items() if name not in (options.fields or ())}
    if is_doubled:
        given |= carrying.both_ways(source, own)
    own.setdefault("directed", given["directed"])
    given |= carrying.redirected(source, own, given["directed"], notes)
    for name in sorted(carrying.other_meanings(source, kind) & own.keys()):
        del given[name]
        notes.append(f"{name} has another meaning in {source.problem}, so that was dropped")


def _plan(given: Fields, topology: Topology, options: Options, notes: list[str]) -> None:
    """Set the fields that the options for routes, lit slots and backups give."""
    pairs = given["requests"]
    if pairs == "all":
        pairs = list(permutations(_numbered_nodes(topology), 2))
    made = applying.from_options(topology, pairs, given["directed"], options, notes)
    if replaced := [name for name in made if given.get(name) is not None]:
        notes.append(f"the options replace the file's own {' and '.join(replaced)}")
    given |= made


def _numbered_nodes(topology: Topology) -> list[Node]:
    """List the nodes in the order of an instance, which is the order of the requests "all"."""
    return list(RWA(**topology.fields(), requests=[]).nodes)


def _slots_past_the_end(instance: Instance) -> list[str]:
    """Return a note if slots are occupied that do not exist, as when a file counts from 1."""
    packing = placeable.packing_of(instance)
    outside = sum(slot >= packing.end for slots in packing.blocked.values() for slot in slots)
    if not outside:
        return []
    return [f"{outside} occupied slot(s) lie past the spectrum, which is 0 to {packing.end - 1}"]


def _route(given: Fields, topology: Topology, options: Options, notes: list[str]) -> None:
    """Give each request a shortest path. Given paths stay, unless ``route_by`` is set."""
    if "paths" in given and not options.route_by:
        return
    km = None
    if options.route_by == "length":
        km = lengths.require(topology, "--route-by length takes the shortest routes in km")
    if "paths" in given:
        pairs = [(path[0], path[-1]) for path in given["paths"]]
        notes.append("the given paths were routed anew")
    elif given["requests"] == "all":
        pairs = list(permutations(topology.nodes, 2))
    else:
        pairs = given["requests"]
    given["paths"] = shortest_paths(topology.network(), pairs, km)


def _from_requirements(
    kind: type[Requested], given: Fields, topology: Topology, options: Options, notes: list[str]
) -> Fields:
    """Return the fields that a problem makes of its demands, as far as they are not given."""
    names = ("modulations", "guard", "demand_unit")
    chosen = {name: getattr(options, name) for name in names if getattr(options, name) is not None}
    n, requests = len(topology.nodes), given["requests"]
    count = n * (n - 1) if requests == "all" else len(requests)
    requirements = given.get(_REQUIREMENTS) or [{} for _ in range(count)]
    sizes = [requirement.keys() & {"slots", "reach", "rate"} for requirement in requirements]
    needs_format = not options.demand_unit and {"rate"} in sizes
    has_reach = any("reach" in each for each in requirements) or _has_reach(given.get("widths"))
    if (needs_format or has_reach) and "lengths" not in given:
        lengths.require(topology, "the demands have a reach or a modulation format")
    made = {k: v for k, v in kind.from_demands(requirements, **chosen).items() if k not in given}
    if not made and chosen.keys() - {"demand_unit"}:
        raise InputError("the instance has its widths, so --guard and --modulations do not apply")
    if made and not all(size - {"reach"} for size in sizes):
        notes.append(
            "demands without slots or a bit rate take one slot (--demand-columns names them)"
        )
    if issubclass(kind, MaxThroughput) and "values" in made:
        notes += _on_values(requirements)
    if any("protected" in requirement for requirement in requirements):
        if "protected" not in applying.built_in_fields(kind):
            raise InputError(f"{kind.problem} takes no column of protected requests")
        if "protected" not in given:
            given["protected"] = [bool(each["protected"]) for each in requirements]
    return made


def _on_values(requirements: list[dict[str, float]]) -> list[str]:
    """Return the notes on values that come from bit rates."""
    rates = [each["rate"] for each in requirements if "rate" in each and "value" not in each]
    if any(rate % 1 for rate in rates):
        return ["a request's value is its rate, rounded up (a column 'value' sets another)"]
    return ["a request's value is its rate"] if rates else []


def _has_reach(widths: object) -> bool:
    """Tell whether some request's width is a list of choices, each with its reach."""
    return isinstance(widths, list | tuple) and any(isinstance(w, list | tuple) for w in widths)


def _check_fields(problem: str, declared: set[str], given: Fields, options: Options) -> None:
    for name in ("capacity", "router_size"):
        if name in declared and name not in given:
            raise InputError(f"the problem {problem!r} needs --{name.replace('_', '-')}")
    requested = set(options.fields or ())
    if options.cost_by:
        requested.add("link_costs")
    if options.converters is not None:
        requested.add("converters")
    if unknown := requested - declared:
        raise InputError(f"the problem {problem!r} has no field {min(unknown)!r}")


def _unused_fields(
    problem: str, declared: set[str], given: Fields, traffic: Traffic, options: Options
) -> list[str]:
    """Return the notes on what the file or the options gave, and the problem does not have."""
    notes = []
    optional = ["link_costs", "converters", "widths", *PLANNING_FIELDS]
    if "problem" in traffic.fields:
        source = problem_type(traffic.fields["problem"])
        if issubclass(source, MaxThroughput):
            optional += ["capacity", "values"]
        optional += [name for name in user_fields.of(source) if name not in optional]
    if lost := [name for name in optional if name in traffic.fields and name not in declared]:
        notes.append(f"{problem} has no {' or '.join(lost)}, so that was dropped")
    if ignored := [name for name in options.instance_fields() if name not in declared]:
        notes.append(f"{problem} has no {' or '.join(ignored)}, so that was ignored")
    elif given["directed"] and declared.isdisjoint({"directed", "router_size"}):
        notes.append(f"{problem} has undirected links, so the two directions were merged")
    return notes
