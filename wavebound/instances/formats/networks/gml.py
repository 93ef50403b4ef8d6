"""GML, as in the Topology Zoo."""

import re

from wavebound.instances.formats import marks
from wavebound.instances.formats.assembly import attributes
from wavebound.instances.formats.assembly.sketch import Sketch
from wavebound.instances.formats.doubt import Doubt
from wavebound.instances.formats.source import Source
from wavebound.instances.formats.text import check_nesting
from wavebound.instances.topology import Topology
from wavebound.problems.errors import InputError

# Strings, comments, and a key with a value that lacks its quotes.
_WORDS = re.compile(r'"[^"]*+"|#.*|(?<![\w.])([A-Za-z]\w*+[ \t]++)([A-Za-z][\w.-]*+)')
_GRAPH_KIND = re.compile(r"^[ \t]*(directed|multigraph|key)[ \t]+\d+[ \t]*$", re.M)


def read(source: Source, notes: list[str]) -> Topology:
    """Read the file as a directed multigraph, so networkx accepts whatever links it repeats."""
    import networkx as nx

    text = source.text
    start = marks.GML.search(text)
    if not start:
        raise Doubt("no line starts with 'graph ['")
    check_nesting(text)
    body = _WORDS.sub(_quoted, _GRAPH_KIND.sub("", text[start.end() :]))
    padding = "\n" * text.count("\n", 0, start.end())  # keeps the line numbers in errors
    whole = f"{padding}graph [ directed 1 multigraph 1 {body}"
    try:
        graph = nx.parse_gml(whole.encode("ascii", "xmlcharrefreplace").decode(), label=None)
    except Exception as error:  # on odd structure, networkx raises whatever it runs into
        raise InputError(f"not valid GML: {error!s:.200}") from None
    sketch = Sketch()
    for key, data in graph.nodes.items():
        attributes.add_node(sketch, key, data)
    links = [attributes.Link(*edge) for edge in graph.edges(data=True)]
    attributes.add_links(sketch, links, source.options.length_name, notes)
    return sketch.finish(notes, arcs=bool(re.search(r"\bdirected[ \t]+1\b", text)))


def _quoted(token: re.Match[str]) -> str:
    key, value = token.groups()
    if value is None or value in ("INF", "NAN"):
        return token[0]
    return f'{key}"{value}"'
