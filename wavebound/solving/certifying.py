"""``certify``: trying a problem's provers, the cheapest first, until a proof passes the verifier.

A *prover* is a function that searches for a proof. Provers come in three groups. A *witness* is a
short argument that a person can read, such as a clique. An *lp* proof refutes a better solution by
linear inequalities, and a *drat* proof by clauses. No prover is trusted: each proof is verified
before it is returned.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from wavebound.catalog import declarations
from wavebound.problems import fields
from wavebound.problems.base import Instance, Solution
from wavebound.problems.copying import fresh_copy
from wavebound.problems.errors import InputError, NotApplicable, NotProved
from wavebound.provers import refutations
from wavebound.provers.search import Proof, without_bound
from wavebound.runtime import interrupts
from wavebound.runtime.run import Run, Stop
from wavebound.solvers.highs import StageLost
from wavebound.solving.calls import solve
from wavebound.solving.result import Claim, JsonObject, Result, solution_of
from wavebound.solving.running import TIME_LIMIT, seconds_of
from wavebound.verifier import encodings
from wavebound.verifier.certificate import Certificate, bound_of, examine, format_of

# Yields proofs that the run's solution is optimal.
_Prover = Callable[[Instance, Run], Iterable[Proof]]
# The groups of provers, the cheapest first.
_GROUPS = ("witness", "lp", "drat")


def certify(
    instance: Instance,
    result: Claim | None = None,
    *,
    time_limit: float | None = TIME_LIMIT,
    proof: str = "auto",
) -> Certificate:
    """Make a certificate that a solution is optimal, which ``verify`` checks without any solver.

    Args:
        instance: The instance.
        result: An optimal solution or a result that holds one, as an object or as JSON. By
            default, the method ``auto`` solves the instance first.
        time_limit: The limit in seconds for solving and proving together, or None for no limit.
        proof: The sort of proof to look for: ``witness``, ``lp`` or ``drat``. With ``auto`` they
            are tried in that order, which is the cheapest first.

    Returns:
        The certificate, which has been verified already.

    Raises:
        NotProved: There is no solution to certify, or no proof was found. The time may have run
            out, the instance may be too large, or the solution may not be optimal.
        InvalidSolution: The given solution breaks a rule.
        InputError: An argument is malformed.

    Example:
        >>> import wavebound as wb
        >>> line = wb.PathColoring([(0, 1), (1, 2)], paths=[[0, 1], [0, 1, 2], [1, 2]])
        >>> certificate = wb.certify(line)
        >>> wb.verify(certificate, line).objective
        2
    """
    if not isinstance(proof, str) or proof not in ("auto", *_GROUPS):
        raise InputError(fields.unknown("proof", proof, ["auto", *_GROUPS]))
    seconds = seconds_of(time_limit)
    if result is None:
        result = solve(instance, time_limit=seconds)
        seconds = max(0.0, seconds - result.seconds)
        if result.stopped == "interrupted":
            raise KeyboardInterrupt
    if isinstance(result, Result) and result.solution is None:
        raise NotProved("there is no solution to certify")
    return certify_solution(instance, solution_of(instance, result), seconds, proof)


def certify_solution(
    instance: Instance, solution: Solution, seconds: float, proof: str = "auto"
) -> Certificate:
    """Do the work of ``certify``, on arguments that have been checked."""
    run = Run(fresh_copy(instance), seconds)
    provers = _provers(instance, proof)
    claim = {
        "instance": instance.to_dict(),
        "solution": solution.to_dict(),
        "objective": run.offer(solution),
    }
    certificate = None
    reason = "of a kind that this problem has"
    with interrupts.ending(run.interrupt), suppress(Stop):
        for prover in provers:
            try:
                certificate = _first_certificate(prover, claim, run)
            except NotApplicable as error:
                reason = f"within the limits: {error}"
            except StageLost as error:
                reason = f"without {error}"
            if certificate is not None:
                break
    if run.interrupted:
        raise KeyboardInterrupt
    if certificate is None:
        if run.over and provers:
            reason = "in the time limit"
        raise NotProved(f"no proof of the optimum {run.objective} was found {reason}")
    return Certificate(certificate)


def _provers(instance: Instance, proof: str) -> list[_Prover]:
    """List the problem's provers of the group that was asked for, or of all, the cheapest first."""
    problem = declarations.of(instance)
    by_group: dict[str, _Prover] = {}
    if encodings.of_class(problem.kind):
        by_group["drat"] = refutations.by_clauses  # it needs only the encoding
    by_group.update(problem.provers)
    by_group["witness"] = _tight_witnesses
    groups = _GROUPS if proof == "auto" else (proof,)
    return [by_group[group] for group in groups if group in by_group]


def _first_certificate(prover: _Prover, claim: JsonObject, run: Run) -> JsonObject | None:
    """Verify the prover's first proof, and return the certificate's JSON; None without a proof."""
    # A witness is quick to verify, and is worth having even when time is up.
    tick = _never_stop if prover is _tight_witnesses else run.checkpoint
    for proof in prover(run.instance, run):
        certificate = {"format": format_of(proof), **claim, "proof": proof}
        examine(certificate, run.instance, tick)
        return certificate
    return None


def _never_stop() -> None:
    """Stand in for ``Run.checkpoint`` where the time limit does not apply."""


def witness_candidates(instance: Instance, run: Run) -> Iterator[Proof]:
    """Yield the problem's witnesses, the cheapest first. Each proves some bound, maybe a weak one.

    The run must hold a solution and no bound, since a bound that meets the solution would end the
    search at once.
    """
    find_witnesses = declarations.of(instance).provers.get("witness")
    if find_witnesses:
        with suppress(Stop, NotApplicable):
            yield from find_witnesses(instance, run)


def _tight_witnesses(instance: Instance, run: Run) -> Iterator[Proof]:
    """Yield the witnesses whose bound meets the run's objective."""
    for witness in witness_candidates(instance, without_bound(run, run.remaining)):
        bound, _argument = bound_of(instance, witness, run.objective, run.checkpoint)
        if bound == run.objective:
            yield witness
