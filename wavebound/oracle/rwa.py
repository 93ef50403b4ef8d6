"""``auto`` for routing and wavelength assignment, and for rounds.

Give each arc any length. One wavelength offers the sum of all the lengths, and each request needs
at least its distance, so the ratio of the two totals is a bound. The flow LP finds the best
lengths, and prices for passing through nodes. They also tell the search which arcs are scarce.

A ``_SHARE`` below is a share of the time that is left when its stage begins.

``stages`` explains tasks, phases and the main loop, in whose rounds the search alternates with the
*provers*: the tasks that look for better bounds. Those rounds are unrelated to the problem
``Rounds``, which sends its requests in several periods (see ``heuristics.rwa.rounds``).
"""

import math
from functools import partial

import numpy as np

from wavebound.bounds.counting import forced_load
from wavebound.bounds.rwa.conflicts import conflict_bound
from wavebound.bounds.rwa.flow import best_prices, length_bound, price_bound
from wavebound.heuristics.rwa.congestion import congestion
from wavebound.heuristics.rwa.k_shortest import shortest_first_fit
from wavebound.heuristics.rwa.mesh_rounds import mesh_rounds
from wavebound.heuristics.rwa.rounds import by_wavelength, pack_components
from wavebound.heuristics.rwa.search import improve, improve_by_prices
from wavebound.models.cpsat import rwa, rwa_rounds
from wavebound.oracle.placements import auto as by_placements
from wavebound.oracle.stages import Rivals, Task, alternate, attempt, beside, by_cpsat, together
from wavebound.problems.rsa import RSA
from wavebound.problems.rsa_base import Spectrum
from wavebound.problems.rwa import RWA, Rounds, Routing, from_one_round, one_round
from wavebound.runtime.jit import Array
from wavebound.runtime.run import Run

# The flow LP has a variable for each node and each direction of a link. Up to this many, it takes
# a fraction of a second and is solved before any search.
SMALL_LP_VARIABLES = 12_000
# On a sparse network, the plan for large ones pays sooner.
SMALL_SPARSE_LP_VARIABLES = 3000
# Such a small LP gets at most this share.
SMALL_LP_SHARE = 1 / 3
# One short search then follows. It often meets the LP's bound, and otherwise delays the provers.
QUICK_SEARCH_STEPS_PER_REQUEST = 100

# Where the LP is larger, congestion prices in 0..1 stand in for it at first. They get this share.
CONGESTION_SHARE = 1 / 10
# The arcs with at least this price are tried as a cut. A lower threshold takes in arcs that are
# not tight, and a higher one leaves holes in the cut.
CUT_PRICE = 0.3
# Prices become whole lengths on this scale. On a coarser one, rounding would weaken the bound.
LENGTH_SCALE = 10**6
# The large LP and the *priced search*, which those prices steer, run side by side for at most this
# share.
LARGE_LP_SHARE = 1 / 2
# On a network with fewer links per node than this, routes need longer detours than the priced
# search allows. It would go on gaining a little, far above the bound, and so keep most of the time.
SPARSE_LINKS_PER_NODE = 1.5
# There it only makes a start, and ends at the first of these limits.
START_SECONDS_PER_REQUEST = 1 / 2000
START_SHARE = 1 / 10
# The plan for placements does better, and ends at the first of these limits.
PLACEMENTS_SECONDS = 60
PLACEMENTS_SHARE = 2 / 3
# On such a network, the priced search stays in the main loop only if the best solution is below
# this multiple of the bound.
NEAR_BOUND_RATIO = 1.05

# The bound by cliques ends at the first of these limits. It helps on few networks.
CLIQUE_SECONDS = 5
CLIQUE_SHARE = 1 / 10

# The first round of the main loop searches this long. Less would restart a search before it gains.
SEARCH_SECONDS_PER_REQUEST = 1 / 200
# CP-SAT has a copy of the LP's variables for each wavelength. A proof is in reach up to this many.
FEW_FLOW_BOOLEANS = 10_000

