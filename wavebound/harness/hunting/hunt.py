"""``hunt``: search for a method's worst instance, shrink it, and certify its optimum."""

import json
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass

from wavebound.catalog import declarations
from wavebound.framework.methods import checked_options
from wavebound.harness.execute.sandbox import Sandbox
from wavebound.harness.hunting.search import Goal, Hunter, Trial
from wavebound.harness.hunting.spaces import of_problem
from wavebound.harness.plan.methods import study_method
from wavebound.problems.base import Instance
from wavebound.problems.copying import renamed
from wavebound.problems.errors import InputError, NotProved
from wavebound.problems.fields import callback, integer, unknown
from wavebound.problems.pls import PLS
from wavebound.runtime import clock, interrupts
from wavebound.runtime.run import Run
from wavebound.solving import calls, running
from wavebound.solving.certifying import certify
from wavebound.solving.result import Result
from wavebound.verifier.certificate import Certificate

_REFERENCES = ("optimum", "bound")

# The shares of the time limit for searching, for shrinking, and for each of the two last steps,
# which solve and certify the worst instance. The last steps seldom need their shares, so the sum of
# all shares is allowed to exceed 1.
_SEARCH_SHARE = 0.85
_SHRINK_SHARE = 0.1
_LAST_STEP_SHARE = 0.1
# The most seconds for the steps after the search, so that a hunt without a time limit ends.
_MOST_SHRINK_SECONDS = 30
_MOST_SOLVE_SECONDS = 30
_MOST_CERTIFY_SECONDS = 60
# The least seconds for each last step, so that even a short hunt gets its certificate.
_LEAST_LAST_STEP_SECONDS = 2
# The seconds for each last step after Ctrl-C, when the user is waiting.
_INTERRUPTED_LAST_STEP_SECONDS = 1.0


@dataclass(frozen=True)
class Finding:
    """The worst instance that a hunt found.

    Attributes:
        instance: The instance, after shrinking.
        objective: The method's objective on it, with seed 0.
        optimum: Its proved optimum.
        ratio: The method's ratio to the optimum, or to the cheap bound if the hunt was against
            that. It may be infinite.
        certificate: The certificate of the optimum, or None if no proof was found in time.
        tried: The number of instances that the method was run on.
        interrupted: Whether Ctrl-C ended the hunt.
    """

    instance: Instance
    objective: int
    optimum: int
    ratio: float
    certificate: Certificate | None
    tried: int
    interrupted: bool


