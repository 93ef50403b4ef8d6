"""Integer programs whose bound is to be a proof. Every such program is solved here.

The MILP solver, which is HiGHS unless the user chose another, computes in floating point. So it is
*trusted* only while the numbers are small, as ``mip_scaling`` defines. Otherwise it only finds
solutions. CP-SAT then looks for a better one in the integer restatement of ``mip_exact``, and
every bound, optimum and infeasibility is CP-SAT's.
"""

import copy
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from wavebound.problems.errors import WaveboundError
from wavebound.runtime.run import Basis, Run, Stop, ceiling
from wavebound.solvers import cpsat, external, highs
from wavebound.solvers.highs_job import Option, Options, Vector
from wavebound.solvers.mip_exact import NoRestatement, Restatement
from wavebound.solvers.mip_numbers import Exact, Sum, common_divisor, magnitude
from wavebound.solvers.mip_scaling import LARGEST_VALUE, in_small_numbers
from wavebound.solvers.program import Program
from wavebound.solvers.verdict import Figure, Status, Value

# The share of the time for a MILP solver that only finds solutions. CP-SAT has the rest.
_FINDING_SHARE = 0.5
# A row may be broken by this much, as in HiGHS.
_ROW_TOLERANCE = 1e-6
# For rounding errors, it may also be broken by this share of its terms' absolute values.
_ROW_ROUNDING = 1e-15
# An objective that moves in finer steps than this counts as continuous.
_FINEST_STEP = Fraction(1, 10**6)
# A continuous objective counts as optimal if its gap to the bound is within this share of its size.
_RELATIVE_GAP = Fraction(1, 10**6)
# That gap may never exceed this, which is too small to hide a solution that is better by 1.
_WIDEST_GAP = Fraction(1, 4)


@dataclass
class Outcome:
    """What is known of an integer program.

    Attributes:
        status: Whether it is solved to the optimum, has no solution, or is still open.
        basis: The solver that the status and the bound rest on.
        bound: The best lower bound that can be trusted, if there is one.
        objective: The objective of the best solution, if there is one.
        values: The columns of that solution. The integer ones are whole.
    """

    status: Status = "stopped"
    basis: Basis = "highs"
    bound: Figure | None = None
    objective: Exact | None = None
    values: Vector | None = None


def minimize(
    program: Program,
    run: Run,
    stage: str,
    on_solution: Callable[[Vector], object] = lambda values: None,
    on_bound: Callable[[Figure, Basis], object] = lambda bound, basis: None,
    start: Vector | None = None,
    *,
    solver: external.Solver = external.DEFAULT,
    **options: Option,
) -> Outcome:
    """Solve a program, and pass on each solution and each bound that can be trusted.

    Args:
        program: The program to minimize.
        run: Gives the time limit and the seed.
        stage: What the program is for. The user is told this if it cannot be solved.
        on_solution: Is called with the columns of each solution.
        on_bound: Is called with each better bound, and the solver that it rests on.
        start: A solution to begin from, in which a column without a value is NaN.
        solver: The MILP solver.
        **options: Options of HiGHS, which the other solvers ignore.

    Raises:
        StageLost: The solvers failed in every way, and left no solution.
        WaveboundError: The program is unbounded, or the solver's status is not known.
        InputError: The solver cannot be loaded, or its license does not cover the program.
    """
    run.checkpoint()
    search = _Search(program, run, solver, on_solution, on_bound)
    with suppress(Stop):
        search.by_milp(options, start)
        if not search.trusts_milp:
            search.by_cpsat()
    if search.failure is not None:
        lost = highs.lose(run, stage, search.failure)
        if search.outcome.values is None:
            raise lost
    return search.outcome


