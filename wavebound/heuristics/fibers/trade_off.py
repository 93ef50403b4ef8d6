"""Trading conversions for fibers, one fiber at a time (Farrell et al., section 3.3).

Greedy-Conversion adds no fiber, and Greedy-Fiber never converts; both are in ``passes``. The mixes
between the two come from running Greedy-Conversion with more and more of Greedy-Fiber's fibers.
"""

from collections.abc import Iterator

import numpy as np

from wavebound.heuristics.fibers.greedy import by_length
from wavebound.heuristics.fibers.passes import Outcome, Passes, papers_passes
from wavebound.problems.fibers import FiberProblem
from wavebound.runtime.jit import Array
from wavebound.runtime.run import Run


def add_fibers(instance: FiberProblem, run: Run) -> None:
    """Add Greedy-Fiber's extra fibers one at a time, each time the one that saves most conversions.

    The cheapest mix on the way is the solution. The result's ``details["curve"]`` has the number of
    conversions with 0, 1, 2, ... extra fibers.
    """
    passes = papers_passes(instance)
    curve: list[int] = run.notes.setdefault("curve", [])
    for outcome in stages(passes, run):
        curve.append(outcome.conversions)
        if run.objective is None or passes.cost(outcome) < run.objective:
            run.offer(passes.assignment(outcome.colors))


def stages(passes: Passes, run: Run) -> Iterator[Outcome]:
    """Yield the assignments with 0, 1, 2, ... extra fibers, with the longest paths first in each.

    The last one is Greedy-Fiber's own, which has no conversion. With F extra fibers in it, this
    takes O(F^2) passes.
    """
    order = by_length(passes.instance)
    without_conversions = passes.run(order, converts=False)
    fibers = passes.least_fibers.copy()
    outcome = passes.run(order, converts=True)
    while True:
        candidates = np.flatnonzero(without_conversions.fibers > fibers).tolist()
        if not candidates:
            break
        yield outcome
        arc, outcome = _best_extra_fiber(passes, order, fibers, candidates, run)
        fibers[arc] += 1
    # With all the extra fibers, Greedy-Conversion might still convert, so its pass is not used.
    yield without_conversions


def _best_extra_fiber(
    passes: Passes, order: Array, fibers: Array, candidates: list[int], run: Run
) -> tuple[int, Outcome]:
    """Return the first arc where one more fiber leaves the fewest conversions, and that pass."""

    def with_fiber_on(arc: int) -> tuple[int, Outcome]:
        run.checkpoint()
        more = fibers.copy()
        more[arc] += 1
        return arc, passes.run(order, converts=True, fibers=more)

    return min(map(with_fiber_on, candidates), key=lambda trial: trial[1].conversions)
