"""``certify``: the cheapest kind of proof that works."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from wavebound.bounds.windows import Windows
from wavebound.certificates.provers import branching, remedies, sat, witnesses
from wavebound.certificates.provers.witnesses import Proof
from wavebound.certificates.verifier import duals, encodings
from wavebound.certificates.verifier.certificate import Certificate, bound_of, examine, format_of
from wavebound.problems import fields
from wavebound.problems.base import Instance, Solution
from wavebound.problems.coloring import PathColoring
from wavebound.problems.errors import InputError, NotApplicable, NotProved
from wavebound.problems.fibers import FiberProblem
from wavebound.problems.pls import PLS
from wavebound.runtime import interrupts
from wavebound.runtime.run import Run, Stop
from wavebound.solving import calls
from wavebound.solving.result import Result, solution_of


def certify(
    instance: Instance,
    result: Result | Solution | Mapping[str, Any] | None = None,
    *,
    time_limit: float | None = calls.TIME_LIMIT,
    proof: str = "auto",
) -> Certificate:
    """A verified certificate that a result or solution is optimal; without one, ``auto`` finds it.

    ``proof`` is auto, witness, lp or drat. Raises ``NotProved`` if none is found in time.
    """
    if not isinstance(proof, str) or proof not in ("auto", *_PROVERS):
        raise InputError(fields.unknown("proof", proof, ["auto", *_PROVERS]))
    seconds = calls.seconds(time_limit)
    if result is None:
        result = calls.solve(instance, time_limit=seconds)
        seconds = max(0.0, seconds - result.seconds)
        if result.stopped == "interrupted":
            raise KeyboardInterrupt
    if isinstance(result, Result) and result.solution is None:
        raise NotProved("there is no solution to certify")
    return certify_solution(instance, solution_of(instance, result), seconds, proof)


def certify_solution(
    instance: Instance, solution: Solution, seconds: float, proof: str = "auto"
) -> Certificate:
    run = Run(instance, seconds)
    provers = [prover for name, prover in _PROVERS.items() if proof in ("auto", name)]
    claim = {
        "instance": instance.to_dict(),
        "solution": solution.to_dict(),
        "objective": run.offer(solution),
    }
    data, refusals = None, ["of a kind that this problem has"]
    with interrupts.ending(run.interrupt), suppress(Stop):
        data = _first_proof(claim, provers, run, refusals)
    if run.interrupted:
        raise KeyboardInterrupt
    if data is None:
        reason = "in the time limit" if run.over else refusals[-1]
        raise NotProved(f"no proof of the optimum {run.objective} was found {reason}")
    return Certificate(data)


def _first_proof(
    claim: dict[str, Any], provers: list[Any], run: Run, refusals: list[str]
) -> dict[str, Any] | None:
    for prover in provers:
        try:
            for found in prover(run.instance, run):
                data = {"format": format_of(found), **claim, "proof": found}
                # A witness is quick to check, and is worth having even when time is up.
                examine(data, tick=(lambda: None) if prover is _witness else run.checkpoint)
                return data
        except NotApplicable as error:
            refusals.append(f"within the limits: {error}")
    return None


def _beaten(run: Run) -> Exception:
    return NotProved(f"{run.objective} is not the optimum: a better solution exists")


def _unbounded(run: Run, seconds: float) -> Run:
    """A run with the same solution, whose bounds do not end the search for a proof."""
    part = run.sub(run.instance, seconds)
    part.offer(run.solution)
    return part


def _witness(instance: Instance, run: Run) -> Iterator[Proof]:
    for found in witnesses.candidates(instance, _unbounded(run, run.remaining)):
        if bound_of(instance, found, run.objective, run.checkpoint)[0] == run.objective:
            yield found


def _duals(instance: Instance, run: Run) -> Iterator[Proof]:
    if isinstance(instance, PLS):
        system = encodings.one_better(instance, run.objective, {}, run.checkpoint)
        if (found := branching.refutation(system, run)) is None:
            raise _beaten(run)
        yield {"kind": "lp", **found}
    if isinstance(instance, FiberProblem):
        seconds = min(run.remaining / 2, instance.capacity * instance.size / 1000 + 0.05)
        yield from remedies.candidates(instance, _unbounded(run, seconds), run)
    if isinstance(instance, PathColoring):
        windows, part = Windows(instance), _unbounded(run, min(20, run.remaining / 4))
        with suppress(Stop):
            for largest in (2, 3) if instance.size <= 100 else (2, 8):
                windows.tighten(part, largest)
        if windows.best and windows.best.bound == run.objective:
            network, window = instance._network, windows.best
            head = {
                "kind": "weights",
                "links": [network.names(network.ends[arc]) for arc in sorted(window.arcs)],
                "weights": [[p, weight] for p, weight in window.weights.items() if weight],
                "heaviest": window.heaviest,
            }
            system, _ = duals.one_wavelength(instance, head, run.checkpoint)
            if found := branching.refutation(system, run):
                yield head | found


def _clausal(instance: Instance, run: Run) -> Iterator[Proof]:
    if encodings.has_encoding(instance):
        choices = {}
        if isinstance(instance, PathColoring) and instance.size:
            choices["clique"] = max(instance._users, key=len)
        if (found := sat.refutation(instance, choices, run)) is None:
            raise _beaten(run)
        yield found


_PROVERS = {"witness": _witness, "lp": _duals, "drat": _clausal}
