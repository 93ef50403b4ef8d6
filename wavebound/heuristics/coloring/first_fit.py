"""First fit, in the given order and from the root of a tree downward."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from wavebound.heuristics.coloring.tree import Tree
from wavebound.problems.coloring import Assignment, PathColoring
from wavebound.runtime.run import Run


class Palette:
    """The colors in use on each arc, as bits."""

    def __init__(self) -> None:
        self.taken: dict[int, int] = defaultdict(int)

    def busy(self, route: Iterable[int]) -> int:
        colors = 0
        for arc in route:
            colors |= self.taken[arc]
        return colors

    def lowest(self, route: Iterable[int]) -> int:
        return lowest_free(self.busy(route))

    def paint(self, route: Iterable[int], color: int) -> int:
        for arc in route:
            self.taken[arc] |= 1 << color
        return color


def lowest_free(taken: int) -> int:
    return (~taken & (taken + 1)).bit_length() - 1


def color_in_order(
    routes: Sequence[Sequence[int]], order: Iterable[int] | None = None
) -> list[int]:
    palette, colors = Palette(), [0] * len(routes)
    for p in range(len(routes)) if order is None else order:
        colors[p] = palette.paint(routes[p], palette.lowest(routes[p]))
    return colors


def first_fit(instance: PathColoring, run: Run) -> Assignment:
    """Give each path, in the given order, the lowest wavelength that is free all along it."""
    return Assignment(color_in_order(instance.routes))


def tree_greedy(instance: PathColoring, run: Run) -> Assignment:
    """First fit on a tree, taking the paths by the depth of their highest node.

    At most 2L - 1 wavelengths: a path meets those before it only on its two highest arcs.
    """
    depth = Tree(instance.network).depth
    top = [min(depth[v] for v in walk) for walk in instance.walks]
    return Assignment(color_in_order(instance.routes, sorted(range(len(top)), key=top.__getitem__)))
