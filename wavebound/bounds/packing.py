"""The linear relaxation of partial Latin square extension."""

import numpy as np
from numpy.typing import NDArray

from wavebound.runtime import highs
from wavebound.runtime.run import Run, Stop

Triples = NDArray[np.int64]


def lines_of(triples: Triples, order: int) -> tuple[NDArray[np.int32], int]:
    """Each triple's three lines (cell, row and symbol, column and symbol), numbered densely."""
    r, c, s = triples.T
    names = np.column_stack((r * order + c, (order + r) * order + s, (2 * order + c) * order + s))
    present = np.zeros(3 * order * order, dtype=np.int32)
    present[names] = 1
    return present.cumsum(dtype=np.int32)[names] - np.int32(1), int(present.sum())


def relax(lines: NDArray[np.int32], count: int, run: Run) -> tuple[highs.Vector, highs.Vector]:
    """The best fractional packing, and a price for each line."""
    program = highs.Program()
    members: list[list[tuple[int, float]]] = [[] for _ in range(count)]
    for three in lines.tolist():
        column = program.column(-1)
        for line in three:
            members[line].append((column, 1))
    for terms in members:
        program.row(terms, high=1)
    ending = highs.optimize(program, run, solver="ipm", run_crossover="off", presolve="off")
    if ending.values is None or ending.duals is None:
        raise Stop
    return ending.values, (-ending.duals).clip(min=0)
