"""How instances and results look in a notebook."""

from collections.abc import Collection, Iterable, Mapping
from html import escape

# A square of a higher order would fill the screen, and is left out.
_LARGEST_ORDER_SHOWN = 40
_CELL = "border:1px solid #888;width:1.8em;text-align:center;padding:2px;color:black"
_GIVEN = "background:#DDD;font-weight:bold"
_ADDED = "background:#56B4E9"
_EMPTY = "background:white"


def facts(title: str, entries: Mapping[str, object]) -> str:
    """Write a title and a table of names and values as HTML."""
    rows = "".join(
        f"<tr><th>{escape(name.replace('_', ' '))}</th><td>{escape(str(value))}</td></tr>"
        for name, value in entries.items()
    )
    return f"<p><strong>{escape(title)}</strong></p><table>{rows}</table>"


def square(given: Iterable[Iterable[int]], grid: Collection[Iterable[int]]) -> str:
    """Write a square as an HTML table, with its given cells gray and the added ones blue."""
    if len(grid) > _LARGEST_ORDER_SHOWN:
        return ""
    rows = []
    for given_row, row in zip(given, grid):
        cells = "".join(map(_cell, given_row, row))
        rows.append(f"<tr>{cells}</tr>")
    return f'<table style="border-collapse:collapse">{"".join(rows)}</table>'


def _cell(given_symbol: int, symbol: int) -> str:
    if given_symbol:
        look = _GIVEN
    elif symbol:
        look = _ADDED
    else:
        look = _EMPTY
    return f'<td style="{_CELL};{look}">{int(symbol) or "&nbsp;"}</td>'
