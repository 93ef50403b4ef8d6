"""Clausal refutations from CaDiCaL."""

from typing import Any

from wavebound.certificates.verifier import clausal
from wavebound.certificates.verifier.encodings import one_better
from wavebound.problems.base import Instance
from wavebound.runtime.run import Run, Stop


def refutation(instance: Instance, choices: dict[str, Any], run: Run) -> dict[str, Any] | None:
    """A proof that nothing beats the run's solution, or None if the clauses can be satisfied."""
    solvers = clausal.require_extra("pysat.solvers")
    clausal.require_extra("dratify")
    formula = clausal.clauses(one_better(instance, run.objective, choices, run.checkpoint))
    if [] in formula:
        return {"kind": "drat", **choices, "steps": "0\n"}
    with solvers.Cadical195(bootstrap_with=formula, with_proof=True) as solver:
        # CaDiCaL cannot be interrupted, so it gets a few conflicts at a time.
        while not run.over:
            solver.conf_budget(3000)
            if (satisfiable := solver.solve_limited()) is not None:
                if satisfiable:
                    return None
                steps = "".join(f"{line.strip()}\n" for line in [*solver.get_proof(), "0"])
                return {"kind": "drat", **choices, "steps": steps}
    raise Stop
