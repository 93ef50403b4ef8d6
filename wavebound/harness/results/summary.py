"""The figures of one method on a set of instances: its counts, its means and its worst ratio."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean

from wavebound.harness.results.rows import Interval, Row
from wavebound.harness.results.scoring import BestKnown, ratio


@dataclass(frozen=True)
class Scope:
    """Which instances count in the figures of methods that are compared with each other.

    An instance that one method's mean must leave out is left out of every method's mean, so that
    the means stay comparable. Instances go by their names.

    Attributes:
        maximize: The direction of the problem.
        known: The best objective and the best bound of each instance.
        unsolved: The instances that some method did not solve. They are in no mean or total.
        infinite: The instances on which some ratio is infinite and, if there are any, all whose
            optimum is 0. They are in no mean ratio.
    """

    maximize: bool = False
    known: Mapping[str, BestKnown] = field(default_factory=dict)
    unsolved: frozenset[str] = frozenset()
    infinite: frozenset[str] = frozenset()

    @property
    def outside_mean_ratio(self) -> frozenset[str]:
        return self.unsolved | self.infinite


_STANDING_ALONE = Scope()  # for a method that is compared with no other


@dataclass(frozen=True)
class Summary:
    """One method's figures. The fields are public, as the keys of ``Comparison.summary``.

    Attributes:
        runs: The runs that were not skipped.
        unsolved: The runs that ended without a solution and without an error.
        unproved: The runs on instances with neither a proved optimum nor proved infeasibility.
        infinite: The runs with an infinite ratio.
        guarantee: The proved ratio, if it holds for every run that has a solution.
        optimal: The runs that reached the proved optimum.
        proved: The runs on instances with a proved optimum.
        total_ratio: The ratio of the sum of the objectives to the sum of the optima.
        left_out: The runs that have a ratio, and are not in ``mean_ratio``.
    """

    problem: str
    method: str
    runs: int
    skipped: int
    errors: int
    unsolved: int
    timed_out: int
    unproved: int
    infinite: int
    mean_ratio: Interval | None
    worst_ratio: Interval | None
    guarantee: float | None
    optimal: int
    proved: int
    mean_gap: float | None
    mean_seconds: float | None
    total_ratio: Interval | None
    left_out: int


def summarize(rows: Sequence[Row], scope: Scope = _STANDING_ALONE) -> Summary:
    """Sum up the runs of one method on one problem."""
    statuses = Counter(row.status for row in rows)
    not_skipped = [row for row in rows if row.status != "skipped"]
    with_ratio = [row for row in rows if row.ratio_interval]
    in_totals = [row for row in with_ratio if row.instance not in scope.unsolved]
    in_mean_ratio = [
        row for row in in_totals if row.has_finite_ratio and row.instance not in scope.infinite
    ]
    all_ratios = _intervals(with_ratio)
    return Summary(
        problem=rows[0].problem,
        method=rows[0].method,
        runs=len(not_skipped),
        skipped=statuses["skipped"],
        errors=statuses["error"],
        unsolved=statuses["unknown"],
        timed_out=sum(1 for row in rows if row.timed_out),
        unproved=sum(1 for row in not_skipped if _is_unproved(row)),
        infinite=sum(1 for low, _ in all_ratios if math.isinf(low)),
        mean_ratio=_mean_interval(_intervals(in_mean_ratio)),
        worst_ratio=_worst_interval(all_ratios),
        guarantee=common_guarantee(rows),
        optimal=sum(1 for row in rows if row.gap == 0),
        proved=sum(1 for row in not_skipped if row.optimum is not None),
        mean_gap=_mean([row.gap for row in in_totals if row.gap is not None]),
        mean_seconds=_mean([row.seconds for row in rows if row.seconds is not None]),
        total_ratio=_total_ratio(in_totals, scope),
        left_out=len(with_ratio) - len(in_mean_ratio),
    )


def common_guarantee(rows: Sequence[Row]) -> float | None:
    """Return the guarantee that holds for every run with a solution, if there is one."""
    guarantees = {row.guarantee for row in rows if row.objective is not None}
    if len(guarantees) != 1:
        return None
    return guarantees.pop()


def _is_unproved(row: Row) -> bool:
    return row.optimum is None and "infeasible" not in row.details


def _intervals(rows: Sequence[Row]) -> list[Interval]:
    intervals = (row.ratio_interval for row in rows)
    return [interval for interval in intervals if interval is not None]


def _mean(values: Sequence[float]) -> float | None:
    return fmean(values) if values else None


def _mean_interval(intervals: Sequence[Interval]) -> Interval | None:
    if not intervals:
        return None
    lows, highs = zip(*intervals)
    return fmean(lows), fmean(highs)


def _worst_interval(intervals: Sequence[Interval]) -> Interval | None:
    if not intervals:
        return None
    lows, highs = zip(*intervals)
    return max(lows), max(highs)


def _total_ratio(rows: Sequence[Row], scope: Scope) -> Interval | None:
    """Compare the sum of the objectives with that of the best solutions, and of the best bounds."""
    counted = [row for row in rows if row.instance in scope.known]
    if not counted:
        return None
    objectives = sum(row.objective or 0 for row in counted)
    best_objectives = sum(scope.known[row.instance].objective for row in counted)
    best_bounds = sum(scope.known[row.instance].bound for row in counted)
    low = ratio(objectives, best_objectives, scope.maximize)
    high = ratio(objectives, best_bounds, scope.maximize)
    return low, high
