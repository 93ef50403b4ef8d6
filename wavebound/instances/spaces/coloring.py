"""The spaces of path coloring: small networks, and binary trees with the same load on every arc."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from numpy.random import Generator

from wavebound.instances.generators import coloring
from wavebound.instances.spaces.networks import of_networks
from wavebound.instances.spaces.space import Space, pick
from wavebound.problems.coloring import PathColoring

# Low loads keep the optimum quick to find. The upper end is excluded.
_LOADS = (2, 7)
# Two paths exchange their tails with this probability, and otherwise their places in the list.
_TAILS_PROBABILITY = 0.7


def of_coloring(size: int) -> list[Space[PathColoring]]:
    """Return the spaces with at most ``size`` nodes or, for a fully loaded tree, leaves."""
    full_trees = Space(partial(_full_tree, size), _exchanged, _pruned)
    return [*of_networks(PathColoring, size), full_trees]


def _full_tree(leaves: int, rng: Generator) -> PathColoring:
    """Draw a complete tree with enough leaves, and prune it to the number asked for."""
    depth = max(1, (leaves - 1).bit_length())
    tree = coloring.fully_loaded(rng, depth=depth, load=int(rng.integers(*_LOADS)))
    for _ in range(2**depth - leaves):
        tree = pick(list(_pruned(tree)), rng)
    return tree


def _exchanged(tree: PathColoring, rng: Generator) -> PathColoring:
    """Let two paths on one arc exchange what follows it, or swap places. No load changes."""
    arc = int(rng.integers(len(tree.users)))
    p, q = rng.choice(tree.users[arc], 2)
    cut_p = cut_q = 0
    if rng.random() < _TAILS_PROBABILITY:
        cut_p = tree.routes[p].index(arc)
        cut_q = tree.routes[q].index(arc)
    paths = list(tree.paths)
    paths[p] = tree.paths[p][:cut_p] + tree.paths[q][cut_q:]
    paths[q] = tree.paths[q][:cut_q] + tree.paths[p][cut_p:]
    return replace(tree, paths=paths)


def _pruned(tree: PathColoring) -> Iterator[PathColoring]:
    """Yield the tree without the two leaves of one node. The load stays full."""
    network = tree.network
    for adjacent in network.neighbors:
        leaves = set(network.names(u for u in adjacent if len(network.neighbors[u]) == 1))
        if len(leaves) == 2 and len(adjacent) == 3:
            links = [link for link in tree.links if leaves.isdisjoint(link)]
            shortened = [[v for v in path if v not in leaves] for path in tree.paths]
            yield PathColoring(links, [path for path in shortened if len(path) > 1], directed=True)
