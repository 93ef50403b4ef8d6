"""Path coloring with a Boolean for each path and wavelength.

Variables:
    color[p, w]: Path p has wavelength w. Each path has exactly one.
    used[w]: Wavelength w is in use. The objective is the number of these.

The package ``models`` explains the parameters ``symmetry``, ``palette`` and ``spare``.
"""

from wavebound.heuristics.coloring.first_fit import color_in_order
from wavebound.models.cpsat.common import (
    Choice,
    Model,
    Variable,
    chosen,
    family_of_list,
    new_choice,
    new_used_labels,
    total,
)
from wavebound.models.formulation import Formulation, Value
from wavebound.problems import limits
from wavebound.problems.coloring import Assignment, PathColoring
from wavebound.runtime.libraries import cp_model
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
    """Use a Boolean for each path and wavelength; ``spare`` allows more wavelengths.

    The model has ``palette`` wavelengths. By default that is as many as the run's best solution
    uses, or first fit if the run has no solution, plus ``spare``.
    """
    if palette is None:
        # First fit is needed only if the run has no solution yet.
        enough = run.objective or len(set(color_in_order(instance.routes)))
        palette = enough + (spare or 0)
    limits.model_fits(instance.size * palette)

    model = cp_model.CpModel()
    color = []
    for p in range(instance.size):
        run.checkpoint()
        color.append(new_choice(model, "color", (p,), palette))
    used = new_used_labels(model, palette, symmetry)

    if symmetry:
        _fix_busiest_arc(model, instance, color)
    _forbid_clashes(model, instance, color, used, run)

    def decode(value: Value) -> Assignment:
        return Assignment([chosen(value, wavelength) for wavelength in color])

    objective = total(used.values())
    return Formulation(model, {"color": family_of_list(color), "used": used}, objective, decode)


def _fix_busiest_arc(model: Model, instance: PathColoring, color: list[Choice]) -> None:
    """Give the paths of the busiest arc the wavelengths 0, 1, 2 and so on.

    Their wavelengths all differ, so any solution can be renamed to this form.
    """
    if not instance.users:
        return
    paths_on_busiest = max(instance.users, key=len)
    for w, p in enumerate(paths_on_busiest):
        model.add(color[p][w] == 1)


def _forbid_clashes(
    model: Model, instance: PathColoring, color: list[Choice], used: dict[int, Variable], run: Run
) -> None:
    """Allow one path on each arc and wavelength, and none if the wavelength is not used."""
    for paths in instance.users:  # the paths on each arc
        if not paths:
            continue
        run.checkpoint()
        for w, is_used in used.items():
            model.add_at_most_one([~is_used, *(color[p][w] for p in paths)])
