"""Proofs that refute "a better solution exists", for any problem that has an encoding.

An *encoding* states that claim as linear inequalities over Booleans (``verifier.encodings``).
``branching`` refutes them by linear programming, and ``sat`` by a SAT solver. If the run has no
objective, the claim is that any solution exists, and refuting it proves the instance infeasible.
"""

from collections.abc import Iterator

from wavebound.problems.base import Instance
from wavebound.problems.errors import NotProved
from wavebound.provers import branching, sat
from wavebound.provers.search import Proof
from wavebound.runtime.run import Run
from wavebound.verifier import encodings


def by_branching(instance: Instance, run: Run) -> Iterator[Proof]:
    """Yield a proof of the kind ``lp``, or raise ``NotProved`` if a better solution exists."""
    system = encodings.one_better(instance, run.objective, {}, run.checkpoint)
    refutation = branching.refutation(system, run)
    if refutation is None:
        raise _not_optimal(run)
    yield {"kind": "lp", **refutation}


def by_elastic_branching(instance: Instance, run: Run, **choices: object) -> Iterator[Proof]:
    """Do as ``by_branching`` does, for a system that may have no solution even without its goal.

    The linear program is then *elastic*: it may break any row, at a high price.
    """
    system = encodings.one_better(instance, run.objective, choices, run.checkpoint)
    refutation = branching.refutation(system, run, elastic=True)
    if refutation is None:
        raise _not_optimal(run)
    yield {"kind": "lp", **choices, **refutation}


def by_clauses(instance: Instance, run: Run, **choices: object) -> Iterator[Proof]:
    """Yield a proof of the kind ``drat``, or raise ``NotProved`` if a better solution exists.

    The ``choices`` are fields of the proof that the encoding reads, such as a ``clique``.
    """
    proof = sat.refutation(instance, choices, run)
    if proof is None:
        raise _not_optimal(run)
    yield proof


def _not_optimal(run: Run) -> NotProved:
    if run.objective is None:
        return NotProved("the instance is not infeasible: a solution exists")
    return NotProved(f"{run.objective} is not the optimum: a better solution exists")
