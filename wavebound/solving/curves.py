"""The trade-off between extra fibers and conversions.

With only the fibers that its load needs on each link, a network may have to convert wavelengths.
Each extra fiber saves some conversions. The curve has a point for each number of extra fibers,
with the conversions of the heuristic ``add-fibers`` and the fewest that an exact search finds.
"""

import logging
from collections.abc import Iterator
from contextlib import suppress

from wavebound.catalog import declarations
from wavebound.heuristics.fibers.passes import Passes
from wavebound.heuristics.fibers.trade_off import stages
from wavebound.oracle.fibers import auto
from wavebound.problems.errors import InputError, NotApplicable
from wavebound.problems.fibers import FiberBudget, FiberConversion, FiberProblem
from wavebound.runtime import clock, interrupts
from wavebound.runtime.run import Run, Stop
from wavebound.solving.result import JsonObject
from wavebound.solving.running import TIME_LIMIT, start_run

# The share of the time that the heuristic may take. The exact searches get what it leaves.
_HEURISTIC_SHARE = 0.5
# A point gets the remaining time divided by the number of points left, or by this number if it is
# smaller. A lower number would favor the first points more, and leave less for the last.
_MAX_TIME_PARTS = 3
# For this long after the deadline, points are still added with the solutions that are known.
_OVERRUN_SECONDS = 1.0


def tradeoff(
    instance: FiberProblem,
    *,
    time_limit: float | None = TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
) -> list[JsonObject]:
    """Find how many conversions are needed with 0, 1, 2, ... extra fibers.

    The curve ends where the heuristic ``add-fibers`` needs no conversion. If even the heuristic
    runs out of time, the curve is cut short, with a warning.

    Args:
        instance: An instance of any of the four fiber problems. The costs are those of a
            ``FiberConversion``, and for the other problems that class's defaults.
        time_limit: The limit in seconds, which all points share, or None for no limit.
        seed: The seed of all random choices.
        workers: The number of cores to use; by default, all.

    Returns:
        A dictionary for each number of ``extra_fibers``. ``heuristic`` is the number of
        conversions of ``add-fibers``, ``best`` is the fewest that were found, and ``bound`` is a
        lower bound on them; where ``best`` is above ``bound``, it is unproved.
        ``heuristic_cost`` and ``best_cost`` price the extra fibers and the conversions together.

    Raises:
        InputError: The instance is not of a fiber problem, or an argument is malformed.
        NotApplicable: The instance has ``link_costs`` or ``converters``, or is of a variant.

    Example:
        >>> import wavebound as wb
        >>> links = [(0, 1), (0, 2), (0, 3)]
        >>> star = wb.MinFiber(links, paths=[[1, 0, 2], [2, 0, 3], [3, 0, 1]], capacity=2)
        >>> [(point["extra_fibers"], point["best"]) for point in wb.tradeoff(star)]
        [(0, 1), (1, 0)]
    """
    curve, interrupted = trace(instance, time_limit, seed, workers)
    if interrupted:
        raise KeyboardInterrupt
    return curve


def trace(
    instance: FiberProblem, time_limit: float | None, seed: int, workers: int | None
) -> tuple[list[JsonObject], bool]:
    """Return the curve as far as it got, and whether Ctrl-C ended it."""
    priced = _with_both_costs(instance)
    run = start_run(priced, time_limit, seed, workers)
    curve: list[JsonObject] = []
    with interrupts.ending(run.interrupt):
        for point in _points(priced, run):
            curve.append(point)  # one at a time, so that being cut off loses none
    is_complete = bool(curve) and curve[-1]["heuristic"] == 0
    if not is_complete:
        cause = "interrupted" if run.interrupted else "time ran out"
        logging.getLogger("wavebound").warning("%s, so the curve is cut short", cause)
    return curve, run.interrupted


def _with_both_costs(instance: FiberProblem) -> FiberConversion:
    """Pose a caller's instance as the problem that prices both fibers and conversions."""
    if not isinstance(instance, FiberProblem):
        raise InputError("a trade-off needs paths and a capacity, as in min-fiber")
    is_user_declared = declarations.of(instance).origin is not None
    has_link_costs = getattr(instance, "link_costs", None) is not None
    has_converters = getattr(instance, "converters", None) is not None
    if is_user_declared or has_link_costs or has_converters:
        raise NotApplicable(
            "the trade-off counts plain fibers, so it takes no link costs, converters or variant"
        )
    if isinstance(instance, FiberConversion):
        return instance
    return FiberConversion(
        instance.links,
        instance.paths,
        instance.capacity,
        nodes=instance.nodes,
        directed=instance.directed,
    )


def _points(instance: FiberConversion, run: Run) -> Iterator[JsonObject]:
    """Run the heuristic to its end, and then improve each of its points by an exact search."""
    passes = Passes(instance)
    outcomes = []  # the heuristic's outcome for each number of extra fibers
    with suppress(Stop):
        for outcome in stages(passes, run.phase(run.remaining * _HEURISTIC_SHARE)):
            outcomes.append(outcome)

    previous_best = None
    for extra_fibers, outcome in enumerate(outcomes):
        if extra_fibers > 0 and clock.now() > run.deadline + _OVERRUN_SECONDS:
            break
        budget = _with_budget(instance, extra_fibers)
        points_left = len(outcomes) - extra_fibers
        search = run.sub(budget, run.remaining / min(_MAX_TIME_PARTS, points_left))
        search.prove(0)
        if previous_best is not None:
            search.offer(previous_best)  # a solution with fewer fibers is within this budget too
        search.offer(passes.assignment(outcome.colors))
        with suppress(Stop):
            search.checkpoint()
            auto(budget, search)
        previous_best = search.solution

        cost_of_fibers = instance.fiber_cost * extra_fibers
        yield {
            "extra_fibers": extra_fibers,
            "heuristic": outcome.conversions,
            "heuristic_cost": cost_of_fibers + instance.conversion_cost * outcome.conversions,
            "best": search.objective,
            "best_cost": cost_of_fibers + instance.conversion_cost * search.objective,
            "bound": search.bound,
        }


def _with_budget(instance: FiberConversion, extra_fibers: int) -> FiberBudget:
    """Pose the problem of one point: the fewest conversions with this many extra fibers."""
    return FiberBudget(
        instance.links,
        instance.paths,
        instance.capacity,
        extra_fibers,
        nodes=instance.nodes,
        directed=instance.directed,
    )
