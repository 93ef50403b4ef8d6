"""``auto`` for networks of shift Latin routers, and for their relaxations ``alr`` and ``wrs``.

A *turn* leads from a fiber that enters a router to one that leaves it, and is one entry of the
router's table. The *turn bound* sends the requests as a flow through those entries, and is proved
by a price on each of them. The search is annealing, which swaps the ports of the fibers. A
*cooling* is one pass of annealing, from hot to cold. *Fitting* works the other way round: it
chooses the routes first, and then looks for ports that turn them into lightpaths.

A ``_SHARE`` below is a share of the time that is left when its stage begins.

``stages`` explains tasks, phases and the main loop, in whose rounds the search alternates with the
*provers*: the tasks that look for better bounds. The relaxation ``alr`` lets each router have any
Latin table, and ``wrs`` has switches in place of routers.
"""

from functools import partial
from itertools import count

from wavebound.bounds.slr.turns import TurnBound
from wavebound.bounds.slr.whole_turns import WholeFlow
from wavebound.heuristics.slr.annealing import anneal
from wavebound.heuristics.slr.fitting import fit
from wavebound.heuristics.slr.k_shortest import k_shortest, shortest
from wavebound.models.cpsat import slr, slr_relaxations
from wavebound.oracle.stages import Rivals, Task, alternate, attempt, by_cpsat, together
from wavebound.problems.errors import NotApplicable
from wavebound.problems.slr import SLR, Wiring, wire
from wavebound.problems.slr_relaxations import SwitchedProblem
from wavebound.runtime.run import Run, luby

# The quick cooling ends at the first of these limits. It settles instances whose requests can all
# be served, and delays the bound on the others.
QUICK_COOLING_STEPS_PER_FIBER = 1000
QUICK_COOLING_SHARE = 1 / 4

# A longer cooling runs beside the turn bound. Both end within this share.
LONG_COOLING_STEPS_PER_FIBER = 10_000
BOUND_AND_COOLING_SHARE = 1 / 5
# The turn bound begins with subgradient steps, which are cheap but stall short of the best prices.
# They end at the first of these limits, and an LP gets the rest of the bound's time.
SUBGRADIENT_STEPS = 2000
SUBGRADIENT_SHARE = 1 / 3
# The bound counts as near if it exceeds the best solution by at most NEAR_GAP_REQUESTS, plus
# NEAR_GAP_RATIO times the bound. Only then are the LP and the search that aims at the bound worth
# their time.
NEAR_GAP_REQUESTS = 2
NEAR_GAP_RATIO = 0.02

# Routing first and fitting the ports afterward is tried between these numbers of fibers. Smaller
# networks are settled without it, and on larger ones the ports seldom fit.
LEAST_FITTING_FIBERS = 21
MOST_FITTING_FIBERS = 60
# Fitting ends at the first of these limits. A longer one would leave the main loop less time.
FITTING_SECONDS = 8
FITTING_SHARE = 1 / 3
# The routings get 1, 2, 1, 4, ... times this many steps to be fitted. With more steps, harder
# routings are fitted, but fewer are tried.
FITTING_STEPS_PER_FIBER = 100_000

# A network is small up to this many fibers. CP-SAT proves nothing on larger ones.
MOST_SMALL_FIBERS = 50
# A small network freezes quickly, and does better with many coolings of this length than with one.
SMALL_COOLING_STEPS_PER_SQUARED_FIBER = 1000
# The first round of the main loop searches this long. A large network needs a slow cooling, and
# has no prover that a long round would delay.
SMALL_SEARCH_SECONDS = 0.25
LARGE_SEARCH_SECONDS_PER_FIBER = 1 / 10
# A proof is in reach while the bound is at most this many requests above the best solution.
PROVABLE_GAP_REQUESTS = 6

# For the relaxations, the greedy heuristic is tried with these numbers of routes for each request.
# More routes serve more requests where requests are few, and waste fibers where they are many.
GREEDY_ROUTE_COUNTS = (3, 10)
# Their turn bound gets at most this share, and CP-SAT gets the rest.
RELAXATION_BOUND_SHARE = 1 / 3


def auto_slr(instance: SLR, run: Run) -> None:
    """Anneal, and bound by the flow through the routers' table entries; then CP-SAT."""
    run.offer(_wiring_in_order(instance))
    _quick_cooling(instance, run)
    try:
        turn_bound = TurnBound(instance)
    except NotApplicable:  # the network is too large for the bound's tables
        attempt(partial(_keep_cooling, instance), run)
        return
    _cool_beside_turn_bound(instance, turn_bound, run)
    if _fitting_suits(instance):
        _fit_ports_beside_cooling(instance, run)
    _search_and_prove(instance, turn_bound, run)


def _wiring_in_order(instance: SLR) -> Wiring:
    """Plug each router's fibers into its ports in the order in which they are listed."""
    in_ports = [0] * len(instance.fibers)
    out_ports = [0] * len(instance.fibers)
    for entering, leaving in instance.ports:
        for port, (e, f) in enumerate(zip(entering, leaving, strict=True)):
            in_ports[e] = port
            out_ports[f] = port
    return wire(instance, out_ports, in_ports)


