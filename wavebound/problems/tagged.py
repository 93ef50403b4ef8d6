"""A JSON form for the values that plain JSON would change: sets, arrays, and keys that are no text.

Such a value is written as an object with one of three keys, which says what it was.
"""

from collections.abc import Iterator

import numpy as np

from wavebound.problems import fields
from wavebound.problems.errors import InputError

_PAIRS = "__pairs__"  # a dictionary, as a list of [key, value]
_SET = "__set__"  # a set, as a sorted list
_ARRAY = "__array__"  # an array, as [dtype, entries]


def encode(value: object) -> object:
    """Write a value in JSON's types, so that ``decode`` restores it but for tuples."""
    if isinstance(value, np.ndarray):
        # The width of a string is no part of its meaning.
        dtype = "str" if value.dtype.kind == "U" else value.dtype.name
        return {_ARRAY: [dtype, fields.plain(value)]}
    if isinstance(value, set | frozenset):
        return {_SET: sorted(map(encode, value), key=repr)}
    if isinstance(value, list | tuple):
        return [encode(entry) for entry in value]
    if not isinstance(value, dict):
        return fields.plain(value)
    if all(isinstance(key, str) for key in value):
        return {key: encode(entry) for key, entry in value.items()}
    pairs = [[encode(key), encode(entry)] for key, entry in value.items()]
    return {_PAIRS: sorted(pairs, key=repr)}


def decode(value: object) -> object:
    """Copy a value, with the tags of ``encode`` undone and each iterator listed."""
    if type(value) is list or isinstance(value, Iterator):
        return [decode(entry) for entry in value]
    if type(value) is not dict:
        return value
    try:
        if value.keys() == {_PAIRS}:
            return {_hashable(decode(key)): decode(entry) for key, entry in value[_PAIRS]}
        if value.keys() == {_SET}:
            return {_hashable(decode(member)) for member in value[_SET]}
        if value.keys() == {_ARRAY}:
            dtype, entries = value[_ARRAY]
            return np.array(entries, dtype)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{fields.show(value)} is malformed: {error}") from None
    return {key: decode(entry) for key, entry in value.items()}


def _hashable(value: object) -> object:
    """Turn lists into tuples and sets into frozen sets, as a key or a member of a set needs."""
    if isinstance(value, list):
        return tuple(map(_hashable, value))
    if isinstance(value, set):
        return frozenset(value)
    return value
