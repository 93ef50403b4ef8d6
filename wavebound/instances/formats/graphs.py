"""General graph formats: GML, GraphML, node-link JSON and TopoHub."""

import re
from collections.abc import Hashable, Mapping
from typing import Any
from xml.etree.ElementTree import Element

from wavebound.instances.formats.sketch import Sketch, as_node
from wavebound.instances.formats.table import to_number
from wavebound.instances.formats.text import check_nesting
from wavebound.problems import fields
from wavebound.problems.errors import InputError
from wavebound.problems.networked import LENGTH_WORDS

GML = re.compile(r"^[ \t]*graph\s*\[", re.M | re.I)


def _declare(sketch: Sketch, key: Hashable, attributes: Mapping[Any, Any]) -> None:
    known = {str(name).lower(): value for name, value in attributes.items()}
    if isinstance(known.get("graphics"), dict):
        known = known["graphics"] | known
    places = [known.get("pos")]
    places += [
        [known[x], known[y]]
        for x, y in (("longitude", "latitude"), ("lon", "lat"), "xy")
        if x in known and y in known
    ]
    place = next((p for p in places if isinstance(p, list | tuple) and len(p) == 2), ())
    sketch.node(key, known.get("label", known.get("name")), *place)


def length_of(attributes: Mapping[Any, Any]) -> Any:
    known = {str(name).lower().removesuffix("_km"): value for name, value in attributes.items()}
    return next((known[word] for word in LENGTH_WORDS if word in known), None)


def read_gml(text: str, start: re.Match[str]) -> Sketch:
    import networkx as nx

    check_nesting(text)
    # As a directed multigraph by id, networkx accepts parallel links and repeated labels.
    body = re.sub(
        r"^[ \t]*(directed|multigraph|key)[ \t]+\d+[ \t]*$", "", text[start.end() :], flags=re.M
    )
    padding = "\n" * text.count("\n", 0, start.end())
    source = f"{padding}graph [ directed 1 multigraph 1 {body}"
    try:
        graph = nx.parse_gml(source.encode("ascii", "xmlcharrefreplace").decode(), label=None)
    except Exception as error:  # on odd structure, networkx raises whatever it runs into
        raise InputError(f"not valid GML: {str(error)[:200]}") from None
    sketch = Sketch()
    for key, attributes in graph.nodes.items():
        _declare(sketch, key, attributes)
    for u, v, attributes in graph.edges(data=True):
        sketch.link(u, v, km=length_of(attributes))
    return sketch


def read_graphml(root: Element) -> Sketch:
    """Read from the tree that was parsed without entities, and without losing parallel links."""
    meaning = {key.get("id"): key.get("attr.name", "") for key in root.iterfind("key")}
    if len(graphs := root.findall("graph")) != 1:
        raise InputError(f"expected one graph, got {len(graphs)}")
    sketch = Sketch()
    for node in graphs[0].iter("node"):
        data = {meaning.get(item.get("key")): item.text for item in node.iterfind("data")}
        _declare(sketch, as_node(node.get("id", "")), data)
    for edge in graphs[0].iter("edge"):
        data = {meaning.get(item.get("key")): item.text for item in edge.iterfind("data")}
        ends = as_node(edge.get("source", "")), as_node(edge.get("target", ""))
        sketch.link(*ends, km=length_of(data))
    return sketch


def entries(data: Any, key: str, *required: str) -> list[Mapping[str, Any]]:
    """A list of JSON objects that all have these fields."""
    listed = list(fields.items(data.get(key), key))
    for i, entry in enumerate(listed):
        fields.record(entry, f"{key}[{i}]", required, entry if isinstance(entry, Mapping) else ())
    return listed


def read_node_link(data: Mapping[str, Any]) -> Sketch:
    def key(value: Any) -> Hashable:
        return str(tuple(value)) if isinstance(value, list) else fields.node(value, "node id")

    sketch, spelled = Sketch(), dict[str, Hashable]()
    for node in entries(data, "nodes", "id"):
        _declare(sketch, name := key(node["id"]), node)
        spelled[str(name)] = name
    for edge in entries(data, "edges" if "edges" in data else "links", "source", "target"):
        sketch.link(key(edge["source"]), key(edge["target"]), km=length_of(edge))
    # TopoHub keeps a traffic matrix here; in JSON its keys have become strings.
    matrix = data["graph"].get("demands") if isinstance(data.get("graph"), Mapping) else None
    for s, row in matrix.items() if isinstance(matrix, Mapping) else ():
        for t, traffic in fields.record(
            row, "demands", (), row if isinstance(row, Mapping) else ()
        ).items():
            sketch.demand(spelled.get(str(s)), spelled.get(str(t)), to_number(str(traffic)))
    return sketch


def read_topohub(name: str) -> Sketch:
    import topohub

    try:
        if not re.fullmatch(r"[\w-]+(/[\w-][\w.-]*)+", name):
            raise KeyError(name)
        return read_node_link(topohub.get(name))
    except KeyError:
        raise InputError(f"topohub has no network {name!r}; try sndlib/germany50") from None
