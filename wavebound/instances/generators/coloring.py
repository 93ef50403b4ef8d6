"""Path coloring on trees.

A complete binary tree is numbered like a heap: the root is 0, and the children of v are 2v + 1 and
2v + 2.
"""

from typing import Annotated

import msgspec
from numpy.random import Generator

from wavebound.instances.generators import networks
from wavebound.instances.generators.traffic import DemandCount, NodeCount, random_pairs, shuffled
from wavebound.instances.topology import shortest_paths
from wavebound.problems import limits
from wavebound.problems.coloring import PathColoring

# A deeper tree would pass the limit on nodes.
Depth = Annotated[int, msgspec.Meta(ge=1, le=15)]


def parent(v: int) -> int:
    return (v - 1) // 2


def children(v: int) -> tuple[int, int]:
    return 2 * v + 1, 2 * v + 2


def binary_tree(depth: int) -> list[tuple[int, int]]:
    """List the links of the complete binary tree that has ``2 ** depth`` leaves."""
    return [(parent(v), v) for v in range(1, 2 ** (depth + 1) - 1)]


def fully_loaded(rng: Generator, *, depth: Depth = 3, load: DemandCount = 4) -> PathColoring:
    """A complete bidirected binary tree with leaf-to-leaf paths and the same load on every arc.

    The paths grow from the root downward, at both of their ends. At each node a uniform number of
    the arriving paths go left, and the full load then fixes all the other turns.
    """
    limits.within(load * 2**depth, limits.PATHS, "paths")
    rightward = [[1, 0, 2] for _ in range(load)]
    leftward = [[2, 0, 1] for _ in range(load)]
    paths = rightward + leftward
    # By node, the paths that end there so far, and those that start there so far.
    ending = {1: leftward, 2: rightward}
    starting = {1: rightward, 2: leftward}
    for v in range(1, 2**depth - 1):
        left, right = children(v)
        split = int(rng.integers(load + 1))
        arriving = shuffled(ending[v], rng)
        leaving = shuffled(starting[v], rng)
        for path in arriving[:split]:
            path.append(left)
        for path in arriving[split:]:
            path.append(right)
        for path in leaving[:split]:
            path.insert(0, right)
        for path in leaving[split:]:
            path.insert(0, left)

        # New paths between the two children bring all four arcs below v up to the load.
        rightward = [[left, v, right] for _ in range(split)]
        leftward = [[right, v, left] for _ in range(load - split)]
        paths += rightward + leftward
        ending[left] = arriving[:split] + leftward
        ending[right] = arriving[split:] + rightward
        starting[left] = leaving[split:] + rightward
        starting[right] = leaving[:split] + leftward
    return PathColoring(binary_tree(depth), shuffled(paths, rng), directed=True)


def random_requests(
    rng: Generator,
    *,
    nodes: NodeCount = 15,
    paths: DemandCount = 40,
    max_degree: NodeCount = 3,
    directed: bool = True,
) -> PathColoring:
    """A random tree with paths between random pairs of nodes."""
    tree = networks.named(f"tree:{nodes}x{max_degree}", rng)
    routes = shortest_paths(tree.network(), random_pairs(tree, paths, rng))
    return PathColoring(tree.links, routes, directed=directed)
