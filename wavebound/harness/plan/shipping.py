"""Sending an instance of a user's problem to another process, which may not know the problem.

The problem's declaration travels with the instance, and so does that of its *parent* if it is a
*variant*, which adds rules or an objective to another problem. A problem that a file declares
travels as the text of that file, which the other process runs. One from a script or a notebook is
pickled.
"""

import copyreg
import functools
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import msgspec

from wavebound.catalog import declarations
from wavebound.framework.problem import Origin, Problem
from wavebound.harness.results.rows import JsonObject
from wavebound.plugins import sources
from wavebound.problems.base import Instance, with_state
from wavebound.problems.errors import InputError


def _reduce_option_limits(meta: msgspec.Meta) -> tuple[Callable[[], msgspec.Meta], tuple[()]]:
    return functools.partial(msgspec.Meta, **dict(meta.__rich_repr__())), ()


# A variant's methods carry the limits on their parent's options, which pickle cannot handle.
copyreg.pickle(msgspec.Meta, _reduce_option_limits)

# By a problem's name: the pickle that it was last declared from in this process, and the result.
_unpickled_problems: dict[str, tuple[bytes, Problem]] = {}


class _FileDeclaration(NamedTuple):
    """A problem that is declared by running a file's text."""

    name: str
    origin: Origin

    def declare(self) -> None:
        for known in declarations.everything():
            if known.name == self.name and known.origin == self.origin:
                return
        sources.declare_from(self.origin.path, self.origin.source or b"", self.origin.package)


class _PickledDeclaration(NamedTuple):
    """A problem as the pickled fields of its ``Problem``, without its parent."""

    name: str
    parts: bytes
    has_parent: bool

    def declare(self) -> None:
        last_parts, problem = _unpickled_problems.get(self.name, (None, None))
        if problem is None or last_parts != self.parts:
            parts = pickle.loads(self.parts)
            if self.has_parent:
                parts["parent"] = declarations.parent_of(parts["kind"])
            problem = Problem(**parts)
            _unpickled_problems[self.name] = (self.parts, problem)
        declarations.register(problem)


_Declaration = _FileDeclaration | _PickledDeclaration


@dataclass(frozen=True)
class PackedInstance:
    """An instance, with the declarations that are needed to read it.

    Attributes:
        problems: The user's problems that it rests on, each parent before its variant.
        subclass: The instance's pickled class, if that is a subclass of the declared one.
        state: All that the instance holds, pickled. None if that cannot be pickled.
        data: The instance's JSON form, which serves if there is no ``state``.
        digest: The instance's digest, which shows whether the JSON form lost anything.
    """

    problems: list[_Declaration]
    subclass: bytes | None
    state: bytes | None
    data: JsonObject
    digest: str

    @classmethod
    def of(cls, instance: Instance) -> "PackedInstance":
        """Pack an instance, or raise ``InputError`` if its problem cannot be sent."""
        problem = declarations.of(instance)
        problems = _declarations_of(problem)
        subclass = None
        if type(instance) is not problem.kind:
            subclass = _pickled(type(instance), problem.name)
        try:
            state = _pickled(instance.__getstate__(), problem.name)
        except InputError:
            state = None
        return cls(problems, subclass, state, instance.to_dict(), instance.digest)

    def unpack(self) -> Instance:
        """Declare the problems in this process, and build the instance that was sent."""
        for problem in self.problems:
            problem.declare()
        kind = declarations.named(self.data["problem"]).kind
        if self.subclass is not None:
            kind = pickle.loads(self.subclass)
        if self.state is None:
            return self._from_json(kind)
        return with_state(kind, pickle.loads(self.state))

    def _from_json(self, kind: type[Instance]) -> Instance:
        """Build the instance from its JSON form, and refuse it if it has another digest."""
        instance = kind.from_dict(self.data)
        if instance.digest == self.digest:
            return instance
        rebuilt = instance.to_dict()
        names = sorted(self.data.keys() | rebuilt.keys())
        changed = ", ".join(name for name in names if self.data.get(name) != rebuilt.get(name))
        raise InputError(
            f"{instance!r} comes back from its JSON form as another instance"
            f" (changed: {changed or 'its digest'}); {kind.__name__} must leave fields"
            " that it has already checked as they are"
        )


def _declarations_of(problem: Problem | None) -> list[_Declaration]:
    """Pack a user's problem after its ancestors. A built-in problem is known everywhere."""
    if problem is None or problem.origin is None:
        return []
    declaration: _Declaration
    if problem.origin.source is not None:
        declaration = _FileDeclaration(problem.name, problem.origin)
    else:
        parts = _pickled(vars(problem) | {"parent": None}, problem.name)
        declaration = _PickledDeclaration(problem.name, parts, problem.parent is not None)
    return [*_declarations_of(problem.parent), declaration]


def _pickled(value: object, problem: str) -> bytes:
    try:
        return sources.pickled(value)
    except Exception as error:
        raise InputError(
            f"{problem} cannot be sent to another process ({error}); declare it in a file"
        ) from None
