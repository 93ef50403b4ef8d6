"""One formulation for every problem of fibers and conversions.

The instance's *tariff* (``Tariff``) says whether extra fibers and conversions are allowed, and
their costs. So it decides which of the variables exist. A *hop* is one arc of one path.

Variables:
    color[p, w]: Path p has wavelength w. Where paths may convert, this is ``color[p, h, w]``,
        for hop h of the path.
    extra[arc]: The fibers that the arc gets beyond those that its load alone needs.
    convert[p, h]: Path p changes its wavelength after hop h.
"""

from itertools import pairwise

from wavebound.models.cpsat.common import (
    Choice,
    Expression,
    Family,
    Index,
    Model,
    Variable,
    chosen,
    family_of,
    new_choice,
    total,
)
from wavebound.models.formulation import Formulation, Value
from wavebound.problems import limits
from wavebound.problems.coloring import Assignment
from wavebound.problems.fibers import FiberProblem
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.run import Run

Hops = list[Choice]  # the wavelength of each hop of one path, or of each hop over one arc


def build(instance: FiberProblem, run: Run, symmetry: bool = True) -> Formulation:
    """Use a Boolean for each wavelength of each path, or of each hop where paths may convert."""
    tariff = instance.tariff
    limits.model_fits(wavelength_booleans(instance))

    model = cp_model.CpModel()
    color, by_path = _choose_wavelengths(model, instance, run)
    by_arc = _hops_by_arc(instance, by_path)
    extra = _provide_fibers(model, instance, by_arc, run)
    convert: Family = {}
    if tariff.converts:
        convert = _mark_conversions(model, by_path, run)
        _forbid_barred_conversions(model, instance, convert)
    if tariff.budget is not None:
        model.add(total(extra.values()) <= tariff.budget)
    if symmetry:
        _break_symmetry(model, instance, by_arc)

    if tariff.peak:
        objective = _peak_fibers(model, instance, extra)
    else:
        objective = _total_cost(model, instance, extra, convert)

    def decode(value: Value) -> Assignment:
        if tariff.converts:
            return Assignment([[chosen(value, hop) for hop in hops] for hops in by_path])
        return Assignment([chosen(value, hops[0]) for hops in by_path])

    return Formulation(
        model, {"color": color, "extra": extra, "convert": convert}, objective, decode
    )


def wavelength_booleans(instance: FiberProblem) -> int:
    """Count the ``color`` variables, which are the measure of the model's size."""
    if instance.tariff.converts:
        return instance.capacity * sum(instance.loads)
    return instance.capacity * instance.size


def _choose_wavelengths(
    model: Model, instance: FiberProblem, run: Run
) -> tuple[Family, list[Hops]]:
    """Give each hop one wavelength. Return ``color``, and the same choices by path and hop.

    Without conversion, all the hops of a path share one choice.
    """
    choices: dict[Index, Choice] = {}
    by_path = []
    for p, route in enumerate(instance.routes):
        run.checkpoint()
        if instance.tariff.converts:
            for h in range(len(route)):
                choices[p, h] = new_choice(model, "color", (p, h), instance.capacity)
            by_path.append([choices[p, h] for h in range(len(route))])
        else:
            wavelength = new_choice(model, "color", (p,), instance.capacity)
            choices[(p,)] = wavelength
            by_path.append([wavelength] * len(route))
    return family_of(choices), by_path


def _hops_by_arc(instance: FiberProblem, by_path: list[Hops]) -> list[Hops]:
    by_arc: list[Hops] = [[] for _ in instance.loads]
    for route, hops in zip(instance.routes, by_path):
        for arc, hop in zip(route, hops):
            by_arc[arc].append(hop)
    return by_arc


def _provide_fibers(
    model: Model, instance: FiberProblem, by_arc: list[Hops], run: Run
) -> dict[int, Variable]:
    """Allow a wavelength on an arc as often as the arc has fibers. Return ``extra``."""
    extra = {}
    for arc, hops in enumerate(by_arc):
        run.checkpoint()
        least = instance.least_fibers[arc]
        if instance.tariff.adds_fibers:
            extra[arc] = model.new_int_var(0, len(hops) - least, f"extra[{arc}]")
        for on_one_wavelength in zip(*hops):
            model.add(total(on_one_wavelength) <= least + extra.get(arc, 0))
    return extra


def _mark_conversions(model: Model, by_path: list[Hops], run: Run) -> Family:
    """Make ``convert`` true wherever two hops in a row differ in wavelength, and return it."""
    convert: Family = {}
    for p, hops in enumerate(by_path):
        run.checkpoint()
        for h, (hop, next_hop) in enumerate(pairwise(hops)):
            converts = model.new_bool_var(f"convert[{p},{h}]")
            convert[p, h] = converts
            for before, after in zip(hop, next_hop):
                model.add_bool_or([~before, after, converts])
                model.add_bool_or([before, ~after, converts])
    return convert


def _forbid_barred_conversions(model: Model, instance: FiberProblem, convert: Family) -> None:
    """Allow no conversion at a node that has no converter."""
    for (p, h), converts in convert.items():
        if instance.walks[p][h + 1] in instance.tariff.barred:
            model.add(converts == 0)


def _break_symmetry(model: Model, instance: FiberProblem, by_arc: list[Hops]) -> None:
    """Rename the wavelengths in the order in which they first appear on one arc.

    Hop i of that arc then has a wavelength of at most i, and exactly i if the arc has one fiber.
    """
    if not by_arc:
        return
    single_fiber_arcs = [hops for hops in by_arc if 0 < len(hops) <= instance.capacity]
    if single_fiber_arcs and not instance.tariff.adds_fibers:
        fullest = sorted(single_fiber_arcs, key=len)[-1]
        for i, hop in enumerate(fullest):
            model.add(hop[i] == 1)
    else:
        busiest = by_arc[instance.loads.index(instance.load)]
        for i, hop in enumerate(busiest[: instance.capacity]):
            model.add(total(hop[i + 1 :]) == 0)


def _peak_fibers(model: Model, instance: FiberProblem, extra: dict[int, Variable]) -> Expression:
    """Return a variable that is at least the number of fibers on each arc."""
    peak = model.new_int_var(0, instance.load, "peak")
    for arc, added in extra.items():
        model.add(peak >= instance.least_fibers[arc] + added)
    return peak


def _total_cost(
    model: Model, instance: FiberProblem, extra: dict[int, Variable], convert: Family
) -> Expression:
    """Return the cost of the fibers that the loads need, the extra ones and the conversions."""
    tariff = instance.tariff
    least_cost = model.new_constant(tariff.cost(instance.least_fibers, 0))
    fiber_cost = total(tariff.prices[arc] * added for arc, added in extra.items())
    return least_cost + fiber_cost + tariff.conversion * total(convert.values())
