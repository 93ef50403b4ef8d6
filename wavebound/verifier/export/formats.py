"""The files for each kind of proof: DIMACS and DRAT for clauses, and VIPR for linear programs."""

import json
import os
from pathlib import Path

from wavebound.problems import fields
from wavebound.problems.base import Instance
from wavebound.problems.coloring import PathColoring
from wavebound.problems.errors import InputError
from wavebound.problems.rsa import RSA
from wavebound.problems.rwa import RoutingProblem
from wavebound.problems.slr import RouterProblem
from wavebound.runtime import files
from wavebound.verifier import (
    coloring,
    encodings,
    fibers_remedies,
    kinds,
    refutations,
    rsa,
    rwa,
    slr,
)
from wavebound.verifier.export import flows, placements, trees
from wavebound.verifier.export.vipr import Refutation
from wavebound.verifier.placements import witnesses
from wavebound.verifier.proof import Check, Proof, ceil_div, never_give_up


def write(
    stem: files.PathLike, instance: Instance, proof: Proof, objective: int | None
) -> list[Path]:
    """Write a verified proof to files whose names are the stem and a suffix, and list them."""
    files.path_of(stem)  # refuses what is no path
    written = []
    for suffix, text in _texts(*kinds.innermost(instance, proof), objective).items():
        path = Path(f"{os.fspath(stem)}{suffix}")
        files.write(path, text)
        written.append(path)
    return written


def _texts(instance: Instance, proof: Proof, objective: int | None) -> dict[str, str]:
    """Make the content of each file, by its suffix."""
    # The check tells what a proof means. Its kind's name does not, since a user may declare any.
    check = kinds.of(instance)[fields.text(proof["kind"], "kind")]
    if check is refutations.drat:
        return {
            ".cnf": refutations.dimacs(instance, proof, objective),
            ".drat": fields.text(proof["steps"], "steps"),
        }
    refutation, claim = _translate(check, instance, proof, objective)
    verdict = "It is infeasible" if objective is None else f"Its optimum is {objective}"
    comments = [
        f"Written by wavebound for the {json.dumps(instance.problem)} instance {instance.digest}.",
        f"{verdict} if the constraints below have no solution.",
        f"They state that {claim}.",
    ]
    return {".vipr": refutation.text(comments)}


def _translate(
    check: Check, instance: Instance, proof: Proof, objective: int | None
) -> tuple[Refutation, str]:
    """Translate a proof into VIPR, and say in words what its constraints state."""
    solution = "a solution" if objective is None else "a better solution"
    as_flows = f"the routes of {solution} exist, as one flow for each source"
    if check is refutations.lp:
        system = encodings.one_better(instance, objective, proof, never_give_up)
        return trees.translate(system, proof), f"{solution} exists"
    if check is witnesses.cell_prices:
        return placements.cell_prices(instance, proof, objective), as_flows
    if objective is None:
        raise _no_form(instance, proof)
    if check is coloring.weights and isinstance(instance, PathColoring):
        system, total = coloring.heavier_wavelength(instance, proof, never_give_up)
        heaviest = fields.integer(proof["heaviest"], "heaviest")
        claim = (
            f"one wavelength carries a weight above {heaviest}; all paths weigh {total}, "
            f"so they otherwise need {ceil_div(total, heaviest)} wavelengths"
        )
        return trees.translate(system, proof), claim
    if check is fibers_remedies.remedies:
        system = fibers_remedies.cheaper_remedy(instance, proof, objective, never_give_up)
        return trees.translate(system, proof), "cheaper remedies meet the needs of the proof"
    if check in (rwa.lengths, rwa.transits) and isinstance(instance, RoutingProblem):
        return flows.lengths(instance, proof, objective), as_flows
    if check is rsa.prices and isinstance(instance, RSA):
        return flows.slot_prices(instance, proof, objective), as_flows
    if check is slr.turn_prices and isinstance(instance, RouterProblem):
        return flows.turn_prices(instance, proof, objective), as_flows
    raise _no_form(instance, proof)


def _no_form(instance: Instance, proof: Proof) -> InputError:
    message = f"a proof of the kind {proof['kind']!r} has no form that an outside checker reads"
    if "drat" in kinds.of(instance):
        message += "; ask for a clausal one with solve --proof drat"
    return InputError(message)
