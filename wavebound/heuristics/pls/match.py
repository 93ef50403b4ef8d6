"""MATCH and MATCH+."""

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
        layers.fill(layer, layers.matching(layer))
    return layers.extension()


def match_plus(square: PLS, run: Run, *, by: Coordinate = "symbol") -> Extension:
    """MATCH that recomputes every matching after each symbol, and takes the smallest next.

    Keeps the factor 2, which holds for any order of the symbols, and takes O(n^4.5) time.
    """
    layers = _Layers(square, _AXIS[by])
    left = list(range(square.order))
    while left:
        matchings = {}
        for layer in left:
            run.checkpoint()
            matchings[layer] = layers.matching(layer)
        smallest = min(left, key=lambda layer: len(matchings[layer]))
        layers.fill(smallest, matchings[smallest])
        left.remove(smallest)
    return layers.extension()


class _Layers:
    """The legal triples, cut into bipartite graphs along one coordinate."""

    def __init__(self, square: PLS, axis: int) -> None:
        self.square, self.axis = square, axis
        self.legal = np.ascontiguousarray(np.moveaxis(legal_triples(square.grid), axis, 0))
        self.unused = np.ones(square.grid.shape, dtype=np.bool_)
        self.triples = [np.empty((0, 3), dtype=np.int64)]

    def matching(self, layer: int) -> NDArray[np.int64]:
        graph = self.legal[layer] & self.unused
        starts = np.concatenate(([0], graph.sum(1).cumsum()))
        columns = graph.nonzero()[1].astype(np.int32)
        edges = sparse.csr_array(
            (np.ones(len(columns), np.int8), columns, starts), shape=graph.shape
        )
        partner = csgraph.maximum_bipartite_matching(edges, perm_type="column")
        matched = np.flatnonzero(partner >= 0)
        return np.column_stack((matched, partner[matched]))

    def fill(self, layer: int, matching: NDArray[np.int64]) -> None:
        self.unused[matching[:, 0], matching[:, 1]] = False
        self.triples.append(np.insert(matching, self.axis, layer, axis=1))

    def extension(self) -> Extension:
        return extend(self.square, np.concatenate(self.triples))
