"""One formulation for every problem of fibers and conversions."""

from itertools import pairwise
from typing import Any

from wavebound.models.cpsat.common import Model, Variables, chosen, one_of, total
from wavebound.models.formulation import Formulation, Value
from wavebound.problems import limits
from wavebound.problems.coloring import Assignment
from wavebound.problems.fibers import FiberProblem
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.run import Run

Hops = list[list[list[Any]]]  # [path][hop][wavelength]


def build(instance: FiberProblem, run: Run, symmetry: bool = True) -> Formulation:
    """A Boolean for each wavelength of each path, or of each hop where conversion is allowed."""
    model = cp_model.CpModel()
    color: Variables = {}
    hops = _wavelengths(model, instance, color, run)
    on_arc: list[list[list[Any]]] = [[] for _ in instance.loads]
    for route, rows in zip(instance.routes, hops):
        for arc, row in zip(route, rows):
            on_arc[arc].append(row)
    extra = _fibers(model, instance, on_arc, run)
    convert = _conversions(model, hops, run) if instance.tariff.converts else {}
    for (p, h), change in convert.items():
        if instance.walks[p][h + 1] in instance.tariff.barred:
            model.add(change == 0)
    if instance.tariff.budget is not None:
        model.add(total(extra.values()) <= instance.tariff.budget)
    if symmetry:
        _break_symmetry(model, instance, on_arc)

    if instance.tariff.peak:
        objective = model.new_int_var(0, instance.load, "peak")
        for arc, more in extra.items():
            model.add(objective >= instance.least_fibers[arc] + more)
    else:
        least = model.new_constant(instance.tariff.cost(instance.least_fibers, 0))
        objective = least + total(instance.tariff.prices[arc] * more for arc, more in extra.items())
        objective += instance.tariff.conversion * total(convert.values())

    def decode(value: Value) -> Assignment:
        if instance.tariff.converts:
            return Assignment([[chosen(value, row) for row in rows] for rows in hops])
        return Assignment([chosen(value, rows[0]) for rows in hops])

    variables = {"color": color, "extra": extra, "convert": convert}
    return Formulation(model, variables, objective, decode)


def _wavelengths(model: Model, instance: FiberProblem, color: Variables, run: Run) -> Hops:
    """Each path, or each hop, takes one wavelength."""
    mu = instance.capacity
    limits.model_fits(mu * (sum(instance.loads) if instance.tariff.converts else instance.size))
    hops = []
    for p, route in enumerate(instance.routes):
        run.checkpoint()
        if instance.tariff.converts:
            hops.append([one_of(model, color, (p, h), mu, "color") for h in range(len(route))])
        else:
            hops.append([one_of(model, color, (p,), mu, "color")] * len(route))
    return hops


def _fibers(model: Model, instance: FiberProblem, on_arc: Hops, run: Run) -> Variables:
    """No wavelength is on an arc more often than the arc has fibers."""
    extra = {}
    for arc, (rows, least) in enumerate(zip(on_arc, instance.least_fibers)):
        run.checkpoint()
        if instance.tariff.adds_fibers:
            extra[arc] = model.new_int_var(0, len(rows) - least, f"extra[{arc}]")
        for column in zip(*rows):
            model.add(total(column) <= least + extra.get(arc, 0))
    return extra


def _conversions(model: Model, hops: Hops, run: Run) -> Variables:
    """``convert[path, hop]`` is true if the wavelength changes after that hop."""
    convert = {}
    for p, rows in enumerate(hops):
        run.checkpoint()
        for h, (before, after) in enumerate(pairwise(rows)):
            convert[p, h] = change = model.new_bool_var(f"convert[{p},{h}]")
            for a, b in zip(before, after):
                model.add_bool_or([~a, b, change])
                model.add_bool_or([a, ~b, change])
    return convert


def _break_symmetry(model: Model, instance: FiberProblem, on_arc: Hops) -> None:
    """Rename the wavelengths in the order in which they first appear on one arc.

    Its i-th path then has a wavelength of at most i, and exactly i if the arc has one fiber.
    """
    single = sorted((rows for rows in on_arc if len(rows) <= instance.capacity), key=len)
    if not instance.tariff.adds_fibers and any(single):
        for i, row in enumerate(single[-1]):
            model.add(row[i] == 1)
        return
    busiest = on_arc[instance.loads.index(instance.load)] if on_arc else []
    for i, row in enumerate(busiest[: instance.capacity]):
        model.add(total(row[i + 1 :]) == 0)
