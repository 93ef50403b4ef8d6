"""``auto`` for a problem that is declared by its placements.

First fit gives a solution. The LP over all allowed routes gives a bound, and prices that steer the
search. Then the search and the ``Provers`` run side by side, in ever longer rounds.

A ``_SHARE`` below is a share of the time that is left when its stage begins.
"""

from functools import partial

from wavebound.heuristics.placements.first_fit import first_plan
from wavebound.heuristics.placements.pool import OptionPool
from wavebound.heuristics.placements.search import Search
from wavebound.oracle.placements.provers import Provers
from wavebound.oracle.stages import LAST_ROUND_STRETCH, ROUND_GROWTH, attempt, together
from wavebound.problems import placeable
from wavebound.problems.base import Instance
from wavebound.runtime.run import Run
from wavebound.verifier.placements.pricing import Routes

# The first bound gets at most this share, and so does listing the search's options. The search has
# to wait for both, and is far better with them.
FIRST_BOUND_SHARE = 0.4
LISTING_SHARE = 0.4
# The quick search ends at the first of these limits. It often meets the bound, and otherwise
# delays the provers.
QUICK_SEARCH_STEPS_PER_REQUEST = 300
QUICK_SEARCH_SHARE = 0.1
# The length of the first round, for each request and at least. Shorter rounds hand the provers a
# better solution sooner, and restart them more often.
ROUND_SECONDS_PER_REQUEST = 1 / 200
LEAST_ROUND_SECONDS = 0.2


def auto(instance: Instance, run: Run) -> None:
    """Search locally, steered and bounded by the LP over all routes; then solve a shortlist."""
    known = Routes(placeable.packing_of(instance))
    requests = len(known.packing.demands)
    pool = OptionPool(known)
    search = Search(instance, pool)
    provers = Provers(instance, search)

    plan = first_plan(known)
    if plan is not None:
        run.offer(placeable.solution_of(instance, plan))
    run.checkpoint()
    attempt(provers.first_bound, run.phase(FIRST_BOUND_SHARE * run.remaining))
    attempt(pool.list_cheapest, run.phase(LISTING_SHARE * run.remaining))
    quick_search = partial(search.improve, steps=QUICK_SEARCH_STEPS_PER_REQUEST * requests)
    attempt(quick_search, run.phase(QUICK_SEARCH_SHARE * run.remaining))

    seconds = max(LEAST_ROUND_SECONDS, ROUND_SECONDS_PER_REQUEST * requests)
    tasks = [provers.take_turn, *[search.improve] * max(1, run.workers - 1)]
    turns = 2 if run.workers == 1 else 1  # one worker does the two tasks one after the other
    while not run.over:
        if run.remaining < LAST_ROUND_STRETCH * turns * seconds:
            seconds = run.remaining / turns
        if not any(together(run, tasks, seconds)):
            return
        seconds *= ROUND_GROWTH
