"""The linear relaxation of partial Latin square extension.

A *triple* (row, column, symbol) is an entry that may be added. It lies on three *lines*: its cell,
its symbol in its row, and its symbol in its column. An extension is a *packing*: a set of triples
that uses each line at most once. The relaxation allows fractions of triples, and its dual puts a
price on each line.
"""

import numpy as np
from numpy.typing import NDArray

from wavebound.runtime.run import Run, Stop
from wavebound.solvers import highs

Triples = NDArray[np.int64]  # rows of (row, column, symbol - 1)
Lines = NDArray[np.int32]  # for each triple, a row of its three lines

# Added to a bound, so that rounding errors in its sums cannot push it below a whole number.
_ROUNDING_MARGIN = 1e-6


def lines_of(triples: Triples, order: int) -> tuple[Lines, int]:
    """Number the lines that these triples lie on, from 0 and without gaps.

    Returns:
        The three lines of each triple, and the number of lines.
    """
    rows, columns, symbols = triples.T
    per_kind = order * order
    cell = rows * order + columns
    symbol_in_row = per_kind + rows * order + symbols
    symbol_in_column = 2 * per_kind + columns * order + symbols
    with_gaps = np.column_stack((cell, symbol_in_row, symbol_in_column))

    in_use = np.zeros(3 * per_kind, dtype=np.int32)
    in_use[with_gaps] = 1
    number = in_use.cumsum(dtype=np.int32) - np.int32(1)
    return number[with_gaps], int(in_use.sum())


def as_program(lines: Lines, line_count: int, integer: bool) -> highs.Program:
    """Build the packing program, with a column for each triple and a row for each line.

    Programs minimize, so each triple costs -1.
    """
    # The rows already keep each share at most 1. An upper bound on the columns would get dual
    # values too, and the prices of the lines alone would then no longer give the best bound.
    highest_share = 1 if integer else np.inf
    program = highs.Program()
    terms_of_line: list[list[tuple[int, float]]] = [[] for _ in range(line_count)]
    for lines_of_triple in lines.tolist():
        column = program.column(-1, 0, highest_share, integer)
        for line in lines_of_triple:
            terms_of_line[line].append((column, 1))
    for terms in terms_of_line:
        program.row(terms, high=1)
    return program


def relax(lines: Lines, line_count: int, run: Run) -> tuple[highs.Vector, highs.Vector]:
    """Solve the relaxation.

    Returns:
        The share of each triple in a best fractional packing, and the price of each line.

    Raises:
        Stop: The program was not solved before the run ended.
    """
    program = as_program(lines, line_count, integer=False)
    ending = highs.optimize(program, run, "the packing bound", **highs.INTERIOR)
    if ending.values is None or ending.duals is None:
        raise Stop
    # A triple is worth 1, so no line needs a higher price.
    return ending.values, (-ending.duals).clip(0, 1)


def bound_from_prices(lines: Lines, prices: highs.Vector) -> tuple[float, highs.Vector]:
    """Bound the size of a packing, from any prices of 0 or more on the lines.

    A triple's *reduced cost* is the price of its three lines, minus 1. So a packing's size is the
    price of its triples' lines, minus their reduced costs. It uses each line at most once, so its
    size is at most the sum of all prices, minus the reduced costs of its triples. That is largest
    if it has exactly the triples whose reduced cost is negative, which gives the bound. The prices
    need not be optimal, so the bound is valid whatever the solver returned.

    Returns:
        The bound, and each triple's reduced cost, or 0 where that is negative. A packing that has
        a triple is no larger than the bound minus the cost that is returned for that triple.
    """
    reduced_costs = prices[lines].sum(axis=1) - 1
    bound = float(prices.sum() - reduced_costs.clip(max=0).sum()) + _ROUNDING_MARGIN
    return bound, reduced_costs.clip(min=0)
