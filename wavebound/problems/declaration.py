"""What a problem is made of, and the problems that have been declared."""

from __future__ import annotations

import dataclasses
import functools
import importlib
import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from wavebound.problems import fields
from wavebound.problems.base import Instance, require_instance
from wavebound.problems.errors import InputError

if TYPE_CHECKING:
    from wavebound.framework.methods import Method
    from wavebound.instances.spaces import Space
    from wavebound.plugins.sources import Origin
    from wavebound.verifier.system import Check, Encoding

ENTRY_POINTS = "wavebound.problems"
# What a subclass may define anew and still be the same problem: no checker, model or bound of its
# parent depends on these.
_PRESENTATION = frozenset(
    {"unit", "details", "summary", "density", "lit", "html", "_repr_html_", "graph"}
    | {"to_dict", "from_dict", "from_demands", "unhashed", "always_solvable", "_abc_impl"}
)


@dataclass(frozen=True)
class Problem:
    """See ``declare``. ``origin`` says where a user's declaration came from."""

    kind: type[Instance]
    bound: Callable[[Any], int | None]
    methods: Mapping[str, Method]
    generators: Mapping[str, Callable[..., Any]]
    spaces: Callable[[int], list[Space]] | None
    views: Mapping[str, Callable[[Any, Any], Any]]
    proofs: Mapping[str, Check]
    provers: Mapping[str, Callable[..., Any]]
    encoding: Encoding | None
    parent: Problem | None
    origin: Origin | None

    @property
    def name(self) -> str:
        return self.kind.problem

    def method(self, name: object) -> Method:
        if not isinstance(name, str) or name not in self.methods:
            raise InputError(f"{self.name}: {fields.unknown('method', name, self.methods)}")
        return self.methods[name]


_by_name: dict[str, Problem] = {}
_by_kind: dict[type, Problem] = {}


def register(problem: Problem) -> None:
    """A user's problem may be declared again, as in a notebook; ours may not."""
    for other in built_in() if problem.origin else ():
        if taken := {other.name} & {problem.name} or other.generators.keys() & problem.generators:
            raise InputError(f"{problem.kind.__name__}: the name {min(taken)!r} is taken")
    _by_name[problem.name] = _by_kind[problem.kind] = problem


@functools.cache
def built_in() -> list[Problem]:
    importlib.import_module("wavebound.catalog")
    return [problem for problem in _by_name.values() if not problem.origin]


@functools.cache
def _load_entry_points() -> None:
    from importlib import metadata

    for point in metadata.entry_points(group=ENTRY_POINTS):
        try:
            point.load()
        except Exception as error:  # one broken package must not stop the others
            logging.getLogger("wavebound").warning("the plugin %s fails: %r", point.name, error)


def everything() -> list[Problem]:
    built_in()
    _load_entry_points()
    return list(_by_name.values())


def named(name: object) -> Problem:
    built_in()
    if not isinstance(name, str) or name not in _by_name:
        known = [problem.name for problem in everything()]
        if name not in known:
            advice = "; a problem of your own needs --plugin FILE.py, or an import"
            raise InputError(fields.unknown("problem", name, known) + advice)
    return _by_name[str(name)]


def parent_of(kind: type) -> Problem | None:
    """The declaration of the nearest base class that has one."""
    built_in()
    return next((_by_kind[base] for base in kind.__mro__[1:] if base in _by_kind), None)


def nearest(kind: type) -> Problem | None:
    """The declaration of this class, or of the nearest base class that has one."""
    built_in()
    return next((_by_kind[base] for base in kind.__mro__ if base in _by_kind), None)


def of(instance: object) -> Problem:
    """A subclass with another checker gets nothing of its parent's until it is declared."""
    kind = type(require_instance(instance))
    found = nearest(kind)
    if found and found.kind is kind:
        return found
    advice = "call wavebound.declare or declare_variant"
    if found is None:
        raise InputError(f"{kind.__name__} is not declared: {advice}")
    changed = redefined(kind, found.kind)
    if found.origin is None:
        changed.discard("palette")  # our checkers hold only variants to it
    if changed:
        raise InputError(
            f"{kind.__name__} is not declared, and redefines {min(changed)}, so the models and "
            f"bounds of {found.kind.__name__} may not hold for it: {advice}"
        )
    return found


def redefined(kind: type[Instance], parent: type[Instance]) -> set[str]:
    """The members of a parent that a subclass defines anew, and that a verdict may depend on.

    A new default for one of the parent's fields is harmless, since each instance has its value.
    """
    names = set(kind.__dataclass_fields__)
    for base in kind.__mro__:
        if base not in parent.__mro__:
            names.update(vars(base))
    names -= _PRESENTATION | {field.name for field in dataclasses.fields(parent)}
    own_fields = {field.name for field in dataclasses.fields(kind)}
    return {
        name
        for name in names
        if not name.startswith("__")
        and hasattr(parent, name)
        and (name in own_fields or getattr(kind, name) != getattr(parent, name))
    }
