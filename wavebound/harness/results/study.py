"""A whole study's results, by problem. Every kind of report is written from these.

Beside the runs of the methods that were asked for, a study has reference runs: those of ``auto``
where it was not asked for, and the checks of planted solutions. They supply optima and bounds,
and have no line in a table.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property

from wavebound.catalog import declarations
from wavebound.harness.results import tables
from wavebound.harness.results.groups import Group
from wavebound.harness.results.rows import Row, by_method, by_problem
from wavebound.harness.results.scoring import best_known
from wavebound.problems.base import Instance
from wavebound.runtime.run import BASES

# Finds an instance by its digest, or returns None if it cannot be read.
FindInstance = Callable[[str], Instance | None]

_PLANTED = "planted"
_NOT_RECORDED = "not recorded"  # the runs do not say what proved the optimum


class StudyResults:
    """The scored runs of a study.

    Attributes:
        rows: The runs of the methods that were asked for.
        references: The reference runs.
        find_instance: Gives the instances, for drawing them.
    """

    def __init__(self, rows: list[Row], references: list[Row], find_instance: FindInstance) -> None:
        self.rows = rows
        self.references = references
        self.find_instance = find_instance

    @cached_property
    def problems(self) -> list["ProblemResults"]:
        certified = any(row.certificate for row in self.rows)
        return [
            ProblemResults(rows, self.references, certified)
            for rows in by_problem(self.rows).values()
        ]


class ProblemResults:
    """A study's runs on one problem.

    Attributes:
        name: The problem's name.
        group: The runs of the methods that were asked for.
    """

    def __init__(self, rows: Sequence[Row], references: Sequence[Row], certified: bool) -> None:
        """Take the runs, the study's reference runs, and whether the study has certificates."""
        self.name = rows[0].problem
        self.group = Group(rows, best_known(rows, references))
        subjects = {row.subject for row in rows}
        self._references = [row for row in references if row.subject in subjects]
        self._certified = certified

    @cached_property
    def heuristic_runs(self) -> dict[str, list[Row]]:
        """The runs of each heuristic."""
        return {name: rows for name, rows in self.group.methods.items() if rows[0].kind != "exact"}

    @cached_property
    def exact_runs(self) -> dict[str, list[Row]]:
        """The runs of each exact method, with the reference runs."""
        runs = by_method(self._references)
        for name, rows in self.group.methods.items():
            if rows[0].kind == "exact":
                runs[name] = rows
        return runs

    @cached_property
    def sweeps(self) -> dict[str, list[tables.SweepTable]]:
        """For each family, a table for each parameter that varies within it."""
        sweeps = {}
        for family, members in self.group.families.items():
            varied = members.varied_parameters
            sweeps[family] = [tables.sweep_table(family, members, name) for name in varied]
        return sweeps

    @cached_property
    def breakdown(self) -> list[tables.Table]:
        """The tables of each family, if there are several, and those of its parameters."""
        families = self.group.families
        breakdown: list[tables.Table] = []
        for family, members in families.items():
            if len(families) > 1:
                breakdown += tables.method_tables(members, family)
            breakdown += self.sweeps[family]
        return breakdown

    @cached_property
    def proved_by(self) -> dict[str, str]:
        """For each instance with a proved optimum, what the most trusted proof of it rests on."""
        bases_of_bound = defaultdict(set)
        for row in [*self.group.rows, *self._references]:
            bases_of_bound[row.subject, row.bound].add(row.details.get("proved_by"))

        proved_by = {}
        for row in self.group.rows:
            if row.optimum is None:
                continue
            if "planted" in row.details:
                proved_by[row.instance] = _PLANTED
            elif row.certificate:
                proved_by[row.instance] = "certificate"
            else:
                proved_by[row.instance] = _most_trusted(bases_of_bound[row.subject, row.optimum])
        return proved_by

    @property
    def proved_by_note(self) -> str:
        """The number of optima on each basis, in words. Empty if no optimum is proved."""
        counts = Counter(self.proved_by.values())
        if not counts:
            return ""
        bases = (*BASES, _PLANTED, _NOT_RECORDED)
        listed = ", ".join(f"{basis} {counts[basis]}" for basis in bases if counts[basis])
        return f"proved by: {listed}"

    @property
    def title(self) -> str:
        """The problem, its objective, and how many of its optima are proved."""
        kind = declarations.named(self.name).kind
        direction = "maximized" if kind.maximize else "minimized"
        proved = self._count_instances(lambda row: row.optimum is not None)
        total = len(self.group.instances)
        title = f"{self.name} ({kind.unit}, {direction}): {proved} of {total} optima proved"
        if self._certified:
            certified = self._count_instances(lambda row: bool(row.certificate))
            title += f", {certified} certified and {proved - certified} uncertified"
        if planted := self._count_instances(lambda row: "planted" in row.details):
            title += f", {planted} of them planted"
        if infeasible := self._count_instances(lambda row: "infeasible" in row.details):
            title += f", and {infeasible} proved infeasible"
        return title

    def _count_instances(self, holds: Callable[[Row], bool]) -> int:
        return len({row.instance for row in self.group.rows if holds(row)})

    def paper_of(self, label: str) -> str | None:
        """Name the paper that a method comes from.

        Returns:
            The paper, or "" for a declared method without one. None if the label names no declared
            method, as with a user's heuristic or a label that the study chose.
        """
        name = label.partition(" ")[0]  # the method's options follow its name
        method = declarations.named(self.name).methods.get(name)
        return None if method is None else method.paper


def _most_trusted(bases: set[str | None]) -> str:
    for basis in BASES:
        if basis in bases:
            return basis
    return _NOT_RECORDED
