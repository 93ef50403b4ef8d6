"""GNPy's topologies, workbooks and service requests."""

import dataclasses
from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from wavebound.instances.formats import columns
from wavebound.instances.formats.arrays import dropped
from wavebound.instances.formats.networks.graphs import entries
from wavebound.instances.formats.networks.sketch import Sketch
from wavebound.instances.formats.source import Source
from wavebound.instances.formats.table import to_number
from wavebound.instances.topology import Demand, Topology
from wavebound.problems import fields
from wavebound.problems.errors import InputError


def _dig(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, Mapping) else None
    return value


def unwrapped(source: Source, key: str) -> Mapping[str, Any] | None:
    """The object that has this field: the file's own, or one in a YANG wrapper."""
    level = [source.fields]
    for _ in range(3):
        if holders := [data for data in level if key in data]:
            return holders[0]
        inner = (value for data in level for name, value in data.items() if "gnpy" in name)
        level = [value for value in inner if isinstance(value, Mapping)]
    return None


def read_topology(source: Source, notes: list[str]) -> Topology | None:
    """Each ROADM is a node, and each chain of fibers and amplifiers between two is a link.

    A transceiver stands for its ROADM, or is a node of its own if it has none.
    """
    if (data := unwrapped(source, "connections")) is None or "elements" not in data:
        return None
    listed = entries(data, "elements", "uid", "type")
    elements = {fields.text(element["uid"], "uid"): element for element in listed}
    if len(elements) < len(listed):
        raise InputError("two elements have the same uid")
    kind = {uid: str(element["type"]).lower() for uid, element in elements.items()}
    onward, home = defaultdict(list), {}
    for connection in entries(data, "connections", "from_node", "to_node"):
        u, v = (fields.text(connection[end], end) for end in ("from_node", "to_node"))
        if u not in kind or v not in kind:
            raise InputError(f"the connection from {u!r} to {v!r} names an unknown element")
        if {kind[u], kind[v]} == {"transceiver", "roadm"}:
            home.update({u: v} if kind[u] == "transceiver" else {v: u})
        else:
            onward[u].append(v)
    sites = [uid for uid in kind if kind[uid] in ("roadm", "transceiver") and uid not in home]
    sketch, passed, ends = Sketch(), set(), {*sites, *home}
    for uid in sites:
        place = _dig(elements[uid], "metadata", "location")
        name = uid[6:] if uid.lower().startswith("roadm ") else uid
        sketch.node(uid, name, _dig(place, "longitude"), _dig(place, "latitude"))
    for uid in sites:
        for at in onward[uid]:
            km = Decimal(0)
            while at not in ends:
                if at in passed or len(onward[at]) != 1:
                    raise InputError(f"the line from {uid!r} forks, loops or ends at {at!r}")
                passed.add(at)
                span = to_number(str(_dig(elements[at], "params", "length")))
                meters = _dig(elements[at], "params", "length_units") == "m"
                km += Decimal(str(span or 0)) / (1000 if meters else 1)
                at = onward[at][0]
            sketch.link(uid, home.get(at, at), km=km or None)
    topology = sketch.finish(notes, two_way=True)
    name_of = dict(zip(sites, topology.nodes))
    topology.aliases = name_of | {uid: name_of[roadm] for uid, roadm in home.items()}
    return topology


def read_workbook(source: Source, notes: list[str]) -> Topology | None:
    """As in GNPy, a site with two links is passed through unless its type is ROADM."""
    if not {"Nodes", "Links"} <= source.sheets.keys():
        return None
    rows = source.sheet("Nodes").filled
    top = next((i for i, row in enumerate(rows[:8]) if "City" in row.cells), None)
    links = columns.of_table(source.sheet("Links"), None)
    if top is None or not {"Node A", "Node Z"} <= {*links.names}:
        return None
    listed = [dict(zip(rows[top].cells, row.cells)) for row in rows[top + 1 :]]
    if len(sites := {site.get("City", ""): site for site in listed}) < len(listed):
        raise InputError("the sheet Nodes lists a city twice")
    spans = list(zip(links.of("source"), links.of("target"), links.of("length")))
    at = defaultdict(list)
    for i, (row, span) in enumerate(zip(links.rows, spans)):
        for end in span[:2]:
            if end not in sites or not end:
                raise row.error(f"{fields.show(end)} is not a city of the sheet Nodes")
            at[end].append(i)
    sketch, passed = Sketch(), set[int]()
    for city, site in sites.items():
        if not at[city]:
            raise InputError(f"the city {fields.show(city)} of the sheet Nodes has no link")
        if site.get("Type", "").upper() == "ROADM" or len(at[city]) != 2:
            sketch.node(city, None, site.get("Longitude"), site.get("Latitude"))
    for start, span in enumerate(spans):
        if start in passed or not (first := next(filter(sketch.has, span[:2]), None)):
            continue
        here, lengths = first, list[float | None]()
        while here == first and not lengths or not sketch.has(here):
            i = next(i for i in at[here] if i not in passed) if lengths else start
            passed.add(i)
            here = spans[i][spans[i][0] == here]
            lengths.append(to_number(spans[i][2]))
        km = None if None in lengths else sum(Decimal(str(length)) for length in lengths)
        sketch.link(first, here, km=km)
    if len(passed) < len(spans):
        raise InputError("some links form a loop without a ROADM; give their cities that Type")
    if through := sum(not sketch.has(city) for city in sites):
        notes.append(f"{through} site(s) without a ROADM merged into their links")
    notes += links.report("source", "target", "length")[:2]
    notes += dropped("sheet", [name for name in source.sheets if name not in ("Nodes", "Links")])
    return sketch.finish(notes)


def read_services(source: Source, topology: Topology, notes: list[str]) -> Topology | None:
    """Traffic is in bit/s. On a directed network a bidirectional request counts both ways."""
    if (data := unwrapped(source, "path-request")) is None:
        return None
    options, demands = source.options, list[Demand]()
    directed = topology.directed if options.directed is None else options.directed
    directed = directed and not options.both_ways
    listed = entries(data, "path-request", "source", "destination")
    if routed := sum(bool(request.get("explicit-route-objects")) for request in listed):
        notes.append(f"the explicit route constraints of {routed} request(s) dropped")
    notes += ["the disjointness constraints dropped"] * bool(data.get("synchronization"))
    for i, request in enumerate(listed):
        ends = (
            fields.text(request[end], f"path-request[{i}]") for end in ("source", "destination")
        )
        s, t = (topology.find(end) for end in ends)
        bandwidth = _dig(request, "path-constraints", "te-bandwidth", "path_bandwidth")
        traffic = to_number(str(bandwidth or 1))
        if traffic is None or traffic < 0:
            raise InputError(f"path-request[{i}]: {fields.show(bandwidth)} is not a bandwidth")
        demands += [(s, t, traffic), (t, s, traffic)][
            : 1 + (directed and request.get("bidirectional") is True)
        ]
    wants = [{"rate": amount / 1e9} if amount > 1 else {} for *_, amount in demands]
    if options.takes_wants():
        return dataclasses.replace(
            topology, demands=[(s, t, 1) for s, t, _ in demands], wants=wants
        )
    return dataclasses.replace(topology, demands=demands, counted=False, two_way_demands=False)
