"""The kinds of proof that each problem accepts, and the function that checks each kind."""

from collections.abc import Mapping

from wavebound.problems import registry
from wavebound.problems.base import Instance
from wavebound.problems.coloring import PathColoring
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
    pls,
    refutations,
    rsa,
    rwa,
    slr,
)
from wavebound.verifier.proof import Check

Checks = Mapping[str, Check]

# Every problem that has an encoding accepts these two.
_OF_ENCODINGS: Checks = {"drat": refutations.drat, "lp": refutations.lp}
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
    RWA: {"lengths": rwa.lengths},
    Rounds: {"lengths": rwa.lengths},
    RSA: {"widest": rsa.widest, "prices": rsa.prices, "loads": rsa.loads},
}


def add(kind: type[Instance], checks: Checks) -> None:
    """Record the kinds of proof that a user has declared for a problem of their own."""
    _by_class[kind] = checks


def of_class(kind: type[Instance]) -> Checks:
    """Return the checks of all the kinds of proof that a declared class accepts, by name."""
    if encodings.of_class(kind) is None:
        return _by_class.get(kind, {})
    return {**_OF_ENCODINGS, **_by_class.get(kind, {})}


def of(instance: Instance) -> Checks:
    """Return the checks of all the kinds of proof that hold for an instance, by name."""
    return of_class(registry.declared_class(instance))
