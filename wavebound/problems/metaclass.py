"""The type of all classes of instances, which finishes each instance after its ``__init__``."""

import inspect
from abc import ABCMeta
from typing import TYPE_CHECKING, Any, Protocol

from wavebound.problems import user_fields

if TYPE_CHECKING:
    _AbstractType = ABCMeta
else:
    _AbstractType = type(Protocol)  # an ``ABCMeta`` that lets a user's class have a protocol too


class InstanceType(_AbstractType):
    """The metaclass that stops ``normalize`` from replacing fields once an instance is built."""

    @property
    def __signature__(cls) -> inspect.Signature:
        """The class's own parameters, which ``__call__`` would hide from ``help``."""
        of_init = inspect.signature(cls.__init__)  # type: ignore[misc]
        _, *without_self = of_init.parameters.values()
        return of_init.replace(parameters=without_self)

    def __call__(cls, *args: object, **keywords: object) -> Any:
        if user_fields.of(cls):
            instance = user_fields.build(cls, super().__call__, args, keywords)
        else:
            instance = super().__call__(*args, **keywords)
        vars(instance)["_finished"] = True
        instance._check_declaration()
        return instance
