"""Randomized rounding of the packing LP (Gomes, Regis and Shmoys, SODA 2003).

The LP, in ``bounds.pls``, gives each entry that may be added a *share* from 0 to 1. The shares of
one symbol form a fractional matching between the rows and the columns.
"""

import numpy as np
from numpy.typing import NDArray

from wavebound.bounds.pls import lines_of, relax
from wavebound.problems import limits
from wavebound.problems.pls import PLS, Extension, legal_triples
from wavebound.runtime.libraries import csgraph, sparse
from wavebound.runtime.run import Run

# A share of at most this is taken for a rounding error of the LP solver, and counts as zero.
_NEGLIGIBLE_SHARE = 1e-7


def lp_rounding(square: PLS, run: Run) -> Extension:
    """Draw a matching for each symbol from the LP; a cell drawn twice takes the lower symbol.

    In expectation it adds 1 - 1/e of the optimum. A single run has no guarantee.
    """
    legal = legal_triples(square.grid)
    limits.model_fits(int(legal.sum()))
    lines, line_count = lines_of(np.argwhere(legal), square.order)
    shares = np.zeros(legal.shape)
    shares[legal], _ = relax(lines, line_count, run)

    grid = square.grid.copy()
    for symbol in range(1, square.order + 1):
        for row, column in _draw_matching(shares[:, :, symbol - 1], run):
            if grid[row, column] == 0:
                grid[row, column] = symbol
    return Extension(grid.tolist())


def _draw_matching(shares: NDArray[np.float64], run: Run) -> list[tuple[int, int]]:
    """Draw a matching that holds each (row, column) with the probability of its share.

    By Birkhoff's theorem, a doubly stochastic matrix is a convex combination of perfect matchings.
    These are peeled off one at a time, until their weights add up to more than a random number.
    """
    order = len(shares)
    rest = _doubly_stochastic(shares)
    rows = np.arange(2 * order)
    weight_to_peel = run.rng.random()
    drawn: list[int] = []
    while weight_to_peel >= 0:
        run.checkpoint()
        support = sparse.csr_array(rest > _NEGLIGIBLE_SHARE)
        partner = csgraph.maximum_bipartite_matching(support, perm_type="column")
        if partner.min() < 0:  # No perfect matching: only rounding errors are left.
            break
        weight = rest[rows, partner].min()
        rest[rows, partner] -= weight
        weight_to_peel -= weight
        drawn = partner[:order].tolist()
    return [(row, column) for row, column in enumerate(drawn) if column < order]


def _doubly_stochastic(shares: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return a matrix of twice the order, with ``shares`` at top left, whose sums are all 1."""
    row_slack = np.diag(1 - shares.sum(axis=1))
    column_slack = np.diag(1 - shares.sum(axis=0))
    return np.block([[shares, row_slack], [column_slack, shares.T]])
