"""Drawing the fields of a variant that depend on the instance, such as a time for each request.

A variant may define the static method ``random_fields(instance, rng)``. It gets an instance of its
parent problem and a NumPy generator, and returns values for its own fields by name. Then every
family of the parent, and every space of the hunt, makes instances on which its rule acts.
"""

from collections.abc import Mapping

from numpy.random import Generator

from wavebound.problems import fields
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError, WaveboundError

_METHOD = "random_fields"


def defines(kind: type) -> bool:
    """Tell whether a class has a ``random_fields`` of its own."""
    return _METHOD in vars(kind) and callable(getattr(kind, _METHOD))


def adds_to(kind: type, parent: type) -> bool:
    """Tell whether a class, or a further parent of it, draws fields that this parent does not."""
    return any(defines(base) and not issubclass(parent, base) for base in kind.__mro__)


def of_class(kind: type[Instance], instance: Instance, rng: Generator) -> dict[str, object]:
    """Call a class's ``random_fields``, and check that it names fields of that class."""
    place = f"{kind.__name__}.{_METHOD}(instance, rng)"
    try:
        drawn = getattr(kind, _METHOD)(instance, rng)
    except WaveboundError:
        raise
    except Exception as error:
        raise InputError(f"{place} raised {type(error).__name__}: {error}") from error
    if not isinstance(drawn, Mapping):
        raise InputError(f"{place}: expected fields by name, got {fields.show(drawn)}")
    fields.record(drawn, place, (), tuple(kind.__dataclass_fields__))
    return dict(drawn)


def with_ancestors(kind: type[Instance], instance: Instance, rng: Generator) -> dict[str, object]:
    """Draw the fields of a variant and of its ancestors, as far as the instance lacks them."""
    drawn: dict[str, object] = {}
    for base in reversed(kind.__mro__):
        if issubclass(base, Instance) and defines(base) and not isinstance(instance, base):
            drawn |= of_class(base, instance, rng)
    return drawn
