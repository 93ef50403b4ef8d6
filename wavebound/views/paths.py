"""A small network on which each lightpath is one line, in the color of its wavelength."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Polygon
from matplotlib.patheffects import withStroke
from matplotlib.typing import LineStyleType

from wavebound.problems.base import Solution
from wavebound.problems.errors import NotApplicable
from wavebound.problems.networked import Lit, Networked
from wavebound.problems.rsa_base import SpectrumProblem
from wavebound.problems.rwa import Rounds
from wavebound.views import canvas, curves, lanes, layout, style
from wavebound.views.lanes import LANE_WIDTH, LaneMap
from wavebound.views.layout import Points
from wavebound.views.usage import Usage, extra_fibers_by_link, usage

# Once the colors run out, they are used again with dashes.
_DASHES: tuple[LineStyleType, ...] = ("solid", "dashed")
_MOST_CHANNELS = len(style.COLORS) * len(_DASHES)
# Up to these sizes the picture is easy to follow, and "auto" chooses it.
_FEW_NODES = 16
_FEW_HOPS = 160
_FEW_HOPS_PER_LINK = 12
# Past these sizes it is refused, since its lines would merge.
_MOST_NODES = 150
_MOST_HOPS = 1500

# A larger map is shrunk to this size, and loses its numbers if it shrinks below this share.
_MOST_INCHES = 13
_LEAST_ZOOM_FOR_NUMBERS = 0.7
_LEGEND_ROW_INCHES = 0.24

# Sizes in points.
_LINE_WIDTH = 2.4
_OUTLINE_WIDTH = 4.6
_HOLLOW_WIDTH = 1.0  # the white core of a backup
_ARROW_LENGTH = 9.0
_ARROW_WIDTH = 7.5
_NAME_SIZE = 10
_NUMBER_SIZE = 6
_NAME_CLEARANCE = 2  # between a node's disc and its name
_DIAMOND_SIZE = 6
_END_RADIUS = 1.2 * _LINE_WIDTH
_LEGEND_TEXT_SIZE = 9
_LEGEND_BAND_WIDTH = 8

# The line of a legend's key is about this many characters long.
_KEY_CHARACTERS = 6

_LINK_COLOR = "#E4E4E4"
_EXTRA_FIBER_COLOR = "#FCE9BF"


class _Channel(NamedTuple):
    """What one color stands for: a wavelength, or a block of adjacent slots."""

    first: int
    width: int


class _Look(NamedTuple):
    color: str
    dashes: LineStyleType


def are_few(instance: Networked, solution: Solution | None) -> bool:
    """Tell whether there are lightpaths, and so few that each can be followed by eye."""
    if len(instance.nodes) > _FEW_NODES:
        return False
    lightpaths = usage(instance, solution).lightpaths
    most_hops = min(_FEW_HOPS, _FEW_HOPS_PER_LINK * len(instance.links))
    return 0 < _hop_count(lightpaths) <= most_hops and len(_channels(lightpaths)) <= _MOST_CHANNELS


def paths(instance: Networked, solution: Solution | None, points: Points | None = None) -> Figure:
    """Draw each lightpath from a disc with its number to an arrowhead or a dot.

    A backup is a hollow line, with a prime after its number. Without a solution, the given paths
    are drawn, in colors that only tell them apart.

    Raises:
        NotApplicable: There are too many lightpaths or wavelengths to follow.
    """
    used = usage(instance, solution)
    channels = _channels(used.lightpaths)
    too_large = len(instance.nodes) > _MOST_NODES or _hop_count(used.lightpaths) > _MOST_HOPS
    if too_large or len(channels) > _MOST_CHANNELS:
        raise NotApplicable(
            f"the view 'paths' shows up to {_MOST_NODES} nodes, {_MOST_HOPS} hops and "
            f"{_MOST_CHANNELS} wavelengths; the view 'chart' shows more"
        )
    if points is None:
        points = layout.positions(instance, trees_in_layers=False)
    plan = lanes.lay_out(instance.network, points, [lit.walk for lit in used.lightpaths])
    size = layout.extent(plan.centers).max() / style.POINTS_PER_INCH
    zoom = _MOST_INCHES / max(size, _MOST_INCHES)
    plan = _zoomed(plan, zoom)

    picture, axes = _draw_network(instance, plan, used)
    looks = {channel: _look(i) for i, channel in enumerate(channels)}
    for lightpath, owner, hops in zip(used.lightpaths, used.owners, plan.hops):
        hop_looks = [looks[_Channel(first, lightpath.width)] for first in lightpath.wavelengths]
        if solution is None:
            hop_looks = [_look(owner.number % len(style.COLORS))] * len(hops)
        _draw_line(axes, hops, hop_looks, zoom)
        if owner.is_backup:
            axes.plot(*np.vstack(hops).T, color="w", linewidth=zoom * _HOLLOW_WIDTH, zorder=3)
        _draw_start(axes, hops[0][0], owner.label, hop_looks[0].color, zoom)
        _draw_end(axes, hops[-1], instance.network.directed, hop_looks[-1].color, zoom)
    _add_legend(picture, _legend_keys(instance, used, looks))
    return picture


def _hop_count(lightpaths: Sequence[Lit]) -> int:
    return sum(len(lightpath.walk) - 1 for lightpath in lightpaths)


def _channels(lightpaths: Sequence[Lit]) -> list[_Channel]:
    return sorted({_Channel(first, lit.width) for lit in lightpaths for first in lit.wavelengths})


def _look(i: int) -> _Look:
    repetition, color = divmod(i, len(style.COLORS))
    return _Look(style.COLORS[color], _DASHES[repetition])


def _zoomed(plan: LaneMap, zoom: float) -> LaneMap:
    return LaneMap(
        centers=zoom * plan.centers,
        radii=zoom * plan.radii,
        links=[zoom * line for line in plan.links],
        widths=[zoom * width for width in plan.widths],
        hops=[[zoom * line for line in hops] for hops in plan.hops],
    )


def _draw_network(instance: Networked, plan: LaneMap, used: Usage) -> tuple[Figure, Axes]:
    """Make the figure, with a band for each link and a disc for each node."""
    edges = []
    for line, width in zip(plan.links, plan.widths):
        half = max(width, _LINE_WIDTH) / 2
        edges.append(np.vstack([curves.shifted(line, half), curves.shifted(line, -half)[::-1]]))
    lines = [*edges, *plan.links, *(line for hops in plan.hops for line in hops)]
    clearances = plan.radii + _NAME_CLEARANCE
    names = canvas.place_names(instance.nodes, plan.centers, clearances, lines, _NAME_SIZE)
    radii = plan.radii[:, None]
    content = [plan.centers - radii, plan.centers + radii, *edges]
    picture, axes = canvas.figure_around(content, names)

    extra_fibers = extra_fibers_by_link(instance, used)
    for line, width, edge, extra in zip(plan.links, plan.widths, edges, extra_fibers):
        color = _EXTRA_FIBER_COLOR if extra else _LINK_COLOR
        axes.add_patch(Polygon(edge, facecolor=color, zorder=1))
        if extra:
            beside = curves.shifted(line, width / 2 + LANE_WIDTH)
            canvas.mark_extra_fibers(axes, curves.middle(beside), extra)
    for (x, y), radius in zip(plan.centers, plan.radii):
        axes.add_patch(Circle((x, y), radius, facecolor="w", edgecolor=style.DARK_GRAY, zorder=2))
    canvas.write_names(axes, names, _NAME_SIZE)
    return picture, axes


def _draw_line(axes: Axes, hops: list[Points], looks: list[_Look], zoom: float) -> None:
    """Draw a lightpath, with a diamond wherever it changes its wavelength."""
    # The white outline shows which of two crossing lines lies on top.
    axes.plot(*np.vstack(hops).T, color="w", linewidth=zoom * _OUTLINE_WIDTH, zorder=3)
    stretches = groupby(zip(looks, hops), key=lambda pair: pair[0])
    for i, (look, stretch) in enumerate(stretches):
        line = np.vstack([hop for _, hop in stretch])
        axes.plot(*line.T, color=look.color, linestyle=look.dashes, lw=zoom * _LINE_WIDTH, zorder=3)
        if i > 0:
            size = zoom * _DIAMOND_SIZE
            axes.plot(*line[0], "D", color="black", markerfacecolor="w", ms=size, zorder=5)


def _draw_start(axes: Axes, point: Points, label: str, color: str, zoom: float) -> None:
    x, y = point
    axes.add_patch(Circle((x, y), zoom * LANE_WIDTH / 2, facecolor=color, zorder=4))
    if zoom >= _LEAST_ZOOM_FOR_NUMBERS:
        axes.text(
            x,
            y,
            label,
            size=zoom * _NUMBER_SIZE,
            color=style.text_color_on(color),
            ha="center",
            va="center_baseline",
            zorder=6,
        )


def _draw_end(axes: Axes, line: Points, directed: bool, color: str, zoom: float) -> None:
    if not directed:
        axes.add_patch(Circle(tuple(line[-1]), zoom * _END_RADIUS, facecolor=color, zorder=4))
        return
    backward = curves.direction(line[::-1])
    tip_to_base = zoom * _ARROW_LENGTH * curves.unit(backward)
    half_base = zoom * _ARROW_WIDTH / 2 * curves.unit(backward + math.pi / 2)
    base = line[-1] + tip_to_base / 2
    corners = [base - tip_to_base, base + half_base, base - half_base]
    axes.add_patch(Polygon(corners, facecolor=color, zorder=4))


def _legend_keys(instance: Networked, used: Usage, looks: dict[_Channel, _Look]) -> list[Line2D]:
    keys = []
    for channel, (color, dashes) in looks.items():
        label = _channel_name(instance, channel)
        for number, band in enumerate(used.bands):
            if channel.first in band:
                label += f" (band {number})"
        keys.append(Line2D([], [], color=color, linestyle=dashes, lw=_LINE_WIDTH, label=label))
    if used.has_backups:
        hollow = [withStroke(linewidth=_LINE_WIDTH, foreground="k")]
        label = "backup (\u2032)"
        keys.append(Line2D([], [], color="w", lw=_HOLLOW_WIDTH, path_effects=hollow, label=label))
    if used.conversions:
        keys.append(Line2D([], [], color="k", marker="D", mfc="w", ls="", label="conversion"))
    if any(used.extra_fibers):
        key = Line2D([], [], color=_EXTRA_FIBER_COLOR, lw=_LEGEND_BAND_WIDTH, label="extra fibers")
        keys.append(key)
    return keys


def _channel_name(instance: Networked, channel: _Channel) -> str:
    if channel.width > 1:
        return f"slots {channel.first}\u2013{channel.first + channel.width - 1}"
    if isinstance(instance, SpectrumProblem):
        return f"slot {channel.first}"
    if isinstance(instance, Rounds):
        round_number, wavelength = divmod(channel.first, instance.capacity)
        return f"round {round_number}, wavelength {wavelength}"
    return f"wavelength {channel.first}"


def _add_legend(picture: Figure, keys: list[Line2D]) -> None:
    """Put the keys under the map in as many columns as fit, and make room for them."""
    if not keys:
        return
    longest = max(len(str(key.get_label())) for key in keys)
    column_inches = style.text_inches(longest + _KEY_CHARACTERS, size=_LEGEND_TEXT_SIZE)
    rows = math.ceil(len(keys) / max(1, int(picture.get_figwidth() / column_inches)))
    columns = math.ceil(len(keys) / rows)
    picture.legend(
        handles=keys,
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        fontsize=_LEGEND_TEXT_SIZE,
        columnspacing=1.2,
    )
    picture.set_figheight(picture.get_figheight() + _LEGEND_ROW_INCHES * rows)
