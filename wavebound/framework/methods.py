"""A method: one function, and what is known of it."""

import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from typing import Any, Literal, Protocol

from wavebound.models.backends import cpsat, milp
from wavebound.models.formulation import Formulation
from wavebound.problems import fields
from wavebound.problems.base import Instance
from wavebound.problems.copying import editable_copy
from wavebound.problems.errors import InputError
from wavebound.problems.user_fields import is_ours
from wavebound.runtime import options
from wavebound.runtime.cutoff import call_until_over
from wavebound.runtime.run import Run
from wavebound.solvers import external
from wavebound.solvers.verdict import Verdict


class Backend(Protocol):
    """What each module in ``models.backends`` can do with a formulation."""

    def set_objective(self, built: Formulation, maximize: bool, /) -> None:
        """Give the native model the formulation's objective."""

    def fingerprint(self, built: Formulation, /) -> str:
        """Return a text that changes whenever the native model does."""

    def solve(self, built: Formulation, run: Run, /, *, matching: bool) -> None:
        """Solve a model of the run's whole instance, and report to the run."""

    def search(self, built: Formulation, run: Run, /) -> Verdict:
        """Solve the model as it stands, and report nothing to the run."""


_BACKENDS: dict[str, Backend] = {"cpsat": cpsat, "milp": milp}


@dataclass(frozen=True)
class Guarantee:
    """A heuristic's proved worst-case ratio. Every study checks the heuristic's runs against it.

    Attributes:
        ratio: The largest factor by which the objective can be worse than the optimum. It is 1 or
            more, whether the problem minimizes or maximizes.
        text: The guarantee in words, as ``methods`` shows it.
        ceiling: Where the proof limits the objective by the instance alone, ``ceiling(instance)``
            gives that limit.
        holds: ``holds(instance)`` tells whether the ratio is proved for that instance. By default
            it is proved for all.

    Example:
        >>> import wavebound as wb
        >>> wb.Guarantee(2, "at most twice the optimum").ratio
        2
    """

    ratio: Fraction | float
    text: str
    ceiling: Callable[[Any], int] | None = None
    holds: Callable[[Any], bool] = lambda instance: True


@dataclass(frozen=True)
class Method:
    """A way to solve a problem, for the ``methods`` of ``declare`` and ``declare_variant``.

    The time limit covers your own function too. Once it is over, a function that builds a model is
    ended by an exception, and so is a heuristic unless there is no solution yet. A single call into
    a compiled library is not cut short.

    Attributes:
        name: The name by which ``solve`` and the commands know the method.
        function: It is called as ``function(instance)`` or ``function(instance, run)``, on a
            private copy of the instance. Its keyword-only parameters are the method's options, and
            the first paragraph of its docstring is the method's description. It returns a solution
            or its JSON form, or offers solutions to the ``Run``, and may raise ``NotApplicable``.
        backend: ``"cpsat"`` or ``"milp"`` if the function returns a ``Formulation`` for that
            solver in place of a solution. A ``"milp"`` gets the option ``solver``, which names
            the MILP solver, unless the function has an option of that name itself.
        exact: Whether the function proves the optimum, given enough time. A method with a
            ``backend`` counts as exact in any case.
        guarantee: A heuristic's proved worst-case ratio.
        randomized: Whether the solution depends on the seed.
        resumes: Whether the function goes on from ``run.solution``, and so can take a start.
        paper: The authors of the paper that the method is from.

    Raises:
        InputError: The name is no text, the function cannot be called, or the backend is unknown.

    Example:
        >>> import wavebound as wb
        >>> def one_each(instance):
        ...     return {"wavelengths": list(range(instance.size))}
        >>> wb.Method("one-each", one_each).kind
        'heuristic'
    """

    name: str
    function: Callable[..., object]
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
        if self.backend not in (None, *_BACKENDS):
            raise InputError(f"{self.name}: {fields.unknown('backend', self.backend, _BACKENDS)}")

    @property
    def kind(self) -> str:
        """Either ``"exact"`` or ``"heuristic"``."""
        return "exact" if self.exact or self.backend else "heuristic"

    @property
    def solver(self) -> Backend:
        """The back end that solves the method's model. Only a method with a ``backend`` has one."""
        return _BACKENDS[self.backend or ""]

    def perform(self, run: Run, settings: Mapping[str, object]) -> None:
        """Run the method on a run's instance, and report its solutions and bounds to the run.

        Args:
            run: The run.
            settings: The method's options, which are not checked here.

        Raises:
            InputError: The MILP solver is missing, or its license does not cover the model.
            InvalidSolution: The function returned a solution that breaks a rule.
            SoundnessError: The method's model disagrees with the checker.
        """
        milp_solver = milp_solver_of(self, settings)
        external.require(milp_solver)
        outcome = self.call(run.instance, run, settings, symmetry=True)
        # A model is asked for a solution that matches the best known one. If it has none, it
        # disagrees with the checker, and is caught before it can prove anything.
        if self.backend == "milp":
            milp.solve(outcome, run, matching=True, solver=milp_solver)
        elif self.backend:
            self.solver.solve(outcome, run, matching=True)
        elif outcome is not None:
            run.offer(outcome)

    def call(
        self, instance: Instance, run: Run, settings: Mapping[str, object], **hints: object
    ) -> Any:
        """Call the function alone, without solving its model or checking its solution.

        Args:
            instance: The instance to pass to the function.
            run: The run, which is passed if the function has a second parameter that is no hint.
            settings: The method's options, which are not checked here.
            **hints: Values such as ``symmetry`` and ``palette``. Each is passed only if the
                function has a parameter of that name before its options.

        Returns:
            With a ``backend``, the ``Formulation``. Otherwise a solution, its JSON form or None.

        Raises:
            InputError: The method has a ``backend``, and the function returned no ``Formulation``.
        """
        work = self._with_arguments(instance, run, settings, hints)
        outcome = self._call_in_time(work, run)
        if self.backend and not isinstance(outcome, Formulation):
            raise InputError(f"{self.name}: expected a Formulation, got {fields.show(outcome)}")
        return outcome

    def _with_arguments(
        self,
        instance: Instance,
        run: Run,
        settings: Mapping[str, object],
        hints: Mapping[str, object],
    ) -> Callable[[], object]:
        parameters = _positional_parameters(self.function)
        if not is_ours(self.function):
            instance = editable_copy(instance)
        takes_run = len(parameters) > 1 and parameters[1] not in hints
        arguments = (instance, run) if takes_run else (instance,)
        accepted_hints = {name: value for name, value in hints.items() if name in parameters}
        if offers_solvers(self):
            settings = {name: value for name, value in settings.items() if name != "solver"}
        return functools.partial(self.function, *arguments, **accepted_hints, **settings)

    def _call_in_time(self, work: Callable[[], object], run: Run) -> object:
        """Do the work, and cut a user's function off if it overruns. Ours watch the clock."""
        if is_ours(self.function):
            return work()
        if self.backend:
            return call_until_over(work, run)
        if run.outermost.objective is None:
            return work()  # the first solution is always made
        return call_until_over(work, run.outermost)  # a heuristic may overrun its phase


