"""Small pieces that the PuLP formulations share.

The aliases are strings, so that importing a formulation does not load PuLP.
"""

from collections.abc import Iterable
from typing import TypeAlias, TypeVar

from wavebound.runtime.libraries import pulp
from wavebound.runtime.run import Run

Variable: TypeAlias = "pulp.LpVariable"
Expression: TypeAlias = "pulp.LpAffineExpression"
Index = tuple[int, ...]
# The variables of one name, by their index.
Family = dict[Index, Variable]

_Key = TypeVar("_Key", bound=int | Index)


def total(terms: Iterable["Expression | int"]) -> Expression:
    """Add up terms, which is much quicker than ``sum`` for a long expression."""
    return pulp.lpSum(terms)


class Builder:
    """A PuLP problem under construction, which raises ``Stop`` once its run is over.

    A name is a fixed word followed by numbers, so no text of the user's gets into a model file.
    """

    def __init__(self, run: Run) -> None:
        self.model = pulp.LpProblem("wavebound", pulp.LpMinimize)
        self.run = run

    def variable(self, name: str, low: int = 0, high: int = 1, integer: bool = True) -> Variable:
        """Add one variable, which is binary by default."""
        self.run.checkpoint()
        kind = pulp.LpInteger if integer else pulp.LpContinuous
        return self.model.add_variable(name, low, high, kind)

    def family(
        self, name: str, keys: Iterable[_Key], high: int = 1, integer: bool = True
    ) -> dict[_Key, Variable]:
        """Add a variable from 0 to ``high`` for each key. The key (2, 5) gives ``name_2_5``."""
        return {key: self.variable(_indexed_name(name, key), 0, high, integer) for key in keys}

    def require(self, constraint: "pulp.LpConstraint") -> None:
        """Add a constraint."""
        self.run.checkpoint()
        self.model.addConstraint(constraint)


def _indexed_name(name: str, key: int | Index) -> str:
    if isinstance(key, tuple):
        return "_".join([name, *map(str, key)])
    return f"{name}_{key}"
