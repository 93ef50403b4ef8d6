"""The kinds ``lp`` and ``drat``, which refute the system for "a better solution exists".

``encodings`` builds that system of linear inequalities over Booleans from the instance.
Without an objective, they refute the system for "any solution exists".
"""

from wavebound.problems import fields
from wavebound.problems.base import Instance
from wavebound.verifier import clausal, duals
from wavebound.verifier.encodings import CHOICES, one_better
from wavebound.verifier.proof import Bound, Proof, Tick, never_give_up
from wavebound.verifier.system import System


def lp(instance: Instance, proof: Proof, objective: int | None, tick: Tick) -> Bound:
    """Check a refutation by LP duals."""
    fields.record(proof, "proof", required=("kind", "cuts", "tree"), optional=CHOICES)
    system = one_better(instance, objective, proof, tick)
    how = duals.refute(system, proof)
    argument = f"the linear system for {_goal(objective)} is refuted by {how}"
    return Bound(objective, argument + _caveat(proof))


def drat(instance: Instance, proof: Proof, objective: int | None, tick: Tick) -> Bound:
    """Check a refutation by clauses."""
    formula = clausal.clauses(_system_of_drat(instance, proof, objective, tick))
    lemmas = clausal.refute(formula, proof, tick)
    argument = (
        f"the {len(formula)} clauses for {_goal(objective)}, rebuilt from the instance, "
        f"are refuted by {lemmas} lemma(s), each of which follows by unit propagation"
    )
    return Bound(objective, argument + _caveat(proof))


def _goal(objective: int | None) -> str:
    return "any solution" if objective is None else "a better solution"


def _caveat(proof: Proof) -> str:
    if "model" not in proof:
        return ""
    return (
        f". The rows are those of the plug-in's model {proof['model']!r}, so this proof trusts "
        "that model as well as the checker"
    )


def dimacs(instance: Instance, proof: Proof, objective: int | None) -> str:
    """Write the formula that a ``drat`` proof refutes, in the DIMACS format of SAT solvers."""
    system = _system_of_drat(instance, proof, objective, never_give_up)
    formula = clausal.clauses(system)
    lines = [f"p cnf {system.variables} {len(formula)}"]
    for clause in formula:
        lines.append(" ".join(map(str, [*clause, 0])))
    return "\n".join(lines) + "\n"


def _system_of_drat(instance: Instance, proof: Proof, objective: int | None, tick: Tick) -> System:
    optional = ("clique", "hints", *CHOICES)
    fields.record(proof, "proof", required=("kind", "steps"), optional=optional)
    return one_better(instance, objective, proof, tick)
