"""What a chart shows of the spectrum itself: its extent, its bands and the slots that are lit."""

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from wavebound.views import style
from wavebound.views.usage import Usage, runs

# A narrower band gets no name, since the names would overlap.
_LEAST_INCHES_FOR_NAME = 0.45
_NAME_SIZE = 8


def draw_blocked(axes: Axes, used: Usage, columns: int) -> list[Patch]:
    """Fill the slots that no lightpath may hold, and return the legend's key if there are any."""
    rectangles = []
    for arc, slots in used.blocked.items():
        for run in runs(slot for slot in slots if slot < columns):
            left, right = run.start - 0.5, run.stop - 0.5
            top, bottom = arc - 0.5, arc + 0.5
            rectangles.append([(left, top), (right, top), (right, bottom), (left, bottom)])
    if not rectangles:
        return []
    axes.add_collection(PolyCollection(rectangles, facecolors=style.BLOCKED, linewidths=0))
    return [Patch(facecolor=style.BLOCKED, label="occupied or blocked")]


def draw_bands(axes: Axes, used: Usage, columns: int, column_inches: float) -> list[Patch]:
    """Part and name the bands, shade the slots outside them, and return the key for those."""
    shown = [(i, band) for i, band in enumerate(used.bands) if band and band.start < columns]
    if not shown:
        return []
    ticks = {}
    for number, band in shown:
        stop = min(band.stop, columns)
        for edge in (band.start, stop):
            axes.axvline(edge - 0.5, color="black", linewidth=1.2, zorder=3)
        if (stop - band.start) * column_inches >= _LEAST_INCHES_FOR_NAME:
            ticks[(band.start + stop - 1) / 2] = f"band {number}"
    names = axes.secondary_xaxis("top")
    names.set_xticks(list(ticks), list(ticks.values()), size=_NAME_SIZE)
    names.tick_params(length=0)

    outside = set(range(columns))
    for _, band in shown:
        outside.difference_update(range(band.start, min(band.stop, columns)))
    for gap in runs(outside):
        axes.axvspan(gap.start - 0.5, gap.stop - 0.5, color=style.LIGHT_GRAY, linewidth=0)
    return [Patch(facecolor=style.LIGHT_GRAY, label="in no band")] if outside else []
