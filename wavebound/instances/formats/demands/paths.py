"""Demands as a path in each row."""

from dataclasses import replace

from wavebound.instances.formats import notices
from wavebound.instances.formats.assembly.cells import paths_in
from wavebound.instances.formats.options import Options
from wavebound.instances.formats.tables.columns import Columns
from wavebound.instances.formats.tables.table import Table, lines_of
from wavebound.instances.topology import Topology


def read(
    table: Table, found: Columns, topology: Topology, options: Options, notes: list[str]
) -> Topology:
    """Return the topology with these paths."""
    notes += notices.titles(lines_of(table.filled[: table.filled.index(found.rows[0])]))
    return replace(topology, paths=paths_in(found.rows, topology))
