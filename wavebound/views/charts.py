"""The chart of links by wavelengths."""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from wavebound.problems import limits
from wavebound.problems.errors import NotApplicable
from wavebound.problems.networked import Networked
from wavebound.views import style
from wavebound.views.usage import hues_of, usage

_MOST_NAMED, _MOST_NUMBERS = 300, 2500


def chart(instance: Networked, solution: Any) -> Figure:
    """A row for each link and a column for each wavelength. A path keeps one color."""
    net, used = instance.network, usage(instance, solution)
    if used.colors is None:
        raise NotApplicable("a chart needs a result")
    slots, converted, hues = defaultdict(list), [], hues_of(used)
    for p, (walk, row) in enumerate(zip(used.walks, used.colors)):
        for h, (arc, w) in enumerate(zip(net.arcs_of(walk), row)):
            slots[arc, w].append(p)
            converted += [(w + (used.widths[p] - 1) / 2, arc)] * (h > 0 and row[h - 1] != w)
    width = max((w + used.widths[paths[0]] for (_, w), paths in slots.items()), default=1)
    limits.table_fits(20 * width * len(net.ends), "links by wavelengths")
    rows, blocks = max(1, len(net.ends)), any(size > 1 for size in used.widths)
    inches = min(14, 3 + (0.15 if blocks else 0.4) * width)
    picture = style.figure(2 + inches, 2 + min(36, rows * (0.19 if rows <= 60 else 0.125)))
    axes = picture.subplots()
    cells, faces = [], []
    for (arc, w), paths in slots.items():
        for i, p in enumerate(paths):  # paths on parallel fibers share the cell
            top, bottom = arc - 0.5 + i / len(paths), arc - 0.5 + (i + 1) / len(paths)
            left, right = w - 0.5, w - 0.5 + used.widths[p]
            cells.append([(left, top), (right, top), (right, bottom), (left, bottom)])
            faces.append(hues[p])
    edges = 0.5 if inches / width > 0.04 and rows <= _MOST_NAMED else 0
    axes.add_collection(
        PolyCollection(
            cells,
            facecolors=faces,
            edgecolors="white",
            linewidths=edges,
            rasterized=len(cells) > 20_000,
        )
    )
    for (arc, w), paths in slots.items() if len(slots) <= _MOST_NUMBERS else ():
        text = ",".join(map(str, paths)) if len(paths) <= 2 else f"\u00d7{len(paths)}"
        size = used.widths[paths[0]]
        if 0.055 * len(text) + 0.04 < size * inches / width:
            ink = "white" if np.dot(to_rgb(hues[paths[0]]), (0.3, 0.6, 0.1)) < 0.45 else "black"
            look: Any = {"ha": "center", "va": "center", "size": 6, "color": ink}
            axes.text(w + (size - 1) / 2, arc, text, in_layout=False, **look)
    least = getattr(instance, "least_fibers", None)
    extra = [(w, arc) for (arc, w), paths in slots.items() if least and len(paths) > least[arc]]
    for label, marker, places in (
        ("after a conversion", "D", converted),
        ("needs an extra fiber", "X", extra),
    ):
        if places:
            x, y = np.transpose(places)
            x = x - 0.33 * (inches / width > 0.3)
            axes.scatter(
                x,
                y,
                s=34,
                marker=marker,
                c="black",
                edgecolors="white",
                linewidths=0.7,
                label=label,
                zorder=4,
            )
    if rows <= _MOST_NAMED:
        joint = " \u2192 " if net.directed else " \u2013 "
        names = [joint.join(style.literal(v)[:20] for v in net.names(ends)) for ends in net.ends]
        axes.set_yticks(range(len(names)), names, size=7)
    rounds = "round \u00d7 capacity + " if hasattr(solution, "rounds") else ""
    axis = "slot" if blocks else f"{rounds}wavelength"
    axes.set(xlim=(-0.5, width - 0.5), ylim=(rows - 0.5, -0.5), ylabel="link")
    axes.set_xlabel(f"{axis}; colors and numbers tell paths apart")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.tick_params(top=rows > 40, labeltop=rows > 40)
    if converted or extra:
        picture.legend(loc="outside lower center", ncols=2, frameon=False)
    return picture
