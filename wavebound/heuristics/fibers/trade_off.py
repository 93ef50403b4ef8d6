"""Trading conversions for fibers, one fiber at a time (section 3.3)."""

from collections.abc import Iterator

import numpy as np

from wavebound.heuristics.fibers.greedy import by_length
from wavebound.heuristics.fibers.passes import Outcome, Passes, papers_passes
from wavebound.problems.fibers import FiberProblem
from wavebound.runtime.run import Run


def add_fibers(instance: FiberProblem, run: Run) -> None:
    """Add Greedy-Fiber's extra fibers one at a time, each time the one that saves most conversions.

    The cheapest mix on the way is the solution, and ``curve`` in the details has the conversions
    with 0, 1, 2, ... extra fibers.
    """
    passes = papers_passes(instance)
    curve: list[int] = run.notes.setdefault("curve", [])
    for outcome in stages(passes, run):
        curve.append(outcome.conversions)
        if run.objective is None or passes.cost(outcome) < run.objective:
            run.offer(passes.assignment(outcome.colors))


def stages(passes: Passes, run: Run) -> Iterator[Outcome]:
    """The assignment with 0, 1, 2, ... extra fibers, with the paths by length.

    The last is Greedy-Fiber's own, which has no conversion.
    """
    order = by_length(passes.instance)
    final, fibers = passes.run(order, converts=False), passes.least.copy()
    best = passes.run(order, converts=True)
    while len(listed := np.flatnonzero(final.fibers > fibers)):
        yield best
        chosen = -1
        for arc in listed.tolist():
            run.checkpoint()
            fibers[arc] += 1
            trial = passes.run(order, True, fibers)
            fibers[arc] -= 1
            if chosen < 0 or trial.conversions < best.conversions:
                best, chosen = trial, arc
        fibers[chosen] += 1
    yield final
