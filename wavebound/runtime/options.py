"""A function's keyword-only parameters are its options, checked against their annotations."""

import functools
import inspect
import typing
from collections.abc import Callable, Mapping
from typing import Annotated, Any

import msgspec

from wavebound.problems import fields
from wavebound.problems.errors import InputError

Count = Annotated[int, msgspec.Meta(ge=0, le=2**62)]
Positive = Annotated[int, msgspec.Meta(ge=1, le=2**62)]
Share = Annotated[float, msgspec.Meta(ge=0, le=1)]


@functools.cache
def defaults(function: Callable[..., Any]) -> dict[str, Any]:
    parameters = inspect.signature(function).parameters.values()
    return {p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY}


def checked(function: Callable[..., Any], given: Mapping[str, Any], owner: str) -> dict[str, Any]:
    """The given options as their declared types. Text, as on a command line, is converted."""
    if not isinstance(given, Mapping):
        raise InputError(f"{owner}: expected options by name, got {fields.show(given)}")
    if not given:
        return {}
    types = typing.get_type_hints(function, include_extras=True)
    options = {}
    for name, value in given.items():
        if name not in defaults(function):
            raise InputError(f"{owner}: {fields.unknown('option', name, defaults(function))}")
        try:
            options[name] = msgspec.convert(fields.plain(value), types.get(name, Any), strict=False)
        except msgspec.ValidationError as error:
            choices = typing.get_args(types[name])
            literal = typing.get_origin(types[name]) is typing.Literal
            cause = f"expected one of {', '.join(choices)}" if literal else error
            raise InputError(f"{owner}: option {name} = {fields.show(value)}: {cause}") from None
    return options
