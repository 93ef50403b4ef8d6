"""The geometry of a map on which each lightpath is one continuous line.

It works like a subway map. A link is a bundle of parallel *lanes*, one for each lightpath on it.
A node is a disc that is wide enough for its bundles, and inside the disc a curve joins the lane on
which a lightpath arrives to the lane on which it leaves. All lengths are in points.
"""

import math
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from wavebound.problems.network import Network
from wavebound.views import curves
from wavebound.views.layout import Points

LANE_WIDTH = 9.0
_LEAST_RADIUS = 11.0
# Lightpaths cross at a node with three or more links, so its disc is larger by this factor.
_JUNCTION_ROOM = 1.35
# The length of a link that stays visible between the discs at its ends.
_LEAST_LINK_LENGTH = 55.0
# Bundles that meet at a narrower angle may overlap, since parting them would take a huge disc.
_NARROWEST_ANGLE = math.radians(35)
# Nodes that are closer than this share of the map's size may overlap, for the same reason.
_LEAST_DISTANCE = 0.04
# How far a lightpath keeps its direction inside a node, as a share of the way across.
_TURN_STIFFNESS = 0.45

Step = tuple[int, int]  # from a node to an adjacent one


class LaneMap(NamedTuple):
    """Where everything lies.

    Attributes:
        centers: The center of each node's disc.
        radii: The radius of each node's disc.
        links: The curve along the middle of each link's bundle.
        widths: The width of each link's bundle.
        hops: For each lightpath, the curve of each hop. A hop ends in the middle of a node where
            the next one starts. The first starts, and the last ends, at the rim of a disc.
    """

    centers: Points
    radii: Points
    links: list[Points]
    widths: list[float]
    hops: list[list[Points]]


class _Hop(NamedTuple):
    lightpath: int
    position: int  # in the lightpath's walk
    forward: bool  # whether it runs from the link's first node to its second


def lay_out(network: Network, points: Points, walks: Sequence[Sequence[int]]) -> LaneMap:
    """Give each hop a lane, and enlarge the given layout until the lanes have room."""
    links = curves.of_links(points, network.links)
    directions = {}
    for (u, v), line in zip(network.links, links):
        directions[u, v] = curves.direction(line)
        directions[v, u] = curves.direction(line[::-1])
    bundles = _bundles(network, walks, directions)
    widths = [LANE_WIDTH * len(bundle) for bundle in bundles]
    radii = _radii(network, widths, directions)

    scale = _scale(points, radii)
    centers = scale * points
    links = [scale * line for line in links]
    lanes = {}
    for (u, v), line, bundle in zip(network.links, links, bundles):
        for i, hop in enumerate(bundle):
            lane = curves.shifted(line, LANE_WIDTH * (i - (len(bundle) - 1) / 2))
            lane = _outside(lane, centers[u], radii[u])
            lane = _outside(lane[::-1], centers[v], radii[v])[::-1]
            lanes[hop.lightpath, hop.position] = lane if hop.forward else lane[::-1]

    hops = []
    for number, walk in enumerate(walks):
        hops.append(_joined([lanes[number, position] for position in range(len(walk) - 1)]))
    return LaneMap(centers, radii, links, widths, hops)


