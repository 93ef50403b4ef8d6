"""Clausal refutations from CaDiCaL."""

from importlib import util
from typing import Any

from wavebound.problems import limits
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError, NotApplicable
from wavebound.provers import sat_job
from wavebound.runtime import child
from wavebound.runtime.run import Run, Stop
from wavebound.verifier import clausal
from wavebound.verifier.encodings import one_better


def refutation(instance: Instance, choices: dict[str, Any], run: Run) -> dict[str, Any] | None:
    """A proof that nothing beats the run's solution, or None if the clauses can be satisfied."""
    if util.find_spec("pysat") is None:
        raise InputError(
            "finding a clausal proof needs the 'proofs' extra (python-sat): "
            "run pip install '.[proofs]' in the wavebound checkout"
        )
    formula = clausal.clauses(one_better(instance, run.objective, choices, run.checkpoint))
    if [] in formula:
        return {"kind": "drat", **choices, "steps": "0\n", "hints": f"{formula.index([]) + 1} 0\n"}
    sent: dict[str, Any] = {}
    code = child.converse(sat_job.perform, formula, sent.__setitem__, lambda: run.over)
    if code is not None:
        raise NotApplicable(f"the CaDiCaL process died with code {code}")
    if not sent:
        raise Stop
    if sent["end"] == "satisfiable":
        return None
    if sent["end"] == "too long" or sum(map(len, sent["end"])) > 0.9 * limits.CERTIFICATE_BYTES:
        raise NotApplicable("the refutation would be too long for a certificate")
    steps, hints = sent["end"]
    return {"kind": "drat", **choices, "steps": steps, "hints": hints}
