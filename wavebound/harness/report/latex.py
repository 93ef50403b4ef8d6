"""A study's tables as LaTeX."""

from collections.abc import Sequence

from wavebound.harness.report.latex_escapes import escape
from wavebound.harness.results import wording
from wavebound.harness.results.study import StudyResults
from wavebound.harness.results.tables import SweepTable, Table, method_tables_by

# A sweep's table has a column for each value of a parameter. With more columns than this it
# overruns the page, and is transposed if that is narrower.
_MOST_COLUMNS = 6
# LaTeX holds only 18 unplaced floats in older versions, so pages are cleared before that.
_TABLES_BETWEEN_PAGE_BREAKS = 16


def of_study(study: StudyResults, parameters: Sequence[str]) -> str:
    """Write each problem's tables, split by these parameters.

    Without parameters, they are followed by the problem's *breakdown*: the tables of each family of
    instances, and of each parameter that varies within a family.
    """
    environments = []
    for problem in study.problems:
        for main_table in method_tables_by(problem.group, parameters):
            environments.append(_environment(problem.title, main_table))
        if not parameters:
            environments += [_environment(problem.name, table) for table in problem.breakdown]

    lines = [r"% These tables need \usepackage{booktabs}."]
    for count, environment in enumerate(environments, 1):
        lines.append(environment)
        if count % _TABLES_BETWEEN_PAGE_BREAKS == 0:
            lines.append(r"\clearpage")
    return "\n".join(lines) + "\n"


def _environment(caption_start: str, table: Table) -> str:
    """Write one ``table`` environment. Its caption has the table's title and notes."""
    sentences = [caption_start, table.title, *table.notes]
    caption = " ".join(f"{sentence}." for sentence in sentences if sentence)
    headings, *body = _grid(table)
    alignment = "l" + "r" * (len(headings) - 1)
    return "\n".join(
        [
            r"\begin{table}[htbp]\centering\footnotesize\setlength{\tabcolsep}{3pt}",
            rf"\begin{{tabular}}{{{alignment}}}\toprule",
            " & ".join(map(escape, headings)) + r" \\ \midrule",
            *map(_body_line, body),
            r"\bottomrule\end{tabular}",
            rf"\caption{{{escape(caption)}}}",
            r"\end{table}",
        ]
    )


def _grid(table: Table) -> list[list[str]]:
    """Return the headings and then the lines. A wide sweep gets a line for each value."""
    headings = table.headings
    cells = table.cells
    if isinstance(table, SweepTable) and len(headings) > max(_MOST_COLUMNS, len(cells)):
        headings = [table.parameter, *headings[1:]]
        return [list(column) for column in zip(headings, *cells)]
    return [headings, *cells]


def _body_line(cells: Sequence[str]) -> str:
    name, *figures = cells
    return " & ".join([escape(name), *map(_figure, figures)]) + r" \\"


def _figure(cell: str) -> str:
    if cell == wording.ABSENT:
        return "--"
    return cell.replace("..", "--").replace("inf", r"$\infty$")
