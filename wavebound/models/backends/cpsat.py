"""Running a formulation on CP-SAT."""

import dataclasses
from typing import Any

from wavebound.models.formulation import Formulation, Proofs, cutoff_of, offer
from wavebound.runtime.run import Run
from wavebound.solvers import cpsat
from wavebound.solvers.verdict import Value, Verdict


def set_objective(built: Formulation, maximize: bool) -> None:
    (built.model.maximize if maximize else built.model.minimize)(built.objective)


def fingerprint(built: Formulation) -> str:
    return str(built.model.proto)


def solve(built: Formulation, run: Run, matching: bool = False, **parameters: Any) -> None:
    """Solve a model of the run's whole instance, asking only for better than the incumbent."""
    maximize, cutoff = run.instance.maximize, cutoff_of(run, matching)
    set_objective(built, maximize)
    if cutoff is not None:
        built.model.add(built.objective > cutoff if maximize else built.objective < cutoff)
    if cutoff is not None and not matching:
        # "Nothing better" is the likely answer, and it is not taken from presolve.
        parameters |= cpsat.WITHOUT_PRESOLVE

    def found(value: Value) -> None:
        offer(built, run, value, value(built.objective))

    proofs = Proofs(run, cutoff)
    verdict = cpsat.search(
        built.model,
        run,
        parameters,
        found,
        lambda bound: proofs.prove(bound, cpsat.BASIS),
        proofs.closes,
    )
    if verdict.status == "optimal" and verdict.value is not None:
        # The model holds the objective's constant as a double, and the expression holds it exactly.
        verdict = dataclasses.replace(verdict, bound=verdict.value(built.objective))
    proofs.conclude(verdict)


def search(built: Formulation, run: Run) -> Verdict:
    """Solve the model as it stands. The verdict is about the model, whatever it stands for."""
    # A solver that is slow to stop must not see what the caller changes next.
    return cpsat.search(built.model.clone(), run, {})
