"""The linear relaxation of partial Latin square extension."""

import numpy as np
from numpy.typing import NDArray

from wavebound.runtime.run import Run, Stop
from wavebound.solvers import highs

Triples = NDArray[np.int64]


def lines_of(triples: Triples, order: int) -> tuple[NDArray[np.int32], int]:
    """Each triple's three lines (cell, row and symbol, column and symbol), numbered densely."""
    r, c, s = triples.T
    names = np.column_stack((r * order + c, (order + r) * order + s, (2 * order + c) * order + s))
    present = np.zeros(3 * order * order, dtype=np.int32)
    present[names] = 1
    return present.cumsum(dtype=np.int32)[names] - np.int32(1), int(present.sum())


def as_program(lines: NDArray[np.int32], count: int, integer: bool) -> highs.Program:
    program = highs.Program()
    members: list[list[tuple[int, float]]] = [[] for _ in range(count)]
    for three in lines.tolist():
        column = program.column(-1, 0, 1 if integer else np.inf, integer)
        for line in three:
            members[line].append((column, 1))
    for terms in members:
        program.row(terms, high=1)
    return program


def relax(lines: NDArray[np.int32], count: int, run: Run) -> tuple[highs.Vector, highs.Vector]:
    """The best fractional packing, and a price for each line."""
    program = as_program(lines, count, integer=False)
    ending = highs.optimize(program, run, "the packing bound", **highs.INTERIOR)
    if ending.values is None or ending.duals is None:
        raise Stop
    return ending.values, (-ending.duals).clip(0, 1)


def bound_from_prices(lines: NDArray[np.int32], prices: highs.Vector) -> tuple[float, highs.Vector]:
    """A bound on the packing from any prices of 0 or more, and how far each triple lowers it.

    A packing uses each line once, so it has at most the sum of the prices, plus 1 - price for each
    triple in it. Only rounding in these sums is allowed for; the prices need not be optimal.
    """
    surplus = prices[lines].sum(1) - 1
    return float(prices.sum() - surplus.clip(max=0).sum()) + 1e-6, surplus.clip(min=0)
