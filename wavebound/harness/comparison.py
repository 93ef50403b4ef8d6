"""The outcome of a comparison, as tables, data and files."""

import dataclasses
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import msgspec

from wavebound.catalog import declarations
from wavebound.harness.results import groups, headline, summary
from wavebound.harness.results.rows import Row
from wavebound.problems import fields
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError
from wavebound.runtime import files, interrupts, tables
from wavebound.runtime.run import BASES

_FIELDS = [name for name in Row.__struct_fields__ if name != "solution"]
_NESTED = ("parameters", "details", "versions")


class Comparison:
    """The runs of a study. Printing it gives a table for each problem."""

    def __init__(
        self,
        rows: list[Row],
        references: list[Row],
        instance: Callable[[str], Instance | None],
        interrupted: bool = False,
    ) -> None:
        self._rows, self._references, self._instance = rows, references, instance
        self.interrupted = interrupted
        self._groups = summary.grouped(rows)

    @cached_property
    def _problems(self) -> dict[str, groups.Group]:
        rows = defaultdict(list)
        for row in self._rows:
            rows[row.problem].append(row)
        return {p: groups.Group(r, groups.best_known(r, self._references)) for p, r in rows.items()}

    def _parameters(self, by: str | Sequence[str] | None) -> list[str]:
        names = by.split(",") if isinstance(by, str) else fields.items(by or (), "by")
        settings = (s for group in self._problems.values() for s in group.settings.values())
        known = dict.fromkeys(key for setting in settings for key in setting) if names else {}
        for name in (name for name in names if fields.text(name, "by").strip() not in known):
            raise InputError(fields.unknown("parameter", name, known))
        return [name.strip() for name in names]

    def _tables(self, problem: str, by: list[str]) -> list[groups.Table]:
        group = self._problems[problem]
        parts = group.labeled(by) if by else {"": group}
        return [table for label, part in parts.items() for table in part.tables(label)]

    @property
    def runs(self) -> list[dict[str, Any]]:
        """One dictionary a run, as in ``runs.jsonl`` but without the solution."""
        return list(self)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return ({name: getattr(row, name) for name in _FIELDS} for row in self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def summary(self, by: str | Sequence[str] | None = None) -> list[dict[str, Any]]:
        """One dictionary for each problem and method; ratios are (low, high) pairs.

        With ``by``, one for each family and each value of these parameters too.
        """
        keys = list(dict.fromkeys(["family", *self._parameters(by)])) if by else []
        return [
            dict(zip(keys, values)) | dataclasses.asdict(line)
            for group in self._problems.values()
            for values, part in (group.by(*keys) if keys else {(): group}).items()
            for line in part.lines
        ]

    def to_pandas(self) -> Any:
        """A row for each run. Ratios are floats, and nested fields become columns."""
        import pandas

        frame = pandas.json_normalize(self.runs)
        ratios = [name for name in ("ratio", "ratio_low", "ratio_high") if name in frame]
        return frame.astype(dict.fromkeys(ratios, float))

    def to_latex(self, by: str | Sequence[str] | None = None) -> str:
        """Each problem's tables, and then by family and parameter. It needs booktabs."""
        from wavebound.harness.report import latex

        keys, listed = self._parameters(by), list[tuple[str, Any]]()
        for problem, group in self._problems.items():
            listed += [(self._title(problem), table) for table in self._tables(problem, keys)]
            listed += [] if keys else [(problem, table) for table in group.breakdown]
        return latex.tables(listed)

    def save_figures(self, folder: files.PathLike, format: str = "pdf") -> list[Path]:
        """Write the report's plots as PDF, SVG or PNG, and return their paths."""
        from wavebound.harness.report import plots
        from wavebound.views import style

        if format not in ("pdf", "svg", "png"):
            raise InputError(f"figures are written as pdf, svg or png, not {format!r}")
        paths = []
        for problem in self._groups:
            for name, _, picture in plots.of_problem(self._problems[problem], self._exact(problem)):
                paths.append(files.make_folder(folder) / f"{problem}-{name}.{format}")
                style.save(picture, paths[-1])
        return paths

    def _exact(self, problem: str) -> dict[str, list[Row]]:
        """The exact methods' runs, with the oracle's where it was not among the methods."""
        shown = {row.subject for runs in self._groups[problem].values() for row in runs}
        listed = {m: runs for m, runs in self._groups[problem].items() if runs[0].kind == "exact"}
        hidden = [row for row in self._references if row.subject in shown]
        return summary.grouped(hidden).get(problem, {}) | listed

    def _bases(self, problem: str) -> dict[str, str]:
        """What each instance's optimum rests on: the most trusted of the runs that prove it."""
        rows = [row for runs in self._groups[problem].values() for row in runs]
        said = defaultdict(set)
        for row in [*rows, *self._references]:
            said[row.subject, row.bound].add(row.details.get("proved_by"))
        found: dict[str, str] = {}
        for row in (row for row in rows if row.optimum is not None):
            offered = {"certificate"} if row.certificate else said[row.subject, row.optimum]
            basis = next((b for b in BASES if b in offered), "not recorded")
            found[row.instance] = "planted" if "planted" in row.details else basis
        return found

    def _resting(self, problem: str) -> str:
        counts = Counter(self._bases(problem).values())
        listed = ", ".join(
            f"{b} {counts[b]}" for b in (*BASES, "planted", "not recorded") if counts[b]
        )
        return f"proved by: {listed}" if listed else ""

    @property
    def _all_failed(self) -> bool:
        return {row.status for row in self._rows} - {"skipped"} == {"error"}

    def _title(self, problem: str) -> str:
        rows = [row for runs in self._groups[problem].values() for row in runs]
        proved = len({row.instance for row in rows if row.optimum is not None})
        certified = len({row.instance for row in rows if row.certificate})
        kind, vouched = declarations.named(problem).kind, ""
        if any(row.certificate for row in self._rows):
            vouched = f", {certified} certified and {proved - certified} uncertified"
        if planted := len({row.instance for row in rows if "planted" in row.details}):
            vouched += f", {planted} of them planted"
        if none := len({row.instance for row in rows if "infeasible" in row.details}):
            vouched += f", and {none} proved infeasible"
        return (
            f"{problem} ({kind.unit}, {'maximized' if kind.maximize else 'minimized'}): "
            f"{proved} of {len({row.instance for row in rows})} optima proved{vouched}"
        )

    def to_text(self, by: str | Sequence[str] | None = None) -> str:
        """What printing gives; with ``by``, a table for each family and value of a parameter."""
        keys, parts = self._parameters(by), []
        for problem, group in self._problems.items():
            lines = [self._title(problem)]
            for table in self._tables(problem, keys):
                lines += ["", table.title] if table.title else []
                lines.append(tables.text_table(table.headings, table.cells))
                lines += [f"  {note}" for note in table.notes]
            for method, runs in group.methods.items():
                reasons = Counter(row.reason for row in runs if row.status == "error")
                for reason, count in reasons.most_common(1):
                    lines.append(f"  {method} failed: {reason}")
                    if others := reasons.total() - count:
                        lines.append(f"  {method} failed {others} more time(s) for other reasons")
            lines += [f"  {resting}"] if (resting := self._resting(problem)) else []
            parts.append("\n".join(lines))
        if any(line.unproved for group in self._problems.values() for line in group.lines):
            parts.append(summary.LEGEND)
        if len(self._problems) > 1:
            parts.append(headline.as_text(headline.of_study(self._problems)))
        return "\n\n".join(parts)

    def __repr__(self) -> str:
        return self.to_text()

    def _publish(self, folder: Path) -> None:
        """Write everything that follows from the runs."""
        from wavebound.harness.report import page

        def cell(row: Row, name: str) -> Any:
            value = getattr(row, name)
            return msgspec.json.encode(value).decode() if name in _NESTED else value

        lines = ([cell(row, name) for name in _FIELDS] for row in self._rows)
        files.write(folder / "runs.csv", tables.csv_text(_FIELDS, lines))
        files.write(folder / "tables.tex", self.to_latex())
        try:
            with interrupts.raising():
                report = None if self.interrupted else page.render(self, complete=True)
        except KeyboardInterrupt:
            self.interrupted, report = True, None
        # Plots and statistics take many seconds, which an interrupted study does not have.
        files.write(folder / "report.html", report or page.render(self, complete=False))
