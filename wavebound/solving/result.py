"""The result of one call, and its JSON form."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from wavebound.instances.formats.solutions import as_csv
from wavebound.instances.formats.text import read_json
from wavebound.problems import fields, notebook
from wavebound.problems.base import Instance, Solution, as_json, require_instance
from wavebound.problems.copying import fresh_copy
from wavebound.problems.errors import InputError, InvalidSolution
from wavebound.problems.registry import problem_type
from wavebound.runtime import files

_REQUIRED = ("problem", "method", "seed", "status", "stopped", "objective", "bound", "seconds")


@dataclass(frozen=True, repr=False)
class Result:
    """What one method found on one instance.

    ``status`` is optimal, feasible, infeasible or unknown, and ``stopped`` is finished,
    time-limit or interrupted. ``objective`` is the checker's; ``bound`` is on the whole problem.
    """

    problem: str
    method: str
    seed: int
    status: str
    stopped: str
    objective: int | None
    bound: int | None
    seconds: float
    solution: Any
    details: dict[str, Any] = field(default_factory=dict)
    instance: Instance | None = field(default=None, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The result JSON."""
        return {
            "format": fields.FORMAT,
            **{name: getattr(self, name) for name in _REQUIRED},
            "details": fields.plain(self.details),
            "solution": as_json(self.solution),
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Result":
        """Read the result JSON. Nothing in it is checked against an instance; ``check`` does."""
        if isinstance(data, Mapping):
            fields.check_format(data)
        fields.record(data, "result", (*_REQUIRED, "solution"), ("format", "details"))
        solution = data["solution"]
        if solution is not None:
            solution = problem_type(data["problem"]).solution_from(solution)
        values = {name: data[name] for name in _REQUIRED}
        return cls(**values, solution=solution, details=data.get("details", {}))

    def save(self, path: files.PathLike) -> None:
        """Write the result JSON or, if the name ends in ``.csv``, the solution as a table."""
        if not str(path).lower().endswith(".csv"):
            files.write(path, json.dumps(self.to_dict()) + "\n")
        elif self.solution is None:
            raise InputError(f"{path}: there is no solution to write")
        else:
            files.write(path, as_csv(self.solution, self.instance))

    def _repr_html_(self) -> str:
        shown = {name: getattr(self, name) for name in ("objective", "bound", "seed")}
        drawn = self.instance.html(self.solution) if self.instance else ""
        return notebook.facts(repr(self), shown | self.details) + drawn

    def __repr__(self) -> str:
        unit = (self.instance or problem_type(self.problem)).unit
        found = "no solution" if self.objective is None else f"{unit} {self.objective}"
        bound = "" if self.status == "optimal" or self.bound is None else f", bound {self.bound}"
        early = "" if self.stopped == "finished" else f", {self.stopped}"
        return (
            f"{self.problem} by {self.method}: {self.status}, {found}{bound} "
            f"({self.seconds:.3f} s{early})"
        )


def load_result(path: files.PathLike) -> Result:
    """Read a file that ``Result.save`` or ``solve --output`` wrote."""
    data = read_json(files.path_of(path))
    try:
        return Result.from_dict(data)
    except (InputError, InvalidSolution) as error:
        raise InputError(f"{path}: {error}") from None


def check(instance: Instance, claim: Result | Solution | Mapping[str, Any]) -> int:
    """The objective of a solution or a result, as an object or as JSON.

    Raises ``InvalidSolution`` if it breaks a rule, or if a result's own figures contradict it.
    """
    instance = fresh_copy(require_instance(instance))
    if isinstance(claim, Result):
        claim = claim.to_dict()
    if not isinstance(claim, Mapping) or "solution" not in claim:
        return instance.check(claim)
    fields.check_format(claim)
    if claim.get("problem", instance.problem) != instance.problem:
        raise InvalidSolution(
            f"the result is for {fields.show(claim['problem'])}, not {instance.problem!r}"
        )
    if claim["solution"] is None:
        raise InvalidSolution("the result holds no solution")
    objective = instance.check(claim["solution"])
    if claim.get("objective") not in (None, objective):
        raise InvalidSolution(
            f"the result claims the objective {fields.show(claim['objective'])}, "
            f"but its solution has {objective}"
        )
    return objective


def solution_of(instance: Instance, claim: Result | Solution | Mapping[str, Any]) -> Any:
    """The solution in whatever ``check`` takes, once it has passed."""
    check(instance, claim)
    data = claim.to_dict() if isinstance(claim, Result) else as_json(claim)
    return instance.solution_from(data.get("solution", data))
