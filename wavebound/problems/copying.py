"""Copies of instances."""

import dataclasses
from typing import Any

from wavebound.problems import fields
from wavebound.problems.base import Instance, InstanceT, _construct, _restored, with_state


def fresh_copy(instance: InstanceT) -> InstanceT:
    """A copy that computes its members anew from its fields. It is not validated again.

    Functions such as ``heapq.heapify`` change even a read-only list, so verdicts rest on a copy.
    """
    return with_state(type(instance), instance.__getstate__())


def editable_copy(instance: InstanceT) -> InstanceT:
    """A copy for a user's method, which may work in its lists and arrays without harm."""
    return _restored(type(instance), instance.__getstate__(), editable=True)


def renamed(instance: InstanceT, name: str) -> InstanceT:
    """A copy under another name, which is not validated again."""
    return with_state(type(instance), instance.__getstate__() | {"name": fields.text(name, "name")})


def as_parent(instance: Instance, parent: type[InstanceT]) -> InstanceT:
    """A variant's instance as one of a parent problem, without the variant's own fields.

    No ``__post_init__`` runs again, since a user's may not be safe to apply twice.
    """
    own = instance.__dataclass_fields__.keys() - parent.__dataclass_fields__.keys()
    return with_state(parent, {k: v for k, v in instance.__getstate__().items() if k not in own})


def recast(instance: Instance, kind: type[Instance], **more: Any) -> Any:
    """An instance of a variant or of its parent, with the fields that the two share."""
    names = (f.name for f in dataclasses.fields(kind) if f.name in instance.__dataclass_fields__)
    shared = {name: getattr(instance, name) for name in names}
    return _construct(kind, shared | more, f"{kind.problem} instance")
