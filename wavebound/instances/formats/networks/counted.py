"""Links under a line or two of counts, and perhaps requests after them."""

from wavebound.instances.formats.assembly import link_rows
from wavebound.instances.formats.assembly.sketch import Sketch, as_node
from wavebound.instances.formats.doubt import Doubt
from wavebound.instances.formats.shapes import counts, ends
from wavebound.instances.formats.shapes.counts import Counted
from wavebound.instances.formats.source import Source
from wavebound.instances.formats.tables import columns
from wavebound.instances.formats.tables.columns import Columns
from wavebound.instances.formats.tables.table import to_integer
from wavebound.instances.topology import Topology
from wavebound.problems import limits
from wavebound.problems.errors import InputError

_WIDEST_LINK = 4  # cells; under a lone count, a wider row is more likely a matrix's or a demand's


def read(source: Source, notes: list[str]) -> Topology:
    """Read the network. If the count is of arcs, listed in both directions, it is directed."""
    whole = columns.of_table(source.table)
    layout = counts.find(whole.rows)
    if layout is None:
        raise Doubt("the first line holds no counts")
    found = layout.link_columns(source.roles)
    found.titles = whole.titles
    _check_counts(source, layout, found)
    pairs, node_count = found.ends(), layout.counts[0]
    sketch = Sketch()
    # A lone count that equals the number of links need not be that of the nodes.
    first = counts.first_number(ends.nodes_of(pairs), node_count)
    declared = None
    if first is not None and layout.counts != [len(pairs)]:
        declared = to_integer
        for node in range(first, first + limits.within(node_count, limits.NODES, "nodes")):
            sketch.node(node)
    link_rows.add_links(sketch, source.table, found, source.options.length_name, notes, declared)
    for row in layout.requests:
        if len(row.words) not in (2, 3):
            raise row.error("expected a request as a source, a target and perhaps a count")
        start, end = map(declared or as_node, row.words[:2])
        amount = source.table.number(row.words[2], row) if len(row.words) == 3 else 1
        sketch.demand(start, end, amount)
    if len(layout.counts) == 3 and layout.counts[2] and not layout.requests:
        if found.width == 2 or not source.options.demands:
            raise layout.head[-1].error(f"it declares {layout.counts[2]} requests, but none follow")
        notes.append(f"the third count, {layout.counts[2]}, dropped")
    directed = counts.are_arcs(pairs) and layout.counts[1:2] == [len(pairs)]
    topology = sketch.finish(notes, arcs=directed)
    topology.directed, topology.counted = directed, True
    return topology


def _check_counts(source: Source, layout: Counted, found: Columns) -> None:
    """Hold the counts against the rows. A lone count is weak evidence, so it only raises doubts."""
    first_line, is_lone = layout.head[0], len(layout.counts) == 1
    if fault := counts.mismatch(layout, found.ends()):
        message = f"line {first_line.line}: {fault}"
        if is_lone:
            raise Doubt(message)
        if len(first_line.words) > 1:
            message += " (--format edge-list takes the line as a link)"
        raise InputError(message)
    if not is_lone or source.forced:
        return
    if found.width > _WIDEST_LINK and not source.roles:
        raise Doubt("the rows are too long for links (--columns names their columns)")
    if layout.counts == [len(found.rows)] and found.width == 2 and not source.options.demands:
        raise Doubt("a count of pairs starts a file of demands, which goes with --demands")
