"""A network as a row for each node, with its neighbors."""

from wavebound.instances.formats.assembly.sketch import Sketch, as_node
from wavebound.instances.formats.shapes import neighbors
from wavebound.instances.formats.source import Source
from wavebound.instances.topology import Topology


def read(source: Source, notes: list[str]) -> Topology:
    rows = neighbors.without_colons(source.table.filled)
    sketch = Sketch()
    for row in rows:
        node, *others = row.cells
        if not node:
            raise row.error("no node stands before the colon")
        for other in others:
            sketch.link(as_node(node), as_node(other), declare=True)
    for row in rows:
        if not sketch.has(as_node(row.cells[0])):
            sketch.node(as_node(row.cells[0]))
    return sketch.finish(notes)
