"""The heavy libraries, each imported when it is first used, and off the clock."""

import importlib
from typing import TYPE_CHECKING, Any

from wavebound.runtime import clock

__all__ = ["cp_model", "csgraph", "highspy", "linalg", "nx", "optimize", "pulp", "sparse"]


class _Lazy:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, member: str) -> Any:
        if member.startswith("__"):
            raise AttributeError(member)
        with clock.paused():
            found = getattr(importlib.import_module(self._name), member)
        setattr(self, member, found)
        return found


if TYPE_CHECKING:
    import highspy
    import networkx as nx
    import pulp
    from ortools.sat.python import cp_model
    from scipy import optimize, sparse
    from scipy.sparse import csgraph, linalg
else:
    cp_model, pulp, highspy = _Lazy("ortools.sat.python.cp_model"), _Lazy("pulp"), _Lazy("highspy")
    nx, optimize, sparse = _Lazy("networkx"), _Lazy("scipy.optimize"), _Lazy("scipy.sparse")
    csgraph, linalg = _Lazy("scipy.sparse.csgraph"), _Lazy("scipy.sparse.linalg")
