"""``Comparison``: the public view of a study's results, as data, tables and files."""

import dataclasses
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from wavebound.harness.report import latex, text
from wavebound.harness.results.rows import FIELDS_WITHOUT_SOLUTION, JsonObject, Row
from wavebound.harness.results.study import FindInstance, StudyResults
from wavebound.problems import fields
from wavebound.problems.errors import InputError
from wavebound.runtime import files, interrupts

if TYPE_CHECKING:
    import pandas

_FIGURE_FORMATS = ("pdf", "svg", "png")
_RATIO_FIELDS = ("ratio", "ratio_low", "ratio_high")


class Comparison:
    """The runs of a study, as ``compare`` and ``load_runs`` return them.

    Printing it gives the tables of each problem. Iterating over it gives the dictionaries of
    ``runs``, and ``len`` gives their number.

    Attributes:
        interrupted: Whether Ctrl-C ended the study. It then has only the runs that had finished.

    Example:
        >>> import wavebound as wb
        >>> comparison = wb.compare(wb.PLS([[1, 0], [0, 0]]), ["greedy", "match"])
        >>> [(run["method"], run["objective"], run["ratio"]) for run in comparison]
        [('greedy', 3, 1.0), ('match', 3, 1.0)]
        >>> comparison.summary()[0]["mean_ratio"]
        (1.0, 1.0)
    """

    def __init__(
        self,
        rows: list[Row],
        references: list[Row],
        instance: FindInstance,
        interrupted: bool = False,
    ) -> None:
        self.interrupted = interrupted
        self._rows = rows
        self._instance = instance
        self._study = StudyResults(rows, references, instance)

    @property
    def runs(self) -> list[JsonObject]:
        """A dictionary for each run, as in ``runs.jsonl`` but without ``solution``."""
        return list(self)

    def __iter__(self) -> Iterator[JsonObject]:
        for row in self._rows:
            yield {name: getattr(row, name) for name in FIELDS_WITHOUT_SOLUTION}

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return self.to_text()

    def summary(self, by: str | Sequence[str] | None = None) -> list[JsonObject]:
        """Sum up the runs of each method on each problem.

        Args:
            by: Parameters to split the instances by, as a list or separated by commas. A parameter
                is an option that instances were made with, or ``family``, ``size`` or ``density``.
                If any is given, the instances are split by family too.

        Returns:
            A dictionary for each problem and method, and with ``by`` for each family and value.
            It has ``family`` and the parameters if ``by`` is given, and these keys:

            - ``problem`` and ``method``.
            - ``mean_ratio``, ``total_ratio`` and ``worst_ratio``: (low, high) pairs, whose ends
              are equal if the optima are proved.
            - ``guarantee``, ``mean_gap`` and ``mean_seconds``.
            - ``runs``: the number of runs, without the ``skipped`` ones.
            - ``errors``, ``unsolved``, ``timed_out`` and ``infinite``: the runs that failed, found
              no solution, met the time limit, or have an infinite ratio.
            - ``proved``, ``unproved`` and ``optimal``: the runs whose instance has a proved
              optimum, the runs whose instance is still open, and the runs that reached the optimum.
            - ``left_out``: the runs with a ratio that ``mean_ratio`` does not include.

            A figure that does not exist is None.

        Raises:
            InputError: No instance has one of the parameters.
        """
        names = []
        if by:
            names = list(dict.fromkeys(["family", *self._checked_parameters(by)]))
        lines = []
        for problem in self._study.problems:
            for values, part in problem.group.by(*names).items():
                for summary in part.summaries:
                    lines.append(dict(zip(names, values)) | dataclasses.asdict(summary))
        return lines

    def to_text(self, by: str | Sequence[str] | None = None) -> str:
        """Write the tables of each problem, as printing does.

        Args:
            by: Parameters, as in ``summary``. There is then a table for each family and value.

        Returns:
            The tables as aligned text.

        Raises:
            InputError: No instance has one of the parameters.
        """
        return text.of_study(self._study, self._checked_parameters(by))

    def to_latex(self, by: str | Sequence[str] | None = None) -> str:
        """Write the tables of each problem as LaTeX.

        Args:
            by: Parameters, as in ``summary``. Without any, each problem's tables are followed by
                those for each family and for each parameter that varies within a family.

        Returns:
            The ``table`` environments, which need the package booktabs.

        Raises:
            InputError: No instance has one of the parameters.
        """
        return latex.of_study(self._study, self._checked_parameters(by))

    def to_pandas(self) -> "pandas.DataFrame":
        """Make a data frame of the runs.

        Returns:
            A row for each run. The ratios are floats, and each entry of a nested field has its own
            column, such as ``parameters.order``.
        """
        import pandas

        frame = pandas.json_normalize(self.runs)
        return frame.astype({name: float for name in _RATIO_FIELDS if name in frame})

    def save_figures(self, folder: files.PathLike, format: str = "pdf") -> list[Path]:
        """Write each of the report's plots to a file.

        Args:
            folder: Where the files go. It is made if it does not exist.
            format: ``pdf``, ``svg`` or ``png``.

        Returns:
            The paths of the files.

        Raises:
            InputError: The format is unknown, or a file cannot be written.
        """
        # Both import matplotlib, which is slow.
        from wavebound.harness.report import plots
        from wavebound.views import style

        if format not in _FIGURE_FORMATS:
            raise InputError(f"figures are written as pdf, svg or png, not {format!r}")
        paths = []
        for problem in self._study.problems:
            for plot in plots.of_problem(problem):
                path = files.make_folder(folder) / f"{problem.name}-{plot.name}.{format}"
                style.save(plot.figure, path)
                paths.append(path)
        return paths

    def _checked_parameters(self, by: str | Sequence[str] | None) -> list[str]:
        """Turn the argument ``by`` into a list of parameters that some instance has."""
        if isinstance(by, str):
            names: Sequence[str] = by.split(",")
        else:
            names = fields.items(by or (), "by")
        if not names:
            return []
        known: dict[str, object] = {}
        for problem in self._study.problems:
            for parameters in problem.group.parameters.values():
                known.update(parameters)
        for name in names:
            if fields.text(name, "by").strip() not in known:
                raise InputError(fields.unknown("parameter", name, known))
        return [name.strip() for name in names]

    @property
    def _all_failed(self) -> bool:
        """Whether some runs failed, and all others were skipped."""
        statuses = {row.status for row in self._rows}
        return statuses - {"skipped"} == {"error"}

    def _publish(self, folder: Path) -> None:
        """Write the files that follow from the runs: the CSV table, the LaTeX and the report."""
        from wavebound.harness.report import page  # it imports Jinja, which is slow

        files.write(folder / "runs.csv", text.as_csv(self._rows))
        files.write(folder / "tables.tex", self.to_latex())
        # Plots and statistics take many seconds, so an interrupted study gets its tables alone.
        if not self.interrupted:
            try:
                with interrupts.raising():
                    report = page.render(self._study, interrupted=False)
            except KeyboardInterrupt:
                self.interrupted = True
        if self.interrupted:
            report = page.render(self._study, interrupted=True)
        files.write(folder / "report.html", report)
