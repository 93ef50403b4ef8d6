"""Graphviz's DOT, as far as it lists nodes and edges."""

import re
from itertools import pairwise

from wavebound.instances.formats import marks
from wavebound.instances.formats.assembly import attributes
from wavebound.instances.formats.assembly.sketch import Sketch, as_node
from wavebound.instances.formats.doubt import Doubt
from wavebound.instances.formats.source import Source
from wavebound.instances.topology import Topology
from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError

# Comments match outside the group, and so give empty tokens.
_TOKEN = re.compile(
    r'(?://|#)[^\n]*+|/\*(?:[^*]++|\*(?!/))*+(?:\*/|\Z)|("(?:[^"\\]++|\\.)*+"?|--|->|-?[\w.]++|\S)',
    re.S,
)
_CHARACTERS_PER_TOKEN = 4  # an estimate, to refuse a huge file before it is cut up


def read(source: Source, notes: list[str]) -> Topology:
    start = marks.DOT.search(source.text)
    if not start:
        raise Doubt("no line starts with 'graph {'")
    limits.within(len(source.text) // _CHARACTERS_PER_TOKEN, limits.CELLS, "words")
    graph = _Parser([token for token in _TOKEN.findall(source.text, start.end()) if token])
    sketch = Sketch()
    for node, data in graph.nodes.items():
        label = data.get("label", "").replace("\\N", "")
        place = attributes.place_in(data) or data.get("pos", "").rstrip("!").split(",")[:2]
        sketch.node(as_node(node), label, *place)
    if source.options.length_name is None:
        _refuse_length_for_drawing(graph)
    attributes.add_links(sketch, graph.links, source.options.length_name, notes)
    return sketch.finish(notes, arcs=bool(start["directed"]))


def _refuse_length_for_drawing(graph: "_Parser") -> None:
    """Refuse ``edge [len=2]`` beside links with weights, since it may only shape the drawing."""
    if "len" in graph.own_names:
        return
    names = list(dict.fromkeys(name for link in graph.links for name in link.attributes))
    own_names = [name for name in names if name in graph.own_names]
    rivals = attributes.length_names(own_names, asked=None)
    if not rivals:
        return
    chosen = attributes.length_names(names, asked=None)[0]
    if chosen == "len":
        raise InputError(
            f"both the default 'len' and the links' own {rivals[0]!r} may be the length; "
            "choose one with --lengths NAME"
        )


class _Parser:
    """The nodes and links of the statements between a graph's braces."""

    def __init__(self, tokens: list[str]) -> None:
        if tokens[-1:] != ["}"]:
            raise InputError("the graph is not closed; is the file cut short?")
        self.nodes: dict[str, dict[str, str]] = {}
        self.links: list[attributes.Link] = []
        self.own_names: set[str] = set()  # the attributes that some link sets for itself
        self._edge_defaults: dict[str, str] = {}
        self._left = tokens[-2::-1]  # the next token is the last
        while self._left:
            if not self._take(";", ","):
                self._statement()

    def _statement(self) -> None:
        keyword = self._left[-1].lower()
        chain = [self._name()]
        if self._take("="):  # a setting of the graph
            self._name()
            return
        while self._take("--", "->"):
            chain.append(self._name())
        data = self._attributes()
        if keyword == "edge":
            self._edge_defaults |= data
        if keyword in ("graph", "node", "edge"):
            return
        for node in chain:
            self.nodes.setdefault(node, {})
        if len(chain) == 1:
            self.nodes[chain[0]] |= data
        for u, v in pairwise(chain):
            self.own_names.update(data)
            self.links.append(attributes.Link(as_node(u), as_node(v), self._edge_defaults | data))

    def _attributes(self) -> dict[str, str]:
        data = {}
        while self._take("["):
            while not self._take("]"):
                key = self._name()
                data[key] = self._name() if self._take("=") else ""
                self._take(",", ";")
        return data

    def _name(self) -> str:
        token = self._left.pop() if self._left else "}"
        if not re.match(r'"|-?[\w.]', token) or token == "subgraph":
            raise InputError(f"only nodes and edges are read, and {fields.show(token)} is neither")
        if token.startswith('"'):
            return token[1:-1].replace('\\"', '"')
        return token

    def _take(self, *wanted: str) -> bool:
        """Pass over the next token if it is one of these."""
        if self._left and self._left[-1] in wanted:
            self._left.pop()
            return True
        return False
