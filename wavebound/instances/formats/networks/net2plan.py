"""Net2Plan's designs."""

from xml.etree.ElementTree import Element

from wavebound.instances.formats import notices
from wavebound.instances.formats.assembly.sketch import Sketch, as_node
from wavebound.instances.formats.doubt import Doubt
from wavebound.instances.formats.source import Source
from wavebound.instances.formats.tables.table import to_number
from wavebound.instances.topology import Topology

_USED = {
    "network",
    "physicalTopology",
    "demandSet",
    "layer",
    "node",
    "link",
    "demand",
    "demandEntry",
}


def read(source: Source, notes: list[str]) -> Topology:
    """Read the first layer that has links. Older versions number the nodes by position."""
    root = source.xml
    if root is None or root.tag != "network" or root.find(".//link[@originNodeId]") is None:
        raise Doubt("it has no link with an originNodeId")

    def ends(element: Element, *keys: str) -> list[int | str]:
        return [as_node(element.get(key, "")) for key in keys]

    layers = [layer for layer in root.iter("layer") if layer.find(".//link") is not None]
    layer = layers[0] if layers else root
    sketch = Sketch()
    for i, node in enumerate(root.findall("node") or root.findall("physicalTopology/node")):
        key = as_node(node.get("id", str(i)))
        sketch.node(key, node.get("name"), node.get("xCoord"), node.get("yCoord"))
    for link in layer.iterfind(".//link[@originNodeId]"):
        u, v = ends(link, "originNodeId", "destinationNodeId")
        sketch.link(u, v, km=link.get("lengthInKm", link.get("linkLengthInKm")))
    for demand in layer.iterfind(".//*[@ingressNodeId][@egressNodeId]"):
        s, t = ends(demand, "ingressNodeId", "egressNodeId")
        traffic = demand.get("offeredTraffic", demand.get("offeredTrafficInErlangs", "1"))
        sketch.demand(s, t, to_number(traffic))
    others = [other for other in root.iter("layer") if other is not layer and len(other)]
    notes += notices.dropped("layer", [other.get("name", other.get("id")) for other in others])
    notes += notices.dropped("section", sorted({part.tag for part in (*root, *layer)} - _USED))
    return sketch.finish(notes, arcs=True)
