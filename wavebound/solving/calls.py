"""The calls that give a solution: ``solve``, ``optimum`` and ``planted``."""

import dataclasses
from collections.abc import Callable, Mapping

from wavebound.catalog import declarations
from wavebound.catalog.generating import generate_with_solution
from wavebound.framework.methods import Method, checked_options
from wavebound.plugins.heuristics import OwnHeuristic, own_heuristic
from wavebound.problems.base import Instance, Solution
from wavebound.problems.errors import (
    Infeasible,
    InputError,
    InvalidSolution,
    NotProved,
    SoundnessError,
)
from wavebound.runtime.run import Progress, Run
from wavebound.solving.result import Claim, Result, SolutionT, solution_of
from wavebound.solving.running import TIME_LIMIT, run_to_result, start_run


def solve(
    instance: Instance[SolutionT],
    method: str | Callable[..., object] = "auto",
    *,
    time_limit: float | None = TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
    progress: Progress | None = None,
    start: Claim | None = None,
    **settings: object,
) -> Result[SolutionT]:
    """Run one method on an instance, and return its checked result.

    A heuristic gives the same solution for the same seed and options, unless the time limit stops
    it. An exact method gives the same optimum, but not always the same solution. Ctrl-C ends the
    run, and the result then holds the best solution so far.

    The time limit covers the whole call, model building included, and is overrun by at most 2 s
    plus 10%. The exceptions are the cheap bound, such as the load, and the first solution, which
    are always made, and take longer than that near the size limits. Loading a library, and
    interpreting or compiling kernels, count neither toward the limit nor toward ``Result.seconds``.
    CP-SAT cannot stop while it loads a very large model; the call then returns with a warning, and
    Python waits for that thread at exit.

    Nothing is printed. Notices, such as that of the one-off compilation, go to the logger
    ``wavebound``, and so by default to standard error.

    Args:
        instance: The instance to solve.
        method: A name that ``methods`` lists; ``auto`` aims at a proved optimum. It may also be
            your own heuristic, as a function, ``"FILE.py:FUNCTION"`` or the name of an entry
            point, which then runs in this process.
        time_limit: The limit in seconds, or None for no limit.
        seed: The seed of all random choices.
        workers: The number of cores to use; by default, all.
        progress: Is called as ``progress(objective, bound)`` whenever one of the two moves,
            possibly from another thread.
        start: A solution or a result to go on from, as an object or as JSON. ``auto``, the
            searches and the exact models take one, and never return worse.
        **settings: The method's options. A method with a MILP has the option ``solver``, which is
            ``highs`` (the default), ``scip``, ``cbc``, ``gurobi`` or ``cplex``.

    Returns:
        The best solution and the best bound that were found.

    Raises:
        InputError: An argument or option is malformed, the method is unknown, or the solver is
            missing or has no license for the model.
        NotApplicable: The method needs another kind or size of instance.
        InvalidSolution: The start, or a solution of your own heuristic, breaks a rule.
        HeuristicError: Your own heuristic raised an exception.
        SoundnessError: A model or a bound disagrees with the checker.

    Example:
        >>> import wavebound as wb
        >>> line = wb.PathColoring([(0, 1), (1, 2)], paths=[[0, 1], [0, 1, 2], [1, 2]])
        >>> result = wb.solve(line, "first-fit")
        >>> result.status, result.objective
        ('optimal', 2)
        >>> len(result.solution.wavelengths)
        3
    """
    problem = declarations.of(instance)
    run = start_run(instance, time_limit, seed, workers, progress)
    is_declared = isinstance(method, str) and method in problem.methods
    heuristic = None if is_declared else own_heuristic(method)
    if heuristic is None:
        result = _solve_by_declared(problem.method(method), run, settings, start)
    else:
        result = _solve_by_own(heuristic, run, settings, start)
    return dataclasses.replace(result, instance=instance)  # the run had a copy


def _solve_by_declared(
    method: Method, run: Run, settings: Mapping[str, object], start: Claim | None
) -> Result:
    checked_settings = checked_options(method, settings)
    if start is not None:
        _offer_start(method, run, start)

    def work() -> None:
        if not run.closed:  # a start may meet the cheap bound already
            method.perform(run, checked_settings)

    return run_to_result(run, method.name, work)


def _offer_start(method: Method, run: Run, start: Claim) -> None:
    if method.kind != "exact" and not method.resumes:
        raise InputError(f"{method.name} builds its solution from nothing, and takes no start")
    try:
        run.start = solution_of(run.instance, start)
    except InvalidSolution as error:
        raise InvalidSolution(f"the start is invalid: {error}") from None
    run.offer(run.start)


def _solve_by_own(
    heuristic: OwnHeuristic, run: Run, settings: Mapping[str, object], start: Claim | None
) -> Result:
    if start is not None:
        settings = {**settings, "start": start}  # to a user's heuristic, it is one more option

    def work() -> None:
        run.offer(heuristic.call(run.instance, run.seed, run.remaining, settings))

    return run_to_result(run, heuristic.name, work)


def optimum(
    instance: Instance,
    *,
    time_limit: float | None = TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
) -> int:
    """Find the proved optimum of an instance, by the method ``auto``.

    Args:
        instance: The instance to solve.
        time_limit: The limit in seconds, or None for no limit.
        seed: The seed of all random choices.
        workers: The number of cores to use; by default, all.

    Returns:
        The objective of an optimal solution.

    Raises:
        NotProved: The time ran out first.
        Infeasible: There is proved to be no solution.
        InputError: An argument is malformed.

    Example:
        >>> import wavebound as wb
        >>> wb.optimum(wb.PLS([[1, 0, 0], [0, 1, 0], [0, 0, 2]]))
        4
    """
    result = solve(instance, time_limit=time_limit, seed=seed, workers=workers)
    if result.stopped == "interrupted":
        raise KeyboardInterrupt
    if result.status == "infeasible":
        message = f"{instance!r} has no solution"
        if palette := result.details.get("palette"):
            message += f" within its palette of {palette}"
        raise Infeasible(message)
    if result.status != "optimal" or result.objective is None:
        raise NotProved(f"no optimum was proved for {instance!r}; best known: {result!r}")
    return result.objective


def planted(family: str, *, seed: int = 0, **settings: object) -> Result:
    """Return the optimal solution around which a family builds its instance.

    Args:
        family: A family that plants a solution, such as ``tree-planted``.
        seed: The seed, as for ``generate``.
        **settings: The family's options, as for ``generate``.

    Returns:
        An optimal result. Its ``instance`` is the one that ``generate`` gives for these arguments.

    Raises:
        InputError: The family is unknown or plants no solution, or an option is malformed.
        SoundnessError: The planted solution does not meet the problem's bound.

    Example:
        >>> import wavebound as wb
        >>> result = wb.planted("tree-planted", seed=1)
        >>> result.status, result.instance == wb.generate("tree-planted", seed=1)
        ('optimal', True)
    """
    instance, solution = generate_with_solution(family, seed, settings)
    if solution is None:
        raise InputError(f"the family {family!r} plants no solution")
    return as_planted(instance, solution)


def as_planted(instance: Instance, solution: Solution) -> Result:
    """Make a result of a planted solution.

    It counts as optimal because it is valid and meets the cheap bound, and for no other reason.
    """
    run = start_run(instance, time_limit=None)
    result = run_to_result(run, "planted", lambda: run.offer(solution))
    if result.status != "optimal":
        raise SoundnessError(f"{instance!r}: its planted solution misses the bound: {result!r}")
    return result
