"""How instances and results look in a notebook."""

from collections.abc import Mapping
from html import escape
from typing import Any

_CELL = "border:1px solid #888;width:1.8em;text-align:center;padding:2px;color:black;background:"


def facts(title: str, entries: Mapping[str, Any]) -> str:
    rows = "".join(
        f"<tr><th>{escape(key.replace('_', ' '))}</th><td>{escape(str(value))}</td></tr>"
        for key, value in entries.items()
    )
    return f"<p><strong>{escape(title)}</strong></p><table>{rows}</table>"


def square(given: Any, grid: Any) -> str:
    """Given cells are gray and bold, and added ones blue. A large square is left out."""

    def cell(old: int, new: int) -> str:
        look = "#DDD;font-weight:bold" if old else "#56B4E9" if new else "white"
        return f'<td style="{_CELL}{look}">{int(new) or "&nbsp;"}</td>'

    if len(grid) > 40:
        return ""
    rows = "".join(f"<tr>{''.join(map(cell, old, new))}</tr>" for old, new in zip(given, grid))
    return f'<table style="border-collapse:collapse">{rows}</table>'
