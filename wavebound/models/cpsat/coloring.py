"""Path coloring with a Boolean for each path and wavelength."""

from wavebound.heuristics.coloring.first_fit import color_in_order
from wavebound.models.cpsat.common import Variables, chosen, one_of, prefix, total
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
    """A Boolean for each path and wavelength; ``spare`` adds wavelengths to first fit's."""
    if palette is None:
        palette = (run.objective or len(set(color_in_order(instance.routes)))) + (spare or 0)
    limits.model_fits(instance.size * palette)
    model = cp_model.CpModel()
    color: Variables = {}
    rows = []
    for p in range(instance.size):
        run.checkpoint()
        rows.append(one_of(model, color, (p,), palette, "color"))
    used = prefix(model, palette, "used", symmetry)
    if symmetry:
        # The paths on one arc all differ, so renaming can give them wavelengths 0, 1, 2, ...
        busiest: list[int] = max([[], *instance.users], key=len)
        for w, p in enumerate(busiest):
            model.add(color[p, w] == 1)
    for users in filter(None, instance.users):
        run.checkpoint()
        for w in range(palette):
            model.add_at_most_one([~used[w], *(rows[p][w] for p in users)])

    def decode(value: Value) -> Assignment:
        return Assignment([chosen(value, row) for row in rows])

    return Formulation(model, {"color": color, "used": used}, total(used.values()), decode)
