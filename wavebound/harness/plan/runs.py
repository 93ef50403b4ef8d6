"""The plan of a study: the list of its runs, each of which gets its row when it is done.

A *row* is the record of one run, and a *case* is an instance with its methods, seeds and limits.
The *oracle* is the method ``auto``, which supplies the optimum. A *planted* solution is an optimal
one that a generator built its instance around.
"""

import functools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import msgspec

from wavebound.catalog import declarations
from wavebound.harness.plan.cases import Case
from wavebound.harness.plan.methods import ORACLE, PLANTED
from wavebound.harness.plan.tasks import Task
from wavebound.harness.results.rows import Row
from wavebound.plugins import fingerprints

# Is called with the number of items done, the number in all, and a text on the present one.
Progress = Callable[[int, int, str], None]

# The entries of a row's details that come from the study, and not from the run itself.
_FLAGS_OF_A_STUDY = ("planted", "infeasible")


@dataclass
class PlannedRun:
    """One run of a study.

    Attributes:
        shown: Whether the tables show the run. If not, it is a reference run, which only supplies
            the optimum: the check of a planted solution, or the oracle where it was not asked for.
        row: The outcome, or None while the run is still to be made.
    """

    case: Case
    task: Task
    shown: bool
    row: Row | None = None

    def complete(self, row: Row) -> Row:
        """Take a copy of a new or stored row as the outcome, and return that copy.

        The copy has this study's names, and nothing that an earlier study worked out for the row.
        """
        details = {key: row.details[key] for key in row.details if key not in _FLAGS_OF_A_STUDY}
        if self.case.planted is not None:
            details["planted"] = True
        self.row = msgspec.structs.replace(
            row,
            instance=self.case.name,
            method=self.task.method.label,
            parameters=self.case.parameters,
            details=details,
            optimum=None,
            gap=None,
            ratio=None,
            ratio_low=None,
            ratio_high=None,
            certificate=None,
        )
        return self.row


def plan_runs(cases: Iterable[Case]) -> list[PlannedRun]:
    """List the runs of a study. Users' code is hashed here, before any of it has run."""
    hash_of_class: Callable[[type], str] = functools.cache(fingerprints.of_class)
    plan: list[PlannedRun] = []
    for case in cases:
        declarations.of(case.instance)  # refuses an undeclared class before anything runs
        plugin_hash = hash_of_class(type(case.instance))
        if plugin_hash:
            # A user's checker may read fields that the instance's digest leaves out.
            if outside_digest := fingerprints.of_unhashed(case.instance):
                plugin_hash += f"-{outside_digest}"
        plan += _runs_of_case(case, plugin_hash)
    return plan


def _runs_of_case(case: Case, plugin_hash: str) -> Iterator[PlannedRun]:
    """List one case's runs, starting with the run that gives the optimum."""
    task = functools.partial(Task, case.instance, plugin_hash=plugin_hash)
    if case.planted is not None:
        check = task(PLANTED, seed=0, time_limit=math.inf, planted=case.planted)
        yield PlannedRun(case, check, shown=False)

    # The oracle runs once whatever the number of seeds, since the optimum depends on no seed.
    oracle_is_listed = ORACLE in case.methods
    oracle_is_needed = case.planted is None and case.optimum_time_limit > 0
    if oracle_is_listed or oracle_is_needed:
        oracle = task(ORACLE, seed=0, time_limit=case.optimum_time_limit)
        yield PlannedRun(case, oracle, shown=oracle_is_listed)

    for method in case.methods:
        if method == ORACLE:
            continue
        for seed in range(case.seeds):
            yield PlannedRun(case, task(method, seed, case.time_limit), shown=True)


def rows_of(runs: Iterable[PlannedRun]) -> list[Row]:
    """List the rows of those runs that are done."""
    return [run.row for run in runs if run.row is not None]


def finished_by_case(plan: Iterable[PlannedRun]) -> list[list[PlannedRun]]:
    """Group the runs that are done by their case."""
    by_case = defaultdict(list)
    for run in plan:
        if run.row is not None:
            by_case[run.case.name].append(run)
    return list(by_case.values())
