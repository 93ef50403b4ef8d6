"""``draw``: choosing the picture for an instance and its result, and giving it a title."""

from collections.abc import Callable, Iterable, Mapping

from matplotlib.figure import Figure

from wavebound.catalog import declarations
from wavebound.problems import fields
from wavebound.problems.base import Instance, Solution
from wavebound.problems.errors import NotApplicable
from wavebound.problems.networked import Networked
from wavebound.solving.result import Claim, check, solution_of
from wavebound.views import captions, choices, networks, style


def draw(instance: Instance, result: Claim | None = None, *, view: str = "auto") -> Figure:
    """Draw an instance, with a result if one is given.

    Args:
        instance: The instance to draw.
        result: A result or a solution, as an object or as JSON. It is checked first.
        view: ``"square"`` shows given and added cells, ``"paths"`` each lightpath as a line,
            ``"network"`` the loads, ``"chart"`` links by wavelengths, ``"tree"`` a colored tree,
            and ``"routers"`` the routers' tables. A problem may declare views of its own.
            ``"auto"`` chooses by the problem and the instance's size.

    Returns:
        A matplotlib figure. Its ``savefig`` writes a file, and a notebook shows it.

    Raises:
        NotApplicable: The problem has no such view, or the view cannot show this instance or
            needs a result.
        InvalidSolution: The result is not valid for the instance.

    Example:
        >>> import wavebound as wb
        >>> line = wb.PathColoring([["a", "b"], ["b", "c"]], [["a", "b", "c"], ["b", "c"]])
        >>> figure = wb.draw(line, {"wavelengths": [0, 1]})
        >>> figure.get_suptitle()
        'path-coloring: wavelengths 2'
    """
    views = _views_of(instance)
    if not isinstance(view, str) or view not in views:
        unknown = fields.unknown("view", view, views)
        raise NotApplicable(f"the view does not apply to {instance.problem}: {unknown}")
    solution, title = solution_and_title(instance, result)
    picture = views[view](instance, solution)
    style.set_title(picture, instance.name, title, captions.rejected(instance, solution))
    return picture


def draw_on_one_scale(instance: Instance, results: Iterable[Claim]) -> list[Figure]:
    """Draw each result of one instance, so that a color means the same load in every picture."""
    pictures = [draw(instance, result) for result in results]
    networks.share_load_scale(pictures)
    return pictures


def _views_of(instance: Instance) -> Mapping[str, Callable[..., Figure]]:
    """Return the problem's views by name. Unless one is called "auto", the first is the default."""
    declared = declarations.of(instance).views
    if declared:
        return {"auto": next(iter(declared.values())), **declared}
    if isinstance(instance, Networked):
        return {"auto": choices.paths_if_few, **choices.OF_NETWORKS}
    return {}


def solution_and_title(instance: Instance, result: Claim | None) -> tuple[Solution | None, str]:
    """Check the result, if there is one, and return its solution with a line about it."""
    if result is None:
        return None, f"{instance.problem}: {instance.summary()}"
    title = f"{instance.problem}: {instance.unit} {check(instance, result)}"
    entries = result if isinstance(result, Mapping) else vars(result)
    if "method" in entries:
        title += f", by {entries['method']}"
    return solution_of(instance, result), title
