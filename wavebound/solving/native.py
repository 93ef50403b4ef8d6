"""The built CP-SAT or PuLP model, for users who want to add to it."""

import dataclasses
import logging
from typing import Any

from wavebound.catalog import declarations
from wavebound.models.backends import export as exporting
from wavebound.models.formulation import Proofs
from wavebound.problems import fields
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError
from wavebound.runtime import files, options
from wavebound.runtime.run import Run
from wavebound.solvers.verdict import Value, whole
from wavebound.solving import running
from wavebound.solving.result import Result

_SPARE = 8


class Model:
    """``native`` is the ``CpModel`` or ``LpProblem``; ``variables`` maps names to dictionaries."""

    def __init__(self, instance: Instance, method: str, settings: dict[str, Any]) -> None:
        chosen = (problem := declarations.of(instance)).method(method)
        if not chosen.backend:
            known = [m.name for m in problem.methods.values() if m.backend]
            raise InputError(f"{method!r} has no native model; these do: {', '.join(known)}")
        settings = options.checked(chosen.function, settings, method)
        self.instance, self._method = instance, chosen
        if "spare" in options.defaults(chosen.function):
            # First fit's wavelengths are enough only until a constraint is added.
            settings.setdefault("spare", min(instance.size, _SPARE) or None)
        self._built = chosen.call(instance, Run(instance), settings, symmetry=False)
        self._value: Value | None = None
        chosen.solver.set_objective(self._built, instance.maximize)
        self._original = chosen.solver.fingerprint(self._built)
        self.native: Any = self._built.model
        self.variables: dict[str, dict[Any, Any]] = self._built.variables

    def solve(
        self,
        *,
        time_limit: float | None = running.TIME_LIMIT,
        seed: int = 0,
        workers: int | None = None,
    ) -> Result:
        """Solve the model as it now stands, and check the solution.

        The solution is the best by the model's own objective. ``status``, ``objective`` and
        ``bound`` speak of the whole problem, so a changed model proves nothing there. What the
        solver says of the model itself is in ``details``: ``model_status`` (optimal, infeasible
        or stopped), ``model_objective`` and ``model_bound``.
        """
        run = running.start_run(self.instance, time_limit, seed, workers)
        self._value = None
        run.notes.update(model_status="stopped", model_objective=None, model_bound=None)

        def work() -> None:
            solver = self._method.solver
            unchanged = solver.fingerprint(self._built) == self._original
            verdict = solver.search(self._built, run)
            self._value = verdict.value
            if verdict.status == "infeasible" and unchanged:
                run.refute(verdict.basis)
            elif verdict.status == "infeasible" and "used" in self.variables:
                logging.getLogger("wavebound").warning(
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

        return running.run_to_result(run, self._method.name, work)

    def value(self, variable: Any) -> int | float:
        """Of a variable or a linear expression, in the solution of the last ``solve``."""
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


def build_model(instance: Instance, method: str = "cpsat", **settings: Any) -> Model:
    """Build the model of ``cpsat``, ``cpsat-table`` or ``milp``, without symmetry breaking."""
    return Model(instance, method, settings)


def export(instance: Instance, path: files.PathLike, *, minimize: bool = False) -> None:
    """Write the MILP as LP or MPS, by the name's ending. Its optimum is the instance's.

    With ``minimize``, a maximum is written as the minimum of its negative.
    """
    if (suffix := files.path_of(path).suffix) not in (".lp", ".mps"):
        raise InputError(f"{path}: a model's name must end in .lp or .mps")
    known = declarations.of(instance).methods
    if "milp" not in known:
        raise InputError(f"the problem {instance.problem!r} has no MILP model")
    files.check_writable(path)
    built, log = known["milp"].call(instance, Run(instance), {}), logging.getLogger("wavebound")
    if instance.maximize and minimize:
        built = dataclasses.replace(built, objective=-built.objective)
        log.warning("%s: the objective is negated, so its minimum is minus the optimum", path)
    elif instance.maximize and suffix == ".mps":
        log.warning(
            "%s: this is a maximum, which CBC reads from MPS as a minimum and GLPK refuses; "
            "for them, add --minimize or write .lp",
            path,
        )
    exporting.write(built, instance.maximize and not minimize, path)
