"""The fields that a user's class adds to its parent or to a network, and their defaults.

A hunt draws and changes its instances in *spaces* (see ``spaces``). Ours know nothing of such a
field. Its value must come from the caller, from the problem's own generator or ``random_fields``,
or from its default.
"""

import dataclasses
from collections.abc import Collection
from dataclasses import MISSING

from wavebound.framework.problem import Problem
from wavebound.instances import spaces
from wavebound.problems import fields, yielding
from wavebound.problems.base import Instance
from wavebound.problems.networked import Routed


def field_names(kind: type[Instance]) -> list[str]:
    return [field.name for field in dataclasses.fields(kind)]


def added_by(problem: Problem) -> list[str]:
    """List a problem's fields that neither its parent's spaces nor those of networks fill."""
    if problem.origin is None:
        return []  # it is built in
    if problem.parent is not None:
        filled = set(yielding.shared(problem.parent.kind, problem.kind))
    else:
        filled = {field.name for field in dataclasses.fields(Routed)} | spaces.DRAWN
        filled.update(yielding.names(problem.kind))  # these are ours, and need no value
    return [name for name in field_names(problem.kind) if name not in filled]


def added_with_ancestors(problem: Problem) -> list[str]:
    """List the fields that a problem adds, after those that its ancestors add."""
    if problem.parent is None:
        return added_by(problem)
    return added_with_ancestors(problem.parent) + added_by(problem)


def default_of(kind: type[Instance], name: str) -> object:
    """Return a field's default, or ``MISSING`` if it has none."""
    field = kind.__dataclass_fields__[name]
    if field.default_factory is MISSING:
        return field.default
    return field.default_factory()


def changed_defaults(variant: type[Instance], parent: type[Instance]) -> dict[str, object]:
    """Return those of a variant's defaults that differ from the parent's for the same field."""
    changed = {}
    for name in yielding.shared(parent, variant):
        default = default_of(variant, name)
        if default is MISSING:
            continue
        if fields.plain(default) != fields.plain(default_of(parent, name)):
            changed[name] = default
    return changed


def is_single_value(value: object) -> bool:
    """Tell whether a field's value is neither a list nor a table."""
    return not isinstance(fields.plain(value), list | dict)


def is_blank(value: object) -> bool:
    """Tell whether a value is None, False or empty. The number 0 is not blank."""
    plain = fields.plain(value)
    return plain is None or plain is False or plain in ("", [], {})


def how_to_set(names: Collection[str]) -> str:
    """Tell the user how to give one of these fields a value."""
    return (
        f"give --field {min(names)}=VALUE (in Python, fields), "
        "or set it in a generator or in random_fields"
    )
