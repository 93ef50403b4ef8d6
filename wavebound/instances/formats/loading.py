"""``load``: recognizing a file by its content, and reading it."""

import logging
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import msgspec

from wavebound.instances.formats import (
    demands,
    dimacs,
    edge_lists,
    gnpy,
    graphs,
    headers,
    posing,
    sndlib,
    squares,
    table,
    text,
)
from wavebound.instances.formats.posing import Options
from wavebound.instances.topology import Topology
from wavebound.problems import fields, from_dict, problem_type
from wavebound.problems.base import Instance, recast, renamed
from wavebound.problems.errors import InputError
from wavebound.problems.networked import Networked
from wavebound.runtime.files import PathLike

_TOPOHUB = "topohub:"


def load(path: PathLike, **options: Any) -> Instance:
    """Read an instance from a file of any supported format, or from ``topohub:NAME``.

    The options are those of the command line: ``problem``, ``demands``, ``demands_as``,
    ``demand_unit``, ``capacity``, ``router_size``, ``multiplicity``, ``directed``, ``switches``,
    ``zero`` and ``encoding``. Whatever is merged or dropped is logged in one line.
    """
    return read(path, options, bare=True)


def read(path: PathLike, given: Mapping[str, Any], bare: bool = False) -> Instance:
    """Unless ``bare``, a network without demands is refused."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path, got {fields.show(path)}")
    options, notes = _options(given), list[str]()
    try:
        instance = _instance(_parse(path, options, notes), options, bare, notes)
    except InputError as error:
        # What was assumed on the way may be the cause.
        assumed = f" ({'; '.join(notes)})" if notes else ""
        raise InputError(f"{path}: {error}{assumed}") from None
    if notes:
        logging.getLogger("wavebound").warning("%s: %s", path, "; ".join(notes))
    if instance.name:
        return instance
    own_file = options.demands not in (None, "all") and isinstance(instance, Networked)
    named = Path(options.demands or "") if own_file else Path(path)
    name = named.name if str(path).startswith(_TOPOHUB) and not own_file else named.stem
    return renamed(instance, os.fsencode(name).decode(errors="replace"))


def _options(given: Mapping[str, Any]) -> Options:
    fields.record(given, "load", (), Options.__struct_fields__)
    plain = {
        k: os.fspath(v) if isinstance(v, os.PathLike) else fields.plain(v) for k, v in given.items()
    }
    try:
        return msgspec.convert(plain, Options)
    except msgspec.ValidationError as error:
        raise InputError(f"option: {error}".replace("`$.", "`")) from None


def _content(path: PathLike, options: Options, notes: list[str]) -> table.Table | Mapping | str:
    """A workbook's table, a JSON object, or text."""
    content = text.read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        return table.from_workbook(content, notes)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old .xls workbook; save it as xlsx or CSV")
    decoded = text.decode(content, options.encoding, notes)
    if decoded.lstrip()[:1] not in ("{", "["):
        return text.tidy(decoded)
    if not isinstance(data := text.parse_json(decoded), Mapping):
        raise InputError(f"expected a JSON object, got {fields.show(data)}")
    return data


def _parse(path: PathLike, options: Options, notes: list[str]) -> Instance | Topology:
    if str(path).startswith(_TOPOHUB):
        return graphs.read_topohub(str(path).removeprefix(_TOPOHUB)).finish(notes)
    content = _content(path, options, notes)
    if isinstance(content, Mapping):
        return _from_json(content, options, notes)
    if isinstance(content, str):
        if content.lstrip().startswith("<"):
            root = text.parse_xml(content)
            readers = {"graphml": graphs.read_graphml, "network": sndlib.read_xml}
            if root.tag not in readers:
                raise InputError(f"XML of <{root.tag[:40]}> is neither GraphML nor SNDlib")
            return readers[root.tag](root).finish(notes)
        if sndlib.NATIVE.search(content):
            return sndlib.read_native(content).finish(notes)
        if start := graphs.GML.search(content):
            return graphs.read_gml(content, start).finish(notes)
        if dimacs.HEADER.search(content):
            return dimacs.read(content)
        content = table.from_text(content)
    if not content.rows:
        raise InputError("the file is empty")
    square = squares.looks_like(content, options.asks_for_network()) and not headers.has_header(
        content
    )
    if square or options.problem == "pls":
        return squares.read(content, options.zero, notes)
    return edge_lists.read(content, notes)


def _from_json(data: Mapping[str, Any], options: Options, notes: list[str]) -> Instance | Topology:
    if "elements" in data and "connections" in data:
        return gnpy.read_topology(data, notes)
    if "path-request" in data:
        raise InputError("these are GNPy service requests; give them with --demands")
    if "problem" in data:
        return from_dict(data)
    nodes = data.get("nodes")
    if isinstance(nodes, list) and ("edges" in data or any(isinstance(n, dict) for n in nodes)):
        return graphs.read_node_link(data).finish(notes)
    named = {"problem": options.problem} if options.problem else {}
    return from_dict({**data, **named, **options.instance_fields()})


def _instance(
    found: Instance | Topology, options: Options, bare: bool, notes: list[str]
) -> Instance:
    if isinstance(found, Topology):
        topology, load = found, dict[str, Any]()
        if not options.demands:
            load["requests"] = posing.requests(found.demands, options.demand_unit, notes)
            if not found.demands:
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
        load = {k: v for k, v in load.items() if k not in ("requests", "paths", "name")}
        load |= _demands(topology, options, notes)
    return posing.pose(topology, load, options, notes)


def _demands(topology: Topology, options: Options, notes: list[str]) -> dict[str, Any]:
    if options.demands == "all":
        return {"requests": posing.all_pairs(topology, notes)}
    try:
        content = _content(options.demands or "", options, notes)
        if isinstance(content, Mapping):
            if "path-request" not in content:
                raise InputError("expected GNPy service requests, under 'path-request'")
            directed = topology.directed if options.directed is None else options.directed
            services = gnpy.read_services(content, topology, directed)
            return {"requests": posing.requests(services, options.demand_unit, notes)}
        rows = table.from_text(content) if isinstance(content, str) else content
        layout, found = demands.read(rows, topology, options.demands_as, notes)
        if layout == "paths":
            return {"paths": found}
        if options.demand_unit is None and any(amount % 1 for _, _, amount in found):
            notes.append("fractional demands were rounded up (--demand-unit sets the unit)")
        return {"requests": posing.requests(found, options.demand_unit or 1, notes)}
    except InputError as error:
        raise InputError(f"demands {options.demands}: {error}") from None
