"""The two kinds of table, as text cells that the terminal, LaTeX and the web page all show.

Both have a ``title``, ``headings``, ``cells`` with a line for each method, and ``notes``.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from wavebound.harness.results import wording
from wavebound.harness.results.groups import Group, parameters_of
from wavebound.harness.results.rows import Row, by_method
from wavebound.harness.results.summary import Summary, summarize

_FIGURES = ("mean ratio", "total ratio", "worst", "guarantee", "optimal", "mean gap", "time")
# Where optima of 0 occur, the figures that they do not distort come first.
_FIGURES_WITH_ZERO_OPTIMA = (
    "total ratio",
    "mean gap",
    "mean ratio",
    "worst",
    "guarantee",
    "optimal",
    "time",
)


@dataclass(frozen=True)
class MethodTable:
    """All figures of some methods, on instances that they all ran on.

    Attributes:
        skipped: For each method without a line, the number of its skipped runs on these instances.
    """

    title: str
    group: Group
    skipped: Mapping[str, int]

    @property
    def headings(self) -> list[str]:
        figures = _FIGURES_WITH_ZERO_OPTIMA if self.group.has_zero_optima else _FIGURES
        return ["method", "runs", *figures]

    @property
    def cells(self) -> list[list[str]]:
        lines = []
        for summary in self.group.summaries:
            cells = wording.cells_by_heading(summary)
            lines.append([cells[heading] for heading in self.headings])
        return lines

    @property
    def notes(self) -> list[str]:
        scope = self.group.scope
        notes = []
        if infinite := scope.infinite - scope.unsolved:
            notes.append(
                f"{len(infinite)} instance(s) with an infinite ratio or an optimum of 0 "
                "left out of every mean ratio"
            )
        if scope.unsolved:
            notes.append(
                f"{len(scope.unsolved)} instance(s) that some method did not solve "
                "left out of every mean and total"
            )
        notes += _caveats(self.group.summaries)
        notes += [f"{method}: {count} skipped" for method, count in self.skipped.items()]
        return notes


@dataclass(frozen=True)
class SweepTable:
    """One figure of each method, for each value of one parameter within one family.

    Attributes:
        columns: The runs for each value of the parameter.
        has_zero_optima: If so, the figure is the total ratio with the mean gap, and otherwise it
            is the mean ratio.
    """

    family: str
    parameter: str
    columns: Mapping[Hashable, Group]
    has_zero_optima: bool

    @property
    def title(self) -> str:
        figure = "total ratio (mean gap)" if self.has_zero_optima else "mean ratio"
        return f"{self.family}: {figure} by {self.parameter}"

    @property
    def headings(self) -> list[str]:
        # A value such as "topohub:sndlib/polska" is shortened to its last part.
        values = [str(value).rpartition("/")[2] for value in self.columns]
        return ["method", *values]

    @property
    def summaries(self) -> dict[str, dict[Hashable, Summary]]:
        """For each method, its figures at each value of the parameter at which it ran."""
        summaries: dict[str, dict[Hashable, Summary]] = {}
        for value, group in self.columns.items():
            for summary in group.summaries:
                if summary.runs:
                    summaries.setdefault(summary.method, {})[value] = summary
        return summaries

    @property
    def cells(self) -> list[list[str]]:
        lines = []
        for method, by_value in self.summaries.items():
            figures = [self._cell(by_value.get(value)) for value in self.columns]
            lines.append([method, *figures])
        return lines

    def _cell(self, summary: Summary | None) -> str:
        if summary is None:
            return wording.ABSENT
        if not self.has_zero_optima:
            return wording.span(summary.mean_ratio)
        cell = wording.span(summary.total_ratio)
        if summary.mean_gap is not None:
            cell += f" (+{summary.mean_gap:.1f})"
        return cell

    @property
    def notes(self) -> list[str]:
        rows: list[Row] = []
        for group in self.columns.values():
            rows += group.rows
        return _caveats(summarize(runs) for runs in by_method(rows).values())


Table = MethodTable | SweepTable


def _caveats(summaries: Iterable[Summary]) -> list[str]:
    notes = []
    for summary in summaries:
        if caveats := wording.caveats(summary):
            notes.append(f"{summary.method}: {caveats}")
    return notes


def method_tables(group: Group, title: str = "") -> list[MethodTable]:
    """Make a table for each block: a set of instances on which the same methods ran."""
    if len(group.blocks) == 1:
        return [MethodTable(title, group, {})]
    prefix = f"{title}: " if title else ""
    return [
        MethodTable(prefix + _describe(block.group), block.group, block.skipped)
        for block in group.blocks
    ]


def _describe(group: Group) -> str:
    """Name a group's instances by their number, their families and the options that they share."""
    words = [f"{len(group.instances)} instance(s) of", ", ".join(group.families)]
    first, *others = map(parameters_of, group.instances.values())
    for name, value in first.items():
        if name != "family" and all(other.get(name) == value for other in others):
            words.append(f"{name}={value}")
    return " ".join(words)


def method_tables_by(group: Group, parameters: Sequence[str]) -> list[MethodTable]:
    """Make the tables for each family and each combination of these parameters' values.

    Without parameters, the families stay together.
    """
    if not parameters:
        return method_tables(group)
    names = [name for name in dict.fromkeys(parameters) if name != "family"]
    parts = {}
    for family, members in group.families.items():
        for values, part in members.by(*names).items():
            words = [f"{name}={value}" for name, value in zip(names, values) if value is not None]
            parts[" ".join([family, *words])] = part
    tables = []
    for title, part in parts.items():
        tables += method_tables(part, title)
    return tables


def sweep_table(family: str, members: Group, parameter: str) -> SweepTable:
    """Make the table of one parameter for the runs on one family."""
    columns: dict[Hashable, Group] = {}
    for (value,), part in members.by(parameter).items():
        heading = "default" if value is None else value
        columns[heading] = part
    return SweepTable(family, parameter, columns, members.has_zero_optima)
