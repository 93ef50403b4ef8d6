"""How ratios, times and counts are written in every kind of table."""

import math

from wavebound.harness.results.rows import Interval
from wavebound.harness.results.summary import Summary

ABSENT = "-"  # stands for a figure that does not exist
LEGEND = (
    "A range stands where an optimum is unproved. "
    "'optimal' and 'mean gap' count the runs whose optimum is proved."
)

# Ratios are written to three decimals.
_STEPS_PER_UNIT = 1000
# Keeps a float's last digit from pushing a ratio such as 1.2 to the next step.
_ROUNDING_TOLERANCE = 1e-9
# Shorter times are written in milliseconds.
_LEAST_SECONDS = 0.1


def span(interval: Interval | None) -> str:
    """Write a ratio as one number, or as a range that is rounded outward so that it still holds."""
    if interval is None:
        return ABSENT
    low, high = interval
    if low == high:
        return f"{low:.3f}"
    low = math.floor(low * _STEPS_PER_UNIT + _ROUNDING_TOLERANCE) / _STEPS_PER_UNIT
    if not math.isinf(high):
        high = math.ceil(high * _STEPS_PER_UNIT - _ROUNDING_TOLERANCE) / _STEPS_PER_UNIT
    return f"{low:.3f}..{high:.3f}"


def duration(seconds: float | None) -> str:
    if seconds is None:
        return ABSENT
    if seconds >= _LEAST_SECONDS:
        return f"{seconds:.2f} s"
    return f"{1000 * seconds:.1f} ms"


def _number(value: float | None, format_spec: str) -> str:
    return ABSENT if value is None else format(value, format_spec)


def cells_by_heading(summary: Summary) -> dict[str, str]:
    """Write each of a method's figures, under the heading of its column."""
    optimal = f"{summary.optimal}/{summary.proved}" if summary.proved else ABSENT
    return {
        "method": summary.method,
        "runs": str(summary.runs),
        "mean ratio": span(summary.mean_ratio),
        "total ratio": span(summary.total_ratio),
        "worst": span(summary.worst_ratio),
        "guarantee": _number(summary.guarantee, ".3g"),
        "optimal": optimal,
        "mean gap": _number(summary.mean_gap, ".2f"),
        "time": duration(summary.mean_seconds),
    }


def caveats(summary: Summary) -> str:
    """Count the runs that a method's figures do not fully describe. Empty if there are none."""
    counts = {
        "infinite ratio(s)": summary.infinite,
        "with an unproved optimum": summary.unproved,
        "timed out": summary.timed_out,
        "without a solution": summary.unsolved,
        "skipped": summary.skipped,
        "failed": summary.errors,
    }
    return ", ".join(f"{count} {what}" for what, count in counts.items() if count)
