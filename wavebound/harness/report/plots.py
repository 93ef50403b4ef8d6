"""The plots of one problem. Where an optimum is unproved, they show both ends of the ratio."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from wavebound.drawing import style
from wavebound.harness.results.rows import Row

Methods = Mapping[str, Sequence[Row]]
_MOST_POINTS = 400


def of_problem(methods: Methods, exact: Methods) -> Iterator[tuple[str, str, Figure]]:
    """Each plot with its file name and its caption."""
    ran = {name: [row for row in rows if row.status != "skipped"] for name, rows in methods.items()}
    ran = {name: rows for name, rows in ran.items() if rows}
    if any(len(_columns(rows)[0]) for rows in ran.values()):
        yield (
            "ratios",
            "Ratios. A bar is the proved guarantee; a hollow point is a lower end.",
            _spread(ran),
        )
        for figure in ("size", "density"):
            caption = f"Mean ratio against {figure}. A whisker reaches what the bounds allow."
            yield figure, caption, _against(ran, figure)
        yield "time", "Mean ratio against mean time.", _quality_and_time(ran)
        caption = (
            "Performance profile: the share of runs within a factor of the best known solution."
        )
        yield "profile", caption, _profile(ran)
    if exact := {name: rows for name, rows in exact.items() if name != "planted"}:
        yield (
            "cactus",
            "Cactus plot: what each exact method proves in a given time a run.",
            _cactus(exact),
        )


def _columns(rows: Sequence[Row], *more: str) -> Any:
    """The two ends of the ratio and further fields, of the runs with a finite ratio."""
    finite = [row for row in rows if row.ratio_low not in (None, "inf")]
    names = ("ratio_low", "ratio_high", *more)
    return [np.array([float(getattr(row, name)) for row in finite]) for name in names]


def _label(name: str, note: str = "") -> str:
    short = name if len(name) <= 26 else f"\u2026{name[-25:]}"
    return style.literal(f" {short}{note}")  # matplotlib hides a label that starts with "_"


def _axes(x: str, y: str, height: float = 3.3) -> tuple[Figure, Any]:
    picture = style.figure(5.8, height)
    axes = picture.subplots()
    axes.set(xlabel=x, ylabel=y)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    return picture, axes


def _with_legend(picture: Figure) -> Figure:
    picture.legend(loc="outside right center", frameon=False, fontsize=8)
    return picture


def _spread(methods: Methods) -> Figure:
    picture, axes = _axes("ratio", "", max(3.3, 1 + 0.3 * len(methods)))
    labels, rng = [], np.random.default_rng(0)
    for i, (name, rows) in enumerate(methods.items()):
        low, high = _columns(rows)
        off = len(rows) - len(low)
        labels.append(_label(name, f"\n({off} infinite or unsolved)" if off else ""))
        if len(low):
            box = {"widths": 0.6, "showfliers": False, "medianprops": {"color": "black"}}
            axes.boxplot(low, positions=[i], orientation="horizontal", whis=(0, 100), **box)
            shown = np.argsort(low)[
                np.unique(np.linspace(0, len(low) - 1, _MOST_POINTS).astype(int))
            ]
            color = style.series(i)["color"]
            faces = np.where(low[shown] == high[shown], color, "none").tolist()
            axes.scatter(
                low[shown],
                i + rng.uniform(-0.22, 0.22, len(shown)),
                s=12,
                c=faces,
                edgecolors=color,
                alpha=0.6,
            )
        if len(
            promised := {row.guarantee for row in rows if row.objective is not None}
        ) == 1 and all(promised):
            axes.vlines(promised.pop(), i - 0.42, i + 0.42, color=style.RED, linewidth=3)
    axes.set_yticks(range(len(labels)), labels, size=8)
    axes.set_ylim(len(labels) - 0.5, -0.5)
    return picture


def _whiskered(axes: Any, i: int, name: str, x: Any, low: Any, high: Any, **look: Any) -> None:
    """A whisker with no upper end is drawn as an arrow."""
    x, low, high, look = np.array(x), np.array(low), np.array(high), style.series(i) | look
    axes.plot(x, low, label=_label(name), markersize=5, **look)
    axes.vlines(x, low, np.where(np.isfinite(high), high, low), color=look["color"], alpha=0.5)
    axes.plot(
        x[np.isinf(high)],
        low[np.isinf(high)],
        linestyle="",
        marker=r"$\uparrow$",
        markersize=16,
        color=look["color"],
    )


def _against(methods: Methods, figure: str) -> Figure:
    picture, axes = _axes(figure, "mean ratio")
    values = np.unique([getattr(row, figure) for rows in methods.values() for row in rows])
    edges = values if len(values) <= 10 else np.linspace(values[0], values[-1], 9)[:-1]
    for i, (name, rows) in enumerate(methods.items()):
        low, high, x = _columns(rows, figure)
        bins = np.searchsorted(edges, x, side="right")
        means = [[column[bins == b].mean() for b in np.unique(bins)] for column in (x, low, high)]
        _whiskered(axes, i, name, *means)
    if figure == "size":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return _with_legend(picture)


def _quality_and_time(methods: Methods) -> Figure:
    picture, axes = _axes("mean seconds", "mean ratio")
    for i, (name, rows) in enumerate(methods.items()):
        low, high, seconds = _columns(rows, "seconds")
        if len(low):
            late = sum(row.stopped == "time-limit" for row in rows)
            point = [max(seconds.mean(), 1e-6)], [low.mean()], [high.mean()]
            _whiskered(axes, i, name + f" ({late} timed out)" * bool(late), *point, linestyle="")
    axes.set_xscale("log")
    axes.tick_params(axis="x", which="minor", labelbottom=False)
    return _with_legend(picture)


def _profile(methods: Methods) -> Figure:
    picture, axes = _axes("factor", "share of runs")
    ratios = {name: np.sort(_columns(rows)[0]) for name, rows in methods.items()}
    end = 1.02 * max(found.max(initial=1) for found in ratios.values())
    for i, (name, found) in enumerate(ratios.items()):
        factors = np.unique(
            [1, *found[:: math.ceil(len(found) / _MOST_POINTS) or 1], *found[-1:], end]
        )
        shares = np.searchsorted(found, factors, side="right") / len(methods[name])
        axes.step(
            factors, shares, where="post", label=_label(name), markevery=[0], **style.series(i)
        )
    axes.set_ylim(-0.03, 1.03)
    return _with_legend(picture)


def _cactus(methods: Methods) -> Figure:
    picture, axes = _axes("optima proved", "seconds")
    for i, (name, rows) in enumerate(methods.items()):
        times = np.sort(
            [max(r.seconds or 0, 1e-6) for r in rows if r.status in ("optimal", "infeasible")]
        )
        shown = np.unique(np.linspace(0, len(times) - 1, _MOST_POINTS).astype(int))[: len(times)]
        label = _label(name, f" ({len(times)} of {len(rows)})")
        axes.plot(shown + 1, times[shown], label=label, markersize=3, **style.series(i))
    if any(row.status == "optimal" for rows in methods.values() for row in rows):
        axes.set_yscale("log")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return _with_legend(picture)
