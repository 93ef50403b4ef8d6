"""Proved optima, published heuristics and measured ratios for wavelength routing.

The public interface is ``__all__``; the submodules are private. Names load on first use, so that
importing the package loads no solver.
"""

import importlib
from typing import TYPE_CHECKING, Any

from wavebound.version import __version__

_HOMES = {
    "solving.certifying": ["certify"],
    "verifier.certificate": ["Certificate", "Verification", "verify"],
    "drawing.draw": ["draw"],
    "drawing.page": ["draw_page"],
    "harness.comparison": ["Comparison"],
    "harness.hunting.hunt": ["Finding", "hunt"],
    "harness.compare": ["compare", "load_runs"],
    "instances.formats.loading": ["load"],
    "catalog.generating": ["generate"],
    "problems.registry": ["from_dict"],
    "problems.base": ["Instance", "Solution"],
    "problems.coloring": ["PathColoring"],
    "problems.errors": [
        "HeuristicError",
        "Infeasible",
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
    "problems.slr": ["SLR"],
    "problems.rwa": ["RWA", "Rounds"],
    "problems.rsa": ["RSA"],
    "problems.slr_relaxations": ["ALR", "WRS"],
    "plugins.declaring": ["declare"],
    "framework.methods": ["Guarantee", "Method"],
    "catalog.describing": ["methods"],
    "plugins.sources": ["load_plugin"],
    "plugins.variants": ["declare_variant"],
    "instances.generators.traffic": ["Planted"],
    "instances.spaces": ["Space"],
    "models.formulation": ["Formulation"],
    "problems.networked": ["Lit", "Requested", "Routed"],
    "runtime.run": ["Run"],
    "solving.calls": ["optimum", "planted", "solve"],
    "solving.curves": ["tradeoff"],
    "solving.native": ["Model", "build_model", "export"],
    "solving.online": ["OnlineLatinRouter", "OnlineRouter"],
    "solving.result": ["Result", "check", "load_result"],
}
__all__ = [name for names in _HOMES.values() for name in names]

if TYPE_CHECKING:
    from wavebound.catalog.describing import methods
    from wavebound.catalog.generating import generate
    from wavebound.drawing.draw import draw
    from wavebound.drawing.page import draw_page
    from wavebound.framework.methods import Guarantee, Method
    from wavebound.harness.compare import compare, load_runs
    from wavebound.harness.comparison import Comparison
    from wavebound.harness.hunting.hunt import Finding, hunt
    from wavebound.instances.formats.loading import load
    from wavebound.instances.generators.traffic import Planted
    from wavebound.instances.spaces import Space
    from wavebound.models.formulation import Formulation
    from wavebound.plugins.declaring import declare
    from wavebound.plugins.sources import load_plugin
    from wavebound.plugins.variants import declare_variant
    from wavebound.problems.base import Instance, Solution
    from wavebound.problems.coloring import PathColoring
    from wavebound.problems.errors import (
        HeuristicError,
        Infeasible,
        InputError,
        InvalidProof,
        InvalidSolution,
        NotApplicable,
        NotProved,
        SoundnessError,
        WaveboundError,
    )
    from wavebound.problems.fibers import FiberConversion, MinConversion, MinFiber, MinPerLink
    from wavebound.problems.networked import Lit, Requested, Routed
    from wavebound.problems.pls import PLS
    from wavebound.problems.registry import from_dict
    from wavebound.problems.rsa import RSA
    from wavebound.problems.rwa import RWA, Rounds
    from wavebound.problems.slr import SLR
    from wavebound.problems.slr_relaxations import ALR, WRS
    from wavebound.runtime.run import Run
    from wavebound.solving.calls import optimum, planted, solve
    from wavebound.solving.certifying import certify
    from wavebound.solving.curves import tradeoff
    from wavebound.solving.native import Model, build_model, export
    from wavebound.solving.online import OnlineLatinRouter, OnlineRouter
    from wavebound.solving.result import Result, check, load_result
    from wavebound.verifier.certificate import Certificate, Verification, verify


def __getattr__(name: str) -> Any:
    from wavebound.runtime import clock

    for home, names in _HOMES.items():
        if name in names:
            with clock.paused():
                globals()[name] = getattr(importlib.import_module(f"wavebound.{home}"), name)
            return globals()[name]
    raise AttributeError(f"module 'wavebound' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
