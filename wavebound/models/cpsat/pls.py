"""Partial Latin square extension as set packing.

A *triple* (row, column, symbol) puts a symbol into a cell. It lies on three *lines*: its cell, its
symbol in its row, and its symbol in its column. A triple is *legal* if no given entry lies on any
of its lines. An extension is a set of legal triples of which no two share a line. Triples count
symbols from 0, while a grid and the variables count them from 1.

Variables:
    put[r, c, s]: Cell (r, c) gets symbol s. The objective is the number of these.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from wavebound.models.cpsat.common import Family, Index, Model, total
from wavebound.models.formulation import Formulation, Value
from wavebound.problems import limits
from wavebound.problems.pls import PLS, Extension, extend, legal_triples
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.run import Run

_FREE = -1  # stands for the coordinate that varies along a line


def build(square: PLS, run: Run, symmetry: bool = True) -> Formulation:
    """Use a Boolean for each empty cell and each symbol that is legal there."""
    legal = legal_triples(square.grid)
    limits.model_fits(int(legal.sum()))
    return over_triples(square, np.argwhere(legal).tolist(), run)


def over_triples(
    square: PLS, triples: list[list[int]], run: Run, forced: Sequence[Sequence[int]] = ()
) -> Formulation:
    """Build the model on these triples alone.

    The ``forced`` triples, which share no line with the others, are added to every solution.
    """
    model = cp_model.CpModel()
    put: Family = {}
    for r, c, s in triples:
        run.checkpoint()
        put[r, c, s + 1] = model.new_bool_var(f"put[{r},{c},{s + 1}]")
    _use_each_line_once(model, put, run)

    def decode(value: Value) -> Extension:
        added = [(r, c, s - 1) for (r, c, s), is_put in put.items() if value(is_put)]
        return extend(square, [*forced, *added])

    return Formulation(model, {"put": put}, total(put.values()) + len(forced), decode)


def lines_through(row: int, column: int, symbol: int) -> tuple[Index, Index, Index]:
    """Name the three lines of a triple."""
    return (row, column, _FREE), (row, _FREE, symbol), (_FREE, column, symbol)


def _use_each_line_once(model: Model, put: Family, run: Run) -> None:
    on_line = defaultdict(list)
    for triple, is_put in put.items():
        for line in lines_through(*triple):
            on_line[line].append(is_put)
    for members in on_line.values():
        run.checkpoint()
        model.add_at_most_one(members)
