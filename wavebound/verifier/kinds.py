"""The kinds of proof that each problem accepts, and the function that checks each kind."""

from collections.abc import Mapping

from wavebound.problems import fields, registry
from wavebound.problems.base import Instance
from wavebound.problems.coloring import PathColoring
from wavebound.problems.copying import as_parent
from wavebound.problems.errors import InvalidProof
from wavebound.problems.fibers import FiberConversion, MinConversion, MinFiber, MinPerLink
from wavebound.problems.pls import PLS
from wavebound.problems.rsa import RSA
from wavebound.problems.rwa import RWA, Rounds
from wavebound.problems.slr import SLR
from wavebound.problems.slr_relaxations import ALR, WRS
from wavebound.verifier import (
    coloring,
    encodings,
    fibers,
    fibers_remedies,
    inheritance,
    pls,
    refutations,
    rsa,
    rsa_blocks,
    rwa,
    slr,
)
from wavebound.verifier.placements import witnesses
from wavebound.verifier.proof import Bound, Check, Proof, Tick, require_fields

Checks = Mapping[str, Check]

# Every problem that has an encoding accepts these two.
_OF_ENCODINGS: Checks = {"drat": refutations.drat, "lp": refutations.lp}
_OF_PLACEMENTS: Checks = {"cell-prices": witnesses.cell_prices, "crowded": witnesses.crowded}
_OF_ROUTING: Checks = {"lengths": rwa.lengths, "transits": rwa.transits}
_OF_SLR: Checks = {"ports": slr.ports, "turn-prices": slr.turn_prices}
_OF_FIBERS: Checks = {
    "least-fibers": fibers.least_fibers,
    "stars": fibers.stars,
    "remedies": fibers_remedies.remedies,
}
_by_class: dict[type[Instance], Checks] = {
    PLS: {"full": pls.full, "lines": pls.lines},
    SLR: _OF_SLR,
    ALR: _OF_SLR,
    WRS: _OF_SLR,
    PathColoring: {
        "load": coloring.load,
        "clique": coloring.clique,
        "weights": coloring.weights,
    },
    MinFiber: _OF_FIBERS,
    MinConversion: _OF_FIBERS,
    MinPerLink: _OF_FIBERS,
    FiberConversion: _OF_FIBERS,
    RWA: _OF_ROUTING,
    Rounds: _OF_ROUTING,
    RSA: {
        "widest": rsa.widest,
        "prices": rsa.prices,
        "loads": rsa.loads,
        "blocks": rsa_blocks.blocks,
    },
}


def add(kind: type[Instance], checks: Checks) -> None:
    """Record the kinds of proof that a user has declared for a problem of their own."""
    _by_class[kind] = checks


def of_class(kind: type[Instance]) -> Checks:
    """Return the checks of all the kinds of proof that a declared class accepts, by name."""
    checks: dict[str, Check] = {}
    has_placements = encodings.is_its_placements(kind)
    if has_placements or encodings.of_class(kind) or encodings.models_of(kind):
        checks.update(_OF_ENCODINGS)
    if has_placements:
        checks.update(_OF_PLACEMENTS)
    if inheritance.may_inherit(kind):
        checks["parent"] = parent
    return {**checks, **_by_class.get(kind, {})}


def of(instance: Instance) -> Checks:
    """Return the checks of all the kinds of proof that hold for an instance, by name."""
    return of_class(registry.declared_class(instance))


def bound_of(
    instance: Instance, proof: object, objective: int | None, tick: Tick
) -> tuple[int | None, str]:
    """Run the check of a proof's kind. A problem accepts the kinds it declares, and no other."""
    checks = of(instance)
    kind = proof.get("kind") if isinstance(proof, Mapping) else None
    if not isinstance(proof, Mapping) or not isinstance(kind, str) or kind not in checks:
        unknown = fields.unknown("kind of proof", kind, checks)
        raise InvalidProof(f"it says nothing about {instance.problem}: {unknown}")
    if objective is not None:
        return checks[kind](instance, proof, objective, tick)
    for check in (
        refutations.drat,
        refutations.lp,
        witnesses.cell_prices,
        witnesses.crowded,
        parent,
    ):
        if checks[kind] is check:
            return check(instance, proof, None, tick)
    raise InvalidProof(f"a proof of the kind {kind!r} cannot show that there is no solution")


def parent(instance: Instance, proof: Proof, objective: int | None, tick: Tick) -> Bound:
    """Check a proof about the same instance without its variant's rules."""
    require_fields(proof, "proof")
    relaxed = without_rules(instance)
    bound, argument = bound_of(relaxed, proof["proof"], objective, tick)
    return Bound(bound, f"every solution is one of {relaxed.problem} too, and there {argument}")


def without_rules(instance: Instance) -> Instance:
    """Return the instance that the proof inside a proof of the kind ``parent`` is about."""
    ancestor = inheritance.relaxation(instance)
    if ancestor is None:
        raise InvalidProof(f"no verdict of a parent holds for this instance of {instance.problem}")
    return as_parent(instance, ancestor)


def innermost(instance: Instance, proof: Proof) -> tuple[Instance, Proof]:
    """Take a verified proof out of any wrappers of the kind ``parent``, with its instance."""
    inner = proof.get("proof")
    if of(instance)[str(proof["kind"])] is parent and isinstance(inner, Mapping):
        return innermost(without_rules(instance), inner)
    return instance, proof


def is_general(instance: Instance, proof: Proof) -> bool:
    """Tell whether a verified proof rests on a parent, or on an encoding that it chooses."""
    check = of(instance)[str(proof["kind"])]
    if check in _OF_ENCODINGS.values():
        return any(choice in proof for choice in encodings.CHOICES)
    return check is parent or check in _OF_PLACEMENTS.values()
