"""GraphML, also with yEd's labels."""

from xml.etree.ElementTree import Element

from wavebound.instances.formats import notices
from wavebound.instances.formats.assembly import attributes
from wavebound.instances.formats.assembly.sketch import Sketch, as_node
from wavebound.instances.formats.doubt import Doubt
from wavebound.instances.formats.source import Source
from wavebound.instances.formats.tables.table import to_number
from wavebound.instances.topology import Topology
from wavebound.problems.errors import InputError


def read(source: Source, notes: list[str]) -> Topology:
    """Read the tree that was parsed without entities, which networkx's reader would expand."""
    root = source.xml
    if root is None or root.tag != "graphml":
        raise Doubt("the root element is not <graphml>")
    graphs = root.findall("graph")
    if len(graphs) != 1:
        raise InputError(f"expected one graph, got {len(graphs)}")
    names = {key.get("id"): key.get("attr.name", "graphics") for key in root.iterfind("key")}
    defaults = {
        names[key.get("id")]: key.findtext("default")
        for key in root.iterfind("key[@for='edge'][default]")
    }

    def data_of(element: Element) -> dict[str, object]:
        items = element.iterfind("data")
        return {names.get(item.get("key"), item.get("key", "")): item.text for item in items}

    sketch = Sketch()
    for node in graphs[0].iter("node"):
        data = data_of(node) | {"graphics": _drawn_by_yed(node)}
        attributes.add_node(sketch, as_node(node.get("id", "")), data)
    links = []
    for edge in graphs[0].iter("edge"):
        u, v = as_node(edge.get("source", "")), as_node(edge.get("target", ""))
        links.append(attributes.Link(u, v, {**defaults, **data_of(edge)}))
    attributes.add_links(sketch, links, source.options.length_name, notes)
    if root.find(".//hyperedge") is not None:
        notes += notices.dropped("section", ["hyperedge"])
    return sketch.finish(notes, arcs=graphs[0].get("edgedefault") == "directed")


def _drawn_by_yed(node: Element) -> dict[str, object]:
    drawn: dict[str, object] = {}
    if label := " ".join(node.findtext("data//NodeLabel", "").split()):
        drawn["name"] = label
    box = node.find("data//Geometry")
    if box is not None:  # y grows downward there
        drawn |= {"x": box.get("x"), "y": -(to_number(box.get("y", "")) or 0)}
    return drawn
