"""The methods that a study compares."""

import functools
import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from wavebound.catalog import declarations
from wavebound.framework.methods import Method
from wavebound.plugins.heuristics import OwnHeuristic, entry_points, own_heuristic
from wavebound.problems import fields
from wavebound.problems.errors import InputError
from wavebound.runtime import sources
from wavebound.version import __version__


@dataclass(frozen=True)
class Contender:
    """A method with its options, under the label that the tables show."""

    label: str
    name: str
    digest: str  # of its code and options; stored runs are reused only while it stays the same
    settings: dict[str, Any] = field(default_factory=dict)
    own: OwnHeuristic | None = field(default=None, compare=False)

    def builtin(self, problem: str) -> Method | None:
        return None if self.own else declarations.named(problem).methods.get(self.name)


def contender(spec: Any, folder: Path = Path()) -> Contender:
    """From a name, a callable, or a table with ``name``, an optional ``label`` and options."""
    if isinstance(spec, Contender):
        return spec
    settings = fields.plain(spec) if isinstance(spec, Mapping) else {"name": spec}
    name, label = settings.pop("name", None), settings.pop("label", None)
    theirs = None
    declared = dict.fromkeys(
        name for problem in declarations.everything() for name in problem.methods
    )
    if not (isinstance(name, str) and name in declared):
        if (theirs := own_heuristic(name, folder)) is None:
            known = [*declared, *entry_points(), "FILE.py:FUNCTION"]
            raise InputError(fields.unknown("method", name, known))
        name = theirs.name
    code = theirs.fingerprint() if theirs else _code(name)
    suffix = "".join(f" {key}={value}" for key, value in settings.items())
    label = fields.text(label or name + suffix, "label")
    return Contender(label, name, _digest(name, code, settings), settings, theirs)


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=repr).encode()).hexdigest()[:16]


@functools.cache
def _code(name: str) -> str:
    """Changes with the release, and with the code of any method of this name."""
    methods = [
        problem.methods[name] for problem in declarations.BUILT_IN if name in problem.methods
    ]
    modules = {"wavebound.solving.calls", "wavebound.bounds.counting"}
    modules |= {method.function.__module__ for method in methods}
    return f"{__version__} {sources.fingerprint(*sorted(modules))}"


ORACLE = Contender("auto", "auto", _digest("auto", _code("auto"), {}))
PLANTED = Contender("planted", "planted", "planted")


def default_contenders(problem: str) -> list[Contender]:
    """``auto`` and every heuristic."""
    methods = declarations.named(problem).methods.values()
    return [ORACLE, *(contender(m.name) for m in methods if m.kind == "heuristic")]
