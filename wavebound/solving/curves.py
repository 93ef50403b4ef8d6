"""The trade-off between extra fibers and conversions."""

import logging
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from wavebound.catalog import declarations
from wavebound.heuristics.fibers.passes import Passes
from wavebound.heuristics.fibers.trade_off import stages
from wavebound.oracle.fibers import auto
from wavebound.problems.errors import InputError, NotApplicable
from wavebound.problems.fibers import FiberBudget, FiberConversion, FiberProblem
from wavebound.runtime import clock, interrupts
from wavebound.runtime.run import Run, Stop
from wavebound.solving import running


def tradeoff(
    instance: FiberProblem,
    *,
    time_limit: float | None = running.TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
) -> list[dict[str, Any]]:
    """For 0, 1, 2, ... extra fibers, the conversions of ``add-fibers`` and the fewest possible.

    The exact searches share the time limit. Where ``best`` is above ``bound``, it is unproved. If
    even the heuristic runs out of time, the curve is cut short, with a warning.
    """
    curve, interrupted = trace(instance, time_limit, seed, workers)
    if interrupted:
        raise KeyboardInterrupt
    return curve


def trace(
    instance: FiberProblem, time_limit: float | None, seed: int, workers: int | None
) -> tuple[list[dict[str, Any]], bool]:
    """The curve as far as it got, and whether Ctrl-C ended it."""
    if not isinstance(instance, FiberProblem):
        raise InputError("a trade-off needs paths and a capacity, as in min-fiber")
    if declarations.of(instance).origin or any(
        getattr(instance, name, None) is not None for name in ("link_costs", "converters")
    ):
        raise NotApplicable(
            "the trade-off counts plain fibers, so it takes no link costs, converters or variant"
        )
    shared: dict[str, Any] = {"nodes": instance.nodes, "directed": instance.directed}
    given = instance.links, instance.paths, instance.capacity
    mixed = instance if isinstance(instance, FiberConversion) else FiberConversion(*given, **shared)
    run, curve = running.start_run(mixed, time_limit, seed, workers), list[dict[str, Any]]()
    with interrupts.ending(run.interrupt):
        for point in _points(mixed, run):
            curve.append(point)
    if not curve or curve[-1]["heuristic"]:
        cause = "interrupted" if run.interrupted else "time ran out"
        logging.getLogger("wavebound").warning("%s, so the curve is cut short", cause)
    return curve, run.interrupted


def _points(mixed: FiberConversion, run: Run) -> Iterator[dict[str, Any]]:
    passes, outcomes, previous = Passes(mixed), [], None
    with suppress(Stop):
        for outcome in stages(passes, run.phase(run.remaining / 2)):
            outcomes.append(outcome)
    for extra, outcome in enumerate(outcomes):
        if extra and run.deadline + 1 < clock.now():
            break
        budget = FiberBudget(
            mixed.links,
            mixed.paths,
            mixed.capacity,
            extra,
            nodes=mixed.nodes,
            directed=mixed.directed,
        )
        point = run.sub(budget, run.remaining / min(3, len(outcomes) - extra))
        point.prove(0)
        for known in filter(None, (previous, passes.assignment(outcome.colors))):
            point.offer(known)
        with suppress(Stop):
            point.checkpoint()
            auto(budget, point)
        previous, price = point.solution, mixed.fiber_cost * extra
        yield {
            "extra_fibers": extra,
            "heuristic": outcome.conversions,
            "heuristic_cost": price + mixed.conversion_cost * outcome.conversions,
            "best": point.objective,
            "best_cost": price + mixed.conversion_cost * point.objective,
            "bound": point.bound,
        }
