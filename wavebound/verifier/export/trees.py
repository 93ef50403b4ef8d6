"""A tree of LP duals as a VIPR refutation, with one derivation for each cut, case and leaf."""

from typing import NamedTuple

from wavebound.problems import fields
from wavebound.verifier import duals
from wavebound.verifier.export.vipr import Assumption, Refutation
from wavebound.verifier.proof import Proof
from wavebound.verifier.system import System


class _RefutedCase(NamedTuple):
    contradiction: int  # the number of its derivation
    assumption: Assumption


def translate(system: System, proof: Proof) -> Refutation:
    """Translate the ``cuts`` and the ``tree`` that refute a system. They must have been verified.

    The system's variable v is named ``xv``, its row i ``rowi``, and the proof's cut i ``cuti``.
    """
    refutation = Refutation()
    variables = {v: refutation.binary(f"x{v}") for v in range(1, system.variables + 1)}
    rows = []  # for each row and then each cut, as the proof counts them, its number in the file
    for i, (terms, most) in enumerate(duals.inequalities(system)):
        renumbered = [(coefficient, variables[v]) for coefficient, v in terms]
        rows.append(refutation.row(f"row{i}", renumbered, most))
    for i, chosen in enumerate(fields.items(proof["cuts"], "cuts")):
        picked = [rows[fields.integer(row, "row")] for row in fields.items(chosen, "cut")]
        rows.append(refutation.cut(f"cut{i}", picked))

    case: list[Assumption] = []  # from the root to the current node
    first_cases: list[_RefutedCase] = []  # of the splits whose second case is under way
    for node in fields.items(proof["tree"], "tree"):
        if isinstance(node, list):
            contradiction = refutation.contradiction(dict(zip(rows, node)), case)
            _advance(refutation, contradiction, case, first_cases)
        else:
            case.append(refutation.assume(variables[fields.integer(node, "variable")], 0))
    return refutation


def _advance(
    refutation: Refutation,
    contradiction: int,
    case: list[Assumption],
    first_cases: list[_RefutedCase],
) -> None:
    """Join the splits that a leaf's contradiction completes, and begin the next case."""
    while case:
        assumption = case.pop()
        if assumption.value == 0:
            first_cases.append(_RefutedCase(contradiction, assumption))
            case.append(refutation.assume(assumption.variable, 1))
            return
        first = first_cases.pop()
        contradiction = refutation.join(
            first.contradiction, first.assumption, contradiction, assumption
        )
