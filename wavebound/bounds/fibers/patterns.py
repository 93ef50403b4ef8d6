"""Finding the heaviest set of disjoint shapes, as a longest way through a layered graph.

Here a *shape* is a set of arcs, written as the bits of an integer, and a *pattern* is a set of
disjoint shapes, which therefore fits on one wavelength. Layer i of the graph chooses the shape, if
any, whose lowest arc is i. A *state* between two layers is the set of higher arcs that the shapes
so far have taken. The ways from the first state to the last are exactly the patterns.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wavebound.problems.errors import NotApplicable
from wavebound.runtime.jit import Array

# A shape has to fit into a signed integer of 64 bits.
MOST_ARCS = 62
# The largest graph. A larger one admits wider windows, but each call of ``heaviest`` sweeps it
# twice.
_MOST_EDGES = 400_000
# What an edge chooses if it takes no shape. As an index, this is the last entry of an array, so the
# arrays by shape end with an entry for it.
_NO_SHAPE = -1


class _Layer(NamedTuple):
    """The edges of one layer: the state that each leaves, the one it enters, and its shape."""

    tail: Array
    head: Array
    shape: Array


class _Maxima(NamedTuple):
    """For each group, the top ``value`` and the ``edge`` that has it, or -1 if it has none."""

    value: Array
    edge: Array


class _Candidate(NamedTuple):
    """The edge on which the heaviest pattern with a given shape takes that shape."""

    weight: int
    layer: int
    edge: int


class Patterns:
    """All patterns of some shapes, ready to be searched under any weights."""

    def __init__(self, shapes: Sequence[int]) -> None:
        """Build the layers.

        Raises:
            NotApplicable: The graph would be too large.
        """
        self._layers: list[_Layer] = []
        masks = np.array([*shapes, 0])
        lowest_bits = masks & -masks
        states = np.zeros(1, dtype=np.int64)
        edge_count = 0
        for arc in range(max(shapes).bit_length()):
            bit = 1 << arc
            options = np.append(np.flatnonzero(lowest_bits == bit), _NO_SHAPE)
            is_disjoint = (states[:, None] & masks[options]) == 0
            tail, option = np.nonzero(is_disjoint)
            edge_count += len(tail)
            if edge_count > _MOST_EDGES:
                raise NotApplicable("the window has too many patterns")
            shape = options[option]
            # No later shape has this arc, so states that differ only in it are merged.
            taken = (states[tail] | masks[shape]) & ~bit
            states, head = np.unique(taken, return_inverse=True)
            self._layers.append(_Layer(tail, head, shape))

    def heaviest(self, weights: Array, count: int) -> tuple[int, set[frozenset[int]]]:
        """Return the greatest weight of a pattern, and up to ``count`` heavy patterns.

        ``weights`` has an integer of 0 or more for each shape. Each pattern is a set of shape
        numbers, and is the heaviest one that contains some shape.
        """
        weights = np.append(weights, 0)
        forward = _sweep(self._layers, weights)
        turned = [_Layer(head, tail, shape) for tail, head, shape in reversed(self._layers)]
        backward = _sweep(turned, weights)[::-1]
        found = set()
        for candidate in sorted(self._candidates(weights, forward, backward), reverse=True):
            found.add(self._pattern_through(candidate, forward, backward))
            if len(found) == count:
                break
        return int(forward[-1].value[0]), found

    def _candidates(
        self, weights: Array, forward: list[_Maxima], backward: list[_Maxima]
    ) -> list[_Candidate]:
        """Find for each shape the heaviest way through an edge that takes it."""
        candidates = []
        for i, (tail, head, shape) in enumerate(self._layers):
            through = forward[i].value[tail] + weights[shape] + backward[i + 1].value[head]
            # The groups are shifted by one, so that group 0 has the edges without a shape.
            by_shape = _maxima(shape + 1, through)
            for weight, edge in zip(by_shape.value[1:].tolist(), by_shape.edge[1:].tolist()):
                if weight >= 0:
                    candidates.append(_Candidate(weight, i, edge))
        return candidates

    def _pattern_through(
        self, candidate: _Candidate, forward: list[_Maxima], backward: list[_Maxima]
    ) -> frozenset[int]:
        """Follow the heaviest ways from an edge to both ends, and collect their shapes."""
        layers = self._layers
        middle = layers[candidate.layer]
        shapes = {middle.shape[candidate.edge]}
        state = middle.tail[candidate.edge]
        for i in reversed(range(candidate.layer)):
            edge = forward[i + 1].edge[state]
            shapes.add(layers[i].shape[edge])
            state = layers[i].tail[edge]
        state = middle.head[candidate.edge]
        for i in range(candidate.layer + 1, len(layers)):
            edge = backward[i].edge[state]
            shapes.add(layers[i].shape[edge])
            state = layers[i].head[edge]
        return frozenset(map(int, shapes - {_NO_SHAPE}))


def _sweep(layers: list[_Layer], weights: Array) -> list[_Maxima]:
    """Find the weight and the last edge of the heaviest way to each state.

    Entry i is for the states before layer i, and the last entry is for the final state.
    """
    ways = [_Maxima(value=np.zeros(1, dtype=np.int64), edge=np.full(1, -1))]
    for tail, head, shape in layers:
        ways.append(_maxima(head, ways[-1].value[tail] + weights[shape]))
    return ways


def _maxima(group: Array, value: Array) -> _Maxima:
    """Find the largest value in each group of edges. Both arrays have an entry for each edge."""
    largest = np.full(group.max() + 1, -1)
    np.maximum.at(largest, group, value)
    best_edges = np.flatnonzero(value == largest[group])
    edge = np.full(len(largest), -1)
    edge[group[best_edges]] = best_edges
    return _Maxima(largest, edge)
