"""The chart of links by wavelengths, in which each lightpath keeps one color."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from wavebound.problems import limits
from wavebound.problems.base import Solution
from wavebound.problems.errors import NotApplicable
from wavebound.problems.fibers import FiberProblem
from wavebound.problems.network import Network
from wavebound.problems.networked import Lit, Networked
from wavebound.problems.rsa import RSA
from wavebound.problems.rwa import Rounds
from wavebound.views import style
from wavebound.views.usage import hues_of, usage

# Past these counts, the links go unnamed and the cells unnumbered, since nobody could read them.
_MOST_NAMED_ROWS = 300
_MOST_NUMBERED_CELLS = 2500
# More rectangles than this go into an SVG or PDF file as one image, which keeps the file small.
_MOST_VECTOR_RECTANGLES = 20_000
# Drawing a cell takes about as much memory as this many entries of a table.
_ENTRIES_PER_CELL = 20
# A chart with more rows gets lower ones, and its wavelengths are numbered at the top as well.
_MANY_ROWS = 60

# Sizes in inches.
_ROW_HEIGHT = 0.19
_LOW_ROW_HEIGHT = 0.125
_MOST_HEIGHT = 36
_WAVELENGTH_WIDTH = 0.4
_SLOT_WIDTH = 0.15
_LEAST_WIDTH = 3
_MOST_WIDTH = 14
_LEAST_WIDTH_FOR_BORDERS = 0.04  # of a column
_LEAST_WIDTH_FOR_MARK_AND_NUMBER = 0.3  # of a column

_NAME_SIZE = 7
_NUMBER_SIZE = 6


class _Cell(NamedTuple):
    arc: int
    wavelength: int  # or the first slot of a block


# The lightpaths in each cell. There are several if they lie on parallel fibers.
_Cells = dict[_Cell, list[int]]


def chart(instance: Networked, solution: Solution | None) -> Figure:
    """Draw a row for each arc and a column for each wavelength or slot.

    Raises:
        NotApplicable: There is no solution.
    """
    if solution is None:
        raise NotApplicable("a chart needs a result")
    network = instance.network
    lightpaths = usage(instance, solution).lightpaths
    columns = max((max(lit.wavelengths) + lit.width for lit in lightpaths), default=1)
    limits.table_fits(_ENTRIES_PER_CELL * columns * len(network.ends), "links by wavelengths")
    rows = max(1, len(network.ends))
    has_slots = isinstance(instance, RSA) or any(lit.width > 1 for lit in lightpaths)

    names = _row_names(network)
    width = _LEAST_WIDTH + columns * (_SLOT_WIDTH if has_slots else _WAVELENGTH_WIDTH)
    width = min(width, _MOST_WIDTH)
    height = rows * (_LOW_ROW_HEIGHT if rows > _MANY_ROWS else _ROW_HEIGHT)
    names_width = style.text_inches(max(map(len, names), default=0), _NAME_SIZE)
    picture = style.figure(0.6 + names_width + width, 1.2 + min(height, _MOST_HEIGHT))
    axes = picture.add_subplot()

    cells = _cells(network, lightpaths)
    hues = hues_of(lightpaths)
    column_width = width / columns
    has_borders = column_width > _LEAST_WIDTH_FOR_BORDERS and rows <= _MOST_NAMED_ROWS
    _fill_cells(axes, cells, lightpaths, hues, has_borders)
    if len(cells) <= _MOST_NUMBERED_CELLS:
        _number_cells(axes, cells, lightpaths, hues, column_width)
    _mark(axes, _converted(network, lightpaths), "D", "after a conversion", column_width)
    _mark(axes, _overfull(instance, cells), "X", "needs an extra fiber", column_width)

    if names:
        axes.set_yticks(range(len(names)), names, size=_NAME_SIZE)
    axes.set(xlim=(-0.5, columns - 0.5), ylim=(rows - 0.5, -0.5), ylabel="link")
    axes.set_xlabel(f"{_column_name(instance, has_slots)}\n(colors and numbers tell paths apart)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    axes.tick_params(top=rows > _MANY_ROWS, labeltop=rows > _MANY_ROWS)
    marks, _ = axes.get_legend_handles_labels()
    if marks:
        picture.legend(loc="outside lower center", ncols=2, frameon=False)
    return picture


def _row_names(network: Network) -> list[str]:
    if len(network.ends) > _MOST_NAMED_ROWS:
        return []
    joint = " \u2192 " if network.directed else " \u2013 "
    return [joint.join(map(style.node_name, network.names(ends))) for ends in network.ends]


def _column_name(instance: Networked, has_slots: bool) -> str:
    if has_slots:
        return "slot"
    if isinstance(instance, Rounds):
        return "round \u00d7 capacity + wavelength"
    return "wavelength"


def _cells(network: Network, lightpaths: Sequence[Lit]) -> _Cells:
    cells = defaultdict(list)
    for number, lightpath in enumerate(lightpaths):
        for arc, wavelength in zip(network.arcs_of(lightpath.walk), lightpath.wavelengths):
            cells[_Cell(arc, wavelength)].append(number)
    return cells


def _fill_cells(
    axes: Axes, cells: _Cells, lightpaths: Sequence[Lit], hues: list[str], has_borders: bool
) -> None:
    """Draw a rectangle for each hop. The lightpaths of one cell share its height."""
    rectangles = []
    colors = []
    for cell, numbers in cells.items():
        for i, number in enumerate(numbers):
            top = cell.arc - 0.5 + i / len(numbers)
            bottom = top + 1 / len(numbers)
            left = cell.wavelength - 0.5
            right = left + lightpaths[number].width
            rectangles.append([(left, top), (right, top), (right, bottom), (left, bottom)])
            colors.append(hues[number])
    axes.add_collection(
        PolyCollection(
            rectangles,
            facecolors=colors,
            edgecolors="white",
            linewidths=0.5 if has_borders else 0,
            rasterized=len(rectangles) > _MOST_VECTOR_RECTANGLES,
        )
    )


def _number_cells(
    axes: Axes, cells: _Cells, lightpaths: Sequence[Lit], hues: list[str], column_width: float
) -> None:
    """Write the numbers of a cell's lightpaths into it, or their count, wherever that fits."""
    for cell, numbers in cells.items():
        text = ",".join(map(str, numbers))
        if len(numbers) > 2:
            text = f"\u00d7{len(numbers)}"
        columns = lightpaths[numbers[0]].width
        if style.text_inches(len(text) + 1, _NUMBER_SIZE) < columns * column_width:
            axes.text(
                cell.wavelength + (columns - 1) / 2,
                cell.arc,
                text,
                size=_NUMBER_SIZE,
                color=style.text_color_on(hues[numbers[0]]),
                ha="center",
                va="center",
                in_layout=False,
            )


