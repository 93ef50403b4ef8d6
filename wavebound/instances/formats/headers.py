"""What stands above the data of a table: titles, and a header that names the columns."""

import re
from collections.abc import Callable

from wavebound.instances.formats.table import Row, Table

_HEADINGS = [
    "source src from origin tail start node1 nodea u",
    "target dst dest destination to sink head end node2 nodeb v",
    "count demand demands traffic value volume lightpaths requests weight amount gbps number n",
]


def by_header(rows: list[Row]) -> tuple[list[Row], bool]:
    """Below a header that names the columns, each row as source, target and perhaps an amount."""
    for at, row in enumerate(rows[:8]):
        names = [re.sub(r"[\W_]", "", cell.partition("(")[0]).lower() for cell in row.cells]
        found = [
            [i for i, name in enumerate(names) if name in words.split()] for words in _HEADINGS
        ]
        # In "u v" or "start end" the words may be nodes, which later rows would use again.
        reused = any(set(row.words) & set(later.words) for later in rows[at + 1 : at + 200])
        if found[0] and found[1] and not reused:
            order = [found[0][0], found[1][0]]
            others = [i for i, name in enumerate(names) if name and i not in order]
            unnamed = others if len(others) == 1 and others[0] > max(order) else []
            order += (found[2] or unnamed)[:1]
            cells = ((r.line, r.cells + [""] * len(names)) for r in rows[at + 1 :])
            return [Row(line, [padded[i] for i in order]) for line, padded in cells], True
    return rows, False


def has_header(table: Table) -> bool:
    return by_header(table.filled[:200])[1]


def without_title(rows: list[Row], is_data: Callable[[Row], bool], notes: list[str]) -> list[Row]:
    top = next((i for i, row in enumerate(rows[:8]) if is_data(row)), 0)
    if top:
        notes.append(f"{top} line(s) above line {rows[top].line} taken as a title")
    return rows[top:]