def _quick_cooling(instance: SLR, run: Run) -> None:
    steps = QUICK_COOLING_STEPS_PER_FIBER * len(instance.fibers)
    attempt(partial(anneal, instance, steps=steps), run.phase(QUICK_COOLING_SHARE * run.remaining))


def _is_small(instance: SLR) -> bool:
    return len(instance.fibers) <= MOST_SMALL_FIBERS


def _keep_cooling(instance: SLR, run: Run) -> None:
    """Anneal until the run is over: many times on a small network, and once on a large one."""
    steps = None
    if _is_small(instance):
        steps = SMALL_COOLING_STEPS_PER_SQUARED_FIBER * len(instance.fibers) ** 2
    while not run.over:
        anneal(instance, run, steps)


def _cool_beside_turn_bound(instance: SLR, turn_bound: TurnBound, run: Run) -> None:
    cool = partial(anneal, instance, steps=LONG_COOLING_STEPS_PER_FIBER * len(instance.fibers))
    seconds = BOUND_AND_COOLING_SHARE * run.remaining
    together(run, [partial(_tighten, turn_bound), cool], seconds)


def _tighten(turn_bound: TurnBound, run: Run) -> None:
    """Prove the turn bound by subgradient steps, and finish it by the LP if it is near."""
    turn_bound.tighten(run.phase(SUBGRADIENT_SHARE * run.remaining), SUBGRADIENT_STEPS)
    if _bound_is_near(run):
        turn_bound.settle(run)


def _bound_is_near(run: Run) -> bool:
    return run.bound - run.objective <= NEAR_GAP_REQUESTS + NEAR_GAP_RATIO * run.bound


def _fitting_suits(instance: SLR) -> bool:
    is_mid_sized = LEAST_FITTING_FIBERS <= len(instance.fibers) <= MOST_FITTING_FIBERS
    return is_mid_sized and instance.multiplicity == 1


def _fit_ports_beside_cooling(instance: SLR, run: Run) -> None:
    seconds = min(FITTING_SECONDS, FITTING_SHARE * run.remaining)
    together(run, [partial(_route_then_fit, instance), partial(_keep_cooling, instance)], seconds)


def _route_then_fit(instance: SLR, run: Run) -> None:
    """Draw routings and try to fit ports to each, until time is up.

    A routing is an integer flow through the turns that serves as many requests as possible.
    """
    flow = WholeFlow(instance)
    flow.bound(run)
    for draw in count(1):
        steps = FITTING_STEPS_PER_FIBER * len(instance.fibers) * luby(draw)
        fit(instance, flow.routing(run), run, steps)


def _search_and_prove(instance: SLR, turn_bound: TurnBound, run: Run) -> None:
    """Alternate the search with CP-SAT on a small network, and only search on a large one."""
    provers: list[Task] = []
    if _is_small(instance):
        provers.append(by_cpsat(slr.by_ports, instance))
        first_seconds = SMALL_SEARCH_SECONDS
    else:
        first_seconds = min(LARGE_SEARCH_SECONDS_PER_FIBER * len(instance.fibers), run.remaining)
    alternate(
        run,
        _choose_search(instance, turn_bound, run),
        provers,
        first_seconds=first_seconds,
        proof_in_reach=lambda: run.bound - run.objective <= PROVABLE_GAP_REQUESTS,
    )


def _choose_search(instance: SLR, turn_bound: TurnBound, run: Run) -> Task:
    """Return plain annealing, and add a rival search if a wiring might reach the bound.

    The rival anneals with penalties for what such a wiring must avoid, by the turn bound's prices:
    leaving a cheap request unmet, and making an expensive lightpath that serves no request.
    """

    def aim_at_bound(phase: Run) -> None:
        anneal(instance, phase, None, turn_bound.penalized_pairs())

    keep_cooling = partial(_keep_cooling, instance)
    may_serve_all = run.bound == instance.size
    if may_serve_all or (not _is_small(instance) and _bound_is_near(run)):
        return Rivals(aim_at_bound, keep_cooling)
    return keep_cooling


def auto_switched(instance: SwitchedProblem, run: Run) -> None:
    """Take short routes greedily, and bound by the flow through the turns; then CP-SAT."""
    run.offer(shortest(instance, run))
    attempt(partial(_try_more_routes, instance), run)
    _bound_by_turns(instance, run)
    attempt(by_cpsat(slr_relaxations.build, instance), run)


def _try_more_routes(instance: SwitchedProblem, run: Run) -> None:
    for route_count in GREEDY_ROUTE_COUNTS:
        run.offer(k_shortest(instance, run, k=route_count))


def _bound_by_turns(instance: SwitchedProblem, run: Run) -> None:
    seconds = RELAXATION_BOUND_SHARE * run.remaining
    attempt(lambda phase: _tighten(TurnBound(instance), phase), run.phase(seconds))
