"""Ways to copy an instance, either within its class or into that of another problem.

Only ``recast`` validates its copy. The others keep the fields as they are, since the
``__post_init__`` of a user's class may not be safe to apply twice.
"""

from wavebound.problems import fields, yielding
from wavebound.problems.base import Instance, InstanceT, with_state


def fresh_copy(instance: InstanceT) -> InstanceT:
    """Make a copy that computes its cached properties, such as the loads, anew from its fields.

    Functions such as ``heapq.heapify`` change even a read-only list, so a user's code may have
    spoiled the cached values. Solving, checking and certifying therefore start from a fresh copy.
    """
    return with_state(type(instance), instance.__getstate__())


def editable_copy(instance: InstanceT) -> InstanceT:
    """Make a copy for a user's method, which may change its lists and arrays without harm."""
    return with_state(type(instance), instance.__getstate__(), editable=True)


def renamed(instance: InstanceT, name: str) -> InstanceT:
    """Make a copy under another name."""
    state = instance.__getstate__() | {"name": fields.text(name, "name")}
    return with_state(type(instance), state)


def as_parent(instance: Instance, parent: type[InstanceT]) -> InstanceT:
    """Copy a variant's instance as one of a parent problem, without the variant's own fields.

    A *variant* is a user's problem that adds rules or another objective to its parent.
    """
    own_fields = instance.__dataclass_fields__.keys() - parent.__dataclass_fields__.keys()
    state = instance.__getstate__()
    kept = {name: state[name] for name in state if name not in own_fields}
    # Where the variant has taken the name of a yielding field, the parent goes without that field.
    for name in set(yielding.names(parent)) - set(yielding.names(type(instance))):
        kept[name] = None
    return with_state(parent, kept)


def recast(instance: Instance, kind: type[InstanceT], **more: object) -> InstanceT:
    """Build an instance of another class from the fields that the two share, and ``more``."""
    shared = {name: getattr(instance, name) for name in yielding.shared(kind, type(instance))}
    for name in shared.keys() & yielding.names(kind):
        shared[name] = yielding.given(instance).get(name)
    return fields.construct(kind, shared | more, f"{kind.problem} instance")
