"""An instance of a user's problem on its way to another process, which may not know the problem."""

import copyreg
import functools
import pickle
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import msgspec

from wavebound.catalog import declarations
from wavebound.framework.problem import Origin, Problem
from wavebound.plugins import sources
from wavebound.problems.base import Instance, with_state
from wavebound.problems.errors import InputError

# By a problem's name, the pickle that it was last declared from in this process.
_declared: dict[str, tuple[bytes, Problem]] = {}
# A variant's methods carry the limits on their parent's options, which pickle does not know.
copyreg.pickle(
    msgspec.Meta, lambda meta: (functools.partial(msgspec.Meta, **dict(meta.__rich_repr__())), ())
)


@dataclass(frozen=True)
class Parcel:
    """An instance, with the declarations that are needed to read it."""

    problems: list[tuple[str, Origin | bytes]]  # by name, each parent before its variant
    subclass: bytes | None  # the instance's class, if that is not the declared one
    state: bytes | None  # all that it holds, if that can be pickled; otherwise ``data`` serves
    data: dict[str, Any]
    digest: str

    @classmethod
    def of(cls, instance: Instance) -> "Parcel":
        declared = declarations.of(instance)
        problems: list[tuple[str, Origin | bytes]] = []
        problem: Problem | None = declared
        while problem and problem.origin:
            if problem.origin.source is not None:
                problems.insert(0, (problem.name, problem.origin))
            else:
                # The parent travels by itself, so only whether there is one is sent.
                parts = vars(problem) | {"parent": problem.parent is not None}
                problems.insert(0, (problem.name, _pickled(parts, problem.name)))
            problem = problem.parent
        subclass = None
        if type(instance) is not declared.kind:
            subclass = _pickled(type(instance), declared.name)
        state = None
        with suppress(InputError):
            state = _pickled(instance.__getstate__(), declared.name)
        return cls(problems, subclass, state, instance.to_dict(), instance.digest)

    def open(self) -> Instance:
        """Declare the problems here, and build the instance that was sent."""
        for name, content in self.problems:
            if isinstance(content, Origin):
                _declare_from_file(name, content)
            else:
                _declare_from_pickle(name, content)
        kind = declarations.named(self.data["problem"]).kind
        if self.subclass:
            kind = pickle.loads(self.subclass)
        if self.state is None:
            return _rebuilt(kind, self.data, self.digest)
        return with_state(kind, pickle.loads(self.state))


def _rebuilt(kind: type[Instance], data: dict[str, Any], digest: str) -> Instance:
    """Build an instance from its JSON form, and refuse it unless it has the original's digest."""
    instance = kind.from_dict(data)
    if instance.digest != digest:
        again = instance.to_dict()
        changed = sorted(key for key in data.keys() | again if data.get(key) != again.get(key))
        raise InputError(
            f"{instance!r} comes back from its JSON form as another instance"
            f" (changed: {', '.join(changed) or 'its digest'}); {kind.__name__} must leave fields"
            " that it has already checked as they are"
        )
    return instance


def _pickled(value: object, problem: str) -> bytes:
    try:
        return sources.pickled(value)
    except Exception as error:
        raise InputError(
            f"{problem} cannot be sent to another process ({error}); declare it in a file"
        ) from None


def _declare_from_file(name: str, origin: Origin) -> None:
    if not any(
        known.name == name and known.origin == origin for known in declarations.everything()
    ):
        sources.declare_from(origin.path, origin.source or b"", origin.package)


def _declare_from_pickle(name: str, content: bytes) -> None:
    if name not in _declared or _declared[name][0] != content:
        parts = pickle.loads(content)
        parent = declarations.parent_of(parts["kind"]) if parts["parent"] else None
        _declared[name] = content, Problem(**parts | {"parent": parent})
    declarations.register(_declared[name][1])
