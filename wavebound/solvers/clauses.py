"""Deciding a formula of clauses: by CaDiCaL if it is installed, and otherwise by CP-SAT.

CaDiCaL comes with the ``proofs`` extra, and is the quicker of the two on plain clauses.
"""

from importlib import util
from typing import NamedTuple

from wavebound.problems.errors import NotApplicable
from wavebound.runtime import child
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.run import Basis, Run, Stop
from wavebound.solvers import cadical_job, cpsat
from wavebound.verifier.clausal import Formula

# Clauses gain nothing from CP-SAT's LP.
_AS_SAT_SOLVER = {**cpsat.WITHOUT_PRESOLVE, "linearization_level": 0}


class Answer(NamedTuple):
    """The variables that are true in a solution, or None if there is none; and who says so."""

    true: set[int] | None
    basis: Basis


def has_cadical() -> bool:
    return util.find_spec("pysat") is not None


def decide(formula: Formula, run: Run) -> Answer:
    """Solve a formula whose variables count from 1.

    Raises:
        NotApplicable: The solver died.
        Stop: The run is over.
    """
    if [] in formula:
        return Answer(None, "bound")
    if has_cadical():
        return _by_cadical(formula, run)
    return _by_cpsat(formula, run)


def _by_cadical(formula: Formula, run: Run) -> Answer:
    received: dict[str, list[int] | None] = {}
    exit_code = child.converse(cadical_job.perform, formula, received.__setitem__, lambda: run.over)
    if exit_code is not None:
        raise NotApplicable(f"the CaDiCaL process died with code {exit_code}")
    if not received:
        raise Stop
    literals = received["end"]
    if literals is None:
        return Answer(None, "cadical")
    return Answer({literal for literal in literals if literal > 0}, "cadical")


def _by_cpsat(formula: Formula, run: Run) -> Answer:
    model = cp_model.CpModel()
    count = max((abs(literal) for clause in formula for literal in clause), default=0)
    variables = {number: model.new_bool_var("") for number in range(1, count + 1)}
    literals = {**variables, **{-number: ~variable for number, variable in variables.items()}}
    for clause in formula:
        run.checkpoint()
        model.add_bool_or([literals[literal] for literal in clause])
    verdict = cpsat.search(model, run, _AS_SAT_SOLVER)
    if verdict.status == "infeasible":
        return Answer(None, verdict.basis)
    value = verdict.value
    if value is None:
        raise Stop
    true = {number for number, variable in variables.items() if value(variable)}
    return Answer(true, verdict.basis)
