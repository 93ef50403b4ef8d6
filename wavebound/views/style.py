"""Colors and figures that every picture shares."""

import io
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from wavebound.problems.errors import InputError
from wavebound.runtime import files

# Okabe and Ito's palette, which color-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, YELLOW, BLACK = COLORS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#F0E442",
    "#000000",
)
GRAY = "#BBBBBB"
_SERIES = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, BLACK)


class _Picture(Figure):
    """A figure that shows itself in a notebook, whether or not pyplot is in use."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def figure(width: float, height: float) -> Figure:
    return _Picture(figsize=(width, height), layout="constrained", dpi=110)


def series(i: int) -> dict[str, Any]:
    """The look of the i-th line in a plot: the marker tells it apart as well as the color."""
    dashes = ("-", "--", ":")[i // len(_SERIES) % 3]
    return {"color": _SERIES[i % len(_SERIES)], "marker": "os^vDPX*"[i % 8], "linestyle": dashes}


def literal(text: object) -> str:
    """Text that matplotlib shows as it is, and does not read as mathematics."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in str(text)).replace(
        "$", r"\$"
    )


def save(picture: Figure, path: files.PathLike) -> None:
    if Path(path).suffix.lower() not in (".svg", ".png", ".pdf"):
        raise InputError(
            f"{path}: a picture's name must end in .svg, .png or .pdf, or a page's in .html"
        )
    with files.replacing(path) as scratch:
        picture.savefig(scratch, format=Path(path).suffix.lower()[1:])
