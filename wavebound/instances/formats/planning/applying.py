"""Giving an instance the planning fields that its options ask for."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from wavebound.instances import k_shortest
from wavebound.instances.formats import lengths
from wavebound.instances.formats.options import Options
from wavebound.instances.formats.planning import occupied, routes
from wavebound.instances.formats.planning.routes import Path
from wavebound.instances.formats.source import Source
from wavebound.instances.formats.tables.table import Table
from wavebound.instances.topology import Topology
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node
from wavebound.problems.rsa_base import PLANNING_FIELDS, SpectrumProblem

T = TypeVar("T")
Pair = tuple[Node, Node]


def built_in_fields(kind: type) -> set[str]:
    """Return a class's planning fields, without those that a variant defines in its own sense."""
    ours = SpectrumProblem.__dataclass_fields__
    declared = getattr(kind, "__dataclass_fields__", {})
    return {name for name in PLANNING_FIELDS if declared.get(name) is ours[name]}


def require_fields(kind: type, problem: str, options: Options) -> None:
    """Refuse the options for planning fields that the problem does not have."""
    for option, name in options.planning().items():
        flag = f"--{option.replace('_', '-')}"
        if name in (options.fields or ()):
            raise InputError(f"both {flag} and --field give {name!r}")
        if name in built_in_fields(kind):
            continue
        if issubclass(kind, SpectrumProblem):
            raise InputError(f"{problem} has a field {name!r} of its own; set it with --field")
        raise InputError(f"{flag} needs --problem rsa or max-throughput, and not {problem}")


def from_options(
    topology: Topology, pairs: Sequence[Pair], directed: bool, options: Options, notes: list[str]
) -> dict[str, object]:
    """Return the planning fields that the options give to these requests."""
    made: dict[str, object] = {}
    if options.protected is not None:
        made["protected"] = True if options.protected else None
    if options.occupied is not None:
        lit = _read(occupied.read, options.occupied, "occupied", topology, options, notes)
        made["occupied"] = lit or None
        if options.both_ways:
            made["occupied"] = [*lit, *((v, u, slot) for u, v, slot in lit)] or None
            notes.append("each occupied slot is lit in both directions")
        elif directed:
            notes.append("each occupied slot is lit only in the direction that is listed")
    allowed: list[list[Path] | None] = [None] * len(pairs)
    if options.routes is not None:
        paths = _read(routes.read, options.routes, "routes", topology, options, notes)
        allowed = _by_request(paths, pairs, bool(options.both_ways) or not directed, notes)
        if pairs and not any(allowed):
            raise InputError(
                f"routes {options.routes}: none of the routes joins the ends of a request"
            )
        made["routes"] = allowed
    free = [request for request, own in enumerate(allowed) if own is None]
    if options.k_routes is not None:
        shortest = _shortest(topology, [pairs[i] for i in free], options.k_routes, options, notes)
        for request, own in zip(free, shortest):
            allowed[request] = own
        made["routes"] = allowed
    elif options.routes is not None and free:
        notes.append(f"{len(free)} request(s) have no route in the file, and may take any")
    return made


def _read(
    reader: Callable[[Table, Topology, list[str]], T],
    path: str,
    name: str,
    topology: Topology,
    options: Options,
    notes: list[str],
) -> T:
    """Read a table in which all nodes go by name, or else all by id."""
    try:
        table = Source(path, options, None, name, notes).table
        try:
            return reader(table, topology, notes)
        except InputError as by_name:
            if not topology.ids:
                raise
            try:
                found = reader(table, replace(topology, by_id=True), notes)
            except InputError:
                raise by_name from None
    except InputError as error:
        raise InputError(f"{name} {path}: {error}") from None
    notes.append(f"{name}: nodes are given by their ids")
    return found


def _by_request(
    paths: Sequence[Path], pairs: Sequence[Pair], reversible: bool, notes: list[str]
) -> list[list[Path] | None]:
    """Give each request the paths between its ends, or else the reverses of the opposite ones."""
    between = defaultdict(list)
    for path in paths:
        between[path[0], path[-1]].append(path)
    unused = set(between)
    allowed: list[list[Path] | None] = []
    for source, target in pairs:
        if (source, target) in between:
            allowed.append(between[source, target])
            unused.discard((source, target))
        elif reversible and (target, source) in between:
            allowed.append([path[::-1] for path in between[target, source]])
            unused.discard((target, source))
        else:
            allowed.append(None)
    notes.append(f"{len(paths)} route(s) read")
    if unused:
        notes.append(f"the routes of {len(unused)} pair(s) without a request dropped")
    return allowed


def _shortest(
    topology: Topology, pairs: Sequence[Pair], k: int, options: Options, notes: list[str]
) -> list[list[Path]]:
    if options.route_by == "length":
        lengths.require(topology, "--route-by length takes the shortest routes in km")
    has_lengths = topology.lengths is not None and not topology.why_no_lengths
    by = options.route_by or ("length" if has_lengths else "hops")
    notes.append(f"{len(pairs)} request(s) keep to their {k} shortest route(s) by {by}")
    return k_shortest.routes(topology.network(), pairs, k, topology.lengths, by)
