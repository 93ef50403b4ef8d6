"""What a formulation hands to its back end, and how a solver's answers get back to the run."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from wavebound.problems.base import Solution
from wavebound.problems.errors import InvalidSolution, SoundnessError
from wavebound.runtime.run import Basis, Run, ceiling, tolerance
from wavebound.solvers.verdict import Figure, Value, Verdict

__all__ = ["Formulation", "Proofs", "Value", "cutoff_of", "offer"]


@dataclass(frozen=True)
class Formulation:
    """A native model, its named variables, and the way back to a solution.

    The function of a `Method` with a `backend` returns one. The optimum of the model must be the
    optimum of the instance, and a decoded solution must be at least as good as the model says.
    Each decoded solution is checked, and `SoundnessError` is raised if the two disagree.

    Attributes:
        model: A `CpModel` for the back end "cpsat", or a PuLP `LpProblem` for "milp".
        variables: The families of variables by name. Each is a dictionary from an index, such as
            `(path, wavelength)`, to a variable. Variants and `Model.variables` read them.
        objective: The problem's own objective, as an expression of the model. The back end sets
            it as the model's objective, in the problem's direction.
        decode: Makes a solution, or its JSON form. Its argument is a function `value`, where
            `value(variable)` reads a variable or a linear expression in the solver's solution.

    Example:
        >>> import wavebound as wb
        >>> from ortools.sat.python import cp_model
        >>> model = cp_model.CpModel()
        >>> filled = model.new_bool_var("filled")  # the only cell of a square of order 1
        >>> built = wb.Formulation(
        ...     model,
        ...     variables={"filled": {(0, 0): filled}},
        ...     objective=filled,
        ...     decode=lambda value: {"grid": [[value(filled)]]},
        ... )
        >>> solver = cp_model.CpSolver()
        >>> model.maximize(built.objective)
        >>> solver.solve(model) == cp_model.OPTIMAL
        True
        >>> built.decode(solver.value)
        {'grid': [[1]]}
    """

    model: Any
    variables: dict[str, dict[Any, Any]]
    objective: Any
    decode: Callable[[Value], Solution | Mapping[str, object]]


def offer(built: Formulation, run: Run, value: Value, claimed: float | None = None) -> None:
    """Decode a solution of the model, and offer it to the run.

    Raises:
        SoundnessError: The checker refuses the solution, or finds it worse than the objective
            that the model ``claimed`` for it.
    """
    disagreement = f"the model and the checker of {run.instance.problem} disagree"
    try:
        checked = run.offer(built.decode(value))
    except InvalidSolution as error:
        raise SoundnessError(f"{disagreement}: the model allows a solution where {error}") from None
    if claimed is None:
        return
    # Integers are subtracted exactly, whatever their size. A float has its rounding errors.
    shortfall = claimed - checked if run.instance.maximize else checked - claimed
    if shortfall > tolerance(claimed):
        raise SoundnessError(
            f"{disagreement}: a solution has {claimed} in the model, and {checked} by the checker"
        )


def cutoff_of(run: Run, matching: bool) -> int | None:
    """Return the objective that a model's solutions must beat, or None if the run has no solution.

    That is the objective of the run's best solution. With ``matching`` it is one worse, so that
    the model has to match that solution before it can prove anything. A faulty model that excludes
    every such solution is then caught.
    """
    if run.objective is None or not matching:
        return run.objective
    if run.instance.maximize:
        return run.objective - 1
    return run.objective + 1


@dataclass(frozen=True)
class Proofs:
    """Turns what a solver proves of a model into bounds on the whole problem.

    The model holds only the solutions that beat ``cutoff``. Those that it leaves out are no better
    than the cutoff, so the weaker of the cutoff and the model's bound holds for all solutions.
    """

    run: Run
    cutoff: int | None = None

    def prove(self, bound: Figure | None, by: Basis) -> None:
        """Pass on a bound of the model, unless it is missing or not finite."""
        if bound is not None and math.isfinite(bound):
            self.run.prove(self._for_the_problem(bound), by)

    def closes(self, bound: Figure) -> bool:
        """Say whether this bound of the model would prove the run's best solution optimal."""
        best = self.run.objective
        return best is not None and not self.run.instance.better(self._for_the_problem(bound), best)

    def conclude(self, verdict: Verdict) -> None:
        """Pass on the solver's last word: a bound, or that the model has no solution."""
        if verdict.status != "infeasible":
            self.prove(verdict.bound, verdict.basis)
        elif self.cutoff is None:
            self.run.refute(verdict.basis)
        else:
            self.run.prove(self.cutoff, verdict.basis)

    def _for_the_problem(self, bound: Figure) -> int:
        """Round a bound of the model to an integer, and weaken it to the cutoff."""
        if self.run.instance.maximize:
            rounded, weaker = -ceiling(-bound), max
        else:
            rounded, weaker = ceiling(bound), min
        if self.cutoff is None:
            return rounded
        return weaker(rounded, self.cutoff)
