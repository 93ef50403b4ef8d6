"""Networks as adjacency and distance matrices."""

import re
from collections import Counter
from typing import NamedTuple

from wavebound.instances.formats import columns
from wavebound.instances.formats.networks.sketch import Sketch, as_node
from wavebound.instances.formats.source import Doubt, Source
from wavebound.instances.formats.table import Row, Table, to_integer, to_number
from wavebound.instances.topology import Topology
from wavebound.problems import limits
from wavebound.problems.errors import InputError

_NO_LINK = {"", "0", "-", ".", "-1", "inf", "+inf", "infinity", "\u221e", "nan", "na", "x", "false"}


class _Matrix(NamedTuple):
    rows: list[Row]
    labels: list[str] | None
    above: list[Row]


def _absent(cell: str) -> bool:
    return cell.lower() in _NO_LINK or to_number(cell) in (0, -1)


def _is_entry(cell: str) -> bool:
    return _absent(cell) or to_number(cell) is not None


def _filled_in(rows: list[Row]) -> list[Row]:
    """A triangle whose rows grow or shrink by one, with the diagonal, as a square."""
    n, sizes = len(rows), [len(row.cells) for row in rows]
    if 2 < n <= 5000 and sizes == [*range(1, n + 1)]:
        return [Row(row.line, row.cells + ["0"] * (n - len(row.cells))) for row in rows]
    if 2 < n <= 5000 and sizes == [*range(n, 0, -1)]:
        return [Row(row.line, ["0"] * (n - len(row.cells)) + row.cells) for row in rows]
    return rows


