"""The columns of a table of demands that say what a request is worth, and if it is protected."""

import re
from dataclasses import replace

from wavebound.instances.formats import notices
from wavebound.instances.formats.options import Options
from wavebound.instances.formats.tables import headings
from wavebound.instances.formats.tables.columns import Columns
from wavebound.instances.formats.tables.table import Row, Table, to_number
from wavebound.problems import fields
from wavebound.problems.errors import InputError

_WORDS = {
    "value": {"value", "values", "worth", "revenue", "profit", "reward"},
    "protected": {"protected", "protection", "protect"},
}
_FILLERS = {"is", "request", "demand", "service", "needs", "type"}
_YES = set("true yes y x 1+1 protected ja wahr oui vrai si sí sim".split())
_NO = {"", "-", *"false no n none 1+0 unprotected nein falsch non faux não".split()}


def with_roles(found: Columns, options: Options, notes: list[str]) -> Columns:
    """Give the roles "value" and "protected" to the columns that this problem reads as such.

    Only ``max-throughput`` takes them by their headings. For other problems a value is an amount
    of traffic, and a column on protection counts only if ``--demand-columns`` names it.
    """
    takes_slots = _takes_slots(found, options)
    if found.has("protected") and not takes_slots:
        raise InputError("a column of protected requests needs --problem rsa or max-throughput")
    if not options.takes_values():
        roles = found.roles
        if found.has("value"):  # like any amount that the user names, it overrules the header
            kept = (*headings.ENDS, "path")
            roles = {i: role for i, role in roles.items() if i in found.given or role in kept}
            roles = {i: "count" if role == "value" else role for i, role in roles.items()}
        if takes_slots and not found.has("protected") and options.protected is None:
            for i in _headed(found, "protected"):
                notes.append(
                    "no request is protected, unless you give "
                    f"--demand-columns protected={notices.quoted(found.name(i))}"
                )
        return replace(found, roles=roles)
    for role in _WORDS:
        if found.has(role):
            continue
        places = [i for i in _headed(found, role) if i not in found.given]
        if len(places) > 1:
            raise InputError(
                f"it is ambiguous which of {notices.listed([found.name(i) for i in places])} "
                f"counts; settle it with --demand-columns {role}=NAME"
            )
        found = replace(found, roles=found.roles | dict.fromkeys(places, role))
    for i, role in found.roles.items():
        if role == "count" and i not in found.given and headings.is_weight(found.name(i)):
            heading = notices.quoted(found.name(i))
            raise InputError(
                f"it is ambiguous whether {heading} counts requests or is their value; "
                f"give --demand-columns count={heading} or value={heading}"
            )
    return found


def _takes_slots(found: Columns, options: Options) -> bool:
    return options.takes_requirements() or (options.leaves_problem_open() and found.has("slots"))


def _headed(found: Columns, role: str) -> list[int]:
    """List the columns whose headings say just this role, perhaps with a unit."""
    places = []
    for i, name in enumerate(found.names):
        words = set(headings.tokens(re.split(r"[(\[]", name)[0])) - _FILLERS
        if words and words <= _WORDS[role] and not headings.gigabits(name):
            places.append(i)
    return places


def by_row(table: Table, found: Columns) -> list[dict[str, float]]:
    """Return each row's ``value``, and 1 or 0 as ``protected``, if the table has these columns."""
    entries: list[dict[str, float]] = [{} for _ in found.rows]
    if found.has("value"):
        for entry, cell, row in zip(entries, found.of("value"), found.rows):
            entry["value"] = table.number(cell, row)
            if entry["value"] < 0 or not entry["value"].is_integer():
                raise row.error(
                    f"a value is a whole number of 0 or more, got {cell}; choose a smaller unit"
                )
    if found.has("protected"):
        for entry, cell, row in zip(entries, found.of("protected"), found.rows):
            entry["protected"] = int(_is_yes(cell, row))
    return entries


def _is_yes(cell: str, row: Row) -> bool:
    if cell.casefold() in _YES or to_number(cell) == 1:
        return True
    if cell.casefold() in _NO or to_number(cell) == 0:
        return False
    raise row.error(f"expected yes or no for a backup of its own, got {fields.show(cell)}")
