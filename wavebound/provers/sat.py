"""Clausal refutations from the SAT solver CaDiCaL.

A refutation lists *lemmas*, which are clauses that follow from the formula, and ends in the empty
clause. The *hints* of a lemma are the numbers of the clauses that imply it.
"""

from collections.abc import Mapping

from wavebound.problems import limits
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError, NotApplicable
from wavebound.provers import sat_job
from wavebound.provers.search import Proof
from wavebound.runtime import child
from wavebound.runtime.run import Run, Stop
from wavebound.solvers.clauses import has_cadical
from wavebound.verifier import clausal
from wavebound.verifier.encodings import one_better

# A refutation may take this share of the largest certificate. The instance needs room too.
_SHARE_OF_CERTIFICATE = 0.9


class MissingSolver(InputError):
    """The SAT solver is not installed."""


def refutation(instance: Instance, choices: Mapping[str, object], run: Run) -> Proof | None:
    """Find a ``drat`` proof that nothing beats the run's solution, or None if something does.

    Raises:
        MissingSolver: The SAT solver is not installed.
        NotApplicable: The solver died, or its refutation is too long for a certificate.
        Stop: The time is up.
    """
    require_installed()
    formula = clausal.clauses(one_better(instance, run.objective, choices, run.checkpoint))
    outcome = _solve(formula, run)
    if outcome == "satisfiable":
        return None
    most_bytes = _SHARE_OF_CERTIFICATE * limits.CERTIFICATE_BYTES
    if outcome == "too long" or len(outcome.steps) + len(outcome.hints) > most_bytes:
        raise NotApplicable("the refutation would be too long for a certificate")
    return {"kind": "drat", **choices, "steps": outcome.steps, "hints": outcome.hints}


def require_installed() -> None:
    """Raise ``MissingSolver`` if the SAT solver is not installed."""
    if not has_cadical():
        raise MissingSolver(
            "finding a clausal proof needs the 'proofs' extra (python-sat): "
            "run pip install '.[proofs]' in the wavebound checkout"
        )


def _solve(formula: clausal.Formula, run: Run) -> sat_job.Outcome:
    if [] in formula:
        # The one lemma is the empty clause, and its hint is the formula's own empty clause.
        return sat_job.Refutation(steps="0\n", hints=f"{formula.index([]) + 1} 0\n")
    received: dict[str, sat_job.Outcome] = {}
    exit_code = child.converse(sat_job.perform, formula, received.__setitem__, lambda: run.over)
    if exit_code is not None:
        raise NotApplicable(f"the CaDiCaL process died with code {exit_code}")
    if not received:
        raise Stop
    return received["end"]
