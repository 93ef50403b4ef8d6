"""Networks as lists of nodes and links or neighbors in JSON or XML, and TopoHub's."""

import re
from collections.abc import Hashable, Mapping

from wavebound.instances.formats import notices
from wavebound.instances.formats.assembly import attributes
from wavebound.instances.formats.assembly.attributes import Link
from wavebound.instances.formats.assembly.sketch import Sketch, as_node
from wavebound.instances.formats.doubt import Doubt
from wavebound.instances.formats.shapes import document, ends
from wavebound.instances.formats.shapes.document import Part, Record
from wavebound.instances.formats.source import NetworkWithDemands, Source
from wavebound.instances.formats.tables import arrays, headings
from wavebound.instances.formats.tables.columns import Columns
from wavebound.instances.formats.tables.table import to_number
from wavebound.instances.formats.text import tidy
from wavebound.instances.topology import Topology
from wavebound.problems import fields
from wavebound.problems.errors import InputError


def read(source: Source, notes: list[str]) -> Topology | NetworkWithDemands:
    """Read the network, and the demands beside it."""
    outline = source.outline
    links = outline.links()
    if links is None:
        raise Doubt("it has no list of links")
    nodes = links if links.form == "neighbors" else outline.nodes(links)
    demands = outline.demands()
    unused = [part.name for part in outline.parts if part not in (links, nodes, demands)]
    notes += notices.dropped("section", unused)
    graph = _Graph(
        nodes, links, source.options.length_name, notes, attributes.unit_of(source.fields)
    )
    if demands and demands.form == "amounts":
        graph.add_traffic(demands)
    topology = graph.sketch.finish(notes, arcs=source.fields.get("directed") is True)
    if demands is None or demands.form == "amounts":
        return topology
    table = arrays.from_json(demands.entries)
    if table is None or not table.filled:
        raise InputError(f"{demands.name}: expected a list of objects, or of pairs")
    return NetworkWithDemands(topology, table)


def read_topohub(name: str, notes: list[str]) -> Topology:
    """Return one of TopoHub's networks, with its lengths and its traffic."""
    import topohub

    try:
        if not re.fullmatch(r"[\w-]+(/[\w-][\w.-]*)+", name):
            raise KeyError(name)
        data = topohub.get(name)
    except KeyError:
        raise InputError(f"topohub has no network {name!r}; try sndlib/germany50") from None
    # The other attributes are TopoHub's own statistics.
    edges: list[object] = [{k: e[k] for k in ("source", "target", "dist")} for e in data["edges"]]
    nodes = Part(("nodes",), "nodes", "records", data["nodes"])
    graph = _Graph(nodes, Part(("edges",), "links", "pairs", edges), None, notes, {})
    traffic = data["graph"].get("demands") or {}
    graph.add_traffic(Part(("demands",), "demands", "amounts", list(traffic.items())))
    topology = graph.sketch.finish(notes)
    topology.two_way_demands = name.startswith("sndlib/")
    if name.startswith("gabriel/"):
        topology.why_no_degrees = "its nodes lie in a plane"
    return topology


