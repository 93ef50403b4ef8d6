"""The built CP-SAT or PuLP model, for users who want to add to it or write it to a file."""

import dataclasses
import logging
from collections.abc import Mapping

from wavebound.catalog import declarations
from wavebound.framework.methods import Method, checked_options, checked_solver, milp_solver_of
from wavebound.models.backends import export as exporting
from wavebound.models.backends import milp
from wavebound.models.formulation import Formulation, Proofs
from wavebound.problems import fields
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError
from wavebound.runtime import files, options
from wavebound.runtime.run import Run
from wavebound.solvers import external
from wavebound.solvers.verdict import Value, whole
from wavebound.solving.result import Result
from wavebound.solving.running import TIME_LIMIT, run_to_result, start_run

# A model has the wavelengths that first fit needs, which may be too few once a user adds a
# constraint. By default it gets up to this many more. Each one makes the model larger.
_SPARE_WAVELENGTHS = 8

_log = logging.getLogger("wavebound")


class Model:
    """The native model of an instance, to which you may add. ``build_model`` makes one.

    Our PuLP models minimize, so a maximum is negated in ``native``. For proved optima and ratios
    under constraints of your own, use ``declare_variant``.

    Args:
        instance: The instance to model.
        method: The name of a method that has a model.
        settings: The method's options.

    Attributes:
        instance: The instance that is modeled.
        native: The ``CpModel`` of OR-Tools, or the ``LpProblem`` of PuLP.
        variables: For each name in the problem's formulation, a dictionary of those variables.

    Raises:
        InputError: The method is unknown or has no model, or an option is malformed.
    """

    def __init__(self, instance: Instance, method: str, settings: Mapping[str, object]) -> None:
        self.instance = instance
        self._method = _method_with_model(instance, method)
        checked = checked_options(self._method, settings)
        self._milp_solver = milp_solver_of(self._method, checked)
        if "spare" in options.defaults(self._method.function):
            checked.setdefault("spare", min(instance.size, _SPARE_WAVELENGTHS) or None)
        self._built: Formulation = self._method.call(
            instance, Run(instance), checked, symmetry=False
        )
        self._method.solver.set_objective(self._built, instance.maximize)
        self._fingerprint_as_built = self._method.solver.fingerprint(self._built)
        self._value: Value | None = None  # reads the solution of the last ``solve``
        self.native = self._built.model
        self.variables = self._built.variables

    def solve(
        self,
        *,
        time_limit: float | None = TIME_LIMIT,
        seed: int = 0,
        workers: int | None = None,
        solver: str | None = None,
    ) -> Result:
        """Solve the model as it stands, and check the solution.

        The solution is the best by the model's own objective, which you may replace. The result's
        ``status``, ``objective`` and ``bound`` speak of the original problem, so a changed model
        proves nothing there.

        What the solver says of the model itself is in ``details``: ``model_status`` (``optimal``,
        ``infeasible`` or ``stopped``), ``model_objective`` and ``model_bound``. The two figures
        are unrounded and include any constant. While a PuLP model keeps its negated objective,
        they are those of the maximum. A MILP solver is trusted only while the model's
        numbers are small, and a continuous objective counts as optimal within a millionth of its
        size. A MILP solver begins from the values that PuLP's ``setInitialValue`` gave.

        Args:
            time_limit: The limit in seconds, or None for no limit.
            seed: The solver's seed.
            workers: The number of cores to use; by default, all.
            solver: For a PuLP model, ``highs``, ``scip``, ``cbc``, ``gurobi`` or ``cplex``. By
                default it is the one that ``build_model`` was given, or else ``highs``.

        Returns:
            The checked result.

        Raises:
            InputError: An argument is malformed, or the solver is missing or has no license for
                the model.
            InvalidSolution: The changed model allows a solution that breaks the problem's rules.
        """
        milp_solver = self._milp_solver
        if solver is not None:
            if self._method.backend != "milp":
                raise InputError(f"{self._method.name} is no MILP, so it takes no solver")
            milp_solver = checked_solver(solver, self._method.name)
        external.require(milp_solver)
        run = start_run(self.instance, time_limit, seed, workers)
        self._value = None
        run.notes.update(model_status="stopped", model_objective=None, model_bound=None)
        return run_to_result(run, self._method.name, lambda: self._search(run, milp_solver))

    def _search(self, run: Run, milp_solver: external.Solver) -> None:
        """Solve the model. Its verdict counts for the problem only if the model is as built."""
        backend = self._method.solver
        unchanged = backend.fingerprint(self._built) == self._fingerprint_as_built
        if self._method.backend == "milp":
            verdict = milp.search(self._built, run, solver=milp_solver)
        else:
            verdict = backend.search(self._built, run)
        self._value = verdict.value
        if verdict.status == "infeasible":
            if unchanged:
                run.refute(verdict.basis)
            elif "used" in self.variables:  # one such variable for each wavelength
                _log.warning(
                    "the model is infeasible on its %d wavelengths; the option spare adds more",
                    len(self.variables["used"]),
                )
        run.notes.update(
            model_status=verdict.status,
            model_objective=whole(verdict.objective),
            model_bound=whole(verdict.bound),
        )
        if verdict.value is not None:
            run.offer(self._built.decode(verdict.value))
        if unchanged:
            Proofs(run).prove(verdict.bound, verdict.basis)

    def value(self, variable: object) -> int | float:
        """Read a variable in the solution of the last ``solve``.

        Args:
            variable: A variable of the model, or a linear expression in its variables.

        Returns:
            Its value.

        Raises:
            InputError: There is no solution, or the variable is not of the model that was solved.
        """
        if self._value is None:
            raise InputError(
                "the model has no solution: call solve first, and see its model_status"
            )
        try:
            return self._value(variable)
        except (AttributeError, TypeError, IndexError, ValueError, RuntimeError):
            raise InputError(
                f"{fields.show(variable)} is no variable of the solved model"
            ) from None


