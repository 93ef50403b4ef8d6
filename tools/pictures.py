"""Draw every picture of the manual into docs/pictures: ``make pictures``.

The examples stand only in the pages. This script runs a page's Python blocks in order, and at each
picture draws the ``instance`` and the ``solution`` that the blocks have defined by then.
"""

import cmath
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

import wavebound as wb
from tools import lightpath_map
from tools.lightpath_map import Lightpath, Link, Network, Places

DOCS = Path(__file__).resolve().parents[1] / "docs"
PICTURES = DOCS / "pictures"
# Enough for sharp text at the pictures' size on a page; more makes the files larger.
DOTS_PER_INCH = 110
PALETTE_COLORS = 256

BLOCK_OR_PICTURE = re.compile(
    r"^```python\n(?P<code>.*?)^```|pictures/(?P<picture>[\w-]+)\.png", re.MULTILINE | re.DOTALL
)


def _circle(names: str, radius: float, first_angle: float = 90) -> Places:
    """Place the nodes clockwise around the origin. The angle is in degrees."""
    step = 360 / len(names)
    angles = {name: (first_angle - i * step) * cmath.pi / 180 for i, name in enumerate(names)}
    return {name: cmath.rect(radius, angle) for name, angle in angles.items()}


def _line(names: str, step: float) -> Places:
    return {name: complex(i * step) for i, name in enumerate(names)}


STAR = {"O": 0j, **_circle("CBA", radius=1, first_angle=0)}
TWO_STARS = {**STAR, "P": 2 + 0j, "D": 2.5 + 0.866j, "E": 2.5 - 0.866j}
TREE = {
    "A": 0.5j,
    "B": -0.7,
    "C": 0.7,
    "D": -1.15 - 0.8j,
    "E": -0.35 - 0.8j,
    "F": 0.35 - 0.8j,
    "G": 1.15 - 0.8j,
}
# The examples that are drawn as maps of lightpaths. The others are drawn by wavebound.draw.
PLACES: dict[str, Places] = {
    "path-coloring": _circle("ABCDE", radius=0.95),
    "min-fiber": STAR,
    "min-conversion": STAR,
    "min-per-link": _circle("ABCDE", radius=0.95),
    "fiber-conversion": TWO_STARS,
    "rwa": _circle("ABCD", radius=0.9, first_angle=135),
    "rounds": _line("ABCDE", step=0.85),
    "alr": _line("ABC", step=1.3),
    "wrs": _line("ABC", step=1.3),
}


def main() -> None:
    for page in sorted((DOCS / "problems").glob("*.md")):
        for name, figure in _examples(page):
            _save(name, [figure])
    _save("tutorial", _tutorial())
    _save("overview", _overview())


def _examples(page: Path) -> Iterator[tuple[str, Figure]]:
    """Draw the examples of one page, and give each with the name of its picture."""
    names: dict[str, object] = {}
    for found in BLOCK_OR_PICTURE.finditer(page.read_text(encoding="utf-8")):
        if found["code"]:
            exec(found["code"], names)
            continue
        instance = names["instance"]
        assert isinstance(instance, wb.Instance)
        solution = instance.solution_from(names["solution"])
        name = found["picture"]
        if name in PLACES:
            yield name, _map(instance, solution, PLACES[name])
        else:
            yield name, wb.draw(instance, solution)


def _map(instance: wb.Instance, solution: wb.Solution, places: Places) -> Figure:
    assert isinstance(instance, wb.Routed | wb.Requested)
    rounds = solution.to_dict().get("rounds")
    lightpaths = []
    for i, lit in enumerate(instance.lit(solution)):
        nodes = [str(node) for node in instance.network.names(lit.walk)]
        if rounds:
            wavelengths = [solution.to_dict()["wavelengths"][i]] * (len(nodes) - 1)
            lightpaths.append(Lightpath(nodes, wavelengths, second_round=rounds[i] == 1))
        else:
            lightpaths.append(Lightpath(nodes, lit.wavelengths))
    links = [(str(u), str(v)) for u, v in instance.links]
    notes = {} if rounds or instance.network.directed else _fiber_notes(links, lightpaths)
    return lightpath_map.draw(Network(places, links, notes, instance.network.directed), lightpaths)


def _fiber_notes(links: Sequence[Link], lightpaths: Sequence[Lightpath]) -> dict[Link, str]:
    """Label each undirected link that needs several fibers, since a wavelength repeats on it."""
    uses = Counter(
        (frozenset(hop), wavelength)
        for lightpath in lightpaths
        for hop, wavelength in zip(pairwise(lightpath.nodes), lightpath.wavelengths)
    )
    repeated = {ends: count for (ends, _), count in uses.items() if count > 1}
    return {
        link: f"{repeated[frozenset(link)]} fibers" for link in links if frozenset(link) in repeated
    }


def _tutorial() -> list[Figure]:
    """Draw the tutorial's heuristic on an instance that the tutorial's hunt once found."""
    page = (DOCS / "tutorial.md").read_text(encoding="utf-8")
    code = next(found["code"] for found in BLOCK_OR_PICTURE.finditer(page) if found["code"])
    names: dict[str, object] = {}
    exec(code, names)
    heuristic = names["longest_first"]
    assert callable(heuristic)
    instance = wb.load(PICTURES / "tutorial.json")
    return [wb.draw(instance, wb.solve(instance, heuristic))]


def _overview() -> list[Figure]:
    """Draw first fit beside an optimal coloring, for the README."""
    links = [("A", "B"), ("A", "C"), ("B", "D"), ("B", "E"), ("C", "F"), ("C", "G")]
    paths = ["CF", "FCG", "ABD", "BACG", "DBE", "CABD", "ACF"]
    instance = wb.PathColoring(links, [list(path) for path in paths])
    first_fit = wb.solve(instance, "first-fit")
    best = wb.solve(instance, workers=1)
    assert best.status == "optimal"
    figures = []
    for title, result in (("First fit", first_fit), ("Proved optimum", best)):
        assert result.solution is not None
        figure = _map(instance, result.solution, TREE)
        figure.legends.clear()
        figure.set_figwidth(figure.get_figwidth() - lightpath_map.LEGEND_INCHES)
        figure.suptitle(f"{title}: {result.objective} wavelengths", size=13)
        figures.append(figure)
    return figures


def _save(name: str, figures: Sequence[Figure]) -> None:
    """Save the figures side by side as one PNG, with few colors to keep the file small."""
    images = []
    for figure in figures:
        png = io.BytesIO()
        figure.savefig(png, format="png", dpi=DOTS_PER_INCH)
        images.append(Image.open(png))
    size = (sum(image.width for image in images), max(image.height for image in images))
    sheet = Image.new("RGB", size, "white")
    left = 0
    for image in images:
        sheet.paste(image, (left, 0))
        left += image.width
    sheet.quantize(PALETTE_COLORS, Image.Quantize.MAXCOVERAGE).save(PICTURES / f"{name}.png")


if __name__ == "__main__":
    main()
