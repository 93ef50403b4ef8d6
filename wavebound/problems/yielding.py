"""Fields of ours that yield their name to a user's subclass.

A problem may gain a field after users have subclassed it, and a subclass may already have a field,
a method or an attribute of that name. Such a field is therefore marked as *yielding*. A subclass
that takes its name does not inherit it: its constructor, its JSON form and its digest are what
they would be if the field had never been added.

Our code reads a yielding field only through ``given``, and never as an attribute.
"""

import dataclasses
import inspect
from collections.abc import Mapping
from typing import Any

# The ``metadata`` of a yielding field. Such a field is a keyword whose default is None.
MARK = {"yields": True}
# Where a data class keeps its fields, and where an instance keeps its yielding fields' values.
FIELDS = "__dataclass_fields__"
STATE = "_yielding"

Fields = dict[str, dataclasses.Field[object]]


def is_data_class(kind: type) -> bool:
    """Tell whether ``dataclass`` was applied to this very class, and not only to a base."""
    return "__dataclass_params__" in vars(kind)


def names(kind: type) -> list[str]:
    """List the yielding fields that a class has, which are those whose names it has not taken."""
    return [name for name, field in getattr(kind, FIELDS).items() if field.metadata == MARK]


def given(instance: object) -> Mapping[str, Any]:
    """Return the checked values of those yielding fields that an instance was given."""
    return vars(instance).get(STATE, {})


def shared(kind: type, other: type) -> list[str]:
    """List the fields of a class that the other class has too, and with the same meaning."""
    yields_in_one_only = set(names(kind)) ^ set(names(other))
    in_common = getattr(other, FIELDS).keys() - yields_in_one_only
    return [field.name for field in dataclasses.fields(kind) if field.name in in_common]


def give_way(kind: type) -> None:
    """Take the fields whose names a new subclass uses out of those that it inherits.

    The subclass may never become a data class itself. It then keeps its parent's constructor,
    which assigns to each of these names; ``clear`` undoes that.
    """
    taken = [name for name in names(kind) if _is_taken(kind, name)]
    if not taken:
        return
    inherited = getattr(kind, FIELDS)
    setattr(kind, FIELDS, {name: inherited[name] for name in inherited if name not in taken})
    for name in taken:
        member = inspect.getattr_static(kind, name, None)
        if isinstance(member, property) and member.fset is None:
            setattr(kind, name, member.setter(_refuse_value))


def clear(instance: object, name: str) -> None:
    """Remove what an inherited constructor has assigned to a name that the class has taken."""
    data_class = next(filter(is_data_class, type(instance).__mro__))
    if name in names(data_class):
        _refuse_value(instance, vars(instance).pop(name, None))


def _refuse_value(instance: object, value: object) -> None:
    if value is not None:
        name = type(instance).__name__
        raise TypeError(f"{name} was given a field whose name it uses for a member of its own")


def arrange(kind: type, collected: Fields) -> None:
    """Correct, in place, the fields that ``dataclass`` has collected for a class.

    ``dataclass`` collects the fields of all bases, and a field that is defined again keeps its
    first position. So a yielding field would come back, or lend its position to the user's field.
    Here they are collected in the same way, but without those whose names are taken.
    """
    arranged: Fields = {}
    for base in reversed(kind.__mro__[1:]):
        for name, field in getattr(base, FIELDS, {}).items():
            if field.metadata != MARK or not _is_taken(kind, name):
                arranged[name] = field
    for name in inspect.get_annotations(kind):
        if name in collected:
            arranged[name] = collected[name]
    for name, field in collected.items():
        if field.metadata != MARK:
            arranged.setdefault(name, field)
    collected.clear()
    collected.update(arranged)


def _is_taken(kind: type, name: str) -> bool:
    """Tell whether a class or one of its bases uses this name, other than for a yielding field."""
    for base in kind.__mro__:
        field = vars(base).get(FIELDS, {}).get(name)
        is_yielding_here = field is not None and field.metadata == MARK
        if not is_yielding_here and (name in vars(base) or name in inspect.get_annotations(base)):
            return True
    return False
