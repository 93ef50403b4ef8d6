"""The heavy libraries, each imported when it is first used, while the time limit is paused.

Write ``from wavebound.runtime.libraries import nx`` in place of ``import networkx as nx``. A type
checker sees the real module, and a call that never uses the library never waits for it.
"""

import importlib
from typing import TYPE_CHECKING

from wavebound.runtime import clock

__all__ = ["cp_model", "csgraph", "highspy", "linalg", "nx", "optimize", "pulp", "sparse"]


class _LazyModule:
    """Stands in for a module, and imports it when one of its members is asked for."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, member: str) -> object:
        if member.startswith("__"):  # tools such as doctest probe for these, which is no real use
            raise AttributeError(member)
        with clock.paused():
            found = getattr(importlib.import_module(self._name), member)
        setattr(self, member, found)  # the next look-up does not come here
        return found


if TYPE_CHECKING:
    import highspy
    import networkx as nx
    import pulp
    from ortools.sat.python import cp_model
    from scipy import optimize, sparse
    from scipy.sparse import csgraph, linalg
else:
    highspy = _LazyModule("highspy")
    nx = _LazyModule("networkx")
    pulp = _LazyModule("pulp")
    cp_model = _LazyModule("ortools.sat.python.cp_model")
    optimize = _LazyModule("scipy.optimize")
    sparse = _LazyModule("scipy.sparse")
    csgraph = _LazyModule("scipy.sparse.csgraph")
    linalg = _LazyModule("scipy.sparse.linalg")
