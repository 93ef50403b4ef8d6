"""Proved optima, published heuristics and measured ratios for wavelength routing.

The public interface is ``__all__``, and it stays compatible in later releases. Submodules, and
names that start with an underscore, are private.

Example:
    >>> import wavebound as wb
    >>> square = wb.PLS([[1, 0, 0], [0, 1, 0], [0, 0, 2]])
    >>> greedy = wb.solve(square, "greedy")
    >>> wb.check(square, greedy) <= wb.optimum(square) == 4
    True
"""

import importlib
from typing import TYPE_CHECKING

from wavebound.version import __version__

# A public name is imported when it is first used. Importing the package therefore loads no solver,
# and ``verify`` loads only the code that a referee has to trust.
#
# Each name stands twice, in the same order: in this table, which Python reads, and in the imports
# below it, which only editors and type checkers read. A test holds the two equal.
_NAMES_BY_MODULE = {
    "catalog.describing": ["methods"],
    "catalog.generating": ["generate"],
    "drawing.draw": ["draw"],
    "drawing.page": ["draw_page"],
    "framework.methods": ["Guarantee", "Method"],
    "harness.compare": ["compare", "load_runs"],
    "harness.comparison": ["Comparison"],
    "harness.hunting.hunt": ["Finding", "hunt"],
    "instances.formats.loading": ["load"],
    "instances.generators.traffic": ["Planted"],
    "instances.spaces": ["Space"],
    "models.formulation": ["Formulation"],
    "plugins.declaring": ["declare"],
    "plugins.sources": ["load_plugin"],
    "plugins.variants": ["declare_variant"],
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
    "problems.max_throughput": ["MaxThroughput"],
    "problems.networked": ["Lit", "Requested", "Routed"],
    "problems.placements.declaration": ["Limit", "Placement", "Placements"],
    "problems.pls": ["PLS"],
    "problems.registry": ["from_dict"],
    "problems.rsa": ["RSA"],
    "problems.rwa": ["RWA", "Rounds"],
    "problems.slr": ["SLR"],
    "problems.slr_relaxations": ["ALR", "WRS"],
    "runtime.run": ["Run"],
    "solving.calls": ["optimum", "planted", "solve"],
    "solving.certifying": ["certify"],
    "solving.curves": ["tradeoff"],
    "solving.native": ["Model", "build_model", "export"],
    "solving.online": ["OnlineLatinRouter", "OnlineRouter"],
    "solving.result": ["Result", "check", "load_result"],
    "verifier.certificate": ["Certificate", "Verification", "verify"],
}
__all__ = [name for names in _NAMES_BY_MODULE.values() for name in names]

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
    from wavebound.problems.max_throughput import MaxThroughput
    from wavebound.problems.networked import Lit, Requested, Routed
    from wavebound.problems.placements.declaration import Limit, Placement, Placements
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
else:

    def __getattr__(name: str) -> object:
        """Import a public name, and keep it so that the next look-up does not come here."""
        from wavebound.runtime import clock

        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                with clock.paused():
                    value = getattr(importlib.import_module(f"wavebound.{module}"), name)
                globals()[name] = value
                return value
        raise AttributeError(f"module 'wavebound' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
