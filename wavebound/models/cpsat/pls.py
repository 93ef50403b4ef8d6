"""Partial Latin square extension as set packing."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from wavebound.models.cpsat.common import Variables, total
from wavebound.models.formulation import Formulation, Value
from wavebound.problems import limits
from wavebound.problems.pls import PLS, Extension, extend, legal_triples
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.run import Run


def build(square: PLS, run: Run, symmetry: bool = True) -> Formulation:
    """A Boolean for each legal cell and symbol."""
    legal = legal_triples(square.grid)
    limits.model_fits(int(legal.sum()))
    return over_triples(square, np.argwhere(legal).tolist(), run)


def over_triples(
    square: PLS, triples: list[list[int]], run: Run, forced: Sequence[Sequence[int]] = ()
) -> Formulation:
    """``put[row, column, symbol]``, at most one for each pair of coordinates.

    The ``forced`` triples, which meet none of the others, are in every solution.
    """
    model = cp_model.CpModel()
    put: Variables = {}
    lines = defaultdict(list)
    for r, c, s in triples:
        run.checkpoint()
        put[r, c, s + 1] = x = model.new_bool_var(f"put[{r},{c},{s + 1}]")
        for line in ((r, c, -1), (r, -1, s), (-1, c, s)):
            lines[line].append(x)
    for members in lines.values():
        run.checkpoint()
        model.add_at_most_one(members)

    def decode(value: Value) -> Extension:
        return extend(
            square, [*forced, *((r, c, s - 1) for (r, c, s), x in put.items() if value(x))]
        )

    return Formulation(model, {"put": put}, total(put.values()) + len(forced), decode)
