"""Algorithm 3.1 of Farrell et al.: order the paths, make a greedy pass, and perturb the order.

The four orderings are those of sections 3.1 and 3.4. A *pass* gives wavelengths to one path after
another (see ``passes``). It is Greedy-Conversion if the problem allows conversions, and
Greedy-Fiber if it does not. None of these methods has a guarantee.
"""

from typing import Annotated, Literal, NamedTuple

import msgspec
import numpy as np

from wavebound.heuristics.coloring.dsatur import saturation_coloring
from wavebound.heuristics.fibers.passes import NO_PRESET, Passes, papers_passes
from wavebound.problems.coloring import Assignment
from wavebound.problems.errors import InvalidSolution
from wavebound.problems.fibers import FiberProblem
from wavebound.runtime.jit import Array, kernel
from wavebound.runtime.options import Count, Positive
from wavebound.runtime.run import Run

SimpleOrdering = Literal["length", "load", "random"]


class ColoredOrdering(NamedTuple):
    """An ordering of the paths, and for each path its wavelength or ``NO_PRESET``."""

    order: Array
    preset: Array


def greedy_length(instance: FiberProblem, run: Run) -> Assignment:
    """Make one greedy pass, with the longest paths first."""
    return _one_pass(instance, by_length(instance))


def greedy_load(instance: FiberProblem, run: Run) -> Assignment:
    """Make one greedy pass, starting with the paths whose links have the highest total load."""
    return _one_pass(instance, by_load(instance))


def greedy_random(instance: FiberProblem, run: Run, *, tries: Positive = 1) -> None:
    """Make a greedy pass in a random order; keep the best of ``tries``, as Algorithm 3.1 allows."""
    passes = papers_passes(instance)
    for _ in range(tries):
        _offer_pass(passes, run, run.rng.permutation(instance.size))


def greedy_coloring(
    instance: FiberProblem, run: Run, *, then: SimpleOrdering = "length"
) -> Assignment:
    """Color the demand graph, one layer of fibers at a time; ``then`` orders the paths left."""
    colored = by_coloring(instance, run, then)
    return _one_pass(instance, colored.order, colored.preset)


def bubble_search(
    instance: FiberProblem,
    run: Run,
    *,
    steps: Count = 400,
    p: Annotated[float, msgspec.Meta(gt=0, le=1)] = 0.3,
) -> None:
    """Try the four orderings, and then ``steps`` greedy passes over perturbations of them, in turn.

    A perturbation (Lesh and Mitzenmacher) goes through the paths left and takes each with
    probability ``p``. One that does better replaces the ordering that it came from.
    """
    passes = papers_passes(instance)
    orders = [by_length(instance), by_load(instance), run.rng.permutation(instance.size)]
    costs = [_offer_pass(passes, run, order) for order in orders]
    colored = by_coloring(instance, run)
    orders.append(colored.order)
    costs.append(_offer_pass(passes, run, colored.order, colored.preset))
    for step in range(steps):
        base = step % len(orders)
        skips = run.rng.geometric(p, instance.size) - 1
        perturbed = _perturb(orders[base].copy(), skips)
        cost = _offer_pass(passes, run, perturbed)
        if cost < costs[base]:
            orders[base] = perturbed
            costs[base] = cost


def first_pass(instance: FiberProblem, run: Run) -> None:
    """Offer a first solution for a search to start from.

    With too few converters and no extra fibers, the pass may fail, and nothing is offered.
    """
    passes = Passes(instance)
    tariff = instance.tariff
    converts = tariff.converts
    if tariff.barred and tariff.adds_fibers:
        # Greedy-Conversion might convert at a node that has no converter. Fibers are always valid.
        converts = False
    outcome = passes.run(by_length(instance), converts)
    try:
        run.offer(passes.assignment(outcome.colors))
    except InvalidSolution:
        if instance.always_solvable:
            raise


def by_length(instance: FiberProblem) -> Array:
    """Order the paths by their number of links, the longest first."""
    return np.argsort([-len(route) for route in instance.routes], kind="stable")


def by_load(instance: FiberProblem) -> Array:
    """Order the paths by the sum of the loads of their links, the highest first."""
    loads = instance.loads
    total_loads = np.array([sum(loads[arc] for arc in route) for route in instance.routes])
    return np.argsort(-total_loads, kind="stable")


def by_coloring(
    instance: FiberProblem, run: Run, then: SimpleOrdering = "length"
) -> ColoredOrdering:
    """Fix the wavelengths of many paths by vertex coloring, and put those first (section 3.4).

    The demand graph joins two paths if they share a link. Layer i colors it by DSATUR with the
    wavelengths of one fiber. The layer takes as many as it can of the uncolored paths whose links
    all have more than i fibers. Each layer has its own fiber on each link, so layers never
    conflict. The paths that stay uncolored follow in the ordering ``then``.
    """
    routes = instance.routes
    least_fibers = instance.least_fibers
    fewest_on_route = [min(least_fibers[arc] for arc in route) for route in routes]
    layers_available = np.array(fewest_on_route, dtype=np.int64)
    preset = np.full(instance.size, NO_PRESET)
    parts = []
    for layer in range(layers_available.max(initial=0)):
        eligible = np.flatnonzero((preset == NO_PRESET) & (layers_available > layer))
        colors = saturation_coloring([routes[path] for path in eligible], instance.capacity, run)
        is_colored = colors >= 0
        colored = eligible[is_colored]
        preset[colored] = colors[is_colored]
        parts.append(colored[np.argsort(preset[colored], kind="stable")])
    rest = _simple_order(instance, run, then)
    parts.append(rest[preset[rest] == NO_PRESET])
    return ColoredOrdering(np.concatenate(parts), preset)


def _simple_order(instance: FiberProblem, run: Run, ordering: SimpleOrdering) -> Array:
    if ordering == "random":
        return run.rng.permutation(instance.size)
    if ordering == "length":
        return by_length(instance)
    return by_load(instance)


def _one_pass(instance: FiberProblem, order: Array, preset: Array | None = None) -> Assignment:
    passes = papers_passes(instance)
    outcome = passes.run(order, instance.tariff.converts, preset=preset)
    return passes.assignment(outcome.colors)


def _offer_pass(passes: Passes, run: Run, order: Array, preset: Array | None = None) -> int:
    """Make a pass, offer its solution if that is the best so far, and return its cost."""
    outcome = passes.run(order, passes.instance.tariff.converts, preset=preset)
    cost = passes.cost(outcome)
    if run.objective is None or cost < run.objective:
        run.offer(passes.assignment(outcome.colors))
    run.checkpoint()
    return cost


@kernel
def _perturb(order: Array, skips: Array) -> Array:
    """Reorder in place: position i takes the path that follows ``skips[i]`` of the paths left.

    Skipping past the last path starts again at the first one left.
    """
    for i in range(len(order)):
        chosen = i + skips[i] % (len(order) - i)
        for j in range(chosen, i, -1):
            order[j], order[j - 1] = order[j - 1], order[j]
    return order
