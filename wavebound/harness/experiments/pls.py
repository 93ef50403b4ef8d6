"""Extending partial Latin squares, after Kumar, Russell and Sundaram: Figures 8 and 9.

A square's density is the share of its cells that are filled. The paper starts from random squares
of a given density, and reports the final density that each method reaches.
"""

from collections.abc import Sequence

from wavebound.harness.experiments.bench import (
    Bench,
    Point,
    mean,
    mean_ratio,
    point_at,
    worst_ratio,
)
from wavebound.harness.results.rows import Row

_HEURISTICS = ("greedy", "greedy+", "match", "match+")
# The methods, each with its heading.
_COLUMNS = {**{method: method for method in _HEURISTICS}, "auto": "optimum"}
# The paper's Figure 8. For each order and given density, it has the final density in percent for
# each of the columns. "?" stands for a number that is not legible in our copy.
_PAPER_FIGURE_8 = {
    (4, 0.2): " 96   ? 100 100 100",
    (4, 0.4): " 87   ?  87   ? 100",
    (4, 0.6): "  ?  87  87  87  87",
    (4, 0.8): "  ?   ?   ?   ?   ?",
    (5, 0.2): " 91  92   ? 100 100",
    (5, 0.4): "  ?  87  91   ?  93",
    (5, 0.6): "  ?   ?   ?  87  87",
    (5, 0.8): "  ?   ?  86   ?   ?",
    (6, 0.2): " 90  93  98 100 100",
    (6, 0.4): " 87  91  91  92  95",
    (6, 0.6): "  ?  87   ?   ?   ?",
    (6, 0.8): "  ?  86   ?   ?  86",
    (7, 0.2): " 87  90   ?  99 100",
    (7, 0.4): "  ?   ?  92   ?  98",
    (7, 0.6): "  ?   ?   ?   ?   ?",
    (7, 0.8): "  ?   ?   ?   ?   ?",
    (8, 0.2): "  ?   ?   ? 100 100",
    (8, 0.4): "  ?  91   ?  95  98",
    (8, 0.6): "  ?   ?   ?   ?   ?",
    (8, 0.8): "  ?   ?   ?   ?   ?",
    (9, 0.2): " 91   ?  97 100 100",
    (9, 0.4): "  ?  92   ?   ?  99",
    (9, 0.6): " 86  89  88  89  91",
    (9, 0.8): " 85  85  85  85  85",
}
_FIGURE_9_ORDERS = range(4, 10)
_FIGURE_9_DENSITY = 0.5


def densities(bench: Bench) -> None:
    """Latin routers, Figures 8 and 9: final densities of GREEDY, MATCH and the optimum."""
    points = bench.study("latin-routers", quick_count=100, by=("order", "density"))
    _figure_8(bench, points)
    _ratios(bench, points)
    _figure_9(bench, points)
    _times(bench)


def _final_percent(point: Point, method: str) -> float:
    return 100 * mean(point.of(method), "final_density")


def _figure_8(bench: Bench, points: Sequence[Point]) -> None:
    lines = []
    for (order, density), papers_line in _PAPER_FIGURE_8.items():
        point = point_at(points, order=order, density=density)
        line = [order, f"{density:.0%}"]
        for method, papers_percent in zip(_COLUMNS, papers_line.split(), strict=True):
            line.append(f"{papers_percent} / {_final_percent(point, method):5.1f}")
        lines.append(line)
    bench.table(
        "Figure 8: final density in percent, paper / ours (? is illegible in our copy)",
        ["order", "given", *_COLUMNS.values()],
        lines,
    )


def _ratios(bench: Bench, points: Sequence[Point]) -> None:
    lines = []
    for method in _HEURISTICS:
        rows = []
        for point in points:
            rows += point.of(method)
        lines.append([method, mean_ratio(rows), worst_ratio(rows), rows[0].guarantee])
    bench.table(
        "Ratios on the cells added, which the paper does not report",
        ["method", "mean", "worst", "guarantee"],
        lines,
    )


def _figure_9(bench: Bench, points: Sequence[Point]) -> None:
    curves: dict[str, dict[int, float]] = {heading: {} for heading in _COLUMNS.values()}
    lines = []
    for order in _FIGURE_9_ORDERS:
        point = point_at(points, order=order, density=_FIGURE_9_DENSITY)
        for method, heading in _COLUMNS.items():
            curves[heading][order] = _final_percent(point, method)
        lines.append([order, *(curve[order] for curve in curves.values())])
    bench.table(
        "Figure 9: final density in percent from 50% (the paper gives only a plot)",
        ["order", *curves],
        lines,
    )
    bench.plot(
        "latin-routers-figure-9",
        curves,
        title="Half-full squares",
        x_label="order",
        y_label="final density, %",
    )


def _times(bench: Bench) -> None:
    points = bench.study("latin-times", quick_count=5, by=("order", "density"))
    lines = []
    for point in points:
        times = [_mean_milliseconds(rows) for rows in point.runs.values()]
        lines.append([point.options["order"], f"{point.options['density']:.0%}", *times])
    bench.table(
        "Figure 8: mean time in ms, with checking (> where a run was stopped at 1 s)",
        ["order", "given", *points[0].runs],
        lines,
    )


def _mean_milliseconds(rows: Sequence[Row]) -> str:
    text = f"{1000 * mean(rows, 'seconds'):.2f}"
    if any(row.timed_out for row in rows):
        return f">{text}"
    return text
