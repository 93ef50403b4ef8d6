"""A bound for spectrum assignment: the least highest load of any routing within reach.

The *load* of an arc is the sum of the widths of the requests on it, and no solution has fewer
slots than its highest load. Unlike the LP of ``LoadBound``, this model splits no request.

Only the arcs of a *window* are held to the load. That relaxes the problem, and makes most routes
alike: all that matters of a route is its *pattern*, which is its width and the arcs of the window
that it takes. The window then grows by the arcs that its best routing overloads.

Variables:
    count: For each group of requests that have the same patterns, how many take each pattern.
    top: The highest load in the window, which is the objective.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from wavebound.bounds.rsa.patterns import Pattern, patterns
from wavebound.bounds.rsa.routes import Walk, kinds
from wavebound.models.cpsat.common import Model, Variable, total
from wavebound.models.formulation import Proofs, Value
from wavebound.problems.errors import NotApplicable
from wavebound.problems.rsa import RSA
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.run import Run
from wavebound.solvers import cpsat

# The patterns can double with each arc of the window. Beyond these sizes, listing them and solving
# the model take more time than a better bound is worth.
_MOST_WINDOW_ARCS = 40
_MOST_PATTERNS = 20_000
# The window grows by one arc plus this share of its size. Faster growth solves fewer models, and
# ends with a larger one.
_GROWTH_SHARE = 0.25


class _Request(NamedTuple):
    number: int
    walks: dict[Pattern, Walk]  # a route for each of its patterns


_Groups = dict[tuple[Pattern, ...], list[_Request]]  # the requests that have these patterns
_Counts = dict[tuple[Pattern, ...], list[Variable]]  # how many of a group take each of its patterns


def growing(instance: RSA, window: list[int], run: Run) -> Iterator[dict[int, Walk]]:
    """Prove the bound of ever larger windows, and yield each one's routing, by request.

    ``window`` is extended in place, so that a later call goes on where this one was stopped.

    Raises:
        NotApplicable: A window has too many patterns, or its model was not solved.
    """
    while len(window) <= _MOST_WINDOW_ARCS:
        routing = _best_routing(instance, window, run)
        yield routing
        overloaded = _overloaded_arcs(instance, routing, window, run.bound or 0)
        if not overloaded:
            return
        window += overloaded[: 1 + int(_GROWTH_SHARE * len(window))]


def _overloaded_arcs(
    instance: RSA, routing: dict[int, Walk], window: list[int], bound: int
) -> list[int]:
    """List the arcs outside the window whose load exceeds the bound, the fullest first."""
    loads = [0] * len(instance.units)
    for i, walk in routing.items():
        arcs = instance.network.arcs_of(walk)
        width = instance.width(i, arcs) or 0
        for arc in arcs:
            loads[arc] += width
    overloaded = [arc for arc, load in enumerate(loads) if load > bound and arc not in window]
    return sorted(overloaded, key=lambda arc: -loads[arc])


def _best_routing(instance: RSA, window: list[int], run: Run) -> dict[int, Walk]:
    """Find the routing with the least highest load in the window, and prove that load."""
    groups = _group_by_patterns(instance, window, run)
    if sum(len(group_patterns) for group_patterns in groups) > _MOST_PATTERNS:
        raise NotApplicable("there are too many ways to load the window")

    model = cp_model.CpModel()
    # The run's best solution has such a routing, so this range leaves the model feasible.
    top = model.new_int_var(run.bound or 0, run.objective or instance.palette, "top")
    counts = _route_every_request(model, groups)
    _limit_loads(model, counts, len(window), top)
    model.minimize(top)

    verdict = cpsat.search(model, run, {})
    Proofs(run).prove(verdict.bound, verdict.basis)
    if verdict.status != "optimal" or verdict.value is None:
        run.checkpoint()
        raise NotApplicable("the window's model was not solved")
    return _decode(groups, counts, verdict.value)


def _group_by_patterns(instance: RSA, window: list[int], run: Run) -> _Groups:
    groups: _Groups = defaultdict(list)
    for equal_requests, walks in zip(kinds(instance), patterns(instance, window, run)):
        groups[tuple(sorted(walks))] += [_Request(i, walks) for i in equal_requests]
    return groups


def _route_every_request(model: Model, groups: _Groups) -> _Counts:
    """Divide the requests of each group among its patterns, and return the counts."""
    counts = {}
    for group_patterns, requests in groups.items():
        counts[group_patterns] = [model.new_int_var(0, len(requests), "") for _ in group_patterns]
        model.add(total(counts[group_patterns]) == len(requests))
    return counts


def _limit_loads(model: Model, counts: _Counts, window_size: int, top: Variable) -> None:
    """Keep the load on each arc of the window at or below the top."""
    loads = defaultdict(list)  # by the arc's position in the window
    for group_patterns, group_counts in counts.items():
        for (slots, arc_bits), count in zip(group_patterns, group_counts):
            for position in range(window_size):
                if arc_bits & (1 << position):
                    loads[position].append(slots * count)
    for terms in loads.values():
        model.add(total(terms) <= top)


def _decode(groups: _Groups, counts: _Counts, value: Value) -> dict[int, Walk]:
    """Deal each group's patterns out to its requests, and return each request's route."""
    routing = {}
    for group_patterns, requests in groups.items():
        taken: list[Pattern] = []
        for pattern, count in zip(group_patterns, counts[group_patterns]):
            taken += [pattern] * value(count)
        for request, pattern in zip(requests, taken):
            routing[request.number] = request.walks[pattern]
    return routing
