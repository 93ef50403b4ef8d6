"""The chart of links by wavelengths, in which each lightpath keeps one color."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from wavebound.problems import limits
from wavebound.problems.base import Solution
from wavebound.problems.errors import NotApplicable
from wavebound.problems.fibers import FiberProblem
from wavebound.problems.network import Network
from wavebound.problems.networked import Lit, Networked
from wavebound.problems.rsa_base import SpectrumProblem
from wavebound.problems.rwa import Rounds
from wavebound.views import chart_spectrum, style
from wavebound.views.usage import Usage, hues_of, usage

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
_PERIOD_HEIGHT = 0.11  # where a row's height stands for time
_MOST_TIMED_ROW_HEIGHT = 0.8
_LEAST_HEIGHT_FOR_NUMBER = 0.075
_MOST_HEIGHT = 36
_LEGEND_HEIGHT = 0.3
_WAVELENGTH_WIDTH = 0.4
_SLOT_WIDTH = 0.15
_LEAST_WIDTH = 3
_MOST_WIDTH = 14
_LEAST_WIDTH_FOR_BORDERS = 0.04  # of a column
_LEAST_WIDTH_FOR_MARK_AND_NUMBER = 0.3  # of a column

_NAME_SIZE = 7
_NUMBER_SIZE = 6
_BACKUP_HATCH = "/////"
_LABEL_PAD = 2  # the points around a backup's number that are kept free of hatching


class _Cell(NamedTuple):
    arc: int
    wavelength: int  # or the first slot of a block


class _Box(NamedTuple):
    """The rectangle of one hop of a lightpath, in columns and rows."""

    lightpath: int
    left: float
    top: float
    width: float
    height: float

    @property
    def corners(self) -> list[tuple[float, float]]:
        right, bottom = self.left + self.width, self.top + self.height
        return [(self.left, self.top), (right, self.top), (right, bottom), (self.left, bottom)]


# The lightpaths in each cell. There are several if they lie on parallel fibers, or are lit in turn.
_Cells = dict[_Cell, list[int]]


def chart(instance: Networked, solution: Solution | None) -> Figure:
    """Draw a row for each arc and a column for each wavelength or slot.

    Raises:
        NotApplicable: There is no solution.
    """
    if solution is None:
        raise NotApplicable("a chart needs a result")
    network = instance.network
    used = usage(instance, solution)
    columns = max(1, used.columns)
    limits.table_fits(_ENTRIES_PER_CELL * columns * len(network.ends), "links by wavelengths")
    rows = max(1, len(network.ends))
    is_wide = any(lit.width > 1 for lit in used.lightpaths)
    has_slots = is_wide or isinstance(instance, SpectrumProblem)

    names = _row_names(network)
    width = _LEAST_WIDTH + columns * (_SLOT_WIDTH if has_slots else _WAVELENGTH_WIDTH)
    width = min(width, _MOST_WIDTH)
    height = min(rows * _row_height(rows, used.periods), _MOST_HEIGHT)
    names_width = style.text_inches(max(map(len, names), default=0), _NAME_SIZE)
    picture = style.figure(0.6 + names_width + width, 1.2 + height)
    axes = picture.add_subplot()

    column_width = width / columns
    keys = chart_spectrum.draw_bands(axes, used, columns, column_width)
    keys += chart_spectrum.draw_blocked(axes, used, columns)
    cells = _cells(network, used.lightpaths)
    _draw_lightpaths(axes, cells, used, column_width, rows, height)
    _mark(axes, _converted(network, used.lightpaths), "D", "after a conversion", column_width)
    if used.periods == 1:
        _mark(axes, _overfull(instance, cells), "X", "needs an extra fiber", column_width)

    if names:
        axes.set_yticks(range(len(names)), names, size=_NAME_SIZE)
    axes.set(xlim=(-0.5, columns - 0.5), ylim=(rows - 0.5, -0.5), ylabel="link")
    explanation = "colors and numbers tell paths apart"
    if used.periods > 1:
        explanation += f";\ntime runs down each row, in {used.periods} periods"
        axes.hlines([row + 0.5 for row in range(rows)], -0.5, columns - 0.5, "black", lw=0.6)
    axes.set_xlabel(f"{_column_name(instance, has_slots)}\n({explanation})")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    numbers_top = rows > _MANY_ROWS and not used.bands
    axes.tick_params(top=numbers_top, labeltop=numbers_top)
    _add_legend(picture, axes, keys, used)
    return picture


def _row_height(rows: int, periods: int) -> float:
    if periods > 1:
        return min(_MOST_TIMED_ROW_HEIGHT, periods * _PERIOD_HEIGHT)
    return _LOW_ROW_HEIGHT if rows > _MANY_ROWS else _ROW_HEIGHT


def _draw_lightpaths(
    axes: Axes, cells: _Cells, used: Usage, column_width: float, rows: int, height: float
) -> None:
    hues = hues_of(used.lightpaths)
    boxes = _boxes(cells, used)
    has_borders = column_width > _LEAST_WIDTH_FOR_BORDERS and rows <= _MOST_NAMED_ROWS
    _fill(axes, boxes, used, hues, has_borders)
    if used.periods == 1:
        labels = _cell_labels(cells, used)
    else:
        tall = (box for box in boxes if box.height * height / rows >= _LEAST_HEIGHT_FOR_NUMBER)
        labels = [(box, used.owners[box.lightpath].label) for box in tall]
    if len(labels) <= _MOST_NUMBERED_CELLS:
        _write_labels(axes, labels, used, hues, column_width)


def _add_legend(picture: Figure, axes: Axes, keys: list[Patch], used: Usage) -> None:
    if used.has_backups:
        label = "backup (\u2032)"
        hatched = Patch(facecolor=style.DARK_GRAY, edgecolor="w", hatch=_BACKUP_HATCH, label=label)
        keys = [*keys, hatched]
    if keys:
        picture.set_figheight(picture.get_figheight() + _LEGEND_HEIGHT)
    marks, _ = axes.get_legend_handles_labels()
    if handles := [*marks, *keys]:
        picture.legend(handles=handles, loc="outside lower center", ncols=2, frameon=False)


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


def _boxes(cells: _Cells, used: Usage) -> list[_Box]:
    """Give each hop its rectangle.

    Without times, the lightpaths of a cell share its height. With times, a row's height stands for
    time, and lightpaths that are lit together on parallel fibers share the cell's width.
    """
    boxes = []
    for cell, numbers in cells.items():
        left, top = cell.wavelength - 0.5, cell.arc - 0.5
        if used.periods == 1:
            height = 1 / len(numbers)
            for i, number in enumerate(numbers):
                width = used.lightpaths[number].width
                boxes.append(_Box(number, left, top + i * height, width, height))
            continue
        fibers = _by_fiber(numbers, used)
        for fiber, own in enumerate(fibers):
            for number in own:
                periods = used.owners[number].periods
                share = used.lightpaths[number].width / len(fibers)
                start = top + periods.start / used.periods
                height = len(periods) / used.periods
                boxes.append(_Box(number, left + fiber * share, start, share, height))
    return boxes


def _by_fiber(numbers: list[int], used: Usage) -> list[list[int]]:
    """Split a cell's lightpaths into the fewest groups in which no two are lit together."""
    fibers: list[list[int]] = []
    for number in sorted(numbers, key=lambda number: used.owners[number].periods.start):
        start = used.owners[number].periods.start
        free = [own for own in fibers if used.owners[own[-1]].periods.stop <= start]
        if free:
            free[0].append(number)
        else:
            fibers.append([number])
    return fibers


