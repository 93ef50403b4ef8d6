"""The encoding of each problem: a system that says "a solution as good as ``goal`` exists".

Soundness needs one direction only: if such a solution exists, the system must have a solution. A
symmetry break keeps that true if every solution can be changed into an equally good one that obeys
it. Each encoding stands in its family's module, with the reason for each break.
"""

from wavebound.problems import registry
from wavebound.problems.base import Instance
from wavebound.problems.coloring import PathColoring
from wavebound.problems.errors import InvalidProof
from wavebound.problems.fibers import FiberConversion, MinConversion, MinFiber, MinPerLink
from wavebound.problems.pls import PLS
from wavebound.problems.rsa import RSA
from wavebound.problems.rwa import RWA, Rounds
from wavebound.problems.slr import SLR
from wavebound.problems.slr_relaxations import ALR, WRS
from wavebound.verifier import coloring, fibers, pls, rsa, rwa, rwa_rounds, slr, slr_relaxations
from wavebound.verifier.proof import Proof, Tick
from wavebound.verifier.system import Encoding, System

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


def add(kind: type[Instance], encoding: Encoding | None) -> None:
    """Record the encoding that a user has declared for a problem of their own."""
    _by_class[kind] = encoding


def of_class(kind: type[Instance]) -> Encoding | None:
    """Return the encoding of a declared class, if it has one."""
    return _by_class.get(kind)


def one_better(instance: Instance, objective: int, proof: Proof, tick: Tick) -> System:
    """Build the system for "a solution better than ``objective`` exists".

    An encoding may read a choice from the proof, as path coloring reads a ``clique`` to fix.
    """
    encode = of_class(registry.declared_class(instance))
    if encode is None:
        raise InvalidProof(f"{instance.problem} has no encoding")
    # Objectives are integers, so a better solution is better by at least 1.
    goal = objective + 1 if instance.maximize else objective - 1
    system = System(tick)
    encode(system, instance, goal, proof)
    return system
