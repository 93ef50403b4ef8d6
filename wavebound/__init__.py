"""Proved optima, published heuristics and measured ratios for wavelength routing.

The public interface is ``__all__``; the submodules are private. Names load on first use, so that
importing the package loads no solver.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

_HOMES = {
    "harness.comparison": ["Comparison"],
    "harness.runner": ["compare"],
    "instances.formats": ["load"],
    "instances.generators": ["generate"],
    "problems": ["from_dict"],
    "problems.base": ["Instance", "Solution"],
    "problems.coloring": ["PathColoring"],
    "problems.errors": [
        "InputError",
        "InvalidSolution",
        "NotApplicable",
        "NotProved",
        "SoundnessError",
        "WaveboundError",
    ],
    "problems.fibers": ["MinConversion", "MinFiber"],
    "problems.pls": ["PLS"],
    "problems.routers": ["SLR"],
    "registry": ["methods"],
    "solving.calls": ["optimum", "solve"],
    "solving.native": ["Model", "build_model"],
    "solving.result": ["Result", "check", "load_result"],
}
__all__ = [name for names in _HOMES.values() for name in names]

if TYPE_CHECKING:
    from wavebound.harness.comparison import Comparison
    from wavebound.harness.runner import compare
    from wavebound.instances.formats import load
    from wavebound.instances.generators import generate
    from wavebound.problems import from_dict
    from wavebound.problems.base import Instance, Solution
    from wavebound.problems.coloring import PathColoring
    from wavebound.problems.errors import (
        InputError,
        InvalidSolution,
        NotApplicable,
        NotProved,
        SoundnessError,
        WaveboundError,
    )
    from wavebound.problems.fibers import MinConversion, MinFiber
    from wavebound.problems.pls import PLS
    from wavebound.problems.routers import SLR
    from wavebound.registry import methods
    from wavebound.solving.calls import optimum, solve
    from wavebound.solving.native import Model, build_model
    from wavebound.solving.result import Result, check, load_result


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(importlib.import_module(f"wavebound.{home}"), name)
            return globals()[name]
    raise AttributeError(f"module 'wavebound' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
