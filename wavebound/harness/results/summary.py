"""The figures of each method on each problem, and their wording in a table."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean

from wavebound.harness.results.rows import Row, ratio

Interval = tuple[float, float]
_HEADINGS = ("mean ratio", "total ratio", "worst", "guarantee", "optimal", "mean gap", "time")
_WITH_ZEROS = ("total ratio", "mean gap", "mean ratio", "worst", "guarantee", "optimal", "time")
LEGEND = (
    "A range stands where an optimum is unproved. "
    "'optimal' and 'mean gap' count the runs whose optimum is proved."
)


@dataclass(frozen=True)
class Scope:
    """What the figures of methods that are compared have in common. Instances go by name."""

    maximize: bool = False
    known: Mapping[str, tuple[int, int]] = field(default_factory=dict)  # best objective and bound
    unsolved: frozenset[str] = frozenset()  # by some method, and so in no mean or total
    infinite: frozenset[str] = frozenset()  # for some method, or with an optimum of 0: in no mean


def headings(zeros: bool) -> tuple[str, ...]:
    """Where optima of 0 occur, the figures that they do not distort come first."""
    return "method", "runs", *(_WITH_ZEROS if zeros else _HEADINGS)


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
    total_ratio: Interval | None
    left_out: int

    def cells(self, zeros: bool = False) -> list[str]:
        figures = {
            "method": self.method,
            "runs": str(self.runs),
            "mean ratio": span(self.mean_ratio),
            "total ratio": span(self.total_ratio),
            "worst": span(self.worst_ratio),
            "guarantee": "-" if self.guarantee is None else f"{self.guarantee:.3g}",
            "optimal": f"{self.optimal}/{self.proved}" if self.proved else "-",
            "mean gap": "-" if self.mean_gap is None else f"{self.mean_gap:.2f}",
            "time": duration(self.mean_seconds),
        }
        return [figures[heading] for heading in headings(zeros)]

    def brief(self, zeros: bool) -> str:
        """The leading figure; where optima of 0 occur, with the mean gap."""
        if not zeros:
            return span(self.mean_ratio)
        return span(self.total_ratio) + (
            "" if self.mean_gap is None else f" (+{self.mean_gap:.1f})"
        )

    def notes(self) -> str:
        counts = {
            "infinite ratio(s)": self.infinite,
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


def _total(rows: Sequence[Row], scope: Scope) -> Interval | None:
    """The ratio of the sums, against the best solutions and against the best bounds."""
    if not (known := [scope.known[row.instance] for row in rows if row.instance in scope.known]):
        return None
    total = sum(row.objective or 0 for row in rows if row.instance in scope.known)
    best, bound = map(sum, zip(*known))
    return ratio(total, best, scope.maximize), ratio(total, bound, scope.maximize)


def summarize(rows: Sequence[Row], scope: Scope = Scope()) -> Summary:  # noqa: B008
    """Of the runs of one method on one problem."""
    status = Counter(row.status for row in rows)
    spans = [ends for row in rows if (ends := interval(row))]
    shared = [row for row in rows if interval(row) and row.instance not in scope.unsolved]
    counted = (interval(row) for row in shared if row.instance not in scope.infinite)
    finite = [ends for ends in counted if ends and math.isfinite(ends[0])]
    gaps = [row.gap for row in shared if row.gap is not None]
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
        infinite=sum(math.isinf(low) for low, _ in spans),
        mean_ratio=(fmean(s[0] for s in finite), fmean(s[1] for s in finite)) if finite else None,
        worst_ratio=(max(s[0] for s in spans), max(s[1] for s in spans)) if spans else None,
        guarantee=guarantees.pop() if len(guarantees) == 1 else None,
        optimal=sum(row.gap == 0 for row in rows),
        proved=sum(row.optimum is not None for row in ran),
        mean_gap=fmean(gaps) if gaps else None,
        mean_seconds=fmean(times) if times else None,
        total_ratio=_total(shared, scope),
        left_out=len(spans) - len(finite),
    )
