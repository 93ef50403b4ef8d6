"""A network as a matrix of adjacencies or distances."""

from collections import Counter

from wavebound.instances.formats import notices
from wavebound.instances.formats.assembly.sketch import Sketch, as_node
from wavebound.instances.formats.doubt import Doubt
from wavebound.instances.formats.shapes import matrix
from wavebound.instances.formats.shapes.matrix import Matrix
from wavebound.instances.formats.source import Source
from wavebound.instances.formats.tables import headings
from wavebound.instances.formats.tables.table import Table, is_integer, to_integer
from wavebound.instances.topology import Topology
from wavebound.problems.errors import InputError

_MIRRORED_SHARE = 0.75  # of the entries must have their opposite, so that a few may be missing
# In a matrix without gaps, the largest entry may stand for "no link" if it is this many times
# the next largest, or if it fills this share of the matrix.
_OUTLIER_FACTOR = 5
_COMMON_SHARE = 0.25


def read(source: Source, notes: list[str]) -> Topology:
    """Read the links. The entries are their lengths, unless all are 1 or they are capacities."""
    found = matrix.find(source.table)
    if found is None or not found.arcs:
        raise Doubt("expected n rows of n entries, with none on the diagonal")
    if not source.forced:
        _check_evidence(found)
    entries = _entries(source.table, found)
    no_link = _stand_in(Counter(entries.values()), found.is_complete, source.forced, notes)
    entries = {arc: value for arc, value in entries.items() if value != no_link}
    first = source.table.first_index or 0
    if found.labels:
        names = [as_node(label) for label in found.labels]
    else:
        names = list(range(first, first + len(found.rows)))
        notes.append(f"nodes numbered from {first}")
    are_capacities = headings.role(source.table.name) in ("rate", "slots")
    are_lengths = set(entries.values()) != {1} and not are_capacities
    if are_lengths:
        notes.append("entries are lengths")
    sketch = Sketch()
    for name in names:
        sketch.node(name)
    for (i, j), value in entries.items():
        sketch.link(names[i], names[j], value if are_lengths else None)
    topology = sketch.finish(notes, arcs=not found.is_triangular)
    topology.arcs = False  # a symmetric matrix says nothing about direction
    notes += notices.dropped("column", found.extra_columns)
    notes += notices.titles(_check_rows_above(found, topology))
    return topology


def _check_evidence(found: Matrix) -> None:
    if not found.is_triangular and found.mirrored < _MIRRORED_SHARE * len(found.arcs):
        raise Doubt("most entries lack their mirror image (--format matrix makes them links)")
    n = len(found.rows)
    if n > 3 and found.rows[0].cells == [str(i) for i in range(n)]:
        raise InputError(
            "it is ambiguous whether the first row holds labels or lengths; "
            "leave its first cell empty, or give --format matrix"
        )


def _entries(table: Table, found: Matrix) -> dict[tuple[int, int], float]:
    rows = found.rows
    try:
        entries = {(i, j): table.number(rows[i].cells[j], rows[i]) for i, j in sorted(found.arcs)}
    except InputError as error:
        raise Doubt(str(error)) from None
    if min(entries.values()) < 0:
        raise Doubt("it has negative entries")
    return entries


def _stand_in(uses: Counter[float], complete: bool, forced: bool, notes: list[str]) -> float | None:
    """Return the number that stands for "no link" in a matrix without gaps, such as 9999."""
    if not complete:
        return None
    *lower, top = sorted(uses)
    if lower and matrix.is_huge(f"{top:.0f}") and top > 2 * lower[-1]:
        notes.append(f"{top:g} taken as no link")
        return top
    is_common = uses[top] > max(2, _COMMON_SHARE * uses.total())
    if lower and not forced and (is_common or top > _OUTLIER_FACTOR * lower[-1]):
        raise InputError(
            f"it is ambiguous whether {top:g} is a length or stands for no link; "
            "write 0 for no link, or give --format matrix"
        )
    notes.append("every two nodes are linked")
    return None


def _check_rows_above(found: Matrix, topology: Topology) -> list[int]:
    """Hold counts above the matrix against it, and return the lines of the titles."""
    n, links = len(found.rows), len(topology.links)
    titles = []
    for row in found.above:
        if not all(map(is_integer, row.words)):
            titles.append(row.line)
        elif not set(map(to_integer, row.words)) <= {n, links, 2 * links}:
            raise row.error(f"it declares {' and '.join(row.words)}, but the matrix has {n} nodes")
    return titles
