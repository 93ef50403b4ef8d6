"""General graph formats: GML, GraphML, node-link JSON and TopoHub."""

import re
from collections.abc import Hashable, Mapping
from typing import Any
from xml.etree.ElementTree import Element

from wavebound.instances.formats.arrays import dropped, from_json
from wavebound.instances.formats.demands import layouts
from wavebound.instances.formats.headings import role
from wavebound.instances.formats.networks.sketch import Sketch, as_node, length_of
from wavebound.instances.formats.source import Source
from wavebound.instances.formats.table import to_number
from wavebound.instances.formats.text import check_nesting, tidy
from wavebound.instances.topology import Topology
from wavebound.problems import fields
from wavebound.problems.errors import InputError

_GML = re.compile(r"^[ \t]*+graph\s*+\[", re.M | re.I)
# Strings, comments, and a key with a value that lacks its quotes.
_GML_WORDS = re.compile(r'"[^"]*+"|#.*|(?<![\w.])([A-Za-z]\w*+)([ \t]++)([A-Za-z][\w.-]*+)')
_DEMANDS = ("demands", "requests", "traffic", "services")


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


def _quoted(token: re.Match[str]) -> str:
    bare = token[3] and token[3] not in ("INF", "NAN")
    return f'{token[1]}{token[2]}"{token[3]}"' if bare else token[0]


def read_gml(source: Source, notes: list[str]) -> Topology | None:
    text = source.text
    # DOT has a statement "graph [...]" too, inside braces.
    if not (start := _GML.search(text)) or re.search(
        r"graph\b[^\n]{0,200}\s*+\{", text[: start.start()][:4000]
    ):
        return None
    import networkx as nx

    check_nesting(text)
    # As a directed multigraph by id, networkx accepts parallel links and repeated labels.
    body = re.sub(
        r"^[ \t]*(directed|multigraph|key)[ \t]+\d+[ \t]*$", "", text[start.end() :], flags=re.M
    )
    padding = "\n" * text.count("\n", 0, start.end())
    whole = f"{padding}graph [ directed 1 multigraph 1 {_GML_WORDS.sub(_quoted, body)}"
    try:
        graph = nx.parse_gml(whole.encode("ascii", "xmlcharrefreplace").decode(), label=None)
    except Exception as error:  # on odd structure, networkx raises whatever it runs into
        raise InputError(f"not valid GML: {str(error)[:200]}") from None
    sketch, unused = Sketch(), dict[str, None]()
    for key, attributes in graph.nodes.items():
        _declare(sketch, key, attributes)
    for u, v, attributes in graph.edges(data=True):
        sketch.link(u, v, km=length_of(attributes, unused))
    return _finish(sketch, unused, notes, bool(re.search(r"\bdirected[ \t]+1\b", text)))


def _finish(sketch: Sketch, unused: dict[str, None], notes: list[str], arcs: bool) -> Topology:
    notes += dropped("link attribute", [name for name in unused if name not in ("id", "key")])
    return sketch.finish(notes, two_way=arcs)


def read_graphml(source: Source, notes: list[str]) -> Topology | None:
    """Read from the tree that was parsed without entities, and without losing parallel links."""
    if (root := source.xml) is None or root.tag != "graphml":
        return None
    meaning = {key.get("id"): key.get("attr.name", "graphics") for key in root.iterfind("key")}
    if len(graphs := root.findall("graph")) != 1:
        raise InputError(f"expected one graph, got {len(graphs)}")
    sketch, unused = Sketch(), dict[str, None]()
    for node in graphs[0].iter("node"):
        data = {meaning.get(item.get("key")): item.text for item in node.iterfind("data")}
        _declare(sketch, as_node(node.get("id", "")), _drawn_by_yed(node) | data)
    for edge in graphs[0].iter("edge"):
        data = {meaning.get(item.get("key")): item.text for item in edge.iterfind("data")}
        ends = as_node(edge.get("source", "")), as_node(edge.get("target", ""))
        sketch.link(*ends, km=length_of(data, unused))
    notes += dropped("section", ["hyperedge"] * (root.find(".//hyperedge") is not None))
    return _finish(sketch, unused, notes, graphs[0].get("edgedefault") == "directed")


def _drawn_by_yed(node: Element) -> dict[str | None, Any]:
    drawn = dict[str | None, Any]()
    if label := " ".join((node.findtext("data//NodeLabel") or "").split()):
        drawn["name"] = label
    if (box := node.find("data//Geometry")) is not None:  # y grows downward there
        drawn |= {"x": box.get("x"), "y": -(to_number(box.get("y", "")) or 0)}
    return drawn


