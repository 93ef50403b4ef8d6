"""Drawing the five kinds of plot in a report.

Where an optimum is unproved, a ratio has a low and a high end. A point stands at the low end,
and a whisker reaches up to the high end.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter
from numpy.typing import NDArray

from wavebound.harness.results.rows import Interval, Row
from wavebound.harness.results.summary import Summary, common_guarantee
from wavebound.harness.results.tables import SweepTable
from wavebound.views import style

RunsByMethod = Mapping[str, Sequence[Row]]
Floats = NDArray[np.float64]

# With fewer instances, a box, a profile or a mean time would mostly show chance.
FEWEST_INSTANCES = 5
# The points drawn for one method. More would only make the page larger.
_MOST_POINTS = 400
# If a parameter has at most this many values, each gets a tick. More ticks would overlap.
_MOST_TICKS = 8
# Longer labels are cut at the front, since they would squeeze the plot.
_LONGEST_LABEL = 26
# A logarithmic axis has no 0, so shorter times are drawn as this.
_SHORTEST_SECONDS = 1e-6
# A time axis leaves at least this factor free at either end, so that no marker is cut off.
_TIME_MARGIN = 1.2
# A performance profile goes on this far past the worst ratio, so that its last step shows.
_PROFILE_MARGIN = 1.02

# Sizes in inches.
_WIDTH = 5.8
_HEIGHT = 3.3
_HEIGHT_OF_AXIS = 1
_HEIGHT_PER_METHOD = 0.3
# Sizes across a method's line in the plot of ratios, where two lines are 1 apart.
_BOX_WIDTH = 0.6
_JITTER = 0.22
_GUARANTEE_HALF_LENGTH = 0.42


class _Point(NamedTuple):
    """A point at ``(x, low)``, with a whisker up to ``high``."""

    x: float
    low: float
    high: float


def ratio_distribution(methods: RunsByMethod) -> Figure:
    """Draw a line for each method, with a point for each ratio, a box, and the guarantee."""
    height = max(_HEIGHT, _HEIGHT_OF_AXIS + _HEIGHT_PER_METHOD * len(methods))
    figure, axes = _new_plot("ratio", "", height)
    rng = np.random.default_rng(0)
    for position, rows in enumerate(methods.values()):
        low, high = _finite_ratios(rows)
        if len({row.instance for row in rows}) >= FEWEST_INSTANCES:
            _draw_box(axes, position, low)
        if len(low) > 0:
            _draw_ratios(axes, position, low, high, rng)
        if guarantee := common_guarantee(rows):
            start = position - _GUARANTEE_HALF_LENGTH
            end = position + _GUARANTEE_HALF_LENGTH
            axes.vlines(guarantee, start, end, color=style.RED, linewidth=3)
    axes.set_yticks(range(len(methods)), [_label(method) for method in methods], size=8)
    axes.set_ylim(len(methods) - 0.5, -0.5)  # the first method is at the top
    return figure


def _draw_box(axes: Axes, position: int, ratios: Floats) -> None:
    axes.boxplot(
        ratios,
        positions=[position],
        orientation="horizontal",
        whis=(0, 100),  # the whiskers reach the best and the worst ratio
        widths=_BOX_WIDTH,
        showfliers=False,
        medianprops={"color": "black"},
    )


def _draw_ratios(
    axes: Axes, position: int, low: Floats, high: Floats, rng: np.random.Generator
) -> None:
    """Scatter ratios along a method's line. A point is hollow where the optimum is unproved."""
    shown = np.argsort(low)[_evenly_spaced(len(low))]
    color = style.series(position)["color"]
    faces = np.where(low[shown] == high[shown], color, "none").tolist()
    heights = position + rng.uniform(-_JITTER, _JITTER, len(shown))
    axes.scatter(low[shown], heights, s=12, c=faces, edgecolors=color, alpha=0.6)


def ratio_against_parameter(sweep: SweepTable) -> Figure:
    """Draw each method's mean ratio against a parameter, or its gap where optima of 0 occur."""
    y_label = "mean gap" if sweep.has_zero_optima else "mean ratio"
    figure, axes = _new_plot(style.literal(sweep.parameter), y_label)
    values = [value for value in sweep.columns if isinstance(value, int | float)]
    for series, (method, summaries) in enumerate(sweep.summaries.items()):
        points = []
        for value in values:
            if ends := _plotted_figure(summaries.get(value), sweep.has_zero_optima):
                points.append(_Point(value, *ends))
        if points:
            _draw_with_whiskers(axes, series, method, points, joined=True)
    if len(values) <= _MOST_TICKS:
        axes.set_xticks(values)
    elif all(isinstance(value, int) for value in values):
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    if axes.lines:
        _add_legend(figure)
    return figure


def _plotted_figure(summary: Summary | None, has_zero_optima: bool) -> Interval | None:
    if summary is None:
        return None
    if not has_zero_optima:
        return summary.mean_ratio
    if summary.mean_gap is None:
        return None
    return summary.mean_gap, summary.mean_gap


