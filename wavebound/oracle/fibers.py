"""``auto`` for the problems of fibers and conversions.

An *obstruction* is a part of the network whose paths cannot all keep their wavelengths on the
fibers that the loads alone need. It is a *star* of links at one node, or a *crowded window* of
links at several (see ``fibers_obstructions``). A *remedy* is a set of extra fibers and conversions
that lifts every known obstruction, so the cost of the cheapest remedy is a bound. Two local
searches look for solutions: conflict repair, which moves one path at a time, and cluster moves,
which begin from that remedy.

A ``_SHARE`` below is a share of the time that is left when its stage begins.

``stages`` explains tasks, phases and the main loop, in whose rounds the search alternates with the
*provers*: the tasks that look for better bounds.
"""

from collections.abc import Sequence
from functools import partial
from typing import Protocol

from wavebound.bounds.fibers.remedies import Remedies
from wavebound.bounds.fibers.stars import obstructions, star_bound
from wavebound.heuristics.fibers import clusters, search
from wavebound.heuristics.fibers.greedy import first_pass
from wavebound.models.backends import cpsat, milp
from wavebound.models.cpsat import fibers as cpsat_model
from wavebound.models.milp import fibers as milp_model
from wavebound.oracle.fibers_obstructions import tighten
from wavebound.oracle.stages import PROVER_TIME_FACTOR, Rivals, Task, alternate, attempt, together
from wavebound.problems.fibers import FiberProblem
from wavebound.runtime.run import Run

# With more fibers than this on the busiest arc, there is room to move one path at a time, so
# conflict repair goes first. With fewer it jams, and cluster moves go first.
MANY_FIBERS = 3
# Repair then gets one long turn. On tens of thousands of paths it takes seconds, and a search that
# is cut short keeps nothing.
LONG_REPAIR_STEPS_PER_PATH = 1000
LONG_REPAIR_SHARE = 2 / 3

# Each quick search ends at the first of these limits. They settle easy instances, and delay the
# provers on the others.
QUICK_SEARCH_STEPS_PER_PATH = 300
QUICK_SEARCH_SECONDS = 0.3
QUICK_SEARCH_SHARE = 1 / 4

# The exact models are tried up to this many wavelength Booleans. Larger ones rarely prove anything.
MOST_MODEL_BOOLEANS = 30_000
# Up to this many wavelengths on a fiber, HiGHS proves more in its time than crowded windows do.
MOST_CAPACITY_FOR_HIGHS = 4
# Crowded windows get a first turn that grows with the instance, up to this share. It saves them the
# restarts of the main loop's short rounds, and keeps CP-SAT waiting.
FIRST_WINDOWS_SECONDS_PER_BOOLEAN = 1 / 2000
FIRST_WINDOWS_SHARE = 1 / 2

# The first round of the main loop searches this long. Less would restart a search before it gains.
SEARCH_SECONDS_PER_PATH = 1 / 400
LEAST_SEARCH_SECONDS = 0.02
# Up to this many Booleans, the provers get most of the time.
SMALL_MODEL_BOOLEANS = 2500
# With a larger model, the provers get this many times as long as the search, since the best
# solution is then as likely to move as the bound is.
LARGE_MODEL_PROVER_FACTOR = 1


class _Search(Protocol):
    """A local search, which goes on until the run is over unless it is given ``steps``."""

    def __call__(self, run: Run, *, steps: int | None = None) -> object: ...


def auto(instance: FiberProblem, run: Run) -> None:
    """Run two local searches, obstructions at nodes and in windows, and CP-SAT's core search."""
    first_pass(instance, run)
    run.checkpoint()
    _bound_by_stars(instance, run)
    run.checkpoint()
    remedies = Remedies(instance)
    searches = _choose_searches(instance, remedies)
    _quick_searches(instance, searches, run)
    _search_and_prove(instance, remedies, Rivals(*searches), run)


