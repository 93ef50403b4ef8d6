"""``draw``: choosing the picture for an instance and its result."""

from collections.abc import Iterable, Mapping
from typing import Any

from matplotlib.figure import Figure

from wavebound.catalog import declarations
from wavebound.problems import fields
from wavebound.problems.base import Instance
from wavebound.problems.errors import NotApplicable
from wavebound.problems.networked import Networked
from wavebound.solving.result import check, solution_of
from wavebound.views import choices, networks, style


def draw(instance: Instance, result: Any = None, *, view: str = "auto") -> Figure:
    """A matplotlib figure of an instance, with a result or a solution if one is given.

    ``view`` is square, network, chart (links by wavelengths), tree, routers, or a problem's own.
    """
    known = declarations.of(instance).views or (
        choices.OF_NETWORKS if isinstance(instance, Networked) else {}
    )
    known = {"auto": next(iter(known.values())), **known} if known else {}
    if not isinstance(view, str) or view not in known:
        unknown = fields.unknown("view", view, known)
        raise NotApplicable(f"the view does not apply to {instance.problem}: {unknown}")
    solution, title = described(instance, result)
    picture = known[view](instance, solution)
    name = instance.name if len(instance.name) <= 56 else f"{instance.name[:55]}\u2026"
    picture.suptitle(style.literal(f"{name}\n{title}".strip()), size=10)
    return picture


def draw_on_one_scale(instance: Instance, results: Iterable[object]) -> list[Figure]:
    """Draw each result of one instance, so that a color means the same load in every picture."""
    pictures = [draw(instance, result) for result in results]
    networks.share_load_scale(pictures)
    return pictures


def described(instance: Instance, result: Any) -> tuple[Any, str]:
    """The checked solution, if there is a result, and a title."""
    if result is None:
        return None, f"{instance.problem}: {instance.summary()}"
    objective = check(instance, result)
    about = result if isinstance(result, Mapping) else vars(result)
    by = f", by {about['method']}" if "method" in about else ""
    title = f"{instance.problem}: {instance.unit} {objective}{by}"
    return solution_of(instance, result), title
