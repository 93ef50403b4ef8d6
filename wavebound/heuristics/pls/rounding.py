"""Randomized rounding of the packing LP (Gomes, Regis and Shmoys)."""

import numpy as np
from numpy.typing import NDArray

from wavebound.bounds.pls import lines_of, relax
from wavebound.problems import limits
from wavebound.problems.pls import PLS, Extension, legal_triples
from wavebound.runtime.libraries import csgraph, sparse
from wavebound.runtime.run import Run


def lp_rounding(square: PLS, run: Run) -> Extension:
    """Draw a matching for each symbol from the LP; a cell that several want takes the first.

    In expectation it adds 1 - 1/e of the optimum. A single run has no guarantee.
    """
    legal, grid = legal_triples(square.grid), square.grid.copy()
    limits.model_fits(int(legal.sum()))
    share = np.zeros(legal.shape)
    share[legal] = relax(*lines_of(np.argwhere(legal), square.order), run)[0]
    for symbol in range(square.order):
        for r, c in _draw_matching(share[:, :, symbol], run):
            grid[r, c] = grid[r, c] or symbol + 1
    return Extension(grid.tolist())


def _draw_matching(share: NDArray[np.float64], run: Run) -> list[tuple[int, int]]:
    """A matching that holds each cell with the probability of its share (Birkhoff)."""
    n = len(share)
    rest = np.block([[share, np.diag(1 - share.sum(1))], [np.diag(1 - share.sum(0)), share.T]])
    rows, luck, drawn = np.arange(2 * n), run.rng.random(), np.arange(0)
    while luck >= 0:
        run.checkpoint()
        partner = csgraph.maximum_bipartite_matching(
            sparse.csr_array(rest > 1e-7), perm_type="column"
        )
        if partner.min() < 0:  # only rounding errors are left
            break
        drawn, weight = partner, rest[rows, partner].min()
        rest[rows, partner] -= weight
        luck -= weight
    return [(r, c) for r, c in enumerate(drawn[:n].tolist()) if c < n]
