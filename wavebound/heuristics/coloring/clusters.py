"""The cluster search for path coloring: an assignment without conversions is a coloring."""

import numpy as np

from wavebound.heuristics.clusters.search import ClusterSearch
from wavebound.heuristics.coloring.search import longest_first
from wavebound.problems.coloring import Assignment, PathColoring
from wavebound.runtime.options import Count
from wavebound.runtime.run import Run


def cluster_search(instance: PathColoring, run: Run, *, steps: Count | None = None) -> None:
    """Drop wavelengths, allow conversions, and end them by exchanges on clusters of links."""
    run.offer(longest_first(instance, run))
    run.checkpoint()
    improve(instance, run, ClusterSearch.default_steps(instance.size) if steps is None else steps)


def improve(instance: PathColoring, run: Run, steps: int | None) -> None:
    """Ask for the bound at once. After a failure go halfway, and in the end get more patient."""
    search, fibers = ClusterSearch(instance, run, steps), np.ones(len(instance.loads), int)
    effort, goal = 2000 + 10 * instance.size, run.bound
    while search.alive:
        ranks = np.unique(run.solution.wavelengths, return_inverse=True)[1]
        search.start(fibers, goal, np.repeat(ranks, np.diff(search.first)))
        search.cool(effort)
        if not search.conversions:
            run.offer(Assignment(search.colors[search.first[:-1]].tolist()))
        elif goal >= run.objective - 1:
            effort *= 2
        goal = max(run.bound, min(run.objective - 1, (goal + run.objective) // 2))
