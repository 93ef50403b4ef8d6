"""SNDlib networks with their demands, native and XML."""

import re
from xml.etree.ElementTree import Element

from wavebound.instances.formats.sketch import Sketch
from wavebound.instances.formats.table import Row, to_number
from wavebound.problems.errors import InputError

NATIVE = re.compile(r"^[ \t]*NODES[ \t]*\([ \t]*(#.*)?$", re.M | re.I)


def read_native(text: str) -> Sketch:
    sketch, section, depth = Sketch(), "", 0
    for number, line in enumerate(text.split("\n"), 1):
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
        except InputError as error:
            raise row.error(str(error)) from None
    if depth:
        raise InputError(f"the section {section} is not closed; is the file cut short?")
    return sketch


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


def read_xml(root: Element) -> Sketch:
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
    return sketch
