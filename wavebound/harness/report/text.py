"""A study as plain text: its tables for the terminal, and its runs as CSV."""

from collections import Counter
from collections.abc import Sequence

import msgspec

from wavebound.harness.report import headline
from wavebound.harness.results import wording
from wavebound.harness.results.rows import FIELDS_WITHOUT_SOLUTION, Row
from wavebound.harness.results.study import ProblemResults, StudyResults
from wavebound.harness.results.tables import method_tables_by
from wavebound.runtime.tables import csv_text, text_table

_NESTED_FIELDS = ("parameters", "details", "versions")


def of_study(study: StudyResults, parameters: Sequence[str]) -> str:
    """Write each problem's tables, split by these parameters.

    A study of several problems ends with the short summary of ``headline``.
    """
    paragraphs = [_of_problem(problem, parameters) for problem in study.problems]
    if any(map(_has_unproved_optima, study.problems)):
        paragraphs.append(wording.LEGEND)
    if len(study.problems) > 1:
        paragraphs.append(headline.as_text(headline.of_study(study, with_best=False)))
    return "\n\n".join(paragraphs)


def _has_unproved_optima(problem: ProblemResults) -> bool:
    return any(summary.unproved for summary in problem.group.summaries)


def _of_problem(problem: ProblemResults, parameters: Sequence[str]) -> str:
    lines = [problem.title]
    for table in method_tables_by(problem.group, parameters):
        if table.title:
            lines += ["", table.title]
        lines.append(text_table(table.headings, table.cells))
        lines += [f"  {note}" for note in table.notes]
    for method, rows in problem.group.methods.items():
        lines += [f"  {note}" for note in _failure_notes(method, rows)]
    if problem.proved_by_note:
        lines.append(f"  {problem.proved_by_note}")
    return "\n".join(lines)


def _failure_notes(method: str, rows: Sequence[Row]) -> list[str]:
    """Give a method's most common reason for failing, and count its other failures."""
    reasons = Counter(row.reason for row in rows if row.status == "error")
    if not reasons:
        return []
    reason, count = reasons.most_common(1)[0]
    notes = [f"{method} failed: {reason}"]
    if others := reasons.total() - count:
        notes.append(f"{method} failed {others} more time(s) for other reasons")
    return notes


def as_csv(rows: Sequence[Row]) -> str:
    """Write a line for each run, without its solution. A nested field is written as JSON."""
    return csv_text(FIELDS_WITHOUT_SOLUTION, map(_csv_line, rows))


def _csv_line(row: Row) -> list[object]:
    line = []
    for name in FIELDS_WITHOUT_SOLUTION:
        value = getattr(row, name)
        if name in _NESTED_FIELDS:
            value = msgspec.json.encode(value).decode()
        line.append(value)
    return line
