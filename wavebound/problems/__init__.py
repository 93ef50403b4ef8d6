"""What each problem is: instance, solution, objective and checker. No solver is used here."""

from collections.abc import Mapping
from typing import Any

from wavebound.problems import declaration, fields
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError


def problem_type(name: object) -> type[Instance]:
    return declaration.named(name).kind


def from_dict(data: Mapping[str, Any]) -> Instance:
    """Build an instance from its JSON form."""
    if not isinstance(data, Mapping):
        raise InputError(f"an instance is a JSON object, got {fields.show(data)}")
    fields.check_format(data)
    if "problem" not in data:
        known = ", ".join(problem.name for problem in declaration.everything())
        raise InputError(f"the field 'problem' is missing; it is one of {known}")
    return problem_type(data["problem"]).from_dict(data)
