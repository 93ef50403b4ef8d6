"""SNDlib networks with their demands, native and XML."""

import re
from xml.etree.ElementTree import Element

from wavebound.instances.formats.arrays import dropped
from wavebound.instances.formats.networks.sketch import Sketch
from wavebound.instances.formats.source import Source
from wavebound.instances.formats.table import Row, to_number
from wavebound.instances.topology import Topology
from wavebound.problems.errors import InputError

_NATIVE = re.compile(r"^[ \t]*NODES[ \t]*\([ \t]*(#.*)?$", re.M | re.I)


def read_native(source: Source, notes: list[str]) -> Topology | None:
    if not _NATIVE.search(source.text):
        return None
    sketch, section, depth, limited, unused = Sketch(), "", 0, 0, dict[str, None]()
    for number, line in enumerate(source.text.split("\n"), 1):
        words = re.findall(r"[()]|[^\s()]+", line.partition("#")[0])
        row, inside = Row(number, words), depth
        if not inside and words[1:] != ["("]:
            continue  # the header, or a title
        depth += words.count("(") - words.count(")")
        try:
            if not inside:
                section = words[0].upper()
            elif words and depth and section in ("NODES", "LINKS", "DEMANDS"):
                _entry(sketch, section, words)
                limited += section == "DEMANDS" and words[7:8] not in ([], ["UNLIMITED"])
            elif words and depth and section != "META":
                unused[section] = None
        except InputError as error:
            raise row.error(str(error)) from None
    if depth:
        raise InputError(f"the section {section} is not closed; is the file cut short?")
    paths = unused.pop("ADMISSIBLE_PATHS", False) is None
    notes += dropped("section", list(unused))
    return _finish(sketch, paths, limited, notes)


def _finish(sketch: Sketch, paths: bool, limited: int, notes: list[str]) -> Topology:
    topology = sketch.finish(notes)
    topology.two_way_demands = True
    notes += ["the links' capacities and costs dropped"] * bool(topology.links)
    notes += ["the admissible paths dropped, so any route is allowed"] * paths
    notes += [f"the hop limits of {limited} demand(s) dropped"] * bool(limited)
    return topology


def _entry(sketch: Sketch, section: str, words: list[str]) -> None:
    paired = words[1:2] == ["("] and words[4:5] == [")"]
    if section == "NODES" and (paired or len(words) == 1):
        sketch.node(words[0], None, *words[2:4])
    elif section == "LINKS" and paired:
        sketch.link(words[2], words[3])
    elif section == "DEMANDS" and paired and len(words) >= 7:
        sketch.demand(words[2], words[3], to_number(words[6]))
    else:
        raise InputError(f"this is not an entry of the section {section}")


def read_xml(source: Source, notes: list[str]) -> Topology | None:
    if (root := source.xml) is None or root.find("networkStructure") is None:
        return None

    def text(element: Element, path: str) -> str:
        return element.findtext(path, "").strip()

    sketch = Sketch()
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
