"""A figure for a map of the network, and the names of the nodes on it.

A map's coordinates are typographic points, like the sizes of its fonts and lines. So what will
overlap can be worked out before anything is drawn.
"""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from numpy.typing import NDArray

from wavebound.views import curves, style
from wavebound.views.layout import Points, extent

# More names than this could not be read, and would take long to place.
_MOST_NAMES = 300
# The gaps between a node and its name that are tried, in points, and the directions.
_GAPS = (2, 7, 13)
_DIRECTIONS = [math.radians(degrees) for degrees in (90, 270, 0, 180, 45, 135, 315, 225)]
_DIRECTIONS += [math.radians(degrees + 22.5) for degrees in range(0, 360, 45)]
_PLACES = list(product(_GAPS, _DIRECTIONS))
# The cost of each typographic point of gap, where covering one sample of a link's curve costs 1.
_GAP_COST = 0.6
# Crowded nodes choose the places of their names first. Crowding is judged by the distances to this
# many nearest nodes, of which the node itself is one.
_NEIGHBORS_FOR_CROWDING = 4

_MARGIN_POINTS = 8
_PADDING_INCHES = 0.15  # what the figure's layout takes around the map
_LEAST_WIDTH_INCHES = 4.6  # leaves room for a title and a legend


class Name(NamedTuple):
    """A node's name, with the center and half the sides of its box."""

    text: str
    center: Points
    half_sides: Points


def place_names(
    nodes: Sequence[object], points: Points, radii: Points, lines: Sequence[Points], size: float
) -> list[Name]:
    """Put each name beside its node, where it covers no node, no other name and few links.

    A name that has no such place is left out. ``points`` and ``radii`` give the nodes' discs,
    ``lines`` has samples along each curve to avoid, and ``size`` is the font size.
    """
    if not 0 < len(nodes) <= _MOST_NAMES:
        return []
    on_links = np.concatenate([np.empty((0, 2)), *lines])
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    room = np.sort(distances)[:, :_NEIGHBORS_FOR_CROWDING].sum(axis=1)
    placed: list[Name] = []
    for v in np.argsort(room, kind="stable"):
        text = style.node_name(nodes[v])
        half_sides = np.array([style.CHARACTER_WIDTH * size * len(text) / 2 + 1, 0.6 * size])
        # Only what lies within reach of the name's places can be in its way.
        reach = radii[v] + max(_GAPS) + 2 * half_sides + 1
        near_links = on_links[(abs(on_links - points[v]) < reach).all(axis=1)]
        offsets = [_offset(angle, radii[v] + gap, half_sides) for gap, angle in _PLACES]
        centers = points[v] + np.array(offsets)
        is_free = _are_free(centers, half_sides, points, radii, placed)
        if is_free.any():
            covered = (abs(centers[:, None] - near_links) < half_sides + 1).all(axis=2).sum(axis=1)
            costs = covered + _GAP_COST * np.array([gap for gap, _ in _PLACES])
            placed.append(Name(text, centers[is_free][costs[is_free].argmin()], half_sides))
    return placed


def _offset(angle: float, distance: float, half_sides: Points) -> Points:
    """Return where the center of a box lies whose nearest point is this far in this direction."""
    toward = curves.unit(angle)
    # Rounding makes cos(90 degrees) zero, so that a box straight above its node stays centered.
    return distance * toward + np.sign(toward.round(6)) * half_sides


def _are_free(
    centers: Points, half_sides: Points, points: Points, radii: Points, placed: Sequence[Name]
) -> NDArray[np.bool_]:
    """Tell for each center whether a box around it would cover no node and no placed name."""
    outside = np.maximum(abs(centers[:, None] - points) - half_sides, 0)
    covers_node = (np.linalg.norm(outside, axis=2) < radii).any(axis=1)
    other_centers = np.reshape([name.center for name in placed], (-1, 2))
    other_half_sides = np.reshape([name.half_sides for name in placed], (-1, 2))
    overlaps = abs(centers[:, None] - other_centers) < half_sides + other_half_sides
    covers_name = np.any(overlaps.all(axis=2), axis=1)
    return ~(covers_node | covers_name)


def figure_around(
    content: Sequence[Points], names: Sequence[Name], *, beside: float = 0, below: float = 0
) -> tuple[Figure, Axes]:
    """Make a figure that holds these points and names at their true size.

    ``beside`` and ``below`` are the inches that a color bar and a legend will take.
    """
    corners = [name.center + side * name.half_sides for name in names for side in (-1, 1)]
    everything = np.vstack([np.empty((0, 2)), *content, *corners])
    if len(everything) == 0:
        everything = np.zeros((1, 2))
    left, bottom = everything.min(axis=0) - _MARGIN_POINTS
    right, top = everything.max(axis=0) + _MARGIN_POINTS
    width, height = (extent(everything) + 2 * _MARGIN_POINTS) / style.POINTS_PER_INCH
    picture = style.figure(
        max(_LEAST_WIDTH_INCHES, width + beside + _PADDING_INCHES), height + below + _PADDING_INCHES
    )
    axes = picture.add_subplot()
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect=1)
    axes.axis("off")
    return picture, axes


def write_names(axes: Axes, names: Sequence[Name], size: float) -> None:
    """Write the names, with a white outline that keeps them legible on a link."""
    outline = withStroke(linewidth=2.5, foreground="white")
    for name in names:
        x, y = name.center
        axes.text(
            x, y, name.text, size=size, ha="center", va="center", path_effects=[outline], zorder=9
        )


def mark_extra_fibers(axes: Axes, point: Points, count: int) -> None:
    """Write a link's number of extra fibers on an orange tag."""
    x, y = point
    tag = {"facecolor": style.ORANGE, "linewidth": 0, "pad": 1.5}
    axes.text(
        x, y, f"+{count}", size=8, weight="bold", ha="center", va="center", bbox=tag, zorder=10
    )