def entries(data: Any, key: str, *required: str) -> list[Mapping[str, Any]]:
    """A list of JSON objects that all have these fields."""
    listed = list(fields.items(data.get(key), key))
    for i, entry in enumerate(listed):
        fields.record(entry, f"{key}[{i}]", required, entry if isinstance(entry, Mapping) else ())
    return listed


def _ends(entry: Mapping[str, Any], place: str) -> tuple[str, str]:
    """The keys of an entry's source and target."""
    ranked = sorted(entry, key=lambda key: (key not in ("source", "target"), not role(key)[1]))
    source, target = ([k for k in ranked if role(k)[0] == end] for end in ("source", "target"))
    if not (source and target):
        raise InputError(f"{place}: no source and target among {fields.show(list(entry))}")
    return source[0], target[0]


def _key(value: Any) -> Hashable:
    if isinstance(value, str):
        return tidy(fields.text(value, "node id"))
    return str(tuple(value)) if isinstance(value, list) else fields.node(value, "node id")


def read_node_link(source: Source, notes: list[str]) -> Topology | None:
    data = source.fields
    nodes, links = data.get("nodes"), data.get("edges", data.get("links"))
    described = any(isinstance(e, dict) for e in (*_list(nodes)[:1], *_list(links)[:1]))
    if "problem" in data or not isinstance(links, list) or not (described or "edges" in data):
        return None
    return _node_link(data, source.options.problem, notes)


def _list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []


def _node_link(data: Mapping[str, Any], problem: str | None, notes: list[str]) -> Topology:
    sketch, spelled, unused = Sketch(), dict[str, Hashable](), dict[str, None]()
    for i, node in enumerate(nodes := _list(data.get("nodes"))):
        node = node if isinstance(node, dict) else {"id": node}
        if (which := next((k for k in ("id", "name", "label") if k in node), None)) is None:
            raise InputError(f"nodes[{i}]: the field 'id' is missing")
        _declare(sketch, name := _key(node[which]), node)
        spelled[str(name)] = name
    # In D3's files, links give the positions of nodes that have names.
    ordered = [*spelled.values()] * all(
        isinstance(key, str) and not key.isdigit() for key in spelled.values()
    )
    listed = "edges" if "edges" in data else "links"
    for i, edge in enumerate(data[listed]):
        if isinstance(edge, list) and len(edge) in (2, 3):
            edge = dict(zip(("source", "target", "length"), edge))
        keys = edge if isinstance(edge, dict) else ()
        u, v = _ends(fields.record(edge, f"{listed}[{i}]", (), keys), f"{listed}[{i}]")
        if ordered and all(type(edge[k]) is int and 0 <= edge[k] < len(ordered) for k in (u, v)):
            edge = edge | {k: ordered[edge[k]] for k in (u, v)}
        others = {k: value for k, value in edge.items() if k not in (u, v)}
        sketch.link(_key(edge[u]), _key(edge[v]), not nodes, length_of(others, unused))
        spelled |= {} if nodes else {str(edge[end]): _key(edge[end]) for end in (u, v)}
    holder = data["graph"] if isinstance(data.get("graph"), Mapping) else {}
    section = next((key for key in _DEMANDS if data.get(key)), "demands")
    demands = data.get(section) or holder.get("demands")
    # TopoHub keeps a traffic matrix; in JSON its keys have become strings.
    for s, row in demands.items() if isinstance(demands, Mapping) else ():
        for t, traffic in fields.record(
            row, "demands", (), row if isinstance(row, Mapping) else ()
        ).items():
            sketch.demand(spelled.get(str(s)), spelled.get(str(t)), to_number(str(traffic)))
    known = ("nodes", listed, section, "graph", "directed", "multigraph", "name")
    notes += dropped("section", [key for key in data if key not in known])
    topology = _finish(sketch, unused, notes, data.get("directed") is True)
    if isinstance(demands, list) and demands:
        if not (table := from_json(demands, notes)):
            raise InputError(f"{section}: expected a list of objects, or of pairs")
        return layouts.inside(table, topology, problem, notes)
    return topology


def read_topohub(name: str, notes: list[str]) -> Topology:
    import topohub

    try:
        if not re.fullmatch(r"[\w-]+(/[\w-][\w.-]*)+", name):
            raise KeyError(name)
        data = topohub.get(name)
    except KeyError:
        raise InputError(f"topohub has no network {name!r}; try sndlib/germany50") from None
    # The other attributes are TopoHub's own statistics.
    edges = [{key: edge[key] for key in ("source", "target", "dist")} for edge in data["edges"]]
    topology = _node_link(data | {"edges": edges}, None, notes)
    topology.two_way_demands = name.startswith("sndlib/")
    return topology
