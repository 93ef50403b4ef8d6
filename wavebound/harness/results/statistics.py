"""Confidence intervals and paired comparisons. An instance is one sample, whatever its seeds."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from wavebound.harness.results.rows import Row


def by_instance(rows: Sequence[Row], figure: Callable[[Row], Any]) -> dict[str, float]:
    """Each instance's mean over its seeds, of the figures that are finite."""
    values = defaultdict(list)
    for row in rows:
        if (value := figure(row)) is not None and math.isfinite(float(value)):
            values[row.instance].append(float(value))
    return {name: sum(found) / len(found) for name, found in values.items()}


def confidence(values: Sequence[float]) -> tuple[float, float] | None:
    """Student's 95% interval for the mean."""
    from scipy.special import stdtrit

    if len(values) < 2:
        return None
    margin = stdtrit(len(values) - 1, 0.975) * np.std(values, ddof=1) / math.sqrt(len(values))
    return float(np.mean(values) - margin), float(np.mean(values) + margin)


def ratio_confidence(rows: Sequence[Row]) -> tuple[float, float] | None:
    """For the mean ratio, widened to cover both ends where an optimum is unproved."""
    finite = [row for row in rows if row.ratio_low not in (None, "inf")]
    low = confidence(list(by_instance(finite, lambda row: row.ratio_low).values()))
    high = confidence(list(by_instance(finite, lambda row: row.ratio_high).values()))
    if low is None:
        return None
    unbounded = high is None or any(row.ratio_high == "inf" for row in finite)
    return max(1.0, low[0]), math.inf if unbounded or high is None else max(low[1], high[1])


@dataclass
class Pair:
    """How much better the first method's objective is, on the instances that both solved."""

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    advantage: float
    interval: tuple[float, float] | None
    p: float  # Wilcoxon's signed-rank test, with Holm's correction for all pairs of the problem


def paired(methods: Mapping[str, Sequence[Row]], maximize: bool) -> list[Pair]:
    from scipy.stats import wilcoxon

    found = {name: by_instance(rows, lambda row: row.objective) for name, rows in methods.items()}
    pairs = []
    for (first, one), (second, other) in combinations(found.items(), 2):
        leads = np.array([one[name] - other[name] for name in one if name in other])
        if len(leads):
            leads *= 1 if maximize else -1
            counts = [int((np.sign(leads) == sign).sum()) for sign in (1, 0, -1)]
            unequal = leads[leads != 0]
            # SciPy's own choice for a few tied values is a permutation test that takes seconds.
            how = "exact" if len(unequal) <= 25 else "approx"
            p = float(wilcoxon(unequal, method=how).pvalue) if len(unequal) else 1.0
            interval = confidence(leads.tolist())
            pairs.append(
                Pair(
                    first, second, counts[0], counts[1], counts[2], float(leads.mean()), interval, p
                )
            )
    floor = 0.0
    for rank, pair in enumerate(sorted(pairs, key=lambda pair: pair.p)):
        pair.p = floor = max(floor, min(1.0, pair.p * (len(pairs) - rank)))
    return pairs
