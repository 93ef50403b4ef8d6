"""The report: one web page that needs no other file and no network.

This module gathers a ``Section`` for each problem, and the template ``report.html`` lays them out.
The template escapes every value, so names from users stay text.
"""

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import jinja2

from wavebound.harness.report import headline
from wavebound.harness.results import statistics, wording
from wavebound.harness.results.rows import Interval, Row, Subject
from wavebound.harness.results.study import FindInstance, ProblemResults, StudyResults
from wavebound.harness.results.tables import MethodTable, SweepTable, Table, method_tables
from wavebound.problems.registry import problem_type

if TYPE_CHECKING:
    from wavebound.harness.report.images import Image, WorstCase

_TEMPLATES = jinja2.Environment(loader=jinja2.PackageLoader(__package__, "."), autoescape=True)
# Lists of instances and of incidents are cut off here; runs.csv has them all.
_MOST_LISTED = 200
# A sweep's table has a column for each value of a parameter. With more values it is continued in
# another table, so that it fits a laptop's screen.
_MOST_SWEEP_COLUMNS = 5


class MainTable(NamedTuple):
    """A table of methods, with the 95% interval of each method's mean ratio."""

    table: MethodTable
    intervals: dict[str, Interval | None]


class Grid(NamedTuple):
    """A table's headings and cells, or as many of its columns as fit side by side."""

    headings: list[str]
    cells: list[list[str]]


class BreakdownTable(NamedTuple):
    """The table of one family or one parameter, cut into grids that stand below each other."""

    table: Table
    grids: list[Grid]


class Incident(NamedTuple):
    """A way in which runs timed out, were skipped or failed. The page counts each such way."""

    method: str
    status: str
    reason: str


class InstanceLine(NamedTuple):
    """One instance. ``standing`` says whether its optimum is proved, and how."""

    name: str
    best_objective: int | None
    best_bound: int | None
    proved: bool
    standing: str


@dataclass
class Section:
    """All that the page shows of one problem.

    Attributes:
        unit: What the objective counts.
        incidents: The most common incidents, each with its number of runs.
        unlisted_incidents: The number of runs with other incidents.
        instances: The first instances. Those without a proved optimum come first.
        unlisted_instances: The number of other instances.
    """

    problem: ProblemResults
    unit: str
    tables: list[MainTable]
    breakdown: list[BreakdownTable]
    incidents: list[tuple[Incident, int]]
    unlisted_incidents: int
    instances: list[InstanceLine]
    unlisted_instances: int
    plots: list["Image"] = field(default_factory=list)
    pairs: list[statistics.Pair] = field(default_factory=list)
    worst_cases: list["WorstCase"] = field(default_factory=list)


def render(study: StudyResults, *, interrupted: bool) -> str:
    """Write the page. That of an interrupted study lacks the slow parts: images and statistics."""
    sections = [_quick_section(problem) for problem in study.problems]
    if not interrupted:
        for section in sections:
            _add_statistics(section)
            _add_images(section, study.find_instance)
    software = sorted({_software(row) for row in study.rows})
    machines = sorted({row.machine for row in study.rows})
    return _TEMPLATES.get_template("report.html").render(
        run_count=len(study.rows),
        interrupted=interrupted,
        legend=wording.LEGEND,
        headlines=headline.of_study(study, with_best=True),
        headline_legend=headline.LEGEND,
        sections=sections,
        setups=software + machines,
        span=wording.span,
    )


def _software(row: Row) -> str:
    """Name the versions that a run was made with."""
    versions = dict(row.versions)
    if "plugin" in versions:
        # What follows the dash is a hash of the instance, and would give each its own line.
        versions["plugin"] = versions["plugin"].partition("-")[0]
    return ", ".join(f"{name} {version}" for name, version in versions.items())