def _bound_by_stars(instance: FiberProblem, run: Run) -> None:
    """Prove the cost of the obstructions at single nodes, or that one of them has no remedy."""
    bound = star_bound(instance)
    if bound is None:
        run.refute()
    else:
        run.prove(bound)


def _choose_searches(instance: FiberProblem, remedies: Remedies) -> list[_Search]:
    """List the searches that suit the instance, the most promising first."""
    cluster_search = partial(clusters.improve, instance, steps=None, remedies=remedies)
    repair = partial(search.improve, instance, steps=None)
    if search.has_link_costs_or_converters(instance):  # repair takes neither into account
        return [cluster_search]
    if _repair_goes_first(instance):
        return [repair, cluster_search]
    return [cluster_search, repair]


def _repair_goes_first(instance: FiberProblem) -> bool:
    has_many_fibers = instance.load > MANY_FIBERS * instance.capacity
    return has_many_fibers and not search.has_link_costs_or_converters(instance)


def _quick_searches(instance: FiberProblem, searches: Sequence[_Search], run: Run) -> None:
    """Give each search a short turn, after a long one for repair where that goes first."""
    if _repair_goes_first(instance):
        steps = LONG_REPAIR_STEPS_PER_PATH * instance.size
        attempt(partial(searches[0], steps=steps), run.phase(LONG_REPAIR_SHARE * run.remaining))
    for improve in searches:
        steps = QUICK_SEARCH_STEPS_PER_PATH * instance.size
        seconds = min(QUICK_SEARCH_SECONDS, QUICK_SEARCH_SHARE * run.remaining)
        attempt(partial(improve, steps=steps), run.phase(seconds))


def _search_and_prove(instance: FiberProblem, remedies: Remedies, rivals: Rivals, run: Run) -> None:
    """Alternate the searches with CP-SAT, and with either HiGHS or crowded windows."""
    booleans = cpsat_model.wavelength_booleans(instance)
    model_fits = booleans <= MOST_MODEL_BOOLEANS
    provers: list[Task] = []
    if model_fits:
        provers.append(partial(_by_cores, instance))
    if model_fits and (instance.capacity <= MOST_CAPACITY_FOR_HIGHS or instance.tariff.peak):
        provers.append(partial(_by_highs, instance))
    else:
        by_windows = partial(tighten, remedies)
        provers.append(by_windows)
        seconds = FIRST_WINDOWS_SECONDS_PER_BOOLEAN * booleans
        together(run, [rivals, by_windows], min(seconds, FIRST_WINDOWS_SHARE * run.remaining))
    is_small = booleans <= SMALL_MODEL_BOOLEANS
    alternate(
        run,
        rivals,
        provers,
        first_seconds=max(LEAST_SEARCH_SECONDS, SEARCH_SECONDS_PER_PATH * instance.size),
        prover_factor=PROVER_TIME_FACTOR if is_small else LARGE_MODEL_PROVER_FACTOR,
    )


def _by_cores(instance: FiberProblem, run: Run) -> None:
    """Solve by CP-SAT's core-based search, with a cut for each obstruction at a node.

    That search raises the bound by finding *cores*: sets of cost terms that cannot all be zero. It
    is strong where the obstructions are small and scattered, as on meshes.
    """
    built = cpsat_model.build(instance, run)
    extra = built.variables["extra"]
    convert = built.variables["convert"]
    for star in obstructions(instance, instance.least_fibers):
        # A conversion lifts one of the excess paths, and a fiber at most one for each wavelength.
        fibers = sum(extra.get(arc, 0) for arc in star.arcs)
        conversions = sum(convert.get(joint, 0) for joint in star.joints)
        built.model.add(instance.capacity * fibers + conversions >= star.excess)
    cpsat.solve(built, run, optimize_with_core=True, linearization_level=0)


def _by_highs(instance: FiberProblem, run: Run) -> None:
    """Solve the MILP. It is strong on rings, whose LP is tight once one link is colored."""
    milp.solve(milp_model.build(instance, run), run)
