"""Which verdicts a variant may take from the problems that it derives from.

A variant's *palette* is the number of wavelengths, slots or rounds that its solutions may use. It
is finite, so that a model can express every solution.
"""

import numbers

from wavebound.problems import placeable, registry
from wavebound.problems.base import Instance
from wavebound.problems.copying import as_parent

_parents: dict[type[Instance], type[Instance] | None] = {}


def add(kind: type[Instance], parent: type[Instance] | None) -> None:
    """Record the problem that a user's class was declared as a variant of, or that it has none."""
    _parents[kind] = parent


def may_inherit(kind: type[Instance]) -> bool:
    """Tell whether a declared class only adds rules to its parent."""
    parent = _parents.get(kind)
    if parent is None or placeable.declares_placements(kind):
        return False
    return _has_objective_of(kind, parent)


def relaxation(instance: Instance) -> type[Instance] | None:
    """Find the nearest ancestor whose bounds, and whose "infeasible", hold for this instance.

    More rules only take solutions away, so an ancestor with the same objective is a relaxation. A
    user's problem is one only on the same palette: its verdicts hold within its palette, and its
    rules may depend on that number. Our own problems allow every wavelength.

    Placements may loosen a problem, by more bands or by times, or change its values. So an
    ancestor counts only if the same declarations apply to it.
    """
    kind = registry.declared_class(instance)
    ancestor = _parents.get(kind)
    while ancestor is not None and _has_objective_of(kind, ancestor):
        if placeable.declaring_bases(ancestor) != placeable.declaring_bases(kind):
            return None
        if ancestor in registry.BUILT_IN:
            return ancestor
        ancestor_palette = getattr(as_parent(instance, ancestor), "palette", None)
        if ancestor_palette is None or ancestor_palette == getattr(instance, "palette", None):
            return ancestor
        if placeable.declares_placements(ancestor) and not placeable.has_palette(ancestor):
            return ancestor
        ancestor = _parents.get(ancestor)
    return None


def _has_objective_of(kind: type[Instance], ancestor: type[Instance]) -> bool:
    return kind.objective is ancestor.objective and kind.maximize == ancestor.maximize


def palette_of(instance: Instance) -> int | None:
    """Return the palette within which a verdict holds, or None if it holds without any."""
    kind = registry.declared_class(instance)
    if kind in registry.BUILT_IN or not placeable.has_palette(kind):
        return None
    palette = getattr(instance, "palette", None)
    return int(palette) if isinstance(palette, numbers.Integral) else None
