"""GNPy topologies and service requests."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from wavebound.instances.formats.graphs import entries
from wavebound.instances.formats.sketch import Sketch
from wavebound.instances.formats.table import to_number
from wavebound.instances.topology import Demand, Topology
from wavebound.problems import fields
from wavebound.problems.errors import InputError


def _dig(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, Mapping) else None
    return value


def read_topology(data: Mapping[str, Any], notes: list[str]) -> Topology:
    """Each ROADM is a node, and each chain of fibers and amplifiers between two is a link.

    A transceiver stands for its ROADM, or is a node of its own if it has none.
    """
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


def read_services(data: Mapping[str, Any], topology: Topology, directed: bool) -> list[Demand]:
    """Traffic is in bit/s. On a directed network a bidirectional request counts both ways."""
    demands: list[Demand] = []
    for i, request in enumerate(entries(data, "path-request", "source", "destination")):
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
    return demands
