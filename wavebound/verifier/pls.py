"""Upper bounds on the cells that can be added to a partial Latin square, and its encoding.

A triple (row, column, symbol) is *legal* if its cell is empty, and neither its row nor its column
has that symbol.
"""

from collections import defaultdict

import numpy as np

from wavebound.problems import fields
from wavebound.problems.errors import InvalidProof
from wavebound.problems.pls import PLS, legal_triples
from wavebound.verifier.proof import Bound, Proof, Tick, require_fields
from wavebound.verifier.system import System

AXES = ("row", "column", "symbol")  # of the table of legal triples


def full(square: PLS, proof: Proof, objective: int, tick: Tick) -> Bound:
    """Bound the additions by the number of empty cells."""
    require_fields(proof)
    empty = int((square.grid == 0).sum())
    return Bound(empty, f"the square has {empty} empty cells, and all are filled")


def lines(square: PLS, proof: Proof, objective: int, tick: Tick) -> Bound:
    """Bound the additions row by row, column by column, or symbol by symbol.

    The additions to one row have distinct columns and distinct symbols. So they number at most the
    columns, and at most the symbols, that occur in a legal triple of that row. The same holds with
    the roles of rows, columns and symbols exchanged.
    """
    require_fields(proof, "by")
    by = proof["by"]
    if by not in AXES:
        raise InvalidProof(f"lines go by row, column or symbol, not {fields.show(by)}")
    room = []
    for legal in np.moveaxis(legal_triples(square.grid), AXES.index(by), 0):
        one_side = int(legal.any(axis=0).sum())
        other_side = int(legal.any(axis=1).sum())
        room.append(min(one_side, other_side))
    return Bound(
        sum(room),
        f"the additions to one {by} are a matching of its legal entries, so they number at most "
        f"the smaller side that has any: {' + '.join(map(str, room))}",
    )


def encode(system: System, square: PLS, goal: int, proof: Proof) -> None:
    """State that ``goal`` cells can be added, with one variable for each legal triple."""
    legal = legal_triples(square.grid)
    added = system.new(int(legal.sum()))
    rivals = defaultdict(list)  # groups of triples of which at most one can be added
    for variable, (row, column, symbol) in zip(added, np.argwhere(legal).tolist()):
        rivals["cell", row, column].append(variable)
        rivals["symbol in row", row, symbol].append(variable)
        rivals["symbol in column", column, symbol].append(variable)
    for group in rivals.values():
        system.at_most(group, 1)
    system.at_least(added, goal)
