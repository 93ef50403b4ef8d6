"""The plots of one problem. Where an optimum is unproved, they show both ends of the ratio."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from wavebound.harness.results.groups import Group, Sweep
from wavebound.harness.results.rows import Row
from wavebound.views import style

Methods = Mapping[str, Sequence[Row]]
_MOST_POINTS = 400
_FEWEST = 5  # instances for a box, a profile or a mean time


def of_problem(group: Group, exact: Methods) -> Iterator[tuple[str, str, Figure]]:
    """Each plot that the data can carry, with its file name and caption. None pools families."""
    for family, members in group.families.items():
        prefix = re.sub(r"[^\w.+-]", "_", family) + "-" if len(group.families) > 1 else ""
        block = max(members.blocks, key=lambda block: len(block.instances))
        shared = block.instances.keys() - block.scope.unsolved - block.scope.infinite
        ran = {
            name: kept
            for name, rows in block.methods.items()
            if (kept := [row for row in rows if row.instance in shared and row.ratio_low])
        }
        about = f"{family}, {len(shared)} instance(s)"
        if ran:
            caption = "A red bar is the proved guarantee; a hollow point is a lower end."
            yield f"{prefix}ratios", f"Ratios on {about}. {caption}", _spread(ran)
        if len(ran) > 1 and len(shared) >= _FEWEST:
            caption = f"Mean ratio against mean time, on {about}."
            yield f"{prefix}time", caption, _quality_and_time(ran)
            caption = "the share of runs within a factor of the best known solution."
            yield f"{prefix}profile", f"Performance profile on {about}: {caption}", _profile(ran)
        sweeps = [sweep for sweep in group.sweeps if sweep.family == family]
        for sweep in sweeps or [members.sweep(family, "size")]:
            if len(sweep.groups) > 2 and all(isinstance(x, int | float) for x in sweep.groups):
                caption = (
                    f"{family}, against {sweep.parameter}. A whisker reaches what the bounds allow."
                )
                yield prefix + re.sub(r"\W", "_", sweep.parameter), caption, _against(sweep)
    if len(exact := {name: rows for name, rows in exact.items() if name != "planted"}) > 1:
        caption = "Cactus plot: what each exact method proves in a given time a run."
        yield "cactus", caption, _cactus(exact)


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
        labels.append(_label(name))
        if len({row.instance for row in rows}) >= _FEWEST:
            box = {"widths": 0.6, "showfliers": False, "medianprops": {"color": "black"}}
            axes.boxplot(low, positions=[i], orientation="horizontal", whis=(0, 100), **box)
        if len(low):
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


def _against(sweep: Sweep) -> Figure:
    """Where optima of 0 occur, the gap stands in for the ratio."""
    picture, axes = _axes(
        style.literal(sweep.parameter), "mean gap" if sweep.zeros else "mean ratio"
    )
    for i, (name, lines) in enumerate(sweep.methods.items()):
        points = []
        for x, line in zip(sweep.groups, lines):
            ends = line and ((line.mean_gap,) * 2 if sweep.zeros else line.mean_ratio)
            points += [(x, *ends)] if ends and ends[0] is not None else []
        if points:
            _whiskered(axes, i, name, *zip(*points))
    if len(sweep.groups) <= 8:
        axes.set_xticks(list(sweep.groups))
    return _with_legend(picture) if axes.lines else picture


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
