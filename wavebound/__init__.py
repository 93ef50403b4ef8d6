"""Proved optima, published heuristics and measured ratios for wavelength routing.

The public interface is ``__all__``; the submodules are private. Names load on first use, so that
importing the package loads no solver.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"

_HOMES = {
    "certificates.provers.certify": ["certify"],
    "certificates.verifier.certificate": ["Certificate", "Verification", "verify"],
    "drawing.views": ["draw"],
    "harness.comparison": ["Comparison"],
    "harness.hunting": ["Finding", "hunt"],
    "harness.runner": ["compare", "load_runs"],
    "instances.formats.loading": ["load"],
    "instances.generators": ["generate"],
    "problems": ["from_dict"],
    "problems.base": ["Instance", "Solution"],
    "problems.coloring": ["PathColoring"],
    "problems.errors": [
        "HeuristicError",
        "InputError",
        "InvalidProof",
        "InvalidSolution",
        "NotApplicable",
        "NotProved",
        "SoundnessError",
        "WaveboundError",
    ],
    "problems.fibers": ["FiberConversion", "MinConversion", "MinFiber", "MinPerLink"],
    "problems.pls": ["PLS"],
    "problems.routers": ["SLR"],
    "problems.routing": ["RWA", "Rounds"],
    "problems.switches": ["ALR", "WRS"],
    "registry": ["methods"],
    "solving.calls": ["optimum", "planted", "solve"],
    "solving.curves": ["tradeoff"],
    "solving.native": ["Model", "build_model", "export"],
    "solving.online": ["OnlineLatinRouter", "OnlineRouter"],
    "solving.result": ["Result", "check", "load_result"],
}
__all__ = [name for names in _HOMES.values() for name in names]

if TYPE_CHECKING:
    from wavebound.certificates.provers.certify import certify
    from wavebound.certificates.verifier.certificate import Certificate, Verification, verify
    from wavebound.drawing.views import draw
    from wavebound.harness.comparison import Comparison
    from wavebound.harness.hunting import Finding, hunt
    from wavebound.harness.runner import compare, load_runs
    from wavebound.instances.formats.loading import load
    from wavebound.instances.generators import generate
    from wavebound.problems import from_dict
    from wavebound.problems.base import Instance, Solution
    from wavebound.problems.coloring import PathColoring
    from wavebound.problems.errors import (
        HeuristicError,
        InputError,
        InvalidProof,
        InvalidSolution,
        NotApplicable,
        NotProved,
        SoundnessError,
        WaveboundError,
    )
    from wavebound.problems.fibers import FiberConversion, MinConversion, MinFiber, MinPerLink
    from wavebound.problems.pls import PLS
    from wavebound.problems.routers import SLR
    from wavebound.problems.routing import RWA, Rounds
    from wavebound.problems.switches import ALR, WRS
    from wavebound.registry import methods
    from wavebound.solving.calls import optimum, planted, solve
    from wavebound.solving.curves import tradeoff
    from wavebound.solving.native import Model, build_model, export
    from wavebound.solving.online import OnlineLatinRouter, OnlineRouter
    from wavebound.solving.result import Result, check, load_result


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(importlib.import_module(f"wavebound.{home}"), name)
            return globals()[name]
    raise AttributeError(f"module 'wavebound' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
