"""Which verdicts a variant may take from the problems that it derives from.

A variant's *palette* is the number of wavelengths, slots or rounds that its solutions may use. It
is finite, so that a model can express every solution.
"""

from wavebound.catalog import declarations
from wavebound.framework.problem import Problem
from wavebound.problems import placeable
from wavebound.problems.base import Instance
from wavebound.problems.copying import as_parent


def relaxation(instance: Instance) -> Problem | None:
    """Find the nearest ancestor whose bounds, and whose "infeasible", hold for this instance.

    More rules only take solutions away, so an ancestor with the same objective is a relaxation. A
    user's problem is one only on the same palette: its verdicts hold within its palette, and its
    rules may depend on that number. Our own problems allow every wavelength.

    Placements may loosen a problem, by more bands or by times, or change its values. So nothing
    is inherited from beyond a problem that declares them.
    """
    problem = declarations.of(instance)
    if placeable.declares_placements(problem.kind):
        return None
    ancestor = problem.parent
    while ancestor is not None and ancestor.kind.objective is type(instance).objective:
        if ancestor.origin is None:
            return ancestor
        ancestor_palette = getattr(as_parent(instance, ancestor.kind), "palette", None)
        if ancestor_palette is None or ancestor_palette == getattr(instance, "palette", None):
            return ancestor
        if placeable.declares_placements(ancestor.kind):
            return None if placeable.has_palette(ancestor.kind) else ancestor
        ancestor = ancestor.parent
    return None
