"""Path coloring on trees."""

from typing import Annotated

import msgspec
from numpy.random import Generator

from wavebound.instances.generators import networks
from wavebound.instances.generators.traffic import Many, Nodes, random_pairs
from wavebound.instances.topology import shortest_paths
from wavebound.problems import limits
from wavebound.problems.coloring import PathColoring


def fully_loaded(
    rng: Generator, *, depth: Annotated[int, msgspec.Meta(ge=1, le=15)] = 3, load: Many = 4
) -> PathColoring:
    """A complete bidirected binary tree with leaf-to-leaf paths and the same load on every arc.

    At each node a uniform number of the arriving paths go left, which fixes the other turns.
    """
    limits.within(load * 2**depth, limits.PATHS, "paths")
    paths = [[1, 0, 2] for _ in range(load)] + [[2, 0, 1] for _ in range(load)]
    # The paths that so far end at a node, and those that so far start there.
    down, up = {2: paths[:load], 1: paths[load:]}, {1: paths[:load], 2: paths[load:]}
    for v in range(1, 2**depth - 1):
        left, right, x = 2 * v + 1, 2 * v + 2, int(rng.integers(load + 1))
        arriving, leaving = ([side[v][i] for i in rng.permutation(load)] for side in (down, up))
        for i, (falling, rising) in enumerate(zip(arriving, leaving)):
            falling.append(left if i < x else right)
            rising.insert(0, right if i < x else left)
        rightward = [[left, v, right] for _ in range(x)]
        leftward = [[right, v, left] for _ in range(load - x)]
        down[left], down[right] = arriving[:x] + leftward, arriving[x:] + rightward
        up[left], up[right] = leaving[x:] + rightward, leaving[:x] + leftward
        paths += rightward + leftward
    links = [((v - 1) // 2, v) for v in range(1, 2 ** (depth + 1) - 1)]
    return PathColoring(links, [paths[i] for i in rng.permutation(len(paths))], directed=True)


def random_requests(
    rng: Generator,
    *,
    nodes: Nodes = 15,
    paths: Many = 40,
    max_degree: Nodes = 3,
    directed: bool = True,
) -> PathColoring:
    """A random tree with paths between random pairs of nodes."""
    tree = networks.named(f"tree:{nodes}x{max_degree}", rng)
    routes = shortest_paths(tree.network(), random_pairs(tree, paths, rng))
    return PathColoring(tree.links, routes, directed=directed)
