"""A network in blocks of one table: the links, and beside them the nodes or the demands."""

from wavebound.instances.formats import notices
from wavebound.instances.formats.assembly import attributes, link_rows
from wavebound.instances.formats.assembly.sketch import Sketch, as_node
from wavebound.instances.formats.doubt import Doubt
from wavebound.instances.formats.shapes import blocks, ends
from wavebound.instances.formats.source import NetworkWithDemands, Source
from wavebound.instances.formats.tables.columns import Columns
from wavebound.instances.formats.tables.table import is_integer, is_number, lines_of, to_integer
from wavebound.instances.topology import Topology


def read(source: Source, notes: list[str]) -> Topology | NetworkWithDemands:
    """Read the blocks. Nodes keep the names that the links use."""
    found = blocks.find(source.table, source.roles)
    if found is None:
        raise Doubt("the table holds no block of nodes or demands beside its links")
    sketch, links = Sketch(), ends.with_ends(found.links)
    if found.nodes:
        _add_nodes(sketch, found.nodes, notes)
    declared = as_node if found.nodes else None
    link_rows.add_links(sketch, source.table, links, source.options.length_name, notes, declared)
    topology = sketch.finish(notes)
    counts = {len(topology.nodes), len(links.rows), len(topology.links)}
    if found.demands:
        counts.add(len(found.demands.filled))
    for row in links.titles + (found.nodes.titles if found.nodes else []):
        if all(map(is_integer, row.words)) and not set(map(to_integer, row.words)) <= counts:
            raise row.error(
                f"it declares {' and '.join(row.words)}, "
                f"but {len(topology.nodes)} nodes and {len(links.rows)} links follow"
            )
    if found.nodes:
        topology.aliases = _other_names(found.nodes)
    if found.demands:
        return NetworkWithDemands(topology, found.demands)
    return topology


def _add_nodes(sketch: Sketch, nodes: Columns, notes: list[str]) -> None:
    """Declare the nodes. Without a header, the coordinates are the only two columns of numbers."""
    numeric = [i for i in nodes.free if all(map(is_number, nodes.column(i)))]
    if not nodes.names:
        sketch.why_no_degrees = "no heading says which column is the longitude"
    for row, key in zip(nodes.rows, nodes.of("id")):
        place = attributes.place_in(dict(zip(nodes.names, row.cells)))
        if not nodes.names and len(numeric) == 2:
            place = [row.cells[i] for i in numeric]
        sketch.node(as_node(key), None, *place)
    notes.append(f"lines {nodes.rows[0].line} to {nodes.rows[-1].line} are the nodes")
    notes += notices.titles(lines_of(nodes.titles))


def _other_names(nodes: Columns) -> dict[str, int | str]:
    """Return the names in a second column of the nodes, by which demands may refer to them."""
    for i in nodes.free[:1]:
        names = nodes.column(i)
        if len(set(names)) == len(names) and not any(map(is_number, names)):
            return {name: as_node(key) for name, key in zip(names, nodes.of("id"))}
    return {}