def _quick_section(problem: ProblemResults) -> Section:
    """Gather the parts of a section that need neither SciPy nor matplotlib."""
    incidents = _count_incidents(problem.group.rows).most_common()
    instances = _instance_lines(problem)
    return Section(
        problem=problem,
        unit=problem_type(problem.name).unit,
        tables=[MainTable(table, {}) for table in method_tables(problem.group)],
        breakdown=[BreakdownTable(table, _grids(table)) for table in problem.breakdown],
        incidents=incidents[:_MOST_LISTED],
        unlisted_incidents=sum(count for _, count in incidents[_MOST_LISTED:]),
        instances=instances[:_MOST_LISTED],
        unlisted_instances=len(instances[_MOST_LISTED:]),
    )


def _add_statistics(section: Section) -> None:
    for table, intervals in section.tables:
        left_out = table.group.scope.outside_mean_ratio
        for method, rows in table.group.methods.items():
            in_mean = [row for row in rows if row.instance not in left_out]
            intervals[method] = statistics.ratio_confidence(in_mean)
    problem = section.problem
    section.pairs = statistics.paired(problem.heuristic_runs, problem.group.scope.maximize)


def _add_images(section: Section, find_instance: FindInstance) -> None:
    from wavebound.harness.report import images  # it imports matplotlib, which is slow

    problem = section.problem
    with warnings.catch_warnings():
        # A name may have characters that matplotlib's font lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        section.plots = images.of_plots(problem)
        section.worst_cases = images.worst_cases(problem, _best_runs(problem), find_instance)


def _grids(table: Table) -> list[Grid]:
    """Cut a wide sweep into grids, each of which starts with the column of methods."""
    headings = table.headings
    cells = table.cells
    if not isinstance(table, SweepTable):
        return [Grid(headings, cells)]
    grids = []
    for start in range(1, len(headings), _MOST_SWEEP_COLUMNS):
        columns = slice(start, start + _MOST_SWEEP_COLUMNS)
        lines = [[line[0], *line[columns]] for line in cells]
        grids.append(Grid([headings[0], *headings[columns]], lines))
    return grids


def _count_incidents(rows: Sequence[Row]) -> Counter[Incident]:
    incidents: Counter[Incident] = Counter()
    for row in rows:
        if row.reason or row.timed_out:
            reason = row.reason or "stopped at the time limit"
            incidents[Incident(row.method, row.status, reason)] += 1
    return incidents


def _all_runs(problem: ProblemResults) -> list[Row]:
    """List the problem's runs, and then the exact runs, including those that no table shows."""
    rows = list(problem.group.rows)
    for exact_rows in problem.exact_runs.values():
        rows += exact_rows
    return rows


def _best_runs(problem: ProblemResults) -> dict[Subject, Row]:
    """Find the first run with the best solution, for each instance that has a solution."""
    sign = -1 if problem.group.scope.maximize else 1
    best_runs = {}
    lowest_costs: dict[Subject, int] = {}
    for row in _all_runs(problem):
        if row.objective is None:
            continue
        cost = sign * row.objective
        if row.subject not in lowest_costs or cost < lowest_costs[row.subject]:
            lowest_costs[row.subject] = cost
            best_runs[row.subject] = row
    return best_runs


def _best_bounds(problem: ProblemResults) -> dict[Subject, int]:
    tighter = min if problem.group.scope.maximize else max
    bounds: dict[Subject, int] = {}
    for row in _all_runs(problem):
        if row.bound is not None:
            bounds[row.subject] = tighter(row.bound, bounds.get(row.subject, row.bound))
    return bounds


def _instance_lines(problem: ProblemResults) -> list[InstanceLine]:
    best_runs = _best_runs(problem)
    best_bounds = _best_bounds(problem)
    lines = []
    for name, row in problem.group.instances.items():
        objective = None
        bound = None
        if row.subject in best_runs:
            objective = best_runs[row.subject].objective
            bound = best_bounds.get(row.subject)
        proved = row.optimum is not None
        lines.append(InstanceLine(name, objective, bound, proved, _standing(problem, row)))
    return sorted(lines, key=lambda line: line.proved)


def _standing(problem: ProblemResults, row: Row) -> str:
    if row.certificate:
        return f"certified: {row.certificate}"
    if "infeasible" in row.details:
        return "proved infeasible"
    if row.optimum is None:
        return "not proved"
    return f"proved by: {problem.proved_by[row.instance]}"
