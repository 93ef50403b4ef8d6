"""Starting a run from a caller's arguments, and turning it into a ``Result``."""

import math
import numbers
from collections.abc import Callable
from contextlib import suppress

from wavebound.catalog import declarations
from wavebound.problems import fields, user_fields
from wavebound.problems.base import Instance, Solution, copy_of, is_variant
from wavebound.problems.copying import fresh_copy
from wavebound.problems.errors import InputError, InvalidSolution, SoundnessError
from wavebound.problems.placeable import has_palette
from wavebound.problems.user_fields import is_ours
from wavebound.runtime import clock, interrupts
from wavebound.runtime.run import MAX_SEED, Progress, Run, Standing, Stop, cores
from wavebound.solving.result import Result

# The default time limit of every public call, in seconds.
TIME_LIMIT = 60.0
# More workers than this are taken for a mistake.
_MAX_WORKERS = 1024
# A result's seconds are rounded to microseconds.
_SECONDS_DIGITS = 6


def seconds_of(time_limit: object) -> float:
    """Check a caller's time limit, and return it in seconds. None becomes infinity."""
    if time_limit is None:
        return math.inf
    if isinstance(time_limit, numbers.Real) and float(time_limit) >= 0:
        return float(time_limit)
    raise InputError(f"time limit: expected 0 or more seconds, got {fields.show(time_limit)}")


def start_run(
    instance: Instance,
    time_limit: float | None,
    seed: int = 0,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Run:
    """Check a caller's arguments, and start a run on a private copy of the instance."""
    if workers is None:
        workers = min(cores(), _MAX_WORKERS)
    workers = fields.integer(workers, "workers", 1, _MAX_WORKERS)
    seed = fields.integer(seed, "seed", 0, MAX_SEED)
    fields.callback(progress, "progress")
    return Run(fresh_copy(instance), seconds_of(time_limit), seed, workers, progress)


def run_to_result(run: Run, method_name: str, work: Callable[[], object]) -> Result:
    """Prove the problem's cheap bound, do the work, and report what the run knows afterward.

    The *cheap bound* takes only counting or shortest paths. Ctrl-C ends the work, and still gives a
    result.
    """
    instance = run.instance
    started = clock.now()
    users_lists = _users_lists(instance)
    with interrupts.held():
        with interrupts.ending(run.interrupt), suppress(Stop):
            run.prove(declarations.of(instance).bound(instance))
            work()
        # The standing is read once, since a solver's thread may still be improving it.
        standing = run.standing
        timed_out = run.timed_out and not standing.closed
        seconds = round(clock.now() - started, _SECONDS_DIGITS)
        if _users_lists(instance) != users_lists:
            raise SoundnessError(f"{instance!r}: the problem's own code has changed a field")
        if standing.solution is not None:
            _check_again(instance, standing.solution, standing.objective)
        details = _details(instance, standing.solution)
        with interrupts.ending(run.interrupt):
            pass  # this takes a signal that was held meanwhile, so that the result tells of it
        return Result(
            problem=instance.problem,
            method=method_name,
            seed=run.seed,
            status=_status(standing),
            stopped=_why_stopped(run.interrupted, timed_out),
            objective=standing.objective,
            bound=standing.bound,
            seconds=seconds,
            solution=standing.solution,
            details=details | run.notes | {"proved_by": standing.proved_by},
            instance=instance,
        )


def _users_lists(instance: Instance) -> str:
    """Return the lists among a user's fields as text, which shows later whether they have changed.

    The lists are read-only, but the functions of ``heapq`` change them all the same.
    """
    values = (getattr(instance, name) for name in user_fields.of(type(instance)))
    return repr([value for value in values if isinstance(value, list | tuple | dict)])


def _status(standing: Standing) -> str:
    if standing.infeasible:
        return "infeasible"
    if standing.solution is None:
        return "unknown"
    if standing.closed:
        return "optimal"
    return "feasible"


def _why_stopped(interrupted: bool, timed_out: bool) -> str:
    if interrupted:
        return "interrupted"
    if timed_out:
        return "time-limit"
    return "finished"


def _check_again(instance: Instance, solution: Solution, objective: int | None) -> None:
    """Check the best solution once more, just before it is reported.

    This catches a checker that keeps state, and code that changed the run's own solution.
    """
    try:
        checked = instance.check(solution)
    except InvalidSolution as error:
        raise SoundnessError(
            f"{instance!r}: the best solution passed its check, and now fails it: {error}"
        ) from None
    if checked != objective:
        raise SoundnessError(
            f"{instance!r}: the best solution had the objective {objective}, and now has {checked}"
        )


def _details(instance: Instance, solution: Solution | None) -> dict[str, object]:
    """Collect the figures that the instance itself has to add to a result."""
    details: dict[str, object] = {}
    if solution is not None:
        if not is_ours(type(instance)):
            solution = copy_of(solution)  # a user's code may change what it is given
        details = instance.details(solution)
    if is_variant(type(instance)) and has_palette(type(instance)):
        # A variant's verdict holds within its palette: the wavelengths that it may use.
        details = details | {"palette": getattr(instance, "palette", None)}
    return details
