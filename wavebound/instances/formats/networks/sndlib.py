"""SNDlib networks with their demands, native and XML."""

import re
from xml.etree.ElementTree import Element

from wavebound.instances.formats import marks, notices
from wavebound.instances.formats.assembly.sketch import Sketch
from wavebound.instances.formats.doubt import Doubt
from wavebound.instances.formats.source import Source
from wavebound.instances.formats.tables.table import Row, to_number
from wavebound.instances.topology import Topology
from wavebound.problems.errors import InputError

# The places of these in a demand: id ( source target ) unit traffic hop-limit
_TRAFFIC, _HOP_LIMIT = 6, 7


def read_native(source: Source, notes: list[str]) -> Topology:
    """Read SNDlib's own text, whose sections are enclosed in parentheses."""
    if not marks.SNDLIB.search(source.text):
        raise Doubt("it has no section NODES")
    sketch = Sketch()
    section, depth, limited = "", 0, 0
    unused = set()
    for number, line in enumerate(source.text.split("\n"), 1):
        words = re.findall(r"[()]|[^\s()]+", line.partition("#")[0])
        if depth == 0:
            if words[1:] == ["("]:  # anything else is the header, or a title
                section, depth = words[0].upper(), 1
            continue
        depth += words.count("(") - words.count(")")
        if not words or depth == 0 or section == "META":
            continue
        if section not in ("NODES", "LINKS", "DEMANDS"):
            unused.add(section)
            continue
        try:
            _entry(sketch, section, words)
        except InputError as error:
            raise Row(number, words).error(str(error)) from None
        if section == "DEMANDS" and len(words) > _HOP_LIMIT and words[_HOP_LIMIT] != "UNLIMITED":
            limited += 1
    if depth:
        raise InputError(f"the section {section} is not closed; is the file cut short?")
    notes += notices.dropped("section", sorted(unused - {"ADMISSIBLE_PATHS"}))
    return _finish(sketch, "ADMISSIBLE_PATHS" in unused, limited, notes)


def _finish(sketch: Sketch, paths: bool, limited: int, notes: list[str]) -> Topology:
    topology = sketch.finish(notes)
    topology.two_way_demands = True
    if topology.links:
        notes.append("the links' capacities and costs dropped")
    if paths:
        notes.append("the admissible paths dropped, so any route is allowed")
    if limited:
        notes.append(f"the hop limits of {limited} demand(s) dropped")
    return topology


def _entry(sketch: Sketch, section: str, words: list[str]) -> None:
    paired = words[1:2] == ["("] and words[4:5] == [")"]
    if section == "NODES" and (paired or len(words) == 1):
        sketch.node(words[0], None, *words[2:4])
    elif section == "LINKS" and paired:
        sketch.link(words[2], words[3])
    elif section == "DEMANDS" and paired and len(words) > _TRAFFIC:
        sketch.demand(words[2], words[3], to_number(words[_TRAFFIC]))
    else:
        raise InputError(f"this is not an entry of the section {section}")


def read_xml(source: Source, notes: list[str]) -> Topology:
    """Read SNDlib's XML."""
    root = source.xml
    if root is None or root.find("networkStructure") is None:
        raise Doubt("it has no <networkStructure>")

    def text(element: Element, path: str) -> str:
        return element.findtext(path, "").strip()

    sketch = Sketch()
    if root.find("networkStructure/nodes[@coordinatesType='pixel']") is not None:
        sketch.why_no_degrees = "its coordinates are declared as pixels"
    for node in root.iterfind("networkStructure/nodes/node"):
        place = text(node, "coordinates/x"), text(node, "coordinates/y")
        sketch.node(node.get("id", "").strip(), None, *place)
    for link in root.iterfind("networkStructure/links/link"):
        sketch.link(text(link, "source"), text(link, "target"))
    for demand in root.iterfind("demands/demand"):
        traffic = to_number(text(demand, "demandValue"))
        sketch.demand(text(demand, "source"), text(demand, "target"), traffic)
    limited = len(root.findall("demands/demand/maxPathLength"))
    return _finish(sketch, root.find(".//admissiblePath") is not None, limited, notes)
