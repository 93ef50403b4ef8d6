"""One run as it is stored, and its ratio."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import msgspec

from wavebound.catalog import declarations
from wavebound.problems import fields
from wavebound.problems.errors import SoundnessError

Ratio = float | str | None  # infinity is stored as "inf"


class Row(msgspec.Struct, kw_only=True):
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
    ratio: Ratio = None
    ratio_low: Ratio = None
    ratio_high: Ratio = None
    seconds: float | None = None
    certificate: str | None = None  # the file, if any, that proves the optimum
    kind: str = "heuristic"
    guarantee: float | None = None
    size: int = 0
    density: float = 0.0
    parameters: dict[str, Any] = {}
    details: dict[str, Any] = {}
    instance_hash: str = ""
    method_hash: str = ""
    time_limit: float | None = None
    versions: dict[str, str] = {}
    machine: str = ""
    solution: msgspec.Raw = msgspec.Raw(b"null")  # decoded only where it is used

    @property
    def subject(self) -> tuple[str, str]:
        """What was solved. Runs share solutions and bounds only if this is the same."""
        return self.instance_hash, self.versions.get("plugin", "")


def ratio(objective: int, optimum: int, maximize: bool) -> float:
    """At least 1 for a true optimum; 0 / 0 is 1 and x / 0 is infinite."""
    top, bottom = (optimum, objective) if maximize else (objective, optimum)
    return top / bottom if bottom else math.inf if top else 1.0


def _stored(value: float) -> Ratio:
    return "inf" if math.isinf(value) else value


def score(rows: Sequence[Row]) -> None:
    """Fill in the ratios of one instance's runs, from the best solution and bound among them."""
    maximize = declarations.named(rows[0].problem).kind.maximize
    sign = -1 if maximize else 1
    solved = [(sign * row.objective, row.method) for row in rows if row.objective is not None]
    bounded = [(sign * row.bound, row.method) for row in rows if row.bound is not None]
    if refuter := next((row.method for row in rows if row.status == "infeasible"), None):
        if solved:
            raise SoundnessError(
                f"{rows[0].instance}: {solved[0][1]} found a valid solution, "
                f"though {refuter} claims to have proved that there is none"
            )
        for row in rows:
            row.details = row.details | {"infeasible": True}
    if not solved or not bounded:
        return
    (best, finder), (bound, prover) = min(solved), max(bounded)
    if best < bound:
        raise SoundnessError(
            f"{rows[0].instance}: {finder} found a valid solution with objective {sign * best}, "
            f"better than the bound {sign * bound} that {prover} claims to have proved"
        )
    best, bound = sign * best, sign * bound
    for row in rows:
        row.optimum = best if best == bound else None
        if row.objective is None:
            continue
        low, high = ratio(row.objective, best, maximize), ratio(row.objective, bound, maximize)
        row.ratio_low, row.ratio_high = _stored(low), _stored(high)
        row.ratio = _stored(low) if best == bound else None
        row.gap = abs(row.objective - best) if best == bound else None
        # The best known solution is enough to show a guarantee broken.
        larger, smaller = (best, row.objective) if maximize else (row.objective, best)
        if row.guarantee and larger > Fraction(row.guarantee).limit_denominator(1000) * smaller:
            raise SoundnessError(
                f"{row.instance}: {row.method} broke its guarantee of {row.guarantee:g}, "
                f"with objective {row.objective} against {best}"
            )
