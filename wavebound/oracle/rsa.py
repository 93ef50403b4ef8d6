"""``auto`` for spectrum assignment.

The *load* of an arc is the sum of the widths of the requests on it. No solution has fewer slots
than the least highest load of any routing, and that bound is usually the optimum. So the routes
that the bound uses are handed to the search, which has only to stack their blocks.

That changes where the spectrum is *narrow*, and holds only a few blocks. There it matters which
blocks fit together, and the routes that leave room are long ways round.

A ``_SHARE`` below is a share of the time that is left when its stage begins.
"""

from functools import partial

import numpy as np

from wavebound.bounds.rsa import blocks
from wavebound.bounds.rsa.loads import LoadBound
from wavebound.heuristics.rsa.first_fit import on_nearest
from wavebound.heuristics.rsa.search import Search
from wavebound.models.cpsat import rsa, rsa_loads
from wavebound.oracle import rsa_pairs
from wavebound.oracle.placements import auto as by_placements
from wavebound.oracle.stages import alternate, attempt, beside, by_cpsat
from wavebound.problems.errors import NotApplicable
from wavebound.problems.rsa import RSA
from wavebound.problems.rsa_base import planning
from wavebound.runtime.run import Run

# The LP of the load bound gets at most this share. Its prices steer the search, which has to wait.
LOAD_LP_SHARE = 1 / 3
# The quick search ends at the first of these limits. It often meets the LP's bound, and otherwise
# delays the provers.
QUICK_SEARCH_STEPS_PER_REQUEST = 200
QUICK_SEARCH_SHARE = 1 / 4
# The bound by blocks gets at most this share.
BLOCKS_SHARE = 1 / 5

# Clauses settle instances of up to this many requests and slots. With more slots, an arc holds
# many blocks, and clauses cannot count them.
MOST_PAIRED_REQUESTS = 60
MOST_PAIRED_SLOTS = 40
# They need one long solve, and so get nearly all the time.
CLAUSES_SHARE = 0.95
# Before them, the bound by unsplit loads has a turn that ends at the first of these limits. Its
# proofs are quick where they exist, and out of reach for clauses.
LOADS_SECONDS = 1.0
LOADS_SHARE = 1 / 10

# The first round of the main loop searches this long. Less would restart a search before it gains.
SEARCH_SECONDS_PER_REQUEST = 1 / 200
# The provers get as long as the search, since the solution is as likely to move as the bound is.
PROVER_TIME_FACTOR = 1
# The bound by unsplit loads is in reach while its window has at most this many arcs. Each further
# arc can double its model.
FEW_WINDOW_ARCS = 30
# It adds only a few slots to the LP's bound, and so waits until the gap is at most this.
SMALL_GAP_SLOTS = 5
# Up to this many requests, the interval model is likely to prove the optimum, and is used at once.
FEW_REQUESTS = 25
# Beyond this many requests it is never built, since it would take memory and prove nothing.
MOST_INTERVAL_REQUESTS = 200


def auto(instance: RSA, run: Run) -> None:
    """Search locally, steered and bounded by the least highest load within reach; then CP-SAT."""
    if planning(instance):
        by_placements.auto(instance, run)
        return
    run.offer(on_nearest(instance))
    run.checkpoint()
    load_bound = _bound_by_load_lp(instance, run)
    search = _steered_search(instance, load_bound, run)
    _quick_search(instance, search, run)
    _bound_by_blocks(instance, load_bound, search, run)
    provers = _Provers(instance, search, load_bound.window())
    _settle_by_clauses(instance, search, provers, run)
    _search_and_prove(instance, search, provers, run)


def _bound_by_load_lp(instance: RSA, run: Run) -> LoadBound:
    """Prove the least highest load of a routing in which requests may be split."""
    load_bound = LoadBound(instance)
    attempt(load_bound.tighten, run.phase(LOAD_LP_SHARE * run.remaining))
    return load_bound


def _steered_search(instance: RSA, load_bound: LoadBound, run: Run) -> Search:
    """Set up a search that avoids the arcs with a high price, and knows the LP's routes."""
    prices = np.array(load_bound.prices) / max(load_bound.prices)
    search = Search(instance, run, prices)
    for equal_requests, walks in zip(load_bound.kinds, load_bound.routes):
        for request in equal_requests:
            search.add_routes(request, walks)
    return search


def _quick_search(instance: RSA, search: Search, run: Run) -> None:
    steps = QUICK_SEARCH_STEPS_PER_REQUEST * instance.size
    attempt(partial(search.improve, steps=steps), run.phase(QUICK_SEARCH_SHARE * run.remaining))


def _bound_by_blocks(instance: RSA, load_bound: LoadBound, search: Search, run: Run) -> None:
    """In a narrow spectrum, prove that the blocks do not fit even where their loads do."""
    if blocks.is_narrow(instance, run.bound):
        block_bound = blocks.BlockBound(instance, load_bound.routes)
        beside(run, block_bound.tighten, search.improve, BLOCKS_SHARE * run.remaining)


def _settle_by_clauses(instance: RSA, search: Search, provers: "_Provers", run: Run) -> None:
    """On a small instance, give a SAT solver nearly all the time, while the search goes on."""
    if instance.size > MOST_PAIRED_REQUESTS or run.objective > MOST_PAIRED_SLOTS:
        return
    seconds = min(LOADS_SECONDS, LOADS_SHARE * run.remaining)
    beside(run, provers.by_unsplit_loads, search.improve, seconds)
    settle = partial(rsa_pairs.settle, instance, search)
    beside(run, settle, search.improve, CLAUSES_SHARE * run.remaining)


def _search_and_prove(instance: RSA, search: Search, provers: "_Provers", run: Run) -> None:
    """Alternate the search with the bound by unsplit loads, and with the interval model."""
    alternate(
        run,
        search.improve,
        [provers.by_unsplit_loads, provers.by_intervals],
        first_seconds=SEARCH_SECONDS_PER_REQUEST * instance.size,
        proof_in_reach=partial(provers.proof_in_reach, run),
        prover_factor=PROVER_TIME_FACTOR,
    )


class _Provers:
    """The two CP-SAT models. On a large instance, the interval model waits for the other.

    Attributes:
        window: The arcs whose loads the bound looks at. It grows from one turn to the next.
        loads_are_done: Whether the bound by unsplit loads can rise no further.
    """

    def __init__(self, instance: RSA, search: Search, window: list[int]) -> None:
        self.instance = instance
        self.search = search
        self.window = window
        self.loads_are_done = False

    def proof_in_reach(self, run: Run) -> bool:
        if self.instance.size <= FEW_REQUESTS:
            return True
        if run.objective - run.bound > SMALL_GAP_SLOTS:
            return False
        return not self.loads_are_done and len(self.window) <= FEW_WINDOW_ARCS

    def by_unsplit_loads(self, run: Run) -> None:
        """Prove the least highest load of a true routing, and teach the search its routes."""
        for routing in rsa_loads.growing(self.instance, self.window, run):
            for request, walk in routing.items():
                self.search.add_routes(request, [walk])
        self.loads_are_done = True
        raise NotApplicable("the least highest load is known")  # so it gets no further turn

    def by_intervals(self, run: Run) -> None:
        """Solve the full model, or give the turn to the search while the loads may settle it."""
        if self.instance.size > MOST_INTERVAL_REQUESTS:
            raise NotApplicable("the model would take memory, and prove nothing")
        if self.instance.size <= FEW_REQUESTS or self.loads_are_done:
            by_cpsat(rsa.build, self.instance)(run)
        else:
            self.search.improve(run)
