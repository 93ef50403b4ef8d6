"""What each problem is: instance, solution, objective and checker. No solver is used here."""

from collections.abc import Mapping
from typing import Any

from wavebound.problems import fields
from wavebound.problems.base import Instance
from wavebound.problems.coloring import PathColoring
from wavebound.problems.errors import InputError
from wavebound.problems.fibers import FiberConversion, MinConversion, MinFiber, MinPerLink
from wavebound.problems.pls import PLS
from wavebound.problems.routers import SLR
from wavebound.problems.routing import RWA, Rounds
from wavebound.problems.switches import ALR, WRS

_TYPES: list[type[Instance]] = [
    PLS,
    SLR,
    PathColoring,
    MinFiber,
    MinConversion,
    MinPerLink,
    FiberConversion,
    RWA,
    Rounds,
    ALR,
    WRS,
]
PROBLEMS = {cls.problem: cls for cls in _TYPES}


def problem_type(name: object) -> type[Instance]:
    if not isinstance(name, str) or name not in PROBLEMS:
        raise InputError(fields.unknown("problem", name, PROBLEMS))
    return PROBLEMS[name]


def from_dict(data: Mapping[str, Any]) -> Instance:
    """Build an instance from its JSON form."""
    if not isinstance(data, Mapping):
        raise InputError(f"an instance is a JSON object, got {fields.show(data)}")
    fields.check_format(data)
    if "problem" not in data:
        raise InputError(f"the field 'problem' is missing; it is one of {', '.join(PROBLEMS)}")
    return problem_type(data["problem"])._from_dict(data)
