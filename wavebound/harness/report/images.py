"""The report's images: the plots, and each heuristic's worst case beside the best solution.

An image is given as a ``data:`` address, so that the page needs no other file. The page puts it
into an ``img`` element, where an SVG cannot run anything.
"""

import base64
import io
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import msgspec
from matplotlib.figure import Figure

from wavebound.drawing.draw import draw_on_one_scale
from wavebound.harness.report import plots
from wavebound.harness.results.rows import Row, Subject
from wavebound.harness.results.study import FindInstance, ProblemResults
from wavebound.problems.errors import WaveboundError
from wavebound.problems.registry import problem_type

_MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png"}
# Finer images would be easier to read, and would make the page larger.
_MOST_DOTS_PER_INCH = 90
_MOST_PIXELS_ACROSS = 640
# An instance of a larger size takes too long to draw, and its picture would show little.
_LARGEST_DRAWN = 3000


class Image(NamedTuple):
    """An image with its caption. ``address`` is None if it could not be drawn."""

    caption: str
    address: str | None


class WorstCase(NamedTuple):
    """A heuristic's worst run.

    Attributes:
        row: That run.
        images: Its solution and the best known one. Empty if the run is as good as the best.
    """

    row: Row
    images: list[Image]


def of_plots(problem: ProblemResults) -> list[Image]:
    return [Image(plot.caption, _address(plot.figure, "svg")) for plot in plots.of_problem(problem)]


def worst_cases(
    problem: ProblemResults, best_runs: Mapping[Subject, Row], find_instance: FindInstance
) -> list[WorstCase]:
    """Find and draw the worst run of each heuristic that has a ratio."""
    cases = []
    for rows in problem.heuristic_runs.values():
        with_ratio = [row for row in rows if row.ratio_low is not None]
        if not with_ratio:
            continue
        worst = max(with_ratio, key=_ratio_and_gap)
        images = []
        if worst.ratio_low != 1:
            images = _side_by_side(worst, best_runs[worst.subject], find_instance)
        cases.append(WorstCase(worst, images))
    return cases


def _ratio_and_gap(row: Row) -> tuple[float, int]:
    """Order runs by their ratios. The gap decides between equal ones, such as two infinite ones."""
    return float(row.ratio_low or 1), row.gap or 0


def _side_by_side(worst: Row, best: Row, find_instance: FindInstance) -> list[Image]:
    unit = problem_type(worst.problem).unit
    best_title = "The optimum"
    if worst.optimum is None:
        best_title = "The best known, not proved optimal"
    captions = [
        f"{worst.method}: {worst.objective} ({unit})",
        f"{best_title}: {best.objective} ({unit})",
    ]
    addresses = _draw_solutions([worst, best], find_instance)
    if addresses is None:
        return [Image(caption, None) for caption in captions]
    return [Image(caption, address) for caption, address in zip(captions, addresses)]


def _draw_solutions(rows: Sequence[Row], find_instance: FindInstance) -> list[str] | None:
    """Draw the solutions of runs on one instance with one color scale, if that is possible."""
    instance = find_instance(rows[0].instance_hash)
    if instance is None or instance.size > _LARGEST_DRAWN:
        return None
    solutions = [msgspec.json.decode(row.solution) for row in rows]
    try:
        return [_address(figure, "png") for figure in draw_on_one_scale(instance, solutions)]
    except WaveboundError:  # for example, a user's problem may have no view
        return None


def _address(figure: Figure, image_format: str) -> str:
    dots_per_inch = min(_MOST_DOTS_PER_INCH, _MOST_PIXELS_ACROSS / figure.get_figwidth())
    image = io.BytesIO()
    figure.savefig(image, format=image_format, dpi=dots_per_inch)
    encoded = base64.b64encode(image.getvalue()).decode()
    return f"data:{_MEDIA_TYPES[image_format]};base64,{encoded}"