def ratio_against_time(methods: RunsByMethod) -> Figure:
    """Draw a point for each method, at its mean time and its mean ratio."""
    figure, axes = _new_plot("mean seconds", "mean ratio")
    mean_times = []
    for series, (method, rows) in enumerate(methods.items()):
        low, high = _finite_ratios(rows)
        if len(low) == 0:
            continue
        times = [row.seconds or 0.0 for row in rows if row.has_finite_ratio]
        mean_time = max(float(np.mean(times)), _SHORTEST_SECONDS)
        mean_times.append(mean_time)
        label = method
        if timed_out := sum(1 for row in rows if row.timed_out):
            label += f" ({timed_out} timed out)"
        point = _Point(mean_time, low.mean(), high.mean())
        _draw_with_whiskers(axes, series, label, [point], joined=False)
    if mean_times:
        axes.set(xscale="log", xlim=_enclosing_decades(mean_times))
        _number_decades(axes.xaxis)
    _add_legend(figure)
    return figure


def performance_profile(methods: RunsByMethod) -> Figure:
    """Draw, for each method and each factor, the share of its runs with at most that ratio."""
    figure, axes = _new_plot("factor", "share of runs")
    sorted_ratios = {}
    for method, rows in methods.items():
        low, _ = _finite_ratios(rows)
        sorted_ratios[method] = np.sort(low)
    last_factor = _PROFILE_MARGIN * max(ratios.max(initial=1) for ratios in sorted_ratios.values())

    for series, (method, ratios) in enumerate(sorted_ratios.items()):
        stride = max(1, math.ceil(len(ratios) / _MOST_POINTS))
        factors = np.unique([1, *ratios[::stride], *ratios[-1:], last_factor])
        shares = np.searchsorted(ratios, factors, side="right") / len(methods[method])
        look = style.series(series)
        axes.step(factors, shares, where="post", label=_label(method), markevery=[0], **look)
    axes.set_ylim(-0.03, 1.03)
    _add_legend(figure)
    return figure


def cactus(methods: RunsByMethod) -> Figure:
    """Draw the times of each exact method's proofs in rising order, against their number."""
    figure, axes = _new_plot("optima proved", "seconds")
    all_times = []
    for series, (method, rows) in enumerate(methods.items()):
        proofs = [row for row in rows if row.status in ("optimal", "infeasible")]
        times = np.sort([max(row.seconds or 0, _SHORTEST_SECONDS) for row in proofs])
        all_times += times.tolist()
        shown = _evenly_spaced(len(times))
        label = _label(method) + f" ({len(times)} of {len(rows)})"
        axes.plot(shown + 1, times[shown], label=label, markersize=3, **style.series(series))
    if all_times:
        axes.set(yscale="log", ylim=_enclosing_decades(all_times))
        _number_decades(axes.yaxis)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    _add_legend(figure)
    return figure


def _enclosing_decades(times: Sequence[float]) -> tuple[float, float]:
    """Return powers of ten around the times. A logarithmic axis has its numbers only at those."""
    low = math.floor(math.log10(min(times) / _TIME_MARGIN))
    high = math.ceil(math.log10(max(times) * _TIME_MARGIN))
    return 10.0**low, 10.0**high


def _number_decades(axis: Axis) -> None:
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def _finite_ratios(rows: Sequence[Row]) -> tuple[Floats, Floats]:
    """Return the low ends and the high ends of the ratios whose low end is finite."""
    intervals = [row.ratio_interval for row in rows if row.has_finite_ratio]
    low, high = np.array(intervals, dtype=float).reshape(-1, 2).T
    return low, high


def _evenly_spaced(count: int) -> NDArray[np.int64]:
    """Choose up to ``_MOST_POINTS`` of ``count`` indices, the first and the last among them."""
    if count == 0:
        return np.empty(0, dtype=np.int64)
    return np.unique(np.linspace(0, count - 1, _MOST_POINTS).astype(np.int64))


def _draw_with_whiskers(
    axes: Axes, series: int, label: str, points: Sequence[_Point], *, joined: bool
) -> None:
    """Draw one method's points. A whisker with no upper end is drawn as an arrow."""
    x, low, high = np.array(points).T
    (line,) = axes.plot(x, low, label=_label(label), markersize=5, **style.series(series))
    if not joined:
        line.set_linestyle("")
    color = line.get_color()
    unbounded = np.isinf(high)
    axes.vlines(x, low, np.where(unbounded, low, high), color=color, alpha=0.5)
    axes.plot(
        x[unbounded], low[unbounded], linestyle="", marker=r"$\uparrow$", markersize=16, color=color
    )


def _label(name: str) -> str:
    if len(name) > _LONGEST_LABEL:
        name = "\N{HORIZONTAL ELLIPSIS}" + name[1 - _LONGEST_LABEL :]
    # The space keeps matplotlib from hiding a label that starts with an underscore.
    return style.literal(f" {name}")


def _new_plot(x_label: str, y_label: str, height: float = _HEIGHT) -> tuple[Figure, Axes]:
    figure = style.figure(_WIDTH, height)
    axes = figure.subplots()
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def _add_legend(figure: Figure) -> None:
    figure.legend(loc="outside right center", frameon=False, fontsize=8)
