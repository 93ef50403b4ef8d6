"""The method ``auto`` of a user's problem that declares none.

It runs the problem's heuristics. For a variant it then solves the parent problem, for its bounds
and for a solution to start from. That solution is tried under other names for its wavelengths, and
is repaired and improved in small parts of the variant's model. The rest of the time goes to the
exact methods, which alone can prove more than the parent's bounds.
"""

from contextlib import suppress
from functools import partial

from wavebound.catalog import declarations
from wavebound.framework.methods import Method
from wavebound.framework.problem import Problem
from wavebound.oracle.stages import attempt
from wavebound.plugins.improving import Improver
from wavebound.plugins.inheritance import relaxation
from wavebound.plugins.renaming import rename
from wavebound.problems.base import Instance, Solution
from wavebound.problems.copying import as_parent
from wavebound.problems.errors import InvalidSolution, NotApplicable
from wavebound.runtime.run import Run, Stop

# A search goes on until its steps run out, so it gets only a second for this many paths or
# requests. More time finds a better start, and delays the model.
_SIZE_PER_SEARCH_SECOND = 200
# Each of these is a share of the time that is left when its stage begins. The parent problem and
# the renaming mostly end far sooner. The search in parts of the model gives way once it stalls.
_PARENT_SHARE = 1 / 3
_RENAMING_SHARE = 0.1
_IMPROVING_SHARE = 0.8
# Where the parent problem gives no bound but only a start, it gets no longer than this.
_START_SECONDS = 5
# Up to this many paths or requests, or this order of a square, the full model is quick enough.
_SMALL_SIZE = 10


def auto(instance: Instance, run: Run) -> None:
    """The heuristics, and then the model from the best of them."""
    problem = declarations.of(instance)
    methods = [method for method in problem.methods.values() if method.function is not auto]
    heuristics = [method for method in methods if method.kind == "heuristic"]
    exact_methods = [method for method in methods if method.kind == "exact"]
    models = [method for method in exact_methods if method.backend]

    _run_heuristics(heuristics, run)
    improver = None
    if problem.parent is not None:
        relaxed = _solution_without_rules(problem.parent, run)
        if relaxed or run.solution:
            renaming = run.phase(_RENAMING_SHARE * run.remaining)
            attempt(partial(rename, relaxed or run.solution), renaming)
        if models and instance.size > _SMALL_SIZE:
            improver = Improver(models[0], relaxed)
            if not attempt(improver, run.phase(_IMPROVING_SHARE * run.remaining)):
                improver = None
            elif improver.is_gaining:  # far from the optimum, the full model would prove nothing
                attempt(improver.go_on, run)
    for method in exact_methods:
        if attempt(partial(method.perform, settings={}), run):
            return
    if improver is not None:  # the full model is too large
        attempt(improver.resume, run)


def _run_heuristics(heuristics: list[Method], run: Run) -> None:
    """Run the heuristics that build a solution, and then the searches that improve the best."""
    in_order = sorted(heuristics, key=lambda method: method.resumes)
    for position, method in enumerate(in_order):
        # Half of the time is split evenly among the heuristics that are left and one more stage.
        stages_left = len(in_order) - position + 1
        seconds = run.remaining / (2 * stages_left)
        if method.resumes:
            seconds = min(seconds, run.instance.size / _SIZE_PER_SEARCH_SECOND)
        phase = run.phase(seconds)
        if not run.closed:
            with suppress(Stop, NotApplicable):
                method.perform(phase, {})


def _solution_without_rules(parent: Problem, run: Run) -> Solution | None:
    """Solve the instance as an ancestor's, and return its solution if it may be worth a repair.

    More rules only take solutions away, so the bounds of a ``relaxation`` hold, and so does its
    "infeasible". Any other parent is solved only if there is no solution to start from.
    """
    ancestor = relaxation(run.instance)
    seconds = _PARENT_SHARE * run.remaining
    if ancestor is None:
        if run.solution is not None:
            return None
        seconds = min(seconds, _START_SECONDS)

    def relay(objective: int | None, bound: int | None) -> None:
        if objective is not None:
            with suppress(InvalidSolution):
                run.offer(relaxed.solution)
        standing = relaxed.standing
        if ancestor is None or standing.proved_by is None:
            return
        run.prove(bound, standing.proved_by)
        if standing.infeasible:
            run.refute(standing.proved_by)

    def solve(relaxed: Run) -> None:
        relaxed.prove(solved.bound(relaxed.instance))
        solved.methods["auto"].perform(relaxed, {})

    solved = ancestor or parent
    relaxed = run.sub(as_parent(run.instance, solved.kind), seconds, relay)
    attempt(solve, relaxed)
    if relaxed.objective is None or run.objective is None:
        return relaxed.solution
    if ancestor is not None and run.instance.better(relaxed.objective, run.objective):
        return relaxed.solution
    return None
