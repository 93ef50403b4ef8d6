"""A table of the slots that are already lit: a link in each row, with slots or ranges of them."""

import re

from wavebound.instances.formats import notices
from wavebound.instances.formats.assembly.cells import node_at
from wavebound.instances.formats.tables import columns, headings
from wavebound.instances.formats.tables.columns import Columns
from wavebound.instances.formats.tables.table import GROUPED, Row, Table, is_number, to_integer
from wavebound.instances.topology import Topology
from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node

Entry = tuple[Node, Node, int]

_LAYOUTS = "source,target,slot or source,target,first,last or source,target,first,width"
# The words for each role of a column. Where a heading has words of two roles, the earlier wins.
_WORDS = {
    "width": {"width", "number", "num", "n", "count"},
    "first": {"first", "start", "begin", "lowest"},
    "last": {"last", "highest"},
    "end": {"end", "stop"},
    "slot": {"slot", "wavelength", "channel", "lambda", "fs", "fsu", "slice", "range"},
    "slots": {"slots", "wavelengths", "channels", "slices", "fsus", "occupied"},
}
_FILLERS = {"of", "index", "id", "no", "nr", "used", "lit", "frequency"}
_KNOWN_WORDS = _FILLERS.union(*_WORDS.values())
_RANGE_MARK = re.compile(r" *(?:-|\u2013|\.\.) *")
_SLOT_OR_RANGE = re.compile(r"(\d{1,9})(?:-(\d{1,9}))?", re.A)


def read(table: Table, topology: Topology, notes: list[str]) -> list[Entry]:
    """Return an entry ``(u, v, slot)`` for each slot that the table lists."""
    found = _with_roles(_data(table))
    network = topology.network()
    entries: list[Entry] = []
    for row, ends, blocks in zip(found.rows, found.ends(), _blocks(found)):
        u, v = (node_at(topology, end, row) for end in ends)
        network.walk([u, v], f"line {row.line}")
        for block in blocks:
            if not block:
                raise row.error(f"the range from {block.start} to {block.stop - 1} has no slots")
            limits.within(block[-1], limits.SLOTS - 1, f"line {row.line}: the slot")
            limits.within(len(entries) + len(block), limits.PATHS, "occupied slots")
            entries += [(u, v, slot) for slot in block]
    report = "; ".join(found.report("source", "target", *_WORDS))
    notes.append(f"{len(set(entries))} occupied slot(s) read ({report})")
    return entries


def _data(table: Table) -> Columns:
    """Find the rows and their ends, which are the first two free columns unless a header says."""
    if not table.filled:
        raise InputError("the file is empty")
    found = columns.of_table(table)
    if found.has("path"):
        raise InputError(f"expected a link in each row, and not a path: {_LAYOUTS}")
    if not found.names:
        # A range is no number, so a first row with one can pass for a title.
        rows = [row for row in found.titles if _is_like_data(row, found.width)]
        titles = [row for row in found.titles if row not in rows]
        return Columns(sorted(rows + found.rows), roles={0: "source", 1: "target"}, titles=titles)
    for row in found.rows:
        if any(row.cells[len(found.names) :]):
            raise row.error("the row has more cells than the header")
    if found.has_ends:
        return found
    if _is_like_data(Row(0, found.names), found.width):
        return Columns(table.filled[len(found.titles) :], roles={0: "source", 1: "target"})
    if len(found.free) < 2:
        raise InputError(f"expected a header such as {_LAYOUTS}")
    return found.with_roles(source=found.free[0], target=found.free[1])


def _is_like_data(row: Row, width: int) -> bool:
    return len(row.cells) == width > 2 and bool(re.fullmatch(r"\d[-\d\u2013.,; ]*", row.cells[2]))


def _with_roles(found: Columns) -> Columns:
    """Find the columns that give the slots, and refuse those that have two readings."""
    roles = {i: role for i, role in found.roles.items() if role in headings.ENDS}
    if not found.names:
        if found.width != 3:
            raise InputError(
                f"it is ambiguous what {found.width} columns without a header hold; "
                f"add one, such as {_LAYOUTS}"
            )
        return Columns(found.rows, roles=roles | {2: "slot"}, titles=found.titles)
    spectrum = {i: _role(name) for i, name in enumerate(found.names) if i not in roles}
    spectrum = {i: role for i, role in spectrum.items() if role}
    named = Columns(found.rows, found.names, roles | spectrum, found.titles)
    layout = sorted(spectrum.values())
    if layout == ["end", "first"]:
        heading = notices.quoted(named.name(named.place("end")))
        raise InputError(
            f"it is ambiguous whether the slot under {heading} is occupied; if it is, call that "
            "column 'last', and otherwise give a 'width'"
        )
    if layout == ["slots"] and found.rows and all(map(is_number, named.of("slots"))):
        heading = notices.quoted(named.name(named.place("slots")))
        raise InputError(
            f"it is ambiguous whether {heading} counts slots or names them; "
            "if it names them, call that column 'slot'"
        )
    if layout not in (["slot"], ["slots"], ["first", "last"], ["first", "width"]):
        raise InputError(f"expected {_LAYOUTS}, got {notices.listed(found.names)}")
    return named


def _role(heading: str) -> str:
    """Return what a heading says about slots, or "" if it speaks of something else."""
    words = set(headings.tokens(re.split(r"[(\[]", heading)[0]))
    if not words <= _KNOWN_WORDS:
        return ""
    if words & _WORDS["slot"] and words & {"number", "num"} and "of" not in words:
        return "slot"  # "slot number" names a slot, and "number of slots" counts them
    return next((role for role, known in _WORDS.items() if words & known), "")


def _blocks(found: Columns) -> list[list[range]]:
    """Return the ranges of slots in each row."""
    if not found.has("first"):
        cells = found.of("slot" if found.has("slot") else "slots")
        return [_ranges(cell, row) for cell, row in zip(cells, found.rows)]
    seconds = found.of("last" if found.has("last") else "width")
    blocks = []
    for first, second, row in zip(found.of("first"), seconds, found.rows):
        start = _slot(first, row)
        if found.has("last"):
            blocks.append([range(start, _slot(second, row) + 1)])
        else:
            blocks.append([range(start, start + _slot(second, row))])
    return blocks


def _slot(cell: str, row: Row) -> int:
    slot = to_integer(cell)
    if slot is None or slot < 0 or GROUPED.fullmatch(cell):
        raise row.error(f"expected a whole number of 0 or more, got {fields.show(cell)}")
    return slot


def _ranges(cell: str, row: Row) -> list[range]:
    """Read ``3``, ``3-7`` or a list such as ``1, 4, 7..9``. A range has both its ends."""
    if GROUPED.fullmatch(cell) or re.fullmatch(r"\d+,0+", cell):
        raise row.error(
            f"{cell} is ambiguous: write one slot with digits alone, or part two by a comma "
            "and a space"
        )
    if "," not in cell and is_number(cell):
        return [range(_slot(cell, row), _slot(cell, row) + 1)]
    ranges = []
    for part in re.split(r"[,;| ]+", _RANGE_MARK.sub("-", cell)):
        matched = _SLOT_OR_RANGE.fullmatch(part)
        if not matched:
            raise row.error(f"expected a slot or a range such as 3-7, got {fields.show(cell)}")
        ranges.append(range(int(matched[1]), int(matched[2] or matched[1]) + 1))
    return ranges
