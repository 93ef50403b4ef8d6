"""Families whose optimum is known by construction: a hidden solution meets the cheap bound."""

from typing import NamedTuple

from numpy.random import Generator

from wavebound.instances.generators import coloring, networks
from wavebound.instances.generators.fibers import long_walks, on_paths
from wavebound.instances.generators.hidden_wiring import HiddenWiring
from wavebound.instances.generators.slr import biconnected_router_size
from wavebound.instances.generators.traffic import (
    Capacity,
    DemandCount,
    NodeCount,
    Planted,
    shuffled,
)
from wavebound.problems import limits
from wavebound.problems.coloring import Assignment, PathColoring
from wavebound.problems.errors import InputError
from wavebound.problems.fibers import FiberProblem
from wavebound.problems.fields import Node
from wavebound.problems.slr import SLR, wire
from wavebound.runtime.options import Positive


class _Lightpath(NamedTuple):
    path: list[Node]
    wavelength: int


def tree(rng: Generator, *, depth: coloring.Depth = 3, load: DemandCount = 4) -> Planted:
    """A fully loaded tree like those of ``tree-full`` that ``load`` wavelengths can color.

    On each wavelength, every node turns all three of its paths left, or all three right. So each
    wavelength takes every arc exactly once.
    """
    limits.within(load * 2**depth, limits.PATHS, "paths")
    inner_nodes = 2**depth - 1
    draws = rng.random((load, inner_nodes))
    left_probabilities = rng.random(inner_nodes)
    lightpaths = []
    for wavelength, turns_left in enumerate((draws < left_probabilities).tolist()):
        for leaf in range(inner_nodes, 2 * inner_nodes + 1):
            lightpaths.append(_Lightpath(_path_from(leaf, turns_left), wavelength))
    lightpaths = shuffled(lightpaths, rng)
    paths = [lightpath.path for lightpath in lightpaths]
    instance = PathColoring(coloring.binary_tree(depth), paths, directed=True)
    return Planted(instance, Assignment([lightpath.wavelength for lightpath in lightpaths]))


def _path_from(leaf: int, turns_left: list[bool]) -> list[Node]:
    """Walk from a leaf to another, and turn at each inner node as ``turns_left`` says."""
    path: list[Node] = [leaf]
    previous = leaf
    v = coloring.parent(leaf)
    while v < len(turns_left):
        path.append(v)
        around = list(coloring.children(v))
        if v != 0:
            around.insert(0, coloring.parent(v))
        step = 1 if turns_left[v] else -1
        previous, v = v, around[(around.index(previous) + step) % len(around)]
    return [*path, v]


def fibers(
    rng: Generator, *, network: str = "ring:12", capacity: Capacity = 4, problem: str = "min-fiber"
) -> Planted:
    """Every link is full, and no conversion or extra fiber is needed.

    Each wavelength takes random shortest paths while they fit, and single hops on the links left.
    """
    topology = networks.named(network, rng)
    numbered = topology.network()
    limits.within(len(numbered.links) * capacity, limits.PATHS, "paths")
    long_routes = [(walk, frozenset(numbered.arcs_of(walk))) for walk in long_walks(numbered)]
    single_hops = [(list(ends), frozenset([arc])) for arc, ends in enumerate(numbered.ends)]
    lightpaths = []
    for wavelength in range(capacity):
        taken = set[int]()
        for walk, arcs in shuffled(long_routes, rng) + single_hops:
            if taken.isdisjoint(arcs):
                taken |= arcs
                lightpaths.append(_Lightpath(numbered.names(walk), wavelength))
    lightpaths = shuffled(lightpaths, rng)

    instance = on_paths(problem, topology, [lightpath.path for lightpath in lightpaths], capacity)
    if isinstance(instance, FiberProblem) and instance.tariff.converts:
        by_hop = [[wavelength] * (len(path) - 1) for path, wavelength in lightpaths]
        return Planted(instance, Assignment(by_hop))
    return Planted(instance, Assignment([lightpath.wavelength for lightpath in lightpaths]))


def slr(
    rng: Generator,
    *,
    nodes: NodeCount = 50,
    requests: DemandCount = 500,
    multiplicity: Positive = 1,
) -> Planted:
    """A network of ``slr-biconnected``, whose requests are lightpaths of a hidden, good wiring."""
    given = networks.named(f"biconnected:{nodes}", rng).fields()
    given["router_size"] = biconnected_router_size(multiplicity)
    given["multiplicity"] = multiplicity
    bare = SLR(requests=[], **given)
    hidden = HiddenWiring(bare, rng)
    hidden.improve(rng)
    pairs = hidden.joined_pairs()
    if requests > len(pairs):
        raise InputError(f"the hidden wiring joins only {len(pairs)} pairs, not {requests}")
    chosen = [bare.network.names(pair) for pair in shuffled(pairs, rng)[:requests]]
    instance = SLR(requests=chosen, **given)
    return Planted(instance, wire(instance, hidden.outputs.port_of, hidden.inputs.port_of))
