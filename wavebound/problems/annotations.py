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


def conform(value: Any, annotation: Any, place: str) -> Any:
    """Convert a value to its annotation: a list to a tuple or a set, 3.0 to 3, and so on.

    An annotation that says nothing checkable, such as ``Any`` or a protocol, takes every value.

    Raises:
        InputError: The value is of another type. The message starts with ``place``.
    """
    kind, parts = typing.get_origin(annotation) or annotation, typing.get_args(annotation)
    if kind is Annotated:
        return conform(value, parts[0], place)
    if kind in (typing.Union, types.UnionType):
        return _one_of(value, parts, place)
    if kind is Literal:
        if fields.plain(value) not in parts:
            choices = ", ".join(map(repr, parts))
            raise InputError(f"{place}: expected one of {choices}, got {show(value)}")
        return value
    if kind in _MAPPINGS:
        return _mapping(value, parts, place)
    if (
        kind in (list, tuple)
        and not parts
        and isinstance(value, tuple | set | frozenset | np.ndarray)
    ):
        return value  # a bare ``list`` is often meant loosely, and the code relies on what it got
    if kind is tuple:
        return _tuple(value, parts, place)
    if kind in _SEQUENCES or kind in _SETS:
        return _collection(value, kind, parts[0] if parts else Any, place)
    if kind is np.ndarray:
        return _array(value, place)
    if kind is Any or not isinstance(kind, type):
        return value
    if issubclass(kind, tuple) and hasattr(kind, "_fields"):  # a named tuple
        return kind(*fields.items(value, place, len(kind._fields)))
    return _single(value, kind, place)


def _single(value: Any, kind: type, place: str) -> Any:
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


def _one_of(value: Any, choices: tuple[Any, ...], place: str) -> Any:
    if value is None and type(None) in choices:
        return None
    # A choice that is the value's own type needs no conversion, so it goes first.
    ranked = sorted(choices, key=lambda choice: choice is not type(value))
    causes = []
    for choice in ranked:
        if choice is not type(None):
            try:
                return conform(value, choice, place)
            except InputError as error:
                causes.append(str(error))
    raise InputError("; or ".join(causes))


def _collection(value: Any, kind: type, entry_type: Any, place: str) -> Any:
    if kind in (abc.Collection, abc.Iterable) and isinstance(value, abc.Mapping):
        return value
    listed = enumerate(fields.items(value, place))
    entries = [conform(entry, entry_type, f"{place}[{i}]") for i, entry in listed]
    if kind in _SETS:
        members = {_hashable(entry, place) for entry in entries}
        return frozenset(members) if kind is frozenset else members
    if kind is not list and isinstance(value, tuple):
        return tuple(entries)
    return entries


def _tuple(value: Any, parts: tuple[Any, ...], place: str) -> tuple[Any, ...]:
    if not parts or parts[-1] is Ellipsis:
        return tuple(_collection(value, list, parts[0] if parts else Any, place))
    listed = enumerate(zip(fields.items(value, place, len(parts)), parts))
    return tuple(conform(entry, part, f"{place}[{i}]") for i, (entry, part) in listed)


def _mapping(value: Any, parts: tuple[Any, ...], place: str) -> Any:
    if not isinstance(value, abc.Mapping):
        raise InputError(f"{place}: expected an object, got {show(value)}")
    key_type, entry_type = parts if len(parts) == 2 else (Any, Any)
    checked = {
        _key(key, key_type, place): conform(entry, entry_type, f"{place}[{show(key)}]")
        for key, entry in value.items()
    }
    if hasattr(value, "__missing__"):  # a Counter or a defaultdict keeps its defaults
        return value
    return checked


def _key(key: Any, key_type: Any, place: str) -> abc.Hashable:
    """JSON writes the key 1 as "1", so a key that fails as text is tried as what it spells."""
    place = f"{place}: a key"
    try:
        return _hashable(conform(key, key_type, place), place)
    except InputError:
        with suppress(ValueError, TypeError):
            return _hashable(conform(json.loads(key), key_type, place), place)
        raise


def _hashable(value: Any, place: str) -> abc.Hashable:
    if isinstance(value, list | tuple) and not hasattr(value, "_fields"):
        return tuple(_hashable(entry, place) for entry in value)
    if isinstance(value, set):
        return frozenset(value)
    if not isinstance(value, abc.Hashable):
        raise InputError(f"{place}: {show(value)} cannot be a member of a set, or a key")
    return value


def _array(value: Any, place: str) -> Any:
    if isinstance(value, np.ndarray):
        return value
    rows = fields.items(value, place)
    try:
        return np.array(rows)
    except ValueError:
        raise InputError(f"{place}: expected rows of equal length, got {show(value)}") from None
