"""Integer programs whose bound is to be a proof. Every such program is solved here.

HiGHS computes in floating point, so its word is taken only while the numbers are small, as
``mip_scaling`` defines. Otherwise HiGHS only finds solutions, and CP-SAT then looks for a better
one in integers. Every bound, optimum and infeasibility is then CP-SAT's.
"""

import copy
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from wavebound.problems.errors import WaveboundError
from wavebound.runtime.run import Basis, Run, Stop, ceiling
from wavebound.solvers import cpsat, highs
from wavebound.solvers.highs import Program, Vector
from wavebound.solvers.mip_exact import NoRestatement, Restatement
from wavebound.solvers.mip_numbers import Exact, Sum, common_divisor, magnitude
from wavebound.solvers.mip_scaling import LARGEST_VALUE, in_small_numbers
from wavebound.solvers.verdict import Figure, Value

# The share of the time that HiGHS gets where it only finds solutions. CP-SAT has the rest.
_FINDING_SHARE = 0.5
# A row may be broken by this much, as in HiGHS, plus this share of its terms for their rounding.
_ROW_TOLERANCE = 1e-6
_ROW_ROUNDING = 1e-15
# An objective that moves in finer steps than this counts as continuous. It is optimal within this
# share of its size, and always within the given gap, which is too small to hide an integer.
_FINEST_STEP = Fraction(1, 10**6)
_RELATIVE_GAP = Fraction(1, 10**6)
_WIDEST_GAP = Fraction(1, 4)


@dataclass
class Outcome:
    """``status`` is optimal, infeasible or stopped. It and ``bound`` rest on ``basis``."""

    status: str = "stopped"
    basis: Basis = "highs"
    bound: Figure | None = None
    objective: Exact | None = None
    values: Vector | None = None  # of the best solution, whole in the integer columns


def minimize(
    program: Program,
    run: Run,
    stage: str,
    on_solution: Callable[[Vector], object] = lambda values: None,
    on_bound: Callable[[Figure, Basis], object] = lambda bound, basis: None,
    **options: Any,
) -> Outcome:
    """Solve a program, and pass on each solution and each safe bound. ``options`` are for HiGHS.

    Raises:
        StageLost: HiGHS failed in every way, and left no solution.
    """
    run.checkpoint()
    search = _Search(program, run, on_solution, on_bound)
    with suppress(Stop):
        search.by_highs(options)
        if not search.trusted:
            search.by_cpsat()
    if search.failure is not None:
        lost = highs.lose(run, stage, search.failure)
        if search.outcome.values is None:
            raise lost
    return search.outcome


