"""The bin-packing algorithm in section 2 of Chopra, Gupta and Maheshwari.

A *bin* is a wavelength. The tree is colored from the root down, and all along each bin holds, on
each link, either two opposite paths or none. A path through a node with two children either uses
the link to the parent, and is then colored already, or is *medium*: it runs from one child to the
other.

L is the load: the largest number of paths on one arc. A tree is *fully loaded* if every arc carries
L paths, and *bidirected* if each link is two opposite arcs.
"""

from collections import defaultdict
from itertools import count

from wavebound.heuristics.coloring.tree import Tree
from wavebound.problems.coloring import Assignment, PathColoring
from wavebound.problems.errors import NotApplicable
from wavebound.runtime.run import Run


def bins(instance: PathColoring, run: Run) -> Assignment:
    """Color a fully loaded leaf-to-leaf binary tree with at most floor(3L/2) wavelengths.

    At each node, a bin whose two paths part toward different children gets the one medium path that
    fits. The other medium paths go in opposite pairs into bins that are free on the link to the
    parent. That link uses L bins, and there are at most L/2 such pairs.

    Raises:
        NotApplicable: The tree is not bidirected and binary, a path does not run from leaf to leaf,
            or an arc has fewer than L paths.
    """
    tree = Tree(instance.network)
    tree.require_bidirected_binary()
    _require_leaf_to_leaf(instance)
    _require_full_load(instance)
    if instance.size == 0:
        return Assignment([])

    packing = _Bins(instance, tree)
    packing.pack_at_root()
    for node in tree.order[1:]:
        # With one child, all paths pass straight through, and stay in their bins.
        if len(tree.children[node]) == 2:
            packing.pack_at(node)
    return Assignment(packing.bin_of)


class _Bins:
    """The bin of each path, as far as the tree has been colored."""

    def __init__(self, instance: PathColoring, tree: Tree) -> None:
        self.bin_of = [0] * instance.size
        self._instance = instance
        self._tree = tree
        # The medium paths that have no bin yet, by the child they come from and that they go to.
        self._medium: dict[tuple[int, int], list[int]] = defaultdict(list)
        for path, walk in enumerate(instance.walks):
            top = tree.top(walk)
            if 0 < top < len(walk) - 1:
                self._medium[walk[top - 1], walk[top + 1]].append(path)

    def pack_at_root(self) -> None:
        """Put the paths through the root, which all use its first link, in pairs into L bins."""
        root = self._tree.order[0]
        child = self._tree.children[root][0]
        for paths in (self._paths_on(root, child), self._paths_on(child, root)):
            for number, path in enumerate(paths):
                self.bin_of[path] = number

    def pack_at(self, node: int) -> None:
        """Find bins for the medium paths of a node with two children."""
        parent = self._tree.parent[node]
        left, right = self._tree.children[node]
        left_to_right = self._medium[left, right]
        right_to_left = self._medium[right, left]

        # A bin that comes down to the left and goes up from the right has the arcs from left to
        # right free. One medium path on them restores the opposite pairs on both links.
        down_to_left = self._bins_along(parent, node, left)
        up_from_left = self._bins_along(left, node, parent)
        for number in sorted(down_to_left - up_from_left):
            self.bin_of[left_to_right.pop()] = number
        for number in sorted(up_from_left - down_to_left):
            self.bin_of[right_to_left.pop()] = number

        on_parent_link = {self.bin_of[path] for path in self._paths_on(parent, node)}
        free_bins = (number for number in count() if number not in on_parent_link)
        for path, opposite, number in zip(left_to_right, right_to_left, free_bins):
            self.bin_of[path] = self.bin_of[opposite] = number

    def _paths_on(self, tail: int, head: int) -> list[int]:
        return list(self._instance.users[self._instance.network.arc[tail, head]])

    def _bins_along(self, before: int, node: int, after: int) -> set[int]:
        """Return the bins of the paths that visit these three nodes in this order."""
        paths = set(self._paths_on(before, node)).intersection(self._paths_on(node, after))
        return {self.bin_of[path] for path in paths}


def _require_leaf_to_leaf(instance: PathColoring) -> None:
    neighbors = instance.network.neighbors
    for path, walk in enumerate(instance.walks):
        if len(neighbors[walk[0]]) > 1 or len(neighbors[walk[-1]]) > 1:
            raise NotApplicable(f"paths[{path}] does not run from leaf to leaf")


def _require_full_load(instance: PathColoring) -> None:
    full_load = instance.load
    for arc, load in enumerate(instance.loads):
        if load < full_load:
            raise NotApplicable(
                f"the tree is not fully loaded: {instance.network.describe(arc)} "
                f"has load {load}, not {full_load}"
            )