def _find(table: Table) -> _Matrix | None:
    """n rows of n cells, perhaps with the nodes above them, beside them, or both."""
    rows = _filled_in(table.rows)
    if table.workbook or not rows or len({len(row.cells) for row in rows[-3:]}) > 1:
        rows = [row for row in rows if row.words]
    for rows in (rows, table.filled):  # noqa: B020
        width = max((len(row.cells) for row in rows[len(rows) // 2 :]), default=0)
        for beside in (1, 0):
            n = width - beside
            if n < 3 or not 0 <= len(rows) - n <= 8:
                continue
            body, above = rows[-n:], [row for row in rows[:-n] if row.words]
            if not table.workbook and any(len(row.cells) != width for row in body):
                continue
            top = above[-1].words[-n:] if above and len(above[-1].words) - n in (0, 1) else []
            side = [row.cells[0] for row in body] if beside else []
            labels = side or top
            named = top == side if top else all(to_number(word) is None for word in side)
            if beside and top and len(corner := above[-1].cells) > n and _absent(corner[0]):
                # The first row and column of a symmetric matrix agree too.
                alike = corner[0] == "".join(body[0].cells[1:2])
                counting = not corner[0] and to_integer(top[0]) in (0, 1)
                named = named and (not alike or counting or not all(map(_is_entry, top)))
            if (beside and not named) or len(set(labels)) < len(labels) or not all(labels):
                continue
            above = above[: len(above) - bool(top)]
            if any(len(row.words) > 2 and to_number(row.words[0]) is not None for row in above):
                continue
            cells = [Row(row.line, (row.cells + [""] * width)[beside:width]) for row in body]
            diagonal = {row.cells[i] for i, row in enumerate(cells)}
            if all(map(_absent, diagonal)) or (len(diagonal) == 1 and _is_huge(min(diagonal))):
                return _Matrix(cells, labels or None, above)
    return None


def _is_huge(cell: str) -> bool:
    return bool(re.fullmatch(r"9{3,}(\.0*)?", cell)) or (to_number(cell) or 0) >= 1e5


def _mirrored(rows: list[Row]) -> tuple[int, int, bool]:
    """The entries, those with one opposite, and whether all lie on one side of the diagonal."""
    absent = {cell for cell in {cell for row in rows for cell in row.cells} if _absent(cell)}
    arcs = set()
    for i, row in enumerate(rows):
        arcs |= {(i, j) for j, cell in enumerate(row.cells) if cell not in absent and i != j}
        limits.within(len(arcs), 2 * limits.LINKS, "links")
    return len(arcs), sum((j, i) in arcs for i, j in arcs), len({i < j for i, j in arcs}) == 1


def shaped(table: Table) -> bool:
    """Three short rows are taken for a matrix only if they are mirrored like one."""
    if (found := _find(table)) is None:
        return False
    if len(found.rows) > 4 or found.labels:
        return True
    entries, mirrored, one_sided = _mirrored(found.rows)
    return (
        entries == mirrored or one_sided or {c for r in found.rows for c in r.cells} <= {"0", "1"}
    )


def matrix(source: Source, notes: list[str]) -> Topology | None:
    table = source.table
    if source.columns or not (source.forced or shaped(table)) or (found := _find(table)) is None:
        return None
    rows, n = found.rows, len(found.rows)
    entries, mirrored, one_sided = _mirrored(rows)
    symmetric = all(
        cell == rows[j].cells[i] for i, row in enumerate(rows) for j, cell in enumerate(row.cells)
    )
    distinct = all(
        len(given := [c for c in r.cells if not _absent(c)]) == len({*given}) for r in rows
    )
    small = all((to_number(cell) or 0) <= n for row in rows for cell in row.cells)
    sure = source.forced or source.options.asks_for_network()
    if not entries or (distinct and small and not symmetric and not sure):
        return None  # as a Latin square would be
    if not (source.forced or one_sided or 4 * mirrored >= 3 * entries):
        raise Doubt("most entries lack their mirror image (--format matrix makes them links)")
    if n > 3 and rows[0].cells == [*map(str, range(n))] and not source.forced:
        raise InputError(
            "it is ambiguous whether the first row holds labels or lengths; "
            "leave its first cell empty, or give --format matrix"
        )
    try:
        values = [
            {j: table.number(c, row) for j, c in enumerate(row.cells) if j != i and not _absent(c)}
            for i, row in enumerate(rows)
        ]
    except InputError as error:
        raise Doubt(str(error)) from None
    uses = Counter(value for row in values for value in row.values())
    if min(uses) < 0:
        raise Doubt("it has negative entries")
    absent = _stand_in(uses, entries >= n * (n - 1) // (1 + one_sided), source.forced, notes)
    first = table.first_index or 0
    names = [as_node(word) for word in found.labels] if found.labels else range(first, first + n)
    sketch, lengths = Sketch(), uses.keys() - {absent} != {1}
    for name in names:
        sketch.node(name)
    for i, row in enumerate(values):
        for j in (j for j in row if row[j] != absent):
            sketch.link(names[i], names[j], km=row[j] if lengths else None)
    notes += [f"nodes numbered from {first}"] * (not found.labels) + [
        "entries are lengths"
    ] * lengths
    topology = sketch.finish(notes, two_way=not one_sided)
    topology.arcs = False
    titles = [row for row in found.above if any(to_integer(word) is None for word in row.words)]
    for line in (row for row in found.above if row not in titles):
        if not {*map(to_integer, line.words)} <= {n, len(topology.links), 2 * len(topology.links)}:
            raise line.error(
                f"it declares {' and '.join(line.words)}, but the matrix has {n} nodes"
            )
    notes += columns.of_titles(titles)
    return topology


def _stand_in(uses: Counter[float], full: bool, forced: bool, notes: list[str]) -> float | None:
    """The number that stands for "no link" in a matrix without gaps, such as 9999."""
    *lower, top = sorted(uses)
    if full and lower and _is_huge(f"{top:.0f}") and top > 2 * lower[-1]:
        notes.append(f"{top:g} taken as no link")
        return top
    if (
        full
        and lower
        and not forced
        and (top > 5 * lower[-1] or uses[top] > max(2, uses.total() / 4))
    ):
        raise InputError(
            f"it is ambiguous whether {top:g} is a length or stands for no link; "
            "write 0 for no link, or give --format matrix"
        )
    notes += ["every two nodes are linked"] * full
    return None
