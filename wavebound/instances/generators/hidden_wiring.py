"""The wiring that ``slr-planted`` hides: random ports, improved to join many pairs of nodes.

It uses no method's code, so that a change to a heuristic cannot change a seed's instance. A router
of size K sends wavelength w from input port i to output port (i + w) mod K. A port that holds no
fiber is an access port, where a lightpath starts or ends.
"""

from collections import Counter
from typing import NamedTuple

from numpy.random import Generator

from wavebound.problems.slr import SLR

# More swaps join more pairs, which makes the instance harder and slower to generate.
_SWAPS_PER_FIBER = 60

_Port = tuple[int, int]  # a node, and the number of one of its ports


class _Lightpath(NamedTuple):
    source: int
    target: int
    access_port: int  # at the source
    wavelength: int


class _Side:
    """Where one end of every fiber is plugged in: the tails into outputs, or the heads into inputs.

    Attributes:
        node_of: For each fiber, the node at this end.
        port_of: For each fiber, its port at that node.
        fiber_at: For each port in use, its fiber.
    """

    def __init__(self, node_of: list[int]) -> None:
        self.node_of = node_of
        self.port_of = [0] * len(node_of)
        self.fiber_at: dict[_Port, int] = {}

    def plug(self, fiber: int, port: int) -> None:
        self.port_of[fiber] = port
        self.fiber_at[self.node_of[fiber], port] = fiber

    def swap(self, node: int, port: int, other_port: int) -> None:
        """Exchange what two ports of a node hold."""
        fiber = self.fiber_at.pop((node, port), None)
        other_fiber = self.fiber_at.pop((node, other_port), None)
        if fiber is not None:
            self.plug(fiber, other_port)
        if other_fiber is not None:
            self.plug(other_fiber, port)


class HiddenWiring:
    """The ports of all fibers, and how many lightpaths they make between each pair of nodes."""

    def __init__(self, instance: SLR, rng: Generator) -> None:
        self._size = instance.router_size
        self.outputs = _Side([tail for tail, _ in instance.fibers])
        self.inputs = _Side([head for _, head in instance.fibers])
        for entering, leaving in instance.ports:
            for side, fibers in ((self.outputs, leaving), (self.inputs, entering)):
                for fiber, port in zip(fibers, rng.permutation(self._size).tolist()):
                    side.plug(fiber, port)
        lightpaths = set[_Lightpath]()
        for node, port in self.outputs.fiber_at:
            lightpaths |= self._through(self.outputs, node, port)
        self._joined = Counter((lightpath.source, lightpath.target) for lightpath in lightpaths)

    def joined_pairs(self) -> list[tuple[int, int]]:
        """List the ordered pairs of nodes that a lightpath joins."""
        return sorted(pair for pair, count in self._joined.items() if count > 0)

    def improve(self, rng: Generator) -> None:
        """Move random fibers to random ports, and undo each move that joins fewer pairs."""
        fibers = len(self.outputs.port_of)
        for fiber in rng.integers(fibers, size=_SWAPS_PER_FIBER * fibers).tolist():
            side = (self.outputs, self.inputs)[rng.integers(2)]
            self._try_move(side, fiber, int(rng.integers(self._size)))

    def _try_move(self, side: _Side, fiber: int, new_port: int) -> None:
        node = side.node_of[fiber]
        old_port = side.port_of[fiber]

        def pairs_through_both_ports() -> list[tuple[int, int]]:
            lightpaths = self._through(side, node, old_port) | self._through(side, node, new_port)
            return [(lightpath.source, lightpath.target) for lightpath in lightpaths]

        change = Counter[tuple[int, int]]()
        change.subtract(pairs_through_both_ports())
        side.swap(node, old_port, new_port)
        change.update(pairs_through_both_ports())
        joined_before = [pair for pair in change if self._joined[pair] > 0]
        joined_after = [pair for pair in change if self._joined[pair] + change[pair] > 0]
        if len(joined_after) < len(joined_before):
            side.swap(node, old_port, new_port)
        else:
            self._joined.update(change)

    def _through(self, side: _Side, node: int, port: int) -> set[_Lightpath]:
        """Find the lightpaths between different nodes that pass one port."""
        lightpaths = set()
        for wavelength in range(self._size):
            in_port = port if side is self.inputs else port - wavelength
            start = self._follow(self.inputs, self.outputs, node, in_port, -wavelength)
            end = self._follow(self.outputs, self.inputs, node, in_port + wavelength, wavelength)
            if start is None or end is None:
                continue
            source, access_port = start
            target, _ = end
            if source != target:
                lightpaths.add(_Lightpath(source, target, access_port, wavelength))
        return lightpaths

    def _follow(self, near: _Side, far: _Side, node: int, port: int, shift: int) -> _Port | None:
        """Follow light from a port to its access port, or return None if it runs in a circle.

        It enters each fiber on the ``near`` side, and each router adds ``shift`` to its port.
        """
        first = current = node, port % self._size
        while current in near.fiber_at:
            fiber = near.fiber_at[current]
            current = far.node_of[fiber], (far.port_of[fiber] + shift) % self._size
            if current == first:
                return None
        return current
