"""``declare``: putting a user's problem together from its parts."""

import dataclasses
import functools
import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar, cast

from wavebound.catalog import declarations
from wavebound.framework.methods import Method
from wavebound.framework.problem import Problem, Table, by_name
from wavebound.instances.spaces import Space
from wavebound.plugins.auto import auto
from wavebound.plugins.sources import origin_of_call
from wavebound.problems import fields
from wavebound.problems.base import Instance, Solution
from wavebound.problems.copying import editable_copy
from wavebound.problems.errors import InputError
from wavebound.problems.user_fields import is_ours
from wavebound.problems.yielding import is_data_class
from wavebound.runtime.run import whole_bound

InstanceT = TypeVar("InstanceT", bound=Instance)
# A problem's name stands in file names and on command lines.
_PROBLEM_NAME = re.compile(r"[A-Za-z0-9][\w.+-]*", re.ASCII)


def declare(
    kind: type[InstanceT],
    *,
    methods: Iterable[Method] = (),
    bound: Callable[[InstanceT], float | None] | None = None,
    generators: Table | None = None,
    spaces: Callable[[int], list[Space]] | None = None,
    views: Table | None = None,
    proofs: Table | None = None,
    provers: Table | None = None,
    encoding: Callable[..., None] | None = None,
) -> None:
    """Make a new problem known to ``solve``, ``generate``, ``compare``, ``hunt`` and the commands.

    A problem may be declared again under the same name, as happens in a notebook. To add rules to
    an existing problem, use ``declare_variant``. The manual's page "Your own problems" has a worked
    example of each.

    Args:
        kind: A subclass of ``Instance`` that defines ``problem`` (the name), ``solution_type`` and
            ``score`` (the checker). It and its solution type become frozen data classes, if they
            are none yet.
        methods: The ways to solve it. Unless one is named ``auto``, the problem gets an ``auto``
            that runs its heuristics, and then its model from the best of them.
        bound: ``bound(instance)`` quickly gives a bound that holds for every solution, or None.
            By default a minimum has the bound 0, and a maximum has none.
        generators: Families by name. ``generator(rng, *, options)`` returns an instance, or
            ``Planted(instance, solution)``.
        spaces: ``spaces(size)`` lists the ``Space`` objects that ``hunt`` searches. By default it
            searches networks, or else draws from the generators.
        views: Pictures by name, of which the first is the default. ``view(instance, solution)``
            returns a matplotlib figure.
        proofs: The kinds of proof that ``verify`` accepts, by name.
            ``check(instance, proof, objective, tick)`` returns the bound and the argument in
            words, or raises ``InvalidProof``.
        provers: For ``certify``, under the keys ``witness``, ``lp`` and ``drat``.
            ``find(instance, run)`` yields proofs for ``run.objective``.
        encoding: ``encode(system, instance, goal, proof)`` states that a solution as good as
            ``goal`` exists. It gives the problem proofs of the kind ``drat``.

    Raises:
        InputError: The class lacks a part, an argument is malformed, two methods share a name, or
            the problem or a generator has the name of a built-in one. Only ``max-throughput`` and
            its families give up their names to yours.
    """
    prepare_class(kind)
    if "unhashed" not in vars(kind):
        # A user's checker may read the lengths, so they count in the digest.
        kind.unhashed = tuple(name for name in kind.unhashed if name != "lengths")
    default_auto = Method("auto", auto, exact=True)
    all_methods = {"auto": default_auto} | _checked_methods(methods, kind.problem)
    fields.callback(bound, "bound")
    fields.callback(spaces, "spaces")
    fields.callback(encoding, "encoding")
    declarations.register(
        Problem(
            kind,
            bound=_guarded(bound),
            methods=all_methods,
            generators=_checked_table(generators, "generators"),
            spaces=spaces,
            views=_checked_table(views, "views"),
            users_proofs=_checked_table(proofs, "proofs"),
            provers=_checked_table(provers, "provers"),
            users_encoding=encoding,
            origin=origin_of_call(),
        )
    )


def prepare_class(kind: object) -> None:
    """Check a problem's class, and make data classes of it and its solution if they are none."""
    if not (isinstance(kind, type) and issubclass(kind, Instance)):
        raise InputError(f"expected a subclass of wavebound.Instance, got {fields.show(kind)}")
    # ``vars`` shows what the class itself defines, and not what it inherits.
    if not _PROBLEM_NAME.fullmatch(str(vars(kind).get("problem", ""))):
        raise InputError(f'{kind.__name__} needs a name of its own, as in problem = "my-problem"')
    solution_type = getattr(kind, "solution_type", None)
    if not (isinstance(solution_type, type) and issubclass(solution_type, Solution)):
        raise InputError(f"{kind.__name__}.solution_type must be a subclass of wavebound.Solution")
    if inspect.isabstract(kind):
        raise InputError(f"{kind.__name__} lacks {', '.join(sorted(kind.__abstractmethods__))}")
    if not is_data_class(solution_type):
        dataclasses.dataclass(frozen=True)(solution_type)
    if not is_data_class(kind):
        dataclasses.dataclass(frozen=True, eq=False, repr=False)(kind)


def _checked_methods(methods: Iterable[Method], problem: str) -> dict[str, Method]:
    listed = fields.items(methods, "methods")
    if not all(isinstance(method, Method) for method in listed):
        raise InputError(f"{problem}: each of the methods must be a wavebound.Method")
    named = by_name(listed)
    if len(named) < len(listed):
        raise InputError(f"{problem}: two methods have the same name")
    return named


def _checked_table(table: Table | None, argument: str) -> Table:
    if table is None:
        return {}
    if not isinstance(table, Mapping) or not all(map(callable, table.values())):
        raise InputError(f"{argument}: expected functions by name, got {fields.show(table)}")
    return dict(table)


def _guarded(
    bound: Callable[[InstanceT], float | None] | None,
) -> Callable[[InstanceT], int | None]:
    """Turn the declared bound into one that gives an integer and leaves the instance alone."""
    if bound is None:
        return trivial_bound
    if is_ours(bound):
        return cast(Callable[[InstanceT], int | None], bound)  # ours do both already
    return functools.partial(_users_bound, bound)


def trivial_bound(instance: Instance) -> int | None:
    """Return the bound that every problem has: no objective is negative."""
    return None if instance.maximize else 0


def _users_bound(bound: Callable[[InstanceT], float | None], instance: InstanceT) -> int | None:
    return whole_bound(bound(editable_copy(instance)), instance.maximize)
