"""``declare_variant``: a problem with more rules or another objective, and what it may inherit."""

import dataclasses
import functools
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from wavebound.catalog import declarations
from wavebound.framework.methods import Method
from wavebound.framework.problem import Problem, Table
from wavebound.models.formulation import Formulation
from wavebound.plugins.declaring import declare, ready
from wavebound.plugins.inheritance import relaxation
from wavebound.problems import fields, registry
from wavebound.problems.base import Instance, mark_variant
from wavebound.problems.copying import as_parent, editable_copy
from wavebound.problems.errors import InputError, InvalidSolution, NotApplicable
from wavebound.runtime.cutoff import call_until_over
from wavebound.runtime.run import Run, Stop

Extension = Callable[[Any, Formulation], Any]
# What makes a variant. Anything else could change what the parent's models stand for.
_OPEN = frozenset({"problem", "rules", "objective", "palette", "_variant"})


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
    if (parent := declarations.parent_of(kind)) is None:
        raise InputError(f"{kind.__name__} is no subclass of a declared problem")
    new_objective = kind.objective is not parent.kind.objective
    closed = registry.redefined(kind, parent.kind) - _OPEN
    if new_objective:
        closed.discard("maximize")
    if closed:
        raise InputError(
            f"{kind.__name__} redefines {min(closed)}, so the models of {parent.kind.__name__} "
            "may not hold for it; define rules or objective, or declare it as a new problem"
        )
    mark_variant(kind)
    listed = {}
    for backend, extend in {"cpsat": cpsat, "milp": milp}.items():
        fields.callback(extend, backend)
        if extend:
            listed[backend] = _extended(parent.method(backend), parent, extend, new_objective)
    for method in parent.methods.values():
        if method.kind == "heuristic":
            listed[method.name] = _inherited(method, parent)
    own = fields.items(methods, "methods")
    own_names = [getattr(method, "name", None) for method in own]
    kept = [method for method in listed.values() if method.name not in own_names]
    declare(
        kind,
        methods=[*own, *kept],
        bound=bound or _inherited_bound,
        generators=generators,
        views=parent.views,
    )
    declarations.register(dataclasses.replace(declarations.named(kind.problem), parent=parent))


def _inherited_bound(instance: Instance) -> int | None:
    if (ancestor := relaxation(instance)) is not None:
        return ancestor.bound(as_parent(instance, ancestor.kind))
    return None if instance.maximize else 0


def _extended(method: Method, parent: Problem, extend: Extension, new_objective: bool) -> Method:
    def build(instance: Any, run: Run, symmetry: bool = False, palette: int | None = None) -> Any:
        """The parent's model without its symmetry breaks, and the variant's additions."""
        # A user's model may read the palette, so it must see the variant's and not the parent's.
        base = instance if parent.origin else as_parent(instance, parent.kind)
        part = run.sub(as_parent(instance, parent.kind))
        palette = palette or getattr(instance, "palette", None)
        built = method.call(base, part, {}, symmetry=False, palette=palette)
        objective = call_until_over(lambda: extend(editable_copy(instance), built), run)
        if not new_objective:
            return built
        if objective is None:
            raise InputError(f"{instance.problem}: its {method.name} must return the new objective")
        return dataclasses.replace(built, objective=objective)

    return Method(method.name, build, backend=method.backend)


def _inherited(method: Method, parent: Problem) -> Method:
    """It runs on the parent's instance, and its guarantee stays behind."""

    @functools.wraps(method.function, assigned=("__doc__", "__annotations__"))
    def run_on_parent(instance: Any, run: Run, **settings: Any) -> None:
        part = run.sub(as_parent(instance, parent.kind))
        part.seed = run.seed
        part.prove(parent.bound(part.instance))
        if method.resumes and run.start is not None:
            with suppress(InvalidSolution):  # it may lie outside the parent's palette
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
