"""The tables of shift Latin routers."""

import math
from collections import Counter
from itertools import product
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from wavebound.problems.errors import NotApplicable
from wavebound.problems.slr import SLR, plugs_of
from wavebound.views import style

_LOOKS = {
    "unused": "white",
    "a request starts or ends": style.SKY,
    "it passes through": style.ORANGE,
}


def tables(instance: SLR, solution: Any, most: int) -> Figure:
    """Rows are inputs and columns outputs, labeled with the node at the fiber's other end."""
    if solution is None:
        raise NotApplicable("router tables need a result")
    size, plugs, names = instance.router_size, plugs_of(instance, solution), instance.nodes
    feeds = {end: start for start, end in plugs.items()}
    shown = min(len(names), most)
    kinds = _entries_in_use(instance, plugs, shown)
    columns = max(1, min(6, math.ceil(math.sqrt(1.5 * shown))))
    side, rows = min(4.0, 1.3 + 0.2 * size), max(1, math.ceil(shown / columns))
    picture = style.figure(max(6, columns * side), rows * side + 0.9)
    for v in range(shown):
        axes = picture.add_subplot(rows, columns, v + 1)
        axes.imshow(kinds[v], cmap=ListedColormap(list(_LOOKS.values())), vmin=0, vmax=2)
        axes.set_title(style.literal(names[v]), size=10, weight="bold")
        if size > 16:
            continue
        for axis, ends in ((axes.yaxis, feeds), (axes.xaxis, plugs)):
            labels = [
                str(names[ends[v, p][0]])[:8] if (v, p) in ends else "\u00b7" for p in range(size)
            ]
            upright = 90 * (axis is axes.xaxis and max(map(len, labels)) > 2)
            axis.set_ticks(range(size), map(style.literal, labels), size=7, rotation=upright)
        axes.tick_params(length=0)
        for i, j in np.ndindex(size, size):
            color = "black" if kinds[v, i, j] else "#888888"
            axes.text(j, i, (j - i) % size, ha="center", va="center", size=7, color=color)
    title = "rows: inputs from; columns: outputs to; \u00b7 access port; entries: wavelengths"
    title += f"\n(the first {shown} of {len(names)} routers)" * (shown < len(names))
    keys = [Patch(facecolor=c, edgecolor="#888888", label=name) for name, c in _LOOKS.items()]
    picture.legend(
        handles=keys,
        loc="outside lower center",
        ncols=3,
        frameon=False,
        title=title,
        title_fontsize=9,
        fontsize=9,
    )
    return picture


def _entries_in_use(instance: SLR, plugs: dict, shown: int) -> Any:
    size, inputs = instance.router_size, set(plugs.values())
    kinds, wanted = np.zeros((shown, size, size), dtype=np.int8), Counter(instance.endpoints)
    for (source, output), k in product(plugs, range(size)):
        entries = [(source, (output - k) % size, output)]
        if entries[0][:2] in inputs:
            continue
        while (leaving := entries[-1][::2]) in plugs:
            v, port = plugs[leaving]
            entries.append((v, port, (port + k) % size))
        if wanted[source, entries[-1][0]] > 0:
            wanted[source, entries[-1][0]] -= 1
            for i, entry in enumerate(entries):
                if entry[0] < shown:
                    kinds[entry] = 1 if i in (0, len(entries) - 1) else 2
    return kinds
