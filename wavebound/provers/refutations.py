"""Proofs that refute "a better solution exists": LP trees and clauses."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from wavebound.bounds.coloring import Windows
from wavebound.problems.base import Instance
from wavebound.problems.coloring import PathColoring
from wavebound.problems.errors import NotProved
from wavebound.provers import branching, sat
from wavebound.provers.witnesses import Proof, unbounded
from wavebound.runtime.run import Run, Stop
from wavebound.verifier import duals, encodings


def _found(refutation: Proof | None, run: Run) -> Proof:
    if refutation is None:
        raise NotProved(f"{run.objective} is not the optimum: a better solution exists")
    return refutation


def by_branching(instance: Instance, run: Run) -> Iterator[Proof]:
    system = encodings.one_better(instance, run.objective, {}, run.checkpoint)
    yield {"kind": "lp", **_found(branching.refutation(system, run), run)}


def by_window(instance: PathColoring, run: Run) -> Iterator[Proof]:
    windows, part = Windows(instance), unbounded(run, min(20, run.remaining / 4))
    with suppress(Stop):
        for largest in (2, 3) if instance.size <= 100 else (2, 8):
            windows.tighten(part, largest)
    if windows.best and windows.best.bound == run.objective:
        network, window = instance.network, windows.best
        head = {
            "kind": "weights",
            "links": [network.names(network.ends[arc]) for arc in sorted(window.arcs)],
            "weights": [[p, weight] for p, weight in window.weights.items() if weight],
            "heaviest": window.heaviest,
        }
        system, _ = duals.one_wavelength(instance, head, run.checkpoint)
        if found := branching.refutation(system, run):
            yield head | found


def by_clauses(instance: Instance, run: Run, **choices: Any) -> Iterator[Proof]:
    yield _found(sat.refutation(instance, choices, run), run)


def by_clauses_and_clique(instance: PathColoring, run: Run) -> Iterator[Proof]:
    choices = {"clique": max(instance.users, key=len)} if instance.size else {}
    return by_clauses(instance, run, **choices)
