"""A table of allowed routes: a path in each row, or in the columns that a header calls paths."""

import re
from contextlib import suppress

from wavebound.instances.formats import notices
from wavebound.instances.formats.assembly.cells import node_at, paths_in
from wavebound.instances.formats.tables import columns, headings
from wavebound.instances.formats.tables.columns import Columns
from wavebound.instances.formats.tables.table import (
    TOP_ROWS,
    Row,
    Table,
    is_number,
    lines_of,
    width_of,
)
from wavebound.instances.topology import Topology
from wavebound.problems import fields
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node

Path = list[Node]


def read(table: Table, topology: Topology, notes: list[str]) -> list[Path]:
    """Return the paths of the table, in its order."""
    rows = columns.without_ending(table.filled)
    top = 0
    while top < min(TOP_ROWS, len(rows)) and not _names_nodes(rows[top], topology):
        top += 1
    titles, rows = rows[:top], rows[top:]
    if not rows:
        raise InputError("the file holds no routes on this network")
    header = titles[-1].cells if titles else []
    if len(header) > 1 and any(map(_is_path_heading, header)):
        return _in_columns(columns.under(header, rows, titles[:-1]), topology, notes)
    if set(map(headings.role, header)) >= set(headings.ENDS):
        raise InputError("the header has a source and a target, and no column 'path'")
    if not any(map(_is_path_heading, header)):
        _refuse_row_numbers(rows, topology)
    notes += notices.titles(lines_of(titles))
    return paths_in(rows, topology)


def _names_nodes(row: Row, topology: Topology) -> bool:
    """Tell data from a title or a header: some cell is a node, or a path with a known node."""
    if any(map(topology.knows, row.words)):
        return not any(_is_path_heading(word) and not topology.knows(word) for word in row.words)
    cells = (re.split(r"\s*(?:->|[-\u2192>,;| ])\s*", cell.strip("[]()")) for cell in row.words)
    return any(2 * sum(map(topology.knows, words)) >= len(words) for words in cells)


def _is_path_heading(heading: str) -> bool:
    """Tell whether a column holds paths, as "route", "path 2" and "backup path" do."""
    name = re.sub(r"\d+$", "", heading)
    return headings.role(name) == "path" and not headings.may_count(name)


def _refuse_row_numbers(rows: list[Row], topology: Topology) -> None:
    """Refuse rows that start with 1, 2, 3, if they are paths with that column and without."""
    if len(rows) < 2 or not Columns(rows).numbers_rows(0):
        return
    readings = 0
    for first in (0, 1):
        with suppress(InputError):
            paths_in([Row(row.line, row.cells[first:]) for row in rows], topology)
            readings += 1
    if readings == 2:
        raise InputError(
            "it is ambiguous whether the first column numbers the rows; remove it if it does, "
            "and otherwise add a first line with the word 'path'"
        )


def _in_columns(found: Columns, topology: Topology, notes: list[str]) -> list[Path]:
    """Read every column of paths. Each path must join its row's ends, if the table has them."""
    places = [i for i, name in enumerate(found.names) if _is_path_heading(name)]
    # A column such as "route" may number the routes of a pair.
    places = [i for i in places if not all(map(is_number, found.column(i)))] or places
    # A path in the last column may run on, with a node in each further cell.
    runs_on = width_of(found.rows) > len(found.names)
    if runs_on and places != [len(found.names) - 1]:
        longest = max(found.rows, key=lambda row: len(row.cells))
        raise longest.error("the row has more cells than the header")
    path_rows = []
    ends = []
    for row, pair in zip(found.rows, found.ends()):
        parts = [row.cells[i : None if runs_on else i + 1] for i in places]
        if not any(map(any, parts)):
            raise row.error("the row has no path")
        for part in filter(any, parts):
            path_rows.append(Row(row.line, part))
            ends.append(pair)
    paths = paths_in(path_rows, topology)
    if found.has_ends:
        for path, pair, row in zip(paths, ends, path_rows):
            source, target = (node_at(topology, end, row) for end in pair)
            if (path[0], path[-1]) != (source, target):
                raise row.error(
                    f"the path does not run from {fields.show(source)} to {fields.show(target)}"
                )
    used = {*places, found.place("source"), found.place("target")}
    unused = [name for i, name in enumerate(found.names) if i not in used]
    notes += notices.dropped("the routes' column", unused) + notices.titles(lines_of(found.titles))
    return paths
