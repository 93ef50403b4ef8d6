"""Path coloring as an assignment of paths to wavelengths.

Variables:
    color[p, w]: Path p has wavelength w.
    used[w]: Wavelength w is in use. The objective is the number of these.
"""

from itertools import pairwise, product

from wavebound.heuristics.coloring.first_fit import color_in_order
from wavebound.models.formulation import Formulation, Value
from wavebound.models.milp.common import Builder, Family, Variable, total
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
    """Use a binary for each path and wavelength; ``spare`` allows more wavelengths.

    The model has ``palette`` wavelengths. By default that is as many as first fit uses, plus
    ``spare``. The package ``models`` explains ``symmetry``.
    """
    if not palette:
        enough = max(color_in_order(instance.routes), default=-1) + 1
        palette = enough + (spare or 0)
    paths = range(instance.size)
    wavelengths = range(palette)
    limits.model_fits(len(paths) * len(wavelengths))

    lp = Builder(run)
    color: Family = lp.family("color", product(paths, wavelengths))
    used = lp.family("used", wavelengths)

    _color_every_path(lp, paths, wavelengths, color)
    _forbid_clashes(lp, instance, color, used)
    if symmetry and paths:
        _break_symmetry(lp, instance, color, used)

    def decode(value: Value) -> Assignment:
        return Assignment([sum(w * value(color[p, w]) for w in wavelengths) for p in paths])

    return Formulation(lp.model, {"color": color, "used": used}, total(used.values()), decode)


def _color_every_path(lp: Builder, paths: range, wavelengths: range, color: Family) -> None:
    for p in paths:
        lp.require(total(color[p, w] for w in wavelengths) == 1)


def _forbid_clashes(
    lp: Builder, instance: PathColoring, color: Family, used: dict[int, Variable]
) -> None:
    """Allow one path on each arc and wavelength, and none if the wavelength is not used."""
    for paths in instance.users:  # the paths on each arc
        if not paths:
            continue
        for w, is_used in used.items():
            lp.require(total(color[p, w] for p in paths) <= is_used)


def _break_symmetry(
    lp: Builder, instance: PathColoring, color: Family, used: dict[int, Variable]
) -> None:
    """Give the busiest arc's paths the wavelengths 0, 1, 2, ..., and skip no wavelength.

    Every solution can be renamed to this form.
    """
    busiest = instance.users[instance.loads.index(instance.load)]
    lp.require(total(color[p, w] for w, p in enumerate(busiest)) == len(busiest))
    for lower, higher in pairwise(used.values()):
        lp.require(higher <= lower)
