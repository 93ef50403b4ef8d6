"""Proofs that refute "a better solution exists": LP trees and clauses."""

from collections.abc import Iterator
from typing import Any

from wavebound.problems.base import Instance
from wavebound.problems.errors import NotProved
from wavebound.provers import branching, sat
from wavebound.provers.search import Proof
from wavebound.runtime.run import Run
from wavebound.verifier import encodings


def _found(refutation: Proof | None, run: Run) -> Proof:
    if refutation is None:
        raise NotProved(f"{run.objective} is not the optimum: a better solution exists")
    return refutation


def by_branching(instance: Instance, run: Run) -> Iterator[Proof]:
    system = encodings.one_better(instance, run.objective, {}, run.checkpoint)
    yield {"kind": "lp", **_found(branching.refutation(system, run), run)}


def by_clauses(instance: Instance, run: Run, **choices: Any) -> Iterator[Proof]:
    yield _found(sat.refutation(instance, choices, run), run)
