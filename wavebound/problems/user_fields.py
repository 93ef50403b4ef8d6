"""The fields that a user's class adds to an instance.

Such an instance must be the same wherever it is rebuilt. So each field is held to its annotation,
made read-only, and written to JSON in a form that reads back as the same value.
"""

import dataclasses
import functools
import inspect
import json
import sys
import typing
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

from wavebound.problems import fields, readonly
from wavebound.problems.annotations import conform
from wavebound.problems.errors import InputError, WaveboundError

T = TypeVar("T")
# JSON has only text as keys. A dictionary that this would change is written as {PAIRS: [[k, v]]}.
PAIRS = "__pairs__"


class UserField(NamedTuple):
    annotation: Any
    default: Any  # ``dataclasses.MISSING`` if there is none


def is_ours(definition: object) -> bool:
    """Whether a class or a function is part of wavebound."""
    return str(getattr(definition, "__module__", "")).startswith("wavebound.")


def of(kind: type) -> dict[str, UserField]:
    """The fields of an instance class that no class of ours defines and checks."""
    if is_ours(kind):
        return {}
    # The number of fields is part of the key, since declaring a class makes a data class of it.
    return _of(kind, len(dataclasses.fields(kind)))


@functools.cache
def _of(kind: type, field_count: int) -> dict[str, UserField]:
    our_base = next(base for base in kind.__mro__ if is_ours(base))
    our_names = {field.name for field in dataclasses.fields(our_base)}
    return {
        field.name: UserField(_annotation(kind, field), field.default)
        for field in dataclasses.fields(kind)
        if field.name not in our_names
    }


def _annotation(kind: type, field: dataclasses.Field) -> Any:
    """A field's annotation as a type. Text that names what cannot be found says nothing."""
    owner = next(base for base in kind.__mro__ if field.name in inspect.get_annotations(base))
    names = getattr(sys.modules.get(owner.__module__), "__dict__", {})
    holder = type("Holder", (), {"__annotations__": {field.name: field.type}})
    try:
        return typing.get_type_hints(holder, dict(names))[field.name]
    except Exception:
        return Any


def build(kind: type[T], construct: Callable[..., T], args: tuple, keywords: dict[str, Any]) -> T:
    """Construct an instance of a user's class, with its own fields checked and read-only.

    The class's ``__post_init__`` may accept more than the annotations say, and may replace a
    field. So a value is refused only if it is still there when ``__post_init__`` has run.
    """
    declared = of(kind)
    call = inspect.signature(kind.__init__).bind(None, *args, **keywords)
    given = {name: _decoded(call.arguments[name]) for name in declared if name in call.arguments}

    def construct_with(values: dict[str, Any]) -> T:
        call.arguments.update(values)
        return construct(*call.args[1:], **call.kwargs)

    clean, mismatch = dict(given), None
    for name, value in given.items():
        try:
            clean[name] = _checked(value, declared[name], name)
        except InputError as error:
            mismatch = mismatch or error
    try:
        instance = construct_with(clean)
    except Exception:
        # The class may insist on the very types that it was given, as in ``type(x) is list``.
        try:
            clean = given
            instance = construct_with(given)
        except Exception as error:
            if mismatch and not isinstance(error, WaveboundError):
                raise mismatch from None
            raise error from None
    _settle(instance, given, clean)
    return instance


def _settle(instance: object, given: dict[str, Any], passed: dict[str, Any]) -> None:
    """Store each field read-only, and remember how it is written."""
    state, written = vars(instance), {}
    for name, field in of(type(instance)).items():
        value = getattr(instance, name, None)
        if name in passed and value is passed[name]:
            written[name] = fields.plain(given[name])
            state[name] = _checked(given[name], field, name)
        elif value is field.default:
            written[name] = fields.plain(value)
            state[name] = _checked(value, field, name)
        else:
            state[name] = readonly.frozen(value)
            written[name] = fields.plain(state[name])
    # The digest hashes what was given, so that converting 3.0 to 3 does not change it.
    state["_written"] = written


def _checked(value: Any, field: UserField, name: str) -> Any:
    """The value as its annotation has it. The default is always allowed, as in ``int = None``."""
    try:
        return readonly.frozen(conform(value, field.annotation, name))
    except InputError:
        if fields.plain(value) != fields.plain(field.default):
            raise
        return readonly.frozen(field.default)


def to_json(instance: object, name: str) -> Any:
    """The JSON form of a user's field."""
    written = fields.plain(vars(instance)["_written"][name])
    with_pairs = _with_pairs(written)
    if with_pairs == written:
        return written
    with suppress(TypeError, InputError):
        # An annotation such as dict[int, int] restores the keys by itself. The digest sorts
        # them, so they must also sort as their text does.
        text = json.dumps(written, sort_keys=True)
        restored = _checked(json.loads(text), of(type(instance))[name], name)
        if fields.plain(restored) == written and text == json.dumps(
            json.loads(text), sort_keys=True
        ):
            return written
    return with_pairs


def to_hash(instance: object, name: str) -> Any:
    """What the digest hashes of a user's field."""
    written = vars(instance)["_written"][name]
    for form in (written, _with_pairs(written)):
        with suppress(TypeError):
            json.dumps(form, sort_keys=True)
            return form
    raise InputError(
        f"{name}: {fields.show(written)} has no JSON form, so the instance cannot be compared, "
        "stored or sent to another process; use numbers, text, lists and dictionaries"
    )


def _with_pairs(value: Any) -> Any:
    if isinstance(value, list):
        return [_with_pairs(entry) for entry in value]
    if not isinstance(value, dict):
        return value
    if all(isinstance(key, str) for key in value):
        return {key: _with_pairs(entry) for key, entry in value.items()}
    pairs = [[fields.plain(key), _with_pairs(entry)] for key, entry in value.items()]
    return {PAIRS: sorted(pairs, key=repr)}


def _decoded(value: Any) -> Any:
    """A given value with the pairs of ``_with_pairs`` undone, and iterators and tables listed."""
    if isinstance(value, Iterator) or fields.is_table(value):
        value = list(fields.items(value, "a field"))
    if type(value) is list:
        return [_decoded(entry) for entry in value]
    if type(value) is not dict:
        return value
    if value.keys() == {PAIRS}:
        pairs = [fields.items(pair, PAIRS, 2) for pair in fields.items(value[PAIRS], PAIRS)]
        return {_as_key(key): _decoded(entry) for key, entry in pairs}
    return {key: _decoded(entry) for key, entry in value.items()}


def _as_key(key: Any) -> Any:
    if isinstance(key, Mapping):
        raise InputError(f"{PAIRS}: {fields.show(key)} cannot be a key")
    return tuple(map(_as_key, key)) if isinstance(key, list) else key
