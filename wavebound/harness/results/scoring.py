"""The ratios of runs, from the best solution and the best bound that any run has for the instance.

Scoring also holds the runs against each other. If they contradict one another, then a bound, a
proof or a guarantee is false, and the study stops with ``SoundnessError``.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from wavebound.catalog import declarations
from wavebound.harness.results.rows import INFINITE, Row, StoredRatio
from wavebound.problems.errors import SoundnessError
from wavebound.problems.registry import problem_type

# A guarantee is stored as a float. Read as a fraction with at most this denominator, 5/3 is
# exact again, and a run that just meets it does not count as breaking it.
_GUARANTEE_DENOMINATOR = 1000


class BestKnown(NamedTuple):
    """An instance's best objective and best bound. The optimum is proved if they are equal."""

    objective: int
    bound: int


class _Claim(NamedTuple):
    """An objective or a bound, and the method that it comes from."""

    value: int
    method: str


def ratio(objective: int, optimum: int, maximize: bool) -> float:
    """Divide so that a worse objective gives a larger ratio. 0 / 0 is 1, and x / 0 is infinite."""
    numerator, denominator = _larger_and_smaller(objective, optimum, maximize)
    if denominator != 0:
        return numerator / denominator
    if numerator != 0:
        return math.inf
    return 1.0


def _larger_and_smaller(objective: int, optimum: int, maximize: bool) -> tuple[int, int]:
    if maximize:
        return optimum, objective
    return objective, optimum


def score(rows: Sequence[Row]) -> None:
    """Fill in the optimum, the ratios and the gap of all runs on one instance.

    Raises:
        SoundnessError: A solution contradicts a bound or a proof of infeasibility, or a method
            broke its guarantee.
    """
    maximize = declarations.named(rows[0].problem).kind.maximize
    solutions = [_Claim(row.objective, row.method) for row in rows if row.objective is not None]
    bounds = [_Claim(row.bound, row.method) for row in rows if row.bound is not None]
    _mark_if_infeasible(rows, solutions)
    if not solutions or not bounds:
        return

    best = _best_consistent(rows[0].instance, solutions, bounds, maximize)
    optimum = best.objective if best.objective == best.bound else None
    for row in rows:
        row.optimum = optimum
        _fill_ratios(row, best, maximize)
        _require_guarantee(row, best.objective, maximize)


def _mark_if_infeasible(rows: Sequence[Row], solutions: Sequence[_Claim]) -> None:
    """Flag every run on the instance if one of them proved that it has no solution."""
    refuting_methods = [row.method for row in rows if row.status == "infeasible"]
    if not refuting_methods:
        return
    if solutions:
        raise SoundnessError(
            f"{rows[0].instance}: {solutions[0].method} found a valid solution, "
            f"though {refuting_methods[0]} claims to have proved that there is none"
        )
    for row in rows:
        row.details = row.details | {"infeasible": True}


def _best_consistent(
    instance: str, solutions: Sequence[_Claim], bounds: Sequence[_Claim], maximize: bool
) -> BestKnown:
    """Pick the best solution and the tightest bound, and refuse a solution that beats the bound."""
    sign = -1 if maximize else 1

    def as_cost(claim: _Claim) -> tuple[int, str]:
        return sign * claim.value, claim.method

    solution = min(solutions, key=as_cost)
    bound = max(bounds, key=as_cost)
    if sign * solution.value < sign * bound.value:
        raise SoundnessError(
            f"{instance}: {solution.method} found a valid solution with objective "
            f"{solution.value}, better than the bound {bound.value} that {bound.method} claims "
            "to have proved"
        )
    return BestKnown(solution.value, bound.value)


def _fill_ratios(row: Row, best: BestKnown, maximize: bool) -> None:
    if row.objective is None:
        return
    row.ratio_low = _as_stored(ratio(row.objective, best.objective, maximize))
    row.ratio_high = _as_stored(ratio(row.objective, best.bound, maximize))
    if best.objective == best.bound:
        row.ratio = row.ratio_low
        row.gap = abs(row.objective - best.objective)
    else:
        row.ratio = None
        row.gap = None


def _as_stored(value: float) -> StoredRatio:
    return INFINITE if math.isinf(value) else value


def _require_guarantee(row: Row, best_objective: int, maximize: bool) -> None:
    """Refuse a run that is further from the best known solution than its guarantee allows.

    The optimum need not be proved for that, since it is at least as good as this solution.
    """
    if row.objective is None or not row.guarantee:
        return
    guarantee = Fraction(row.guarantee).limit_denominator(_GUARANTEE_DENOMINATOR)
    larger, smaller = _larger_and_smaller(row.objective, best_objective, maximize)
    if larger > guarantee * smaller:
        raise SoundnessError(
            f"{row.instance}: {row.method} broke its guarantee of {row.guarantee:g}, "
            f"with objective {row.objective} against {best_objective}"
        )


def best_known(rows: Sequence[Row], references: Iterable[Row]) -> dict[str, BestKnown]:
    """Find the best objective and bound of each instance that has both, by the instance's name.

    Runs count together if they have the same ``subject``, whatever their instance is called.

    Args:
        rows: Runs on one problem.
        references: Further runs, whose solutions and bounds count too.
    """
    objectives = defaultdict(list)
    bounds = defaultdict(list)
    for row in (*rows, *references):
        if row.objective is not None:
            objectives[row.subject].append(row.objective)
        if row.bound is not None:
            bounds[row.subject].append(row.bound)

    maximize = problem_type(rows[0].problem).maximize
    subjects = {row.instance: row.subject for row in rows}
    known = {}
    for name, subject in subjects.items():
        if not objectives[subject] or not bounds[subject]:
            continue
        if maximize:
            known[name] = BestKnown(max(objectives[subject]), min(bounds[subject]))
        else:
            known[name] = BestKnown(min(objectives[subject]), max(bounds[subject]))
    return known
