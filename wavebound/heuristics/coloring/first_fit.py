"""First fit, in the given order of the paths and from the root of a tree downward.

A set of colors is kept as a *bit set*: an integer whose bit c says whether color c is in it.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from wavebound.heuristics.coloring.tree import Tree
from wavebound.problems.coloring import Assignment, PathColoring
from wavebound.runtime.run import Run


def first_fit(instance: PathColoring, run: Run) -> Assignment:
    """Give each path, in the given order, the lowest wavelength that is free all along it."""
    return Assignment(color_in_order(instance.routes))


def tree_greedy(instance: PathColoring, run: Run) -> Assignment:
    """Run first fit on a tree, taking the paths by the depth of their highest node.

    Uses at most 2L - 1 wavelengths, where L is the most paths on one arc. An earlier path that
    meets a path also meets it on one of its two highest arcs, and each of those carries
    at most L - 1 others.
    """
    depth = Tree(instance.network).depth
    top_depth = [min(depth[node] for node in walk) for walk in instance.walks]
    order = sorted(range(instance.size), key=lambda path: top_depth[path])
    return Assignment(color_in_order(instance.routes, order))


def color_in_order(
    routes: Sequence[Sequence[int]], order: Iterable[int] | None = None
) -> list[int]:
    """Return the color of each route by first fit.

    ``order`` lists the indices of the routes in the order in which to color them. The default is
    the given order.
    """
    if order is None:
        order = range(len(routes))
    palette = Palette()
    colors = [0] * len(routes)
    for path in order:
        colors[path] = palette.lowest(routes[path])
        palette.paint(routes[path], colors[path])
    return colors


def lowest_free(taken: int) -> int:
    """Return the lowest color that is not in the bit set."""
    # Adding 1 sets the lowest clear bit, and it is the only bit that this sets.
    return (~taken & (taken + 1)).bit_length() - 1


class Palette:
    """The colors in use on each arc.

    Attributes:
        taken: The bit set of each arc.
    """

    def __init__(self) -> None:
        self.taken: dict[int, int] = defaultdict(int)

    def busy(self, route: Iterable[int]) -> int:
        """Return the bit set of the colors in use anywhere on the route."""
        colors = 0
        for arc in route:
            colors |= self.taken[arc]
        return colors

    def lowest(self, route: Iterable[int]) -> int:
        """Return the lowest color that is free all along the route."""
        return lowest_free(self.busy(route))

    def paint(self, route: Iterable[int], color: int) -> int:
        """Take the color on every arc of the route, and return it."""
        for arc in route:
            self.taken[arc] |= 1 << color
        return color
