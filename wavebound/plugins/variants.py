"""``declare_variant``: a problem with more rules or another objective, and what it may inherit.

A variant gets its parent's heuristics, whose solutions must pass its own checker, and its parent's
models with the user's additions. ``inheritance`` decides when a parent's bounds hold for it.
"""

import dataclasses
import functools
from collections.abc import Callable, Iterable
from contextlib import suppress

from wavebound.bounds.placements.quick import quick_bound
from wavebound.catalog import declarations
from wavebound.catalog.placements import METHODS as PLACEMENT_METHODS
from wavebound.framework.methods import Method
from wavebound.framework.problem import Problem, Table, by_name
from wavebound.plugins.declaring import InstanceT, declare, prepare_class, trivial_bound
from wavebound.plugins.extending import Extension, extended_model
from wavebound.plugins.inheritance import relaxation
from wavebound.problems import fields, placeable, registry
from wavebound.problems.base import Instance, mark_variant
from wavebound.problems.copying import as_parent
from wavebound.problems.errors import InputError, InvalidSolution, NotApplicable
from wavebound.problems.placements.declaration import Placements
from wavebound.runtime.run import Run, Stop

# What a variant may define anew. Anything else could change what the parent's models stand for.
_MAY_REDEFINE = frozenset({"problem", "rules", "objective", "palette", "random_fields", "_variant"})


def declare_variant(
    kind: type[InstanceT],
    *,
    placements: Callable[[InstanceT], Placements] | None = None,
    cpsat: Extension[InstanceT] | None = None,
    milp: Extension[InstanceT] | None = None,
    methods: Iterable[Method] = (),
    bound: Callable[[InstanceT], float | None] | None = None,
    generators: Table | None = None,
) -> None:
    """Declare a problem that differs from an existing one by its rules or its objective.

    There are two ways. With ``placements``, you say which routes and slots are allowed, what a
    placement occupies and what it is worth; the checker, the models, a search and a bound all
    follow from that. For a rule of any other shape, the class defines ``rules`` or ``objective``,
    and ``cpsat`` or ``milp`` adds the same to the parent's model.

    Either way the variant keeps its parent's generators, pictures and heuristics. Symmetry breaks
    and guarantees are never inherited. The manual's page "Your own problems" has worked examples.

    Args:
        kind: A subclass of a declared problem. It has a name of its own in ``problem``. It may
            add fields, and define ``palette``: the number of wavelengths, slots or rounds that a
            solution may use.
        placements: ``placements(instance)`` returns the instance's ``Placements``. The parent must
            be pls, path-coloring, min-fiber, min-per-link, rwa, rsa, max-throughput, or a variant
            of one that is itself declared by placements. Those of the parent then apply too.
        cpsat: ``cpsat(instance, built)`` adds the same rules to the parent's CP-SAT
            ``Formulation``. If the variant has an ``objective``, it returns that as an expression.
        milp: The same for the parent's MILP.
        methods: Further methods. One that has the name of an inherited method replaces it.
        bound: ``bound(instance)`` quickly gives a bound that holds for every solution. By default
            it is the parent's, where that holds.
        generators: Further families, as for ``declare``.

    Raises:
        InputError: The class has no declared parent, or redefines a member on which the parent's
            models rely. Or the parent lacks a model to extend, or an argument is malformed.
    """
    _check_further_parents(kind)
    prepare_class(kind)
    parent = declarations.parent_of(kind)
    if parent is None:
        raise InputError(f"{kind.__name__} is no subclass of a declared problem")
    has_own_objective = kind.objective is not parent.kind.objective
    _check_redefinitions(kind, parent, has_own_objective)
    fields.callback(placements, "placements")
    if not placements and _joins_declarations(kind, parent):
        placements = _nothing_further
    if placements:
        _check_placements_apply(kind, parent, extends_model=bool(cpsat or milp))
        _check_no_child_is_declared(kind)
        placeable.mark(kind, placements)
    elif placeable.declares_placements(kind):
        raise InputError(f"{kind.__name__} was declared by placements; define the class anew")
    else:
        placeable.fit_default_palette(kind)
    mark_variant(kind)

    inherited = {}
    default_bound: Callable[[Instance], int | None] = _inherited_bound
    if placements:
        inherited = by_name(PLACEMENT_METHODS)
        default_bound = quick_bound
    for backend, extend in (("cpsat", cpsat), ("milp", milp)):
        fields.callback(extend, backend)
        if extend:
            model = parent.method(backend)
            inherited[backend] = extended_model(model, parent, extend, has_own_objective)
    for method in parent.methods.values():
        if method.kind == "heuristic" and method.name not in inherited:
            inherited[method.name] = _inherited_heuristic(method, parent)
    own_methods = fields.items(methods, "methods")
    own_names = [getattr(method, "name", None) for method in own_methods]  # unchecked as yet
    kept = [method for method in inherited.values() if method.name not in own_names]

    declare(
        kind,
        methods=[*own_methods, *kept],
        bound=bound or default_bound,
        generators=generators,
        views=parent.views,
    )
    declarations.register(dataclasses.replace(declarations.named(kind.problem), parent=parent))


