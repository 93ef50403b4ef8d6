"""``declare_variant``: a problem with more rules or another objective, and what it may inherit."""

import dataclasses
import functools
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from wavebound.framework.declaring import Table, declare, ready
from wavebound.framework.methods import Method
from wavebound.models.formulation import Formulation
from wavebound.problems import declaration, fields
from wavebound.problems.base import Instance, mark_variant, recast
from wavebound.problems.errors import InputError, InvalidSolution, NotApplicable
from wavebound.runtime.run import Run, Stop

Extension = Callable[[Any, Formulation], Any]
# What a variant may define anew. Anything else could change what the parent's models stand for.
_OPEN = {"problem", "unit", "rules", "objective", "palette", "details", "summary", "density"}
_OPEN |= {"unhashed", "lit", "html", "_abc_impl", "_variant", "always_solvable"}


def declare_variant(
    kind: type[Instance],
    *,
    cpsat: Extension | None = None,
    milp: Extension | None = None,
    methods: Iterable[Method] = (),
    bound: Callable[[Any], int | None] | None = None,
    generators: Table | None = None,
) -> None:
    """Declare a subclass of a problem that defines ``rules``, ``objective`` or both.

    ``cpsat(instance, built)`` and ``milp(instance, built)`` add the same to the parent's
    ``Formulation``, and return the new objective if there is one.
    """
    ready(kind)
    if (parent := declaration.nearest(kind.__mro__[1])) is None:
        raise InputError(f"{kind.__name__} is no subclass of a declared problem")
    changed = kind.objective is not parent.kind.objective
    _require_variant(kind, parent.kind, _OPEN | ({"maximize"} if changed else set()))
    mark_variant(kind)
    listed = {}
    for backend, extend in {"cpsat": cpsat, "milp": milp}.items():
        fields.callback(extend, backend)
        if extend:
            listed[backend] = _extended(parent.method(backend), parent.kind, extend, changed)
    for method in parent.methods.values():
        if method.kind == "heuristic":
            listed[method.name] = _inherited(method, parent)
    if bound is None and not changed:

        def bound(instance: Any) -> int | None:
            return parent.bound(recast(instance, parent.kind))

    own = fields.items(methods, "methods")
    kept = [m for m in listed.values() if m.name not in [getattr(mine, "name", 0) for mine in own]]
    declare(kind, methods=[*own, *kept], bound=bound, generators=generators, views=parent.views)
    declaration.register(dataclasses.replace(declaration.named(kind.problem), parent=parent))


def _require_variant(kind: type, parent: type[Instance], allowed: set[str]) -> None:
    for base in (base for base in kind.__mro__ if base not in parent.__mro__):
        names = {name for name in vars(base) if hasattr(parent, name) and name[:2] != "__"}
        if closed := sorted(names - allowed - {field.name for field in dataclasses.fields(parent)}):
            raise InputError(
                f"{kind.__name__} redefines {closed[0]}, so the models of {parent.__name__} "
                "may not hold for it; define rules or objective, or declare it as a new problem"
            )


def _extended(method: Method, parent: type[Instance], extend: Extension, changed: bool) -> Method:
    def build(instance: Any, run: Run, symmetry: bool = False, palette: int | None = None) -> Any:
        """The parent's model without its symmetry breaks, and the variant's additions."""
        base, labels = recast(instance, parent), palette or getattr(instance, "palette", None)
        built = method.call(base, run.sub(base), {}, symmetry=False, palette=labels)
        objective = extend(instance, built)
        if changed and objective is None:
            raise InputError(f"{instance.problem}: its {method.name} must return the new objective")
        return dataclasses.replace(built, objective=objective) if changed else built

    return Method(method.name, build, backend=method.backend)


def _inherited(method: Method, parent: declaration.Problem) -> Method:
    """It runs on the parent's instance, and its guarantee stays behind."""

    @functools.wraps(method.function, assigned=("__doc__", "__annotations__"))
    def run_on_parent(instance: Any, run: Run, **settings: Any) -> None:
        part = run.sub(recast(instance, parent.kind))
        part.seed = run.seed
        part.prove(parent.bound(part.instance))
        if method.resumes and run.start is not None:
            part.offer(run.solution)
            part.start = run.solution
        with suppress(Stop):
            method.perform(part, settings)
        try:
            if part.solution is not None:
                run.offer(part.solution)
        except InvalidSolution as error:
            if run.start is None:
                raise NotApplicable(f"its solution breaks a rule of the variant: {error}") from None

    return dataclasses.replace(method, function=run_on_parent, guarantee=None)
