"""A square, with its given and its added cells told apart."""

from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from wavebound.problems.pls import PLS
from wavebound.views import style

_LOOKS = {"empty": "white", "given": "#DDDDDD", "added": style.SKY}
_MOST_NUMBERED = 40


def square(instance: PLS, solution: Any) -> Figure:
    n, given = instance.order, instance.grid
    grid = given if solution is None else np.array(solution.grid).reshape(n, n)
    side = min(11, max(4.5, 0.3 * n))
    picture = style.figure(side, side + 0.7)
    axes = picture.subplots()
    kinds = np.where(given > 0, 1, np.where(grid > 0, 2, 0))
    if n:
        lines = 0.5 if n <= 2 * _MOST_NUMBERED else 0
        colors = ListedColormap(list(_LOOKS.values()))
        axes.pcolormesh(
            kinds,
            cmap=colors,
            vmin=0,
            vmax=2,
            edgecolors="#888888",
            linewidth=lines,
            rasterized=n > 20,
        )
    for r, c in np.argwhere(grid) if n <= _MOST_NUMBERED else ():
        weight = "bold" if given[r, c] else "normal"
        size = min(16, 34 * side / n)
        axes.text(c + 0.5, r + 0.5, grid[r, c], ha="center", va="center", size=size, weight=weight)
    axes.set(aspect=1, xticks=[], yticks=[], ylim=(max(n, 1), 0))
    keys = [
        Patch(facecolor=color, edgecolor="#888888", label=f"{name} ({(kinds == i).sum()})")
        for i, (name, color) in enumerate(_LOOKS.items())
        if solution is not None or name != "added"
    ]
    picture.legend(handles=keys, loc="outside lower center", ncols=3, frameon=False)
    return picture