def hunt(
    problem: str,
    method: str | Callable[..., object],
    size: int,
    *,
    time_limit: float = running.TIME_LIMIT,
    seed: int = 0,
    min_optimum: int = 0,
    against: str = "optimum",
    fields: Mapping[str, object] | None = None,
    progress: Callable[[float, int], None] | None = None,
    **settings: object,
) -> Finding:
    """Search for the instance on which a method has its worst ratio.

    The search is simulated annealing over small instances, each of which is solved exactly. It
    ends at the time limit, at Ctrl-C, or once the ratio is infinite or meets the method's proved
    guarantee. The worst instance is then shrunk as far as its ratio allows, and its optimum is
    certified. A hunt that finds nothing bad proves nothing.

    Args:
        problem: The problem's name.
        method: A method's name, or your own heuristic as in ``compare``. It runs with seed 0.
        size: The order of a Latin square. For a network, the most nodes, or the leaves of a fully
            loaded tree, whose arcs all have the same load.
        time_limit: The seconds for the whole hunt.
        seed: The seed of the search.
        min_optimum: Instances with a smaller optimum are ignored, since they make large ratios
            too easily.
        against: "optimum", or "bound" to divide by the problem's cheap bound, such as the load.
        fields: Fields that every instance has, such as ``{"capacity": 3}``.
        progress: Called as ``progress(ratio, tried)`` whenever a worse instance is found.
        **settings: The method's options.

    Returns:
        The worst instance, with its ratio and its certificate.

    Raises:
        InputError: An argument, a field or an option is invalid.
        NotApplicable: The problem has nothing to search in, or the method takes none of its
            instances.
        HeuristicError: The method failed. The message has the instance.
        NotProved: No instance with a proved optimum of at least ``min_optimum`` was found.
        SoundnessError: The method broke its guarantee.

    Example:
        >>> import wavebound as wb
        >>> finding = wb.hunt("pls", "match", 4)
        >>> finding.ratio
        2.0
        >>> wb.verify(finding.certificate).objective == finding.optimum
        True
    """
    declared = declarations.named(problem)
    # A space supplies random instances, their neighbors, and smaller instances to shrink to.
    spaces = of_problem(declared, integer(size, "size"), fields)
    if not isinstance(against, str) or against not in _REFERENCES:
        raise InputError(unknown("reference", against, _REFERENCES))
    hunted = study_method({"name": method, **settings})
    if hunted.users_heuristic is None:
        checked_options(declared.method(hunted.name), settings)
    seconds = running.seconds_of(time_limit)
    # The run serves only as a deadline and a source of random numbers, so its instance is empty.
    run = running.start_run(PLS([]), _SEARCH_SHARE * seconds, seed)
    callback(progress, "progress")  # checks the argument, and does not call it
    goal = Goal(hunted, integer(min_optimum, "min optimum"), against_bound=against == "bound")

    # Ctrl-C is held back while the sandbox opens and closes, but ends the search at once.
    with interrupts.held():
        with closing(Sandbox(threads=1)) as sandbox:
            hunter = Hunter(goal, sandbox, run, progress)
            try:
                with interrupts.raising():
                    hunter.search(spaces)
                    shrink_seconds = run.remaining + _SHRINK_SHARE * seconds
                    run.deadline = clock.now() + min(_MOST_SHRINK_SECONDS, shrink_seconds)
                    hunter.shrink()
            except KeyboardInterrupt:
                run.interrupt()
        if hunter.worst is None:
            raise NotProved(
                f"no instance with a proved optimum of {goal.min_optimum} or more was found"
            )
        return _finding(goal, hunter.worst, hunter.tried, run, _last_step_seconds(run, seconds))


def _last_step_seconds(run: Run, time_limit: float) -> float:
    if run.interrupted:
        return _INTERRUPTED_LAST_STEP_SECONDS
    return max(_LEAST_LAST_STEP_SECONDS, _LAST_STEP_SHARE * time_limit)


def _finding(goal: Goal, worst: Trial, tried: int, run: Run, seconds: float) -> Finding:
    """Name the worst instance, and solve and certify it with these seconds for each step."""
    instance = renamed(worst.instance, f"worst {worst.instance.problem} for {goal.method.label}")
    exact = calls.solve(instance, time_limit=min(_MOST_SOLVE_SECONDS, seconds))
    if not goal.against_bound:
        optimum = worst.reference  # the search has proved it
    elif exact.status == "optimal" and exact.objective is not None:
        optimum = exact.objective
    else:
        raise NotProved(
            f"the optimum of the worst instance is unproved: {json.dumps(instance.to_dict())}"
        )
    certificate = _try_to_certify(instance, exact, run, min(_MOST_CERTIFY_SECONDS, seconds))
    return Finding(
        instance=instance,
        objective=worst.objective,
        optimum=optimum,
        ratio=worst.score,
        certificate=certificate,
        tried=tried,
        interrupted=run.interrupted,
    )


def _try_to_certify(
    instance: Instance, exact: Result, run: Run, seconds: float
) -> Certificate | None:
    """Certify the optimum if that succeeds in time. Ctrl-C marks the run, and keeps the finding."""
    if exact.stopped == "interrupted":
        run.interrupt()
        return None
    try:
        return certify(instance, exact, time_limit=seconds)
    except (NotProved, InputError):
        return None
    except KeyboardInterrupt:
        run.interrupt()
        return None
