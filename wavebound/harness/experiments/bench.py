"""What an experiment works with: it runs bundled studies, and writes tables and plots."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean
from typing import TypeVar

from wavebound.harness.compare import compare
from wavebound.harness.plan import study_files
from wavebound.harness.plan.runs import Progress
from wavebound.harness.results import wording
from wavebound.harness.results.rows import JsonObject, Row
from wavebound.harness.results.summary import summarize
from wavebound.runtime import files, tables
from wavebound.views import style

X = TypeVar("X", int, str)  # a place on a plot's horizontal axis: a number or a category

_PLOT_INCHES = (7, 4.2)


@dataclass
class Point:
    """The runs of a study for one combination of some generator options.

    Attributes:
        options: Those options, with None for one that the study does not set here.
        runs: The runs that were not skipped, by their method's label.
    """

    options: JsonObject
    runs: dict[str, list[Row]] = field(default_factory=dict)

    def of(self, method: str) -> list[Row]:
        """Return a method's runs, which are none if it did not run here."""
        return self.runs.get(method, [])

    @property
    def heuristics(self) -> dict[str, list[Row]]:
        """The runs of every method but ``auto``."""
        return {method: rows for method, rows in self.runs.items() if method != "auto"}

    @property
    def optimum(self) -> str:
        """The mean optimum from the runs of ``auto``, as a range if some optima are unproved."""
        low, high = sorted((mean(self.of("auto")), mean(self.of("auto"), "bound")))
        if low == high:
            return f"{low:.2f}"
        return f"{low:.2f}..{high:.2f}"

    @property
    def network_name(self) -> str:
        """The option ``network``, with a name like "topohub:sndlib/polska" cut to its last part."""
        return self.options["network"].rpartition("/")[2]


class Bench:
    """Runs an experiment's studies, and collects what it has to show.

    Attributes:
        full: Whether to use the papers' numbers of trials, or else fewer for a quick answer.
        parts: The tables so far, as text.
        plots: The files of the plots so far.
    """

    def __init__(self, full: bool, out: Path, progress: Progress) -> None:
        """Take ``full``, the folder for the plots, and a function to report each run to."""
        self.full = full
        self.parts: list[str] = []
        self.plots: list[Path] = []
        self._out = out
        self._progress = progress

    def study(self, name: str, *, quick_count: int, by: Sequence[str] = ()) -> list[Point]:
        """Run a bundled study, and group its runs.

        Args:
            name: The study file, which has the full number of instances for each combination.
            quick_count: The number of instances that replaces it, unless the bench is ``full``.
            by: The generator options that tell the points apart.
        """
        count = None if self.full else quick_count
        comparison = compare(study_files.bundled(name), count=count, progress=self._progress)
        if comparison.interrupted:
            raise KeyboardInterrupt
        points: dict[tuple[object, ...], Point] = {}
        for row in comparison._rows:
            if row.status == "skipped":
                continue
            options = {option: row.parameters.get(option) for option in by}
            point = points.setdefault(tuple(options.values()), Point(options))
            point.runs.setdefault(row.method, []).append(row)
        return list(points.values())

    def table(self, title: str, headings: Sequence[str], lines: Iterable[Sequence[object]]) -> None:
        """Add a table. Its floats are written with two decimals."""
        cells = [list(map(_cell, line)) for line in lines]
        self.parts.append(f"{title}\n{tables.text_table(headings, cells)}")

    def plot(
        self,
        name: str,
        curves: Mapping[str, Mapping[X, float]],
        *,
        title: str,
        x_label: str,
        y_label: str,
    ) -> None:
        """Write the file ``name``.png, with a labeled curve for each mapping from x to y."""
        figure = style.figure(*_PLOT_INCHES)
        axes = figure.subplots()
        for series, (label, curve) in enumerate(curves.items()):
            axes.plot(list(curve), list(curve.values()), label=label, **style.series(series))
        axes.set(title=title, xlabel=x_label, ylabel=y_label)
        axes.grid(alpha=0.3)
        figure.legend(loc="outside right center", frameon=False)
        path = files.make_folder(self._out) / f"{name}.png"
        style.save(figure, path)
        self.plots.append(path)


def _cell(value: object) -> object:
    return f"{value:.2f}" if isinstance(value, float) else value


def points_with(points: Iterable[Point], **options: object) -> list[Point]:
    """Select the points that have these values of their options."""
    return [point for point in points if options.items() <= point.options.items()]


def point_at(points: Iterable[Point], **options: object) -> Point:
    """Find the one point that has these values of its options."""
    (point,) = points_with(points, **options)
    return point


def mean(rows: Sequence[Row], figure: str = "objective") -> float:
    """Average an entry of the runs' details, or else a field. NaN if no run has it."""
    values = [row.details.get(figure, getattr(row, figure, None)) for row in rows]
    present = [value for value in values if value is not None]
    return fmean(present) if present else math.nan


def mean_ratio(rows: Sequence[Row]) -> str:
    """Write the mean of the finite ratios, and the number of infinite ones."""
    summary = summarize(rows)
    text = wording.span(summary.mean_ratio)
    if summary.infinite:
        text += f" (+{summary.infinite} inf)"
    return text


def worst_ratio(rows: Sequence[Row]) -> str:
    return wording.span(summarize(rows).worst_ratio)
