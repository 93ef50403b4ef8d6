"""``load``: reading a file and its demands, and saying how they were read."""

import logging
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import msgspec

from wavebound.instances.formats import lengths, posing, readers, traffic
from wavebound.instances.formats.networks import graphs
from wavebound.instances.formats.options import GREAT_CIRCLE, Options, checked
from wavebound.instances.formats.planning import carrying
from wavebound.instances.formats.source import NetworkWithDemands, Source
from wavebound.instances.formats.tables import roles
from wavebound.instances.formats.tables.roles import Roles
from wavebound.instances.topology import Topology
from wavebound.problems import fields
from wavebound.problems.base import Instance
from wavebound.problems.copying import recast, renamed
from wavebound.problems.errors import InputError
from wavebound.problems.max_throughput import MaxThroughput
from wavebound.problems.networked import Networked
from wavebound.problems.registry import problem_type
from wavebound.runtime.files import PathLike

TOPOHUB = "topohub:"
_LINK_ROLES = {"source", "target", "id", "length", "skip"}
_FIELDS_OF_DEMANDS = ("requests", "paths", "widths", "name")


def load(path: PathLike, **options: object) -> Instance:
    """Read an instance from a file, whose format is recognized by its content.

    Whatever is inferred, merged or dropped is logged in one line, to the logger "wavebound".

    Args:
        path: A file in any supported format, or ``"topohub:NAME"`` for a network of TopoHub.
        **options: The reading options of the command line, with underscores. The most used are
            ``problem``, ``demands`` (a file, or ``"all"`` for every ordered pair),
            ``demand_unit``, ``capacity``, ``directed``, ``lengths``, ``format`` and ``columns``.
            For ``rsa`` and ``max-throughput`` there are also ``routes`` and ``occupied`` (files),
            ``k_routes`` and ``protected``. docs/formats.md lists them all.

    Returns:
        The instance, named after its file unless it has a name. A network without demands
        gives an instance without requests.

    Raises:
        InputError: The file cannot be read, is damaged or has two readings, or an option is
            unknown or does not apply. The message names the cause, and the option that helps.

    Example:
        >>> import wavebound as wb
        >>> polska = wb.load("topohub:sndlib/polska", problem="rwa", demands="all")
        >>> len(polska.nodes), len(polska.links), polska.size
        (12, 18, 132)
    """
    return read(path, options, bare=True)


