"""The functions of a declaration, wrapped so that each answer is checked before it is used.

The bounds rest on these checks: a function may only take away from what the data allows.
"""

import dataclasses
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError, WaveboundError
from wavebound.problems.fields import show
from wavebound.problems.placements import entries
from wavebound.problems.placements.declaration import Placement, Placements
from wavebound.problems.placements.packing import Amounts, Functions, Packing

T = TypeVar("T")


def with_functions(packing: Packing, declared: Placements) -> Packing:
    """Return a packing that also asks the functions of this declaration."""
    for name in ("allows", "widen", "penalty"):  # ``occupies`` and ``uses`` may also be data
        fields.callback(getattr(declared, name), name)
    number_of = {name: number for number, name in enumerate(packing.stock)}

    def resources(answer: object, placement: Placement) -> list[int]:
        return entries.resources(answer, "its answer", packing.network)

    def amounts(answer: object, placement: Placement) -> Amounts:
        return entries.amounts(answer, "its answer", number_of)

    known = packing.functions
    functions = Functions(
        allows=known.allows + _checked("allows", declared.allows, _verdict),
        width=known.width + _checked("widen", declared.widen, _width),
        occupies=known.occupies + _checked("occupies", declared.occupies, resources),
        uses=known.uses + _checked("uses", declared.uses, amounts),
        cost=known.cost + _checked("penalty", declared.penalty, _cost),
    )
    return dataclasses.replace(packing, functions=functions)


def _checked(
    name: str, function: object, check: Callable[[object, Placement], T]
) -> tuple[Callable[[Placement], T], ...]:
    """Wrap a field of the declaration if it is a function. The result has one entry or none."""
    if not callable(function):
        return ()

    def ask(placement: Placement) -> T:
        try:
            return check(function(placement), placement)
        except WaveboundError as error:
            raise InputError(f"{_call(name, placement)}: {error}") from None
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            raise InputError(f"{_call(name, placement)} raised {cause}") from error

    return (ask,)


def _call(name: str, placement: Placement) -> str:
    return f"the function {name}, for request {placement.request} on {show(list(placement.path))}"


def _verdict(answer: object, placement: Placement) -> bool:
    # A function that forgets to return would otherwise forbid everything without a word.
    if not isinstance(answer, bool | np.bool_):
        raise InputError(f"expected True or False, got {show(answer)}")
    return bool(answer)


def _width(answer: object, placement: Placement) -> int:
    width = fields.integer(answer, "the width", 1, limits.CAPACITY)
    if width < placement.width:
        raise InputError(
            f"it gives {width} slots where the data gives {placement.width}, but may only widen "
            "a placement; give the narrowest as the field widths"
        )
    return width


def _cost(answer: object, placement: Placement) -> int:
    return fields.integer(answer, "the penalty", 0, limits.VALUE)
