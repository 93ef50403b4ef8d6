"""A network with its loads, a tree with its colored paths, and the link-by-wavelength chart."""

from collections import Counter, defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from wavebound.drawing import layout, style
from wavebound.drawing.usage import usage
from wavebound.heuristics.coloring.tree import Tree
from wavebound.problems import limits
from wavebound.problems.errors import NotApplicable
from wavebound.problems.networked import Networked

_MOST_LABELS = 80


def _canvas(instance: Networked, xy: Any, most_width: float) -> tuple[Figure, Any]:
    span = np.ptp(xy, axis=0) + 1e-9 if len(xy) else np.ones(2)
    width = min(most_width, 5 + len(xy) / 6)
    picture = style.figure(width, min(10, max(3, 0.85 * width * span[1] / span[0])) + 1)
    axes = picture.subplots()
    axes.set_aspect(1, adjustable="datalim")
    axes.axis("off")
    axes.margins(0.06)
    axes.scatter(
        xy.reshape(-1, 2)[:, 0],
        xy.reshape(-1, 2)[:, 1],
        s=28,
        c="white",
        edgecolors="black",
        zorder=3,
    )
    for name, place in zip(instance.nodes, xy) if len(xy) <= _MOST_LABELS else ():
        box = {"boxstyle": "round,pad=0.1", "facecolor": "white", "alpha": 0.75, "linewidth": 0}
        axes.annotate(
            style.literal(name),
            place,
            (5, 4),
            textcoords="offset points",
            size=8,
            bbox=box,
            zorder=5,
        )
    return picture, axes


def network(instance: Networked, solution: Any) -> Figure:
    net, xy, used = instance.network, layout.places(instance), usage(instance, solution)
    picture, axes = _canvas(instance, xy, 10)
    carried = Counter(arc for walk in used.walks for arc in net.arcs_of(walk))
    sides = [{net.arc[u, v], net.arc[v, u]} for u, v in net.links]
    loads = np.array([max(carried[arc] for arc in arcs) for arcs in sides])
    lines = LineCollection([xy[list(link)] for link in net.links], colors=style.GRAY, zorder=2)
    if loads.any():
        shade = ScalarMappable(
            Normalize(0, loads.max()), ListedColormap(colormaps["Blues"](np.linspace(0.25, 1, 64)))
        )
        lines.set(color=shade.to_rgba(loads), linewidth=1 + 3 * loads / loads.max())
        label = "load of the busier direction" if net.directed else "load"
        picture.colorbar(shade, ax=axes, label=label, shrink=0.6, ticks=MaxNLocator(integer=True))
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


def tree(instance: Networked, solution: Any) -> Figure:
    """Each path runs beside its links, in the lane of its wavelength, and keeps to the right."""
    xy, used = layout.layered(Tree(instance.network)), usage(instance, solution)
    if used.colors is None:
        raise NotApplicable("a colored tree needs a result")
    picture, axes = _canvas(instance, xy, 14)
    count = 1 + max((w for row in used.colors for w in row), default=0)
    looks: list[Any] = [
        (style.COLORS[w % 8], ("solid", "dashed", "dotted")[w // 8])
        if count <= 24
        else (colormaps["viridis"](w / count), "solid")
        for w in range(count)
    ]
    lanes = defaultdict(list)
    for walk, row in zip(used.walks, used.colors):
        for (u, v), w in zip(pairwise(walk), row):
            lane = 0.03 + 0.27 * (w + 0.5) / count
            if not instance.network.directed:
                (u, v), lane = sorted((u, v)), 0.4 * ((w + 0.5) / count - 0.5)
            along = (xy[v] - xy[u]) / np.linalg.norm(xy[v] - xy[u])
            aside = lane * np.array([along[1], -along[0]])
            lanes[w].append([xy[u] + aside + 0.22 * along, xy[v] + aside - 0.22 * along])
    inches = picture.get_figwidth() / (np.ptp(xy[:, 0]) + 2) if len(xy) else 1
    thickness = float(np.clip(14 * inches / count, 0.3, 3))
    axes.add_collection(
        LineCollection(
            [xy[list(link)] for link in instance.network.links], colors="#DDDDDD", linewidths=0.6
        )
    )
    for w, segments in lanes.items():
        axes.add_collection(
            LineCollection(
                segments, colors=[looks[w][0]], linestyles=looks[w][1], linewidths=thickness
            )
        )
    if count > 24:
        picture.colorbar(
            ScalarMappable(Normalize(0, count), "viridis"), ax=axes, label="wavelength"
        )
    else:
        keys = [
            Line2D([], [], color=c, linestyle=d, linewidth=2.5, label=str(w))
            for w, (c, d) in enumerate(looks)
        ]
        title = "wavelength" + "; paths keep to their right" * instance.network.directed
        picture.legend(
            handles=keys, loc="outside lower center", ncols=8, frameon=False, title=title
        )
    return picture


def chart(instance: Networked, solution: Any) -> Figure:
    """A row for each link and a column for each wavelength, with the paths that meet there."""
    net, used = instance.network, usage(instance, solution)
    if used.colors is None:
        raise NotApplicable("a chart needs a result")
    slots, converted = defaultdict(list), set()
    for p, (walk, row) in enumerate(zip(used.walks, used.colors)):
        for h, slot in enumerate(zip(net.arcs_of(walk), row)):
            slots[slot].append(p)
            converted |= {slot} if h and row[h - 1] != row[h] else set()
    width = 1 + max((w for _, w in slots), default=0)
    limits.table_fits(20 * width * len(net.ends), "links by wavelengths")
    least = getattr(instance, "least_fibers", None)
    kinds = np.zeros((max(1, len(net.ends)), width))
    for (arc, w), paths in slots.items():
        kinds[arc, w] = (
            2 if least and len(paths) > least[arc] else 3 if (arc, w) in converted else 1
        )
    looks = {
        "free": "white",
        "in use": style.SKY,
        "needs an extra fiber": style.ORANGE,
        "after a conversion": style.YELLOW,
    }
    picture = style.figure(min(14, 4.5 + 0.4 * width), min(16, 2 + 0.19 * len(net.ends)))
    axes = picture.subplots()
    axes.imshow(
        kinds,
        cmap=ListedColormap(list(looks.values())),
        vmin=0,
        vmax=3,
        aspect="auto",
        interpolation="nearest",
    )
    if len(net.ends) <= _MOST_LABELS:
        joint = " \u2192 " if net.directed else " \u2013 "
        axes.set_yticks(
            range(len(net.ends)),
            [style.literal(joint.join(map(str, net.names(e)))) for e in net.ends],
            size=7,
        )
        for (arc, w), paths in slots.items() if width <= 24 else ():
            text = ",".join(map(str, paths)) if len(paths) <= 2 else f"\u00d7{len(paths)}"
            axes.text(w, arc, text, ha="center", va="center", size=6)
    rounds = "round \u00d7 capacity + " if hasattr(solution, "rounds") else ""
    axes.set(xlabel=f"{rounds}wavelength", ylabel="link")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    keys = [
        Patch(facecolor=c, edgecolor="#888888", label=name)
        for i, (name, c) in enumerate(looks.items())
        if (kinds == i).any()
    ]
    picture.legend(handles=keys, loc="outside lower center", ncols=4, frameon=False)
    return picture