class _Graph:
    """The sketch of a document's nodes and links."""

    def __init__(
        self, nodes: Part | None, links: Part, asked: str | None, notes: list[str], shared: Record
    ) -> None:
        """``asked`` is what ``--lengths`` names, and ``shared`` has attributes of every link."""
        self.sketch = Sketch()
        # In networkx's own layout, "1" and 1 are different nodes. Elsewhere a number may be text.
        self._keeps_types = links.path in (("links",), ("edges",))
        self._spelled: dict[str, Hashable] = {}  # each node's key, by its id or label as text
        self._in_order: list[Hashable] = []
        records = self._add_nodes(nodes) if nodes else []
        if links.form == "neighbors":
            lists = [record.get(document.neighbors_key(record) or "") for record in records]
            listed = _weights_named_by(links, self._neighbor_links(lists))
        elif links.form == "adjacency":
            if not records:
                numbers: list[object] = list(range(len(links.entries)))
                records = self._add_nodes(links._replace(entries=numbers))
            if len(records) != len(links.entries):
                raise InputError(f"{links.name}: expected a list of neighbors for each node")
            listed = self._neighbor_links(links.entries)
        else:
            listed = [self._link(entry, f"{links.name}[{i}]") for i, entry in self._records(links)]
        listed = [link._replace(attributes={**shared, **link.attributes}) for link in listed]
        # A node that has no further neighbors may have no entry of its own.
        declare = not records or (links.form == "neighbors" and links.named != "nodes")
        attributes.add_links(self.sketch, listed, asked, notes, declare)
        for link in listed:
            for end in (link.source, link.target):
                self._spelled.setdefault(str(end), end)

    def add_traffic(self, demands: Part) -> None:
        """Add the demands of a traffic matrix that is written as objects within an object."""
        for entry in demands.entries:
            source, row = fields.items(entry, demands.name, 2)
            for target, traffic in row.items():
                start, end = (self._spelled.get(str(node), node) for node in (source, target))
                self.sketch.demand(start, end, to_number(str(traffic)))

    def _key(self, value: object) -> Hashable:
        if isinstance(value, list):
            return str(tuple(value))
        if isinstance(value, float) and value.is_integer():
            return int(value)
        if not isinstance(value, str):
            return fields.node(value, "node id")
        word = tidy(fields.text(value, "node id"))
        return word if self._keeps_types else as_node(word.strip())

    def _add_nodes(self, nodes: Part) -> list[Record]:
        records: list[Record] = []
        for i, entry in enumerate(nodes.entries):
            if isinstance(entry, list) and entry and not self._keeps_types:
                entry = {"id": entry[0], "pos": entry[-2:] if len(entry) > 2 else None}
            record: Record = entry if isinstance(entry, Mapping) else {"id": entry}
            flat = document.flattened(record)
            name = document.id_key(flat) or next((k for k in flat if k == "value"), None)
            if name is None:
                raise InputError(f"{nodes.name}[{i}]: the field 'id' is missing")
            key = self._key(flat[name])
            described = {**flat, **record}
            if not self._keeps_types and isinstance(flat[name], str):
                described = {k: v for k, v in described.items() if k != name}
            attributes.add_node(self.sketch, key, described)
            self._spelled[str(key)] = key
            self._in_order.append(key)
            records.append({key.lower(): value for key, value in flat.items()} | dict(record))
        for key, record in zip(self._in_order, records):
            label = record.get("label", record.get("name"))
            if isinstance(label, str) and not label.isdigit():
                self._spelled.setdefault(tidy(label), key)
        return records

    def _end(self, value: object) -> Hashable:
        """Return the node that a link names by its id or label or, as in D3, by its position."""
        key = self._key(value)
        if self.sketch.has(key):
            return key
        if str(key) in self._spelled:
            return self._spelled[str(key)]
        if type(value) is int and 0 <= value < len(self._in_order):
            if not str(self._in_order[value]).isdigit():
                return self._in_order[value]
        return key

    def _records(self, links: Part) -> list[tuple[int, object]]:
        """Number the links' entries. Bare rows get keys for their cells."""
        table = arrays.from_json(links.entries) if links.form == "rows" else None
        first = 0
        if table and not self._keeps_types:
            first = ends.with_ends(Columns(table.rows)).place("source") or 0
        entries: list[object] = []
        for entry in links.entries:
            if isinstance(entry, list) and len(entry) >= first + 2:
                source, target, *rest = entry[first:]
                entry = {"source": source, "target": target, **_named_cells(rest)}
            entries.append(entry)
        return list(enumerate(entries))

    def _link(self, entry: object, place: str) -> Link:
        record = document.with_plain_ends(entry) if isinstance(entry, Mapping) else None
        if record is None:
            raise InputError(f"{place}: no source and target in {fields.show(entry)}")
        return Link(self._end(record.pop("source")), self._end(record.pop("target")), record)

    def _neighbor_links(self, lists: list[object]) -> list[Link]:
        """Return the links from each node, in order, to the neighbors in its list."""
        links = []
        for node, listed in zip(self._in_order, lists):
            for entry in document.neighbor_entries(listed):
                data = dict(entry)
                links.append(Link(node, self._end(data.pop("target")), data))
        return links


def _weights_named_by(part: Part, links: list[Link]) -> list[Link]:
    """Under a key such as "capacity", the bare number beside a neighbor is that, and no length."""
    key = part.path[-1] if part.path else ""
    if headings.role(key) not in ("rate", "slots", "other"):
        return links
    renamed = []
    for source, target, given in links:
        named = {key if name == "weight" else name: value for name, value in given.items()}
        renamed.append(Link(source, target, named))
    return renamed


def _named_cells(cells: list[object]) -> Record:
    """Name what follows a link's ends in a bare row: its attributes, or its length if alone."""
    if len(cells) != 1:
        return {f"column {i}": cell for i, cell in enumerate(cells, 3)}
    return cells[0] if isinstance(cells[0], Mapping) else {"length": cells[0]}