# With elementary switches, a single round gives only a bound and a start. It ends at the first of
# these limits, and leaves the rest of the time to the model of rounds.
ONE_ROUND_BASE_SECONDS = 1
ONE_ROUND_SECONDS_PER_REQUEST = 1 / 100
ONE_ROUND_SHARE = 1 / 3


def auto_rwa(instance: RWA, run: Run) -> None:
    """Search locally, steered and bounded by the flow LP; then CP-SAT over all routes."""
    run.offer(shortest_first_fit(instance, run))
    run.checkpoint()
    flow_bound = _FlowBound(instance)
    search: Task = partial(improve, instance, steps=None, scarcity=flow_bound.scarcity)
    most_variables = SMALL_SPARSE_LP_VARIABLES if _is_sparse(instance) else SMALL_LP_VARIABLES
    if _lp_variables(instance) <= most_variables:
        _flow_lp_then_quick_search(instance, flow_bound, run)
        _bound_by_cliques(instance, run)
    else:
        prices = _bound_by_congestion(instance, run)
        priced_search = partial(improve_by_prices, instance, prices=prices)
        _bound_large_network(flow_bound, priced_search, run)
        if _priced_search_suits(instance, run):
            search = Rivals(priced_search, search)
    _search_and_prove(instance, search, run)


class _FlowBound:
    """The flow LP.

    Attributes:
        scarcity: Each arc's length in the LP, in 0..1. It is 0 until the LP is solved, and is then
            filled in place, so that a search that holds the array sees it.
    """

    def __init__(self, instance: RWA) -> None:
        self.instance = instance
        self.scarcity = np.zeros(len(instance.network.ends))

    def prove(self, run: Run) -> None:
        prices = best_prices(self.instance, run)
        lengths = prices.with_transits(self.instance.network)
        self.scarcity[:] = lengths / lengths.max()
        run.prove(price_bound(self.instance, prices))


def _lp_variables(instance: RWA) -> int:
    return len(instance.network.nodes) * len(instance.network.arc)


def _flow_lp_then_quick_search(instance: RWA, flow_bound: _FlowBound, run: Run) -> None:
    attempt(flow_bound.prove, run.phase(SMALL_LP_SHARE * run.remaining))
    steps = QUICK_SEARCH_STEPS_PER_REQUEST * instance.size
    attempt(partial(improve, instance, steps=steps, attempts=1), run)


def _bound_by_congestion(instance: RWA, run: Run) -> Array:
    """Price the arcs by their congestion, prove a first bound from the prices, and return them.

    That bound keeps the search from aiming far too low. All lengths give a valid bound, so both
    the prices and the cut of the most expensive arcs are tried. The cut is often the better one.
    """
    prices = congestion(instance, run.phase(CONGESTION_SHARE * run.remaining))
    cut = np.where(prices >= CUT_PRICE, 1.0, 0.0)
    for lengths in (prices, cut):
        whole_lengths = np.rint(lengths * LENGTH_SCALE).astype(np.int64) + 1
        run.prove(length_bound(instance, whole_lengths))
    return prices


def _bound_large_network(flow_bound: _FlowBound, search: Task, run: Run) -> None:
    """Solve the flow LP beside the search, and bound by cliques. Placements may come first."""
    instance = flow_bound.instance
    is_sparse = _is_sparse(instance)
    if is_sparse:
        seconds = min(START_SECONDS_PER_REQUEST * instance.size, START_SHARE * run.remaining)
        together(run, [search] * run.workers, seconds)
        _bound_by_cliques(instance, run)
        _solve_by_placements(instance, run)
    beside(run, flow_bound.prove, search, LARGE_LP_SHARE * run.remaining)
    if not is_sparse:
        _bound_by_cliques(instance, run)


def _is_sparse(instance: RWA) -> bool:
    return len(instance.links) < SPARSE_LINKS_PER_NODE * len(instance.network.nodes)


