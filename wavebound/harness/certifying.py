"""Storing a certificate for each optimum that a study has proved."""

import logging
from collections.abc import Sequence
from pathlib import Path

import msgspec

from wavebound.harness.plan.cases import Case
from wavebound.harness.plan.runs import PlannedRun, Progress, finished_by_case, rows_of
from wavebound.harness.results.rows import Row
from wavebound.harness.results.scoring import score
from wavebound.problems.errors import InputError, InvalidProof, NotProved
from wavebound.runtime import files

_SUBFOLDER = "certificates"
# A certificate's file is named by this many characters of its instance's digest.
_NAME_LENGTH = 24


def certify_optima(plan: Sequence[PlannedRun], folder: Path, progress: Progress | None) -> None:
    """Certify each proved optimum, and enter the certificate's file in the instance's rows."""
    cases = finished_by_case(plan)
    for done, runs in enumerate(cases):
        case = runs[0].case
        rows = rows_of(runs)
        score(rows)
        optimal = [row for row in rows if row.gap == 0]
        if not optimal:
            continue
        if progress:
            progress(done, len(cases), f"certifying {case.name}")

        name = f"{_SUBFOLDER}/{case.instance.digest[:_NAME_LENGTH]}.json.gz"
        path = folder / name
        if _is_certified(case, optimal[0], path) or _try_to_certify(case, optimal[0], path):
            for row in rows:
                row.certificate = name


def _is_certified(case: Case, optimal: Row, path: Path) -> bool:
    """Tell whether the file already proves this optimum. It is verified, and never trusted."""
    from wavebound.verifier.certificate import verify  # most studies need no verifier

    try:
        return verify(path, case.instance).objective == optimal.objective
    except (InputError, InvalidProof):
        return False


def _try_to_certify(case: Case, optimal: Row, path: Path) -> bool:
    """Write a certificate for this run's solution. Warn and return False if none is found."""
    from wavebound.solving.certifying import certify_solution  # most studies need no prover

    solution = case.instance.solution_from(msgspec.json.decode(optimal.solution))
    try:
        certificate = certify_solution(case.instance, solution, case.optimum_time_limit)
    except (NotProved, InputError) as error:
        logging.getLogger("wavebound").warning("%s: no certificate: %s", case.name, error)
        return False
    files.make_folder(path.parent)
    certificate.save(path)
    return True
