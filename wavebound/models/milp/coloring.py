"""Path coloring as an assignment of paths to wavelengths."""

from itertools import product

from wavebound.heuristics.coloring.first_fit import color_in_order
from wavebound.models.formulation import Formulation, Value
from wavebound.models.milp.common import Builder, total
from wavebound.problems import limits
from wavebound.problems.coloring import Assignment, PathColoring
from wavebound.runtime.options import Positive
from wavebound.runtime.run import Run


def build(
    instance: PathColoring,
    run: Run,
    symmetry: bool = True,
    palette: int | None = None,
    *,
    spare: Positive | None = None,
) -> Formulation:
    """A binary for each path and wavelength; ``spare`` adds wavelengths to first fit's."""
    lp, paths = Builder(run), range(instance.size)
    colors = range(palette or max(color_in_order(instance.routes), default=-1) + 1 + (spare or 0))
    limits.model_fits(len(paths) * len(colors))
    color, used = lp.family("color", product(paths, colors)), lp.family("used", colors)
    for p in paths:
        lp.require(total(color[p, w] for w in colors) == 1)
    for users, w in product(instance.users, colors):
        if users:
            lp.require(total(color[p, w] for p in users) <= used[w])
    if symmetry and paths:
        # Wavelengths can be renamed: the busiest arc takes the first L, the other used ones follow.
        busiest = instance.users[instance.loads.index(instance.load)]
        lp.require(total(color[p, w] for w, p in enumerate(busiest)) == len(busiest))
        for w in colors[1:]:
            lp.require(used[w] <= used[w - 1])

    def decode(value: Value) -> Assignment:
        return Assignment([sum(w * value(color[p, w]) for w in colors) for p in paths])

    return Formulation(lp.model, {"color": color, "used": used}, total(used.values()), decode)
