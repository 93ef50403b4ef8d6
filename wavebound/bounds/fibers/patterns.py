"""Every set of disjoint shapes, as the routes through a layered graph."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wavebound.problems.errors import NotApplicable
from wavebound.runtime.jit import Array

_MOST_EDGES = 400_000


class _Layer(NamedTuple):
    tail: Array
    head: Array
    shape: Array  # -1 where the edge takes none


class Patterns:
    """A *shape* is a set of at most 62 arcs, as bits, and a *pattern* fits on one wavelength.

    Layer i chooses the shape, if any, whose lowest arc is i. A state is the higher arcs taken.
    """

    def __init__(self, shapes: Sequence[int]) -> None:
        self.layers: list[_Layer] = []
        masks, states, edges = np.array([*shapes, 0]), np.zeros(1, dtype=np.int64), 0
        for arc in range(max(shapes).bit_length()):
            options = np.append(np.flatnonzero(masks & -masks == 1 << arc), -1)
            tail, chosen = np.nonzero(states[:, None] & masks[options] == 0)
            if (edges := edges + len(tail)) > _MOST_EDGES:
                raise NotApplicable("the window has too many patterns")
            taken = (states[tail] | masks[options[chosen]]) & ~(1 << arc)
            states, head = np.unique(taken, return_inverse=True)
            self.layers.append(_Layer(tail, head, options[chosen]))

    def heaviest(self, weights: Array, count: int) -> tuple[int, set[frozenset[int]]]:
        """The most whole weight in a pattern; and the heaviest patterns with ``count`` shapes."""
        weights = np.append(weights, 0)
        before, entering = _sweep(self.layers, weights)
        turned = [_Layer(head, tail, shape) for tail, head, shape in reversed(self.layers)]
        after, leaving = (found[::-1] for found in _sweep(turned, weights))
        through = []
        for i, (tail, head, shape) in enumerate(self.layers):
            total = before[i][tail] + weights[shape] + after[i + 1][head]
            best, edge = _best(shape + 1, total)
            through += [(best[s], i, edge[s]) for s in np.flatnonzero(best[1:] >= 0) + 1]
        found = set()
        for _, i, edge in sorted(through, reverse=True):
            tail, head, shape = (column[edge] for column in self.layers[i])
            members = {shape}
            for layer, edges in zip(self.layers[:i][::-1], entering[:i][::-1]):
                members.add(layer.shape[edges[tail]])
                tail = layer.tail[edges[tail]]
            for layer, edges in zip(self.layers[i + 1 :], leaving[i + 1 :]):
                members.add(layer.shape[edges[head]])
                head = layer.head[edges[head]]
            found.add(frozenset(map(int, members - {-1})))
            if len(found) == count:
                break
        return int(before[-1][0]), found


def _best(group: Array, value: Array) -> tuple[Array, Array]:
    """Each group's largest value, or -1 if it has none, and where that stands."""
    best, place = np.full((2, group.max() + 1), -1)
    np.maximum.at(best, group, value)
    at = np.flatnonzero(value == best[group])
    place[group[at]] = at
    return best, place


def _sweep(layers: list[_Layer], weights: Array) -> tuple[list[Array], list[Array]]:
    """The heaviest way to each state, and its last edge."""
    ways, edges = [np.zeros(1, dtype=np.int64)], []
    for tail, head, shape in layers:
        best, place = _best(head, ways[-1][tail] + weights[shape])
        ways.append(best)
        edges.append(place)
    return ways, edges