def _solve_by_placements(instance: RWA, run: Run) -> None:
    """Solve the same requests as spectrum assignment with blocks of one slot.

    The plan for placements generates the routes of its LP, however long they are, and searches
    over those. It narrows the spectrum slowly, and so needs a good start.
    """
    run.checkpoint()
    as_rsa = RSA(
        instance.links, instance.requests, 1, directed=instance.directed, nodes=instance.nodes
    )

    def pass_on(objective: int | None, bound: int | None) -> None:
        if objective is not None and objective < run.objective:
            run.offer(Routing(rsa_run.solution.paths, rsa_run.solution.first_slots))
        basis = rsa_run.standing.proved_by
        if basis is not None:
            run.prove(bound, basis)

    seconds = min(PLACEMENTS_SECONDS, PLACEMENTS_SHARE * run.remaining)
    rsa_run = run.sub(as_rsa, seconds, pass_on)
    _, ranks = np.unique(run.solution.wavelengths, return_inverse=True)
    rsa_run.offer(Spectrum(run.solution.paths, ranks.tolist()))
    rsa_run.prove(run.bound, run.standing.proved_by or "bound")
    attempt(partial(by_placements.auto, as_rsa), rsa_run)


def _priced_search_suits(instance: RWA, run: Run) -> bool:
    return not _is_sparse(instance) or run.objective < NEAR_BOUND_RATIO * run.bound


def _bound_by_cliques(instance: RWA, run: Run) -> None:
    """Bound by sets of requests that conflict with each other on all their routes."""
    seconds = min(CLIQUE_SECONDS, CLIQUE_SHARE * run.remaining)
    attempt(partial(conflict_bound, instance), run.phase(seconds))


def _search_and_prove(instance: RWA, search: Task, run: Run) -> None:
    """Alternate the search with CP-SAT."""
    model_is_small = _lp_variables(instance) * run.objective <= FEW_FLOW_BOOLEANS
    alternate(
        run,
        search,
        [by_cpsat(rwa.build, instance)],
        first_seconds=SEARCH_SECONDS_PER_REQUEST * instance.size,
        proof_in_reach=lambda: model_is_small,
    )


def auto_rounds(instance: Rounds, run: Run) -> None:
    """Solve one round as ``rwa``, which bounds both kinds of switch; then CP-SAT."""
    run.offer(by_wavelength(instance, run))
    run.checkpoint()
    if instance.switches == "generalized":
        _solve_as_one_round(instance, run.remaining, run)
        return
    seconds = ONE_ROUND_BASE_SECONDS + ONE_ROUND_SECONDS_PER_REQUEST * instance.size
    routing = _solve_as_one_round(instance, min(seconds, ONE_ROUND_SHARE * run.remaining), run)
    _schedule_for_elementary_switches(instance, routing, run)
    attempt(by_cpsat(rwa_rounds.build, instance), run)


def _solve_as_one_round(instance: Rounds, seconds: float, run: Run) -> Routing | None:
    """Route all requests in one round with any number of wavelengths, and return that routing.

    Each pair of a round and a wavelength can serve as a wavelength of a single round. So a bound
    on those wavelengths, divided by the capacity, bounds the rounds. With generalized switches the
    two problems are the same.
    """
    as_rwa = one_round(instance)

    def pass_on(objective: int | None, bound: int | None) -> None:
        if objective is not None:
            run.offer(from_one_round(instance, rwa_run.solution))
        basis = rwa_run.standing.proved_by
        if bound is not None and basis is not None:
            run.prove(math.ceil(bound / instance.capacity), basis)

    rwa_run = run.sub(as_rwa, seconds, pass_on)
    rwa_run.prove(forced_load(instance))
    attempt(partial(auto_rwa, as_rwa), rwa_run)
    return rwa_run.solution


def _schedule_for_elementary_switches(instance: Rounds, routing: Routing | None, run: Run) -> None:
    """Pack the routes of the single round into rounds, and try the schedule for meshes."""
    if routing is not None:
        attempt(lambda phase: phase.offer(pack_components(instance, routing, phase)), run)
    attempt(lambda phase: phase.offer(mesh_rounds(instance, phase)), run)
