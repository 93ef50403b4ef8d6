"""The result of one call, its JSON form, and checking what it claims."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from wavebound.instances.formats.solutions import as_csv
from wavebound.instances.formats.text import read_json
from wavebound.problems import fields, notebook
from wavebound.problems.base import Instance, Solution, as_json, require_instance
from wavebound.problems.copying import fresh_copy
from wavebound.problems.errors import InputError, InvalidSolution
from wavebound.problems.registry import problem_type
from wavebound.runtime import files

SolutionT = TypeVar("SolutionT", bound=Solution)
JsonObject = dict[str, Any]
# The fields that stand in the result JSON just as they do in a ``Result``.
_PLAIN_FIELDS = ("problem", "method", "seed", "status", "stopped", "objective", "bound", "seconds")


@dataclass(frozen=True, repr=False)
class Result(Generic[SolutionT]):
    """What one method found on one instance. In a notebook it displays itself.

    ``details["proved_by"]`` says what the bound rests on:

    - ``certificate``: a certificate that was verified.
    - ``bound``: one of our bounds, recomputed from a solver's prices where a solver found them.
    - ``search``: an exhaustive search of ours.
    - ``highs`` or ``cp-sat``: that solver's word. CP-SAT's presolve is known to give a false
      "infeasible", so that answer is taken only from a run without presolve, and the bounds that
      led up to it are dropped. HiGHS is believed only while a model's numbers are small; otherwise
      CP-SAT bounds the same matrix in integers, so the method ``milp`` can give ``cp-sat`` here.
    - ``scip``, ``cbc``, ``gurobi`` or ``cplex``: the word of the solver that the option ``solver``
      chose, which is believed as far as HiGHS is. ``details["solver_version"]`` gives its version.

    If HiGHS fails on a program in every way that is tried, or large numbers leave a model without a
    proof, the run goes on without that stage. ``details["lost_stages"]`` then lists each such stage
    with its cause, as in ``"the load bound: HiGHS ended with the status kUnknown"``. The result is
    valid, but its bound may be weak.

    Attributes:
        problem: The name of the problem.
        method: The name of the method.
        seed: The seed that the method was given.
        status: ``optimal`` (the objective equals a valid bound), ``feasible``, ``infeasible``
            (proved to have no solution) or ``unknown`` (no solution was found). Only an instance
            with ``converters``, or a problem of your own, can leave ``auto`` without a solution.
        stopped: Why the run ended: ``finished``, ``time-limit`` or ``interrupted``.
        objective: The checker's value of the solution, or None if there is no solution.
        bound: No solution is better than this. It holds for the whole problem, and never just for
            a restricted model. It is None if no bound is known.
        seconds: The running time, without loading libraries and compiling kernels.
        solution: The best solution, or None. The fields of its JSON form are its attributes.
        details: ``proved_by``, ``lost_stages`` if there are any, and further figures such as
            ``final_density``, ``extra_fibers`` or ``two_hop_share``.
        instance: The instance that was solved. It is not stored, so it is None in a result that
            was read from JSON.

    Example:
        >>> import wavebound as wb
        >>> result = wb.solve(wb.PLS([[1, 0], [0, 0]]), "greedy")
        >>> result.status, result.objective, result.bound
        ('optimal', 3, 3)
        >>> result.solution.to_dict()
        {'grid': [[1, 2], [2, 1]]}
    """

    problem: str
    method: str
    seed: int
    status: str
    stopped: str
    objective: int | None
    bound: int | None
    seconds: float
    # Nearly every result has a solution, so the type lets it be used without a test for None.
    solution: SolutionT | Any
    details: JsonObject = field(default_factory=dict)
    instance: Instance[SolutionT] | None = field(default=None, compare=False)

    def to_dict(self) -> JsonObject:
        """Convert the result to its JSON form.

        Returns:
            The number of the ``format``, and every field but ``instance``.
        """
        return {
            "format": fields.FORMAT,
            **{name: getattr(self, name) for name in _PLAIN_FIELDS},
            "details": fields.plain(self.details),
            "solution": as_json(self.solution),
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Result":
        """Build a result from its JSON form. Use ``check`` to test it against an instance.

        Args:
            data: The result JSON, as ``to_dict`` returns it.

        Returns:
            The result, without an ``instance``.

        Raises:
            InputError: A field is missing or unknown, or the format is newer than this release.
            InvalidSolution: The solution has other fields than those of its problem.
        """
        if isinstance(data, Mapping):
            fields.check_format(data)
        fields.record(data, "result", (*_PLAIN_FIELDS, "solution"), ("format", "details"))
        solution = data["solution"]
        if solution is not None:
            solution = problem_type(data["problem"]).solution_from(solution)
        plain_fields = {name: data[name] for name in _PLAIN_FIELDS}
        return cls(**plain_fields, solution=solution, details=data.get("details", {}))

    def save(self, path: files.PathLike) -> None:
        """Write the result JSON to a file, which ``load_result`` reads.

        Args:
            path: The file. A name that ends in ``.gz`` is compressed. One that ends in ``.csv``
                gets the solution alone, as a table.

        Raises:
            InputError: The file cannot be written, or there is no solution for a table.
        """
        if not str(path).lower().endswith(".csv"):
            files.write(path, json.dumps(self.to_dict()) + "\n")
        elif self.solution is None:
            raise InputError(f"{path}: there is no solution to write")
        else:
            files.write(path, as_csv(self.solution, self.instance))

    def _repr_html_(self) -> str:
        figures = {"objective": self.objective, "bound": self.bound, "seed": self.seed}
        picture = self.instance.html(self.solution) if self.instance else ""
        return notebook.facts(repr(self), figures | self.details) + picture

    def __repr__(self) -> str:
        unit = (self.instance or problem_type(self.problem)).unit
        outcome = [self.status]
        if self.objective is None:
            outcome.append("no solution")
        else:
            outcome.append(f"{unit} {self.objective}")
        if self.status != "optimal" and self.bound is not None:
            outcome.append(f"bound {self.bound}")
        timing = f"{self.seconds:.3f} s"
        if self.stopped != "finished":
            timing += f", {self.stopped}"
        return f"{self.problem} by {self.method}: {', '.join(map(str, outcome))} ({timing})"


# Whatever claims to hold a solution: a result or a solution, as an object or in its JSON form.
Claim = Result | Solution | Mapping[str, object]


def load_result(path: files.PathLike) -> Result:
    """Read a file that ``Result.save`` or ``wavebound solve --output`` wrote.

    Args:
        path: The JSON file, which may be compressed with gzip.

    Returns:
        The result, without an ``instance``. Use ``check`` to test it against one.

    Raises:
        InputError: The file cannot be read, or holds no result.
    """
    data = read_json(files.path_of(path))
    try:
        return Result.from_dict(data)
    except (InputError, InvalidSolution) as error:
        raise InputError(f"{path}: {error}") from None


def check(instance: Instance, claim: Claim) -> int:
    """Check a solution against the rules of an instance, and compute its objective.

    Args:
        instance: The instance.
        claim: A solution or a result, as an object or in its JSON form.

    Returns:
        The objective of the solution.

    Raises:
        InvalidSolution: The solution breaks a rule. Or the claim is a result that is for another
            problem, holds no solution, or states another objective.
        InputError: ``instance`` is no instance, or the result's format is newer than this release.

    Example:
        >>> import wavebound as wb
        >>> line = wb.PathColoring([(0, 1), (1, 2)], paths=[[0, 1], [0, 1, 2], [1, 2]])
        >>> wb.check(line, {"wavelengths": [0, 1, 0]})
        2
    """
    instance = fresh_copy(require_instance(instance))
    if isinstance(claim, Result):
        return _check_result(instance, claim.to_dict())
    if isinstance(claim, Mapping) and "solution" in claim:
        return _check_result(instance, dict(claim))
    return instance.check(claim)


def _check_result(instance: Instance, result: JsonObject) -> int:
    """Check the solution in a result's JSON form, and the figures that the result gives for it."""
    fields.check_format(result)
    if result.get("problem", instance.problem) != instance.problem:
        raise InvalidSolution(
            f"the result is for {fields.show(result['problem'])}, not {instance.problem!r}"
        )
    if result["solution"] is None:
        raise InvalidSolution("the result holds no solution")
    objective = instance.check(result["solution"])
    if result.get("objective") not in (None, objective):
        raise InvalidSolution(
            f"the result claims the objective {fields.show(result['objective'])}, "
            f"but its solution has {objective}"
        )
    return objective


def solution_of(instance: Instance[SolutionT], claim: Claim) -> SolutionT:
    """Check a claim, and return a copy of its solution as an object."""
    check(instance, claim)
    data = claim.to_dict() if isinstance(claim, Result) else as_json(claim)
    return instance.solution_from(data.get("solution", data))
