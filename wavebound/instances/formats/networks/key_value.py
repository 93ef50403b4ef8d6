"""A network in a file of settings, with a line such as ``link_1=1-2`` for each link."""

import re

from wavebound.instances.formats import marks, notices
from wavebound.instances.formats.assembly import link_rows
from wavebound.instances.formats.assembly.sketch import Sketch
from wavebound.instances.formats.source import NetworkWithDemands, Source
from wavebound.instances.formats.tables import headings
from wavebound.instances.formats.tables.columns import Columns
from wavebound.instances.formats.tables.table import Row, Table, is_integer, to_integer
from wavebound.instances.topology import Topology

# A dash parts the nodes only if nothing else does, since a name may have one.
_SEPARATORS = (r"\s*(?:<?->|--|[,;:])\s*|\s+-\s+|\s+", "-")


def read(source: Source, notes: list[str]) -> Topology | NetworkWithDemands:
    """Read the numbered links and demands. Counts of nodes and links must match them."""
    links, demands, settings = [], [], {}
    for number, line in enumerate(source.text.split("\n"), 1):
        key, equals, value = line.partition("=")
        if not equals or line.lstrip().startswith(("#", "!", ";", "%")):
            continue
        row = Row(number, _words(value))
        family = re.fullmatch(r"\s*(.*?)[_.\[]?\d+\]?\s*", key[:100])
        if marks.KEYED_LINK.match(line):
            links.append(row)
        elif family and headings.part_named(family[1]) == "demands":
            demands.append(row)
        else:
            settings[key.strip()] = row
    sketch = Sketch()
    found = Columns(links).with_roles(source=0, target=1)
    link_rows.add_links(sketch, Table(links), found, source.options.length_name, notes)
    topology = sketch.finish(notes)
    actual = {"nodes": {len(topology.nodes)}, "links": {len(links), len(topology.links)}}
    for key, row in settings.items():
        part = headings.part_named(key)
        names_a_count = len(headings.tokens(key)) == 1 or headings.may_count(key)
        if part in actual and names_a_count and len(row.cells) == 1 and is_integer(row.cells[0]):
            if to_integer(row.cells[0]) not in actual[part]:
                raise row.error(f"it declares {row.cells[0]} {part}, but has {max(actual[part])}")
    notes += notices.dropped("setting", list(settings))
    if demands:
        return NetworkWithDemands(topology, Table(demands))
    return topology


def _words(value: str) -> list[str]:
    """Cut ``1-2``, ``(a, b, 100)`` or ``1-2:100`` into its nodes and numbers."""
    words = re.split(_SEPARATORS[0], value.strip(" \t()[]\"';"))
    is_joined = len(words) == 1 or re.fullmatch(r"\d+-\d+", words[0])
    if is_joined or (words[0].count("-") == 1 and len(words) == 2 and words[1][:1].isdigit()):
        return words[0].split(_SEPARATORS[1]) + words[1:]
    return words
