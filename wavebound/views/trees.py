"""A tree with its colored paths: in lanes if it is small, and else a panel for each wavelength."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from wavebound.heuristics.coloring.tree import Tree
from wavebound.problems.errors import NotApplicable
from wavebound.problems.networked import Networked
from wavebound.views import layout, style
from wavebound.views.networks import canvas
from wavebound.views.usage import Usage, hues_of, usage

MOST_PANELS = 24


def tree(instance: Networked, solution: Any) -> Figure:
    xy, used = layout.layered(Tree(instance.network)), usage(instance, solution)
    if used.colors is None:
        raise NotApplicable("a colored tree needs a result")
    count = 1 + max((w for row in used.colors for w in row), default=0)
    roomy = count <= 16 and count * len(instance.nodes) <= 200
    return (_lanes if roomy else _panels)(instance, xy, used, count)


def _beside(xy: Any, u: int, v: int, lane: float, trim: float) -> list[Any]:
    along = (xy[v] - xy[u]) / np.linalg.norm(xy[v] - xy[u])
    aside = lane * np.array([along[1], -along[0]])
    return [xy[u] + aside + trim * along, xy[v] + aside - trim * along]


def _links(instance: Networked, xy: Any) -> LineCollection:
    links = [xy[list(link)] for link in instance.network.links]
    return LineCollection(links, colors="#DDDDDD", linewidths=0.6)


def _lanes(instance: Networked, xy: Any, used: Usage, count: int) -> Figure:
    """Each path runs beside its links, in the lane of its wavelength, and keeps to the right."""
    picture, axes = canvas(instance, xy, 14)
    looks: list[Any] = [(style.COLORS[w % 8], ("solid", "dashed")[w // 8]) for w in range(count)]
    lanes = defaultdict(list)
    for walk, row in zip(used.walks, used.colors or ()):
        for (u, v), w in zip(pairwise(walk), row):
            lane = 0.03 + 0.27 * (w + 0.5) / count
            if not instance.network.directed:
                (u, v), lane = sorted((u, v)), 0.4 * ((w + 0.5) / count - 0.5)
            lanes[w].append(_beside(xy, u, v, lane, 0.22))
    inches = picture.get_figwidth() / (np.ptp(xy[:, 0]) + 2) if len(xy) else 1
    thickness = float(np.clip(14 * inches / count, 0.3, 3))
    axes.add_collection(_links(instance, xy))
    for w, segments in lanes.items():
        look = {"colors": [looks[w][0]], "linestyles": looks[w][1], "linewidths": thickness}
        axes.add_collection(LineCollection(segments, **look))
    keys = [
        Line2D([], [], color=c, linestyle=d, linewidth=2.5, label=str(w))
        for w, (c, d) in enumerate(looks)
    ]
    title = "wavelength" + "; paths keep to their right" * instance.network.directed
    picture.legend(handles=keys, loc="outside lower center", ncols=8, frameon=False, title=title)
    return picture


def _panels(instance: Networked, xy: Any, used: Usage, count: int) -> Figure:
    shown, leaves = min(count, MOST_PANELS), np.ptp(xy[:, 0]) + 1
    across = min(shown, 4 if leaves <= 16 else 3 if leaves <= 32 else 2)
    down, hues = -(-shown // across), hues_of(used)
    picture = style.figure(14, 0.9 + down * 7 / across)
    panels = picture.subplots(down, across, squeeze=False).ravel()
    lane = leaves * across / 560 * instance.network.directed
    segments, colors = defaultdict(list), defaultdict(list)
    for walk, row, hue in zip(used.walks, used.colors or (), hues):
        for (u, v), w in zip(pairwise(walk), row):
            segments[w].append(_beside(xy, u, v, lane, 0))
            colors[w].append(hue)
    for w, axes in enumerate(panels):
        axes.axis("off")
        if w < shown:
            axes.add_collection(_links(instance, xy))
            axes.add_collection(LineCollection(segments[w], colors=colors[w], linewidths=1.8))
            axes.scatter(*xy.T, s=5, c="black", zorder=3)
            axes.set_title(f"wavelength {w}", size=9)
    note = "Colors tell paths apart" + "; paths keep to their right" * instance.network.directed
    if shown < count:
        note += f". These are {shown} of {count} wavelengths; the chart and the page show all"
    picture.supxlabel(note, size=9)
    return picture
