"""A partial Latin square, with its given and its added cells told apart."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import NDArray

from wavebound.problems import placeable
from wavebound.problems.pls import PLS, Extension
from wavebound.views import style
from wavebound.views.usage import follows_placements

# The states of a cell, and their names and colors.
_EMPTY, _GIVEN, _ADDED = range(3)
_NAMES = ("empty", "given", "added")
_COLORS = ("white", style.LIGHT_GRAY, style.SKY)
_VALUE_COLOR = "#7A2E00"

# Past these orders, symbols and then grid lines are too small to see, and are left out.
_LARGEST_WITH_SYMBOLS = 40
_LARGEST_WITH_LINES = 80
# A larger square goes into an SVG or PDF file as one image, which keeps the file small.
_LARGEST_AS_VECTORS = 20

_CELL_INCHES = 0.3
_LEAST_INCHES = 4.5
_MOST_INCHES = 11
_LEGEND_INCHES = 0.35
# A symbol is this share of its cell high, but at most this many points.
_SYMBOL_SHARE = 0.47
_LARGEST_SYMBOL = 16
_VALUE_SHARE = 0.26  # the same for a cell's value, which stands in its corner
_LARGEST_VALUE = 9


def square(instance: PLS, solution: Extension | None) -> Figure:
    """Draw the given cells in gray and bold, and the cells that a solution adds in blue."""
    order = instance.order
    grid = instance.grid
    if solution is not None:
        grid = np.array(solution.grid).reshape(order, order)
    states = np.full((order, order), _EMPTY)
    states[grid > 0] = _ADDED
    states[instance.grid > 0] = _GIVEN

    side = min(_MOST_INCHES, max(_LEAST_INCHES, _CELL_INCHES * order))
    picture = style.figure(side, side + _LEGEND_INCHES)
    axes = picture.add_subplot()
    if order > 0:
        _color_cells(axes, states)
    if 0 < order <= _LARGEST_WITH_SYMBOLS:
        _write_symbols(axes, grid, states, side / order)
        _write_values(axes, instance, side / order)
    axes.set(aspect=1, xticks=[], yticks=[], ylim=(max(order, 1), 0))

    listed = [_EMPTY, _GIVEN]
    if solution is not None:
        listed.append(_ADDED)
    keys = []
    for state in listed:
        label = f"{_NAMES[state]} ({np.count_nonzero(states == state)})"
        keys.append(Patch(facecolor=_COLORS[state], edgecolor=style.DARK_GRAY, label=label))
    picture.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False)
    return picture


def _color_cells(axes: Axes, states: NDArray[np.int64]) -> None:
    order = len(states)
    axes.pcolormesh(
        states,
        cmap=ListedColormap(_COLORS),
        vmin=_EMPTY,
        vmax=_ADDED,
        edgecolors=style.DARK_GRAY,
        linewidth=0.5 if order <= _LARGEST_WITH_LINES else 0,
        rasterized=order > _LARGEST_AS_VECTORS,
    )


def _write_values(axes: Axes, instance: PLS, cell_inches: float) -> None:
    """Write what each open cell is worth into its corner, unless every cell is worth 1."""
    if not follows_placements(instance):
        return
    values = [demand.value for demand in placeable.packing_of(instance).demands]
    if set(values) == {1}:
        return
    size = min(_LARGEST_VALUE, _VALUE_SHARE * cell_inches * style.POINTS_PER_INCH)
    for row, column in np.argwhere(instance.grid == 0):
        value = str(values[row * instance.order + column])
        axes.text(
            column + 0.95, row + 0.07, value, ha="right", va="top", size=size, color=_VALUE_COLOR
        )
    axes.set_xlabel("the small number in a cell is its value", size=9)


def _write_symbols(
    axes: Axes, grid: NDArray[np.int64], states: NDArray[np.int64], cell_inches: float
) -> None:
    size = min(_LARGEST_SYMBOL, _SYMBOL_SHARE * cell_inches * style.POINTS_PER_INCH)
    for row, column in np.argwhere(grid):
        weight = "bold" if states[row, column] == _GIVEN else "normal"
        symbol = str(grid[row, column])
        axes.text(
            column + 0.5, row + 0.5, symbol, ha="center", va="center", size=size, weight=weight
        )
