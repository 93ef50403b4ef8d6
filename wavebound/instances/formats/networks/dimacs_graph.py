"""A DIMACS graph: ``p edge n m`` and ``e u v`` lines, or ``p sp n m`` and ``a u v length``."""

from wavebound.instances.formats import marks
from wavebound.instances.formats.assembly.sketch import Sketch, as_node
from wavebound.instances.formats.doubt import Doubt
from wavebound.instances.formats.source import Source
from wavebound.instances.topology import Topology
from wavebound.problems import limits
from wavebound.problems.errors import InputError


def read(source: Source, notes: list[str]) -> Topology:
    head = marks.DIMACS.search(source.text)
    if not head:
        raise Doubt("no line starts with 'p edge'")
    sketch = Sketch()
    for node in range(1, limits.within(int(head["nodes"]), limits.NODES, "nodes") + 1):
        sketch.node(node)
    listed = 0
    for number, line in enumerate(source.text.split("\n"), 1):
        kind, *words = line.lower().split() or ["c"]
        if kind in ("e", "a") and len(words) in (2, 3):
            km = words[2] if len(words) == 3 else None
            sketch.link(as_node(words[0]), as_node(words[1]), km)
            listed += 1
        elif kind not in ("c", "p"):
            raise InputError(f"line {number}: expected a line that starts with c, e or a")
    topology = sketch.finish(notes, arcs=head["kind"] == "sp")
    if int(head["links"]) not in (listed, len(topology.links)):
        raise InputError(f"it declares {head['links']} links, but {listed} follow")
    return topology
