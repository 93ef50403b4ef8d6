"""``auto`` for partial Latin squares.

The square is seen as a packing. A *triple* (row, column, symbol) lies on three *lines*: its cell,
its symbol in its row, and its symbol in its column. An extension is a set of legal triples of
which no two share a line. ``Packing`` first takes out the *forced* triples, which some optimum has.

A ``_SHARE`` below is a share of the time that is left when its stage begins.

``stages`` explains tasks, phases and the main loop, in whose rounds the search alternates with the
*provers*: the tasks that look for better bounds. Annealing *walks* at a fixed chance of losing a
cell, or *cools* by lowering that chance.
"""

import math
from collections.abc import Iterator
from functools import partial
from itertools import count

import numpy as np

from wavebound.bounds.pls import as_program, bound_from_prices, relax
from wavebound.heuristics.pls.annealing import Annealer
from wavebound.heuristics.pls.completion import complete
from wavebound.heuristics.pls.greedy import greedy
from wavebound.heuristics.pls.match import match
from wavebound.heuristics.pls.packing import Packing
from wavebound.heuristics.pls.reinforcement import reinforce
from wavebound.models.backends import cpsat
from wavebound.models.cpsat.pls import over_triples
from wavebound.oracle import pls_small
from wavebound.oracle.stages import alternate, together
from wavebound.problems import limits
from wavebound.problems.errors import NotApplicable
from wavebound.problems.pls import PLS
from wavebound.runtime.run import Basis, Run, ceiling
from wavebound.solvers import highs, mip
from wavebound.solvers.verdict import Figure

LINES_PER_TRIPLE = 3

# The first solution takes this many steps whatever the clock says, so more would overrun it.
FIRST_SOLUTION_STEPS_PER_TRIPLE = 10
# The walk that follows settles easy squares, and delays the bound on the others.
QUICK_WALK_STEPS_PER_TRIPLE = 200

# Up to this many triples, the branch and bound often ends before a solver could be started.
MOST_BRANCHING_TRIPLES = 400
# It gives up after this many nodes, which is all that a harder square loses by it.
MOST_BRANCHING_NODES = 20_000

# The LP is solved up to this many triples. A larger one is slow, and rarely beats the cheap bound.
MOST_LP_TRIPLES = 30_000
# The length of the one cooling that runs beside the LP.
COOLING_STEPS_PER_TRIPLE = 3000
MOST_COOLING_STEPS = 10**8
# Both end within this share. A larger one leaves less time for the main loop.
LP_AND_COOLING_SHARE = 1 / 4

# Between these numbers of triples, belief propagation finds better packings than annealing does.
# Below them annealing finds the optimum, and above them a sweep takes too long.
LEAST_REINFORCEMENT_TRIPLES = 1000
MOST_REINFORCEMENT_TRIPLES = 30_000
# Annealing still gets this share of such a turn, so that a short turn is not wasted.
ANNEALING_BEFORE_REINFORCEMENT_SHARE = 1 / 10

# The first round of the main loop searches for (triples / this number) squared seconds, so that
# small squares reach the provers at once.
TRIPLES_FOR_ONE_SEARCH_SECOND = 800
# On large squares, this caps the search of the first round.
MOST_SEARCH_SECONDS_PER_TRIPLE = 1 / 200
# A proof is in reach below this many triples.
FEW_TRIPLES = 1000
# It is also in reach below this many triples per line. With more, the LP's bound hardly falls as a
# solver branches, so the solvers get nowhere.
FEW_TRIPLES_PER_LINE = 3.2
# The provers then get this many times as long as the search, which finds such optima early.
PROVER_TIME_FACTOR = 25

# Against the limit on a model's size, a triple counts as this many variables. That keeps ``auto``
# well below the memory that the plain models may take.
CPSAT_VARIABLES_PER_TRIPLE = 10
HIGHS_VARIABLES_PER_TRIPLE = 30


def auto(square: PLS, run: Run) -> None:
    """Fix dominant cells, search, and bound by the LP; CP-SAT and HiGHS get what is left open."""
    try:
        packing = Packing(square)
    except NotApplicable:  # there are too many triples to list
        run.offer(greedy(square, run))
        run.offer(match(square, run))
        return
    is_small = len(packing.triples) <= MOST_BRANCHING_TRIPLES
    _quick_annealing(packing, is_small, run)
    run.checkpoint()
    if is_small:
        pls_small.settle(packing, run, MOST_BRANCHING_NODES)
        run.checkpoint()
    provers = _Provers(packing)
    _cool_beside_lp(packing, provers, run)
    _search_and_prove(packing, provers, run)


def _quick_annealing(packing: Packing, is_small: bool, run: Run) -> None:
    """Make the first solution, and walk on from it. Only a small square may lose cells."""
    triples = len(packing.triples)
    annealer = Annealer(packing, run)
    annealer.advance(FIRST_SOLUTION_STEPS_PER_TRIPLE * triples, 0.0)
    chance_of_loss = annealer.initial_chance if is_small else 0.0
    annealer.walk(QUICK_WALK_STEPS_PER_TRIPLE * triples, chance_of_loss)


