"""The methods that a study compares."""

import functools
import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import wavebound
from wavebound import registry
from wavebound.problems import PROBLEMS, fields
from wavebound.problems.errors import InputError
from wavebound.registry.entries import Method
from wavebound.registry.own import Own, entry_points, own
from wavebound.runtime import sources

_BUILT_IN = dict.fromkeys(name for problem in PROBLEMS for name in registry.methods_of(problem))


@dataclass(frozen=True)
class Contender:
    """A method with its options, under the label that the tables show."""

    label: str
    name: str
    digest: str  # of its code and options; stored runs are reused only while it stays the same
    settings: dict[str, Any] = field(default_factory=dict)
    own: Own | None = field(default=None, compare=False)

    def builtin(self, problem: str) -> Method | None:
        return None if self.own else registry.methods_of(problem).get(self.name)


def contender(spec: Any, folder: Path = Path()) -> Contender:
    """From a name, a callable, or a table with ``name``, an optional ``label`` and options."""
    if isinstance(spec, Contender):
        return spec
    settings = fields.plain(spec) if isinstance(spec, Mapping) else {"name": spec}
    name, label = settings.pop("name", None), settings.pop("label", None)
    theirs = None
    if not (isinstance(name, str) and name in _BUILT_IN):
        if (theirs := own(name, folder)) is None:
            known = [*_BUILT_IN, *entry_points(), "FILE.py:FUNCTION"]
            raise InputError(fields.unknown("method", name, known))
        name = theirs.name
    code = theirs.fingerprint() if theirs else _code(name)
    digest = hashlib.sha256(
        json.dumps([name, code, settings], sort_keys=True, default=repr).encode()
    )
    suffix = "".join(f" {key}={value}" for key, value in settings.items())
    label = fields.text(label or name + suffix, "label")
    return Contender(label, name, digest.hexdigest()[:16], settings, theirs)


@functools.cache
def _code(name: str) -> str:
    """Changes with the release, and with the code of any method of this name."""
    methods = [
        known[name] for problem in PROBLEMS if name in (known := registry.methods_of(problem))
    ]
    modules = {"wavebound.solving.calls", "wavebound.bounds.counting"}
    modules |= {module for method in methods for module in method.modules}
    return f"{wavebound.__version__} {sources.fingerprint(*sorted(modules))}"


ORACLE = contender("auto")
PLANTED = Contender("planted", "planted", "planted")


def default_contenders(problem: str) -> list[Contender]:
    """``auto`` and every heuristic."""
    methods = registry.methods_of(problem).values()
    return [ORACLE, *(contender(m.name) for m in methods if m.kind == "heuristic")]
