"""Draw every picture of the manual into docs/pictures: ``make pictures``.

The examples stand only in the pages. This script runs a page's Python blocks in order, and at each
picture draws the ``instance`` and the ``solution`` that the blocks have defined by then.
"""

import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

import wavebound as wb

DOCS = Path(__file__).resolve().parents[1] / "docs"
PICTURES = DOCS / "pictures"
# Enough for sharp text at the pictures' size on a page; more makes the files larger.
DOTS_PER_INCH = 120
# A PNG with a palette is several times smaller, and no palette can have more colors than this.
PALETTE_COLORS = 256
# The pictures that need other views than the default one. Several views stand side by side.
VIEWS = {
    "slr": ["paths", "routers"],
    "rsa": ["paths", "chart"],
    "max-throughput": ["paths", "chart"],
}
# The default figure of a square is made for larger orders than that of the example.
SQUARE_INCHES = (4.3, 3.2)
# Each half of the README's picture, which must fit on the first screen.
OVERVIEW_INCHES = (4.6, 3.2)

BLOCK_OR_PICTURE = re.compile(
    r"^```python\n(?P<code>.*?)^```|pictures/(?P<picture>[\w-]+)\.png", re.MULTILINE | re.DOTALL
)


def main() -> None:
    for page in sorted((DOCS / "problems").glob("*.md")):
        for name, figures in _examples(page):
            _save(name, figures)
    _save("tutorial", _tutorial())
    _save("overview", _overview())


def _examples(page: Path) -> Iterator[tuple[str, list[Figure]]]:
    """Draw the examples of one page, and give each with the name of its picture."""
    names: dict[str, object] = {}
    for found in BLOCK_OR_PICTURE.finditer(page.read_text(encoding="utf-8")):
        if found["code"]:
            exec(found["code"], names)
            continue
        instance = names["instance"]
        assert isinstance(instance, wb.Instance)
        solution = instance.solution_from(names["solution"])
        views = VIEWS.get(found["picture"], ["auto"])
        figures = [wb.draw(instance, solution, view=view) for view in views]
        if isinstance(instance, wb.PLS):
            figures[0].set_size_inches(SQUARE_INCHES)
        yield found["picture"], figures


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
        figure = wb.draw(instance, result)
        figure.legends.clear()
        figure.set_size_inches(OVERVIEW_INCHES)
        figure.suptitle(f"{title}: {result.objective} wavelengths", size=13)
        figures.append(figure)
    return figures


def _save(name: str, figures: Sequence[Figure]) -> None:
    """Save the figures side by side as one PNG."""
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
