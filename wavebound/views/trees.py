"""A tree in layers: one picture if its lightpaths are few, or else a panel for each wavelength."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from wavebound.heuristics.coloring.tree import Tree
from wavebound.problems.base import Solution
from wavebound.problems.errors import NotApplicable
from wavebound.problems.networked import Lit, Networked
from wavebound.views import curves, layout, paths, style
from wavebound.views.layout import Points
from wavebound.views.usage import hues_of, usage

# More panels would make the figure too long. The chart shows every wavelength.
MOST_PANELS = 24
# A row of panels has room for this many leaves, in two to four panels.
_LEAVES_PER_ROW = 96
_LEAST_COLUMNS = 2
_MOST_COLUMNS = 4
_FIGURE_INCHES = 14
_PANEL_HEIGHT = 0.55  # as a share of its width
# On a directed tree, a line runs this far to the right of its link.
_KEEP_RIGHT_INCHES = 0.03
# A line turns, starts and ends this far from a node, so that lines that meet there stay apart.
_NODE_CLEARANCE_INCHES = 0.06
# Low layers leave wide angles between the links, which bundles of lanes need.
_LEVEL_HEIGHT_FOR_LANES = 0.9


class _Stretch(NamedTuple):
    """A part of a lightpath that stays on one wavelength."""

    walk: list[int]
    hue: str


def tree(instance: Networked, solution: Solution | None) -> Figure:
    """Draw a colored tree.

    Raises:
        NotApplicable: The network is no tree, or there is no solution.
    """
    rooted = Tree(instance.network)
    if solution is None:
        raise NotApplicable("a colored tree needs a result")
    lightpaths = usage(instance, solution).lightpaths
    if not lightpaths or paths.are_few(instance, solution):
        return paths.paths(instance, solution, layout.layered(rooted, _LEVEL_HEIGHT_FOR_LANES))
    return _panels(instance, layout.layered(rooted), _stretches_by_wavelength(lightpaths))


def _stretches_by_wavelength(lightpaths: Sequence[Lit]) -> dict[int, list[_Stretch]]:
    stretches = defaultdict(list)
    for lightpath, hue in zip(lightpaths, hues_of(lightpaths)):
        start = 0
        for wavelength, hops in groupby(lightpath.wavelengths):
            end = start + len(list(hops))
            stretches[wavelength].append(_Stretch(list(lightpath.walk[start : end + 1]), hue))
            start = end
    return stretches


def _panels(instance: Networked, points: Points, stretches: dict[int, list[_Stretch]]) -> Figure:
    shown = sorted(stretches)[:MOST_PANELS]
    width, height = layout.extent(points) + 1
    columns = min(max(int(_LEAVES_PER_ROW / width), _LEAST_COLUMNS), _MOST_COLUMNS, len(shown))
    rows = math.ceil(len(shown) / columns)
    panel_inches = _FIGURE_INCHES / columns
    picture = style.figure(_FIGURE_INCHES, 0.5 + rows * _PANEL_HEIGHT * panel_inches)
    in_inches = points * panel_inches / (width, height / _PANEL_HEIGHT)
    for i, wavelength in enumerate(shown):
        axes = picture.add_subplot(rows, columns, i + 1)
        axes.set_title(f"wavelength {wavelength}", size=9)
        _draw_panel(axes, instance, in_inches, stretches[wavelength])

    note = "Colors tell paths apart"
    if len(shown) < len(stretches):
        note += (
            f". These are {len(shown)} of {len(stretches)} wavelengths; "
            "the chart and the page show all"
        )
    picture.supxlabel(note, size=9)
    return picture


def _draw_panel(axes: Axes, instance: Networked, points: Points, stretches: list[_Stretch]) -> None:
    network = instance.network
    links = [points[list(link)] for link in network.links]
    lines = [_line(points[stretch.walk], network.directed) for stretch in stretches]
    hues = [stretch.hue for stretch in stretches]
    axes.axis("off")
    axes.add_collection(LineCollection(links, colors=style.LIGHT_GRAY, linewidths=0.6))
    axes.add_collection(LineCollection(lines, colors=hues, linewidths=1.5))
    axes.scatter(points[:, 0], points[:, 1], s=4, c="black", zorder=3)
    if network.directed:
        x, y = np.transpose([line[-1] for line in lines])
        dx, dy = np.transpose([-curves.unit(curves.direction(line[::-1])) for line in lines])
        # These arrows are as short as their heads.
        axes.quiver(
            *(x, y, dx, dy),
            color=hues,
            angles="xy",
            pivot="middle",
            units="inches",
            scale=12,
            width=0.018,
            headaxislength=5,
        )


def _line(nodes: Points, directed: bool) -> Points:
    """Return one line along these nodes, which cuts the corner at each."""
    corners = []
    for start, end in pairwise(nodes):
        hop = np.array([start, end])
        if directed:
            hop = curves.shifted(hop, -_KEEP_RIGHT_INCHES)
        length = min(_NODE_CLEARANCE_INCHES, math.dist(start, end) / 4)
        clearance = length * curves.unit(curves.direction(hop))
        corners += [hop[0] + clearance, hop[1] - clearance]
    return np.array(corners)
