"""``certify``: trying a problem's provers, the cheapest first, until a proof passes the verifier.

``proof_stages`` lists the provers. None is trusted: each proof is verified before it is returned.
"""

from collections.abc import Mapping
from contextlib import suppress

from wavebound.problems import fields, registry, rsa_base
from wavebound.problems.base import Instance, Solution
from wavebound.problems.copying import fresh_copy
from wavebound.problems.errors import InputError, NotApplicable, NotProved
from wavebound.problems.rsa import RSA
from wavebound.problems.rwa import Rounds
from wavebound.problems.slr_relaxations import ALR, WRS
from wavebound.provers.sat import MissingSolver
from wavebound.provers.search import Proof
from wavebound.runtime import interrupts
from wavebound.runtime.run import Run, Stop
from wavebound.solvers.highs import StageLost
from wavebound.solving import proof_stages
from wavebound.solving.calls import solve
from wavebound.solving.proof_stages import GROUPS, Stage
from wavebound.solving.result import Claim, Result, solution_of
from wavebound.solving.running import TIME_LIMIT, seconds_of
from wavebound.verifier import fibers_remedies, inheritance, kinds, rsa_blocks, rwa
from wavebound.verifier.certificate import Certificate, examine
from wavebound.verifier.proof import never_give_up

# Where it is not known which stage will succeed, each gets this long in the first round, and this
# many times as long in each further one. Short turns find the right stage sooner, and waste more.
_FIRST_TURN_SECONDS = 1.0
_TURN_GROWTH = 4

_WITNESSES_OF_FORMAT_3 = (rwa.transits, rsa_blocks.blocks)


def certify(
    instance: Instance,
    result: Claim | None = None,
    *,
    time_limit: float | None = TIME_LIMIT,
    proof: str = "auto",
) -> Certificate:
    """Make a certificate that a solution is optimal, which ``verify`` checks without any solver.

    If the instance is infeasible, the certificate proves that, and its ``objective`` is None.

    Args:
        instance: The instance.
        result: An optimal solution or a result that holds one, as an object or as JSON. By
            default, the method ``auto`` solves the instance first. A result with the status
            ``infeasible`` asks for a proof that there is no solution.
        time_limit: The limit in seconds for solving and proving together, or None for no limit.
        proof: The sort of proof to look for: ``witness``, ``lp`` or ``drat``. With ``auto`` they
            are tried in that order, which is the cheapest first.

    Returns:
        The certificate, which has been verified already.

    Raises:
        NotProved: There is no solution to certify, or no proof was found. The time may have run
            out, the instance may be too large, or the solution may not be optimal. If the problem
            has no proof of the sort that was asked for, this is raised before any solving.
        InvalidSolution: The given solution breaks a rule.
        InputError: An argument is malformed.

    Example:
        >>> import wavebound as wb
        >>> line = wb.PathColoring([(0, 1), (1, 2)], paths=[[0, 1], [0, 1, 2], [1, 2]])
        >>> certificate = wb.certify(line)
        >>> wb.verify(certificate, line).objective
        2
    """
    if not isinstance(proof, str) or proof not in ("auto", *GROUPS):
        raise InputError(fields.unknown("proof", proof, ["auto", *GROUPS]))
    seconds = seconds_of(time_limit)
    if result is None:
        if obstacle := proof_stages.obstacle(instance, proof):
            raise NotProved(f"no proof can be found: {obstacle}")
        result = solve(instance, time_limit=seconds)
        seconds = max(0.0, seconds - result.seconds)
        if result.stopped == "interrupted":
            raise KeyboardInterrupt
    if _says_infeasible(result):
        return certify_solution(instance, None, seconds, proof)
    if isinstance(result, Result) and result.solution is None:
        raise NotProved("there is no solution to certify")
    return certify_solution(instance, solution_of(instance, result), seconds, proof)


