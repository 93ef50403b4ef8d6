"""Which layouts a table of demands may have: pairs, a traffic matrix, or paths."""

import re
from dataclasses import replace

from wavebound.instances.formats.assembly.cells import nodes_in
from wavebound.instances.formats.options import Options
from wavebound.instances.formats.tables import columns
from wavebound.instances.formats.tables.columns import Columns
from wavebound.instances.formats.tables.roles import Roles
from wavebound.instances.formats.tables.table import (
    TOP_ROWS,
    Row,
    Table,
    is_number,
    to_integer,
    width_of,
)
from wavebound.instances.topology import Topology
from wavebound.problems.errors import InputError

NUMBERED_PAIRS = "numbered pairs"
_PAIR_WORDS = 3  # at most: a source, a target and a count


def candidates(
    table: Table, topology: Topology, options: Options, given: Roles
) -> dict[str, Columns]:
    """Return each layout that the table may have, with the rows and columns to read it from."""
    layout: str | None = options.demands_as
    whole = columns.of_table(table, given)
    if given or (whole.has_ends and layout != "matrix"):
        return {"pairs": replace(whole, rows=_without_count(whole.rows))}
    first_word = table.filled[0].words[0]
    says_paths = re.match(r"(paths?|routes?)\b", first_word, re.I) and not topology.knows(
        first_word
    )
    if says_paths:
        layout = layout or "paths"
    found = _data(table, topology, layout, least_titles=1 if says_paths else 0)
    if not found.rows:
        raise InputError("the file holds no demands")
    if found.has("path") and found.width > 1 and all(found.of("path")):
        return {"pairs": found}
    found = found.without_roles("source", "target", "path")
    if layout:
        return {layout: found}
    widths = {len(nodes_in(row, topology)) for row in found.rows}
    if max(widths) <= _PAIR_WORDS:
        layouts = ["pairs", "matrix", "paths"] if _PAIR_WORDS in widths else ["pairs", "matrix"]
    elif found.names or options.takes_requirements():
        layouts = ["paths", "matrix", "pairs"]
    else:
        layouts = ["paths", "matrix"]
    possible = dict.fromkeys(layouts, found)
    if min(widths) > 2 and _may_start_with_ids(found, topology, min(widths)):
        possible[NUMBERED_PAIRS] = found.with_roles(id=0)
    return possible


def option_for(layout: str) -> str:
    """Return the option that picks a layout."""
    if layout == NUMBERED_PAIRS:
        return "--demand-columns id,source,target[,count]"
    return f"--demands-as {layout}"


def _data(table: Table, topology: Topology, layout: str | None, least_titles: int) -> Columns:
    """Set aside titles, counts and an ending. Data is mostly nodes and numbers."""

    def is_data(row: Row) -> bool:
        words = nodes_in(row, topology)
        return 2 * sum(topology.knows(word) or is_number(word) for word in words) >= len(words)

    rows = columns.without_ending(table.filled)
    ending = table.filled[len(rows) :]
    top = max(least_titles, next((i for i, row in enumerate(rows[:TOP_ROWS]) if is_data(row)), 0))
    titles, rows = rows[:top], _without_count(rows[top:])
    if rows and not layout and rows[0].words == [str(len(topology.nodes)), str(len(rows) - 1)]:
        if all(map(topology.knows, rows[0].words)):
            raise rows[0].error(
                "it is ambiguous whether this counts the nodes and requests; "
                "remove it, or give --demands-as pairs"
            )
        titles, rows = [*titles, rows[0]], rows[1:]
    if titles and len(titles[-1].cells) == width_of(rows):
        return columns.under(titles[-1].cells, rows, titles[:-1] + ending)
    return Columns(rows, titles=titles + ending)


def _without_count(rows: list[Row]) -> list[Row]:
    """Remove the number of requests that a .trf file starts with, after checking it."""
    if not rows or len(rows[0].words) > 1:
        return rows
    count, below = to_integer(rows[0].words[0]), rows[1:]
    if count is None:
        return rows
    if count == len(below):
        return below
    if width_of(rows) <= _PAIR_WORDS:
        raise rows[0].error(f"it declares {count} requests, but {len(below)} follow")
    return rows


def _may_start_with_ids(found: Columns, topology: Topology, width: int) -> bool:
    """Tell whether the first column may number the rows. Three short rows are no sign of it."""
    if found.free[:1] != [0] or not found.numbers_rows(0):
        return False
    makes_a_loop = any(a == b for a, b in zip(found.column(0), found.column(1)))
    are_nodes = all(map(topology.knows, found.column(0)))
    return makes_a_loop or not are_nodes or max(len(found.rows), width) > _PAIR_WORDS