def read(path: PathLike, given: Mapping[str, object], bare: bool = False) -> Instance:
    """Do the work of ``load``. A network without demands is refused, unless ``bare`` is set."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path, got {fields.show(path)}")
    options = checked(given)
    notes: list[str] = []
    try:
        layout, content, demand_roles = _read_file(path, options, notes)
        if isinstance(content, Topology) and not (
            options.demands or content.demands or content.paths
        ):
            advice = "the network has no demands; give --demands FILE or --demands all"
            if not bare:
                raise InputError(advice)
            notes.append(advice)
        instance = _instance(content, options, demand_roles, notes)
    except InputError as error:
        # What was assumed on the way may be the cause.
        assumed = f" (assumed so far: {'; '.join(notes)})" if notes else ""
        raise InputError(f"{path}: {error}{assumed}") from None
    if notes or layout in readers.TABLES:
        if isinstance(instance, Networked):
            layout += ", directed" if instance.network.directed else ", undirected"
        line = "; ".join([f"read as {layout}: {instance.summary()}", *notes])
        logging.getLogger("wavebound").warning("%s: %s", path, line)
    if instance.name:
        return instance
    return renamed(instance, _default_name(path, options, instance))


def _default_name(path: PathLike, options: Options, instance: Instance) -> str:
    if options.demand_file and isinstance(instance, Networked):
        name = Path(options.demand_file).stem
    elif str(path).startswith(TOPOHUB):
        name = Path(path).name
    else:
        name = Path(path).stem
    return os.fsencode(name).decode(errors="replace")


def _read_file(
    path: PathLike, options: Options, notes: list[str]
) -> tuple[str, Instance | Topology, Roles]:
    """Return the file's format, its content, and the roles of the demands' columns.

    ``columns`` is meant for the demands if it has their roles, or if the network is no table.
    """
    are_for_links = {role for role, _ in roles.parse(options.columns)} <= _LINK_ROLES
    link_roles = options.columns if are_for_links or options.demand_columns else None
    content: readers.Content
    if str(path).startswith(TOPOHUB):
        layout, content = "topohub", graphs.read_topohub(str(path).removeprefix(TOPOHUB), notes)
    else:
        layout, content = readers.read(Source(path, options, link_roles, "links", notes))
    demand_roles = options.demand_columns
    if not demand_roles and not (link_roles and layout in readers.TABLES):
        demand_roles = options.columns
    if isinstance(content, NetworkWithDemands) and not options.demands:
        return layout, readers.read_own_demands(content, options, demand_roles, notes), None
    if isinstance(content, NetworkWithDemands):
        notes.append("the file's own demands dropped")
        content = content.network
    if isinstance(content, Topology) and not content.links:
        advice = "; its demands go with --demands" if content.demands else ""
        raise InputError(f"read as {layout}, the file has no links{advice}")
    if demand_roles and not options.demand_file:
        raise InputError("columns were given for demands, and there is no file of demands")
    if options.length_name and layout not in readers.WITH_NAMED_LENGTHS:
        raise InputError(f"--lengths takes only {GREAT_CIRCLE} for a file in the format {layout}")
    return layout, content, demand_roles


def _instance(
    content: Instance | Topology, options: Options, demand_roles: Roles, notes: list[str]
) -> Instance:
    """Apply the options to what a file holds."""
    if isinstance(content, Topology):
        topology, own = content, traffic.Traffic()
    elif not options.asks_for_network() and options.problem in (None, content.problem):
        return content
    elif isinstance(content, Networked):
        topology, own = posing.take_apart(content)
        if isinstance(content, MaxThroughput) and options.problem is None:
            options = msgspec.structs.replace(options, problem=content.problem)
    else:
        return _without_network(content, options, notes)
    if options.lengths == GREAT_CIRCLE:
        topology = lengths.great_circle(topology, notes)
    if options.demands:
        if topology.demands or topology.paths:
            notes.append("the file's own demands dropped")
        topology = replace(topology, demands=[], paths=None, requirements=[])
        stale = carrying.by_request(type(content)) & own.fields.keys()
        if stale:
            notes.append(f"the file's own {' and '.join(sorted(stale))} dropped with its demands")
        stale.update(_FIELDS_OF_DEMANDS)
        own.fields = {k: v for k, v in own.fields.items() if k not in stale}
    if options.demand_file:
        topology = _with_demands(options.demand_file, topology, options, demand_roles, notes)
    if options.demands or isinstance(content, Topology):
        own = replace(traffic.of(topology, options, notes), fields=own.fields)
    return posing.pose(topology, own, options, notes)


def _without_network(instance: Instance, options: Options, notes: list[str]) -> Instance:
    """Apply the options to a square, which can only become a variant or get other fields."""
    kind = problem_type(options.problem or instance.problem)
    if issubclass(kind, type(instance)) and (options.fields or kind is not type(instance)):
        return recast(instance, kind, **options.fields or {})
    if options.problem not in (None, instance.problem):
        raise InputError(f"the file holds a square, and {options.problem!r} needs a network")
    notes.append("the options for networks were ignored")
    return instance


def _with_demands(
    path: str, topology: Topology, options: Options, demand_roles: Roles, notes: list[str]
) -> Topology:
    try:
        found = readers.read_demands(
            Source(path, options, demand_roles, "demands", notes), topology
        )
        if not (found.demands or found.paths):
            raise InputError("the file holds no demands")
    except InputError as error:
        raise InputError(f"demands {path}: {error}") from None
    return found
