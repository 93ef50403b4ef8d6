"""Local search for path coloring."""

from collections.abc import Callable

import numpy as np

from wavebound.heuristics.coloring.first_fit import color_in_order
from wavebound.heuristics.repair import route_graphs
from wavebound.heuristics.repair.search import RepairSearch
from wavebound.problems.base import Solution
from wavebound.problems.coloring import Assignment, PathColoring
from wavebound.runtime.options import Count
from wavebound.runtime.run import Run


def local_search(instance: PathColoring, run: Run, *, steps: Count | None = None) -> None:
    """Drop a wavelength, and repair the conflicts under weights that grow where they persist."""
    run.offer(longest_first(instance, run))
    run.checkpoint()
    improve(instance, run, RepairSearch.default_steps(instance.size) if steps is None else steps)


def longest_first(instance: PathColoring, run: Run) -> Assignment:
    routes = instance.routes
    return Assignment(
        color_in_order(routes, sorted(range(len(routes)), key=lambda p: -len(routes[p])))
    )


def improve(instance: PathColoring, run: Run, steps: int | None) -> None:
    """Go on from the run's best solution."""
    search = RepairSearch(route_graphs.fixed(instance.routes), len(instance.loads), run, steps)
    ranks = np.unique(run.solution.wavelengths, return_inverse=True)[1]
    search.use_colors(np.repeat(ranks, np.diff(search.graphs.start)))
    descend(search, lambda found: Assignment(found.item_colors.tolist()))


def descend(
    search: RepairSearch,
    decode: Callable[[RepairSearch], Solution],
    patience: int | None = None,
    halving: bool = False,
) -> None:
    """Ask for ever fewer wavelengths. With ``patience``, give up after a try of that many steps.

    While repairs are quick, the strides grow, and the solutions between are not worth checking.
    For a near bound, ``halving`` makes each stride half the gap, until one fails.
    """
    run, items = search.run, len(search.hop_count)
    stride, effort = 1, 200 * items
    while search.alive:
        stride = max(1, (run.objective - run.bound) // 2) if halving else stride
        goal = max(run.bound, run.objective - stride)
        search.keep_colors(goal)
        search.start(np.ones(len(search.toll)), goal)
        before = search.steps
        if search.repair(effort if stride == 1 else 20 * items):
            run.offer(decode(search))
            stride = 2 * stride if before - search.steps < 2 * items else 1
        elif stride > 1:
            stride, halving = 1, False
        elif patience is not None and effort >= patience:
            return
        else:
            effort *= 2
