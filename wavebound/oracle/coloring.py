"""``auto`` for path coloring.

Two local searches look for colorings: conflict repair, which moves one path at a time, and cluster
moves. The bound is the fractional coloring of a *window*, which is the links at a few adjacent
nodes. A ``_SHARE`` below is a share of the time that is left when its stage begins.

``stages`` explains tasks, phases and the main loop, in whose rounds the search alternates with the
*provers*: the tasks that look for better bounds.
"""

from functools import partial

from wavebound.bounds.coloring import Windows
from wavebound.heuristics.coloring import clusters, search
from wavebound.models.cpsat.coloring import build
from wavebound.oracle.stages import PROVER_TIME_FACTOR, Rivals, alternate, attempt, by_cpsat
from wavebound.problems.coloring import PathColoring
from wavebound.runtime.run import Run

# The quick repair ends at the first of these limits. It settles easy instances, and delays the
# bound on the others.
QUICK_REPAIR_STEPS_PER_PATH = 30
QUICK_REPAIR_SECONDS = 0.5
QUICK_REPAIR_SHARE = 1 / 4

# The first bound takes windows of at most this many nodes. Larger ones see more, and cost far more.
SMALL_WINDOW_NODES = 2
SMALL_WINDOW_SECONDS = 3
SMALL_WINDOW_SHARE = 1 / 10

# The quick cluster search ends at the first of these limits. It settles most instances on which
# the repair jams, and its seconds grow with the instance, by ``SEARCH_SECONDS_PER_PATH``.
QUICK_CLUSTER_STEPS_PER_PATH = 40
QUICK_CLUSTER_BASE_SECONDS = 1
QUICK_CLUSTER_SHARE = 1 / 3

# The first round of the main loop searches this long. Less would restart a search before it gains.
SEARCH_SECONDS_PER_PATH = 1 / 4000

# A model has a Boolean for each path and wavelength. Up to this many, CP-SAT is the best prover,
# and gets most of the time.
SMALL_MODEL_BOOLEANS = 20_000
# With a larger model, the provers get this many times as long as the search.
LARGE_MODEL_PROVER_FACTOR = 1
# A large model is built only in a turn that lasts at least one second per this many Booleans. In a
# shorter turn, building and loading it would leave no time to solve it.
BOOLEANS_PER_SECOND = 5000
# Each of the prover's turns begins with windows of at most this many nodes.
LARGE_WINDOW_NODES = 8
# The share of the turn that those windows get. CP-SAT gets the rest.
WINDOW_SHARE_WITH_SMALL_MODEL = 1 / 8
WINDOW_SHARE_WITH_LARGE_MODEL = 1 / 2


def auto(instance: PathColoring, run: Run) -> None:
    """Run both local searches and the fractional bound on windows of the network; then CP-SAT."""
    run.offer(search.longest_first(instance, run))
    run.checkpoint()
    _quick_repair(instance, run)
    run.checkpoint()
    windows = Windows(instance)
    is_small = _model_booleans(instance, run) <= SMALL_MODEL_BOOLEANS
    _bound_by_small_windows(windows, run)
    _quick_cluster_search(instance, run)
    _search_and_prove(instance, windows, is_small, run)


def _quick_repair(instance: PathColoring, run: Run) -> None:
    steps = QUICK_REPAIR_STEPS_PER_PATH * instance.size
    seconds = min(QUICK_REPAIR_SECONDS, QUICK_REPAIR_SHARE * run.remaining)
    attempt(partial(search.improve, instance, steps=steps), run.phase(seconds))


def _bound_by_small_windows(windows: Windows, run: Run) -> None:
    seconds = min(SMALL_WINDOW_SECONDS, SMALL_WINDOW_SHARE * run.remaining)
    attempt(partial(windows.tighten, largest=SMALL_WINDOW_NODES), run.phase(seconds))


def _quick_cluster_search(instance: PathColoring, run: Run) -> None:
    steps = QUICK_CLUSTER_STEPS_PER_PATH * instance.size
    seconds = QUICK_CLUSTER_BASE_SECONDS + SEARCH_SECONDS_PER_PATH * instance.size
    seconds = min(seconds, QUICK_CLUSTER_SHARE * run.remaining)
    attempt(partial(clusters.improve, instance, steps=steps), run.phase(seconds))


def _search_and_prove(instance: PathColoring, windows: Windows, is_small: bool, run: Run) -> None:
    """Alternate the two searches with larger windows and CP-SAT."""

    def proof_in_reach() -> bool:
        # Where the windows see nothing beyond the load, a large instance is left to the searches.
        return is_small or run.bound > instance.load

    alternate(
        run,
        Rivals(
            partial(clusters.improve, instance, steps=None),
            partial(search.improve, instance, steps=None),
        ),
        [partial(_by_windows_then_cpsat, instance, windows, is_small)],
        first_seconds=SEARCH_SECONDS_PER_PATH * instance.size,
        proof_in_reach=proof_in_reach,
        prover_factor=PROVER_TIME_FACTOR if is_small else LARGE_MODEL_PROVER_FACTOR,
    )


def _by_windows_then_cpsat(
    instance: PathColoring, windows: Windows, is_small: bool, run: Run
) -> None:
    share = WINDOW_SHARE_WITH_SMALL_MODEL if is_small else WINDOW_SHARE_WITH_LARGE_MODEL
    windows.tighten(run.phase(share * run.remaining), largest=LARGE_WINDOW_NODES)
    if is_small or _model_booleans(instance, run) <= BOOLEANS_PER_SECOND * run.remaining:
        run.checkpoint()
        by_cpsat(build, instance)(run)


def _model_booleans(instance: PathColoring, run: Run) -> int:
    """Count the Booleans of a model that has as many wavelengths as the best solution."""
    return instance.size * run.objective