def _says_infeasible(claim: Claim) -> bool:
    if isinstance(claim, Result):
        return claim.status == "infeasible" and claim.solution is None
    if isinstance(claim, Mapping):
        return claim.get("status") == "infeasible" and claim.get("solution") is None
    return False


def certify_solution(
    instance: Instance, solution: Solution | None, seconds: float, proof: str = "auto"
) -> Certificate:
    """Do the work of ``certify``, on checked arguments. None claims that there is no solution."""
    run = Run(fresh_copy(instance), seconds)
    claim: dict[str, object] = {"instance": instance.to_dict()}
    if solution is None:
        claim.update(solution=None, objective=None, palette=inheritance.palette_of(instance))
    else:
        claim.update(solution=solution.to_dict(), objective=run.offer(solution))

    search = _Search(run, claim)
    stages = proof_stages.of(run.instance, proof, feasible=solution is not None)
    certificate = None
    with interrupts.ending(run.interrupt), suppress(Stop):
        certificate = search.first_certificate(stages)
    if run.interrupted:
        raise KeyboardInterrupt
    if certificate is not None:
        return certificate
    if search.missing:
        raise InputError(str(search.missing))
    reason = "in the time limit" if run.over and stages else search.reason
    verdict = "infeasibility" if solution is None else f"the optimality of {run.objective}"
    raise NotProved(f"no proof of {verdict} was found {reason}")


class _Search:
    """The search for a proof of one claim.

    Attributes:
        reason: Why nothing was found so far, as the end of a sentence.
        missing: The error of a stage whose solver is not installed.
    """

    def __init__(self, run: Run, claim: Mapping[str, object]) -> None:
        self.run = run
        self.claim = claim
        self.reason = "of a kind that this problem has"
        self.missing: MissingSolver | None = None

    def first_certificate(self, stages: list[Stage]) -> Certificate | None:
        """Give the stages ever longer turns, until one has a proof or all have given up."""
        waiting = list(stages)
        seconds = _FIRST_TURN_SECONDS
        while waiting:
            for stage in list(waiting):
                turn = self.run
                if stage.takes_turns and len(waiting) > 1:
                    turn = self.run.phase(seconds)
                try:
                    certificate = self._try(stage, turn)
                except Stop:
                    certificate = None
                if certificate is not None:
                    return certificate
                self.run.checkpoint()
                if not turn.over:
                    waiting.remove(stage)
            seconds *= _TURN_GROWTH
        return None

    def _try(self, stage: Stage, turn: Run) -> Certificate | None:
        """Verify the stage's first proof, if it has one."""
        # A witness is quick to verify, and is worth having even when time is up.
        tick = never_give_up if stage.group == "witness" else self.run.checkpoint
        try:
            for proof in stage.find(turn.instance, turn):
                data = {"format": 1, **self.claim, "proof": proof}
                examine(data, turn.instance, tick)
                data["format"] = _format_of(turn, proof)
                return Certificate(data)
        except MissingSolver as error:  # a later stage may need no SAT solver
            self.missing = error
        except NotApplicable as error:
            self.reason = f"within the limits: {error}"
        except StageLost as error:
            self.reason = f"without {error}"
        return None


def _format_of(run: Run, proof: Proof) -> int:
    """Find the oldest format that has a proof, so that as many releases as possible read it."""
    instance = run.instance
    if run.objective is None or kinds.is_general(instance, proof):
        return 3
    check = kinds.of(instance)[str(proof["kind"])]
    if check in _WITNESSES_OF_FORMAT_3:
        return 3
    if check is fibers_remedies.remedies and any("footprints" in own for own in proof["windows"]):
        return 3
    if isinstance(instance, RSA) and rsa_base.planning(instance):
        return 3
    if registry.declared_class(instance) in (Rounds, ALR, WRS) and proof["kind"] in ("lp", "drat"):
        return 3
    if "hints" in proof or proof["kind"] == "remedies":
        return 2
    return 1
