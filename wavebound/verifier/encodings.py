"""The encoding of each problem: a system that says "a solution as good as ``goal`` exists".

Soundness needs one direction only: if such a solution exists, the system must have a solution. A
symmetry break keeps that true if every solution can be changed into an equally good one that obeys
it. Each encoding stands in its family's module, with the reason for each break.

A proof may choose one of two general encodings in place of its problem's own: with the field
``placements`` that of the placements, and with the field ``model`` a linear model of the user's.
With the field ``encoding``, a proof for spectrum assignment chooses its second encoding.
"""

from collections.abc import Callable, Mapping

from wavebound.problems import fields, placeable, registry
from wavebound.problems.base import Instance
from wavebound.problems.coloring import PathColoring
from wavebound.problems.errors import InvalidProof
from wavebound.problems.fibers import (
    FiberConversion,
    FiberProblem,
    MinConversion,
    MinFiber,
    MinPerLink,
)
from wavebound.problems.max_throughput import MaxThroughput
from wavebound.problems.pls import PLS
from wavebound.problems.rsa import RSA
from wavebound.problems.rwa import RWA, Rounds
from wavebound.problems.slr import SLR
from wavebound.problems.slr_relaxations import ALR, WRS
from wavebound.verifier import (
    coloring,
    fibers,
    pls,
    rsa,
    rsa_pairs,
    rwa,
    rwa_rounds,
    slr,
    slr_relaxations,
)
from wavebound.verifier.placements import encoding as placements
from wavebound.verifier.proof import Proof, Tick
from wavebound.verifier.system import Encoding, System

# Fills a system from (system, instance, goal). The goal None stands for any solution.
ModelEncoding = Callable[[System, Instance, int | None], None]

# The fields by which a proof chooses another encoding than its problem's first.
CHOICES = ("placements", "model", "encoding")

_models: dict[type[Instance], Mapping[str, ModelEncoding]] = {}
_by_class: dict[type[Instance], Encoding | None] = {
    PLS: pls.encode,
    SLR: slr.encode,
    ALR: slr_relaxations.encode,
    WRS: slr_relaxations.encode,
    PathColoring: coloring.encode,
    MinFiber: fibers.encode,
    MinConversion: fibers.encode,
    MinPerLink: fibers.encode,
    FiberConversion: fibers.encode,
    RWA: rwa.encode,
    Rounds: rwa_rounds.encode,
    RSA: rsa.encode,
}


def add(
    kind: type[Instance], encoding: Encoding | None, models: Mapping[str, ModelEncoding]
) -> None:
    """Record the encoding and the models that a user has declared for a problem of their own."""
    _by_class[kind] = encoding
    _models[kind] = models


def of_class(kind: type[Instance]) -> Encoding | None:
    """Return the encoding that a declared class has for itself, if it has one."""
    return _by_class.get(kind)


def models_of(kind: type[Instance]) -> Mapping[str, ModelEncoding]:
    """Return the models of a user's class by name. Placements say more, and need no trust."""
    if is_its_placements(kind):
        return {}
    return _models.get(kind, {})


def is_its_placements(kind: type[Instance]) -> bool:
    """Tell whether the placements of a class say all about it. Of a subclass, they may not."""
    return kind in (RSA, MaxThroughput) or placeable.declares_placements(kind)


def loosest_goal(instance: Instance) -> int | None:
    """Find a goal that every solution meets, if one is known for the problem's own encoding."""
    if instance.maximize:
        return 0  # no objective is negative
    is_built_in = registry.declared_class(instance) in registry.BUILT_IN
    if is_built_in and isinstance(instance, FiberProblem):
        # At worst, each path has a fiber of its own on each arc, and converts after each hop.
        return instance.tariff.cost(instance.loads, sum(instance.loads))
    return None


def one_better(instance: Instance, objective: int | None, proof: Proof, tick: Tick) -> System:
    """Build the system for "a solution better than ``objective`` exists", or with None, "any".

    An encoding may read a choice from the proof, as path coloring reads a ``clique`` to fix.
    """
    kind = registry.declared_class(instance)
    system = System(tick)
    if "placements" in proof:
        if "model" in proof or not is_its_placements(kind):
            raise InvalidProof(f"it cannot rest on the placements of {instance.problem}")
        placements.encode(system, instance, objective, proof["placements"])
        return system

    goal = None
    if objective is not None:
        # Objectives are integers, so a better solution is better by at least 1.
        goal = objective + 1 if instance.maximize else objective - 1
    if "model" in proof:
        name, models = fields.text(proof["model"], "model"), models_of(kind)
        if name not in models:
            raise InvalidProof(f"{instance.problem}: {fields.unknown('model', name, models)}")
        models[name](system, instance, goal)
        return system

    if "encoding" in proof:
        if proof["encoding"] != "pairs" or kind is not RSA or goal is None:
            raise InvalidProof("the field encoding can only be 'pairs', for an optimum of rsa")
        assert isinstance(instance, RSA)
        rsa_pairs.encode(system, instance, goal)
        return system

    encode = of_class(kind)
    if encode is None:
        raise InvalidProof(f"{instance.problem} has no encoding")
    if goal is None:
        goal = loosest_goal(instance)
    if goal is None:
        raise InvalidProof(f"the encoding of {instance.problem} needs an objective to beat")
    encode(system, instance, goal, proof)
    return system
