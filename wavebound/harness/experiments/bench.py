"""What an experiment works with: bundled studies in, tables and plots out."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

from wavebound.harness.compare import compare
from wavebound.harness.plan import studies
from wavebound.harness.results import summary
from wavebound.harness.results.rows import Row
from wavebound.runtime import files, tables
from wavebound.views import style

Groups = dict[Any, dict[str, list[Row]]]
Lines = Mapping[str, Mapping[Any, float]]


class Bench:
    def __init__(self, full: bool, out: Path, progress: Callable[[int, int, str], None]) -> None:
        self.full, self.out, self.progress = full, out, progress
        self.parts: list[str] = []
        self.plots: list[Path] = []

    def study(self, name: str, quick: int, *keys: str) -> Groups:
        """A bundled study's runs, by these generator options and then by method.

        The file holds the full trial counts; ``quick`` replaces them by default.
        """
        count = None if self.full else quick
        comparison = compare(studies.bundled(name), count=count, progress=self.progress)
        if comparison.interrupted:
            raise KeyboardInterrupt
        groups: Groups = defaultdict(lambda: defaultdict(list))
        for row in comparison._rows:
            if row.status != "skipped":
                groups[tuple(row.parameters.get(key) for key in keys)][row.method].append(row)
        return groups

    def table(self, title: str, headings: Sequence[str], lines: Iterable[Sequence[Any]]) -> None:
        cells = [[f"{c:.2f}" if isinstance(c, float) else c for c in line] for line in lines]
        self.parts.append(f"{title}\n{tables.text_table(headings, cells)}")

    def plot(self, name: str, title: str, x: str, y: str, lines: Lines) -> None:
        picture = style.figure(7, 4.2)
        axes = picture.subplots()
        for i, (label, points) in enumerate(lines.items()):
            axes.plot(list(points), list(points.values()), label=label, **style.series(i))
        axes.set(title=title, xlabel=x, ylabel=y)
        axes.grid(alpha=0.3)
        picture.legend(loc="outside right center", frameon=False)
        self.plots.append(files.make_folder(self.out) / f"{name}.png")
        style.save(picture, self.plots[-1])


def mean(rows: Sequence[Row], figure: str = "objective") -> float:
    """Of a field, or of an entry of the details."""
    values = (row.details.get(figure, getattr(row, figure, None)) for row in rows)
    return fmean([value for value in values if value is not None] or [float("nan")])


def optimum(rows: Sequence[Row]) -> str:
    """The mean optimum from the runs of ``auto``, as a range if some are unproved."""
    low, high = sorted((mean(rows), mean(rows, "bound")))
    return f"{low:.2f}" if low == high else f"{low:.2f}..{high:.2f}"


def ratios(rows: Sequence[Row]) -> list[str]:
    """The mean and the worst ratio."""
    line = summary.summarize(rows)
    left_out = f" (+{line.infinite} inf)" if line.infinite else ""
    return [summary.span(line.mean_ratio) + left_out, summary.span(line.worst_ratio)]