def _method_with_model(instance: Instance, name: str) -> Method:
    problem = declarations.of(instance)
    method = problem.method(name)
    if not method.backend:
        with_model = [other.name for other in problem.methods.values() if other.backend]
        raise InputError(f"{name!r} has no native model; these do: {', '.join(with_model)}")
    return method


def build_model(instance: Instance, method: str = "cpsat", **settings: object) -> Model:
    """Build the native model of an instance, so that you can add to it and solve it.

    Symmetry breaks are left out, since your constraints may tell wavelengths or ports apart. Where
    the method has the option ``spare``, it adds up to 8 wavelengths by default.

    Args:
        instance: The instance to model.
        method: A method that has a model: ``cpsat``, ``cpsat-table`` or ``milp``.
        **settings: The method's options, such as the ``solver`` of a MILP.

    Returns:
        The model, with its objective set.

    Raises:
        InputError: The method is unknown or has no model, or an option is malformed.
        NotApplicable: The instance is too large for this model.

    Example:
        >>> import wavebound as wb
        >>> model = wb.build_model(wb.PLS([[1, 0, 0], [0, 1, 0], [0, 0, 2]]))
        >>> put = model.variables["put"][0, 1, 3]  # row 0, column 1, symbol 3
        >>> constraint = model.native.add(put == 1)
        >>> result = model.solve(time_limit=10)
        >>> result.details["model_status"], model.value(put)
        ('optimal', 1)
    """
    return Model(instance, method, settings)


def export(instance: Instance, path: files.PathLike, *, minimize: bool = False) -> None:
    """Write an instance's MILP to a file, for another solver. Its optimum is the instance's.

    Args:
        instance: The instance to model.
        path: The file. Its ending, ``.lp`` or ``.mps``, chooses the format.
        minimize: Whether to write a maximum as the minimum of its negative. CBC and GLPK need
            that in an MPS file.

    Raises:
        InputError: The ending is unknown, the problem has no MILP, or the file cannot be written.
        NotApplicable: The instance is too large for the model.
    """
    suffix = files.path_of(path).suffix
    if suffix not in (".lp", ".mps"):
        raise InputError(f"{path}: a model's name must end in .lp or .mps")
    method = declarations.of(instance).methods.get("milp")
    if method is None:
        raise InputError(f"the problem {instance.problem!r} has no MILP model")
    files.check_writable(path)
    built = method.call(instance, Run(instance), {})
    maximize = instance.maximize
    if maximize and minimize:
        built = dataclasses.replace(built, objective=-built.objective)
        maximize = False
        _log.warning("%s: the objective is negated, so its minimum is minus the optimum", path)
    if maximize and suffix == ".mps":
        _log.warning(
            "%s: this is a maximum, which CBC reads from MPS as a minimum and GLPK refuses; "
            "for them, add --minimize or write .lp",
            path,
        )
    exporting.write(built, maximize, path)
