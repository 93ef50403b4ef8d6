"""A picture of a tiny network in which every lightpath is a line that the eye can follow.

The pages of the problems explain single lightpaths, so they need more than the map of loads that
``wavebound.draw`` gives for a general network. Each link is a gray band with a *lane* for each
lightpath on it, and a curve inside each node joins a lightpath's lanes.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Polygon

# Points of the plane are complex numbers, so multiplying by 1j turns a direction to the left.
Places = Mapping[str, complex]
Link = tuple[str, str]

# Okabe and Ito's colors, which color-blind readers can tell apart, by wavelength.
COLORS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00")
BAND_COLOR = "#E4E4E4"
# Sizes in the units of the places, where a link is about 1 long.
NODE_RADIUS = 0.19
LANE_WIDTH = 0.07
LABEL_DISTANCE = 0.3
MARGIN = 0.42
INCHES_PER_UNIT = 1.45
LEGEND_INCHES = 1.7


class Lightpath(NamedTuple):
    nodes: Sequence[str]
    wavelengths: Sequence[int]  # one for each hop
    second_round: bool = False


class Network(NamedTuple):
    places: Places
    links: Sequence[Link]
    notes: Mapping[Link, str]  # text to put beside some of the links
    directed: bool


def draw(network: Network, lightpaths: Sequence[Lightpath]) -> Figure:
    """Draw the network with its lightpaths, and a legend."""
    points = np.array(list(network.places.values()))
    left, right = points.real.min() - MARGIN, points.real.max() + MARGIN
    bottom, top = points.imag.min() - MARGIN, points.imag.max() + MARGIN
    width = (right - left) * INCHES_PER_UNIT + LEGEND_INCHES
    figure = Figure(figsize=(width, (top - bottom) * INCHES_PER_UNIT), layout="constrained")
    axes = figure.add_subplot(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    axes.set_axis_off()

    lanes = _lanes(network.places, lightpaths)
    for link in network.links:
        _draw_link(axes, network, link, len(lanes[frozenset(link)]))
    for node in network.places:
        _draw_node(axes, network, node)
    for number, lightpath in enumerate(lightpaths):
        hops = [_lane_ends(network.places, hop, lanes, number) for hop in pairwise(lightpath.nodes)]
        _draw_lightpath(axes, lightpath, hops, network.directed)
    figure.legend(handles=_legend(lightpaths), loc="outside right center", frameon=False)
    return figure


def _direction(places: Places, tail: str, head: str) -> complex:
    return (places[head] - places[tail]) / abs(places[head] - places[tail])


def _lanes(places: Places, lightpaths: Sequence[Lightpath]) -> dict[frozenset[str], list[int]]:
    """List the lightpaths on each link from right to left.

    A lightpath keeps to the side on which its other nodes lie, which avoids most crossings. Where
    that decides nothing, as on a straight line, it keeps to its right.
    """
    lanes: dict[frozenset[str], list[int]] = defaultdict(list)
    for number, lightpath in enumerate(lightpaths):
        for hop in pairwise(lightpath.nodes):
            lanes[frozenset(hop)].append(number)
    for link, numbers in lanes.items():
        tail, head = sorted(link)
        leftness = {}
        for number in numbers:
            nodes = lightpaths[number].nodes
            offset = sum(places[node] - places[tail] for node in nodes)
            side = round((offset / _direction(places, tail, head)).imag, 6)
            runs_backward = nodes.index(head) < nodes.index(tail)
            leftness[number] = (side, runs_backward)
        numbers.sort(key=leftness.__getitem__)
    return lanes


def _lane_ends(
    places: Places, hop: Link, lanes: Mapping[frozenset[str], list[int]], number: int
) -> tuple[complex, complex]:
    """Find where a lightpath leaves the rim of one node, and where it meets that of the next."""
    numbers = lanes[frozenset(hop)]
    left = 1j * _direction(places, min(hop), max(hop))
    shift = left * LANE_WIDTH * (numbers.index(number) - (len(numbers) - 1) / 2)
    rim = NODE_RADIUS * _direction(places, *hop)
    return places[hop[0]] + shift + rim, places[hop[1]] + shift - rim


def _draw_link(axes: Axes, network: Network, link: Link, lane_count: int) -> None:
    start, end = network.places[link[0]], network.places[link[1]]
    left = 1j * _direction(network.places, *link)
    edge = left * LANE_WIDTH * (lane_count + 0.6) / 2
    corners = [start + edge, end + edge, end - edge, start - edge]
    axes.add_patch(Polygon([(z.real, z.imag) for z in corners], color=BAND_COLOR, zorder=0))
    if link in network.notes:
        place = (start + end) / 2 + edge + left * 1.2 * LANE_WIDTH
        angle = (np.angle(end - start, deg=True) + 90) % 180 - 90  # never upside down
        note = network.notes[link]
        axes.text(place.real, place.imag, note, ha="center", va="center", rotation=angle, size=9)


def _draw_node(axes: Axes, network: Network, node: str) -> None:
    """Draw the node, with its name in the direction that is farthest from all its links."""
    center = network.places[node]
    axes.add_patch(Circle((center.real, center.imag), NODE_RADIUS, fc="white", ec="#777777"))
    neighbors = [other for link in network.links if node in link for other in link if other != node]
    taken = [_direction(network.places, node, other) for other in neighbors]
    candidates = [1j * np.exp(2j * np.pi * step / 24) for step in range(24)]
    free = max(candidates, key=lambda way: round(min(abs(way - used) for used in taken), 6))
    place = center + LABEL_DISTANCE * free
    axes.text(place.real, place.imag, node, ha="center", va="center", size=12)


def _draw_lightpath(
    axes: Axes, lightpath: Lightpath, hops: Sequence[tuple[complex, complex]], directed: bool
) -> None:
    colors = [COLORS[wavelength] for wavelength in lightpath.wavelengths]
    dashes = ":" if lightpath.second_round else "-"

    def line(points: Sequence[complex], color: str) -> None:
        axes.plot(np.real(points), np.imag(points), color=color, lw=2.6, linestyle=dashes)

    for hop, color in zip(hops, colors):
        line(hop, color)
    for (arriving, leaving), (before, after) in zip(pairwise(hops), pairwise(colors)):
        curve = _bend(arriving, leaving)
        middle = len(curve) // 2
        line(curve[: middle + 1], before)
        line(curve[middle:], after)
        if before != after:
            axes.plot(curve[middle].real, curve[middle].imag, "kD", markersize=6)

    start, end = hops[0][0], hops[-1][1]
    axes.plot(start.real, start.imag, "o", color=colors[0], markersize=6)
    if directed:
        arrowhead = (3, 0, np.angle(end - hops[-1][0], deg=True) - 90)
        axes.plot(end.real, end.imag, marker=arrowhead, color=colors[-1], markersize=10)
    else:
        axes.plot(end.real, end.imag, "o", color=colors[-1], markersize=6)


def _bend(arriving: tuple[complex, complex], leaving: tuple[complex, complex]) -> list[complex]:
    """Join two lanes by a cubic Bezier curve that goes on in their directions."""
    start, end = arriving[1], leaving[0]
    pull = abs(end - start) / 3
    after_start = start + pull * (start - arriving[0]) / abs(start - arriving[0])
    before_end = end - pull * (leaving[1] - end) / abs(leaving[1] - end)
    t = np.linspace(0, 1, 21)
    inner = 3 * (1 - t) * t * ((1 - t) * after_start + t * before_end)
    return list((1 - t) ** 3 * start + inner + t**3 * end)


def _legend(lightpaths: Sequence[Lightpath]) -> list[Line2D]:
    used = sorted({wavelength for path in lightpaths for wavelength in path.wavelengths})
    keys = [Line2D([], [], color=COLORS[w], lw=2.6, label=f"wavelength {w}") for w in used]
    if any(len(set(path.wavelengths)) > 1 for path in lightpaths):
        keys.append(Line2D([], [], color="black", marker="D", lw=0, label="conversion"))
    if any(path.second_round for path in lightpaths):
        keys.append(Line2D([], [], color="gray", lw=2.6, linestyle=":", label="second round"))
    return keys
