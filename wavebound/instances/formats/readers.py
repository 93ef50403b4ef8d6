"""The reader of each format, and running those that the classifier names.

A new format needs a reader, a line here, and its mark or shape in ``classifier.formats``.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from wavebound.instances.formats import instance_json, notices
from wavebound.instances.formats.classifier import choice, demands, formats
from wavebound.instances.formats.demands import pairs, paths, services, traffic_matrix
from wavebound.instances.formats.doubt import Doubt
from wavebound.instances.formats.networks import (
    adjacency_list,
    blocks,
    counted,
    dimacs_graph,
    dot,
    edge_list,
    gml,
    gnpy,
    graphml,
    graphs,
    key_value,
    matrix,
    net2plan,
    sndlib,
)
from wavebound.instances.formats.options import Options
from wavebound.instances.formats.pls import dimacs, grids, triples
from wavebound.instances.formats.source import NetworkWithDemands, Source
from wavebound.instances.formats.tables import headings
from wavebound.instances.formats.tables.columns import Columns
from wavebound.instances.formats.tables.roles import Roles
from wavebound.instances.formats.tables.table import Table, with_columns
from wavebound.instances.topology import Topology
from wavebound.problems import fields
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError

Content = Instance | Topology | NetworkWithDemands
Reader = Callable[[Source, list[str]], Content]
DemandReader = Callable[[Table, Columns, Topology, Options, list[str]], Topology]

MARKED: dict[str, Reader] = {
    "instance": instance_json.read,
    "node-link": graphs.read,
    "gml": gml.read,
    "graphml": graphml.read,
    "dot": dot.read,
    "sndlib": sndlib.read_native,
    "sndlib-xml": sndlib.read_xml,
    "net2plan": net2plan.read,
    "gnpy": gnpy.read_topology,
    "gnpy-workbook": gnpy.read_workbook,
    "dimacs-graph": dimacs_graph.read,
    "pls": grids.read_pls,
    "dimacs": dimacs.read,
}
# For these, the notice always says how the file was read, since that was inferred.
TABLES: dict[str, Reader] = {
    "grid": grids.read,
    "triples": triples.read,
    "edge-list": edge_list.read,
    "counted": counted.read,
    "blocks": blocks.read,
    "key-value": key_value.read,
    "matrix": matrix.read,
    "adjacency-list": adjacency_list.read,
}
_READERS = MARKED | TABLES
# In these, ``--lengths`` may name the column or attribute that holds the lengths.
WITH_NAMED_LENGTHS = ("node-link", "gml", "graphml", "dot", "edge-list", "blocks")
_DEMAND_READERS: dict[str, DemandReader] = {
    "pairs": pairs.read,
    demands.NUMBERED_PAIRS: pairs.read,
    "matrix": traffic_matrix.read,
    "paths": paths.read,
}


def read(source: Source) -> tuple[str, Content]:
    """Return the name of the file's format, and what the file holds."""
    forced = source.options.format
    if forced is not None and forced not in _READERS:
        raise InputError(fields.unknown("format", forced, _READERS))
    try:
        names = [forced] if forced else formats.candidates(source)
        attempts = {name: partial(_READERS[name], source) for name in names}
        reading = choice.settle(attempts, "--format {}".format)
    except Doubt as doubt:
        if forced:
            raise InputError(f"the file is not in the format {forced}: {doubt}") from None
        if str(doubt):
            raise InputError(f"unknown format, or a damaged file: {doubt}") from None
        raise InputError(f"unknown format; those that are read: {', '.join(_READERS)}") from None
    source.notes += reading.notes
    return reading.name, reading.content


def read_demands(source: Source, topology: Topology) -> Topology:
    """Return the topology with the demands of a table, of GNPy's services, or of a network."""
    name, notes = formats.holder_of_demands(source), source.notes
    if name is None:
        return _named_or_by_id(source.table, topology, source.options, source.roles, notes)
    if name == "gnpy-services":
        return services.read(source, topology, notes)
    other = _READERS[name](source, notes)
    if isinstance(other, NetworkWithDemands):
        other = read_own_demands(other, source.options, source.roles, notes)
    if not isinstance(other, Topology) or not (other.demands or other.paths):
        raise InputError(f"this {name} file holds no demands")
    notes.append(f"demands read as {name}")
    return topology.with_demands_of(other)


def read_own_demands(
    content: NetworkWithDemands, options: Options, roles: Roles, notes: list[str]
) -> Topology:
    """Read the demands in a network's own file. Ids come first, and JSON's amounts are traffic."""
    topology, table = content
    in_document = table.headed or table.first_index is not None
    if table.headed and not (roles or options.demand_unit or options.takes_requirements()):
        table = _without_unknown_column(table, notes)
    options = Options(problem=options.problem, demands_as="pairs")
    if not table.headed and len(table.filled) == len(table.filled[0].cells) == len(topology.nodes):
        options.demands_as = None  # it may be a matrix
    try:
        found = _table(table, replace(topology, by_id=bool(topology.ids)), options, roles, notes)
    except Doubt:
        found = _table(table, topology, options, roles, notes)
    if in_document:
        found.counted = bool(found.requirements) or any(
            map(headings.counts_lightpaths, table.rows[0].cells)
        )
    return replace(found, by_id=False)


def _without_unknown_column(table: Table, notes: list[str]) -> Table:
    """Drop a lone unknown field of demands that are one lightpath each, whatever their traffic."""
    names = table.rows[0].cells
    unknown = [name for name in names if not headings.role(name)]
    if len(unknown) != 1 or headings.may_count(unknown[0]):
        return table
    notes += notices.dropped("the demands' field", unknown)
    kept = {i for i, name in enumerate(names) if name not in unknown}
    return replace(table, rows=[with_columns(row, kept) for row in table.rows])


def _named_or_by_id(
    table: Table, topology: Topology, options: Options, roles: Roles, notes: list[str]
) -> Topology:
    """Read a table of demands in which all nodes go by name, or else all by id."""
    try:
        return _table(table, topology, options, roles, notes)
    except Doubt as by_name:
        if not topology.ids:
            raise
        try:
            found = _table(table, replace(topology, by_id=True), options, roles, notes)
        except Doubt:
            raise by_name from None
    notes.append("nodes are given by their ids")
    return replace(found, by_id=False)


def _table(
    table: Table, topology: Topology, options: Options, roles: Roles, notes: list[str]
) -> Topology:
    if not table.filled:
        raise InputError("the file holds no demands")
    bare = replace(
        topology, demands=[], requirements=[], paths=None, counted=True, two_way_demands=False
    )

    def attempt(layout: str, found: Columns, own_notes: list[str]) -> Topology:
        try:
            return _DEMAND_READERS[layout](table, found, bare, options, own_notes)
        except InputError as error:  # nothing marks a layout, so no error rules out the others
            raise Doubt(str(error)) from None

    possible = demands.candidates(table, bare, options, roles)
    attempts = {layout: partial(attempt, layout, found) for layout, found in possible.items()}
    reading = choice.settle(attempts, demands.option_for)
    note = f"demands read as {reading.name if reading.content.paths is None else 'paths'}"
    if reading.notes:
        note += f" ({'; '.join(reading.notes)})"
    notes.append(note)
    return reading.content
