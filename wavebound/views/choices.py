"""The views that a problem can declare, and the rules by which "auto" chooses among them.

A view is a function from an instance, and a solution or None, to a figure. The catalog imports this
module at every start, so each view imports matplotlib only when it is drawn.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from wavebound.problems import placeable
from wavebound.problems.base import Solution
from wavebound.problems.coloring import Assignment, PathColoring
from wavebound.problems.networked import Networked
from wavebound.problems.pls import PLS, Extension
from wavebound.problems.slr import SLR, Wiring

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# More tables, or a larger tree, would be too small to read.
_MOST_ROUTERS = 36
_MOST_TREE_NODES = 130


def square(instance: PLS, solution: Extension | None) -> Figure:
    from wavebound.views import pls

    return pls.square(instance, solution)


def network(instance: Networked, solution: Solution | None) -> Figure:
    from wavebound.views import networks

    return networks.network(instance, solution)


def paths(instance: Networked, solution: Solution | None) -> Figure:
    from wavebound.views import paths

    return paths.paths(instance, solution)


def chart(instance: Networked, solution: Solution | None) -> Figure:
    from wavebound.views import charts

    return charts.chart(instance, solution)


def tree(instance: Networked, solution: Solution | None) -> Figure:
    from wavebound.views import trees

    return trees.tree(instance, solution)


def routers(instance: SLR, solution: Wiring | None) -> Figure:
    from wavebound.views import slr

    return slr.tables(instance, solution, _MOST_ROUTERS)


def _has_few_paths(instance: Networked, solution: Solution | None) -> bool:
    from wavebound.views import paths

    return paths.are_few(instance, solution)


def _needs_chart(instance: Networked, solution: Solution | None) -> bool:
    """Tell whether a solution has blocked slots or times, which a map cannot show."""
    from wavebound.views.usage import follows_placements

    if solution is None or not follows_placements(instance):
        return False
    packing = placeable.packing_of(instance)
    return bool(packing.blocked) or packing.periods > 1


def paths_if_few(instance: Networked, solution: Solution | None) -> Figure:
    """Draw each lightpath if they are few, and else the loads."""
    if _needs_chart(instance, solution):
        return chart(instance, solution)
    if _has_few_paths(instance, solution):
        return paths(instance, solution)
    return network(instance, solution)


def chart_if_solved(instance: Networked, solution: Solution | None) -> Figure:
    """Draw the chart of a solution that has too many lightpaths to draw each."""
    if solution is None or _has_few_paths(instance, solution):
        return paths_if_few(instance, solution)
    return chart(instance, solution)


def routers_if_few(instance: SLR, solution: Wiring | None) -> Figure:
    """Draw the routers' tables, if they fit and there are too many lightpaths to draw each."""
    tables_fit = len(instance.nodes) <= _MOST_ROUTERS
    if solution is None or not tables_fit or _has_few_paths(instance, solution):
        return paths_if_few(instance, solution)
    return routers(instance, solution)


def tree_if_small(instance: PathColoring, solution: Assignment | None) -> Figure:
    """Draw a colored tree as a panel for each wavelength, if the panels fit and are needed."""
    from wavebound.views.trees import MOST_PANELS

    is_connected = len(set(instance.network.component)) == 1
    is_small_tree = is_connected and len(instance.links) < len(instance.nodes) <= _MOST_TREE_NODES
    if _needs_chart(instance, solution):
        return chart(instance, solution)
    if solution is None or not is_small_tree or _has_few_paths(instance, solution):
        return paths_if_few(instance, solution)
    if len(set(solution.wavelengths)) <= MOST_PANELS:
        return tree(instance, solution)
    return chart(instance, solution)


OF_NETWORKS: dict[str, Callable[[Networked, Solution | None], Figure]] = {
    "network": network,
    "paths": paths,
    "chart": chart,
    "tree": tree,
}
