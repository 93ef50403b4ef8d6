"""``load``: reading a file and its demands, and saying how they were read."""

import logging
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from wavebound.instances.formats import columns, posing, readers
from wavebound.instances.formats.networks import graphs
from wavebound.instances.formats.options import Options, Roles, checked
from wavebound.instances.formats.source import Source
from wavebound.instances.topology import Topology
from wavebound.problems import fields, problem_type
from wavebound.problems.base import Instance, recast, renamed
from wavebound.problems.errors import InputError
from wavebound.problems.networked import Networked
from wavebound.runtime.files import PathLike

TOPOHUB = "topohub:"


def load(path: PathLike, **options: Any) -> Instance:
    """Read an instance from a file of any supported format, or from ``topohub:NAME``.

    The options are those of the command line, with underscores; docs/formats.md lists them.
    Whatever is inferred, merged or dropped is logged in one line.
    """
    return read(path, options, bare=True)


def read(path: PathLike, given: Mapping[str, Any], bare: bool = False) -> Instance:
    """Unless ``bare``, a network without demands is refused."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path, got {fields.show(path)}")
    options, notes = checked(given), list[str]()
    try:
        layout, found, roles = _parse(path, options, notes)
        instance = _instance(found, options, roles, bare, notes)
    except InputError as error:
        # What was assumed on the way may be the cause.
        assumed = f" ({'; '.join(notes)})" if notes else ""
        raise InputError(f"{path}: {error}{assumed}") from None
    if notes or layout in readers.TABLES:
        way = ""
        if isinstance(instance, Networked):
            way = ", directed" if instance.network.directed else ", undirected"
        line = "; ".join([f"read as {layout}{way}: {instance.summary()}", *notes])
        logging.getLogger("wavebound").warning("%s: %s", path, line)
    if instance.name:
        return instance
    own_file = options.demands not in (None, "all") and isinstance(instance, Networked)
    named = Path(options.demands or "") if own_file else Path(path)
    name = named.name if str(path).startswith(TOPOHUB) and not own_file else named.stem
    return renamed(instance, os.fsencode(name).decode(errors="replace"))


def _parse(path: PathLike, options: Options, notes: list[str]) -> tuple[str, readers.Found, Roles]:
    """The format, the content, and the roles of the demands' columns.

    ``columns`` is meant for the demands if it has their roles, or if the network is no table.
    """
    found: readers.Found
    roles, of_links = options.columns, {"source", "target", "id", "length", "skip"}
    own = roles if columns.roles_in(roles) <= of_links or options.demand_columns else None
    if str(path).startswith(TOPOHUB):
        layout, found = "topohub", graphs.read_topohub(str(path).removeprefix(TOPOHUB), notes)
    else:
        source = Source(path, options, notes)
        source.columns = own
        layout, found = readers.recognize(source)
    if isinstance(found, Topology) and not found.links:
        advice = "; its demands go with --demands" * bool(found.demands)
        raise InputError(f"read as {layout}, the file has no links{advice}")
    left = None if own and layout in readers.TABLES else roles
    if (left or options.demand_columns) and options.demands in (None, "all"):
        raise InputError("columns were given for demands, and there is no file of demands")
    return layout, found, options.demand_columns or left


def _instance(
    found: readers.Found, options: Options, roles: Roles, bare: bool, notes: list[str]
) -> Instance:
    if isinstance(found, Topology):
        topology, load = found, dict[str, Any]()
        if not (options.demands or found.demands or found.paths):
            advice = "the network has no demands; give --demands FILE or --demands all"
            if not bare:
                raise InputError(advice)
            notes.append(advice)
    elif not options.asks_for_network() and options.problem in (None, found.problem):
        return found
    elif isinstance(found, Networked):
        topology, load = posing.take_apart(found)
    elif issubclass(kind := problem_type(options.problem or found.problem), type(found)) and (
        options.fields or kind is not type(found)
    ):
        return recast(found, kind, **options.fields or {})
    elif options.problem in (None, found.problem):
        notes.append("the options for networks were ignored")
        return found
    else:
        raise InputError(f"the file holds a square, and {options.problem!r} needs a network")
    if options.demands:
        load = {k: v for k, v in load.items() if k not in ("requests", "paths", "widths", "name")}
        notes += ["the file's own demands dropped"] * bool(topology.demands or topology.paths)
        topology.demands, topology.paths, topology.wants = [], None, []
    if options.demands and options.demands != "all":
        topology = _with_demands(topology, options, roles, notes)
    if options.demands or isinstance(found, Topology):
        load |= posing.traffic(topology, options, notes)
    return posing.pose(topology, load, options, notes)


def _with_demands(topology: Topology, options: Options, roles: Roles, notes: list[str]) -> Topology:
    try:
        source = Source(options.demands or "", options, notes)
        source.columns = roles
        found = readers.demands(source, topology)
        if not (found.demands or found.paths):
            raise InputError("the file holds no demands")
    except InputError as error:
        raise InputError(f"demands {options.demands}: {error}") from None
    return found
