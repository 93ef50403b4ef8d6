"""Small pieces that the PuLP formulations share."""

from collections.abc import Iterable
from typing import Any

from wavebound.runtime.libraries import pulp
from wavebound.runtime.run import Run

Variables = dict[Any, Any]


def total(terms: Iterable[Any]) -> Any:
    return pulp.lpSum(terms)


class Builder:
    """A PuLP problem under construction, which gives up when its run is over.

    Names are made of numbers only, so no text of the user's gets into a model file.
    """

    def __init__(self, run: Run) -> None:
        self.model = pulp.LpProblem("wavebound", pulp.LpMinimize)
        self.run = run

    def variable(self, name: str, low: int = 0, high: int = 1, integer: bool = True) -> Any:
        self.run.checkpoint()
        kind = pulp.LpInteger if integer else pulp.LpContinuous
        return self.model.add_variable(name, low, high, kind)

    def family(
        self, name: str, keys: Iterable[Any], high: int = 1, integer: bool = True
    ) -> Variables:
        def label(key: Any) -> str:
            return "_".join(map(str, (name, *key) if isinstance(key, tuple) else (name, key)))

        return {key: self.variable(label(key), 0, high, integer) for key in keys}

    def require(self, constraint: Any) -> None:
        self.run.checkpoint()
        self.model.addConstraint(constraint)