def _bundles(
    network: Network, walks: Sequence[Sequence[int]], directions: dict[Step, float]
) -> list[list[_Hop]]:
    """List each link's hops from right to left, as seen from its first node.

    A lightpath that turns left ahead, or came from the left, lies to the left, so that few cross.
    On a directed network each lightpath also keeps to its right.
    """
    bundles: dict[Step, list[_Hop]] = {link: [] for link in network.links}
    for number, walk in enumerate(walks):
        for position, (u, v) in enumerate(pairwise(walk)):
            if (u, v) in bundles:
                bundles[u, v].append(_Hop(number, position, forward=True))
            else:
                bundles[v, u].append(_Hop(number, position, forward=False))

    def leftness(hop: _Hop, along: bool) -> tuple[list[float], list[float], int]:
        """Rank a hop as seen along its lightpath's direction, or against it."""
        walk = walks[hop.lightpath]
        ahead = walk[hop.position :]
        behind = walk[: hop.position + 2][::-1]
        tie_break = hop.lightpath
        if not along:
            ahead, behind = behind, ahead
            tie_break = -tie_break
        # Looking back, left and right are exchanged.
        return _turns(ahead, directions), [-turn for turn in _turns(behind, directions)], tie_break

    ordered = []
    for bundle in bundles.values():
        if network.directed:
            bundle.sort(key=lambda hop: leftness(hop, along=True))
            oncoming = [hop for hop in reversed(bundle) if not hop.forward]
            ordered.append([hop for hop in bundle if hop.forward] + oncoming)
        else:
            ordered.append(sorted(bundle, key=lambda hop: leftness(hop, along=hop.forward)))
    return ordered


def _turns(walk: Sequence[int], directions: dict[Step, float]) -> list[float]:
    """List the angles by which a walk turns left. Its end counts as going straight on."""
    turns = []
    for (u, v), onward in pairwise(pairwise(walk)):
        turns.append(curves.turn(directions[v, u] + math.pi, directions[onward]))
    return [*turns, 0.0]


def _radii(network: Network, widths: list[float], directions: dict[Step, float]) -> Points:
    """Make each disc so wide that its bundles have parted where they leave it."""
    half_width = {}
    for (u, v), width in zip(network.links, widths):
        half_width[u, v] = half_width[v, u] = width / 2
    radii = []
    for v, neighbors in enumerate(network.neighbors):
        needed = [_LEAST_RADIUS, *(half_width[v, u] + LANE_WIDTH / 2 for u in neighbors)]
        for one, other in combinations(neighbors, 2):
            angle = abs(curves.turn(directions[v, one], directions[v, other]))
            angle = min(max(angle, _NARROWEST_ANGLE), math.tau / 3)
            # The facing edges of two bundles of half widths a and b cross this far from the center.
            a = half_width[v, one]
            b = half_width[v, other]
            needed.append(math.sqrt(a * a + b * b + 2 * a * b * math.cos(angle)) / math.sin(angle))
        radii.append(max(needed) * (_JUNCTION_ROOM if len(neighbors) > 2 else 1))
    return np.array(radii)


def _scale(points: Points, radii: Points) -> float:
    """Find the least factor by which the layout must grow to leave room between all discs."""
    if len(points) < 2:
        return 1.0
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    distances = np.maximum(distances, _LEAST_DISTANCE * (distances.max() or 1))
    np.fill_diagonal(distances, np.inf)
    return float(np.max((radii[:, None] + radii + _LEAST_LINK_LENGTH) / distances))


def _outside(line: Points, center: Points, radius: float) -> Points:
    """Cut off the start of a curve, up to where it leaves a disc."""
    distances = np.linalg.norm(line - center, axis=1)
    first = int(np.argmax(distances > radius))
    if first == 0:  # it starts outside, or never leaves
        return line
    share = (radius - distances[first - 1]) / (distances[first] - distances[first - 1])
    on_rim = line[first - 1] + share * (line[first] - line[first - 1])
    return np.vstack([on_rim, line[first:]])


def _joined(lanes: list[Points]) -> list[Points]:
    """Extend the lanes of one lightpath through its nodes, so that they form one smooth line."""
    hops = list(lanes)
    for i, (arriving, leaving) in enumerate(pairwise(lanes)):
        reach = _TURN_STIFFNESS * math.dist(arriving[-1], leaving[0])
        turn = curves.bezier(
            arriving[-1],
            arriving[-1] - reach * curves.unit(curves.direction(arriving[::-1])),
            leaving[0] - reach * curves.unit(curves.direction(leaving)),
            leaving[0],
        )
        half = len(turn) // 2
        hops[i] = np.vstack([hops[i], turn[1 : half + 1]])
        hops[i + 1] = np.vstack([turn[half:-1], hops[i + 1]])
    return hops
