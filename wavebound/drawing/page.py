"""A solution as one offline page that can be explored."""

import base64
import io
from typing import Any

import jinja2

from wavebound.catalog import declarations
from wavebound.drawing.draw import described, draw
from wavebound.problems.base import Instance
from wavebound.problems.networked import Networked
from wavebound.views import layout
from wavebound.views.usage import hues_of, usage

_PAGES = jinja2.Environment(loader=jinja2.PackageLoader(__package__, "."), autoescape=True)


def draw_page(instance: Instance, result: Any = None) -> str:
    """HTML that zooms, shows one wavelength at a time, and follows a lightpath under the pointer.

    For a problem without a network, it holds the picture of ``draw``.
    """
    declarations.of(instance)
    solution, title = described(instance, result)
    content: dict[str, Any] = {"name": instance.name or instance.problem, "title": title}
    if isinstance(instance, Networked):
        content["data"] = _data(instance, solution)
    else:
        draw(instance, result).savefig(image := io.BytesIO(), format="svg")
        content["image"] = base64.b64encode(image.getvalue()).decode()
    return _PAGES.get_template("page.html").render(content)


def _data(instance: Networked, solution: Any) -> dict[str, Any]:
    network, used = instance.network, usage(instance, solution)
    rows = used.colors or [[] for _ in used.walks]
    hues, widths = hues_of(used) or [""] * len(rows), used.widths or [1] * len(rows)
    return {
        "names": [str(name) for name in instance.nodes],
        "places": layout.places(instance).tolist(),
        "directed": network.directed,
        "ends": network.ends,
        "extra": used.extra,
        "paths": [
            {
                "walk": list(walk),
                "arcs": network.arcs_of(walk),
                "at": list(map(int, row)),
                "width": int(width),
                "hue": hue,
            }
            for walk, row, width, hue in zip(used.walks, rows, widths, hues)
        ],
    }