def _cool_beside_lp(packing: Packing, provers: "_Provers", run: Run) -> None:
    steps = min(COOLING_STEPS_PER_TRIPLE * len(packing.triples), MOST_COOLING_STEPS)

    def cool(phase: Run) -> None:
        Annealer(packing, phase).cool(steps)

    together(run, [cool, provers.by_lp], LP_AND_COOLING_SHARE * run.remaining)


def _search_and_prove(packing: Packing, provers: "_Provers", run: Run) -> None:
    """Alternate the searches with CP-SAT and HiGHS."""
    triples = len(packing.triples)
    first_seconds = min(
        (triples / TRIPLES_FOR_ONE_SEARCH_SECOND) ** 2, MOST_SEARCH_SECONDS_PER_TRIPLE * triples
    )
    alternate(
        run,
        partial(_search, packing, count()),
        [provers.by_cpsat, provers.by_highs],
        first_seconds=first_seconds,
        proof_in_reach=partial(_proof_in_reach, packing),
        prover_factor=PROVER_TIME_FACTOR,
    )


def _search(packing: Packing, turns: Iterator[int], run: Run) -> None:
    """Take one turn of the search. ``turns`` numbers the turns of all the workers."""
    is_odd_turn = next(turns) % 2 == 1
    if is_odd_turn and _may_use_every_line(packing, run):
        complete(packing, run)
    run.checkpoint()
    if LEAST_REINFORCEMENT_TRIPLES < len(packing.triples) <= MOST_REINFORCEMENT_TRIPLES:
        seconds = ANNEALING_BEFORE_REINFORCEMENT_SHARE * run.remaining
        Annealer(packing, run.phase(seconds)).cool(None)
        reinforce(packing, run)
        run.checkpoint()
    Annealer(packing, run).cool(None)


def _may_use_every_line(packing: Packing, run: Run) -> bool:
    """Say whether the bound still allows a completion, which has a triple on every line."""
    return LINES_PER_TRIPLE * (run.bound - len(packing.forced)) == packing.line_count


def _proof_in_reach(packing: Packing) -> bool:
    triples = len(packing.triples)
    has_short_lines = LINES_PER_TRIPLE * triples < FEW_TRIPLES_PER_LINE * packing.line_count
    return has_short_lines or triples < FEW_TRIPLES


class _Provers:
    """The LP and the two exact solvers. The LP's prices make CP-SAT's model smaller.

    Attributes:
        lp_bound: The LP's bound on the cells that can be added. It is infinite until it is known.
        reduced_cost: For each triple, how far the bound falls in an extension that has the triple.
    """

    def __init__(self, packing: Packing) -> None:
        self.packing = packing
        self.lp_bound = math.inf
        self.reduced_cost = np.zeros(len(packing.triples))

    def by_lp(self, run: Run) -> None:
        """Prove the bound of the fractional packing."""
        packing = self.packing
        if len(packing.triples) > MOST_LP_TRIPLES:
            return
        _, prices = relax(packing.incidence.lines, packing.line_count, run)
        packing_bound, self.reduced_cost = bound_from_prices(packing.incidence.lines, prices)
        self.lp_bound = len(packing.forced) + packing_bound
        run.prove(math.floor(self.lp_bound))

    def by_cpsat(self, run: Run) -> None:
        """Solve by CP-SAT, on the triples that a better extension can have.

        A triple is in no better extension if its reduced cost takes the LP's bound below one more
        than the best objective. Without those triples, more of the others are forced.
        """
        packing = self.packing
        useful = packing.triples[self.lp_bound - self.reduced_cost >= run.objective + 1]
        limits.model_fits(CPSAT_VARIABLES_PER_TRIPLE * len(useful))
        reduced = Packing(packing.square, useful)
        forced = np.concatenate((packing.forced, reduced.forced)).tolist()
        cpsat.solve(over_triples(packing.square, reduced.triples.tolist(), run, forced), run)

    def by_highs(self, run: Run) -> None:
        """Solve the integer packing by HiGHS, from the best solution so far."""
        packing = self.packing
        limits.model_fits(HIGHS_VARIABLES_PER_TRIPLE * len(packing.triples))
        start = packing.holds(run.solution).astype(float)

        def offer(values: highs.Vector) -> None:
            run.offer(packing.extension(values == 1))

        def prove(bound: Figure, basis: Basis) -> None:
            # The program minimizes the negated number of triples.
            run.prove(len(packing.forced) - ceiling(bound), basis)

        program = as_program(packing.incidence.lines, packing.line_count, integer=True)
        # Our searches find better solutions than the heuristics of HiGHS, so those get no time.
        mip.minimize(program, run, "the MILP", offer, prove, start=start, mip_heuristic_effort=0.0)