def _milp_options(*, solver: external.Solver = external.DEFAULT) -> None:
    """Declare the options that the back end "milp" adds to those of a method's function."""


def offers_solvers(method: Method) -> bool:
    """Say whether the method's option ``solver`` names a MILP solver, and is not its function's."""
    return method.backend == "milp" and "solver" not in options.defaults(method.function)


def option_defaults(method: Method) -> dict[str, object]:
    """Map each of a method's options to its default."""
    defaults = dict(options.defaults(method.function))
    if offers_solvers(method):
        defaults.update(options.defaults(_milp_options))
    return defaults


def checked_options(method: Method, given: Mapping[str, object]) -> dict[str, object]:
    """Convert a method's options to their declared types.

    Raises:
        InputError: An option is unknown or has a wrong value.
    """
    known = option_defaults(method)
    if "solver" in given and "solver" not in known:
        raise InputError(
            f"{method.name} has no option 'solver', which is for a method with a MILP, such as milp"
        )
    if not offers_solvers(method):
        return options.checked(method.function, given, method.name)
    for name in given:
        if name not in known:
            raise InputError(f"{method.name}: {fields.unknown('option', name, known)}")
    own = {name: value for name, value in given.items() if name != "solver"}
    checked = options.checked(method.function, own, method.name)
    if "solver" in given:
        checked["solver"] = checked_solver(given["solver"], method.name)
    return checked


def checked_solver(name: object, owner: str) -> external.Solver:
    """Check the name of a MILP solver.

    Raises:
        InputError: There is no such solver. The message starts with ``owner``.
    """
    return options.checked(_milp_options, {"solver": name}, owner)["solver"]


def milp_solver_of(method: Method, settings: Mapping[str, object]) -> external.Solver:
    """Return the MILP solver that a method's options choose, or else the default."""
    if offers_solvers(method) and "solver" in settings:
        return checked_solver(settings["solver"], method.name)
    return external.DEFAULT


@functools.cache
def _positional_parameters(function: Callable[..., object]) -> list[str]:
    """Name the parameters that come before the options. A wrapper's own parameters count."""
    return [
        parameter.name
        for parameter in inspect.signature(function, follow_wrapped=False).parameters.values()
        if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD)
    ]
