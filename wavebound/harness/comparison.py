"""The outcome of a comparison, and the files that it is saved as."""

import dataclasses
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import msgspec

from wavebound.harness import summary
from wavebound.harness.rows import Row
from wavebound.problems import PROBLEMS
from wavebound.runtime import files, tables

_COLUMNS = [name for name in Row.__struct_fields__ if name not in ("details", "parameters")]


class Comparison:
    """The runs of a study. Printing it gives a table for each problem."""

    def __init__(self, rows: list[Row], interrupted: bool = False) -> None:
        self._rows = rows
        self.interrupted = interrupted
        self._groups = summary.grouped(rows)
        self._summaries = {
            problem: [summary.summarize(runs) for runs in methods.values()]
            for problem, methods in self._groups.items()
        }

    @property
    def runs(self) -> list[dict[str, Any]]:
        """One dictionary a run, as in ``runs.jsonl``."""
        return [msgspec.structs.asdict(row) for row in self._rows]

    def summary(self) -> list[dict[str, Any]]:
        """One dictionary for each problem and method; ratios are (low, high) pairs."""
        return [dataclasses.asdict(line) for lines in self._summaries.values() for line in lines]

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(self.runs)

    def __len__(self) -> int:
        return len(self._rows)

    def _title(self, problem: str) -> str:
        rows = [row for runs in self._groups[problem].values() for row in runs]
        proved = {row.instance for row in rows if row.optimum is not None}
        certified = len({row.instance for row in rows if row.certificate})
        vouched = f", {certified} certified and {len(proved) - certified} on a solver's word"
        kind = PROBLEMS[problem]
        return (
            f"{problem} ({'most' if kind.maximize else 'fewest'} {kind.unit}): "
            f"{len(proved)} of {len({row.instance for row in rows})} optima proved"
            f"{vouched if any(row.certificate for row in self._rows) else ''}"
        )

    def __repr__(self) -> str:
        parts = []
        for problem, lines in self._summaries.items():
            table = tables.text_table(summary.HEADINGS, [line.cells() for line in lines])
            notes = [f"  {line.method}: {line.notes()}" for line in lines if line.notes()]
            parts.append("\n".join([self._title(problem), table, *notes]))
        if any(line.unproved for lines in self._summaries.values() for line in lines):
            parts.append(summary.LEGEND)
        return "\n\n".join(parts)

    def _save(self, folder: Path) -> None:
        from wavebound.harness.report import page

        files.write(folder / "runs.jsonl", msgspec.json.Encoder().encode_lines(self._rows))
        lines = ([getattr(row, name) for name in _COLUMNS] for row in self._rows)
        files.write(folder / "runs.csv", tables.csv_text(_COLUMNS, lines))
        files.write(folder / "report.html", page(self))
