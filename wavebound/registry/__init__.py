"""The one map from (problem, method name) to code, read by the CLI, the harness and the tests."""

from typing import Any

from wavebound.problems import fields, problem_type
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError
from wavebound.registry.entries import Method, resolve
from wavebound.registry.table import REGISTRY


def methods_of(problem: str) -> dict[str, Method]:
    return {method.name: method for method in REGISTRY[problem_type(problem).problem].methods}


def find(problem: str, name: str) -> Method:
    known = methods_of(problem)
    if not isinstance(name, str) or name not in known:
        raise InputError(f"{problem}: {fields.unknown('method', name, known)}")
    return known[name]


def cheap_bound(instance: Instance) -> int:
    return resolve(REGISTRY[instance.problem].bound)(instance)


def methods(problem: str | None = None) -> list[dict[str, Any]]:
    """Describe every method, or those of one problem."""
    problems = list(REGISTRY) if problem is None else [problem]
    return [method.describe(name) for name in problems for method in methods_of(name).values()]
