"""MATCH and MATCH+ of Kumar, Russell and Sundaram.

The cells where one symbol is legal are the edges of a bipartite graph between rows and columns. The
symbol can go into a set of those cells exactly if they form a matching.

Throughout, n is the order of the square. A symbol is *legal* in an empty cell if neither its row
nor its column has it.
"""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from wavebound.problems.pls import PLS, Extension, extend, legal_triples
from wavebound.runtime.libraries import csgraph, sparse
from wavebound.runtime.run import Run

Coordinate = Literal["symbol", "row", "column"]
_AXIS = {"row": 0, "column": 1, "symbol": 2}


def match(square: PLS, run: Run, *, by: Coordinate = "symbol") -> Extension:
    """Fill each symbol in turn along a maximum matching of its legal cells.

    Adds at least half as many cells as the optimum (Theorem 2), in O(n^3.5) time. The three
    coordinates are interchangeable, so it can go ``by`` row or column too.
    """
    layers = _Layers(square, _AXIS[by])
    for layer in range(square.order):
        run.checkpoint()
        layers.fill(layer, layers.maximum_matching(layer))
    return layers.extension()


def match_plus(square: PLS, run: Run, *, by: Coordinate = "symbol") -> Extension:
    """Run MATCH, always taking next the symbol whose maximum matching is smallest.

    All matchings are recomputed after each symbol, which takes O(n^4.5) time in all. The guarantee
    of MATCH holds for every order of the symbols, so it carries over.
    """
    layers = _Layers(square, _AXIS[by])
    unfilled = list(range(square.order))
    while unfilled:
        matchings = {}
        for layer in unfilled:
            run.checkpoint()
            matchings[layer] = layers.maximum_matching(layer)
        smallest = min(unfilled, key=lambda layer: len(matchings[layer]))
        layers.fill(smallest, matchings[smallest])
        unfilled.remove(smallest)
    return layers.extension()


class _Layers:
    """The legal (row, column, symbol) triples, cut into bipartite graphs along one axis.

    A *layer* holds the triples that agree on that axis, such as those of one symbol. Its edges are
    the pairs of the other two coordinates, such as cells. Only one layer may use each pair.
    """

    def __init__(self, square: PLS, axis: int) -> None:
        self._square = square
        self._axis = axis
        self._legal = np.ascontiguousarray(np.moveaxis(legal_triples(square.grid), axis, 0))
        self._unused_pairs = np.ones(square.grid.shape, dtype=np.bool_)
        self._added_triples = [np.empty((0, 3), dtype=np.int64)]

    def maximum_matching(self, layer: int) -> NDArray[np.int64]:
        """Return a maximum matching among the layer's unused pairs, as an array of pairs."""
        is_edge = self._legal[layer] & self._unused_pairs
        row_starts = np.concatenate(([0], is_edge.sum(axis=1).cumsum()))
        columns = is_edge.nonzero()[1].astype(np.int32)
        ones = np.ones(len(columns), np.int8)
        graph = sparse.csr_array((ones, columns, row_starts), shape=is_edge.shape)
        partner = csgraph.maximum_bipartite_matching(graph, perm_type="column")
        matched = np.flatnonzero(partner >= 0)
        return np.column_stack((matched, partner[matched]))

    def fill(self, layer: int, matching: NDArray[np.int64]) -> None:
        """Add the triples of this matching of the layer."""
        self._unused_pairs[matching[:, 0], matching[:, 1]] = False
        self._added_triples.append(np.insert(matching, self._axis, layer, axis=1))

    def extension(self) -> Extension:
        """Return the square with all that has been added."""
        return extend(self._square, np.concatenate(self._added_triples))
