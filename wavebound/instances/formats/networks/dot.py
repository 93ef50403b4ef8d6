"""Graphviz's DOT, as far as it lists nodes and edges."""

import re
from itertools import pairwise

from wavebound.instances.formats.arrays import dropped
from wavebound.instances.formats.networks.sketch import Sketch, as_node, length_of
from wavebound.instances.formats.source import Source
from wavebound.instances.topology import Topology
from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError

_START = re.compile(
    r'^[ \t]*+(?:strict\s++)?(di)?graph\b\s*+(?:"[^"\n]*+"|\w++)?\s*+\{', re.M | re.I
)
_TOKEN = re.compile(
    r'(?://|#)[^\n]*+|/\*(?:[^*]++|\*(?!/))*+(?:\*/|\Z)|("(?:[^"\\]++|\\.)*+"?|--|->|-?[\w.]++|\S)',
    re.S,
)


def read(source: Source, notes: list[str]) -> Topology | None:
    if not (start := _START.search(source.text)):
        return None
    limits.within(len(source.text) // 4, limits.CELLS, "words")
    tokens = [token for token in _TOKEN.findall(source.text, start.end()) if token][::-1]
    if tokens[:1] != ["}"]:
        raise InputError("the graph is not closed; is the file cut short?")

    def name() -> str:
        token = tokens.pop() if len(tokens) > 1 else "}"
        if not re.match(r'"|-?[\w.]', token) or token == "subgraph":
            raise InputError(f"only nodes and edges are read, and {fields.show(token)} is neither")
        return token[1:-1].replace('\\"', '"') if token[0] == '"' else token

    def take(*wanted: str) -> bool:
        return tokens[-1] in wanted and len(tokens) > 1 and bool(tokens.pop())

    nodes, edges = dict[str, dict[str, str]](), list[tuple[str, str, dict[str, str]]]()
    while len(tokens) > 1:
        if take(";", ","):
            continue
        defaults, chain, attributes = tokens[-1].lower() in ("graph", "node", "edge"), [name()], {}
        if take("="):
            name()
            continue
        while take("--", "->"):
            chain.append(name())
        while take("["):
            while not take("]"):
                key = name()
                attributes[key] = name() if take("=") else ""
                take(",", ";")
        for node in [] if defaults else chain:
            nodes.setdefault(node, {}).update(attributes if len(chain) == 1 else {})
        edges += [(u, v, attributes) for u, v in pairwise(chain)]
    sketch, unused = Sketch(), dict[str, None]()
    for node, attributes in nodes.items():
        label = attributes.get("label", "").replace("\\N", "")
        sketch.node(as_node(node), label, *attributes.get("pos", "").rstrip("!").split(",")[:2])
    for u, v, attributes in edges:
        sketch.link(as_node(u), as_node(v), km=length_of(attributes, unused))
    notes += dropped("link attribute", list(unused))
    return sketch.finish(notes, two_way=bool(start[1]))
