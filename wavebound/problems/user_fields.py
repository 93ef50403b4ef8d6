"""The fields that a user's class adds to an instance.

Such an instance must be the same wherever it is rebuilt. So each field is held to its annotation,
made read-only, and written to JSON in a form that reads back as the same value.

Beside the fields, the instance remembers two things. ``_written`` has each field as it was given,
in JSON's types; the digest hashes that, so that converting 3.0 to 3 does not change it.
``_replaced`` names the given fields that the class's ``__post_init__`` has replaced.
"""

import dataclasses
import functools
import inspect
import json
import sys
import typing
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import NamedTuple, TypeVar

from wavebound.problems import fields, readonly, tagged, yielding
from wavebound.problems.annotations import UNCHECKED, conform
from wavebound.problems.errors import InputError, WaveboundError

T = TypeVar("T")


class UserField(NamedTuple):
    """What a user's class says of one of its fields."""

    annotation: object
    default: object  # ``dataclasses.MISSING`` if there is none


def is_ours(definition: object) -> bool:
    """Tell whether a class or a function is part of wavebound."""
    return str(getattr(definition, "__module__", "")).startswith("wavebound.")


def of(kind: type) -> dict[str, UserField]:
    """Find the fields of an instance class that no class of ours defines and checks."""
    if is_ours(kind):
        return {}
    # The number of fields is part of the key, since declaring a class makes a data class of it.
    return _of(kind, len(dataclasses.fields(kind)))


@functools.cache
def _of(kind: type, field_count: int) -> dict[str, UserField]:
    our_base = next(base for base in kind.__mro__ if is_ours(base))
    our_names = yielding.shared(our_base, kind)
    return {
        field.name: UserField(_annotation(kind, field), field.default)
        for field in dataclasses.fields(kind)
        if field.name not in our_names
    }


def _annotation(kind: type, field: dataclasses.Field) -> object:
    """Resolve a field's annotation. One in quotes that names an unknown type checks nothing."""
    owner = next(base for base in kind.__mro__ if field.name in inspect.get_annotations(base))
    names = getattr(sys.modules.get(owner.__module__), "__dict__", {})
    # A class with this one annotation keeps a faulty one of another field from spoiling it.
    holder = type("Holder", (), {"__annotations__": {field.name: field.type}})
    try:
        return typing.get_type_hints(holder, dict(names))[field.name]
    except Exception:
        return UNCHECKED


def build(
    kind: type[T],
    construct: Callable[..., T],
    args: tuple[object, ...],
    keywords: Mapping[str, object],
) -> T:
    """Construct an instance of a user's class, with its own fields checked and read-only.

    The class's ``__post_init__`` may accept more than the annotations say, and may replace a
    field. So a value is refused only if it is still there when ``__post_init__`` has run.
    """
    call = inspect.signature(kind.__init__).bind(None, *args, **keywords)  # None stands for self
    given = {
        name: tagged.decode(call.arguments[name]) for name in of(kind) if name in call.arguments
    }

    def construct_with(values: Mapping[str, object]) -> T:
        call.arguments.update(values)
        return construct(*call.args[1:], **call.kwargs)

    passed, mismatch = _convert_where_possible(given, of(kind))
    try:
        instance = construct_with(passed)
    except Exception:
        # The class may insist on the very types that it was given, as in ``type(x) is list``.
        passed = given
        try:
            instance = construct_with(passed)
        except Exception as error:
            if mismatch and not isinstance(error, WaveboundError):
                raise mismatch from None  # a value of the wrong type is the likely cause
            raise error from None
    _store_fields(instance, given, passed)
    return instance


def _convert_where_possible(
    given: Mapping[str, object], declared: Mapping[str, UserField]
) -> tuple[dict[str, object], InputError | None]:
    """Convert the values that fit their annotations. Return all values, and the first mismatch."""
    values = dict(given)
    first_mismatch = None
    for name, value in given.items():
        try:
            values[name] = _checked(value, declared[name], name)
        except InputError as error:
            if first_mismatch is None:
                first_mismatch = error
    return values, first_mismatch


def _store_fields(
    instance: object, given: Mapping[str, object], passed: Mapping[str, object]
) -> None:
    """Store each field read-only, and remember how it is written.

    Args:
        instance: The instance, whose ``__post_init__`` has run.
        given: The values that the caller gave.
        passed: The same values, in the form in which the constructor got them.
    """
    state = vars(instance)
    written = {}
    replaced = set()
    for name, field in of(type(instance)).items():
        value = getattr(instance, name, None)
        if name in passed and value is passed[name]:
            state[name] = _checked(given[name], field, name)
            if fields.is_table(given[name]):  # a data frame has no JSON form until it is converted
                written[name] = fields.plain(state[name])
            else:
                written[name] = fields.plain(given[name])
        elif value is field.default:
            written[name] = fields.plain(value)
            state[name] = _checked(value, field, name)
        else:  # ``__post_init__`` or a default factory made the value
            state[name] = readonly.frozen(value)
            written[name] = fields.plain(state[name])
            if name in given:
                replaced.add(name)
    state.update(_written=written, _replaced=frozenset(replaced))


def _checked(value: object, field: UserField, name: str) -> object:
    """Convert and freeze a value. The default is always allowed, as in ``int = None``."""
    try:
        return readonly.frozen(conform(value, field.annotation, name))
    except InputError:
        if fields.plain(value) != fields.plain(field.default):
            raise
        return readonly.frozen(field.default)


def to_json(instance: object, name: str) -> object:
    """Write a user's field as JSON: plain where that reads back the same, and otherwise tagged."""
    state = vars(instance)
    field = of(type(instance))[name]
    plain = fields.plain(state["_written"][name])
    # What ``__post_init__`` made of a field, it makes again from the plain form.
    is_replaced = name in state["_replaced"]
    exact = tagged.encode(plain if is_replaced else state[name])
    with suppress(TypeError, InputError):
        text = json.dumps(plain, sort_keys=True)
        if exact == plain:
            return plain
        read_back = json.loads(text)
        # The digest sorts the keys, so keys that are numbers must sort as their text does.
        keeps_digest = text == json.dumps(read_back, sort_keys=True)
        if keeps_digest and tagged.encode(_checked(read_back, field, name)) == exact:
            return plain
    return exact


def to_hash(instance: object, name: str) -> object:
    """Return what the digest hashes of a user's field, or raise if it has no JSON form."""
    written = vars(instance)["_written"][name]
    for form in (written, tagged.encode(written)):
        with suppress(TypeError):
            json.dumps(form, sort_keys=True)
            return form
    raise InputError(
        f"{name}: a {type(written).__name__} with these entries has no JSON form, so the instance "
        "cannot be compared or stored; use numbers, text, lists, sets, arrays and dictionaries"
    )
