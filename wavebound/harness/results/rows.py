"""The row: the record of one run, which is one line of ``runs.jsonl``."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import msgspec

from wavebound.problems import fields

JsonObject = dict[str, Any]
# JSON has no infinity, so an infinite ratio is stored as the text "inf".
StoredRatio = float | str | None
INFINITE = "inf"
# A ratio's low and high ends, which are equal if the optimum is proved.
Interval = tuple[float, float]


class Subject(NamedTuple):
    """What a run solved. Runs share solutions and bounds only if their subjects are equal.

    Attributes:
        instance_hash: The instance's digest.
        plugin_hash: The hash of the user's class that checks the instance, or "" for our classes.
    """

    instance_hash: str
    plugin_hash: str


class Row(msgspec.Struct, kw_only=True):
    """One run. The names and the order of the fields are part of the stored format.

    Attributes:
        instance: The instance's name, which is unique within a study.
        method: The method's label in the study.
        status: As in a ``Result``, or "skipped" or "error".
        reason: Why the run was skipped or failed.
        optimum: The optimum, if some run on the instance proved it.
        gap: The distance of the objective from the proved optimum.
        ratio: The ratio to the proved optimum.
        ratio_low: The ratio to the best solution of any run on the instance.
        ratio_high: The ratio to the best bound of any run on the instance.
        certificate: The file that proves the optimum, relative to the study's folder.
        kind: "exact" or "heuristic".
        guarantee: The method's proved ratio, if its conditions hold on the instance.
        parameters: The options that the study made the instance with.
        details: As in a ``Result``. A study adds the flags "planted" and "infeasible".
        method_hash: Changes with the method's code and options.
        time_limit: In seconds, or None for no limit.
        solution: The solution's JSON text, which is decoded only where it is used.
    """

    format: int = fields.FORMAT
    instance: str
    problem: str
    method: str
    seed: int
    status: str
    reason: str | None = None
    stopped: str | None = None
    objective: int | None = None
    bound: int | None = None
    optimum: int | None = None
    gap: int | None = None
    ratio: StoredRatio = None
    ratio_low: StoredRatio = None
    ratio_high: StoredRatio = None
    seconds: float | None = None
    certificate: str | None = None
    kind: str = "heuristic"
    guarantee: float | None = None
    size: int = 0
    density: float = 0.0
    parameters: JsonObject = {}
    details: JsonObject = {}
    instance_hash: str = ""
    method_hash: str = ""
    time_limit: float | None = None
    versions: dict[str, str] = {}
    machine: str = ""
    solution: msgspec.Raw = msgspec.Raw(b"null")

    @property
    def subject(self) -> Subject:
        return Subject(self.instance_hash, self.versions.get("plugin", ""))

    @property
    def timed_out(self) -> bool:
        return self.stopped == "time-limit"

    @property
    def ratio_interval(self) -> Interval | None:
        """Both ends of the ratio as numbers, or None if the run has no ratio."""
        if self.ratio_low is None or self.ratio_high is None:
            return None
        return float(self.ratio_low), float(self.ratio_high)

    @property
    def has_finite_ratio(self) -> bool:
        """Whether the ratio's low end is finite. Its high end may still be infinite."""
        return self.ratio_low not in (None, INFINITE)


FIELDS_WITHOUT_SOLUTION = [name for name in Row.__struct_fields__ if name != "solution"]


def by_problem(rows: Iterable[Row]) -> dict[str, list[Row]]:
    """Group rows by their problem, in the order of first appearance."""
    grouped = defaultdict(list)
    for row in rows:
        grouped[row.problem].append(row)
    return dict(grouped)


def by_method(rows: Iterable[Row]) -> dict[str, list[Row]]:
    """Group rows by their method's label, in the order of first appearance."""
    grouped = defaultdict(list)
    for row in rows:
        grouped[row.method].append(row)
    return dict(grouped)
