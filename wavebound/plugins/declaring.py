"""``declare``: the one place where a problem is put together, ours and yours alike."""

import dataclasses
import functools
import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, cast

from wavebound.framework.methods import Method
from wavebound.plugins.auto import auto
from wavebound.plugins.sources import Origin
from wavebound.problems import declaration, fields
from wavebound.problems.base import Instance, Solution, editable_copy
from wavebound.problems.errors import InputError
from wavebound.problems.user_fields import is_ours
from wavebound.runtime.run import whole_bound

Table = Mapping[str, Callable[..., Any]]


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
    if (origin := _origin()) and "unhashed" not in vars(kind):
        kind.unhashed = tuple(
            name for name in kind.unhashed if name != "lengths"
        )  # it may use them
    listed = fields.items(methods, "methods")
    if not all(isinstance(method, Method) for method in listed):
        raise InputError(f"{kind.problem}: each of the methods must be a wavebound.Method")
    if len(named := {method.name: method for method in listed}) < len(listed):
        raise InputError(f"{kind.problem}: two methods have the same name")
    for name, function in {"bound": bound, "spaces": spaces, "encoding": encoding}.items():
        fields.callback(function, name)
    declaration.register(
        declaration.Problem(
            kind,
            _guarded(bound),
            {"auto": Method("auto", auto, exact=True)} | named,
            _table(generators, "generators"),
            spaces,
            _table(views, "views"),
            _table(proofs, "proofs"),
            _table(provers, "provers"),
            encoding,
            None,
            origin,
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


def _origin() -> Origin | None:
    """Of the declaring call. Our own problems are in every installation, and need none."""
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    ours = frame and frame.f_globals.get("__package__") == "wavebound.catalog"
    return None if ours else Origin.of(frame)
