"""The runs that a study needs, and which of them are already done."""

import functools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import msgspec

from wavebound.catalog import declarations
from wavebound.harness.execute.task import Task
from wavebound.harness.plan.methods import ORACLE, PLANTED
from wavebound.harness.plan.studies import Case
from wavebound.harness.results.rows import Row
from wavebound.plugins import fingerprints
from wavebound.problems.base import Instance
from wavebound.problems.errors import InvalidSolution


@dataclass
class Slot:
    case: Case
    task: Task
    shown: bool  # False for the oracle where it was not asked for as a method
    row: Row | None = None

    def fill(self, row: Row) -> Row:
        """The run under this study's names, without the ratios of an earlier one."""
        details = {
            key: value for key, value in row.details.items() if key not in ("planted", "infeasible")
        }
        self.row = msgspec.structs.replace(
            row,
            instance=self.case.name,
            method=self.task.method.label,
            parameters=self.case.parameters,
            details=details | ({"planted": True} if self.case.planted else {}),
            **dict.fromkeys(("optimum", "gap", "ratio", "ratio_low", "ratio_high", "certificate")),
        )
        return self.row


def slots_of(cases: Iterable[Case]) -> list[Slot]:
    """List a study's runs. Users' code is hashed as it is now, before any of it runs."""
    code_of: Callable[[type], str] = functools.cache(fingerprints.of_class)
    slots: list[Slot] = []
    for case in cases:
        declarations.of(case.instance)  # an undeclared class is refused before anything runs
        plugin = code_of(type(case.instance))
        if plugin and (unhashed := fingerprints.of_unhashed(case.instance)):
            plugin += f"-{unhashed}"
        slots += _of_case(case, functools.partial(Task, case.instance, plugin=plugin))
    return slots


def _of_case(case: Case, task: Callable[..., Task]) -> Iterator[Slot]:
    """A planted solution comes first. The oracle is next, and runs once whatever the seeds."""
    listed = ORACLE in case.contenders
    if case.planted:
        yield Slot(case, task(PLANTED, 0, math.inf, case.planted), False)
    if listed or (case.optimum_time_limit and not case.planted):
        yield Slot(case, task(ORACLE, 0, case.optimum_time_limit), listed)
    for entry in case.contenders:
        for seed in range(case.seeds if entry != ORACLE else 0):
            yield Slot(case, task(entry, seed, case.time_limit), True)


def identity(row: Row) -> tuple:
    return row.instance_hash, row.method_hash, row.seed, row.time_limit


def resume(plan: Sequence[Slot], stored: Iterable[Row]) -> list[Row]:
    """Fill the slots that a stored run answers. Returns the stored runs that no shown slot took.

    Failures are dropped, so that they are tried again.
    """
    distinct = {identity(row): row for row in stored if row.status != "error"}
    by_run, proved = defaultdict(list), {}
    for key, row in distinct.items():
        by_run[key[:3]].append(row)
        if (
            row.status in ("optimal", "infeasible")
            and "plugin" not in row.versions  # its checker may have changed
            and row.method.partition(" ")[0] == ORACLE.name
            and row.kind == "exact"
        ):
            proved[row.instance_hash] = row
    for slot in plan:
        task, digest = slot.task, slot.task.instance.digest
        fitting = (
            r for r in by_run.get((digest, task.method_hash, task.seed), ()) if _answers(r, task)
        )
        optimum = proved.get(digest)
        found = optimum if optimum and _still_proves(optimum, task) else next(fitting, None)
        if found:
            slot.fill(found)
            if slot.shown:
                distinct.pop(identity(found), None)
    return list(distinct.values())


def _still_proves(row: Row, task: Task) -> bool:
    """Whether a proved run of any release may stand for the oracle's.

    A user's class may have a digest of ours and another checker, now or when the run was stored.
    HiGHS's word is taken only from the present code, which knows when to doubt it.
    """
    if task.method != ORACLE or task.plugin:
        return False
    if row.method_hash == task.method_hash:
        return True
    return row.details.get("proved_by") != "highs" and _passes(row, task.instance)


def _passes(row: Row, instance: Instance) -> bool:
    try:
        return instance.check(msgspec.json.decode(row.solution)) == row.objective
    except InvalidSolution:
        return False


def _answers(row: Row, task: Task) -> bool:
    """A run that ended by itself within the new limit would only be repeated."""
    limit = math.inf if row.time_limit is None else row.time_limit
    ended = row.stopped != "time-limit" and (row.seconds or 0) <= task.time_limit
    # A user's heuristic is told its limit, and may have used it.
    return limit == task.time_limit or (ended and not task.method.own)