class _Search:
    """The best solution and the best trusted bound of one program, from either solver.

    Attributes:
        failure: Why the program could not be solved, or None.
        stepped: Whether the objective takes only values that are whole ``unit``s apart, so that
            a bound can be rounded up to the next of them.
        scaled: The program in small numbers, or None if it has no such form. Its objective lacks
            the constant, and is divided by ``unit``.
        trusts_milp: Whether bounds are taken from the MILP solver. Once false, it stays false.
        milp_run: The part of the run that the MILP solver may use.
    """

    def __init__(
        self,
        program: Program,
        run: Run,
        solver: external.Solver,
        on_solution: Callable[[Vector], object],
        on_bound: Callable[[Figure, Basis], object],
    ) -> None:
        self.program = program
        self.run = run
        self.solver = solver
        self.on_solution = on_solution
        self.on_bound = on_bound
        self.outcome = Outcome(basis=solver)
        self.failure: str | None = None
        self.is_integer = np.array(program.integer, dtype=bool)
        self.is_free = np.not_equal(program.low, program.high)

        self.objective = Sum.of(program, enumerate(program.cost))
        self.unit = common_divisor(self.objective.terms.values())
        over_integers = self.is_integer[list(self.objective.terms)].all()
        self.stepped = self.unit >= _FINEST_STEP and over_integers
        if not self.stepped:  # a larger unit would magnify the solver's tolerance
            self.unit = Fraction(1, self.unit.denominator)

        self.scaled = in_small_numbers(program, self.objective, self.unit)
        self.trusts_milp = True
        self.milp_run = run.phase()
        if self.scaled is None:
            self._distrust_milp()

    def by_milp(self, options: Options, start: Vector | None) -> None:
        """Solve with the MILP solver, and take its status if it is still trusted at the end."""
        program = self.scaled or self.program
        if self.solver == "highs":
            options = {"mip_abs_gap": 0.0, **options}
            ending = highs.solve_with_retries(
                program, self.milp_run, options, self._offer, self._take_milp_bound, start
            )
        else:
            ending = external.solve_with_retries(
                self.solver, program, self.milp_run, self._offer, self._take_milp_bound, start
            )
        if ending.status == "unbounded":
            raise WaveboundError(f"the objective of the model has no bound: {ending.cause}")
        if ending.values is not None and not self._offer(ending.values):
            self._distrust_milp()
            self._repair(ending.values, kept=self.is_integer)
        if ending.status == "optimal":
            self._confirm_milp_optimum(ending)
        if self.trusts_milp:
            self._take_milp_status(ending)

    def _distrust_milp(self) -> None:
        """Take no more bounds from the MILP solver, and keep some of the time for CP-SAT."""
        if self.trusts_milp and math.isfinite(self.run.remaining):
            self.milp_run.deadline -= (1 - _FINDING_SHARE) * self.run.remaining
        self.trusts_milp = False

    def _take_milp_bound(self, bound: float) -> None:
        """Prove a bound of the scaled program, if it is small enough to be trusted."""
        if bound > LARGEST_VALUE:
            self._distrust_milp()
        # A bound far below zero is only skipped, since it may yet rise into the trusted range.
        if self.trusts_milp and bound >= -LARGEST_VALUE:
            units = ceiling(bound) if self.stepped else bound
            self._prove(self.objective.constant + self.unit * units, self.solver)

    def _confirm_milp_optimum(self, ending: highs.Ending) -> None:
        """Take the solver's last bound, and distrust it if its rounded solution misses that."""
        if self.scaled is None or ending.values is None:
            return
        if self.is_integer.any():
            self._take_milp_bound(ending.bound)
        else:  # a linear program has no bound other than its optimum
            self._take_milp_bound(math.fsum(ending.values * self.scaled.cost))
        if not self._is_solved():
            self._distrust_milp()

    def _take_milp_status(self, ending: highs.Ending) -> None:
        if ending.status == "failed":
            self.failure = ending.cause
        elif ending.status == "optimal":
            self.outcome.status = "optimal"
            if not self.stepped and self.outcome.objective is not None:
                self.outcome.bound = float(self.outcome.objective)
        elif ending.status == "infeasible":
            self.outcome.status = "infeasible"
            self.outcome.bound = None
        elif self.milp_run.timed_out:
            self.run.timed_out = True

    def by_cpsat(self) -> None:
        """Look for a better solution than the best so far, and bound it exactly."""
        cutoff = self._cutoff()
        title = external.title(self.solver)
        try:
            restated = Restatement(self.program, self.objective, cutoff, self.run)
        except NoRestatement as error:
            self.failure = f"its numbers are too large for a proof by {title}, and {error}"
            return
        # The solutions that the cutoff leaves out have at least this objective.
        excluded_bound = self.outcome.objective if self.stepped else cutoff

        def prove(model_bound: Figure) -> None:
            bound = self._rounded_up(restated.bound(ceiling(model_bound)))
            if excluded_bound is not None:
                bound = min(bound, excluded_bound)
            self._prove(bound, cpsat.BASIS)

        def offer(value: Value) -> None:
            self._offer(restated.values(value))

        verdict = cpsat.search(restated.model, self.run, cpsat.WITHOUT_PRESOLVE, offer, prove)
        if verdict.status == "infeasible":
            if excluded_bound is None:
                self.outcome = Outcome("infeasible", cpsat.BASIS)
                return
            self._prove(excluded_bound, cpsat.BASIS)
        if verdict.bound is not None:
            prove(verdict.bound)
        if verdict.value is not None and not self._is_solved():
            # The restatement is a relaxation, so its solution may break rows of the program.
            is_restated = np.isin(np.arange(len(self.is_integer)), list(restated.variables))
            self._repair(restated.values(verdict.value), kept=self.is_integer & is_restated)
        if self._is_solved():
            self.outcome.status = "optimal"
        elif not self.run.over:
            self.failure = (
                f"its numbers are too large for {title}, and CP-SAT proved a weaker bound"
            )

    def _cutoff(self) -> Exact | None:
        """Return the highest objective that would still improve on the best solution."""
        best = self.outcome.objective
        if best is None:
            return None
        if self.stepped:
            return best - self.unit
        return best - Fraction(_allowed_gap(best), 2)

    def _rounded_up(self, bound: Exact) -> Exact:
        """Raise a bound to the next value that the objective can take."""
        if not self.stepped:
            return bound
        constant = self.objective.constant
        return constant + self.unit * math.ceil((bound - constant) / self.unit)

    def _is_solved(self) -> bool:
        """Say whether the bound meets the best solution."""
        best = self.outcome.objective
        bound = self.outcome.bound
        if best is None or bound is None:
            return False
        if self.stepped:
            return best - bound <= 0
        return best - bound <= _allowed_gap(best)

    def _prove(self, bound: Figure, basis: Basis) -> None:
        if self.outcome.bound is None or bound > self.outcome.bound:
            self.outcome.bound = bound
            self.outcome.basis = basis
            self.on_bound(bound, basis)

    def _offer(self, values: Vector) -> bool:
        """Round a solver's solution and pass it on. Return False if it then breaks a row."""
        rounded = np.where(self.is_integer, np.rint(values), values)
        if (abs(rounded[self.is_free]) > LARGEST_VALUE).any():
            self._distrust_milp()
        # A solver that was cut short may give a point of its relaxation. HiGHS marks those.
        is_doubtful = not self.trusts_milp or self.solver != "highs"
        if is_doubtful and not _satisfies(self.program, rounded):
            return False
        objective = self.objective.at(rounded)
        if self.outcome.objective is None or objective <= self.outcome.objective:
            self.outcome.objective = objective
            self.outcome.values = rounded
        self.on_solution(rounded)
        return True

    def _repair(self, values: Vector, kept: NDArray[np.bool_]) -> None:
        """Fix the ``kept`` columns of a near solution, and let HiGHS find the other columns."""
        if kept.all():
            return
        rest = copy.copy(self.program)
        rest.low = np.where(kept, np.rint(values), rest.low).tolist()
        rest.high = np.where(kept, np.rint(values), rest.high).tolist()
        repaired = highs.solve_with_retries(rest, self.run, {}).values
        if repaired is not None:
            self._offer(repaired)


def _allowed_gap(objective: Exact) -> Exact:
    """Return how far a continuous objective may be from its bound, and still count as optimal."""
    return min(_WIDEST_GAP, _RELATIVE_GAP * max(1, magnitude(objective)))


def _satisfies(program: Program, values: Vector) -> bool:
    """Say whether a point keeps to the limits of all columns and rows.

    A solver accepts a column that is nearly whole, and a large coefficient magnifies that error
    once the column is rounded.
    """
    if (values < np.array(program.low, float) - _ROW_TOLERANCE).any():
        return False
    if (values > np.array(program.high, float) + _ROW_TOLERANCE).any():
        return False
    row_count = len(program.row_low)
    row_of_entry = np.repeat(np.arange(row_count), np.diff(program.start))
    terms = values[np.array(program.index, int)] * np.array(program.value, float)
    sums = np.bincount(row_of_entry, terms, row_count)
    slack = _ROW_TOLERANCE + _ROW_ROUNDING * np.bincount(row_of_entry, abs(terms), row_count)
    high_enough = sums >= np.array(program.row_low, float) - slack
    low_enough = sums <= np.array(program.row_high, float) + slack
    return bool(high_enough.all() and low_enough.all())
