"""The cluster search for path coloring: an assignment without conversions is a coloring.

A *conversion* is a change of wavelength along a path. A *cooling* is one attempt of the search to
remove all conversions, and the *goal* is the number of wavelengths that it may use. The search
itself is explained in ``wavebound.heuristics.clusters``.
"""

import numpy as np

from wavebound.heuristics.clusters.search import ClusterSearch
from wavebound.heuristics.coloring.search import colors_by_hop, longest_first
from wavebound.problems.coloring import Assignment, PathColoring
from wavebound.runtime.options import Count
from wavebound.runtime.run import Run

# The steps of the first coolings. More succeed more often, and waste more on a hopeless goal.
_LEAST_COOLING_STEPS = 2000
_COOLING_STEPS_PER_PATH = 10


def cluster_search(instance: PathColoring, run: Run, *, steps: Count | None = None) -> None:
    """Drop wavelengths, allow conversions, and remove those by exchanges on clusters of links."""
    run.offer(longest_first(instance, run))
    run.checkpoint()
    if steps is None:
        steps = ClusterSearch.default_steps(instance.size)
    improve(instance, run, steps)


def improve(instance: PathColoring, run: Run, steps: int | None) -> None:
    """Go on from the run's best solution, for these steps or else for all the run's time.

    The first goal is the bound. After a failure, the goal moves halfway to the best solution.
    Once it is only one wavelength better, each failure doubles the length of a cooling instead.
    """
    search = ClusterSearch(instance, run, steps)
    one_fiber_each = np.ones(len(instance.loads), dtype=np.int64)
    cooling_steps = _LEAST_COOLING_STEPS + _COOLING_STEPS_PER_PATH * instance.size
    goal = run.bound
    while search.alive:
        search.start(one_fiber_each, goal, colors_by_hop(run.solution, np.diff(search.first)))
        search.cool(cooling_steps)
        if search.conversions == 0:
            first_hops = search.first[:-1]
            run.offer(Assignment(search.colors[first_hops].tolist()))
        elif goal >= run.objective - 1:
            cooling_steps *= 2
        halfway = (goal + run.objective) // 2
        goal = max(run.bound, min(run.objective - 1, halfway))
