"""Holding a value to a type annotation, whether it comes from Python or from JSON."""

import collections.abc as abc
import json
import numbers
import types
import typing
from contextlib import suppress
from typing import Annotated, Any, Literal

import numpy as np

from wavebound.problems import fields
from wavebound.problems.errors import InputError
from wavebound.problems.fields import show

_SEQUENCES = (list, abc.Sequence, abc.MutableSequence, abc.Collection, abc.Iterable)
_SETS = (set, frozenset, abc.Set, abc.MutableSet)
_MAPPINGS = (dict, abc.Mapping, abc.MutableMapping)

# The annotation that takes every value as it is.
UNCHECKED: object = Any
# What stands in an annotation's brackets, such as (str, int) for ``dict[str, int]``.
_Arguments = tuple[object, ...]


def conform(value: object, annotation: object, place: str) -> object:
    """Convert a value to its annotation: a list to a tuple or a set, 3.0 to 3, and so on.

    An annotation that says nothing checkable, such as a protocol, takes every value.

    Raises:
        InputError: The value is of another type. The message starts with ``place``.
    """
    kind = typing.get_origin(annotation) or annotation
    arguments = typing.get_args(annotation)
    if kind is Annotated:
        return conform(value, arguments[0], place)
    if kind in (typing.Union, types.UnionType):
        return _union(value, arguments, place)
    if kind is Literal:
        return _literal(value, arguments, place)
    if kind in _MAPPINGS:
        return _mapping(value, arguments, place)
    is_bare_sequence = kind in (list, tuple) and not arguments
    if is_bare_sequence and isinstance(value, tuple | set | frozenset | np.ndarray):
        return value  # a bare ``list`` is often meant loosely, and the code relies on what it got
    if kind is tuple:
        return _tuple(value, arguments, place)
    if kind in _SEQUENCES or kind in _SETS:
        return _collection(value, kind, arguments, place)
    if kind is np.ndarray:
        return _array(value, place)
    if kind is UNCHECKED or not isinstance(kind, type):
        return value
    if issubclass(kind, tuple) and hasattr(kind, "_fields"):  # a named tuple
        return kind(*fields.items(value, place, len(kind._fields)))
    return _scalar(value, kind, place)


def _scalar(value: object, kind: type, place: str) -> object:
    if isinstance(value, np.generic):
        value = fields.plain(value)
    if kind is int:
        return fields.whole_number(value, place)
    if kind is str:
        return fields.text(value, place)
    if kind is float:
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise InputError(f"{place}: expected a number, got {show(value)}")
        return value
    if kind is bool:
        if not isinstance(value, int) or value not in (0, 1):
            raise InputError(f"{place}: expected true or false, got {show(value)}")
        return bool(value)
    with suppress(TypeError):  # a protocol or a typed dictionary has no instance check
        if not isinstance(value, kind):
            raise InputError(f"{place}: expected a {kind.__name__}, got {show(value)}")
    return value


def _literal(value: object, allowed: _Arguments, place: str) -> object:
    if fields.plain(value) not in allowed:
        choices = ", ".join(map(repr, allowed))
        raise InputError(f"{place}: expected one of {choices}, got {show(value)}")
    return value


def _union(value: object, choices: _Arguments, place: str) -> object:
    """Convert a value to the first choice that takes it."""
    if value is None and types.NoneType in choices:
        return None
    candidates = [choice for choice in choices if choice is not types.NoneType]
    # The value's own type needs no conversion, so it goes first.
    candidates.sort(key=lambda choice: choice is not type(value))
    causes = []
    for choice in candidates:
        try:
            return conform(value, choice, place)
        except InputError as error:
            causes.append(str(error))
    raise InputError("; or ".join(causes))


def _entries(value: object, arguments: _Arguments, place: str) -> list[object]:
    """Convert all entries of a collection to the type that its first argument names."""
    entry_type = arguments[0] if arguments else UNCHECKED
    listed = fields.items(value, place)
    return [conform(entry, entry_type, f"{place}[{i}]") for i, entry in enumerate(listed)]


def _collection(value: object, kind: object, arguments: _Arguments, place: str) -> object:
    if kind in (abc.Collection, abc.Iterable) and isinstance(value, abc.Mapping):
        return value
    entries = _entries(value, arguments, place)
    if kind in _SETS:
        members = {_hashable(entry, place) for entry in entries}
        return frozenset(members) if kind is frozenset else members
    if kind is not list and isinstance(value, tuple):
        return tuple(entries)  # an abstract sequence may stay a tuple
    return entries


def _tuple(value: object, arguments: _Arguments, place: str) -> tuple[object, ...]:
    has_any_length = not arguments or arguments[-1] is Ellipsis
    if has_any_length:
        return tuple(_entries(value, arguments, place))
    listed = fields.items(value, place, len(arguments))
    return tuple(conform(entry, arguments[i], f"{place}[{i}]") for i, entry in enumerate(listed))


def _mapping(value: object, arguments: _Arguments, place: str) -> object:
    if not isinstance(value, abc.Mapping):
        raise InputError(f"{place}: expected an object, got {show(value)}")
    if len(arguments) != 2:
        arguments = (UNCHECKED, UNCHECKED)
    key_type, entry_type = arguments
    converted = {
        _key(key, key_type, place): conform(entry, entry_type, f"{place}[{show(key)}]")
        for key, entry in value.items()
    }
    if hasattr(value, "__missing__"):  # a Counter or a defaultdict keeps its defaults
        return value
    return converted


def _key(key: object, key_type: object, place: str) -> abc.Hashable:
    """Convert a key. JSON writes 1 as "1", so a key that fails is tried as what it spells."""
    place = f"{place}: a key"
    try:
        return _hashable(conform(key, key_type, place), place)
    except InputError:
        if isinstance(key, str | bytes):
            with suppress(ValueError, TypeError):
                return _hashable(conform(json.loads(key), key_type, place), place)
        raise


def _hashable(value: object, place: str) -> abc.Hashable:
    """Make a value fit to be a key or a member of a set, with tuples for its lists."""
    if isinstance(value, list | tuple) and not hasattr(value, "_fields"):
        return tuple(_hashable(entry, place) for entry in value)
    if isinstance(value, set):
        return frozenset(value)
    if not isinstance(value, abc.Hashable):
        raise InputError(f"{place}: {show(value)} cannot be a member of a set, or a key")
    return value


def _array(value: object, place: str) -> object:
    if isinstance(value, np.ndarray):
        return value
    rows = fields.items(value, place)
    try:
        return np.array(rows)
    except ValueError:
        raise InputError(f"{place}: expected rows of equal length, got {show(value)}") from None
