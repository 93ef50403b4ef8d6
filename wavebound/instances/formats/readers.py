"""Every format, and recognizing a file's. A new format is a reader and a line here."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from wavebound.instances.formats.demands import layouts
from wavebound.instances.formats.networks import (
    counted,
    dot,
    edge_lists,
    gnpy,
    graphs,
    matrices,
    net2plan,
    sndlib,
)
from wavebound.instances.formats.source import Doubt, Source, choose
from wavebound.instances.formats.squares import dimacs, grids, triples
from wavebound.instances.topology import Topology
from wavebound.problems import fields, from_dict
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError

Found = Instance | Topology
Reader = Callable[[Source, list[str]], Found | None]


def _instance(source: Source, notes: list[str]) -> Instance | None:
    data, options = source.fields, source.options
    if "problem" in data:
        return from_dict(data)
    links = data.get("links")
    pairs = isinstance(links, list) and not any(isinstance(link, dict) for link in links)
    described = isinstance(nodes := data.get("nodes"), list) and any(type(n) is dict for n in nodes)
    own = (
        (pairs and not described and {"paths", "requests"} & {*data})
        or {*data} <= {"grid", "name", "format"}
        and options.problem
    )
    if not (data and (own or source.forced)):
        return None
    named = {"problem": options.problem} if options.problem else {}
    return from_dict({**data, **named, **options.instance_fields()})


# Formats with a mark of their own. A file that has one is not looked at as a table.
MARKED: dict[str, Reader] = {
    "instance": _instance,
    "node-link": graphs.read_node_link,
    "gml": graphs.read_gml,
    "graphml": graphs.read_graphml,
    "dot": dot.read,
    "sndlib": sndlib.read_native,
    "sndlib-xml": sndlib.read_xml,
    "net2plan": net2plan.read,
    "gnpy": gnpy.read_topology,
    "gnpy-workbook": gnpy.read_workbook,
    "dimacs-graph": edge_lists.dimacs,
    "pls": grids.read_pls,
    "dimacs": dimacs.read,
}
SQUARES: dict[str, Reader] = {"grid": grids.read, "triples": triples.read}
TABLES: dict[str, Reader] = {
    **SQUARES,
    "edge-list": edge_lists.edge_list,
    "counted": counted.counted,
    "matrix": matrices.matrix,
    "adjacency-list": edge_lists.adjacency_list,
}


def _choose(readers: Mapping[str, Reader], source: Source) -> tuple[str, Found] | None:
    bound = {name: partial(reader, source) for name, reader in readers.items()}
    return choose(bound, source.notes, "--format {}".format)


def recognize(source: Source) -> tuple[str, Found]:
    """The format's name, and what the file holds."""
    options, every = source.options, MARKED | TABLES
    if (name := options.format) is not None:
        if name not in every:
            raise InputError(fields.unknown("format", name, every))
        source.forced = True
        if not (found := _choose({name: every[name]}, source)):
            raise InputError(f"the file is not in the format {name}")
        return found
    if found := _choose(MARKED, source):
        return found
    if gnpy.unwrapped(source, "path-request"):
        raise InputError("these are GNPy service requests; give them with --demands")
    if not source.table.rows:
        raise InputError("the file is empty")
    try:
        # Where an option asks for a network, a matrix is not a grid as well.
        skipped = options.asks_for_network() and matrices.shaped(source.table)
        readers = {k: v for k, v in TABLES.items() if not (skipped and k in SQUARES)}
        found = _choose(SQUARES if options.problem == "pls" else readers, source)
    except Doubt as error:
        raise InputError(f"unknown format, or a damaged file: {error}") from None
    if not found:
        raise InputError(f"unknown format; those that are read: {', '.join(every)}")
    return found


def demands(source: Source, topology: Topology) -> Topology:
    """The topology with the demands of a table, of GNPy's services, or of another network."""
    notes, source.wanted_sheet = source.notes, "demand|service|traffic|request"
    if services := gnpy.read_services(source, topology, notes):
        return services
    holders = {name: MARKED[name] for name in ("node-link", "sndlib", "sndlib-xml", "net2plan")}
    if not (found := _choose(holders, source)):
        return layouts.read(source.table, topology, source.options, source.columns, notes)
    name, other = found
    if not (isinstance(other, Topology) and (other.demands or other.paths)):
        raise InputError(f"this {name} file holds no demands")
    notes.append(f"demands read as {name}")
    same = {
        node: topology.find(str(node))
        for entry in other.paths or [[s, t] for s, t, _ in other.demands]
        for node in entry
    }
    return replace(
        other,
        **{key: getattr(topology, key) for key in _OF_NETWORK},
        demands=[(same[s], same[t], amount) for s, t, amount in other.demands],
        paths=other.paths and [[same[node] for node in path] for path in other.paths],
    )


_OF_NETWORK = ("nodes", "links", "positions", "aliases", "directed", "lengths", "ids", "arcs")
