"""``auto`` for partial Latin squares."""

import math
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

_MOST_LP_TRIPLES = 30_000


def auto(square: PLS, run: Run) -> None:
    """Fix dominant cells, search, and bound by the LP; CP-SAT gets what may still help."""
    try:
        packing = Packing(square)
    except NotApplicable:
        run.offer(greedy(square, run))
        run.offer(match(square, run))
        return
    triples, annealer = len(packing.triples), Annealer(packing, run)
    annealer.advance(10 * triples, 0.0)
    annealer.walk(200 * triples, annealer.initial_chance * (triples <= pls_small.MOST_TRIPLES))
    run.checkpoint()
    if triples <= pls_small.MOST_TRIPLES:
        pls_small.settle(packing, run, 20_000)
        run.checkpoint()
    proof = _Proof(packing)

    turns = count()

    def search(part: Run) -> None:
        # While a completion may exist, every other search looks for nothing else.
        if next(turns) % 2 and 3 * (run.bound - len(packing.forced)) == packing.line_count:
            complete(packing, part)
        part.checkpoint()
        if 1000 < triples <= _MOST_LP_TRIPLES:
            Annealer(packing, part.phase(part.remaining / 10)).cool(None)
            reinforce(packing, part)
        else:
            Annealer(packing, part).cool(None)

    def short_search(part: Run) -> None:
        Annealer(packing, part).cool(min(3000 * triples, 10**8))

    together(run, [short_search, proof.bound], run.remaining / 4)
    alternate(
        run,
        search,
        [proof.by_cpsat, proof.by_highs],
        lambda: proof.hopeful,
        min((triples / 800) ** 2, triples / 200),
        25,
    )


class _Proof:
    def __init__(self, packing: Packing) -> None:
        self.packing = packing
        self.ceiling, self.loss = math.inf, np.zeros(len(packing.triples))

    def bound(self, run: Run) -> None:
        packing = self.packing
        if len(packing.triples) <= _MOST_LP_TRIPLES:
            prices = relax(packing.incidence.lines, packing.line_count, run)[1]
            value, self.loss = bound_from_prices(packing.incidence.lines, prices)
            self.ceiling = len(packing.forced) + value
            run.prove(math.floor(self.ceiling))

    @property
    def hopeful(self) -> bool:
        """With many triples on a line the LP is flat, and CP-SAT gets nowhere."""
        triples = len(self.packing.triples)
        return 3 * triples < 3.2 * self.packing.line_count or triples < 1000

    def by_cpsat(self, run: Run) -> None:
        """A triple that would lower the LP bound to the incumbent is in no better extension."""
        packing = self.packing
        useful = packing.triples[self.ceiling - self.loss >= run.objective + 1]
        limits.model_fits(10 * len(useful))
        rest = Packing(packing.square, useful)
        forced = np.concatenate((packing.forced, rest.forced)).tolist()
        cpsat.solve(over_triples(packing.square, rest.triples.tolist(), run, forced), run)

    def by_highs(self, run: Run) -> None:
        packing, forced = self.packing, len(self.packing.forced)
        limits.model_fits(30 * len(packing.triples))
        start = packing.holds(run.solution).astype(float)

        def offer(values: highs.Vector) -> None:
            run.offer(packing.extension(values > 0.5))

        def prove(bound: Figure, basis: Basis) -> None:
            run.prove(forced - ceiling(bound), basis)

        program = as_program(packing.incidence.lines, packing.line_count, integer=True)
        mip.minimize(program, run, "the MILP", offer, prove, start=start, mip_heuristic_effort=0.0)
