"""Running a formulation on CP-SAT."""

import dataclasses

from wavebound.models.formulation import Formulation, Proofs, cutoff_of, offer
from wavebound.runtime.run import Run
from wavebound.solvers import cpsat
from wavebound.solvers.verdict import Figure, Value, Verdict


def solve(built: Formulation, run: Run, matching: bool = False, **parameters: object) -> None:
    """Solve a model of the run's whole instance, and give the run its solutions and bounds.

    The model is asked only for solutions that beat the run's best one, or with ``matching`` for
    solutions that are at least as good. ``parameters`` are CP-SAT's.
    """
    cutoff = cutoff_of(run, matching)
    set_objective(built, run.instance.maximize)
    if cutoff is not None:
        if run.instance.maximize:
            built.model.add(built.objective > cutoff)
        else:
            built.model.add(built.objective < cutoff)
        if not matching:
            # INFEASIBLE is the likely answer. Presolve can give it wrongly, so it would have to be
            # confirmed by a second solve without presolve.
            parameters.update(cpsat.WITHOUT_PRESOLVE)
    proofs = Proofs(run, cutoff)

    def on_solution(value: Value) -> None:
        offer(built, run, value, claimed=value(built.objective))

    def on_bound(bound: Figure) -> None:
        proofs.prove(bound, cpsat.BASIS)

    verdict = cpsat.search(built.model, run, parameters, on_solution, on_bound, proofs.closes)
    if verdict.status == "optimal" and verdict.value is not None:
        # The model holds the objective's constant as a double, and the expression holds it exactly.
        verdict = dataclasses.replace(verdict, bound=verdict.value(built.objective))
    proofs.conclude(verdict)


def search(built: Formulation, run: Run) -> Verdict:
    """Solve the model as it stands, and tell the run nothing. The verdict is about the model."""
    # A solver that is slow to stop must not see what the caller changes next, so it gets a copy.
    return cpsat.search(built.model.clone(), run, {})


def set_objective(built: Formulation, maximize: bool) -> None:
    """Make the problem's objective the model's."""
    if maximize:
        built.model.maximize(built.objective)
    else:
        built.model.minimize(built.objective)


def fingerprint(built: Formulation) -> str:
    """Return a text that changes whenever the model does."""
    return str(built.model.proto)