def _converted(network: Network, lightpaths: Sequence[Lit]) -> list[_Cell]:
    """List the cells of the hops that follow a change of wavelength."""
    cells = []
    for walk, wavelengths, _ in lightpaths:
        arcs = network.arcs_of(walk)
        for hop in range(1, len(arcs)):
            if wavelengths[hop] != wavelengths[hop - 1]:
                cells.append(_Cell(arcs[hop], wavelengths[hop]))
    return cells


def _overfull(instance: Networked, cells: _Cells) -> list[_Cell]:
    """List the cells with more lightpaths than the least number of fibers can carry."""
    if not isinstance(instance, FiberProblem):
        return []
    least = instance.least_fibers
    return [cell for cell, numbers in cells.items() if len(numbers) > least[cell.arc]]


def _mark(axes: Axes, cells: list[_Cell], marker: str, label: str, column_width: float) -> None:
    if not cells:
        return
    # In a wide cell, the mark stands to the left of the number.
    shift = -1 / 3 if column_width > _LEAST_WIDTH_FOR_MARK_AND_NUMBER else 0
    axes.scatter(
        [cell.wavelength + shift for cell in cells],
        [cell.arc for cell in cells],
        s=34,
        marker=marker,
        c="black",
        edgecolors="white",
        linewidths=0.7,
        label=label,
        zorder=4,
    )