class _Search:
    """The best solution and the best safe bound of one program, from either solver."""

    def __init__(
        self,
        program: Program,
        run: Run,
        on_solution: Callable[[Vector], object],
        on_bound: Callable[[Figure, Basis], object],
    ) -> None:
        self.program, self.run = program, run
        self.on_solution, self.on_bound = on_solution, on_bound
        self.outcome = Outcome()
        self.failure: str | None = None
        self.integer = np.array(program.integer, dtype=bool)
        self.free = np.not_equal(program.low, program.high)
        self.objective = Sum.of(program, enumerate(program.cost))
        self.unit = common_divisor(self.objective.terms.values())
        # Whether the objective takes only values that are whole units apart.
        self.stepped = self.unit >= _FINEST_STEP and self.integer[list(self.objective.terms)].all()
        if not self.stepped:  # a larger unit would magnify HiGHS's tolerance
            self.unit = Fraction(1, self.unit.denominator)
        self.small = in_small_numbers(program, self.objective, self.unit)
        self.trusted = True
        self.highs_run = run.phase()
        if self.small is None:
            self._distrust()

    def _distrust(self) -> None:
        """Take no more bounds from HiGHS, and keep some of the time for CP-SAT."""
        if self.trusted and math.isfinite(self.run.remaining):
            self.highs_run.deadline -= (1 - _FINDING_SHARE) * self.run.remaining
        self.trusted = False

    def by_highs(self, options: dict[str, Any]) -> None:
        ending = highs.persist(
            self.small or self.program,
            self.highs_run,
            self._offer,
            self._take_from_highs,
            mip_abs_gap=0.0,
            **options,
        )
        if ending.status == "unbounded":
            raise WaveboundError(f"the objective of the model has no bound: {ending.cause}")
        if ending.values is not None and not self._offer(ending.values):
            self._distrust()
            self._repair(ending.values, self.integer)
        if ending.status == "optimal" and self.small and ending.values is not None:
            relaxed = math.fsum(ending.values * self.small.cost)  # all there is to a linear program
            self._take_from_highs(ending.bound if self.integer.any() else relaxed)
            if not self._is_settled():  # the solution was better before it was rounded
                self._distrust()
        if not self.trusted:
            return
        if ending.status == "failed":
            self.failure = ending.cause
        elif ending.status == "optimal":
            self.outcome.status = "optimal"
            if not self.stepped and self.outcome.objective is not None:
                self.outcome.bound = float(self.outcome.objective)
        elif ending.status == "infeasible":
            self.outcome.status, self.outcome.bound = "infeasible", None
        elif self.highs_run.timed_out:
            self.run.timed_out = True

    def _take_from_highs(self, bound: float) -> None:
        if bound > LARGEST_VALUE:
            self._distrust()
        if self.trusted and bound >= -LARGEST_VALUE:  # a lower one may yet rise into the range
            units = ceiling(bound) if self.stepped else bound
            self._prove(self.objective.constant + self.unit * units, "highs")

    def by_cpsat(self) -> None:
        """Look for a better solution than the best so far, and bound it exactly."""
        best, cutoff = self.outcome.objective, None
        if best is not None:
            cutoff = best - (self.unit if self.stepped else Fraction(_gap(best), 2))
        try:
            restated = Restatement(self.program, self.objective, cutoff, self.run)
        except NoRestatement as error:
            self.failure = f"its numbers are too large for a proof by HiGHS, and {error}"
            return
        # This bounds the solutions that the cutoff leaves out.
        beyond_cutoff = best if self.stepped else cutoff

        def prove(model_bound: Figure) -> None:
            bound = self._rounded_up(restated.bound(ceiling(model_bound)))
            self._prove(bound if beyond_cutoff is None else min(bound, beyond_cutoff), cpsat.BASIS)

        def offer(value: Value) -> None:
            self._offer(restated.values(value))

        verdict = cpsat.search(restated.model, self.run, cpsat.WITHOUT_PRESOLVE, offer, prove)
        if verdict.status == "infeasible":
            if beyond_cutoff is None:
                self.outcome = Outcome("infeasible", cpsat.BASIS)
                return
            self._prove(beyond_cutoff, cpsat.BASIS)
        if verdict.bound is not None:
            prove(verdict.bound)
        if verdict.value is not None and not self._is_settled():
            stated = np.isin(np.arange(len(self.integer)), list(restated.variables))
            self._repair(restated.values(verdict.value), self.integer & stated)
        if self._is_settled():
            self.outcome.status = "optimal"
        elif not self.run.over:
            self.failure = "its numbers are too large for HiGHS, and CP-SAT proved a weaker bound"

    def _rounded_up(self, bound: Exact) -> Exact:
        if not self.stepped:
            return bound
        constant = self.objective.constant
        return constant + self.unit * math.ceil((bound - constant) / self.unit)

    def _is_settled(self) -> bool:
        best, bound = self.outcome.objective, self.outcome.bound
        if best is None or bound is None:
            return False
        return best - bound <= (0 if self.stepped else _gap(best))

    def _prove(self, bound: Figure, basis: Basis) -> None:
        if self.outcome.bound is None or bound > self.outcome.bound:
            self.outcome.bound, self.outcome.basis = bound, basis
            self.on_bound(bound, basis)

    def _offer(self, values: Vector) -> bool:
        """Round a solver's solution and pass it on. False if it then breaks a row."""
        rounded = np.where(self.integer, np.rint(values), values)
        if (abs(rounded[self.free]) > LARGEST_VALUE).any():
            self._distrust()
        if not self.trusted and not _satisfies(self.program, rounded):
            return False
        objective = self.objective.at(rounded)
        if self.outcome.objective is None or objective <= self.outcome.objective:
            self.outcome.objective, self.outcome.values = objective, rounded
        self.on_solution(rounded)
        return True

    def _repair(self, values: Vector, kept: np.ndarray) -> None:
        """Keep some integer columns of a near solution, and let HiGHS find the other columns."""
        if kept.all():
            return
        rest = copy.copy(self.program)
        rest.low = np.where(kept, np.rint(values), rest.low).tolist()
        rest.high = np.where(kept, np.rint(values), rest.high).tolist()
        if (repaired := highs.persist(rest, self.run).values) is not None:
            self._offer(repaired)


def _gap(objective: Exact) -> Exact:
    return min(_WIDEST_GAP, _RELATIVE_GAP * max(1, magnitude(objective)))


def _satisfies(program: Program, values: Vector) -> bool:
    """Whether the point keeps to all limits. A large coefficient magnifies what HiGHS allows."""
    if (values < np.array(program.low, float) - _ROW_TOLERANCE).any():
        return False
    if (values > np.array(program.high, float) + _ROW_TOLERANCE).any():
        return False
    count = len(program.row_low)
    rows = np.repeat(np.arange(count), np.diff(program.start))
    terms = values[np.array(program.index, int)] * np.array(program.value, float)
    sums = np.bincount(rows, terms, count)
    slack = _ROW_TOLERANCE + _ROW_ROUNDING * np.bincount(rows, abs(terms), count)
    low, high = np.array(program.row_low, float), np.array(program.row_high, float)
    return bool((sums >= low - slack).all() and (sums <= high + slack).all())
