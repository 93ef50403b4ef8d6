"""The options of methods and generators.

A function's keyword-only parameters are its options. Their annotations say which values are
allowed, so a function that takes ``steps: Count`` needs no check of its own.
"""

import functools
import inspect
import typing
from collections.abc import Callable, Mapping
from typing import Annotated, Any

import msgspec

from wavebound.problems import fields
from wavebound.problems.errors import InputError

# No count is larger, so that a kernel's 64-bit integers hold the sum of two.
_MAX_COUNT = 2**62

Count = Annotated[int, msgspec.Meta(ge=0, le=_MAX_COUNT)]
Positive = Annotated[int, msgspec.Meta(ge=1, le=_MAX_COUNT)]
Share = Annotated[float, msgspec.Meta(ge=0, le=1)]


@functools.cache
def defaults(function: Callable[..., object]) -> dict[str, Any]:
    """Map each of a function's options to its default."""
    return {
        parameter.name: parameter.default
        for parameter in inspect.signature(function).parameters.values()
        if parameter.kind is parameter.KEYWORD_ONLY
    }


def checked(
    function: Callable[..., object], given: Mapping[str, object], owner: str
) -> dict[str, Any]:
    """Convert the given options to their declared types. Text, as on a command line, will do.

    Raises:
        InputError: An option is unknown or has a wrong value. The message starts with ``owner``.
    """
    if not isinstance(given, Mapping):
        raise InputError(f"{owner}: expected options by name, got {fields.show(given)}")
    if not given:
        return {}
    annotations = typing.get_type_hints(function, include_extras=True)
    converted = {}
    for name, value in given.items():
        if name not in defaults(function):
            raise InputError(f"{owner}: {fields.unknown('option', name, defaults(function))}")
        annotation = annotations.get(name, object)
        try:
            converted[name] = msgspec.convert(fields.plain(value), annotation, strict=False)
        except msgspec.ValidationError as error:
            cause = _explain(error, annotation)
            raise InputError(f"{owner}: option {name} = {fields.show(value)}: {cause}") from None
    return converted


def _explain(error: msgspec.ValidationError, annotation: object) -> str:
    """Say why a value was refused. For a choice among words, msgspec would not list them."""
    if typing.get_origin(annotation) is typing.Literal:
        return f"expected one of {', '.join(typing.get_args(annotation))}"
    return str(error)
