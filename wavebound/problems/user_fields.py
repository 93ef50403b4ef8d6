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
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

from wavebound.problems import fields, readonly, tagged
from wavebound.problems.annotations import conform
from wavebound.problems.errors import InputError, WaveboundError

T = TypeVar("T")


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
    given = {
        name: tagged.decode(call.arguments[name]) for name in declared if name in call.arguments
    }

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
    state, written, replaced = vars(instance), {}, set()
    for name, field in of(type(instance)).items():
        value = getattr(instance, name, None)
        if name in passed and value is passed[name]:
            state[name] = _checked(given[name], field, name)
            written[name] = fields.plain(
                state[name] if fields.is_table(given[name]) else given[name]
            )
        elif value is field.default:
            written[name] = fields.plain(value)
            state[name] = _checked(value, field, name)
        else:
            state[name] = readonly.frozen(value)
            written[name] = fields.plain(state[name])
            if name in given:
                replaced.add(name)
    # The digest hashes what was given, so that converting 3.0 to 3 does not change it.
    state.update(_written=written, _replaced=frozenset(replaced))


def _checked(value: Any, field: UserField, name: str) -> Any:
    """The value as its annotation has it. The default is always allowed, as in ``int = None``."""
    try:
        return readonly.frozen(conform(value, field.annotation, name))
    except InputError:
        if fields.plain(value) != fields.plain(field.default):
            raise
        return readonly.frozen(field.default)


def to_json(instance: object, name: str) -> Any:
    """The JSON form of a user's field: plain where that reads back the same, and else tagged."""
    state, field = vars(instance), of(type(instance))[name]
    written = fields.plain(state["_written"][name])
    # What ``__post_init__`` made of a field, it makes again from the plain form.
    exact = tagged.encode(written if name in state["_replaced"] else state[name])
    with suppress(TypeError, InputError):
        text = json.dumps(written, sort_keys=True)
        # The digest sorts the keys, so keys that are numbers must sort as their text does.
        same_digest = text == json.dumps(json.loads(text), sort_keys=True)
        if exact == written or (
            same_digest and tagged.encode(_checked(json.loads(text), field, name)) == exact
        ):
            return written
    return exact


def to_hash(instance: object, name: str) -> Any:
    """What the digest hashes of a user's field."""
    written = vars(instance)["_written"][name]
    for form in (written, tagged.encode(written)):
        with suppress(TypeError):
            json.dumps(form, sort_keys=True)
            return form
    raise InputError(
        f"{name}: a {type(written).__name__} with these entries has no JSON form, so the instance "
        "cannot be compared or stored; use numbers, text, lists, sets, arrays and dictionaries"
    )
