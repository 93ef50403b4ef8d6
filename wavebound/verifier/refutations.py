"""The kinds ``lp`` and ``drat``, which refute the system for "a better solution exists".

``encodings`` builds that system of linear inequalities over Booleans from the instance.
"""

from wavebound.problems import fields
from wavebound.problems.base import Instance
from wavebound.verifier import clausal, duals
from wavebound.verifier.encodings import one_better
from wavebound.verifier.proof import Bound, Proof, Tick, never_give_up, require_fields
from wavebound.verifier.system import System


def lp(instance: Instance, proof: Proof, objective: int, tick: Tick) -> Bound:
    """Check a refutation by LP duals."""
    require_fields(proof, "cuts", "tree")
    system = one_better(instance, objective, {}, tick)
    how = duals.refute(system, proof)
    return Bound(objective, f"the linear system for a better solution is refuted by {how}")


def drat(instance: Instance, proof: Proof, objective: int, tick: Tick) -> Bound:
    """Check a refutation by clauses."""
    formula = clausal.clauses(_system_of_drat(instance, proof, objective, tick))
    lemmas = clausal.refute(formula, proof, tick)
    return Bound(
        objective,
        f"the {len(formula)} clauses for a better solution, rebuilt from the instance, "
        f"are refuted by {lemmas} lemmas, each of which follows by unit propagation",
    )


def dimacs(instance: Instance, proof: Proof, objective: int) -> str:
    """Write the formula that a ``drat`` proof refutes, in the DIMACS format of SAT solvers."""
    system = _system_of_drat(instance, proof, objective, never_give_up)
    formula = clausal.clauses(system)
    lines = [f"p cnf {system.variables} {len(formula)}"]
    for clause in formula:
        lines.append(" ".join(map(str, [*clause, 0])))
    return "\n".join(lines) + "\n"


def _system_of_drat(instance: Instance, proof: Proof, objective: int, tick: Tick) -> System:
    fields.record(proof, "proof", required=("kind", "steps"), optional=("clique", "hints"))
    return one_better(instance, objective, proof, tick)
