"""What the registry knows about a method. Code is named by text, and loaded only when used."""

import functools
import importlib
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from wavebound.runtime import clock, options
from wavebound.runtime.run import Run


@functools.cache
def resolve(target: str) -> Any:
    """The module ``"a.b"``, or the function ``"a.b:c"``, of this package."""
    module, _, name = target.partition(":")
    with clock.paused():
        loaded = importlib.import_module(f"wavebound.{module}")
    return getattr(loaded, name) if name else loaded


@dataclass(frozen=True)
class Guarantee:
    """A proved worst case, for the instances on which it ``holds``."""

    ratio: Fraction
    text: str
    # A limit on the objective that follows from the instance alone, where the proof gives one.
    ceiling: Callable[[Any], int] | None = None
    holds: Callable[[Any], bool] = lambda instance: True


@dataclass(frozen=True)
class Method:
    """``target`` is a function of (instance, run), or a formulation for ``backend`` to solve."""

    name: str
    target: str
    kind: str = "heuristic"
    guarantee: Guarantee | None = None
    backend: str | None = None
    randomized: bool = False

    @property
    def function(self) -> Callable[..., Any]:
        return resolve(self.target)

    @property
    def solver(self) -> Any:
        return resolve(f"models.backends.{self.backend}")

    @property
    def modules(self) -> list[str]:
        names = [self.target.partition(":")[0]]
        names += [f"models.backends.{self.backend}"] if self.backend else []
        return [f"wavebound.{name}" for name in names]

    def perform(self, run: Run, settings: dict[str, Any]) -> None:
        outcome = self.function(run.instance, run, **settings)
        if self.backend:
            self.solver.solve(outcome, run)
        elif outcome is not None:
            run.offer(outcome)

    def describe(self, problem: str) -> dict[str, Any]:
        head = (inspect.getdoc(self.function) or "").split("\n\n")[0]
        return {
            "problem": problem,
            "name": self.name,
            "kind": self.kind,
            "guarantee": float(self.guarantee.ratio) if self.guarantee else None,
            "guarantee_text": self.guarantee.text if self.guarantee else None,
            "randomized": self.randomized,
            "options": dict(options.defaults(self.function)),
            "description": " ".join(head.replace("``", "").split()),
        }


@dataclass(frozen=True)
class Entry:
    """One problem: its cheap bound, which every result gets, and its methods."""

    bound: str
    methods: list[Method]
