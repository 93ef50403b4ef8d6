"""A method: one function, and what is known of it."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from typing import Any, Literal

from wavebound.models.backends import cpsat, milp
from wavebound.models.formulation import Formulation
from wavebound.problems import fields
from wavebound.problems.copying import editable_copy
from wavebound.problems.errors import InputError
from wavebound.problems.user_fields import is_ours
from wavebound.runtime.cutoff import call_until_over
from wavebound.runtime.run import Run

_SOLVERS = {"cpsat": cpsat, "milp": milp}


@dataclass(frozen=True)
class Guarantee:
    """A proved worst-case ratio, for the instances on which it ``holds``."""

    ratio: Fraction | float
    text: str
    # A limit on the objective that follows from the instance alone, where the proof gives one.
    ceiling: Callable[[Any], int] | None = None
    holds: Callable[[Any], bool] = lambda instance: True


@dataclass(frozen=True)
class Method:
    """``function(instance)`` or ``function(instance, run)``; keyword-only parameters are options.

    It returns a solution, or offers solutions to the run. With a ``backend``, it returns a
    ``Formulation``. One that ``resumes`` goes on from the run's best solution, and takes a start.
    """

    name: str
    function: Callable[..., Any]
    _: KW_ONLY
    backend: Literal["cpsat", "milp"] | None = None
    exact: bool = False
    guarantee: Guarantee | None = None
    randomized: bool = False
    resumes: bool = False
    paper: str = ""

    def __post_init__(self) -> None:
        fields.text(self.name, "a method's name")
        if not callable(self.function):
            raise InputError(f"{self.name}: expected a function, got {fields.show(self.function)}")
        if self.backend not in (None, *_SOLVERS):
            raise InputError(f"{self.name}: {fields.unknown('backend', self.backend, _SOLVERS)}")

    @property
    def kind(self) -> str:
        return "exact" if self.exact or self.backend else "heuristic"

    @property
    def solver(self) -> Any:
        return _SOLVERS[self.backend or ""]

    def call(self, instance: Any, run: Run, settings: dict[str, Any], **wishes: Any) -> Any:
        """Of the ``wishes``, such as ``symmetry``, the function gets those that it has."""
        names = _positional(self.function)
        users = not is_ours(self.function)
        given = [editable_copy(instance) if users else instance]
        if len(names) > 1 and names[1] not in wishes:
            given.append(run)
        wanted = {name: wish for name, wish in wishes.items() if name in names}
        work = functools.partial(self.function, *given, **wanted, **settings)
        if users and self.backend:
            found = call_until_over(work, run)
        elif users and run.outermost.objective is not None:
            found = call_until_over(work, run.outermost)  # a heuristic may overrun its phase
        else:
            found = work()  # the first solution is always made
        if self.backend and not isinstance(found, Formulation):
            raise InputError(f"{self.name}: expected a Formulation, got {fields.show(found)}")
        return found

    def perform(self, run: Run, settings: dict[str, Any]) -> None:
        outcome = self.call(run.instance, run, settings, symmetry=True)
        if self.backend:
            # A model that lacks the incumbent's equal disagrees with the checker, and is caught.
            self.solver.solve(outcome, run, matching=True)
        elif outcome is not None:
            run.offer(outcome)


@functools.cache
def _positional(function: Callable[..., Any]) -> list[str]:
    parameters = inspect.signature(function, follow_wrapped=False).parameters.values()
    return [p.name for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