def _check_further_parents(kind: object) -> None:
    """Refuse a class that derives from two problems, unless they are variants of the same one.

    The checker of one would otherwise hide that of the other.
    """
    if not isinstance(kind, type):
        return  # ``prepare_class`` says what is wrong
    ancestors = list(filter(None, map(declarations.nearest, kind.__mro__[1:])))
    for other in ancestors[1:]:
        first = ancestors[0].kind
        if other.parent is None and not issubclass(first, other.kind):
            raise InputError(
                f"{kind.__name__} derives from both {first.__name__} and {other.kind.__name__}, "
                "which have different checkers; several parents must be variants of one problem"
            )


def _check_no_child_is_declared(kind: type[Instance]) -> None:
    """Refuse new placements for a parent, whose child would get their checker and no models."""
    for child in kind.__subclasses__():
        if registry.nearest(child) is child:
            raise InputError(
                f"{kind.__name__} must be declared before its subclass {child.__name__}; "
                "define both classes anew"
            )
        _check_no_child_is_declared(child)


def _check_redefinitions(kind: type[Instance], parent: Problem, has_own_objective: bool) -> None:
    """Refuse a class that changes more of its parent than a variant may."""
    forbidden = registry.redefined(kind, parent.kind) - _MAY_REDEFINE
    if placeable.declares_placements(kind):  # it is declared again, as in a notebook
        forbidden -= placeable.MEMBERS
    if has_own_objective:
        forbidden.discard("maximize")  # a new objective may have the other direction
    if forbidden:
        raise InputError(
            f"{kind.__name__} redefines {min(forbidden)}, so the models of {parent.kind.__name__} "
            "may not hold for it; define rules or objective, or declare it as a new problem"
        )


def _joins_declarations(kind: type[Instance], parent: Problem) -> bool:
    """Tell whether placements apply to a class that its first parent knows nothing of."""
    inherited = set(placeable.declaring_bases(kind)) - {kind}
    return inherited != set(placeable.declaring_bases(parent.kind))


def _nothing_further(instance: Instance) -> Placements:
    """Declare a variant that only joins the placements of its parents."""
    return Placements()


def _check_placements_apply(kind: type[Instance], parent: Problem, extends_model: bool) -> None:
    """Refuse placements beside rules that the methods for placements would not know of."""
    ancestor: Problem | None = parent
    while ancestor is not None and ancestor.origin is not None:
        if not placeable.declares_placements(ancestor.kind):
            raise InputError(
                f"{kind.__name__}: its parent {ancestor.name} has a checker or rules of its own, "
                "so placements cannot describe it; declare the placements first, and the rules in "
                "a subclass"
            )
        ancestor = ancestor.parent
    has_rules = kind.rules is not Instance.rules or kind.objective is not Instance.objective
    if has_rules or extends_model:
        raise InputError(
            f"{kind.__name__}: placements say all about a variant, so it can have no rules, "
            "objective, cpsat or milp beside them; declare those in a subclass of it"
        )


def _inherited_bound(instance: Instance) -> int | None:
    ancestor = relaxation(instance)
    if ancestor is None:
        return trivial_bound(instance)
    return ancestor.bound(as_parent(instance, ancestor.kind))


def _inherited_heuristic(heuristic: Method, parent: Problem) -> Method:
    """Make the variant's method from a heuristic of its parent.

    The heuristic solves the parent's problem, and its solution counts if it happens to obey the
    variant's rules. Its guarantee is about the parent's optimum, and so is dropped.
    """

    # The wrapper shows the heuristic's description and options as its own.
    @functools.wraps(heuristic.function, assigned=("__doc__", "__annotations__"))
    def run_on_parent(instance: Instance, run: Run, **settings: object) -> None:
        parent_run = run.sub(as_parent(instance, parent.kind))
        parent_run.seed = run.seed  # so that it finds what it would for the parent
        parent_run.prove(parent.bound(parent_run.instance))
        if heuristic.resumes and run.start is not None:
            with suppress(InvalidSolution):  # the start may lie outside the parent's palette
                parent_run.offer(run.solution)
                parent_run.start = run.solution
        with suppress(Stop):
            heuristic.perform(parent_run, settings)
        if parent_run.solution is None:
            return
        try:
            run.offer(parent_run.solution)
        except InvalidSolution as error:
            if run.start is None:  # otherwise the start remains as the answer
                raise NotApplicable(f"its solution breaks a rule of the variant: {error}") from None

    return dataclasses.replace(heuristic, function=run_on_parent, guarantee=None)
