"""``solve`` and ``optimum``."""

import dataclasses
import math
import numbers
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from wavebound.catalog import declarations
from wavebound.catalog.generating import draw
from wavebound.framework.methods import Method
from wavebound.plugins.heuristics import Own, own
from wavebound.problems import fields
from wavebound.problems.base import Instance, Solution, copy_of, is_variant
from wavebound.problems.copying import fresh_copy
from wavebound.problems.errors import (
    Infeasible,
    InputError,
    InvalidSolution,
    NotProved,
    SoundnessError,
)
from wavebound.problems.user_fields import is_ours
from wavebound.runtime import clock, interrupts, options
from wavebound.runtime.run import Progress, Run, Stop, cores
from wavebound.solving.result import Result, solution_of

TIME_LIMIT = 60.0


def solve(
    instance: Instance,
    method: str | Callable[..., Any] = "auto",
    *,
    time_limit: float | None = TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
    progress: Progress | None = None,
    start: Any = None,
    **settings: Any,
) -> Result:
    """Run one method, and return its checked result. Other keywords are the method's options.

    ``time_limit`` is in seconds (None: no limit), and ``workers`` is all cores by default.
    ``progress(objective, bound)`` is called whenever either moves, possibly from another thread.
    ``method`` may be your own heuristic, as in ``compare``; here it runs in this process.
    ``start`` is a solution or a result to go on from; the result is never worse.
    Ctrl-C ends the run, and the result holds the best solution so far.
    """
    problem = declarations.of(instance)
    run = begin(instance, time_limit, seed, workers, progress)
    if not (isinstance(method, str) and method in problem.methods) and (theirs := own(method)):
        # A heuristic of one's own may have an option of this name.
        if start is not None:
            settings["start"] = start
        result = _solve_by_own(theirs, run, settings)
    else:
        result = _solve_by_declared(problem.method(method), run, settings, start)
    return dataclasses.replace(result, instance=instance)  # the run had a copy


def _solve_by_declared(chosen: Method, run: Run, settings: dict[str, Any], start: Any) -> Result:
    settings = options.checked(chosen.function, settings, chosen.name)
    if start is not None:
        if not (chosen.kind == "exact" or chosen.resumes):
            raise InputError(f"{chosen.name} builds its solution from nothing, and takes no start")
        try:
            run.start = solution_of(run.instance, start)
        except InvalidSolution as error:
            raise InvalidSolution(f"the start is invalid: {error}") from None
        run.offer(run.start)
    return conduct(run, chosen.name, lambda: None if run.closed else chosen.perform(run, settings))


def _solve_by_own(theirs: Own, run: Run, settings: dict[str, Any]) -> Result:
    def work() -> None:
        found = theirs.call(run.instance, run.seed, run.remaining, settings)
        run.offer(found)

    return conduct(run, theirs.name, work)


def optimum(
    instance: Instance,
    *,
    time_limit: float | None = TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
) -> int:
    """The proved optimum. Raises ``NotProved`` if the time runs out first."""
    result = solve(instance, time_limit=time_limit, seed=seed, workers=workers)
    if result.stopped == "interrupted":
        raise KeyboardInterrupt
    if result.status == "infeasible":
        within = f" within its palette of {p}" if (p := result.details.get("palette")) else ""
        raise Infeasible(f"{instance!r} has no solution{within}")
    if result.status != "optimal" or result.objective is None:
        raise NotProved(f"no optimum was proved for {instance!r}; best known: {result!r}")
    return result.objective


def seconds(time_limit: Any) -> float:
    if time_limit is None:
        return math.inf
    if not isinstance(time_limit, numbers.Real) or not float(time_limit) >= 0:
        raise InputError(f"time limit: expected 0 or more seconds, got {fields.show(time_limit)}")
    return float(time_limit)


def begin(
    instance: Instance,
    time_limit: float | None,
    seed: int = 0,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Run:
    workers = cores() if workers is None else fields.integer(workers, "workers", 1, 1024)
    seed = fields.integer(seed, "seed", 0, 2**63 - 1)
    fields.callback(progress, "progress")
    return Run(fresh_copy(instance), seconds(time_limit), seed, workers, progress)


def conduct(run: Run, method: str, work: Callable[[], object]) -> Result:
    """Do the work under the run's cheap bound and Ctrl-C, and say what is known afterward."""
    instance, started = run.instance, clock.now()
    with interrupts.held():
        with interrupts.ending(run.interrupt), suppress(Stop):
            run.prove(declarations.of(instance).bound(instance))
            work()
        solution, objective, bound, proved_by, infeasible = standing = run.standing
        status = "unknown" if solution is None else "optimal" if standing.closed else "feasible"
        stopped = "time-limit" if run.timed_out and not standing.closed else "finished"
        elapsed = round(clock.now() - started, 6)
        details = {}
        if solution is not None:
            _check_again(instance, solution, objective)
            details = instance.details(solution if is_ours(type(instance)) else copy_of(solution))
        if is_variant(type(instance)) and hasattr(instance, "palette"):
            details = details | {"palette": instance.palette}  # the verdict holds within it
        with interrupts.ending(run.interrupt):
            pass  # a signal that came meanwhile is told by the result, too
        return Result(
            instance.problem,
            method,
            run.seed,
            "infeasible" if infeasible else status,
            "interrupted" if run.interrupted else stopped,
            objective,
            bound,
            elapsed,
            solution,
            details | run.notes | {"proved_by": proved_by},
            instance,
        )


def _check_again(instance: Instance, solution: Solution, objective: int) -> None:
    """A checker that keeps state, or code that reaches into the run, must not get past a result."""
    try:
        value = instance.check(solution)
    except InvalidSolution as error:
        raise SoundnessError(
            f"{instance!r}: the best solution passed its check, and now fails it: {error}"
        ) from None
    if value != objective:
        raise SoundnessError(
            f"{instance!r}: the best solution had the objective {objective}, and now has {value}"
        )


def planted(family: str, *, seed: int = 0, **settings: Any) -> Result:
    """The optimal solution that a family hid in the instance of ``generate``, as a result."""
    instance, solution = draw(family, seed, settings)
    if solution is None:
        raise InputError(f"the family {family!r} plants no solution")
    return as_planted(instance, solution)


def as_planted(instance: Instance, solution: Solution) -> Result:
    """It counts as the optimum because it is valid and meets the bound, and for no other reason."""
    run = begin(instance, None)
    result = conduct(run, "planted", lambda: run.offer(solution))
    if result.status != "optimal":
        raise SoundnessError(f"{instance!r}: its planted solution misses the bound: {result!r}")
    return result
