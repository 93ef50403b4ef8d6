"""The four orderings (sections 3.1 and 3.4), and BubbleSearch over them."""

from contextlib import suppress
from functools import partial
from typing import Annotated, Literal

import msgspec
import numpy as np

from wavebound.heuristics.coloring.dsatur import saturation_coloring
from wavebound.heuristics.fibers.passes import Passes, papers_passes
from wavebound.problems.coloring import Assignment
from wavebound.problems.errors import InvalidSolution
from wavebound.problems.fibers import FiberProblem
from wavebound.runtime.jit import Array, kernel
from wavebound.runtime.options import Count, Positive
from wavebound.runtime.run import Run


def greedy_length(instance: FiberProblem, run: Run) -> Assignment:
    """One greedy pass, longest paths first."""
    return _one_pass(instance, by_length(instance))


def greedy_load(instance: FiberProblem, run: Run) -> Assignment:
    """One greedy pass, highest sum of link loads first."""
    return _one_pass(instance, by_load(instance))


def greedy_random(instance: FiberProblem, run: Run, *, tries: Positive = 1) -> None:
    """A greedy pass in a random order; the best of ``tries``, as Algorithm 3.1 allows."""
    passes = papers_passes(instance)
    for _ in range(tries):
        _attempt(passes, run, run.rng.permutation(instance.size))


def greedy_coloring(
    instance: FiberProblem, run: Run, *, then: Literal["length", "load", "random"] = "length"
) -> Assignment:
    """Color the demand graph, one layer of fibers at a time; ``then`` orders the paths left."""
    return _one_pass(instance, *by_coloring(instance, run, then))


def bubble_search(
    instance: FiberProblem,
    run: Run,
    *,
    steps: Count = 400,
    p: Annotated[float, msgspec.Meta(gt=0, le=1)] = 0.3,
) -> None:
    """The four orderings, then ``steps`` greedy passes over perturbations of them, in turn.

    A perturbation (Lesh and Mitzenmacher) goes through the paths left and takes each with
    probability ``p``. One that does better replaces the ordering that it came from.
    """
    attempt = partial(_attempt, papers_passes(instance), run)
    orders = [by_length(instance), by_load(instance), run.rng.permutation(instance.size)]
    costs = [attempt(order) for order in orders]
    order, preset = by_coloring(instance, run)
    orders.append(order)
    costs.append(attempt(order, preset))
    for step in range(steps):
        base = step % len(orders)
        order = _bubble(orders[base].copy(), run.rng.geometric(p, instance.size) - 1)
        if (cost := attempt(order)) < costs[base]:
            orders[base], costs[base] = order, cost


def _attempt(passes: Passes, run: Run, order: Array, preset: Array | None = None) -> int:
    outcome = passes.run(order, passes.instance.tariff.converts, preset=preset)
    cost = passes.cost(outcome)
    if run.objective is None or cost < run.objective:
        run.offer(passes.assignment(outcome.colors))
    run.checkpoint()
    return cost


def first_pass(instance: FiberProblem, run: Run) -> None:
    """A first solution. With too few converters and no extra fibers, there may be none."""
    passes, tariff = Passes(instance), instance.tariff
    converts = tariff.converts and not (tariff.barred and tariff.adds_fibers)
    with suppress(*[InvalidSolution] * (not instance.always_solvable)):
        run.offer(passes.assignment(passes.run(by_length(instance), converts).colors))


def by_length(instance: FiberProblem) -> Array:
    return np.argsort([-len(route) for route in instance.routes], kind="stable")


def by_load(instance: FiberProblem) -> Array:
    loads = instance.loads
    return np.argsort([-sum(loads[a] for a in route) for route in instance.routes], kind="stable")


def by_coloring(instance: FiberProblem, run: Run, then: str = "length") -> tuple[Array, Array]:
    """The ordering, and the wavelengths that the coloring fixes (-1 for the other paths).

    Layer i colors, by DSATUR, as many as it can of the paths left whose links all have more than
    i fibers. It takes one fiber of each link, so the layers never conflict.
    """
    routes, least = instance.routes, instance.least_fibers
    layers = np.array([min(least[arc] for arc in route) for route in routes], dtype=np.int64)
    preset, order = np.full(instance.size, -1), []
    for layer in range(layers.max(initial=0)):
        eligible = np.flatnonzero((preset < 0) & (layers > layer))
        colors = saturation_coloring([routes[p] for p in eligible], instance.capacity, run)
        preset[eligible] = colors
        order.append(eligible[colors >= 0][np.argsort(colors[colors >= 0], kind="stable")])
    if then == "random":
        rest = run.rng.permutation(instance.size)
    else:
        rest = by_length(instance) if then == "length" else by_load(instance)
    return np.concatenate([*order, rest[preset[rest] < 0]]), preset


def _one_pass(instance: FiberProblem, order: Array, preset: Array | None = None) -> Assignment:
    passes = papers_passes(instance)
    return passes.assignment(passes.run(order, instance.tariff.converts, preset=preset).colors)


@kernel
def _bubble(order: Array, skips: Array) -> Array:
    for i in range(len(order)):
        for at in range(i + skips[i] % (len(order) - i), i, -1):
            order[at], order[at - 1] = order[at - 1], order[at]
    return order
