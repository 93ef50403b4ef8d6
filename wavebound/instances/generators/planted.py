"""Families whose optimum is known by construction: a hidden solution meets the cheap bound."""

from collections import Counter
from typing import Annotated, Any, NamedTuple

import msgspec
from numpy.random import Generator

from wavebound.instances.generators import networks
from wavebound.instances.generators.fibers import Capacity, long_walks, on_paths
from wavebound.instances.generators.traffic import Many, Nodes, Planted
from wavebound.problems import limits
from wavebound.problems.coloring import Assignment, PathColoring
from wavebound.problems.errors import InputError
from wavebound.problems.slr import SLR, wire
from wavebound.runtime.options import Positive

_SWAPS = 60  # tried for each fiber


def tree(
    rng: Generator, *, depth: Annotated[int, msgspec.Meta(ge=1, le=15)] = 3, load: Many = 4
) -> Planted:
    """A fully loaded tree like those of ``tree-full`` that ``load`` wavelengths can color.

    On each wavelength, every node turns all three of its paths left, or all three right.
    """
    limits.within(load * 2**depth, limits.PATHS, "paths")
    inner, colored = 2**depth - 1, []
    for color, leftward in enumerate((rng.random((load, inner)) < rng.random(inner)).tolist()):
        for leaf in range(inner, 2 * inner + 1):
            path = [leaf, (leaf - 1) // 2]
            while (v := path[-1]) < inner:
                around = [(v - 1) // 2, 2 * v + 1, 2 * v + 2][v == 0 :]
                path.append(around[(around.index(path[-2]) + 2 * leftward[v] - 1) % len(around)])
            colored.append((path, color))
    colored = [colored[i] for i in rng.permutation(len(colored))]
    links = [((v - 1) // 2, v) for v in range(1, 2 * inner + 1)]
    instance = PathColoring(links, [path for path, _ in colored], directed=True)
    return Planted(instance, Assignment([color for _, color in colored]))


def fibers(
    rng: Generator, *, network: str = "ring:12", capacity: Capacity = 4, problem: str = "min-fiber"
) -> Planted:
    """Every link is full, and no conversion or extra fiber is needed.

    Each wavelength takes random shortest paths while they fit, and single hops on the links left.
    """
    topology = networks.named(network, rng)
    net, colored = topology.network(), []
    limits.within(len(net.links) * capacity, limits.PATHS, "paths")
    walks = [(walk, frozenset(net.arcs_of(walk))) for walk in long_walks(net)]
    hops = [(list(link), frozenset([arc])) for arc, link in enumerate(net.ends)]
    for color in range(capacity):
        taken = set[int]()
        for walk, arcs in [*(walks[i] for i in rng.permutation(len(walks)).tolist()), *hops]:
            if taken.isdisjoint(arcs):
                taken |= arcs
                colored.append((net.names(walk), color))
    colored = [colored[i] for i in rng.permutation(len(colored))]
    instance = on_paths(problem, topology, [path for path, _ in colored], capacity)
    by_hop = hasattr(instance, "tariff") and instance.tariff.converts
    return Planted(instance, Assignment([[w] * (len(p) - 1) if by_hop else w for p, w in colored]))


def slr(
    rng: Generator, *, nodes: Nodes = 50, requests: Many = 500, multiplicity: Positive = 1
) -> Planted:
    """A network of ``slr-biconnected``, whose requests are lightpaths of a hidden, good wiring."""
    given = networks.named(f"biconnected:{nodes}", rng).fields()
    given |= {"router_size": 7 * multiplicity + 1, "multiplicity": multiplicity}
    hidden = _Wiring(SLR(requests=[], **given), rng)
    for fiber in rng.integers(len(hidden.ends), size=_SWAPS * len(hidden.ends)).tolist():
        hidden.try_swap(int(rng.integers(2)), fiber, int(rng.integers(hidden.size)))
    pairs = sorted(pair for pair, count in hidden.joined.items() if count)
    if requests > len(pairs):
        raise InputError(f"the hidden wiring joins only {len(pairs)} pairs, not {requests}")
    names = hidden.instance.nodes
    chosen = [[names[v] for v in pairs[i]] for i in rng.permutation(len(pairs))[:requests]]
    instance = SLR(requests=chosen, **given)
    return Planted(instance, wire(instance, *hidden.port))


class _Light(NamedTuple):
    source: int
    target: int
    start: tuple[int, int]  # its access port and its wavelength


class _Wiring:
    """A climb to many distinct pairs. It uses no method's code, so a seed keeps its instance.

    Side 0 is a fiber's tail and the output ports, and side 1 its head and the input ports.
    """

    def __init__(self, instance: SLR, rng: Generator) -> None:
        self.instance, self.size, self.ends = instance, instance.router_size, instance.fibers
        self.port = [[0] * len(self.ends) for _ in range(2)]
        self.fiber: list[dict[tuple[int, int], Any]] = [{}, {}]
        for v, (entering, leaving) in enumerate(instance.ports):
            for side, attached in enumerate((leaving, entering)):
                for f, port in zip(attached, rng.permutation(self.size).tolist()):
                    self.port[side][f], self.fiber[side][v, port] = port, f
        lights = set().union(*(self._through(0, v, port) for v, port in self.fiber[0]))
        self.joined = Counter((light.source, light.target) for light in lights)

    def _follow(self, side: int, v: int, port: int, shift: int) -> tuple[int, int] | None:
        first = at = v, port % self.size
        while (f := self.fiber[side].get(at)) is not None:
            at = self.ends[f][1 - side], (self.port[1 - side][f] + shift) % self.size
            if at == first:
                return None
        return at

    def _through(self, side: int, v: int, port: int) -> set[_Light]:
        found = set()
        for k in range(self.size):
            entering = port - k * (1 - side)
            start, end = self._follow(1, v, entering, -k), self._follow(0, v, entering + k, k)
            if start and end and start[0] != end[0]:
                found.add(_Light(start[0], end[0], (start[1], k)))
        return found

    def _swap(self, side: int, v: int, p: int, q: int) -> None:
        at = self.fiber[side]
        at[v, p], at[v, q] = at.get((v, q)), at.get((v, p))
        for port in (p, q):
            if at[v, port] is not None:
                self.port[side][at[v, port]] = port

    def try_swap(self, side: int, fiber: int, q: int) -> None:
        """Move the fiber to the port q, unless fewer pairs are joined then."""
        v, p, change = self.ends[fiber][side], self.port[side][fiber], Counter[tuple[int, int]]()
        change.subtract(
            light[:2] for light in self._through(side, v, p) | self._through(side, v, q)
        )
        self._swap(side, v, p, q)
        change.update(light[:2] for light in self._through(side, v, p) | self._through(side, v, q))
        joined = self.joined
        if sum((joined[pair] + n > 0) - (joined[pair] > 0) for pair, n in change.items()) < 0:
            self._swap(side, v, p, q)
        else:
            joined.update(change)
