"""The methods that a study compares."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from wavebound import registry
from wavebound.problems import PROBLEMS, fields
from wavebound.problems.errors import InputError
from wavebound.registry.entries import Method


@dataclass(frozen=True)
class Contender:
    """A method with its options, under the label that the tables show."""

    label: str
    name: str
    settings: dict[str, Any] = field(default_factory=dict)

    def builtin(self, problem: str) -> Method | None:
        return registry.methods_of(problem).get(self.name)


ORACLE = Contender("auto", "auto")


def contender(spec: Any) -> Contender:
    """From a name, or a table with ``name``, an optional ``label`` and the method's options."""
    settings = dict(spec) if isinstance(spec, Mapping) else {"name": spec}
    name, label = settings.pop("name", None), settings.pop("label", None)
    known = dict.fromkeys(method for problem in PROBLEMS for method in registry.methods_of(problem))
    if not isinstance(name, str) or name not in known:
        raise InputError(fields.unknown("method", name, known))
    suffix = "".join(f" {key}={value}" for key, value in settings.items())
    return Contender(fields.text(label or name + suffix, "label"), name, settings)


def default_contenders(problem: str) -> list[Contender]:
    """``auto`` and every heuristic."""
    methods = registry.methods_of(problem).values()
    return [ORACLE, *(Contender(m.name, m.name) for m in methods if m.kind == "heuristic")]
