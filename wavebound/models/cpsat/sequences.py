"""One Latin router whose requests come and go, with the whole sequence known.

The router's table is a partial Latin square: a row is an input port, a column is an output port,
and a symbol is a wavelength. A request asks for a cell, and keeps the symbol that it gets there. A
*moment* is a set of requests that are present together.

Variables:
    put[i][s]: Request i is accepted with symbol s, counted from 0. The objective is the number of
        these.
"""

from collections import defaultdict

import numpy as np

from wavebound.models.cpsat.common import Model, Variable, total
from wavebound.models.cpsat.pls import lines_through
from wavebound.models.formulation import Formulation, Value
from wavebound.problems import limits
from wavebound.problems.coloring import Assignment
from wavebound.problems.pls import legal_triples
from wavebound.problems.sequences import RouterSequence
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.run import Run

_REFUSED = 0  # a solution counts symbols from 1


def build(instance: RouterSequence, run: Run) -> Formulation:
    """Use a Boolean for each request and symbol, and make each moment a partial Latin square."""
    limits.model_fits(instance.square.order * sum(map(len, instance.moments)))
    model = cp_model.CpModel()
    legal = legal_triples(instance.square.grid)
    put = []
    for cell in instance.requests:
        symbols = np.flatnonzero(legal[cell]).tolist()
        put.append({s: model.new_bool_var("") for s in symbols})
    for moment in instance.moments:
        run.checkpoint()
        _use_each_line_once(model, instance, moment, put)

    def decode(value: Value) -> Assignment:
        return Assignment([_symbol(value, by_symbol) for by_symbol in put])

    accepted = total(is_put for by_symbol in put for is_put in by_symbol.values())
    return Formulation(model, {}, accepted, decode)


def _use_each_line_once(
    model: Model, instance: RouterSequence, moment: list[int], put: list[dict[int, Variable]]
) -> None:
    """Let no two requests of a moment share a cell, or a symbol in a row or a column."""
    on_line = defaultdict(list)
    for i in moment:
        r, c = instance.requests[i]
        for s, is_put in put[i].items():
            for line in lines_through(r, c, s):
                on_line[line].append(is_put)
    for members in on_line.values():
        model.add_at_most_one(members)


def _symbol(value: Value, by_symbol: dict[int, Variable]) -> int:
    for s, is_put in by_symbol.items():
        if value(is_put):
            return s + 1
    return _REFUSED