def _fill(axes: Axes, boxes: list[_Box], used: Usage, hues: list[str], has_borders: bool) -> None:
    """Draw the rectangles, and hatch those of backups."""
    for is_backup, hatch in ((False, None), (True, _BACKUP_HATCH)):
        own = [box for box in boxes if used.owners[box.lightpath].is_backup == is_backup]
        if own:
            rectangles = PolyCollection(
                [box.corners for box in own],
                facecolors=[hues[box.lightpath] for box in own],
                edgecolors="white",
                linewidths=0.5 if has_borders else 0,
                hatch=hatch,
                rasterized=len(boxes) > _MOST_VECTOR_RECTANGLES,
            )
            axes.add_collection(rectangles)


def _cell_labels(cells: _Cells, used: Usage) -> list[tuple[_Box, str]]:
    """Label each cell with the numbers of its lightpaths, or with their count."""
    labels = []
    for cell, numbers in cells.items():
        text = ",".join(used.owners[number].label for number in numbers)
        if len(numbers) > 2:
            text = f"\u00d7{len(numbers)}"
        width = used.lightpaths[numbers[0]].width
        labels.append((_Box(numbers[0], cell.wavelength - 0.5, cell.arc - 0.5, width, 1), text))
    return labels


def _write_labels(
    axes: Axes, labels: list[tuple[_Box, str]], used: Usage, hues: list[str], column_width: float
) -> None:
    """Write each label into its box, if it fits. Behind it, a backup's hatching is covered."""
    for box, text in labels:
        if style.text_inches(len(text) + 1, _NUMBER_SIZE) >= box.width * column_width:
            continue
        hue = hues[box.lightpath]
        label = axes.text(
            box.left + box.width / 2,
            box.top + box.height / 2,
            text,
            size=_NUMBER_SIZE,
            color=style.text_color_on(hue),
            ha="center",
            va="center",
            in_layout=False,
        )
        if used.owners[box.lightpath].is_backup:
            label.set_bbox({"facecolor": hue, "linewidth": 0, "pad": _LABEL_PAD})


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
