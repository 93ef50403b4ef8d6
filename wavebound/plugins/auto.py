"""The method ``auto`` of a user's problem that declares none.

It runs the problem's heuristics. For a variant it then solves the parent problem, for its bounds
and for any solutions that obey the variant's rules. The rest of the time goes to the exact methods.
"""

from contextlib import suppress
from functools import partial

from wavebound.catalog import declarations
from wavebound.framework.methods import Method
from wavebound.framework.problem import Problem
from wavebound.models.formulation import offer
from wavebound.oracle.stages import attempt
from wavebound.plugins.inheritance import relaxation
from wavebound.problems.base import Instance
from wavebound.problems.copying import as_parent
from wavebound.problems.errors import InvalidSolution, NotApplicable
from wavebound.runtime.run import Run, Stop

# A search goes on until its steps run out, so it gets only a second for this many paths or
# requests. More time finds a better start, and delays the model.
_SIZE_PER_SEARCH_SECOND = 200
# The parent problem and the small palette each get one part in this many of the time that is left.
# Neither is sure to settle the instance, so the full model keeps the most.
_TIME_PARTS = 3
# A small palette is this multiple of the best bound, plus a few wavelengths. A larger one is more
# likely to hold a solution, and slower to search.
_SMALL_PALETTE_FACTOR = 1.5
_SMALL_PALETTE_SPARE = 4
# The small palette is worth a model of its own only if the full one is this many times as large.
_MIN_PALETTE_RATIO = 4


def auto(instance: Instance, run: Run) -> None:
    """The heuristics, and then the model from the best of them."""
    problem = declarations.of(instance)
    methods = [method for method in problem.methods.values() if method.function is not auto]
    heuristics = [method for method in methods if method.kind == "heuristic"]
    exact_methods = [method for method in methods if method.kind == "exact"]

    _run_heuristics(heuristics, run)
    ancestor = relaxation(instance)
    if ancestor is not None:
        attempt(partial(_solve_ancestor, ancestor), run.phase(run.remaining / _TIME_PARTS))
    for method in exact_methods:
        if problem.parent and method.backend:
            attempt(partial(_solve_small_palette, method), run.phase(run.remaining / _TIME_PARTS))
        if attempt(partial(method.perform, settings={}), run):
            return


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


def _solve_ancestor(ancestor: Problem, run: Run) -> None:
    """Solve the instance without the variant's rules, and pass on whatever holds with them.

    More rules only take solutions away, so the ancestor's bounds hold, and so does its
    "infeasible". Its solutions count only if they pass the variant's checker.
    """

    def relay(objective: int | None, bound: int | None) -> None:
        if objective is not None:
            with suppress(InvalidSolution):
                run.offer(relaxed.solution)
        standing = relaxed.standing
        if standing.proved_by is None:
            return
        run.prove(bound, standing.proved_by)
        if standing.infeasible:
            run.refute(standing.proved_by)

    relaxed = run.sub(as_parent(run.instance, ancestor.kind), progress=relay)
    relaxed.prove(ancestor.bound(relaxed.instance))
    ancestor.methods["auto"].perform(relaxed, {})


def _solve_small_palette(method: Method, run: Run) -> None:
    """Look for a solution on the first few wavelengths of the palette, where the model is small.

    That model may lack the optimum, so nothing that the solver proves of it is passed on.
    """
    instance = run.instance
    needed = max(run.bound or 0, getattr(instance, "load", 0))
    small_palette = int(_SMALL_PALETTE_FACTOR * needed) + _SMALL_PALETTE_SPARE
    if getattr(instance, "palette", 0) <= _MIN_PALETTE_RATIO * small_palette:
        return
    built = method.call(instance, run, {}, palette=small_palette)
    method.solver.set_objective(built, instance.maximize)
    verdict = method.solver.search(built, run)
    if verdict.value is not None:
        offer(built, run, verdict.value)
