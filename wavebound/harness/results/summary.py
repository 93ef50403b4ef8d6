"""The figures of each method on each problem, and their wording in a table."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean

from wavebound.harness.results.rows import Row

Interval = tuple[float, float]
HEADINGS = ("method", "runs", "mean ratio", "worst", "guarantee", "optimal", "mean gap", "time")
LEGEND = (
    "A range stands where an optimum is unproved. "
    "'optimal' and 'mean gap' count the runs whose optimum is proved."
)


@dataclass(frozen=True)
class Summary:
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

    def cells(self) -> list[str]:
        return [
            self.method,
            str(self.runs),
            span(self.mean_ratio),
            span(self.worst_ratio),
            "-" if self.guarantee is None else f"{self.guarantee:g}",
            f"{self.optimal}/{self.proved}" if self.proved else "-",
            "-" if self.mean_gap is None else f"{self.mean_gap:.2f}",
            duration(self.mean_seconds),
        ]

    def notes(self) -> str:
        counts = {
            "infinite ratio(s) left out of the mean": self.infinite,
            "with an unproved optimum": self.unproved,
            "timed out": self.timed_out,
            "without a solution": self.unsolved,
            "skipped": self.skipped,
            "failed": self.errors,
        }
        return ", ".join(f"{count} {what}" for what, count in counts.items() if count)


def duration(seconds: float | None) -> str:
    if seconds is None:
        return "-"
    return f"{seconds:.2f} s" if seconds >= 0.1 else f"{1000 * seconds:.1f} ms"


def span(interval: Interval | None) -> str:
    if interval is None:
        return "-"
    low, high = interval
    if low == high:
        return f"{low:.3f}"
    # The ends are rounded outward, so that the printed range still holds.
    upper = high if math.isinf(high) else math.ceil(high * 1000 - 1e-9) / 1000
    return f"{math.floor(low * 1000 + 1e-9) / 1000:.3f}..{upper:.3f}"


def interval(row: Row) -> Interval | None:
    if row.ratio_low is None or row.ratio_high is None:
        return None
    return float(row.ratio_low), float(row.ratio_high)


def grouped(rows: Iterable[Row]) -> dict[str, dict[str, list[Row]]]:
    """The runs by problem, and then by method."""
    groups: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        groups[row.problem][row.method].append(row)
    return {problem: dict(methods) for problem, methods in groups.items()}


def summarize(rows: Sequence[Row]) -> Summary:
    """Of the runs of one method on one problem."""
    status = Counter(row.status for row in rows)
    spans = [ends for row in rows if (ends := interval(row))]
    finite = [ends for ends in spans if math.isfinite(ends[0])]
    gaps = [row.gap for row in rows if row.gap is not None]
    times = [row.seconds for row in rows if row.seconds is not None]
    guarantees = {row.guarantee for row in rows if row.objective is not None}
    ran = [row for row in rows if row.status != "skipped"]
    return Summary(
        problem=rows[0].problem,
        method=rows[0].method,
        runs=len(ran),
        skipped=status["skipped"],
        errors=status["error"],
        unsolved=status["unknown"],
        timed_out=sum(row.stopped == "time-limit" for row in rows),
        unproved=sum(row.optimum is None and "infeasible" not in row.details for row in ran),
        infinite=len(spans) - len(finite),
        mean_ratio=(fmean(s[0] for s in finite), fmean(s[1] for s in finite)) if finite else None,
        worst_ratio=(max(s[0] for s in spans), max(s[1] for s in spans)) if spans else None,
        guarantee=guarantees.pop() if len(guarantees) == 1 else None,
        optimal=gaps.count(0),
        proved=sum(row.optimum is not None for row in ran),
        mean_gap=fmean(gaps) if gaps else None,
        mean_seconds=fmean(times) if times else None,
    )
