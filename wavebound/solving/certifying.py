"""``certify``: the cheapest kind of proof that works."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from wavebound.catalog import declarations
from wavebound.problems import fields
from wavebound.problems.base import Instance, Solution
from wavebound.problems.copying import fresh_copy
from wavebound.problems.errors import InputError, NotApplicable, NotProved
from wavebound.provers import refutations
from wavebound.provers.search import Proof, unbounded
from wavebound.runtime import interrupts
from wavebound.runtime.run import Run, Stop
from wavebound.solvers.highs import StageLost
from wavebound.solving import calls, running
from wavebound.solving.result import Result, solution_of
from wavebound.verifier import encodings
from wavebound.verifier.certificate import Certificate, bound_of, examine, format_of

_GROUPS = ("witness", "lp", "drat")  # the cheapest first


def certify(
    instance: Instance,
    result: Result | Solution | Mapping[str, Any] | None = None,
    *,
    time_limit: float | None = running.TIME_LIMIT,
    proof: str = "auto",
) -> Certificate:
    """A verified certificate that a result or solution is optimal; without one, ``auto`` finds it.

    ``proof`` is auto, witness, lp or drat. Raises ``NotProved`` if none is found in time.
    """
    if not isinstance(proof, str) or proof not in ("auto", *_GROUPS):
        raise InputError(fields.unknown("proof", proof, ["auto", *_GROUPS]))
    seconds = running.seconds_of(time_limit)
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
    run = Run(fresh_copy(instance), seconds)
    problem = declarations.of(instance)
    known: dict[str, Any] = (
        {"drat": refutations.by_clauses} if encodings.of_class(problem.kind) else {}
    )
    known = {**known, **problem.provers, "witness": _witness}
    provers = [known[name] for name in _GROUPS if name in known and proof in ("auto", name)]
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
        reason = "in the time limit" if run.over and provers else refusals[-1]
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
                tick = (lambda: None) if prover is _witness else run.checkpoint
                examine(data, run.instance, tick)
                return data
        except NotApplicable as error:
            refusals.append(f"within the limits: {error}")
        except StageLost as error:
            refusals.append(f"without {error}")
    return None


def witness_candidates(instance: Instance, run: Run) -> Iterator[Proof]:
    """Yield readable proofs, cheapest first. The run holds a solution and no bound."""
    if find := declarations.of(instance).provers.get("witness"):
        with suppress(Stop, NotApplicable):
            yield from find(instance, run)


def _witness(instance: Instance, run: Run) -> Iterator[Proof]:
    for found in witness_candidates(instance, unbounded(run, run.remaining)):
        if bound_of(instance, found, run.objective, run.checkpoint)[0] == run.objective:
            yield found
