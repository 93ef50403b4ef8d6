"""Adding links from the rows of a table, with their lengths."""

import ast
import re
from collections.abc import Callable, Hashable
from decimal import Decimal

from wavebound.instances.formats.assembly import attributes
from wavebound.instances.formats.assembly.sketch import Sketch, as_node
from wavebound.instances.formats.tables import headings
from wavebound.instances.formats.tables.columns import Columns
from wavebound.instances.formats.tables.table import Row, Table, is_number
from wavebound.problems import fields
from wavebound.problems.errors import InputError

_LONGEST_DICTIONARY = 2000  # characters; a longer cell is not given to Python's parser


def add_links(
    sketch: Sketch,
    table: Table,
    found: Columns,
    asked: str | None,
    notes: list[str],
    declared: Callable[[str], Hashable] | None = None,
) -> None:
    """Add a link for each row.

    Args:
        asked: The heading that ``--lengths`` names.
        declared: Gives the key of a node that is declared already. Without it, the links
            declare their ends.
    """
    key_of = declared or as_node
    found = _with_length(found, asked)
    notes += found.report("source", "target", "length")
    for row, (u, v) in zip(found.rows, found.ends()):
        if not (u.strip("-?") and v.strip("-?")):
            raise row.error(f"expected two nodes, got {fields.show(' '.join(row.words))}")
    cells = found.of("length")
    if any(cell.startswith("{") for cell in cells):
        links = [
            attributes.Link(key_of(u), key_of(v), _dictionary(cell))
            for (u, v), cell in zip(found.ends(), cells)
        ]
        attributes.add_links(sketch, links, asked, notes, declare=declared is None)
        return
    lengths = _lengths(sketch, table, found, notes)
    for row, (u, v), km in zip(found.rows, found.ends(), lengths):
        try:
            sketch.link(key_of(u), key_of(v), km, declare=declared is None)
        except InputError as error:
            raise row.error(str(error)) from None


def _with_length(found: Columns, asked: str | None) -> Columns:
    """Choose the length: the column so named, or a weight, or the one column beside the ends."""
    if found.has("length") and asked is None:
        return found
    if found.names:
        usable = [n for i, n in enumerate(found.names) if asked or found.roles.get(i) != "skip"]
        chosen = [found.names.index(name) for name in attributes.length_names(usable, asked)]
    else:
        chosen = found.free if len(found.free) == 1 else []
        if asked and not (chosen and found.column(chosen[0])[0].startswith("{")):
            raise InputError("--lengths: the table has no header; give --columns instead")
    found = found.without_roles("length")
    if chosen:
        found.roles[chosen[0]] = "length"
    return found


def _lengths(
    sketch: Sketch, table: Table, found: Columns, notes: list[str]
) -> list[Decimal | None]:
    """Read each row's km. A length that cannot be read costs the lengths, and not the network."""
    unknown: list[Decimal | None] = [None] * len(found.rows)
    if not found.has("length"):
        sketch.why_no_lengths = _unused_numbers(found)
        return unknown
    scale = headings.km_in_unit(found.name(found.place("length")))

    def km(cell: str, row: Row) -> Decimal | None:
        if not cell:
            return None
        return Decimal(str(table.number(re.sub(r" ?km$", "", cell), row))) * scale

    try:
        lengths = list(map(km, found.of("length"), found.rows))
    except InputError as error:
        notes.append(f"lengths dropped ({error})")
        sketch.why_no_lengths = f"one cannot be read ({error}); correct it"
        return unknown
    if scale != 1:
        notes.append("lengths converted to km")
    return lengths


def _unused_numbers(found: Columns) -> str:
    """Say which columns might have been the lengths."""
    spare = [i for i in range(found.width) if found.roles.get(i) not in ("source", "target", "id")]
    numeric = [i for i in spare if any(map(is_number, found.column(i)))]
    if found.names or not numeric:
        return attributes.unknown_headings([found.name(i) for i in numeric])
    return "no heading says which column holds them; name it, as in --columns source,target,length"


def _dictionary(cell: str) -> attributes.Attributes:
    """Read the attributes at the end of a line of networkx's edge list. Damaged ones are lost."""
    plain = re.sub(r"np\.\w+\(([^()]*)\)", r"\1", cell[:_LONGEST_DICTIONARY])
    try:
        value = ast.literal_eval(plain)
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return {}
    if not isinstance(value, dict):
        return {}
    return {str(key): entry for key, entry in value.items()}
