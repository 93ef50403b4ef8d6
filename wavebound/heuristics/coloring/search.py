"""Local search for path coloring: drop wavelengths, and repair the conflicts that this makes.

The repair itself is explained in ``wavebound.heuristics.repair``. An *item* is what it places: a
path here, and a request in routing and wavelength assignment, which uses ``descend`` too.
"""

from collections.abc import Callable

import numpy as np

from wavebound.heuristics.coloring.first_fit import color_in_order
from wavebound.heuristics.repair import route_graphs
from wavebound.heuristics.repair.search import RepairSearch
from wavebound.problems.base import Solution
from wavebound.problems.coloring import Assignment, PathColoring
from wavebound.runtime.jit import Array
from wavebound.runtime.options import Count
from wavebound.runtime.run import Run

# The steps per item of the first attempt to drop one wavelength; each failure doubles them. More
# steps solve hard repairs sooner, and fewer allow more fresh starts.
_STEPS_PER_ITEM = 200
# The steps per item of an attempt to drop several wavelengths. They are few, since dropping fewer
# may well succeed.
_STRIDE_STEPS_PER_ITEM = 20
# A repair within this many steps per item counts as quick, and doubles the *stride*: the number of
# wavelengths that one attempt drops. A higher limit skips more wavelengths at once, and overshoots
# more often.
_QUICK_STEPS_PER_ITEM = 2


def local_search(instance: PathColoring, run: Run, *, steps: Count | None = None) -> None:
    """Drop a wavelength, and repair the conflicts under weights that grow where they persist."""
    run.offer(longest_first(instance, run))
    run.checkpoint()
    if steps is None:
        steps = RepairSearch.default_steps(instance.size)
    improve(instance, run, steps)


def longest_first(instance: PathColoring, run: Run) -> Assignment:
    """Run first fit on the paths with most hops first."""
    routes = instance.routes
    order = sorted(range(len(routes)), key=lambda path: -len(routes[path]))
    return Assignment(color_in_order(routes, order))


def improve(instance: PathColoring, run: Run, steps: int | None) -> None:
    """Go on from the run's best solution, for these steps or else for all the run's time."""
    search = RepairSearch(route_graphs.fixed(instance.routes), len(instance.loads), run, steps)
    search.use_colors(colors_by_hop(run.solution, np.diff(search.graphs.start)))
    descend(search, _assignment_of)


def colors_by_hop(assignment: Assignment, hop_counts: Array) -> Array:
    """Return the wavelength of every hop, path after path, renumbered from 0 without gaps."""
    _, renumbered = np.unique(assignment.wavelengths, return_inverse=True)
    return np.repeat(renumbered, hop_counts)


def descend(
    search: RepairSearch,
    decode: Callable[[RepairSearch], Solution],
    patience: int | None = None,
    halving: bool = False,
) -> None:
    """Ask the search for ever fewer wavelengths, and offer each solution that it finds.

    The *stride* is the number of wavelengths that one attempt drops. It doubles while repairs are
    quick, since the solutions in between are not worth checking. After a failure it is 1 again.

    Args:
        search: A search that holds the run's best solution.
        decode: Turns a repaired search into a solution.
        patience: Give up once an attempt with this many steps has failed. None never gives up.
        halving: Make each stride half the gap to the bound, until one fails. It suits a near bound.
    """
    run = search.run
    item_count = len(search.hop_count)
    stride = 1
    steps_for_one = _STEPS_PER_ITEM * item_count
    while search.alive:
        if halving:
            stride = max(1, (run.objective - run.bound) // 2)
        goal = max(run.bound, run.objective - stride)
        search.keep_colors(goal)
        search.start(np.ones(len(search.toll)), goal)

        steps_before = search.steps
        allowed_steps = steps_for_one if stride == 1 else _STRIDE_STEPS_PER_ITEM * item_count
        if search.repair(allowed_steps):
            run.offer(decode(search))
            was_quick = steps_before - search.steps < _QUICK_STEPS_PER_ITEM * item_count
            stride = 2 * stride if was_quick else 1
        elif stride > 1:
            stride = 1
            halving = False
        elif patience is not None and steps_for_one >= patience:
            return
        else:
            steps_for_one *= 2


def _assignment_of(search: RepairSearch) -> Assignment:
    return Assignment(search.path_colors.tolist())
