"""The provers that ``certify`` tries for an instance, the cheapest first.

Provers come in three groups. A *witness* is a short argument that a person can read, such as a
clique. An *lp* proof refutes a better solution by linear inequalities, and a *drat* proof by
clauses. Besides its own provers, a problem gets those of its placements, of its parent and of its
linear models.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from wavebound.catalog import declarations
from wavebound.problems import placeable, registry, rsa_base
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError, NotApplicable, NotProved
from wavebound.problems.rsa import RSA
from wavebound.provers import placements, refutations, sat
from wavebound.provers.search import Proof, Prover, without_bound
from wavebound.runtime.run import Run, Stop
from wavebound.verifier import encodings, inheritance, kinds

# The groups of provers, the cheapest first.
GROUPS = ("witness", "lp", "drat")
# Before solving, a model is built for at most this long, to see whether it can be encoded.
_TRIAL_SECONDS = 2.0
_REFUTERS = {"lp": refutations.by_elastic_branching, "drat": refutations.by_clauses}


class Stage(NamedTuple):
    """One prover.

    Attributes:
        takes_turns: Whether it shares the time with the other stages. If not, it may use it all.
        model: The user's model that its proofs trust, if any, by instance and name.
    """

    group: str
    find: Prover
    takes_turns: bool = True
    model: tuple[Instance, str] | None = None


def of(instance: Instance, proof: str, feasible: bool) -> list[Stage]:
    """List the stages of the group that was asked for, or of all groups, the cheapest first.

    Without ``feasible``, they are to prove that there is no solution.
    """
    stages = [*_own(instance, feasible), *_of_placements(instance), *_of_parent(instance, feasible)]
    stages += _of_models(instance)
    if proof != "auto":
        stages = [stage for stage in stages if stage.group == proof]
    # A proof that trusts no model is worth more, and so is tried first.
    return sorted(stages, key=lambda stage: (stage.model is not None, GROUPS.index(stage.group)))


def obstacle(instance: Instance, proof: str) -> str | None:
    """Say why no verdict on an instance can get a proof of this group, if that is known.

    Raises:
        InputError: The group needs the SAT solver, which is not installed.
    """
    stages = of(instance, proof, feasible=True)
    if not instance.always_solvable:
        stages += of(instance, proof, feasible=False)
    if not stages:
        groups = [group for group in GROUPS if of(instance, group, feasible=True)]
        has = ", ".join(groups) or "none"
        return f"it must be of a kind that this problem has, and {instance.problem} has {has}"
    if proof == "drat":
        try:
            sat.require_installed()
        except sat.MissingSolver as error:
            raise InputError(str(error)) from None
    refusals = {}
    for stage in stages:
        if stage.model is None:
            return None
        if stage.model not in refusals:
            refusals[stage.model] = _refusal_of_model(*stage.model)
    if None in refusals.values():
        return None
    return "; ".join(filter(None, refusals.values()))


def _refusal_of_model(instance: Instance, name: str) -> str | None:
    """Say why a model cannot be encoded, if a short trial shows that."""
    trial = Run(instance, _TRIAL_SECONDS)
    try:
        encodings.one_better(instance, 0, {"model": name}, trial.checkpoint)
    except NotApplicable as error:
        return str(error)
    except Stop:
        pass
    return None


def _own(instance: Instance, feasible: bool) -> list[Stage]:
    """List the provers that were declared for the problem, and those of its own encoding."""
    problem = declarations.of(instance)
    if problem.kind is RSA and isinstance(instance, RSA) and rsa_base.planning(instance):
        return []  # they do not see the planning fields, and the placements do
    has_encoding = encodings.of_class(problem.kind) is not None
    if not feasible:
        if has_encoding and encodings.loosest_goal(instance) is not None:
            return [Stage(group, find) for group, find in _REFUTERS.items()]
        return []
    by_group: dict[str, Prover] = {}
    if has_encoding:
        by_group["drat"] = refutations.by_clauses  # it needs only the encoding
    by_group.update(problem.provers)
    if "witness" in by_group:
        by_group["witness"] = partial(_tight, witness_candidates)
    groups = [group for group in GROUPS if group in by_group]
    return [Stage(group, by_group[group], takes_turns=False) for group in groups]


def witness_candidates(instance: Instance, run: Run) -> Iterator[Proof]:
    """Yield the problem's witnesses, the cheapest first. Each proves some bound, maybe a weak one.

    The run must hold a solution and no bound.
    """
    find_witnesses = declarations.of(instance).provers.get("witness")
    if find_witnesses:
        with suppress(Stop, NotApplicable):
            yield from find_witnesses(instance, without_bound(run, run.remaining))


def _tight(candidates: Prover, instance: Instance, run: Run) -> Iterator[Proof]:
    """Yield the witnesses whose bound meets the run's objective."""
    for witness in candidates(instance, run):
        bound, _argument = kinds.bound_of(instance, witness, run.objective, run.checkpoint)
        if bound == run.objective:
            yield witness


def _of_placements(instance: Instance) -> list[Stage]:
    if not encodings.is_its_placements(registry.declared_class(instance)):
        return []
    if placeable.packing_of(instance).adds_fibers:
        stages = [Stage("witness", partial(_tight, placements.crowded), takes_turns=False)]
        for group, refute in _REFUTERS.items():
            stages.append(Stage(group, partial(refute, placements={"by": "slot"})))
        return stages
    prover = placements.ByPrices(instance)
    stages = [
        Stage("witness", partial(_tight, prover.by_zone)),
        Stage("witness", partial(_tight, prover.by_slot)),
    ]
    for group, refute in _REFUTERS.items():
        for by in ("zone", "slot"):
            stages.append(Stage(group, partial(prover.refutations, refute, by)))
    return stages


def _of_parent(instance: Instance, feasible: bool) -> list[Stage]:
    if inheritance.relaxation(instance) is None:
        return []
    relaxed = kinds.without_rules(instance)
    if not feasible and relaxed.always_solvable:
        return []
    return [
        Stage(stage.group, partial(_inherited, stage.find, relaxed), model=stage.model)
        for stage in of(relaxed, "auto", feasible)
    ]


def _inherited(find: Prover, relaxed: Instance, instance: Instance, run: Run) -> Iterator[Proof]:
    """Yield the proofs that even without the variant's rules, no solution is better."""
    relaxed_run = run.sub(relaxed)
    if run.solution is not None:
        relaxed_run.offer(run.solution.to_dict())
    with suppress(NotProved):  # a better solution of the parent may break the variant's rules
        for proof in find(relaxed, relaxed_run):
            yield {"kind": "parent", "proof": proof}


def _of_models(instance: Instance) -> list[Stage]:
    stages = []
    for name in encodings.models_of(registry.declared_class(instance)):
        for group, refute in _REFUTERS.items():
            stages.append(Stage(group, partial(refute, model=name), model=(instance, name)))
    return stages
