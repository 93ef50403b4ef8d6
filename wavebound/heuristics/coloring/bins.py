"""The bin-packing algorithm of Chopra, Gupta and Maheshwari (section 2)."""

from collections import defaultdict
from itertools import count

from wavebound.heuristics.coloring.tree import Tree
from wavebound.problems.coloring import Assignment, PathColoring
from wavebound.problems.errors import NotApplicable
from wavebound.runtime.run import Run


def bins(instance: PathColoring, run: Run) -> Assignment:
    """Color a fully loaded leaf-to-leaf binary tree with at most floor(3L/2) wavelengths.

    From the root down, every bin holds two opposite paths on each link, or none. At a node, a bin
    whose pair parts gets the one medium path that fits, and the other medium paths go in pairs
    into bins that are free on the link to the parent. There are at most L/2 such pairs.
    """
    tree = _fully_loaded(instance)
    color = [0] * instance.size
    if not instance.size:
        return Assignment(color)
    arc, users = instance.network.arc, instance.users
    medium: dict[tuple[int, int], list[int]] = defaultdict(list)  # by the two children it joins
    for p, walk in enumerate(instance.walks):
        if 0 < (top := tree.top(walk)) < len(walk) - 1:
            medium[walk[top - 1], walk[top + 1]].append(p)

    root = tree.order[0]
    first = tree.children[root][0]
    for step in ((root, first), (first, root)):
        for b, p in enumerate(users[arc[step]]):
            color[p] = b
    for v in tree.order[1:]:
        if len(tree.children[v]) < 2:
            continue
        left, right = tree.children[v]
        down, up = (set(users[arc[s]]) for s in ((tree.parent[v], v), (v, tree.parent[v])))
        down_left = {color[p] for p in users[arc[v, left]] if p in down}
        up_left = {color[p] for p in users[arc[left, v]] if p in up}
        for b in sorted(down_left - up_left):
            color[medium[left, right].pop()] = b
        for b in sorted(up_left - down_left):
            color[medium[right, left].pop()] = b
        taken = {color[p] for p in down}
        free = (b for b in count() if b not in taken)
        for p, q, b in zip(medium[left, right], medium[right, left], free):
            color[p] = color[q] = b
    return Assignment(color)


def _fully_loaded(instance: PathColoring) -> Tree:
    network, load = instance.network, instance.load
    tree = Tree(network)
    tree.require_bidirected_binary()
    for p, walk in enumerate(instance.walks):
        if len(network.neighbors[walk[0]]) > 1 or len(network.neighbors[walk[-1]]) > 1:
            raise NotApplicable(f"paths[{p}] does not run from leaf to leaf")
    for arc, carried in enumerate(instance.loads):
        if carried < load:
            raise NotApplicable(
                f"the tree is not fully loaded: {network.describe(arc)} "
                f"has load {carried}, not {load}"
            )
    return tree
