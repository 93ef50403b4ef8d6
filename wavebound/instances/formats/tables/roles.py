"""The roles that a user gives to columns, with ``--columns`` or ``--demand-columns``."""

from typing import NamedTuple

from wavebound.instances.formats.tables import headings
from wavebound.instances.formats.tables.table import to_integer
from wavebound.problems import fields
from wavebound.problems.errors import InputError

ROLES = (
    *("source", "target", "id", "length", "count", "rate", "path", "slots", "reach"),
    *("value", "protected", "skip"),
)
Roles = str | list[str] | dict[str, str | int] | None


class Assignment(NamedTuple):
    role: str
    column: str | int  # a heading, or a number from 1


def parse(given: Roles) -> list[Assignment]:
    """Read ``id,source,target``, ``source=From,target=3``, or the same as a list or a dict."""
    assignments: list[Assignment] = []
    for word, column in _entries(given):
        role = _role(word)
        if role != "skip" and any(role == other.role for other in assignments):
            raise InputError(f"--columns: {role} is given twice")
        if isinstance(column, str):
            column = to_integer(column) or column
        assignments.append(Assignment(role, column))
    return assignments


def _entries(given: Roles) -> list[tuple[str, str | int]]:
    if isinstance(given, dict):
        return list(given.items())
    if isinstance(given, str):
        given = given.split(",")
    entries = []
    for position, entry in enumerate(given or [], 1):
        word, _, column = entry.partition("=")
        entries.append((word, column.strip() or position))
    return entries


def _role(word: str) -> str:
    role = word.strip().lower()
    if role in ("", "-", "_"):
        return "skip"
    if role not in ROLES:
        role = headings.role(role)
    if role not in ROLES:
        raise InputError(f"--columns: {fields.unknown('role', word, ROLES)}")
    return role
