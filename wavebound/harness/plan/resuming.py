"""Deciding which stored runs may stand for the runs of a plan, so that they are not made again.

A *row* is the record of one run. The *oracle* is the method ``auto``, and a *proof* here is a row
in which it proved an optimum or infeasibility. The *archive* keeps the rows that the present
study's tables do not show.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import msgspec

from wavebound.harness.plan.methods import ORACLE
from wavebound.harness.plan.runs import PlannedRun
from wavebound.harness.plan.tasks import Task
from wavebound.harness.results.rows import Row
from wavebound.problems.base import Instance
from wavebound.problems.errors import InvalidSolution


class _Inputs(NamedTuple):
    """All that the outcome of a run depends on, other than its time limit."""

    instance_hash: str
    method_hash: str
    seed: int


def _inputs_of(row: Row) -> _Inputs:
    return _Inputs(row.instance_hash, row.method_hash, row.seed)


def _identity(row: Row) -> tuple[_Inputs, float | None]:
    """Return what two rows have in common if they record the same run."""
    return _inputs_of(row), row.time_limit


def reuse_stored(plan: Sequence[PlannedRun], stored: Iterable[Row]) -> list[Row]:
    """Complete each planned run for which a stored row may stand.

    Returns:
        The rows for the archive: the stored ones that no shown run took. Failures are dropped, so
        that they are tried again, and of two rows of the same run only the later one is kept.
    """
    to_archive = {_identity(row): row for row in stored if row.status != "error"}
    index = _StoredRuns(to_archive.values())
    for run in plan:
        row = index.find(run.task)
        if row is None:
            continue
        run.complete(row)
        if run.shown:
            to_archive.pop(_identity(row), None)
    return list(to_archive.values())


class _StoredRuns:
    """Stored rows, indexed to find one that may stand for a task."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self._by_inputs: dict[_Inputs, list[Row]] = defaultdict(list)
        self._proofs: dict[str, Row] = {}  # by the instance's hash
        for row in rows:
            self._by_inputs[_inputs_of(row)].append(row)
            if _is_proof_by_oracle(row):
                self._proofs[row.instance_hash] = row

    def find(self, task: Task) -> Row | None:
        proof = self._proofs.get(task.instance.digest)
        if proof is not None and _proof_still_holds(proof, task):
            return proof
        inputs = _Inputs(task.instance.digest, task.method_hash, task.seed)
        for row in self._by_inputs.get(inputs, ()):
            if _time_limit_agrees(row, task):
                return row
        return None


def _is_proof_by_oracle(row: Row) -> bool:
    """Tell whether the oracle settled an instance of one of our classes in this run.

    A user's class does not count, since its checker may have changed.
    """
    method_name = row.method.partition(" ")[0]
    return (
        row.status in ("optimal", "infeasible")
        and method_name == ORACLE.name
        and row.kind == "exact"
        and "plugin" not in row.versions
    )


def _proof_still_holds(proof: Row, task: Task) -> bool:
    """Tell whether a proof, which may be from another release, can stand for this task."""
    # A user's class may give an instance the same digest as ours does, and check it differently.
    if task.method != ORACLE or task.plugin_hash:
        return False
    if proof.method_hash == task.method_hash:
        return True
    # HiGHS's word is taken only from the present code, which knows when to doubt it.
    if proof.details.get("proved_by") == "highs":
        return False
    return _passes_the_checker(proof, task.instance)


def _passes_the_checker(row: Row, instance: Instance) -> bool:
    try:
        return instance.check(msgspec.json.decode(row.solution)) == row.objective
    except InvalidSolution:
        return False


def _time_limit_agrees(row: Row, task: Task) -> bool:
    """Tell whether the stored run had the task's time limit, or would end the same under it."""
    stored_limit = math.inf if row.time_limit is None else row.time_limit
    if stored_limit == task.time_limit:
        return True
    if task.method.users_heuristic is not None:
        return False  # it is told its limit, and may have acted on it
    return not row.timed_out and (row.seconds or 0) <= task.time_limit
