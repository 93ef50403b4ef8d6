"""Colors, figures and text that every picture shares."""

import io
import textwrap
from pathlib import Path
from typing import Any

from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from wavebound.problems.errors import InputError
from wavebound.runtime import files

# Okabe and Ito's colors, which color-blind readers can tell apart.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
YELLOW = "#F0E442"
BLACK = "#000000"
COLORS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, BLACK, YELLOW)

LIGHT_GRAY = "#DDDDDD"
GRAY = "#BBBBBB"
DARK_GRAY = "#888888"
BLOCKED = "#4A4A4A"  # a slot that no lightpath may hold; darker than any lightpath

POINTS_PER_INCH = 72
# The width of a typical character, as a share of the font's size.
CHARACTER_WIDTH = 0.62

_PIXELS_PER_INCH = 110
_SERIES_COLORS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, BLACK)  # yellow lines are too faint
_SERIES_MARKERS = "os^vDPX*"
_SERIES_DASHES = ("-", "--", ":")
# Text is white on a color that is darker than this, from 0 for black to 1 for white.
_DARK = 0.45
# A name of more characters than this would crowd out the picture, and is shortened.
_LONGEST_NAME = 60

_TITLE_SIZE = 10
_TITLE_LINE_INCHES = 0.18
# A title's line is broken into at most this many, so that a huge name leaves room for the picture.
_MOST_TITLE_LINES = 6


class _Picture(Figure):
    """A figure that shows itself in a notebook, whether or not pyplot is in use."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def figure(width: float, height: float) -> Figure:
    """Make an empty figure of this size in inches."""
    return _Picture(figsize=(width, height), layout="constrained", dpi=_PIXELS_PER_INCH)


def series(i: int) -> dict[str, Any]:
    """Return the keywords of ``plot`` for the i-th line, whose marker also tells it apart."""
    repetition, color = divmod(i, len(_SERIES_COLORS))
    return {
        "color": _SERIES_COLORS[color],
        "marker": _SERIES_MARKERS[i % len(_SERIES_MARKERS)],
        "linestyle": _SERIES_DASHES[repetition % len(_SERIES_DASHES)],
    }


def text_color_on(background: str) -> str:
    """Choose black or white, whichever is easier to read on this color."""
    red, green, blue = to_rgb(background)
    brightness = 0.3 * red + 0.6 * green + 0.1 * blue
    return "white" if brightness < _DARK else "black"


def literal(text: object) -> str:
    """Return text that matplotlib shows as it is, and does not read as mathematics."""
    shown = list(str(text))
    for i, character in enumerate(shown):
        if not character.isprintable() and character != "\n":
            shown[i] = " "
    return "".join(shown).replace("$", r"\$")


def node_name(node: object) -> str:
    """Return the text that stands for a node."""
    name = str(node)
    if len(name) > _LONGEST_NAME:
        name = name[: _LONGEST_NAME - 1] + "\u2026"
    return literal(name)


def text_inches(characters: int, size: float) -> float:
    """Estimate the width of a text whose font has this size in points."""
    return characters * size * CHARACTER_WIDTH / POINTS_PER_INCH


def wrapped(text: str, inches: float, size: float) -> list[str]:
    """Break a text into lines that fit the width."""
    characters = max(2, int(inches / text_inches(1, size)))
    return textwrap.wrap(
        text, characters, break_on_hyphens=False, max_lines=_MOST_TITLE_LINES, placeholder="\u2026"
    )


def set_title(picture: Figure, *paragraphs: str) -> None:
    """Write a title in lines that fit, and make the figure taller by as much as they take."""
    lines = []
    for paragraph in paragraphs:
        lines += wrapped(paragraph, picture.get_figwidth(), _TITLE_SIZE)
    picture.suptitle(literal("\n".join(lines)), size=_TITLE_SIZE)
    picture.set_figheight(picture.get_figheight() + _TITLE_LINE_INCHES * len(lines))


def save(picture: Figure, path: files.PathLike) -> None:
    """Write a picture in the format that the file's name ends in."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".svg", ".png", ".pdf"):
        raise InputError(
            f"{path}: a picture's name must end in .svg, .png or .pdf, or a page's in .html"
        )
    with files.replacing(path) as scratch:
        picture.savefig(scratch, format=suffix.removeprefix("."))
