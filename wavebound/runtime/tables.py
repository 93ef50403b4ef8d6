"""Tables as aligned text, and as CSV in which text stays text."""

import csv
import io
from collections.abc import Iterable, Sequence

# A spreadsheet runs a cell that starts with one of these, even after spaces.
_FORMULA_SIGNS = ("=", "+", "-", "@")
# Some spreadsheets drop these from the start of a cell, and run what follows.
_CONTROL_CHARACTERS = ("\t", "\r")
_COLUMN_GAP = "  "


def csv_text(headings: Sequence[str], lines: Iterable[Sequence[object]]) -> str:
    """Format a table as CSV. Without headings, it has no first line for them."""
    text = io.StringIO()
    writer = csv.writer(text)
    if headings:
        writer.writerow(headings)
    for line in lines:
        writer.writerow([_escape_formula(cell) for cell in line])
    return text.getvalue()


def _escape_formula(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would otherwise run as a formula."""
    if not isinstance(cell, str):
        return cell
    if cell.lstrip().startswith(_FORMULA_SIGNS) or cell.startswith(_CONTROL_CHARACTERS):
        return f"'{cell}"
    return cell


def text_table(headings: Sequence[str], lines: Sequence[Sequence[object]]) -> str:
    """Format a table as text. The first column is aligned left, and the others right."""
    body = [[str(cell) for cell in line] for line in lines]
    widths = [max(map(len, column)) for column in zip(headings, *body)]
    rule = ["-" * width for width in widths]
    return "\n".join(_aligned(cells, widths) for cells in [headings, rule, *body])


def _aligned(cells: Sequence[str], widths: Sequence[int]) -> str:
    first = cells[0].ljust(widths[0])
    others = [cell.rjust(width) for cell, width in zip(cells[1:], widths[1:])]
    return _COLUMN_GAP.join([first, *others]).rstrip()
