"""The shapes of links: straight where that can be read, and else bent.

A link is a quadratic Bezier curve. Its *bend* is how far its control point lies to the left of
its middle, as a share of its length. A curve is an array of points, from one end to the other.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from wavebound.views.layout import Points, extent

Link = tuple[int, int]

# More points make a curve smoother and its file larger.
_POINTS_ON_CURVE = 41
# The bends that are tried, from the least to the most conspicuous.
_BENDS = (0.0, 0.1, -0.1, 0.18, -0.18, 0.28, -0.28, 0.4, -0.4, 0.55, -0.55)
# What a bend of 1 costs, where running right through a node or along a link costs 1.
_BEND_COST = 0.8
# A link should pass other nodes at this share of the map's size, ...
_CLEARANCE = 0.035
# ... or at this share of their distance from the link's nearer end, if that is less.
_CLEARANCE_NEAR_END = 0.5
# Two links that leave a node at less than this angle look like one.
_LEAST_ANGLE = math.radians(16)
# With more links than this, bending would take long and make nothing clearer.
_MOST_LINKS_TO_BEND = 400


def bends(points: Points, links: Sequence[Link]) -> list[float]:
    """Choose each link's bend so that it avoids the other nodes and the links beside it.

    The short links choose first, so that of two links on top of each other the longer gives way.
    """
    chosen = [0.0] * len(links)
    if len(links) > _MOST_LINKS_TO_BEND:
        return chosen
    directions = defaultdict[int, list[float]](list)  # in which the links so far leave each node
    lengths = [math.dist(points[u], points[v]) for u, v in links]
    for i in sorted(range(len(links)), key=lengths.__getitem__):
        u, v = links[i]
        costs = {}
        for bend in _BENDS:
            line = curve(points[u], points[v], bend)
            costs[bend] = (
                _BEND_COST * abs(bend)
                + _cost_of_passing_nodes(line, points)
                + _cost_of_narrow_angles(direction(line), directions[u])
                + _cost_of_narrow_angles(direction(line[::-1]), directions[v])
            )
            if costs[bend] == 0:
                break
        chosen[i] = min(costs, key=costs.__getitem__)
        line = curve(points[u], points[v], chosen[i])
        directions[u].append(direction(line))
        directions[v].append(direction(line[::-1]))
    return chosen


def _cost_of_passing_nodes(line: Points, nodes: Points) -> float:
    distances = np.linalg.norm(nodes[:, None] - line, axis=2)
    to_nearer_end = np.minimum(distances[:, 0], distances[:, -1])
    clearance = np.minimum(_CLEARANCE * extent(nodes).max(), _CLEARANCE_NEAR_END * to_nearer_end)
    to_line = distances.min(axis=1)
    too_near = to_line < clearance
    return float(np.sum(1 - to_line[too_near] / clearance[too_near]))


def _cost_of_narrow_angles(own: float, others: Sequence[float]) -> float:
    return sum(max(0.0, 1 - abs(turn(own, other)) / _LEAST_ANGLE) for other in others)


def of_links(points: Points, links: Sequence[Link]) -> list[Points]:
    """Return the curve of each link."""
    if len(links) > _MOST_LINKS_TO_BEND:
        return [np.linspace(points[u], points[v], 3) for u, v in links]
    return [curve(points[u], points[v], bend) for (u, v), bend in zip(links, bends(points, links))]


def curve(start: Points, end: Points, bend: float) -> Points:
    """Return the curve of one link."""
    dx, dy = end - start
    return bezier(start, (start + end) / 2 + bend * np.array([-dy, dx]), end)


def bezier(*controls: Points) -> Points:
    """Return the Bezier curve that has these control points."""
    t = np.linspace(0, 1, _POINTS_ON_CURVE)[:, None]
    degree = len(controls) - 1
    terms = [
        math.comb(degree, i) * t**i * (1 - t) ** (degree - i) * control
        for i, control in enumerate(controls)
    ]
    return np.sum(terms, axis=0)


def shifted(line: Points, distance: float) -> Points:
    """Return the curve that runs alongside this one, at this distance to its left."""
    tangents = np.gradient(line, axis=0)
    angles = np.arctan2(tangents[:, 1], tangents[:, 0])
    return line + distance * np.column_stack([-np.sin(angles), np.cos(angles)])


def middle(line: Points) -> Points:
    return line[len(line) // 2]


def direction(line: Points) -> float:
    """Return the angle at which a curve leaves its first point."""
    dx, dy = line[1] - line[0]
    return math.atan2(dy, dx)


def unit(angle: float) -> Points:
    """Return the vector of length 1 that points in this direction."""
    return np.array([math.cos(angle), math.sin(angle)])


def turn(before: float, after: float) -> float:
    """Return the angle from one direction to another, which is positive for a left turn."""
    return math.remainder(after - before, math.tau)
