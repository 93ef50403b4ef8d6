"""One formulation for every problem of fibers and conversions."""

from itertools import product

from wavebound.models.formulation import Formulation, Value
from wavebound.models.milp.common import Builder, Variables, total
from wavebound.problems import limits
from wavebound.problems.coloring import Assignment
from wavebound.problems.fibers import FiberProblem
from wavebound.runtime.run import Run


def build(instance: FiberProblem, run: Run, symmetry: bool = True) -> Formulation:
    """A binary for each wavelength of each path or hop, and a count of the wavelengths left."""
    lp, palette, converts = Builder(run), range(instance.capacity), instance.tariff.converts
    # A unit keeps one wavelength: it is a hop where paths may convert, and otherwise a path.
    units: list[list[tuple[int, ...]]] = [
        [(p, h) if converts else (p,) for h in range(len(route))]
        for p, route in enumerate(instance.routes)
    ]
    distinct = dict.fromkeys(unit for path in units for unit in path)
    limits.model_fits(len(distinct) * len(palette) * (2 if converts else 1))
    color = lp.family("color", ((*unit, w) for unit in distinct for w in palette))
    for unit in distinct:
        lp.require(total(color[*unit, w] for w in palette) == 1)

    on_arc: dict[int, list[tuple[int, ...]]] = {}
    for path, route in zip(units, instance.routes):
        for unit, arc in zip(path, route):
            on_arc.setdefault(arc, []).append(unit)
    least = instance.least_fibers
    extra = lp.family("extra", on_arc if instance.tariff.adds_fibers else (), instance.load)
    for (arc, users), w in product(on_arc.items(), palette):
        lp.require(total(color[*unit, w] for unit in users) - extra.get(arc, 0) <= least[arc])
    convert = _conversions(lp, instance, color) if converts else {}
    if instance.tariff.budget is not None:
        lp.require(total(extra.values()) <= instance.tariff.budget)
    if symmetry:
        # Name the wavelengths in order of first use on one arc, if possible one that is just full.
        users = min(on_arc.values(), key=lambda u: abs(len(u) - len(palette)), default=[])
        for i, unit in enumerate(users[: len(palette) - 1]):
            lp.require(total(color[*unit, w] for w in palette[: i + 1]) == 1)

    floor = instance.tariff.cost(least, 0)
    # A variable stands for the constant, which PuLP 3 and 4 treat differently.
    objective = total(
        [lp.variable("base", floor, instance.load if instance.tariff.peak else floor)]
    )
    if instance.tariff.peak:
        for arc, more in extra.items():
            lp.require(objective - more >= least[arc])
    else:
        objective += total(instance.tariff.prices[arc] * more for arc, more in extra.items())
        objective += instance.tariff.conversion * total(convert.values())

    def decode(value: Value) -> Assignment:
        taken = {unit: sum(w * value(color[*unit, w]) for w in palette) for unit in distinct}
        rows = [[taken[unit] for unit in path] for path in units]
        return Assignment(rows if converts else [row[0] for row in rows])

    variables = {"color": color, "extra": extra, "convert": convert}
    return Formulation(lp.model, variables, objective, decode)


def _conversions(lp: Builder, instance: FiberProblem, color: Variables) -> Variables:
    """A conversion after a hop is the leaving of some wavelength there."""
    palette = range(instance.capacity)
    joints = [(p, h) for p, route in enumerate(instance.routes) for h in range(len(route) - 1)]
    convert = lp.family("convert", joints)
    leaves = lp.family("leaves", ((*joint, w) for joint in joints for w in palette), integer=False)
    for p, h in joints:
        for w in palette:
            lp.require(color[p, h, w] - color[p, h + 1, w] <= leaves[p, h, w])
        lp.require(total(leaves[p, h, w] for w in palette) <= convert[p, h])
        if not instance.tariff.converts_at(instance.walks[p][h + 1]):
            lp.require(convert[p, h] <= 0)
    return convert
