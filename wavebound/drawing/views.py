"""``draw``: choosing the picture for an instance and its result."""

from collections.abc import Callable, Mapping
from typing import Any

from matplotlib.figure import Figure

from wavebound.drawing import networks, routers, squares, style
from wavebound.problems import fields
from wavebound.problems.base import Instance, require_instance
from wavebound.problems.coloring import PathColoring
from wavebound.problems.errors import InputError, NotApplicable
from wavebound.problems.networked import Networked
from wavebound.problems.pls import PLS
from wavebound.problems.routers import SLR
from wavebound.solving.result import check, solution_of

VIEWS: dict[str, tuple[type, Callable[[Any, Any], Figure]]] = {
    "square": (PLS, squares.square),
    "network": (Networked, networks.network),
    "chart": (Networked, networks.chart),
    "tree": (Networked, networks.tree),
    "routers": (SLR, routers.tables),
}


def draw(instance: Instance, result: Any = None, *, view: str = "auto") -> Figure:
    """A matplotlib figure of an instance, with a result or a solution if one is given.

    ``view`` is square, network, chart (links by wavelengths), tree or routers.
    """
    title = f"{require_instance(instance).problem}: {instance._summary()}"
    solution = None
    if result is not None:
        title = f"{instance.problem}: {instance.unit} {check(instance, result)}"
        about = result if isinstance(result, Mapping) else vars(result)
        title += f", by {about['method']}" if "method" in about else ""
        solution = solution_of(instance, result)
    view = _likely(instance, solution) if view == "auto" else view
    if not isinstance(view, str) or view not in VIEWS:
        raise InputError(fields.unknown("view", view, ["auto", *VIEWS]))
    kind, paint = VIEWS[view]
    if not isinstance(instance, kind):
        raise NotApplicable(f"the view {view!r} does not apply to {instance.problem}")
    picture = paint(instance, solution)
    name = instance.name if len(instance.name) <= 56 else f"{instance.name[:55]}\u2026"
    picture.suptitle(style.literal(f"{name}\n{title}".strip()), size=10)
    return picture


def _likely(instance: Instance, solution: Any) -> str:
    if (
        solution is not None
        and isinstance(instance, SLR)
        and len(instance.nodes) <= routers.MOST_ROUTERS
    ):
        return "routers"
    if solution is not None and isinstance(instance, PathColoring):
        connected = len(set(instance._network.component)) == 1
        if connected and len(instance.links) < len(instance.nodes) <= 130:
            return "tree"
    return next(name for name, (kind, _) in VIEWS.items() if isinstance(instance, kind))
