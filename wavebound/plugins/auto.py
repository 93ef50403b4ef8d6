"""The ``auto`` of a problem that declares none."""

from contextlib import suppress
from functools import partial
from typing import Any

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


def auto(instance: Instance, run: Run) -> None:
    """The heuristics, and then the model from the best of them."""
    problem = declarations.of(instance)
    listed = [method for method in problem.methods.values() if method.function is not auto]
    heuristics = sorted((m for m in listed if m.kind == "heuristic"), key=lambda m: m.resumes)
    for done, method in enumerate(heuristics):
        # Searches go on until their steps run out, and are not to take the model's time.
        seconds = run.remaining / (2 + 2 * (len(heuristics) - done))
        part = run.phase(min(seconds, instance.size / 200) if method.resumes else seconds)
        if not run.closed:
            with suppress(Stop, NotApplicable):
                method.perform(part, {})
    if (ancestor := relaxation(instance)) is not None:
        attempt(partial(_by_parent, ancestor), run.phase(run.remaining / 3))
    for method in (m for m in listed if m.kind == "exact"):
        if problem.parent and method.backend:
            attempt(partial(_on_few_labels, method), run.phase(run.remaining / 3))
        if attempt(partial(method.perform, settings={}), run):
            return


def _by_parent(parent: Problem, run: Run) -> None:
    """More rules only take solutions away, so the parent's bounds hold."""

    def relay(objective: int | None, bound: int | None) -> None:
        if objective is not None:
            with suppress(InvalidSolution):
                run.offer(part.solution)
        run.prove(bound, part.standing.proved_by)
        if part.standing.infeasible:
            run.refute(part.standing.proved_by)

    part = run.sub(as_parent(run.instance, parent.kind), progress=relay)
    part.prove(parent.bound(part.instance))
    parent.methods["auto"].perform(part, {})


def _on_few_labels(method: Method, run: Run) -> None:
    """A model on part of the palette finds solutions sooner. It proves nothing."""
    instance: Any = run.instance
    few = 4 + 3 * max(run.bound or 0, getattr(instance, "load", 0)) // 2
    if getattr(instance, "palette", 0) > 4 * few:
        built = method.call(instance, run, {}, palette=few)
        method.solver.set_objective(built, instance.maximize)
        if (value := method.solver.search(built, run).value) is not None:
            offer(built, run, value)
