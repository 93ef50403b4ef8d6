"""``declare``: putting a user's problem together from its parts."""

import dataclasses
import functools
import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, cast

from wavebound.catalog import declarations
from wavebound.framework.methods import Method
from wavebound.framework.problem import Problem, Table
from wavebound.plugins.auto import auto
from wavebound.plugins.sources import origin_of_call
from wavebound.problems import fields
from wavebound.problems.base import Instance, Solution
from wavebound.problems.copying import editable_copy
from wavebound.problems.errors import InputError
from wavebound.problems.user_fields import is_ours
from wavebound.runtime.run import whole_bound


def declare(
    kind: type[Instance],
    *,
    methods: Iterable[Method] = (),
    bound: Callable[[Any], int | None] | None = None,
    generators: Table | None = None,
    spaces: Callable[[int], list[Any]] | None = None,
    views: Table | None = None,
    proofs: Table | None = None,
    provers: Table | None = None,
    encoding: Callable[..., None] | None = None,
) -> None:
    """Make a problem known under its class's ``problem``; docs/extending.md explains each part.

    Without a method named ``auto`` it gets one: its heuristics, and then its model.
    """
    ready(kind)
    if "unhashed" not in vars(kind):
        # A user's checker may read the lengths, so they count in the digest.
        kind.unhashed = tuple(name for name in kind.unhashed if name != "lengths")
    listed = fields.items(methods, "methods")
    if not all(isinstance(method, Method) for method in listed):
        raise InputError(f"{kind.problem}: each of the methods must be a wavebound.Method")
    if len(named := {method.name: method for method in listed}) < len(listed):
        raise InputError(f"{kind.problem}: two methods have the same name")
    for name, function in {"bound": bound, "spaces": spaces, "encoding": encoding}.items():
        fields.callback(function, name)
    declarations.register(
        Problem(
            kind,
            bound=_guarded(bound),
            methods={"auto": Method("auto", auto, exact=True)} | named,
            generators=_table(generators, "generators"),
            spaces=spaces,
            views=_table(views, "views"),
            users_proofs=_table(proofs, "proofs"),
            provers=_table(provers, "provers"),
            users_encoding=encoding,
            origin=origin_of_call(),
        )
    )


def _guarded(bound: Callable[[Any], float | None] | None) -> Callable[[Any], int | None]:
    """The cheap bound of a problem. A user's gets a copy to work in, and may give a float."""
    if bound is None:
        return _trivial_bound
    if is_ours(bound):
        return cast(Callable[[Any], int | None], bound)
    return functools.partial(_users_bound, bound)


def _trivial_bound(instance: Instance) -> int | None:
    return None if instance.maximize else 0


def _users_bound(bound: Callable[[Any], float | None], instance: Instance) -> int | None:
    return whole_bound(bound(editable_copy(instance)), instance.maximize)


def ready(kind: Any) -> None:
    """Check a problem's class, and make data classes of it and its solution if they are none."""
    if not (isinstance(kind, type) and issubclass(kind, Instance)):
        raise InputError(f"expected a subclass of wavebound.Instance, got {fields.show(kind)}")
    if not re.fullmatch(r"[A-Za-z0-9][\w.+-]*", str(vars(kind).get("problem", "")), re.A):
        raise InputError(f'{kind.__name__} needs a name of its own, as in problem = "my-problem"')
    solution = getattr(kind, "solution_type", None)
    if not (isinstance(solution, type) and issubclass(solution, Solution)):
        raise InputError(f"{kind.__name__}.solution_type must be a subclass of wavebound.Solution")
    if inspect.isabstract(kind):
        raise InputError(f"{kind.__name__} lacks {', '.join(sorted(kind.__abstractmethods__))}")
    if "__dataclass_fields__" not in vars(solution):
        dataclasses.dataclass(frozen=True)(solution)
    if "__dataclass_fields__" not in vars(kind):
        dataclasses.dataclass(frozen=True, eq=False, repr=False)(kind)


def _table(given: Table | None, what: str) -> Table:
    if given is not None and not (
        isinstance(given, Mapping) and all(map(callable, given.values()))
    ):
        raise InputError(f"{what}: expected functions by name, got {fields.show(given)}")
    return dict(given or {})
