"""Confidence intervals and paired comparisons.

An instance is one sample. Its runs with several seeds are not independent, so they are averaged
first. SciPy is slow to import, so each function imports what it needs of it.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from wavebound.harness.results.rows import INFINITE, Interval, Row, StoredRatio

# The quantile of Student's distribution for a two-sided 95% interval.
_QUANTILE = 0.975
# Wilcoxon's test is exact for up to this many differences, and approximate above. SciPy's own
# choice for a few tied values is a permutation test, which takes seconds.
_MOST_FOR_EXACT_TEST = 25


def _instance_means(rows: Sequence[Row], figure: Callable[[Row], StoredRatio]) -> dict[str, float]:
    """Average a figure over each instance's runs, leaving out missing and infinite values."""
    values = defaultdict(list)
    for row in rows:
        value = figure(row)
        if value is not None and math.isfinite(float(value)):
            values[row.instance].append(float(value))
    return {instance: sum(found) / len(found) for instance, found in values.items()}


def confidence(samples: Sequence[float]) -> Interval | None:
    """Compute Student's 95% interval for the mean. It needs two samples."""
    from scipy.special import stdtrit

    count = len(samples)
    if count < 2:
        return None
    mean = np.mean(samples)
    margin = stdtrit(count - 1, _QUANTILE) * np.std(samples, ddof=1) / math.sqrt(count)
    return float(mean - margin), float(mean + margin)


def ratio_confidence(rows: Sequence[Row]) -> Interval | None:
    """Compute the 95% interval for the mean ratio.

    Where an optimum is unproved, it covers the intervals for both ends of the ratio.
    """
    finite = [row for row in rows if row.has_finite_ratio]
    of_low_ends = confidence(list(_instance_means(finite, lambda row: row.ratio_low).values()))
    of_high_ends = confidence(list(_instance_means(finite, lambda row: row.ratio_high).values()))
    if of_low_ends is None:
        return None
    low = max(1.0, of_low_ends[0])  # no ratio is below 1
    if of_high_ends is None or any(row.ratio_high == INFINITE for row in finite):
        return low, math.inf
    return low, max(of_low_ends[1], of_high_ends[1])


@dataclass
class Pair:
    """Two methods, compared on the instances that both solved.

    Attributes:
        wins: The instances on which the first method is better.
        advantage: By how much the first method's objective is better on average.
        interval: The 95% interval for that mean.
        p: The p-value of Wilcoxon's signed-rank test.
    """

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    advantage: float
    interval: Interval | None
    p: float


def paired(methods: Mapping[str, Sequence[Row]], maximize: bool) -> list[Pair]:
    """Compare every two methods that solved a common instance, with Holm's correction of p."""
    objectives = {
        method: _instance_means(rows, lambda row: row.objective) for method, rows in methods.items()
    }
    pairs = []
    for first, second in combinations(objectives, 2):
        common = [name for name in objectives[first] if name in objectives[second]]
        if not common:
            continue
        advantages = np.array([objectives[first][i] - objectives[second][i] for i in common])
        if not maximize:
            advantages = -advantages
        pairs.append(_pair(first, second, advantages))
    _apply_holms_correction(pairs)
    return pairs


def _pair(first: str, second: str, advantages: NDArray[np.float64]) -> Pair:
    return Pair(
        first=first,
        second=second,
        wins=int(np.count_nonzero(advantages > 0)),
        ties=int(np.count_nonzero(advantages == 0)),
        losses=int(np.count_nonzero(advantages < 0)),
        advantage=float(advantages.mean()),
        interval=confidence(advantages.tolist()),
        p=_signed_rank_p(advantages),
    )


def _signed_rank_p(differences: NDArray[np.float64]) -> float:
    from scipy.stats import wilcoxon

    nonzero = differences[differences != 0]
    if len(nonzero) == 0:
        return 1.0
    method = "exact" if len(nonzero) <= _MOST_FOR_EXACT_TEST else "approx"
    return float(wilcoxon(nonzero, method=method).pvalue)


def _apply_holms_correction(pairs: Sequence[Pair]) -> None:
    """Raise the p-values to allow for the number of tests.

    Of n values, the smallest is multiplied by n, the next by n - 1, and so on. No corrected value
    is below an earlier one, or above 1.
    """
    previous = 0.0
    for rank, pair in enumerate(sorted(pairs, key=lambda pair: pair.p)):
        corrected = min(1.0, pair.p * (len(pairs) - rank))
        pair.p = max(previous, corrected)
        previous = pair.p
