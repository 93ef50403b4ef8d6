"""A solution as one offline page that can be explored. page.js draws it in the browser."""

import base64
import io

import jinja2

from wavebound.catalog import declarations
from wavebound.drawing.draw import draw, solution_and_title
from wavebound.problems.base import Instance, Solution
from wavebound.problems.networked import Networked, Requested
from wavebound.problems.rsa_base import SpectrumProblem
from wavebound.solving.result import Claim
from wavebound.views import curves, layout
from wavebound.views.usage import hues_of, runs, usage

_TEMPLATES = jinja2.Environment(loader=jinja2.PackageLoader(__package__, "."), autoescape=True)


def draw_page(instance: Instance, result: Claim | None = None) -> str:
    """Make a web page on which an instance and its result can be explored.

    The page zooms, shows one wavelength at a time, and follows the lightpath under the pointer.
    It also shows backups, blocked slots, bands and times, and lists the rejected requests.
    For a problem without a network, it holds the picture of ``draw``.

    Args:
        instance: The instance to show.
        result: A result or a solution, as an object or as JSON. It is checked first.

    Returns:
        The HTML of one page, which needs no other file and no network connection.

    Raises:
        NotApplicable: The problem has neither a network nor a view.
        InvalidSolution: The result is not valid for the instance.

    Example:
        >>> import wavebound as wb
        >>> line = wb.PathColoring([["a", "b"]], [["a", "b"]])
        >>> wb.draw_page(line, {"wavelengths": [0]}).splitlines()[0]
        '<!doctype html>'
    """
    declarations.of(instance)  # refuses whatever is no instance of a declared problem
    solution, title = solution_and_title(instance, result)
    content: dict[str, object] = {"name": instance.name or instance.problem, "title": title}
    if isinstance(instance, Networked):
        content["data"] = _script_data(instance, solution)
    else:
        image = io.BytesIO()
        draw(instance, result).savefig(image, format="svg")
        content["image"] = base64.b64encode(image.getvalue()).decode()
    return _TEMPLATES.get_template("page.html").render(content)


def _script_data(instance: Networked, solution: Solution | None) -> dict[str, object]:
    """Collect what page.js draws. The head of that file explains each entry."""
    network = instance.network
    used = usage(instance, solution)
    points = layout.positions(instance)
    bends = [0.0] * len(network.ends)
    for (u, v), bend in zip(network.links, curves.bends(points, network.links)):
        # Seen from its other end, a link bends the other way. An undirected link is one arc.
        bends[network.arc[v, u]] = -bend
        bends[network.arc[u, v]] = bend
    paths = [
        {
            "walk": list(lightpath.walk),
            "arcs": network.arcs_of(lightpath.walk),
            "wavelengths": list(map(int, lightpath.wavelengths)),
            "width": int(lightpath.width),
            "hue": hue,
            "owner": owner.number,
            "isBackup": owner.is_backup,
            "periods": [owner.periods.start, owner.periods.stop],
        }
        for lightpath, owner, hue in zip(used.lightpaths, used.owners, hues_of(used.lightpaths))
    ]
    rejected = []
    if isinstance(instance, Requested):
        rejected = [[request, *instance.endpoints[request]] for request in used.rejected]
    blocked = [runs(used.blocked.get(arc, ())) for arc in range(len(network.ends))]
    return {
        "names": [str(name) for name in instance.nodes],
        "positions": points.tolist(),
        "directed": network.directed,
        "ends": network.ends,
        "bends": bends,
        "extraFibers": used.extra_fibers,
        "paths": paths,
        "hasSlots": isinstance(instance, SpectrumProblem),
        "wavelengthCount": int(used.columns),
        "periodCount": used.periods,
        "rejected": rejected,
        "blocked": [[[run.start, run.stop] for run in own] for own in blocked],
        "bands": [[band.start, band.stop] for band in used.bands],
    }
