"""A map of the network with its loads, extra fibers and conversions."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from wavebound.problems.base import Solution
from wavebound.problems.networked import Networked, Requested
from wavebound.views import canvas, curves, layout, style
from wavebound.views.layout import Points
from wavebound.views.usage import Usage, extra_fibers_by_link, peak_loads, usage

# The longer side of the map grows with the number of nodes, between these sizes.
_LEAST_INCHES = 2.5
_INCHES_PER_NODE = 0.3
_MOST_INCHES = 9.0
_COLOR_BAR_INCHES = 0.9
_LEAST_COLOR_BAR_HEIGHT_INCHES = 2.2
_LEGEND_INCHES = 0.35
_CAPTION_LINE_INCHES = 0.2

# Sizes in points.
_NAME_SIZE = 8
_NODE_RADIUS = 3.0
_CONVERTER_RADIUS = 8.0
_THINNEST_LINK = 1.0
_THICKEST_LINK = 4.0

# Up to this many requests are listed under the map of an instance without a solution.
_MOST_LISTED_REQUESTS = 12
# The palest blues are left out, since they could not be seen on white.
_LOAD_COLORS = ListedColormap(colormaps["Blues"](np.linspace(0.25, 1, 64)))
_LOADS_ID = "loads"  # marks the links of a figure, for ``share_load_scale``


def network(instance: Networked, solution: Solution | None) -> Figure:
    """Draw each link the darker and thicker, the more lightpaths it carries."""
    used = usage(instance, solution)
    loads = _link_loads(instance, used)
    points = _scaled(layout.positions(instance))
    lines = curves.of_links(points, instance.network.links)
    radii = np.full(len(points), _NODE_RADIUS)
    radii[list(used.conversions)] = _CONVERTER_RADIUS
    names = canvas.place_names(instance.nodes, points, radii, lines, _NAME_SIZE)

    keys = _legend_keys(used)
    picture, axes = canvas.figure_around(
        [points, *lines],
        names,
        beside=_COLOR_BAR_INCHES if any(loads) else 0,
        below=_LEGEND_INCHES if keys else 0,
    )
    if any(loads):
        _draw_loads(picture, axes, lines, loads, _load_name(instance, used))
    else:
        axes.add_collection(LineCollection(lines, colors=style.GRAY, zorder=2))
    _draw_extra_fibers(axes, lines, extra_fibers_by_link(instance, used))
    x, y = points.T
    axes.scatter(x, y, s=(2 * _NODE_RADIUS) ** 2, c="white", edgecolors="black", zorder=3)
    _draw_conversions(axes, points, used.conversions)
    canvas.write_names(axes, names, _NAME_SIZE)
    if keys:
        picture.legend(handles=keys, loc="outside lower center", ncols=2, frameon=False)
    if solution is None and isinstance(instance, Requested):
        _list_requests(picture, instance)
    return picture


def share_load_scale(pictures: Sequence[Figure]) -> None:
    """Put the maps of loads among the pictures on one scale of colors and line widths."""
    maps = []
    for picture in pictures:
        maps += [lines for lines in picture.findobj(LineCollection) if lines.get_gid() == _LOADS_ID]
    highest = max((np.asarray(links.get_array()).max() for links in maps), default=0)
    for links in maps:
        _set_load_scale(links, highest)


def _scaled(points: Points) -> Points:
    inches = min(_MOST_INCHES, _LEAST_INCHES + _INCHES_PER_NODE * len(points))
    return points * inches * style.POINTS_PER_INCH / (layout.extent(points).max() or 1)


def _link_loads(instance: Networked, used: Usage) -> list[int]:
    """Count the lightpaths on each link or, if it has two arcs, on the busier one."""
    network = instance.network
    carried = peak_loads(instance, used)
    return [max(carried[network.arc[u, v]], carried[network.arc[v, u]]) for u, v in network.links]


def _load_name(instance: Networked, used: Usage) -> str:
    name = "peak load" if used.periods > 1 else "load"
    if instance.network.directed:
        name += " of the busier direction"
    if used.has_backups:
        name += ", with backups"
    return name


def _draw_loads(
    picture: Figure, axes: Axes, lines: list[Points], loads: list[int], label: str
) -> None:
    links = LineCollection(lines, array=np.array(loads), cmap=_LOAD_COLORS, gid=_LOADS_ID, zorder=2)
    _set_load_scale(links, max(loads))
    axes.add_collection(links)
    picture.set_figheight(max(picture.get_figheight(), _LEAST_COLOR_BAR_HEIGHT_INCHES))
    ticks = MaxNLocator(nbins="auto", integer=True)
    picture.colorbar(links, ax=axes, label=label, shrink=0.7, aspect=30, pad=0.02, ticks=ticks)


def _set_load_scale(links: LineCollection, highest: int) -> None:
    links.set_clim(0, highest)
    shares = np.asarray(links.get_array()) / highest
    links.set_linewidth(_THINNEST_LINK + (_THICKEST_LINK - _THINNEST_LINK) * shares)


def _draw_extra_fibers(axes: Axes, lines: list[Points], counts: list[int]) -> None:
    for line, count in zip(lines, counts):
        if count:
            axes.plot(*line.T, color=style.ORANGE, linewidth=2 * _THICKEST_LINK, zorder=1)
            canvas.mark_extra_fibers(axes, curves.middle(line), count)


def _draw_conversions(axes: Axes, points: Points, conversions: Counter[int]) -> None:
    for v, count in conversions.items():
        x, y = points[v]
        axes.scatter(x, y, s=2 * _CONVERTER_RADIUS**2, marker="D", c=style.RED, zorder=4)
        axes.text(
            x, y, str(count), color="w", size=8, weight="bold", ha="center", va="center", zorder=6
        )


def _legend_keys(used: Usage) -> list[Line2D]:
    keys = []
    if any(used.extra_fibers):
        keys.append(Line2D([], [], color=style.ORANGE, linewidth=7, label="extra fibers"))
    if used.conversions:
        keys.append(Line2D([], [], color=style.RED, marker="D", linestyle="", label="conversions"))
    return keys


def _list_requests(picture: Figure, instance: Requested) -> None:
    if not 0 < instance.size <= _MOST_LISTED_REQUESTS:
        return
    listed = ",  ".join(f"{source}\u2192{target}" for source, target in instance.pairs)
    lines = style.wrapped(f"requests: {listed}", picture.get_figwidth(), size=9)
    picture.supxlabel(style.literal("\n".join(lines)), size=9)
    picture.set_figheight(picture.get_figheight() + _CAPTION_LINE_INCHES * len(lines))
