"""A network with its loads, extra fibers and converters."""

from collections import Counter
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from wavebound.problems.networked import Networked
from wavebound.views import layout, style
from wavebound.views.usage import usage


def canvas(
    instance: Networked, xy: Any, most_width: float, margin: float = 0
) -> tuple[Figure, Any]:
    """The nodes with their names. ``margin`` is the width, in inches, that other things take."""
    span = np.ptp(xy, axis=0) + 1e-9 if len(xy) else np.ones(2)
    width = min(most_width, 5 + len(xy) / 6)
    height = min(11, max(3, 0.85 * width * span[1] / span[0]))
    picture = style.figure(width, height + 1)
    axes = picture.subplots()
    axes.set_aspect(1, adjustable="datalim")
    axes.axis("off")
    axes.margins(0.08)
    x, y = xy.reshape(-1, 2).T
    axes.scatter(x, y, s=28, c="white", edgecolors="black", zorder=3)
    names = [style.literal(name)[:24] for name in instance.nodes]
    points = 72 / 1.16 * min((width - margin - 0.2) / span[0], height / span[1])
    box = {"boxstyle": "round,pad=0.1", "facecolor": "white", "alpha": 0.8, "linewidth": 0}
    look: Any = {"textcoords": "offset points", "size": 8, "bbox": box, "zorder": 5}
    for v, offset in layout.labels(xy * points, names).items():
        axes.annotate(names[v], xy[v], offset, ha="center", va="center", **look)
    return picture, axes


def network(instance: Networked, solution: Any) -> Figure:
    net, xy, used = instance.network, layout.places(instance), usage(instance, solution)
    picture, axes = canvas(instance, xy, 10, margin=1.2)
    carried = Counter(arc for walk in used.walks for arc in net.arcs_of(walk))
    sides = [{net.arc[u, v], net.arc[v, u]} for u, v in net.links]
    loads = np.array([max(carried[arc] for arc in arcs) for arcs in sides])
    lines = LineCollection([xy[list(link)] for link in net.links], colors=style.GRAY, zorder=2)
    if loads.any():
        shades = ListedColormap(colormaps["Blues"](np.linspace(0.25, 1, 64)))
        lines.set(color=None, array=loads, cmap=shades, gid="loads")
        _scale(lines, loads.max())
        label = "load of the busier direction" if net.directed else "load"
        picture.colorbar(lines, ax=axes, label=label, shrink=0.6, ticks=MaxNLocator(integer=True))
    axes.add_collection(lines)
    keys = []
    extras = {link: sum(used.extra[arc] for arc in arcs) for link, arcs in zip(net.links, sides)}
    for link, count in ((link, count) for link, count in extras.items() if count):
        axes.plot(*xy[list(link)].T, color=style.ORANGE, linewidth=9, zorder=1)
        axes.text(
            *xy[list(link)].mean(0),
            f"+{count}",
            size=8,
            weight="bold",
            ha="center",
            va="center",
            zorder=6,
            bbox={"facecolor": style.ORANGE, "linewidth": 0, "pad": 1.5},
        )
    if any(used.extra):
        keys.append(Line2D([], [], color=style.ORANGE, linewidth=7, label="extra fibers"))
    for v, count in used.converters.items():
        axes.scatter(*xy[v], s=170, marker="D", c=style.RED, zorder=4)
        axes.text(
            *xy[v], count, color="white", size=8, weight="bold", ha="center", va="center", zorder=6
        )
    if used.converters:
        keys.append(Line2D([], [], color=style.RED, marker="D", linestyle="", label="conversions"))
    if keys:
        picture.legend(handles=keys, loc="outside lower center", ncols=2, frameon=False)
    return picture


def share_load_scale(pictures: list[Figure]) -> None:
    """Put the maps of loads among the pictures on one scale of colors and line widths."""
    found = [lines for picture in pictures for lines in picture.findobj(LineCollection)]
    maps = [lines for lines in found if lines.get_gid() == "loads"]
    highest = max((np.asarray(lines.get_array()).max() for lines in maps), default=0)
    for lines in maps:
        _scale(lines, highest)


def _scale(lines: LineCollection, highest: int) -> None:
    lines.set_clim(0, highest)
    lines.set_linewidth(1 + 3 * np.asarray(lines.get_array()) / highest)
