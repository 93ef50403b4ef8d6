"""Tables as aligned text, and as CSV in which text stays text."""

import csv
import io
from collections.abc import Iterable, Sequence


def _inert(value: object) -> object:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    if isinstance(value, str) and (
        value.lstrip()[:1] in tuple("=+-@") or value[:1] in tuple("\t\r")
    ):
        return f"'{value}"
    return value


def csv_text(headings: Sequence[str], lines: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    if headings:
        writer.writerow(headings)
    writer.writerows([_inert(value) for value in line] for line in lines)
    return text.getvalue()


def text_table(headings: Sequence[str], lines: Sequence[Sequence[object]]) -> str:
    """Aligned columns, the first to the left."""
    cells = [list(headings), *([str(cell) for cell in line] for line in lines)]
    widths = [max(map(len, column)) for column in zip(*cells)]
    cells.insert(1, ["-" * width for width in widths])
    return "\n".join(
        "  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip()
        for first, *rest in cells
    )
